import pytest

from crosspit.clients.feed import FeedClient, FeedClientError
from protocol.pitch.messages import AuctionNotification
from tests.gateways.feeds.rig import START, serving


async def test_it_subscribes_learns_the_symbols_and_unsubscribes():
    async with serving() as rig:
        async with FeedClient("auction", rig.url) as feed:
            auction_id = rig.auction(100, "1.10")
            async for received in feed:
                if isinstance(auction := received.message, AuctionNotification):
                    break
            assert (auction.auction_id, feed.symbols[auction.symbol]) == (auction_id, "XYZ   301220C00100000")
            assert received.second + auction.auction_end_offset == START + 100_000_000
        assert rig.feeds.subscribers("auction") == []
        with pytest.raises(FeedClientError, match="closed"):
            await feed.next(AuctionNotification)


@pytest.mark.parametrize(
    ("name", "multicast", "cause"),
    [("tip", False, "no feed 'tip'"), ("tip", True, "no feed 'tip'"), ("depth", True, "sends no multicast")],
)
async def test_a_refusal_names_the_cause(name, multicast, cause):
    async with serving() as rig:
        with pytest.raises(FeedClientError, match=cause):
            await FeedClient(name, rig.url, multicast=multicast).connect()
