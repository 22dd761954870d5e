from datetime import date, timedelta

import pytest

from crosspit.server.listings.defaults import near_expiries
from crosspit.server.listings.holidays import closes_early, holidays, is_trading_day
from gateways.dates import calendar_date, date_number


def days(year):
    return [date(year, 1, 1) + timedelta(count) for count in range(365)]


@pytest.mark.parametrize(
    ("year", "closed", "early"),
    [
        (2026, [101, 119, 216, 403, 525, 619, 703, 907, 1126, 1225], [1127, 1224]),
        (2027, [101, 118, 215, 326, 531, 618, 705, 906, 1125, 1224], [1126]),
        (2028, [117, 221, 414, 529, 619, 704, 904, 1123, 1225], [703, 1124]),
    ],
)
def test_a_years_holidays_and_early_closes(year, closed, early):
    assert sorted(date_number(day) % 10_000 for day in holidays(year)) == closed
    assert [date_number(day) % 10_000 for day in days(year) if closes_early(day)] == early


@pytest.mark.parametrize(
    "easter", [date(2030, 4, 21), date(2038, 4, 25), date(2049, 4, 18), date(2076, 4, 19)]
)
def test_good_friday(easter):
    assert easter - timedelta(2) in holidays(easter.year)


def test_an_expiry_on_a_holiday_moves_to_the_day_before():
    assert near_expiries(20261221)[0] == 20261224
    assert near_expiries(20261225)[0] == 20261231
    assert near_expiries(20270601) == [20270604, 20270617, 20270716, 20270820]
    for today in map(date_number, days(2027)):
        assert all(
            expiry >= today and is_trading_day(calendar_date(expiry)) for expiry in near_expiries(today)
        )
