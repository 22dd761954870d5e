"""A real gateway and engine on loopback, and a client that writes its own bytes."""

import asyncio
import re
import time
from pathlib import Path

from exchange.commands import Configure, ListSeries, StartDay
from exchange.engine import Engine
from exchange.instruments import Series
from exchange.rules import ClassRules
from exchange.terms import MILLISECOND
from gateways.clock import ManualClock
from gateways.fix.gateway import FixGateway
from gateways.fix.settings import DEFAULT_LOGINS, FixSettings
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.fix.decoder import Decoder
from tests.gateways.fix.stock import validate
from tests.protocol.fix.wire import ORDER, Seen, changed, message

SHARED = Path(__file__).parents[4] / "shared"
CALL = "55=XYZ|167=OPT|200=203012|205=20|201=1|202=100"
SERIES = tuple(
    Series("XYZ", 20301220, right, strike * 10_000) for right in "CP" for strike in (100, 105, 110)
)
_FRAME = re.compile(rb"8=FIX.*?\x0110=\d{3}\x01", re.DOTALL)


def leg(ref, strike, side, ratio=1):
    return f"654={ref}|600=XYZ|608=OC|611=20301220|612={strike}|623={ratio}|624={side}|564=O"


VERTICAL = f"555=2|{leg('A', 100, 1)}|{leg('B', 105, 2)}"


class Market:
    """Both clocks stand still unless the test moves them."""

    def __init__(self, logins=(), *, comp_id="CBOE", limits=None, journal=None, engine=None, wall=None):
        by_name = {login.comp_id: login for login in (*DEFAULT_LOGINS, *logins)}
        self.clock, self.wall = ManualClock(), wall or ManualClock()
        self.venue = Venue(engine or Engine(), self.clock, wall=self.wall, journal=journal)
        settings = FixSettings(port=0, comp_id=comp_id, logins=tuple(by_name.values()))
        self.gateway = FixGateway(self.venue, settings, limits or Limits())
        self.clients = []

    async def __aenter__(self):
        self.venue.run(Configure((ClassRules("XYZ"),), self.venue.port_rules()))
        self.venue.run(ListSeries(SERIES))
        self.venue.run(StartDay(20300102))
        await self.gateway.start("127.0.0.1")
        self.port = self.gateway.addresses["fix"]
        return self

    async def __aexit__(self, *_):
        self.venue.close()
        for client in self.clients:
            client.writer.close()
        await self.gateway.close()

    async def connect(self, name="FIRM1", begin="FIX.4.2"):
        client = Raw(*await asyncio.open_connection("127.0.0.1", self.port), name, begin)
        self.clients.append(client)
        return client

    async def log_on(self, name="FIRM1", body="98=0|108=30", *, seq=1, begin="FIX.4.2"):
        client = await self.connect(name, begin)
        client.seq = seq
        client.send("A", body)
        client.logon = await client.expect("35=A")
        return client

    def pass_ms(self, milliseconds):
        self.clock.advance(milliseconds * MILLISECOND)

    def symbol(self, strike=100):
        return self.venue.engine.listing.find("XYZ", 20301220, "C", strike * 10_000).symbol

    async def gone(self, name):
        await until(lambda: self.venue.ports[name].link is None)


async def until(condition):
    deadline = time.monotonic() + 20
    while not condition():
        assert time.monotonic() < deadline
        await asyncio.sleep(0.001)


class Raw:
    def __init__(self, reader, writer, name, begin):
        self.reader, self.writer, self.name, self.begin = reader, writer, name, begin
        self.seq = 1
        self._data = b""
        self._dictionary = Decoder(strict=True, outbound=True)

    def frame(self, kind, body=""):
        self.seq += 1
        return message(kind, self.seq - 1, body, sender=self.name, begin=self.begin)

    def send(self, kind, body=""):
        self.writer.write(self.frame(kind, body))

    async def next(self):
        """The next message, or None once the exchange has closed the connection."""
        while not (found := _FRAME.match(self._data)):
            try:
                data = await asyncio.wait_for(self.reader.read(1 << 16), 20)
            except ConnectionResetError:
                data = b""
            if not data:
                assert self._data == b""
                return None
            self._data += data
        self._data = self._data[found.end() :]
        if self.name.startswith("PLAIN"):
            validate(found[0])
        else:
            assert self._dictionary.decode(found[0])[1] is None, found[0]
        return Seen(found[0])

    async def expect(self, fields, text=""):
        seen = await self.next()
        assert seen is not None, "the connection was closed"
        assert text in seen.check(fields).get(58, ""), seen.text
        return seen

    async def ask(self, kind, body, fields, text=""):
        self.send(kind, body)
        return await self.expect(fields, text)

    async def order(self, changes="", fields="35=8|150=0", text=""):
        return await self.ask("D", changed(ORDER, changes), fields, text)

    async def rest(self):
        """All that the exchange has yet to say."""
        self.send("1", "112=rest")
        heard = []
        while (seen := await self.next()).get(112) != "rest":
            heard.append(seen)
        return heard
