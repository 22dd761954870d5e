"""A firm's instrument file: a list of symbols, a table, a chain with calls beside puts, or OCC's list."""

import re
from collections.abc import Collection, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

import structlog

from crosspit.files import FileError, decode_text
from crosspit.files.spellings import DateOrder, DecimalMark
from crosspit.files.tables import Table, find_table, is_comment, split, table_above
from crosspit.files.text import read_bytes, unpacked
from crosspit.server.listings.columns import IDENTITY, TIMES, Layout, Rows, is_header
from crosspit.server.listings.entries import Entry as Entry
from crosspit.server.listings.entries import Quote as Quote
from crosspit.server.listings.entries import Warnings, terms_of
from crosspit.server.listings.occ import is_series_search, series_search
from crosspit.server.listings.rows import DEFAULT_SIZE as DEFAULT_SIZE
from crosspit.server.listings.rows import RowReader
from crosspit.server.listings.symbols import (
    is_symbol,
    looks_like_symbol,
    symbol_date_order,
    to_root,
    to_series,
)
from crosspit.server.settings.market import MarketSettings
from exchange.prices import DOLLAR

log = structlog.get_logger()

_SAMPLE = 500  # rows that show what the columns hold
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"')
_ABOVE_ANY_INDEX = 40_000 * DOLLAR


class InstrumentFile(NamedTuple):
    entries: list[Entry]
    unused_columns: list[str]


def read_instruments(path: str, market: MarketSettings, *, timed: bool = False) -> list[Entry]:
    """Reads as the settings say, and logs the warnings. Raises FileError."""
    warnings = Warnings()
    entries, unused = parse_instruments(
        read_bytes(path),
        path,
        market.date_order,
        market.decimal_mark,
        roots=wanted_roots(market),
        timed=timed,
        warnings=warnings,
    )
    if unused:
        log.warning("columns are not used", file=path, columns=", ".join(unused))
    log_warnings(path, warnings)
    return entries


def log_warnings(path: str, warnings: Warnings) -> None:
    for text, lines in warnings.items():
        log.warning(text, file=path, count=len(lines), first_line=lines[0])


def wanted_roots(market: MarketSettings) -> list[str]:
    try:
        return [to_root(root) for roots in market.roots for root in roots.split(",") if root.strip()]
    except ValueError as error:
        raise FileError("market.roots", str(error)) from None


def parse_instruments(
    data: bytes,
    path: Path | str,
    order: DateOrder = "",
    mark: DecimalMark = "",
    *,
    roots: Collection[str] = (),
    timed: bool = False,
    warnings: Warnings | None = None,
) -> InstrumentFile:
    """`order` and `mark` settle dates and numbers that the file itself does not. Raises FileError.

    With `roots`, only series of those roots or underlyings are kept, which may be none. With `timed` it is a
    record of quotes: it needs a time column, and every row is kept.
    """
    warnings = Warnings() if warnings is None else warnings
    text = decode_text(unpacked(data, path), path, lenient=True)
    if _JSON.match(text):
        raise FileError(path, "is JSON: save the series as CSV, or as one OSI symbol a line")
    table = find_table(text, path, is_header) or table_above(text, path, is_symbol)
    if table and not is_series_search(table):
        entries, unused, any_row = _read_table(table, warnings, order, mark, roots, timed)
    elif timed:
        raise FileError(path, "is not a table of quotes with a time column")
    else:
        entries = list(series_search(table) if table else _symbol_list(text, str(path), order, warnings))
        unused, any_row = [], bool(entries)
    if not any_row:
        raise FileError(
            path,
            "lists no series. Give one OSI symbol a line, such as XYZ 301220C00100000, or a table whose "
            "header has an OSI Symbol column, or Root, Expiry, Right and Strike",
        )
    if roots:
        entries = [entry for entry in entries if not names_of(entry).isdisjoint(roots)]
    strikes = [entry.series.strike for entry in entries]
    if max(strikes, default=0) > _ABOVE_ANY_INDEX and not any(strike % (500 * DOLLAR) for strike in strikes):
        warnings.add("strikes are read as dollars, but look like thousandths", entries[0].line)
    return InstrumentFile(entries, unused)


def names_of(entry: Entry) -> set[str]:
    """Those by which `roots` can ask for it."""
    return {entry.series.root, re.sub("[./ -]", "", entry.underlying)}


def _symbol_list(text: str, path: str, order: DateOrder, warnings: Warnings) -> Iterator[Entry]:
    lines = [
        (number, line.partition(" #")[0])
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip() and not is_comment(line)
    ]
    order = order or symbol_date_order(line.strip(" \"',;\t") for _, line in lines)
    in_title = True
    for number, line in lines:
        whole = line.strip(" \"',;\t")
        parts = [whole] if is_symbol(whole) else re.split("[,;|\t]", line)
        cells = [cell for part in parts if (cell := part.strip().strip("\"'").strip())]
        if in_title and not any(map(looks_like_symbol, (line, *cells))):
            if re.search(r"\d", line):
                warnings.add("lines above the first series are taken for a title", number)
            continue
        in_title = False
        for cell in cells:
            try:
                yield Entry(path, number, to_series(cell, order))
            except ValueError as error:
                hint = ". A file with more columns needs a header that names them" if cells[1:] else ""
                raise FileError(path, f"{error}{hint}", number) from None


def _read_table(
    table: Table, warnings: Warnings, order: DateOrder, mark: DecimalMark, roots: Collection[str], timed: bool
) -> tuple[list[Entry], list[str], bool]:
    """Its entries, the columns that are not used, and whether it has any row."""
    for number, line in enumerate(table.lines[: table.start - 1], 1):
        if looks_like_symbol(line) and not is_comment(line):
            raise FileError(table.path, f"a series stands above the header on line {table.start}", number)
    rows = _without_notes(table, warnings)
    sample = list(islice(rows, _SAMPLE))
    layout = Layout(table, sample, lambda text: warnings.add(text, table.start), root_known=len(roots) == 1)
    if timed and not layout.places("moment", "time"):
        raise FileError(table.path, "no column gives the time: name one Time or Timestamp", table.start)
    reader = RowReader(
        str(table.path),
        layout,
        _of_roots(chain(sample, rows), layout, roots),
        warnings,
        order=order,
        mark=mark,
        # Only a semicolon or a tab suggests a country where 1.250 is a thousand and a quarter.
        usual_mark=None if table.delimiter == "," else "",
        root="" if layout.places(*IDENTITY) else next(iter(roots)),
        timed=timed,
    )
    entries = list(reader)
    if not timed and layout.places(*TIMES):
        entries = _last_of_each(entries, warnings)
    return entries, layout.unused(*(() if timed else TIMES)), bool(sample)


def _without_notes(table: Table, warnings: Warnings) -> Iterator[tuple[int, list[str]]]:
    """A download may end with a sentence that says where it came from, or have a section for each expiry."""
    notes: Rows = []
    for row in table.rows():
        first, *others = row[1]
        if others and not any(others) and first.count(" ") >= 2 and not looks_like_symbol(first):
            if split("".join(table.lines[row[0] : row[0] + 1]), table.delimiter) == table.header:
                warnings.add("lines above a repeated header are taken for headings", row[0])
            else:
                notes.append(row)
            continue
        yield from notes
        notes.clear()
        yield row
    for number, _ in notes:
        warnings.add("lines below the last series are taken for a footnote", number)


def _of_roots(rows: Iterator[tuple[int, list[str]]], layout: Layout, roots: Collection[str]) -> Rows:
    """A rough first cut, so that a file of millions of series need not be held, or be all valid."""
    places = layout.places(*IDENTITY)
    if not roots or not places:
        return list(rows)
    mention = re.compile("|".join("[./ -]?".join(root) for root in roots), re.IGNORECASE)
    return [row for row in rows if any(mention.search(row[1][place]) for place in places)]


def _last_of_each(entries: list[Entry], warnings: Warnings) -> list[Entry]:
    """A file of several days or times quotes each series again and again."""
    last = {terms_of(entry.series): entry.time for entry in entries}
    for entry in entries:
        if entry.time != last[terms_of(entry.series)]:
            warnings.add(
                "rows are left out: their series comes again further down, at another time", entry.line
            )
    return [entry for entry in entries if entry.time == last[terms_of(entry.series)]]
