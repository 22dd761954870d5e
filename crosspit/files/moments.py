"""Timestamps as recordings spell them. Only differences are certain: a time with no zone is read as UTC."""

import datetime
import re
from collections.abc import Collection
from decimal import Decimal

from crosspit.files.spellings import DateOrder, date_order, to_date, to_decimal

_SECOND = 10**9
_DAY_SECONDS = 86_400
_FIRST_DAY, _LAST_DAY = Decimal(36_526), Decimal(73_050)
_ZONES = {"": 0, "z": 0, "utc": 0, "gmt": 0, "et": 0, "est": -5, "edt": -4}
_CLOCK = re.compile(
    r"(?:(?P<date>.+?)(?:t|,? +|-))??(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d(?:[.,]\d+)?))?"
    r" ?(?P<half>[ap]m)? ?(?:(?P<sign>[+-])(?P<hours>\d\d):?(?P<minutes>\d\d)?|(?P<zone>[a-z]*))",
    re.ASCII,
)
_COMPACT = re.compile(r"(20\d\d[01]\d[0-3]\d)[t ]?([012]\d)([0-5]\d)([0-5]\d(?:\.\d+)?)z?", re.ASCII)
_NUMBER = re.compile(r"\d+(?:[.,]\d+)?", re.ASCII)
_DATE_AND_MILLISECONDS = re.compile(r"(\S+) (\d{7,8})", re.ASCII)


class Moments:
    """Reads one column, whose values together settle the order of its dates and the unit of its numbers."""

    def __init__(self, texts: Collection[str], order: DateOrder = "") -> None:
        clocks = filter(None, (_CLOCK.fullmatch(text.lower()) for text in texts))
        self._order = order or date_order({found["date"] for found in clocks if found["date"]})
        numbers = [to_decimal(text.replace(",", ".")) for text in texts if _NUMBER.fullmatch(text)]
        least, most = min(numbers, default=Decimal(0)), max(numbers, default=Decimal(0))
        self._unit = _unit_of(most)
        # A spreadsheet's day numbers for this century look like seconds of the day, but lie close together.
        self._are_days = _FIRST_DAY <= least < most < _LAST_DAY and most - least < 7

    def nanoseconds(self, text: str) -> int:
        """Raises ValueError."""
        text = text.lower()
        if found := _COMPACT.fullmatch(text):
            text = "{} {}:{}:{}".format(*found.groups())
        if found := _CLOCK.fullmatch(text):
            return self._midnight(found["date"]) + _time_of_day(found)
        if _NUMBER.fullmatch(text) and not re.fullmatch(r"20\d\d[01]\d[0-3]\d", text):
            if self._are_days:
                raise ValueError(
                    f"{text!r} could be seconds, or a spreadsheet's day number: write a time of day"
                )
            return int(Decimal(text.replace(",", ".")) * self._unit)
        if found := _DATE_AND_MILLISECONDS.fullmatch(text):
            return self._midnight(found[1]) + int(found[2]) * 10**6
        try:
            return self._midnight(text or "?")
        except ValueError:
            raise ValueError(f"{text!r} is not a time such as 2030-12-20 09:30:00.25, or Unix time") from None

    def _midnight(self, date: str | None) -> int:
        return (
            (to_date(date, self._order) - datetime.date(1970, 1, 1)).days * _DAY_SECONDS * _SECOND
            if date
            else 0
        )


def _unit_of(largest: Decimal) -> int:
    """Seconds within a day, milliseconds within a day, or Unix time from seconds to nanoseconds."""
    if largest <= _DAY_SECONDS:
        return _SECOND
    if largest <= 1000 * _DAY_SECONDS:
        return 10**6
    return next((unit for unit in (_SECOND, 10**6, 1000) if largest * unit < 10**20), 1)


def _time_of_day(found: re.Match[str]) -> int:
    hour, minute = int(found["hour"]), int(found["minute"])
    second = Decimal((found["second"] or "0").replace(",", "."))
    if (
        hour > (12 if found["half"] else 23)
        or minute > 59
        or second >= 61
        or (found["zone"] or "") not in _ZONES
    ):
        raise ValueError(f"{found[0]!r} is not a time of day, in UTC, New York time or with an offset")
    if found["half"]:
        hour = hour % 12 + 12 * (found["half"] == "pm")
    ahead = 60 * _ZONES[found["zone"] or ""]
    if found["sign"]:
        ahead = (60 * int(found["hours"]) + int(found["minutes"] or 0)) * (-1 if found["sign"] == "-" else 1)
    return int((60 * (60 * hour + minute - ahead) + second) * _SECOND)
