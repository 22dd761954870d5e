"""A FIX message of any dialect as text by tag. What can be told from its tags alone is worked out once."""

import calendar
import re
from collections.abc import Sequence
from functools import lru_cache

from msgspec import Struct

from protocol.fix import tags
from protocol.fix.fields import split_fields, tag_of
from protocol.fix.framing import ENCODING, SOH

SECOND = 1_000_000_000

_LAYOUTS = 1024
_LONGEST_KEPT = 256  # fields
_WHOLE_SECOND = re.compile(r"(\d{4})(\d\d)(\d\d)-([01]\d|2[0-3]):([0-5]\d):([0-5]\d|60)", re.ASCII)

Layout = tuple[int, ...]


class Message(Struct, gc=False):
    fields: dict[int, str]  # the last of a tag that is repeated
    layout: Layout  # 0 stands for what is not a tag
    values: Sequence[str]

    def every(self, tag: int) -> list[str]:
        return [value for found, value in zip(self.layout, self.values, strict=True) if found == tag]

    def entries(self, counter: int) -> list[dict[int, str]]:
        """Of a repeating group. The last also holds what follows the group."""
        start = self.layout.index(counter) + 1 if counter in self.fields else len(self.layout)
        entries: list[dict[int, str]] = []
        for tag, value in zip(self.layout[start:], self.values[start:], strict=True):
            if tag == self.layout[start]:
                entries.append({})
            entries[-1].setdefault(tag, value)
        return entries


_known: dict[str, Layout] = {}  # by its tags as they are written


def read(frame: bytes) -> Message:
    text = frame.decode(ENCODING)
    parts = text.replace("=", SOH).split(SOH)
    layout = _known.get(SOH.join(parts[0:-1:2]))
    if layout is not None and text.count(SOH) == len(layout) == len(parts) // 2:
        values = parts[1::2]
    else:
        fields = split_fields(frame)
        layout = tuple(0 if field[:1] == "0" else max(tag_of(field) or 0, 0) for field in fields)
        values = [
            field.partition("=")[2] if tag else field for tag, field in zip(layout, fields, strict=True)
        ]
        if len(layout) <= _LONGEST_KEPT and all(layout) and tags.DATA_AFTER.keys().isdisjoint(layout):
            if len(_known) >= _LAYOUTS:
                _known.clear()
            _known[SOH.join(map(str, layout))] = layout
    return Message(dict(zip(layout, values, strict=True)), layout, values)


def number(text: str | None) -> int:
    """A sequence number or a count, or -1."""
    return int(text) if text and text.isdecimal() and len(text) < 19 else -1


def amount(text: str | None) -> float | None:
    """For comparing sizes and prices, however they are spelled."""
    try:
        return float(text) if text else None
    except ValueError:
        return None


def is_date(year: int, month: int, day: int) -> bool:
    return year > 0 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]


@lru_cache(maxsize=64)
def _second(text: str) -> int:
    found = _WHOLE_SECOND.fullmatch(text)
    parts = tuple(map(int, found.groups())) if found else ()
    return calendar.timegm(parts) * SECOND if parts and is_date(*parts[:3]) else 0


@lru_cache(maxsize=16)
def time_of(text: str) -> int:
    """A UTCTimestamp in nanoseconds, or 0 if it is not one."""
    second, fraction = _second(text[:17]), text[18:]
    if len(fraction) == 3 and text[17] == "." and fraction.isdecimal() and second:
        return second + int(fraction) * 1_000_000
    if len(text) == 17 or not second:
        return second
    if text[17] != "." or len(fraction) not in (3, 6, 9, 12) or not fraction.isdecimal():
        return 0
    return second + int(fraction[:9].ljust(9, "0"))


def resolution(text: str) -> int:
    """How much later than a UTCTimestamp says the moment may have been."""
    return SECOND if len(text) == 17 else SECOND // 1000
