"""The default market. Its companies are fictional, and its classes differ in their rules."""

import datetime
from typing import NamedTuple

from crosspit.server.listings.holidays import last_trading_day
from exchange.instruments import Right, Series
from exchange.prices import DOLLAR
from exchange.rules import ClassRules
from gateways.dates import calendar_date, date_number

FIXED_EXPIRY = 20301220  # always listed, so that examples and firms' tests can name a series
_RIGHTS: tuple[Right, ...] = ("C", "P")
_FRIDAY = 4


class DefaultClass(NamedTuple):
    rules: ClassRules
    stock_price: int
    strike_step: int

    @property
    def strikes(self) -> list[int]:
        return [self.stock_price + step * self.strike_step for step in range(-2, 3)]


CLASSES = (
    DefaultClass(ClassRules("XYZ"), 100 * DOLLAR, 5 * DOLLAR),
    DefaultClass(ClassRules("XYZ7", underlying="XYZ", mini=True), 100 * DOLLAR, 5 * DOLLAR),
    DefaultClass(ClassRules("ACME", ticks="penny"), 250 * DOLLAR, 10 * DOLLAR),
    DefaultClass(
        ClassRules("WIDG", ticks="standard", algorithm="price-time", auction_period_ms=1000),
        50 * DOLLAR,
        25_000,
    ),
)


def near_expiries(today: int) -> list[int]:
    """The next Friday, and the next three third Fridays. For a holiday, the day before stands in."""
    start = calendar_date(today)
    first = start + datetime.timedelta((_FRIDAY - start.weekday()) % 7)
    fridays = [first + datetime.timedelta(weeks=weeks) for weeks in range(17)]
    fridays = [friday for friday in fridays if last_trading_day(friday) >= start]
    monthly = [friday for friday in fridays if 15 <= friday.day <= 21][:3]
    return sorted({date_number(last_trading_day(day)) for day in (fridays[0], *monthly)} - {FIXED_EXPIRY})


def default_series(today: int) -> list[Series]:
    """The fixed expiry comes first, so that its series get the same symbols on any day."""
    return [
        Series(listed.rules.root, expiry, right, strike)
        for expiry in (FIXED_EXPIRY, *near_expiries(today))
        for listed in CLASSES
        for strike in listed.strikes
        for right in _RIGHTS
    ]
