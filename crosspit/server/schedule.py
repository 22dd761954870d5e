"""Moves the market through its trading day: optional trading hours, and the day roll."""

import contextlib
import zlib

from crosspit.server.settings.schedule import ScheduleSettings
from crosspit.server.timetable import CLOSED, Roots, Standing, next_change, phase_at, standings_at, trade_date
from exchange.commands import SetPhase, StartDay
from exchange.terms import SECOND
from gateways.clock import RealClock, Timer
from gateways.venue import StoppedError, Venue

__all__ = ["Schedule", "next_change", "phase_at", "trade_date"]

# The journal's marks of when the schedule last acted, and to what end. Any other phase is the operator's.
_ACTED_AT, _OUTCOME = "schedule:acted", "schedule:outcome"
# The loop's timers stand still while a laptop sleeps, so a long wait is made of short ones.
_LONGEST_WAIT_NS = 30 * SECOND


class Schedule:
    """Follows the market's clock. An operator's open or close holds until the next scheduled change."""

    def __init__(self, venue: Venue, settings: ScheduleSettings) -> None:
        self._venue = venue
        self._settings = settings
        self._standings: dict[Roots, Standing] = {}  # as the schedule left them
        self._seen_at = 0
        self._timer: Timer | None = None

    def start(self) -> None:
        """Also makes up for what was missed while the exchange was down."""
        venue, settings = self._venue, self._settings
        if not venue.engine.view.date:
            venue.run(StartDay(trade_date(settings, venue.clock.now())))
        acted_at = venue.journal.marked(_ACTED_AT)
        standings = standings_at(settings, acted_at) if settings.enabled else {}
        if standings and venue.journal.marked(_OUTCOME) == _fingerprint(standings):
            self._standings, self._seen_at = standings, acted_at
        else:
            venue.journal.mark(_OUTCOME, 0)
        self._follow()

    def impose(self) -> None:
        """Undo what the operator has set."""
        self._standings = {}
        self.close()
        self._follow()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _wake(self) -> None:
        with contextlib.suppress(StoppedError):
            self._follow()

    def _follow(self) -> None:
        venue, settings = self._venue, self._settings
        now = venue.clock.now()
        when = next_change(settings, now)
        if isinstance(venue.clock, RealClock):
            when = min(when, now + _LONGEST_WAIT_NS)
        self._timer = venue.clock.call_at(when, self._wake)
        today = trade_date(settings, now)
        rolls = settings.day_roll and today > venue.engine.view.date
        before = self._standings
        if settings.enabled:
            self._close_missed(now, everything=rolls)
        if rolls:
            venue.roll_day(today)
        standings = standings_at(settings, now) if settings.enabled else {}
        if not before == self._standings == standings:
            with venue.recording():
                self._enter(standings)
                venue.journal.mark(_ACTED_AT, now)
                venue.journal.mark(_OUTCOME, _fingerprint(standings))
        self._seen_at = now

    def _close_missed(self, now: int, *, everything: bool) -> None:
        """So that Day orders expire and the next day opens with its cross, even after a sleep or a stop."""
        venue, at = self._venue, self._seen_at
        with venue.recording():
            if everything:
                if venue.engine.view.phase != "closed" or set(self._standings.values()) - {CLOSED}:
                    venue.submit(SetPhase("closed"))
                self._standings = dict.fromkeys(standings_at(self._settings, now), CLOSED)
            while set(self._standings.values()) - {CLOSED} and (at := next_change(self._settings, at)) < now:
                then = standings_at(self._settings, at)
                self._enter(self._standings | {roots: CLOSED for roots in then if then[roots] == CLOSED})

    def _enter(self, standings: dict[Roots, Standing]) -> None:
        venue, before = self._venue, self._standings
        overruled = () in before and before[()].phase != venue.engine.view.phase
        apart = tuple(root for roots in standings for root in roots)
        for roots, standing in standings.items():
            # Nearing the close is no reason to open a market that the operator has closed.
            if standing != before.get(roots) and not (overruled and standing.session == "closing"):
                venue.submit(SetPhase(*standing, roots, () if roots else apart))
        self._standings = standings


def _fingerprint(standings: dict[Roots, Standing]) -> int:
    return zlib.crc32(repr([(roots, *standing) for roots, standing in standings.items()]).encode())
