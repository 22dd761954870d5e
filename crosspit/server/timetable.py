"""The trading day in New York time, as pure functions of the settings and an instant."""

import datetime
from collections.abc import Iterator
from typing import NamedTuple

from crosspit.server.listings.holidays import closes_early, holidays
from crosspit.server.settings.schedule import (
    CURB_CLOSE,
    CURB_OPEN,
    GLOBAL_CLOSE,
    GLOBAL_OPEN,
    GLOBAL_PREOPEN,
    LATE_BY,
    WEEKDAYS,
    ScheduleSettings,
)
from exchange.terms import SECOND, Phase, Session
from gateways.dates import NEW_YORK, date_number

_DAY = datetime.timedelta(1)
_NOON = datetime.time(12)
_EARLY_CLOSE = datetime.time(13)
_CLOSING_NS = 180 * SECOND  # at-the-close orders enter the book this long before the close

Roots = tuple[str, ...]  # classes with the same hours; empty for all the others


class Standing(NamedTuple):
    phase: Phase
    session: Session = "regular"


CLOSED = Standing("closed")


def trade_date(settings: ScheduleSettings, now: int) -> int:
    """YYYYMMDD."""
    date = _local_date(now)
    if now < _instant(date, settings.day_roll_at):
        date -= _DAY
    return date_number(date + _DAY if settings.day_roll_at >= _NOON else date)


def standings_at(settings: ScheduleSettings, now: int) -> dict[Roots, Standing]:
    standings = dict.fromkeys(_groups(settings), CLOSED)
    for roots, at, standing in _changes_around(settings, now):
        if at <= now:
            standings[roots] = standing
    return standings


def phase_at(settings: ScheduleSettings, now: int) -> Phase:
    """Of the classes with the usual hours."""
    return standings_at(settings, now)[()].phase


def next_change(settings: ScheduleSettings, now: int) -> int:
    """The next instant at which a phase, a session or the trade date may change."""
    today = _local_date(now)
    rolls = (_instant(date, settings.day_roll_at) for date in (today, today + _DAY))
    changes = _changes_around(settings, now) if settings.enabled else ()
    return min(at for at in (*rolls, *(at for _, at, _ in changes)) if at > now)


def _groups(settings: ScheduleSettings) -> list[Roots]:
    late = tuple(root for root in settings.late_roots if root not in settings.extended_roots)
    return [(), *filter(None, (late, settings.extended_roots))]


def _changes_around(settings: ScheduleSettings, now: int) -> Iterator[tuple[Roots, int, Standing]]:
    today = _local_date(now)
    for date in (today, today + _DAY, today + 2 * _DAY):
        if close := _close_on(settings, date):
            for roots in _groups(settings):
                yield from ((roots, *change) for change in _changes(settings, roots, date, close))


def _close_on(settings: ScheduleSettings, date: datetime.date) -> datetime.time | None:
    """None on a day without trading."""
    standing_holiday = settings.us_calendar and date in holidays(date.year)
    if WEEKDAYS[date.weekday()] not in settings.days or date in settings.holidays or standing_holiday:
        return None
    early = settings.us_calendar and closes_early(date) and settings.open < _EARLY_CLOSE < settings.close
    own = (each.close for each in settings.early_closes if each.date == date)
    return next(own, _EARLY_CLOSE if early else settings.close)


def _changes(
    settings: ScheduleSettings, roots: Roots, date: datetime.date, close: datetime.time
) -> Iterator[tuple[int, Standing]]:
    """Of one trade date, in order. A day that closes early has no Curb session."""
    extended = bool(roots) and roots == settings.extended_roots
    opens_at = _instant(date, settings.open)
    closes_at = _instant(date, close) + (LATE_BY.seconds * SECOND if roots else 0)
    if extended:
        yield _instant(date - _DAY, GLOBAL_PREOPEN), Standing("preopen", "global")
        yield _instant(date - _DAY, GLOBAL_OPEN), Standing("open", "global")
    yield _instant(date, GLOBAL_CLOSE if extended else settings.preopen), Standing("preopen")
    yield opens_at, Standing("open")
    yield max(opens_at, closes_at - _CLOSING_NS), Standing("open", "closing")
    if extended and close == settings.close:
        yield closes_at, Standing("preopen", "curb")
        yield _instant(date, CURB_OPEN), Standing("open", "curb")
        closes_at = _instant(date, CURB_CLOSE)
    yield closes_at, CLOSED


def _local_date(now: int) -> datetime.date:
    return datetime.datetime.fromtimestamp(now // SECOND, NEW_YORK).date()


def _instant(date: datetime.date, time: datetime.time) -> int:
    return int(datetime.datetime.combine(date, time, NEW_YORK).timestamp()) * SECOND
