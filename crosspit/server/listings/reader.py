"""A firm's instrument file: a list of OSI symbols, or a table."""

import functools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from msgspec import Struct

from crosspit.files import FileError, decode_text, to_date, to_decimal
from crosspit.files.spellings import DateOrder, DecimalMark, date_order, decimal_mark
from crosspit.files.tables import Table, find_table, is_comment
from crosspit.server.listings.columns import TERMS, is_header, place_columns, unknown_columns
from exchange.instruments import Right, Series, parse_osi
from exchange.prices import DOLLAR, MAX_PRICE, format_price, to_price
from exchange.terms import MAX_QTY
from gateways.dates import date_number

DEFAULT_SIZE = 10

_RIGHTS: dict[str, Right] = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}
_NO_VALUE = frozenset(("", "-", "--", "n/a", "na", "#n/a", "nan", "null", "none", "\u2013", "\u2014"))
_LIKE_OSI = re.compile(r"\d{4}\s*[CP]\s*\d|\d{8}\b.*\d{8}|[A-Z]\s*\d{6}[A-Z]\d", re.IGNORECASE)
_ROOT = re.compile("[A-Z0-9]{1,6}")
_TICKER = re.compile(r"[A-Z0-9^$][A-Z0-9./ -]{0,7}")
_SYMBOL = re.compile("[0-9A-Za-z]{6}")


class Quote(Struct, frozen=True, gc=False):
    """A side with no quote has price and size 0."""

    bid: int
    bid_size: int
    ask: int
    ask_size: int


class Entry(Struct, frozen=True, gc=False):
    path: str
    line: int
    series: Series
    underlying: str = ""
    quote: Quote | None = None


class InstrumentFile(NamedTuple):
    entries: list[Entry]
    unused_columns: list[str]


def parse_instruments(
    data: bytes, path: Path | str, order: DateOrder = "", mark: DecimalMark = ""
) -> InstrumentFile:
    """`order` and `mark` settle dates and numbers that the file itself does not. Raises FileError."""
    text = decode_text(data, path, lenient=True)
    table = find_table(text, path, is_header)
    if table is None:
        found = InstrumentFile(list(_symbol_list(text, str(path))), [])
    else:
        for number, line in enumerate(table.lines[: table.start - 1], 1):
            if _LIKE_OSI.search(line) and not is_comment(line):
                raise FileError(path, f"a series stands above the header on line {table.start}", number)
        found = InstrumentFile(list(_TableReader(table, order, mark)), unknown_columns(table.header))
    if not found.entries:
        raise FileError(
            path,
            "lists no series. Give one OSI symbol a line, such as XYZ 301220C00100000, or a table whose "
            "header has an OSI Symbol column, or Root, Expiry, Right and Strike",
        )
    return found


def _osi(text: str) -> Series:
    """Vendors put "O:" in front, and web pages pad with no-break spaces."""
    series = parse_osi(text.replace("\u00a0", " ").removeprefix("O:").removeprefix("o:"))
    if not series.strike:
        raise ValueError(f"{text!r} has a strike of zero")
    return series


def _symbol_list(text: str, path: str) -> Iterator[Entry]:
    in_title = True
    for number, line in enumerate(text.split("\n"), 1):
        if is_comment(line) or (in_title and not _LIKE_OSI.search(line)):
            continue
        in_title = False
        cells = [
            cell for part in re.split("[,;|\t]", line.partition(" #")[0]) if (cell := part.strip(" \"'"))
        ]
        for cell in filter(str.strip, cells):
            try:
                yield Entry(path, number, _osi(cell))
            except ValueError as error:
                hint = ". A file with more columns needs a header that names them" if cells[1:] else ""
                raise FileError(path, f"{error}{hint}", number) from None


class _TableReader:
    def __init__(self, table: Table, order: DateOrder, mark: DecimalMark) -> None:
        self._table = table
        self._places = places = place_columns(table.header, table.path, table.start)
        self._rows = list(table.rows())
        self._has_terms = all(term in places for term in TERMS)
        self._has_quotes = "bid" in places or "ask" in places
        if "symbol" in places:
            self._identify_symbol_column()
        self._order = order or date_order(self._distinct("expiry"))
        # Only a semicolon or a tab suggests a country where 1.250 is a thousand and a quarter.
        usual: DecimalMark | None = None if table.delimiter == "," else ""
        self._mark = mark or decimal_mark(self._distinct("strike", "bid", "ask")) or usual
        # A large file repeats few dates and prices.
        self._expiry = functools.cache(self._read_expiry)
        self._price = functools.cache(self._read_price)
        self._size = functools.cache(self._read_size)

    def __iter__(self) -> Iterator[Entry]:
        path = str(self._table.path)
        places = self._places.items()
        for number, cells in self._rows:
            row = {column: cells[place] for column, place in places}
            try:
                quote = self._quote(row) if self._has_quotes else None
                yield Entry(path, number, self._series(row), _underlying(row.get("underlying", "")), quote)
            except ValueError as error:
                raise FileError(path, str(error), number) from None

    def _distinct(self, *columns: str) -> set[str]:
        places = [self._places[column] for column in columns if column in self._places]
        return {cells[place] for _, cells in self._rows for place in places}

    def _identify_symbol_column(self) -> None:
        values = self._distinct("symbol")
        if "osi" not in self._places and (not self._has_terms or any(map(_LIKE_OSI.search, values))):
            self._places["osi"] = self._places["symbol"]
        elif self._has_terms and not self._places.keys() & {"osi", "root"}:
            self._places["root"] = self._places["symbol"]
        del self._places["symbol"]

    def _series(self, row: dict[str, str]) -> Series:
        symbol = _cboe_symbol(row.get("cboe symbol", ""))
        if not row.get("osi") and self._has_terms:
            root = (row.get("root") or row.get("underlying", "")).upper()
            if not _ROOT.fullmatch(root):
                raise ValueError(f"root {root!r} must be 1 to 6 letters or digits")
            return Series(root, self._expiry(row["expiry"]), _right(row["right"]), self._strike(row), symbol)
        series = _osi(row["osi"])
        if row.get("strike") and self._strike(row) != series.strike:
            raise ValueError(f"strike {row['strike']} disagrees with the symbol {row['osi']}")
        if row.get("expiry") and self._expiry(row["expiry"]) != series.expiry:
            raise ValueError(f"expiry {row['expiry']} disagrees with the symbol {row['osi']}")
        if _RIGHTS.get(row.get("right", "").lower(), series.right) != series.right:
            raise ValueError(f"right {row['right']} disagrees with the symbol {row['osi']}")
        return Series(series.root, series.expiry, series.right, series.strike, symbol) if symbol else series

    def _strike(self, row: dict[str, str]) -> int:
        text = row["strike"]
        # Eight digits are the strike of an OSI symbol, in thousandths.
        strike = int(text) * 10 if re.fullmatch("[0-9]{8}", text) else self._price(text, "strike")
        if not 0 < strike < 100_000 * DOLLAR or strike % 10:
            raise ValueError(f"strike {text!r} must be in dollars, from 0.001 to 99999.999")
        return strike

    def _quote(self, row: dict[str, str]) -> Quote | None:
        (bid, bid_size), (ask, ask_size) = self._side(row, "bid"), self._side(row, "ask")
        if ask and bid >= ask:
            raise ValueError(f"bid {format_price(bid)} must be below ask {format_price(ask)}")
        return Quote(bid, bid_size, ask, ask_size) if bid or ask else None

    def _side(self, row: dict[str, str], side: str) -> tuple[int, int]:
        text = row.get(side, "")
        price = 0 if text.lower() in _NO_VALUE else self._price(text, side)
        size = self._size(row.get(f"{side} size") or row.get("size", ""), side)
        return (price, size) if price and size else (0, 0)

    def _read_expiry(self, text: str) -> int:
        try:
            date = to_date(text, self._order)
        except ValueError as error:
            hint = ", or set market.date_order" if "could be" in str(error) else ""
            raise ValueError(f"expiry {error}{hint}") from None
        if not 2000 <= date.year <= 2099:
            raise ValueError(f"expiry {text!r} must lie in the years 2000 to 2099")
        return date_number(date)

    def _read_price(self, text: str, column: str) -> int:
        try:
            number = to_decimal(text, self._mark)
            # A spreadsheet's binary fraction, such as 1.0500000000000003, is the price next to it.
            price = to_price(round(number, 10) if number.adjusted() < 12 else number)
        except ValueError as error:
            hint = ", or set market.decimal_mark" if "could be" in str(error) else ""
            raise ValueError(f"{column} {error}{hint}") from None
        if not 0 <= price <= MAX_PRICE:
            raise ValueError(f"{column} {text!r} must be from 0 to {format_price(MAX_PRICE)}")
        return price

    def _read_size(self, text: str, side: str) -> int:
        if text.lower() in _NO_VALUE:
            return DEFAULT_SIZE
        try:
            size = to_decimal(text, self._mark)
        except ValueError as error:
            raise ValueError(f"{side} size {error}") from None
        if not 0 <= size <= MAX_QTY or size % 1:
            raise ValueError(f"{side} size {text!r} must be a whole number from 0 to {MAX_QTY}")
        return int(size)


def _right(text: str) -> Right:
    if text.lower() not in _RIGHTS:
        raise ValueError(f"right {text!r} must be C, P, Call or Put")
    return _RIGHTS[text.lower()]


def _underlying(text: str) -> str:
    if text and not _TICKER.fullmatch(text.upper()):
        raise ValueError(f"underlying {text!r} must be a ticker of at most 8 characters")
    return text.upper()


def _cboe_symbol(text: str) -> str:
    """Letter case matters here. A spreadsheet drops the leading zeros of one that is all digits."""
    symbol = text.zfill(6) if text.isdigit() else text
    if symbol and not _SYMBOL.fullmatch(symbol):
        raise ValueError(f"Cboe symbol {text!r} must be six letters or digits: import the column as text")
    return symbol
