"""An exchange as its gateways see it: the sequencer with its logins, matching units and trading day."""

import contextlib
import zlib
from collections.abc import Callable

import structlog

from exchange.commands import AdminCancel, EndDay, StartDay
from exchange.engine import Engine
from exchange.events import Advised, PhaseChanged
from exchange.rules import ClassRules, PortRules
from gateways.clock import Clock
from gateways.ports.port import Port, Restatement
from gateways.sequencer import Sequencer
from gateways.sequencer import StoppedError as StoppedError
from gateways.store import Journal
from protocol.checks import Check, Kind

log = structlog.get_logger()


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
        self.unit_of_class: Callable[[ClassRules], int] = lambda rules: (
            zlib.crc32(rules.stock.encode()) % units + 1
        )
        self._day_watchers: list[Callable[[], object]] = []
        self._unit_of: dict[str, int] = {}
        self.watch(PhaseChanged, self._on_phase)
        self.watch(Advised, self._on_advice)

    def at_day_end(self, watcher: Callable[[], object]) -> None:
        """Called between a day's last event and the next day's DayStarted."""
        self._day_watchers.append(watcher)

    def port_rules(self) -> tuple[PortRules, ...]:
        return tuple(port.login.rules(name) for name, port in (self.ports | self.retired).items())

    def unit_of(self, symbol: str) -> int:
        """The matching unit of a series or strategy, by its underlying. Unit 1 for an unknown symbol."""
        unit = self._unit_of.get(symbol)
        if unit is None:
            rules = self.engine.listing.rules_of(symbol)
            if rules is None:
                return 1
            unit = self._unit_of[symbol] = self.unit_of_class(rules)
        return unit

    def unit_of_root(self, root: str) -> int:
        return self.unit_of_class(self.engine.listing.classes[root])

    def cancel_retired_orders(self) -> None:
        """A login that has left the settings could not look after them. Its reports wait for its return."""
        for name, port in list(self.retired.items()):
            if order_ids := [order.order_id for order in self.engine.view.orders(name)]:
                log.warning(
                    "a login left the settings: its orders are cancelled", login=name, count=len(order_ids)
                )
                with self.recording():
                    for order_id in order_ids:
                        self.submit(AdminCancel(order_id, "its login is no longer in the settings"))
            elif not port.unsent.has_messages:
                del self.retired[name]

    def roll_day(self, date: int) -> None:
        """End the day, log every session out, restart all sequence numbers and begin a new journal.

        A crash at any point loses nothing: the next start rolls again.
        """
        self.rolling = True  # if the roll fails, the exchange has stopped
        with self.recording():
            self._finish_cancels()
            self.submit(EndDay(date))
            if self.engine.view.phase != "closed":
                self._restate("done_for_day")
        with self.recording():
            for port in (self.ports | self.retired).values():
                port.roll()
        self.rolling = False
        for watcher in self._day_watchers:
            try:
                watcher()
            except Exception:
                self._watcher_failed(watcher)
        with self.recording():
            self.journal.start_day(date)
            self._unit_of.clear()
            self.submit(StartDay(date))
            self._restate("carried")

    def close(self) -> None:
        with contextlib.suppress(StoppedError):
            self._finish_cancels()
        super().close()

    def _finish_cancels(self) -> None:
        for port in self.ports.values():
            port.cancels.finish()

    def _on_phase(self, event: PhaseChanged, now: int) -> None:
        if event.phase == "closed":
            self._restate("done_for_day", event.roots, event.spare)

    def _on_advice(self, advice: Advised, now: int) -> None:
        if port := self.ports.get(advice.port):
            rule = f"Cboe refuses this ({advice.clause}), as classes.{advice.setting} would here."
            check = Check(advice.setting, Kind.VENUE, rule, advice.source)
            port.breach(check.breach(f"{advice.cl_ord_id}: {advice.text}"))

    def _restate(self, why: Restatement, roots: tuple[str, ...] = (), spare: tuple[str, ...] = ()) -> None:
        now, listing = self.clock.now(), self.engine.listing
        for name, port in self.ports.items():
            login = port.login
            if (
                login.carried_restatements
                if why == "carried"
                else login.done_for_day_restatements and port.link
            ):
                for order in self.engine.view.orders(name):
                    rules = listing.rules_of(order.order.symbol)
                    if rules and (rules.root in roots if roots else rules.root not in spare):
                        port.restate(order, why, now)
