import datetime
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit.files.spellings import date_order, decimal_mark, to_date, to_decimal


@pytest.mark.parametrize(
    ("text", "number"),
    [
        ("1.04", "1.04"),
        ("1,04", "1.04"),
        ("0,125", "0.125"),
        ("1.250", "1.25"),
        ("$1,250.50", "1250.5"),
        ("1.250,50 $", "1250.5"),
        ("1 250,5", "1250.5"),
        ("1'250.5", "1250.5"),
        ("1,000,000", "1000000"),
        ("\u22120.50", "-0.5"),
        (".5", "0.5"),
        ("1E+2", "100"),
    ],
)
def test_numbers(text, number):
    assert to_decimal(text) == Decimal(number)


@pytest.mark.parametrize("text", ["", ".", "1,2,3", "1.2.3", "12,34.5", "NaN", "1 2", "\u0661", "5%", "--1"])
def test_not_numbers(text):
    with pytest.raises(ValueError, match="is not a number"):
        to_decimal(text)


def test_three_digits_after_a_mark_need_the_files_word():
    with pytest.raises(ValueError, match=r"could be 1\.25 or 1250"):
        to_decimal("1,250")
    with pytest.raises(ValueError, match="could be"):
        to_decimal("1.250", "")
    assert to_decimal("1,250", decimal_mark(["1,250", "97.5"])) == 1250
    assert to_decimal("1,250", decimal_mark(["1,250", "97,5"])) == Decimal("1.25")
    assert decimal_mark(["97.5", "97,5"]) == ""


@pytest.mark.parametrize(
    "text",
    [
        "2030-12-20",
        "20301220",
        "301220",
        "2030/12/20",
        "12/20/2030",
        "12/20/30",
        "20/12/2030",
        "20.12.2030",
        "20-Dec-30",
        "20DEC2030",
        "Dec 20, 2030",
        "Friday, December 20th, 2030",
        "2030-12-20 00:00:00",
        "2030-12-20T00:00:00Z",
        "12/20/2030 12:00 AM",
    ],
)
def test_dates(text):
    assert to_date(text) == datetime.date(2030, 12, 20)


@pytest.mark.parametrize("text", ["2030-02-30", "30-12-20", "Dec 2030", "47837", "13/13/2030", ""])
def test_not_dates(text):
    with pytest.raises(ValueError, match="is not a date"):
        to_date(text)


def test_an_ambiguous_date_needs_its_columns_word():
    with pytest.raises(ValueError, match="could be 2030-01-02 or 2030-02-01"):
        to_date("01/02/2030")
    assert to_date("01/02/2030", date_order(["01/02/2030", "12/20/2030"])) == datetime.date(2030, 1, 2)
    assert to_date("01/02/2030", date_order(["01/02/2030", "20/12/2030"])) == datetime.date(2030, 2, 1)


@settings(derandomize=True, deadline=None)
@given(
    st.dates(datetime.date(2000, 1, 1), datetime.date(2099, 12, 31)),
    st.sampled_from(["%Y-%m-%d", "%y%m%d", "%m/%d/%Y", "%d/%m/%y", "%d.%m.%Y", "%d-%b-%y", "%B %d, %Y"]),
)
def test_a_date_is_read_rightly_or_refused(date, spelling):
    try:
        assert to_date(date.strftime(spelling)) == date
    except ValueError as error:
        assert str(date) in str(error)
