"""The trading day, in New York time: optional trading hours, and the day roll."""

import datetime

from crosspit.server.settings.schedule import WEEKDAYS, ScheduleSettings
from exchange.commands import SetPhase, StartDay
from exchange.terms import SECOND, Phase
from gateways.clock import RealClock, Timer
from gateways.dates import NEW_YORK, date_number
from gateways.venue import Venue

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
        """Also makes up for a day roll that was missed while the exchange was down."""
        if not self._venue.engine.view.date:
            self._venue.run(StartDay(trade_date(self._settings, self._venue.clock.now())))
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
        self._phase = phase
        if self._venue.engine.view.phase != phase:
            self._venue.run(SetPhase(phase))
