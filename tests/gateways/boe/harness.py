"""A real gateway and engine on loopback, with clients that write their own bytes, and typed ones."""

import asyncio

from crosspit.clients.boe import BoeClient
from exchange.commands import Configure, ListSeries, StartDay
from exchange.engine import Engine
from exchange.rules import ClassRules
from exchange.terms import MILLISECOND
from gateways.boe.gateway import BoeGateway
from gateways.boe.settings import DEFAULT_LOGINS, BoeLogin, BoeSettings
from gateways.clock import ManualClock
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.boe.bitfields import REQUESTABLE
from protocol.boe.codec import decode, encode
from protocol.boe.layouts import LAYOUTS
from tests.gateways.fix.harness import SERIES, until
from tests.protocol.boe import wire
from tests.protocol.boe.wire import Seen

EVERYTHING = [wire.returned(kind, *mask) for kind, mask in REQUESTABLE.items()]
BY_TERMS = {"Symbol": "XYZ", "MaturityDate": 20301220, "StrikePrice": 1_000_000, "PutOrCall": "1"}
ORDER = {"ClOrdID": "a", "Side": "1", "OrderQty": 10, "Price": 10_000, "Capacity": "M"} | BY_TERMS
SELL = ORDER | {"ClOrdID": "s", "Side": "2"}
AS_CBOE = {"refuse_as": "c1", "edition": "2.11.115", "efid_risk_reset": False}


class Market:
    """Time stands still unless the test moves it. With `one_clock`, sessions keep the market's time."""

    def __init__(self, *logins, one_clock=False):
        by_name = {login.name: login for login in (*DEFAULT_LOGINS, *logins)}
        self.clock = ManualClock()
        self.wall = self.clock if one_clock else ManualClock()
        self.venue = Venue(Engine(), self.clock, wall=self.wall)
        self.gateway = BoeGateway(self.venue, BoeSettings(port=0, logins=tuple(by_name.values())), Limits())
        self._raw, self._typed = [], []

    async def __aenter__(self):
        self.venue.run(Configure((ClassRules("XYZ"),), self.venue.port_rules()))
        self.venue.run(ListSeries(SERIES))
        self.venue.run(StartDay(20300102))
        await self.gateway.start("127.0.0.1")
        self.address = "127.0.0.1", self.gateway.addresses["boe"]
        listing = self.venue.engine.listing
        self.a, self.b = (
            listing.find("XYZ", 20301220, "C", strike).symbol for strike in (1_000_000, 1_050_000)
        )
        self.unit = self.venue.unit_of(self.a)
        return self

    async def __aexit__(self, *_):
        self.venue.close()
        for client in self._typed:
            await client.drop()
        await self.gateway.close()
        for client in self._raw:
            client.writer.close()

    def port(self, user="FRMA"):
        return self.venue.ports[f"{user}:0001"]

    async def connect(self):
        self._raw.append(Raw(*await asyncio.open_connection(*self.address)))
        return self._raw[-1]

    async def log_in(self, *groups, **identity):
        client = await self.connect()
        client.writer.write(wire.login(*groups, **identity))
        client.response = await client.expect(0x24)
        assert client.response.text(10) == "A", client.response.text(11, 60)
        client.seq = client.response.number(72, 4)
        while (seen := await client.next()).kind != 0x13:
            client.replayed.append(seen)
        return client

    async def client(self, user="FRMA"):
        self._typed.append(BoeClient(user))
        await self._typed[-1].connect(*self.address)
        return self._typed[-1]

    def pass_ms(self, milliseconds):
        self.clock.advance(milliseconds * MILLISECOND)

    async def gone(self, user="FRMA"):
        await until(lambda: self.port(user).link is None)


class Raw:
    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer
        self.seq = 0
        self.replayed = []

    def frame(self, kind, body):
        self.seq += 1
        return wire.frame(kind, body, self.seq)

    def send(self, kind, body):
        self.writer.write(self.frame(kind, body))

    async def next(self):
        """The next message, or None once the exchange has closed the connection."""
        try:
            head = await asyncio.wait_for(self.reader.readexactly(4), 20)
        except asyncio.IncompleteReadError, ConnectionResetError:
            return None
        assert head[:2] == b"\xba\xba"
        return Seen(head + await self.reader.readexactly(int.from_bytes(head[2:], "little") - 2))

    async def expect(self, kind):
        seen = await self.next()
        assert seen is not None, "the connection was closed"
        assert seen.kind == kind, decode(seen)
        return seen

    async def ask(self, kind, body, answer):
        self.send(kind, body)
        return await self.expect(answer)

    async def tell(self, name, **fields):
        """Through the codec: sends a message, and returns all that it brings."""
        self.seq += 1
        self.writer.write(encode(name, fields, seq=self.seq))
        return await self.rest()

    async def rest(self):
        """All that the exchange has yet to say, decoded, each with its `name`."""
        self.send(0x56, wire.text("rest", 40))
        heard = []
        while (seen := await self.next())[4:15] != b"\x57\0\0\0\0\0rest\0":
            heard.append(decode(seen) | {"name": LAYOUTS[seen.kind].name})
        return heard


def login(user="FRMA", **settings):
    """Stands in for that user's default login."""
    return BoeLogin(**{"username": user, "efids": (user,)} | settings)


def pick(messages, *names):
    return [tuple(message.get(name) for name in names) for message in messages]
