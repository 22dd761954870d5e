"""FIX data types: text on the wire to Python values, and back.

Readers take every spelling whose meaning is certain, such as `007`, `10.0`, `1.` and `.5`.
"""

import calendar
import re
import time
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

SECOND = 1_000_000_000
_PRICE_PLACES = 4
_DOLLAR: int = 10**_PRICE_PLACES
_MAX_WHOLE_DIGITS = 14  # with four decimals, still within 64 bits

_THOUSANDTHS = [f".{count:03}" for count in range(1000)]

_DECIMAL = re.compile(r"(-?)(?=\.?[0-9])([0-9]*)(?:\.([0-9]*))?")
_YEAR_MONTH = r"[12][0-9]{3}(?:0[1-9]|1[0-2])"
_DAY = r"(?:0[1-9]|[12][0-9]|3[01])"
_TIME = r"(?:[01][0-9]|2[0-3]):[0-5][0-9]:(?:[0-5][0-9]|60)(?:\.[0-9]+)?"
_TIMESTAMP = f"{_YEAR_MONTH}{_DAY}-{_TIME}"


class FormatError(ValueError):
    """The text is not of the field's data type."""


class RangeError(ValueError):
    """The text is of the right type, but not a value that the field can take."""


class Kind(NamedTuple):
    """A data type: its name in a QuickFIX dictionary, and its reader."""

    name: str
    read: Callable[[str], str | int]


def _scaled(text: str, places: int) -> int:
    match = _DECIMAL.fullmatch(text)
    if match is None:
        raise FormatError("expected a decimal number")
    sign, whole, fraction = match.groups("")
    whole, fraction = whole.lstrip("0"), fraction.rstrip("0")
    if len(fraction) > places:
        raise RangeError(f"at most {places} decimal places" if places else "expected a whole number")
    if len(whole) > _MAX_WHOLE_DIGITS:
        raise RangeError("the number is too large")
    return int(f"{sign}0{whole}{fraction.ljust(places, '0')}")


def read_price(text: str) -> int:
    """A price, in 1/10,000 dollar."""
    return _scaled(text, _PRICE_PLACES)


def _read_quantity(text: str) -> int:
    return _scaled(text, 0)


def _read_integer(text: str) -> int:
    if text.isdecimal() and len(text) <= _MAX_WHOLE_DIGITS:
        return int(text)
    if not text.removeprefix("-").isdecimal():
        raise FormatError("expected an integer")
    return _scaled(text, 0)


def _read_count(text: str) -> int:
    if text[0] == "-":
        raise FormatError("expected an integer that is not negative")
    return _read_integer(text)


def _shaped(pattern: str, expected: str) -> Callable[[str], str]:
    matches = re.compile(pattern, re.DOTALL).fullmatch

    def read(text: str) -> str:
        if matches(text) is None:
            raise FormatError(f"expected {expected}")
        return text

    return read


STRING = Kind("STRING", str)
DATA = Kind("DATA", str)
WORDS = Kind("MULTIPLEVALUESTRING", str)
CHAR = Kind("CHAR", _shaped(".", "one character"))
BOOLEAN = Kind("BOOLEAN", _shaped("[YN]", "Y or N"))
INT = Kind("INT", _read_integer)
SEQNUM = Kind("SEQNUM", _read_count)
LENGTH = Kind("LENGTH", _read_count)
COUNT = Kind("NUMINGROUP", _read_count)
QTY = Kind("QTY", _read_quantity)
PRICE = Kind("PRICE", read_price)
MONTH = Kind("MONTHYEAR", _shaped(f"{_YEAR_MONTH}{_DAY}?", "YYYYMM"))
DAY = Kind("DAYOFMONTH", _shaped("0{0,4}(?:[1-9]|[12][0-9]|3[01])", "a day of the month"))
DATE = Kind("LOCALMKTDATE", _shaped(_YEAR_MONTH + _DAY, "YYYYMMDD"))
TIMESTAMP = Kind("UTCTIMESTAMP", _shaped(_TIMESTAMP, "YYYYMMDD-HH:MM:SS with optional decimals"))

is_timestamp = lru_cache(maxsize=8)(re.compile(_TIMESTAMP).fullmatch)


def timestamp_ns(text: str) -> int:
    """Nanoseconds since the epoch, of text that `TIMESTAMP` has accepted."""
    return _second_ns(text[:17]) + int(text[18:27].ljust(9, "0"))


@lru_cache(maxsize=8)
def _second_ns(text: str) -> int:
    parts = text[:4], text[4:6], text[6:8], text[9:11], text[12:14], text[15:17]
    return calendar.timegm(tuple(map(int, parts))) * SECOND


@lru_cache(maxsize=8)
def _second_text(second: int) -> str:
    return time.strftime("%Y%m%d-%H:%M:%S", time.gmtime(second))


@lru_cache(maxsize=8)
def millisecond_text(millisecond: int) -> str:
    """A UTCTimestamp, from milliseconds since the epoch."""
    return _second_text(millisecond // 1000) + _THOUSANDTHS[millisecond % 1000]


def timestamp_text(ns: int) -> str:
    return millisecond_text(ns // 1_000_000)


@lru_cache(maxsize=16384)
def price_text(price: int) -> str:
    """Dollars with two decimals, or as many more as the price needs."""
    dollars, fraction = divmod(abs(price), _DOLLAR)
    return f"{'-' if price < 0 else ''}{dollars}.{f'{fraction:04}'.rstrip('0'):0<2}"
