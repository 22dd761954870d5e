"""Injected delay, end to end: set over HTTP while clients are connected, and timed by the exchange."""

import asyncio

import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.control import ControlClient
from crosspit.clients.feed import FeedClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Order
from crosspit.server.settings import Settings, with_free_ports
from crosspit.server.wiring import Server
from exchange.terms import BUY, MILLISECOND
from gateways.clock import ManualClock
from protocol.pitch.messages import AuctionNotification
from tests.crosspit.markets import CALL, symbol_of

pytestmark = pytest.mark.timeout(60)


class WatchedClock(ManualClock):
    """A delay line asks for a precise timer, which tells the test that something is in flight."""

    def __init__(self):
        super().__init__()
        self.waits = asyncio.Queue()

    def call_at(self, when, callback, *, precise=False):
        if precise:
            self.waits.put_nowait(when - self.now())
        return super().call_at(when, callback, precise=precise)

    async def let_through(self):
        wait = await self.waits.get()
        self.advance(wait)
        return wait / MILLISECOND


@pytest.fixture
async def server():
    async with Server(with_free_ports(Settings()), clock=ManualClock(), wall=WatchedClock()) as server:
        server.http = ControlClient(f"127.0.0.1:{server.addresses['http']}")
        yield server


@pytest.mark.parametrize("protocol", ["fix", "boe"])
async def test_a_login_is_delayed_each_way(server, protocol):
    wall, login = server.venue.wall, {"fix": "FIRM1", "boe": "FRMA:0001"}[protocol]
    client, neighbour = FixClient() if protocol == "fix" else BoeClient(), FixClient("FIRM2")
    for each, port in ((client, protocol), (neighbour, "fix")):
        each.session.on_idle = lambda: None  # heartbeats would take draws
        await each.connect("127.0.0.1", server.addresses[port])

    async def round_trip():
        open_orders = server.venue.engine.view.open_order_count
        state = client.order(Order(symbol_of(server), BUY, 1, 500))
        await neighbour.sync()
        assert server.venue.engine.view.open_order_count == open_orders
        inbound = await wall.let_through()
        assert server.venue.engine.view.open_order_count == open_orders + 1
        await neighbour.sync()
        assert state.status == "pending"
        outbound = await wall.let_through()
        await client.until(lambda: state.status == "open")
        return inbound, outbound

    async def jittered(seed):
        await asyncio.to_thread(
            server.http.set_delay, login, 5, 5, jitter_ms=2, distribution="uniform", seed=seed
        )
        return [await round_trip() for _ in range(3)]

    await asyncio.to_thread(server.http.set_delay, login, 20, 45)
    assert await round_trip() == (20, 45)
    first = await jittered(7)
    assert len(set(first)) == 3 and all(5 <= ms <= 9 for trip in first for ms in trip)
    assert all(inbound != outbound for inbound, outbound in first)
    assert await jittered(7) == first != await jittered(8)
    await asyncio.to_thread(server.http.set_delay, login)
    await client.close()
    await neighbour.close()
    assert wall.waits.empty()


async def test_each_subscriber_has_its_own_delay(server):
    async with FeedClient("auction", server.http.url) as near, FeedClient("auction", server.http.url) as far:
        subscriber = server.feeds.subscriber("auction", "127.0.0.1", far.port)
        for ms, jitter_ms in ((70, 0), (20, 2)):
            options = {"jitter_ms": jitter_ms, "distribution": "uniform"}
            await asyncio.to_thread(server.http.set_feed_delay, "auction", far.port, ms, **options)
            sent = subscriber.sent
            await asyncio.to_thread(server.http.cross, CALL, "buy", 100, "1.04")
            notice = await near.next(AuctionNotification)
            assert subscriber.sent == sent
            took = await server.venue.wall.let_through()
            assert ms < took <= ms + 2 * jitter_ms if jitter_ms else took == ms
            assert await far.next(AuctionNotification) == notice
