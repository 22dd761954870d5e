"""An exchange as its gateways see it: the sequencer with its logins, matching units and trading day."""

import zlib
from collections.abc import Callable

from exchange.commands import EndDay, StartDay
from exchange.engine import Engine
from exchange.rules import PortRules
from gateways.clock import Clock
from gateways.ports.port import Port
from gateways.sequencer import Sequencer
from gateways.sequencer import StoppedError as StoppedError
from gateways.store import Journal


class Venue(Sequencer[Port]):
    def __init__(
        self,
        engine: Engine,
        clock: Clock | None = None,
        *,
        wall: Clock | None = None,
        journal: Journal | None = None,
        units: int = 4,
    ) -> None:
        super().__init__(engine, clock, wall, journal)
        self.units = units
        self.profile = "lenient"  # for display: its rules are in the settings of classes and logins
        self._day_watchers: list[Callable[[], object]] = []
        self._unit_of: dict[str, int] = {}

    def at_day_end(self, watcher: Callable[[], object]) -> None:
        """Called between a day's last event and the next day's DayStarted."""
        self._day_watchers.append(watcher)

    def port_rules(self) -> tuple[PortRules, ...]:
        return tuple(port.login.rules(name) for name, port in self.ports.items())

    def unit_of(self, symbol: str) -> int:
        """The matching unit of a series or strategy, by its underlying. Unit 1 for an unknown symbol."""
        unit = self._unit_of.get(symbol)
        if unit is None:
            rules = self.engine.listing.rules_of(symbol)
            if rules is None:
                return 1
            unit = self._unit_of[symbol] = zlib.crc32(rules.stock.encode()) % self.units + 1
        return unit

    def roll_day(self, date: int) -> None:
        """End the day, log every session out, restart all sequence numbers and begin a new journal."""
        self.run(EndDay(date))
        for port in self.ports.values():
            port.end_day()
        self.flush()
        for watcher in self._day_watchers:
            watcher()
        try:
            self.journal.start_day(date)
        except OSError as error:
            self._stop(error, ())
        self._unit_of.clear()
        self.run(StartDay(date))
