import pytest

from tests.gateways.boe.harness import Market


@pytest.fixture
async def market():
    async with Market() as market:
        yield market


@pytest.fixture
async def firm(market):
    return await market.log_in(user="FRMA")


@pytest.fixture
async def other(market):
    return await market.log_in(user="FRMB")
