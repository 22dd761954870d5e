"""One life of an exchange: the real engine, journal and order-entry gateways, on manual clocks."""

from crosspit.server.journal import open_journal
from crosspit.server.journal.settings import JournalSettings
from exchange.commands import Configure, ListSeries, Restart, StartDay
from exchange.engine import Engine
from exchange.rules import ClassRules
from gateways.boe.gateway import BoeGateway
from gateways.boe.settings import BoeSettings
from gateways.clock import ManualClock
from gateways.fix.gateway import FixGateway
from gateways.fix.settings import FixSettings
from gateways.ports.settings import Limits
from gateways.venue import Venue
from tests.crosspit.server.journal.desk import SERIES, START

HOST = "127.0.0.1"
PORTS = {"fix": FixSettings().port, "boe": BoeSettings().port}


class House:
    """It listens on the default ports, so it belongs on a `Network`."""

    def __init__(self, folder, now=START, limits=None, **settings):
        self.engine = Engine()
        self.journal = open_journal(folder, JournalSettings(**settings), self.engine)
        self.venue = Venue(self.engine, ManualClock(now), wall=ManualClock(now), journal=self.journal)
        limits = limits or Limits()
        self._gateways = (
            FixGateway(self.venue, FixSettings(), limits),
            BoeGateway(self.venue, BoeSettings(), limits),
        )

    async def open(self):
        venue = self.venue
        if self.journal.recovered:
            venue.run(Restart())
        else:
            venue.run(Configure((ClassRules("XYZ"),), venue.port_rules()))
            venue.run(ListSeries(SERIES))
            venue.run(StartDay(20300102))
        for gateway in self._gateways:
            await gateway.start(HOST)
        return self

    def pass_time(self, duration):
        self.venue.wall.advance(duration)
        self.venue.clock.advance(duration)
