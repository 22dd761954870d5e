import pytest

from tests.gateways.fix.harness import Market


@pytest.fixture
async def market():
    async with Market() as market:
        yield market


@pytest.fixture
async def firm(market):
    return await market.log_on("FIRM1")


@pytest.fixture
async def other(market):
    return await market.log_on("FIRM2")
