"""Rows as CSV that a spreadsheet cannot mistake for formulas, or as JSON Lines."""

import csv
import enum
import re
from collections.abc import Callable
from typing import TextIO

from msgspec import json
from msgspec.structs import astuple

from crosspit.server.journal.rows import Row

# Where a cell may begin: spreadsheets in many countries split at semicolons, whatever the quotes say.
_FORMULA = re.compile(r"""(^|[;\t\r\n])(?=[\s"]*[-=+@\uff0b\uff0d\uff1d\uff20])|^(?=[\t\r\n])""")


class Format(enum.StrEnum):
    CSV = "csv"
    JSONL = "jsonl"


def row_writer(file: TextIO, kind: type[Row], style: Format) -> Callable[[Row], object]:
    """Writes the header, if the format has one."""
    if style is Format.JSONL:
        return lambda row: file.write(json.encode(row).decode() + "\n")
    writer = csv.writer(file)
    writer.writerow(kind.__struct_fields__)
    return lambda row: writer.writerow(map(_cell, astuple(row)))


def _cell(value: object) -> object:
    """An apostrophe keeps text as text. Negative prices are numbers, and stay so."""
    return _FORMULA.sub(r"\1'", value) if isinstance(value, str) else value
