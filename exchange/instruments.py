"""Option series and strategies."""

import datetime
import re
from typing import Literal

from exchange.terms import Record

Right = Literal["C", "P"]

_OSI = re.compile(r"([A-Z0-9]{1,6}?) *(\d\d)(\d\d)(\d\d)([CP])(\d{8})", re.ASCII)


class Series(Record, frozen=True):
    root: str
    expiry: int  # YYYYMMDD
    right: Right
    strike: int
    symbol: str = ""  # the exchange's six-character id; assigned at listing when empty
    closing_only: bool = False  # P7

    @property
    def osi(self) -> str:
        """The padded, 21-character OSI symbol."""
        return f"{self.root:<6}{self.expiry % 1_000_000:06d}{self.right}{self.strike // 10:08d}"


class Leg(Record, frozen=True):
    """A series' symbol, or the underlying's ticker for a stock leg, whose ratio is in shares."""

    symbol: str
    ratio: int  # positive buys, negative sells
    stock: bool = False


class Strategy(Record, frozen=True):
    symbol: str
    root: str
    legs: tuple[Leg, ...]


def parse_osi(text: str) -> Series:
    """Read an OSI symbol, padded or not. Raises ValueError naming what is wrong."""
    found = _OSI.fullmatch(text.strip().upper())
    if not found:
        raise ValueError(f"{text!r} is not an OSI symbol such as 'XYZ 301220C00100000'")
    root, year, month, day, right, strike = found.groups()
    try:
        datetime.date(2000 + int(year), int(month), int(day))
    except ValueError:
        raise ValueError(f"{text!r} has no valid expiry: {year}{month}{day} is not a YYMMDD date") from None
    return Series(root, int(f"20{year}{month}{day}"), "C" if right == "C" else "P", int(strike) * 10)
