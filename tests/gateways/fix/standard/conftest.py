import pytest


@pytest.fixture(params=["4.2", "4.4"])
def version(request):
    return request.param


@pytest.fixture
async def plain(market, version):
    """Everything that it receives is checked against the stock dictionary."""
    return await market.log_on("PLAIN1", begin=f"FIX.{version}")
