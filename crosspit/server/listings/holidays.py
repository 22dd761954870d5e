"""The weekdays on which the US options markets are closed, or close early, by the standing rules."""

import datetime
import functools
from calendar import FRIDAY, MONDAY, SATURDAY, SUNDAY, THURSDAY

_DAY = datetime.timedelta(1)
_TO_A_WEEKDAY: dict[int, int] = {SATURDAY: -1, SUNDAY: 1}


def is_trading_day(date: datetime.date) -> bool:
    return date.weekday() <= FRIDAY and date not in holidays(date.year)


def last_trading_day(date: datetime.date) -> datetime.date:
    """That date, or the nearest before it: where an expiry goes when it would fall on a holiday."""
    while not is_trading_day(date):
        date -= _DAY
    return date


def closes_early(date: datetime.date) -> bool:
    """At 13:00 New York time: July 3, the day after Thanksgiving, and Christmas Eve."""
    eve = (date.month, date.day) in ((7, 3), (12, 24))
    return is_trading_day(date) and (eve or date - _DAY == _thanksgiving(date.year))


@functools.cache
def holidays(year: int) -> frozenset[datetime.date]:
    """New Year's Day on a Saturday is not made up for, as the Friday before it ends the year."""
    fixed = (datetime.date(year, month, day) for month, day in ((1, 1), (6, 19), (7, 4), (12, 25)))
    observed = (date + _TO_A_WEEKDAY.get(date.weekday(), 0) * _DAY for date in fixed)
    moving = (
        _first(MONDAY, year, 1, 15),  # Martin Luther King Day
        _first(MONDAY, year, 2, 15),  # Presidents' Day
        _easter(year) - 2 * _DAY,  # Good Friday
        _first(MONDAY, year, 5, 25),  # Memorial Day
        _first(MONDAY, year, 9, 1),  # Labor Day
        _thanksgiving(year),
    )
    return frozenset(date for date in (*observed, *moving) if date.year == year)


def _thanksgiving(year: int) -> datetime.date:
    return _first(THURSDAY, year, 11, 22)


def _first(weekday: int, year: int, month: int, earliest: int) -> datetime.date:
    start = datetime.date(year, month, earliest)
    return start + (weekday - start.weekday()) % 7 * _DAY


def _easter(year: int) -> datetime.date:
    """The Sunday after the paschal full moon, in the years 1900 to 2199."""
    days = (19 * (year % 19) + 24) % 30
    full_moon = datetime.date(year, 3, 21) + (days - (days >= 28)) * _DAY
    return full_moon + ((SUNDAY - full_moon.weekday() - 1) % 7 + 1) * _DAY
