"""OCC's Series Search download, whose rows do not line up with its header."""

import datetime
import re
from collections.abc import Iterator

from crosspit.files import FileError
from crosspit.files.tables import Table, is_comment
from crosspit.server.listings.entries import Entry
from exchange.instruments import Series
from gateways.dates import date_number

_HEADER = re.compile(r"product ?symbol year month day integer dec c/p\b")
_ROW = re.compile(r"([A-Z0-9]{1,6}) (20\d\d) (\d\d?) (\d\d?) (\d{1,5}) (\d{1,3}) (C ?P|C|P)\b", re.ASCII)


def is_series_search(table: Table) -> bool:
    return bool(_HEADER.match(_words(" ".join(table.header)).lower()))


def series_search(table: Table) -> Iterator[Entry]:
    """The strike is dollars and thousandths. A row marked "C P" lists both rights."""
    for number, line in enumerate(table.lines[table.start :], table.start + 1):
        words = _words(line)
        if not words or is_comment(line) or _HEADER.match(words.lower()):
            continue
        try:
            if not (found := _ROW.match(words.upper())):
                raise ValueError("it needs a root, year, month, day, dollars, thousandths and C or P")
            year, month, day, dollars, thousandths = map(int, found.groups()[1:6])
            expiry = date_number(datetime.date(year, month, day))
            if not dollars and not thousandths:
                raise ValueError("its strike is zero")
        except ValueError as error:
            raise FileError(table.path, f"not a row of OCC's series list: {error}", number) from None
        for right in ("C", "P"):
            if right in found[7]:
                series = Series(found[1], expiry, right, (dollars * 1000 + thousandths) * 10)
                yield Entry(str(table.path), number, series)


def _words(line: str) -> str:
    return " ".join(re.split(r"[\s,;|\"]+", line)).strip()
