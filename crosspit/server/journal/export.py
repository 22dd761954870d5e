"""Rows as CSV that a spreadsheet cannot mistake for formulas, or as JSON Lines."""

import csv
import enum
import re
from collections.abc import Callable
from typing import TextIO

from msgspec import json
from msgspec.structs import astuple

from crosspit.server.journal.rows import Row
from gateways.escaping import printable

# Where a cell may begin: spreadsheets in many countries split at semicolons, whatever the quotes say.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])""")
_CONTROL = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]")


class Format(enum.StrEnum):
    CSV = "csv"
    JSONL = "jsonl"


def row_writer(
    file: TextIO, kind: type[Row], style: Format, *, shown: bool = False
) -> Callable[[Row], object]:
    """Writes the header, if the format has one. What may be `shown` has no line breaks in its cells."""
    if style is Format.JSONL:
        return lambda row: file.write(json_line(row) + "\n")
    writer = csv.writer(file)
    writer.writerow(kind.__struct_fields__)
    return lambda row: writer.writerow(_cell(value, shown) for value in astuple(row))


def json_line(value: object) -> str:
    """Exact, and safe on a terminal: JSON itself leaves the control characters above 0x7E as they are."""
    return _CONTROL.sub(lambda found: f"\\u{ord(found[0]):04x}", json.encode(value).decode())


def _cell(value: object, shown: bool) -> object:
    """An apostrophe keeps text as text. Negative prices are numbers, and stay so."""
    if not isinstance(value, str):
        return value
    text = _FORMULA.sub(r"\1'", value)
    return printable(text) if shown else _CONTROL.sub(lambda found: printable(found[0]), text)
