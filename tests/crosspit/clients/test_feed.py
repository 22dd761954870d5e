import pytest

from crosspit.clients import feed as feed_module
from crosspit.clients.feed import FeedClient, FeedClientError
from gateways.feeds.subscriber import UdpSubscriber
from protocol.pitch.messages import AuctionNotification
from tests.gateways.feeds.rig import START, serving, until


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


async def test_where_no_datagram_arrives_it_says_why_and_turns_to_the_http_port(monkeypatch):
    monkeypatch.setattr(feed_module, "_SILENCE_SECONDS", 0.05)
    monkeypatch.setattr(UdpSubscriber, "transmit", lambda *_: None)
    async with serving() as rig, FeedClient("auction", rig.url, line="B") as feed:
        said = []
        feed.on_silence = said.append
        await until(lambda: said)
        monkeypatch.setattr(feed_module, "_SILENCE_SECONDS", 60)
        assert "No heartbeat from auction" in said[0]
        assert "Docker" in said[0]
        await until(
            lambda: [(x.carrier, x.line) for x in rig.feeds.subscribers("auction")] == [("http", "B")]
        )
        assert rig.auction(100, "1.10") == (await feed.next(AuctionNotification)).auction_id


async def test_it_says_when_the_exchange_has_gone(monkeypatch):
    monkeypatch.setattr(feed_module, "_SILENCE_SECONDS", 0.05)
    said = []
    async with serving() as rig:
        feed = FeedClient("top", rig.url)
        await feed.connect()
    feed.on_silence = said.append
    await until(lambda: any("may have stopped" in text for text in said))
    await feed.close()
