"""A venue with feeds and manual clocks, and sockets to watch it through."""

import asyncio
import itertools
import socket
from contextlib import asynccontextmanager, suppress
from datetime import UTC, datetime

from crosspit.clients.feed_recovery import RecoveryClient
from exchange import commands as c
from exchange.engine import Engine
from exchange.events import AuctionStarted, StrategyListed
from exchange.instruments import Leg, Series
from exchange.prices import to_price
from exchange.rules import ClassRules
from exchange.terms import BUY, MILLISECOND, SECOND
from gateways.clock import ManualClock, RealClock
from gateways.control.service import ControlApi
from gateways.control.settings import HttpSettings
from gateways.feeds.service import Feeds
from gateways.feeds.settings import FeedSettings
from gateways.opra.service import Opra
from gateways.opra.settings import OpraSettings
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.blocks import decode_block
from protocol.pitch.recovery import Login

# 09:30:00 on 2030-01-02 in New York, five hours behind UTC.
START = int(datetime(2030, 1, 2, 14, 30, tzinfo=UTC).timestamp()) * SECOND
CALL, CALL_105, PUT = "CALL00", "CALL05", "PUT000"
SERIES = (
    Series("XYZ", 20301220, "C", 1_000_000, CALL),
    Series("XYZ", 20301220, "C", 1_050_000, CALL_105),
    Series("ABC", 20301220, "P", 502_500, PUT),
)
FREE_PORTS = {"gap_port": 0, "complex_gap_port": 0, "spin_port": 0, "complex_spin_port": 0}
BACKGROUND = (m.Time, m.TimeReference, m.SymbolMapping)


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.002)


def only(events, kind):
    [found] = [event for event in events if isinstance(event, kind)]
    return found


class Market:
    def __init__(self, engine=None, journal=None, wall=None):
        self.clock = ManualClock(START)
        self.wall = wall or ManualClock(START)
        self.venue = Venue(engine or Engine(), self.clock, wall=self.wall, journal=journal)
        self.run = self.venue.run
        self.view = self.venue.engine.view
        self._ids = itertools.count(self.view.last_order_id + 1)
        if engine is None:
            self.run(c.Configure((ClassRules("XYZ"), ClassRules("ABC"))))
            self.run(c.ListSeries(SERIES))
            self.run(c.StartDay(20300102))

    def ticket(self, side, qty, price, symbol=CALL, efid="FRMA", capacity="F", **more):
        price = None if price is None else to_price(price)
        return c.NewOrder("P", f"o{next(self._ids)}", efid, symbol, side, qty, price, capacity, **more)

    def order(self, *terms, **more):
        """Returns the order's id, or None if it is no longer open."""
        ticket = self.ticket(*terms, **more)
        self.run(ticket)
        found = self.view.order("P", ticket.cl_ord_id)
        return found and found.order_id

    def cancel(self, order_id):
        self.run(c.Cancel("P", "", "", order_id))

    def replace(self, order_id, qty, price):
        self.run(c.Replace("P", f"o{next(self._ids)}", "", qty, to_price(price), order_id))

    def cross(self, qty, price, symbol=CALL, kind="aim", contra_capacity="F", **more):
        agency = self.ticket(BUY, qty, price, symbol, capacity="C")
        contra = self.ticket(-BUY, qty, price, symbol, "FRMB", contra_capacity)
        return self.run(c.NewCross(f"x{next(self._ids)}", kind, to_price(price), agency, (contra,), **more))

    def auction(self, *terms, **more):
        return only(self.cross(*terms, **more), AuctionStarted).auction_id

    def spread(self):
        """Quotes both calls, and lists the strategy that buys one and sells the other: 0.80 to 1.20."""
        for symbol, bid, offer in ((CALL, "2.00", "2.20"), (CALL_105, "1.00", "1.20")):
            self.order(BUY, 10, bid, symbol, "MMKR")
            self.order(-BUY, 10, offer, symbol, "MMKR")
        events = self.run(c.DefineStrategy("P", "s", (Leg(CALL, 1), Leg(CALL_105, -1))))
        return only(events, StrategyListed).strategy.symbol

    def wait(self, milliseconds):
        self.clock.advance(milliseconds * MILLISECOND)

    def displayed(self, symbol):
        return [
            (o.display_id, "B" if o.side == BUY else "S", o.price, o.size, o.customer)
            for o in self.view.booked(symbol)
            if not (o.aon and symbol in self.venue.engine.listing.strategies)
        ]


def held(book, symbol):
    return [(o.order_id, o.side, o.price, o.quantity, o.customer) for o in book.orders(symbol)]


class Listener:
    """Loopback delivers as it sends, so what has been sent can be read without waiting."""

    def __init__(self, signed=False):
        self.signed = signed
        self.socket = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
        self.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 4 << 20)
        self.socket.bind(("127.0.0.1", 0))
        self.socket.setblocking(False)
        self.port = self.socket.getsockname()[1]

    def datagrams(self):
        found = []
        with suppress(BlockingIOError):
            while True:
                found.append(self.socket.recv(65_535))
        return found

    def blocks(self):
        return [decode_block(datagram, signed=self.signed) for datagram in self.datagrams()]

    def messages(self, skip=BACKGROUND):
        return [
            message for block in self.blocks() for message in block.messages if not isinstance(message, skip)
        ]


class Rig(Market):
    def listen(self, name, *, quiet=True, **more):
        listener = Listener(name.startswith("complex"))
        self.opened.append(listener.socket)
        self.feeds.subscribe(name, "127.0.0.1", listener.port, **more)
        listener.subscriber = self.feeds.subscriber(name, "127.0.0.1", listener.port)
        if quiet:
            listener.datagrams()
        return listener

    def facts(self, name="depth"):
        return self.feeds.addresses["feeds"][name]

    async def connect(self, port, username="FRMA", session="0001", password="TEST", signed=False):
        login = Login(session, username, "", password)
        client = await RecoveryClient.connect("127.0.0.1", port, login, signed=signed)
        self.opened.append(client)
        return client

    async def gap_proxy(self, name="depth", **login):
        return await self.connect(self.facts(name)["gap_port"], **login)

    async def spin_server(self, name="depth", **login):
        port = self.facts(name)["spin_ports"][self.unit - 1]
        return await self.connect(port, signed=name.startswith("complex"), **login)


@asynccontextmanager
async def running(engine=None, journal=None, limits=None, wall=None, **settings):
    rig = Rig(engine, journal, wall)
    rig.unit = rig.venue.unit_of(CALL)
    rig.opened = []
    rig.feeds = Feeds(rig.venue, FeedSettings(**FREE_PORTS | settings), limits or Limits())
    try:
        await rig.feeds.start("127.0.0.1")
        yield rig
    finally:
        for resource in rig.opened:
            resource.close()
        await rig.feeds.close()


@asynccontextmanager
async def serving(engine=None, journal=None, http_port=0, opra=None, **settings):
    """The same in real time, with OPRA and the HTTP port, as the clients need it."""
    async with running(engine, journal, wall=RealClock(), **settings) as rig:
        rig.opra = Opra(rig.venue, opra or OpraSettings())
        control = ControlApi(rig.venue, HttpSettings(port=http_port), rig.feeds, rig.opra, lambda: None)
        try:
            await rig.opra.start("127.0.0.1")
            await control.start("127.0.0.1")
            rig.http_port = control.addresses["http"]
            rig.url = f"http://127.0.0.1:{rig.http_port}"
            yield rig
        finally:
            await control.close()
            await rig.opra.close()
