import pytest

from tests.gateways.feeds.rig import running


@pytest.fixture
async def rig():
    async with running() as started:
        yield started
