"""The trading day, in New York time: optional trading hours, and the day roll."""

import datetime

from crosspit.server.settings.schedule import WEEKDAYS, ScheduleSettings
from exchange.commands import SetPhase, StartDay
from exchange.terms import SECOND, Phase
from gateways.clock import RealClock, Timer
from gateways.dates import NEW_YORK, date_number
from gateways.venue import Venue

# The journal's marks of what the schedule last set. If the market is in another phase, the operator set it.
_PHASE, _ENTERED_AT = "schedule:phase", "schedule:entered"
_PHASES: tuple[Phase, ...] = ("closed", "preopen", "open")

_DAY = datetime.timedelta(1)
_NOON = datetime.time(12)
# The loop's timers stand still while a laptop sleeps, so a long wait is made of short ones.
_LONGEST_WAIT_NS = 30 * SECOND


def _local_date(now: int) -> datetime.date:
    return datetime.datetime.fromtimestamp(now // SECOND, NEW_YORK).date()


def _instant(date: datetime.date, time: datetime.time) -> int:
    return int(datetime.datetime.combine(date, time, NEW_YORK).timestamp()) * SECOND


def trade_date(settings: ScheduleSettings, now: int) -> int:
    """YYYYMMDD."""
    date = _local_date(now)
    if now < _instant(date, settings.day_roll_at):
        date -= _DAY
    return date_number(date + _DAY if settings.day_roll_at >= _NOON else date)


def phase_at(settings: ScheduleSettings, now: int) -> Phase:
    date = _local_date(now)
    if WEEKDAYS[date.weekday()] not in settings.days or date in settings.holidays:
        return "closed"
    if not _instant(date, settings.preopen) <= now < _instant(date, settings.close):
        return "closed"
    return "preopen" if now < _instant(date, settings.open) else "open"


def next_change(settings: ScheduleSettings, now: int) -> int:
    """The next instant at which the phase or the trade date may change."""
    today = _local_date(now)
    times = (settings.day_roll_at, settings.preopen, settings.open, settings.close)
    instants = (_instant(date, time) for date in (today, today + _DAY) for time in times)
    return min(instant for instant in instants if instant > now)


class Schedule:
    """Follows the market's clock. An operator's open or close holds until the next scheduled change."""

    def __init__(self, venue: Venue, settings: ScheduleSettings) -> None:
        self._venue = venue
        self._settings = settings
        self._phase: Phase | None = None
        self._timer: Timer | None = None

    def start(self) -> None:
        """Also makes up for what was missed while the exchange was down."""
        venue, settings = self._venue, self._settings
        now = venue.clock.now()
        if not venue.engine.view.date:
            venue.run(StartDay(trade_date(settings, now)))
        if (stored := venue.journal.marked(_PHASE)) and settings.enabled:
            self._phase = _PHASES[stored - 1]
            at = venue.journal.marked(_ENTERED_AT)
            while (at := next_change(settings, at)) <= now and self._phase != "closed":
                if phase_at(settings, at) == "closed":
                    self._enter("closed")
        else:
            venue.journal.mark(_PHASE, 0)
        self._wake()

    def impose(self) -> None:
        """Undo what the operator has set."""
        self._phase = None
        self.close()
        self._wake()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _wake(self) -> None:
        venue, settings = self._venue, self._settings
        if venue.stopped:
            return
        now = venue.clock.now()
        when = next_change(settings, now)
        if isinstance(venue.clock, RealClock):
            when = min(when, now + _LONGEST_WAIT_NS)
        self._timer = venue.clock.call_at(when, self._wake)
        today = trade_date(settings, now)
        if settings.day_roll and today > venue.engine.view.date:
            if settings.enabled:  # so that a new day opens with its cross, even if the close was missed
                self._enter("closed")
            venue.roll_day(today)
        if settings.enabled and (phase := phase_at(settings, now)) != self._phase:
            self._enter(phase)

    def _enter(self, phase: Phase) -> None:
        venue, self._phase = self._venue, phase
        with venue.recording():
            venue.journal.mark(_PHASE, _PHASES.index(phase) + 1)
            venue.journal.mark(_ENTERED_AT, venue.clock.now())
            if venue.engine.view.phase != phase:
                venue.submit(SetPhase(phase))
