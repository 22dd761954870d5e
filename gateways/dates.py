"""The engine's dates are YYYYMMDD numbers, and its times nanoseconds since 1970. These convert them."""

import datetime
from zoneinfo import ZoneInfo

from exchange.terms import SECOND

NEW_YORK = ZoneInfo("America/New_York")

_DAY_SECONDS = 86_400


def date_number(date: datetime.date) -> int:
    return date.year * 10_000 + date.month * 100 + date.day


def calendar_date(number: int) -> datetime.date:
    return datetime.date(number // 10_000, number // 100 % 100, number % 100)


def time_of_day(time_ns: int, decimals: int = 6) -> str:
    """UTC, as on the wire."""
    seconds, nanoseconds = divmod(time_ns, SECOND)
    moment = datetime.datetime.fromtimestamp(seconds % _DAY_SECONDS, datetime.UTC)
    return f"{moment:%H:%M:%S}.{nanoseconds // 10 ** (9 - decimals):0{decimals}}"
