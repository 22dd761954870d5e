"""The rows of an instrument table, as entries."""

import contextlib
import datetime
import functools
import re
from collections.abc import Iterator

from msgspec.structs import replace

from crosspit.files import FileError, to_date, to_decimal
from crosspit.files.spellings import DateOrder, DecimalMark, date_order, decimal_mark, to_bool
from crosspit.server.listings.columns import IDENTITY, NO_VALUE, TIMES, Layout, Rows
from crosspit.server.listings.entries import Entry, Quote, Warnings
from crosspit.server.listings.symbols import (
    is_of_one_exchange,
    symbol_date_order,
    to_root,
    to_series,
    to_ticker,
)
from exchange.instruments import Right, Series
from exchange.prices import DOLLAR, MAX_PRICE, format_price, to_price
from exchange.terms import MAX_QTY
from gateways.dates import date_number
from gateways.feeds.settings import MAX_UNITS

DEFAULT_SIZE = 10

_RIGHTS: dict[str, Right] = {"c": "C", "call": "C", "calls": "C", "p": "P", "put": "P", "puts": "P"}
_SYMBOL = re.compile("[0-9A-Za-z]{6}")
_BOTH_SIZES = re.compile(r"([\d,.]+) *[x*\u00d7] *([\d,.]+)", re.IGNORECASE)
_UNIX_TIME = re.compile(r"(\d{10})(?:\d{3})*(?:\.0*)?", re.ASCII)

Row = dict[str, str]


class _StaleError(ValueError):
    """A quote that cannot stand. Its series is listed all the same."""


class RowReader:
    """`root` is for a table that names none. With `timed`, a row whose quote is stale gives no entry."""

    def __init__(
        self,
        path: str,
        layout: Layout,
        rows: Rows,
        warnings: Warnings,
        *,
        order: DateOrder,
        mark: DecimalMark | None,
        usual_mark: DecimalMark | None,
        root: str,
        timed: bool,
    ) -> None:
        self._path = path
        self._layout = layout
        self._rows = rows
        self._warnings = warnings
        self._root = root
        self._timed = timed
        self._order = (
            order or date_order(self._distinct("expiry")) or symbol_date_order(self._distinct("osi"))
        )
        self._mark = mark or decimal_mark(self._distinct("strike", "bid", "ask")) or usual_mark
        # A large file repeats few dates, prices and tickers.
        self._expiry = functools.cache(self._read_expiry)
        self._price = functools.cache(self._read_price)
        self._size = functools.cache(self._read_size)
        self._ticker = functools.cache(_underlying)
        self._to_root = functools.cache(to_root)

    def __iter__(self) -> Iterator[Entry]:
        sides = self._layout.sides
        for number, cells in self._rows:
            rows = [
                {column: cells[place] for column, place in places.items()}
                | ({"right": right} if right else {})
                for right, places in sides
            ]
            if len(rows) > 1 and any(row.get("osi") for row in rows):  # a strike may have one side only
                rows = [row for row in rows if row["osi"].lower() not in NO_VALUE]
            try:
                yield from filter(None, [self._entry(number, row) for row in rows])
            except ValueError as error:
                raise FileError(self._path, str(error), number) from None

    def _distinct(self, *columns: str) -> set[str]:
        places = self._layout.places(*columns)
        return {cells[place] for _, cells in self._rows for place in places}

    def _entry(self, number: int, row: Row) -> Entry | None:
        series = self._series(row)
        symbol, closing = _cboe_symbol(row.get("cboe symbol", "")), row.get("closing only", "")
        if symbol or closing:
            series = replace(series, symbol=symbol, closing_only=_closing_only(closing))
        try:
            quote = self._quote(number, row) if "bid" in row or "ask" in row else None
        except _StaleError as why:
            self._warnings.add(f"quotes are left out: {why}", number)
            if self._timed:
                return None
            quote = None
        time = row.get("moment") or " ".join(filter(None, map(row.get, TIMES)))
        underlying, unit = self._ticker(row.get("underlying", "")), _unit(row.get("unit", ""))
        return Entry(self._path, number, series, underlying, quote, unit, bool(closing), time)

    def _series(self, row: Row) -> Series:
        if not (self._root or any(map(row.get, IDENTITY))):
            raise ValueError("the row names no series. Remove it if it holds totals, units or a note")
        if not row.get("osi") and "expiry" in row and "right" in row and "strike" in row:
            root = self._to_root(row.get("root") or row.get("underlying") or self._root)
            return Series(root, self._expiry(row["expiry"]), _right(row["right"]), self._strike(row))
        series = to_series(row["osi"], self._order)
        scaled = (str(series.strike // 10), str(series.strike * 100_000))  # in thousandths, or billionths
        if row.get("strike", "") not in ("", *scaled) and self._strike(row) != series.strike:
            raise ValueError(f"strike {row['strike']} disagrees with the symbol {row['osi']}")
        if row.get("expiry") and self._expiry(row["expiry"]) != series.expiry:
            raise ValueError(f"expiry {row['expiry']} disagrees with the symbol {row['osi']}")
        if _RIGHTS.get(row.get("right", "").lower(), series.right) != series.right:
            raise ValueError(f"right {row['right']} disagrees with the symbol {row['osi']}")
        return series

    def _strike(self, row: Row) -> int:
        text = row["strike"]
        # Eight digits are the strike of an OSI symbol, in thousandths.
        strike = int(text) * 10 if re.fullmatch("[0-9]{8}", text) else self._price(text, "strike")
        if not 0 < strike < 100_000 * DOLLAR or strike % 10:
            raise ValueError(f"strike {text!r} must be in dollars, from 0.001 to 99999.999")
        return strike

    def _quote(self, number: int, row: Row) -> Quote | None:
        if is_of_one_exchange(row.get("osi", "")):
            raise _StaleError("each is one exchange's, and not the best")
        (bid, bid_size), (ask, ask_size) = (self._side(number, row, side) for side in ("bid", "ask"))
        if ask and bid >= ask:
            raise _StaleError("the bid is not below the ask")
        return Quote(bid, bid_size, ask, ask_size) if bid or ask else None

    def _side(self, number: int, row: Row, side: str) -> tuple[int, int]:
        text, size_text = row.get(side, ""), row.get(f"{side} size") or row.get("size", "")
        if both := _BOTH_SIZES.fullmatch(size_text):
            size_text = both[1 if side == "bid" else 2]
        price = 0 if text.lower() in NO_VALUE else self._price(text, side)
        if price < 0:
            self._warnings.add("negative prices are taken for no quote", number)
            return 0, 0
        size = self._size(size_text, side)
        if price and not size:
            self._warnings.add("prices with a size of 0 are taken for no quote", number)
        return (price, size) if price and size else (0, 0)

    def _read_expiry(self, text: str) -> int:
        try:
            if unix := _UNIX_TIME.fullmatch(text):  # midnight in UTC or the close in New York: the same date
                date = datetime.datetime.fromtimestamp(int(unix[1]), datetime.UTC).date()
            else:
                date = to_date(re.sub(r" *\([mwq]\)$", "", text), self._order)
        except ValueError as error:
            hint = ", or set market.date_order" if "could be" in str(error) else ""
            raise ValueError(f"expiry {error}{hint}") from None
        if not 2000 <= date.year <= 2099:
            raise ValueError(f"expiry {text!r} must lie in the years 2000 to 2099")
        return date_number(date)

    def _read_price(self, text: str, column: str) -> int:
        try:
            number = to_decimal(text, self._mark)
            # A binary fraction, such as 1.0500000000000003 or 1.0499999523, is the price next to it.
            near = round(number, 4) if number.adjusted() < 12 else number
            price = to_price(near if abs(near - number) * 10**7 <= abs(number) else number)
        except ValueError as error:
            hint = ", or set market.decimal_mark" if "could be" in str(error) else ""
            raise ValueError(f"{column} {error}{hint}") from None
        if price > MAX_PRICE:
            raise ValueError(f"{column} {text!r} must be from 0 to {format_price(MAX_PRICE)}")
        return price

    def _read_size(self, text: str, side: str) -> int:
        if text.lower() in NO_VALUE:
            return DEFAULT_SIZE
        try:
            size = to_decimal(text, self._mark)
        except ValueError as error:
            raise ValueError(f"{side} size {error}") from None
        if not 0 <= size <= MAX_QTY or size % 1:
            raise ValueError(f"{side} size {text!r} must be a whole number from 0 to {MAX_QTY}")
        return int(size)


def _underlying(text: str) -> str:
    return "" if text.lower() in NO_VALUE else to_ticker(text)


def _right(text: str) -> Right:
    if text.lower() not in _RIGHTS:
        raise ValueError(f"right {text!r} must be C, P, Call or Put")
    return _RIGHTS[text.lower()]


@functools.lru_cache(maxsize=64)
def _unit(text: str) -> int:
    if text.lower() in NO_VALUE:
        return 0
    with contextlib.suppress(ValueError):
        if (unit := to_decimal(text)) in range(1, MAX_UNITS + 1):
            return int(unit)
    raise ValueError(f"matching unit {text!r} must be a whole number from 1 to {MAX_UNITS}")


def _closing_only(text: str) -> bool:
    try:
        return bool(text) and to_bool(text)
    except ValueError as error:
        raise ValueError(f"closing only {error}") from None


def _cboe_symbol(text: str) -> str:
    """Letter case matters here. A spreadsheet drops the leading zeros of one that is all digits."""
    symbol = text.zfill(6) if text.isdigit() else text
    if symbol and not _SYMBOL.fullmatch(symbol):
        raise ValueError(f"Cboe symbol {text!r} must be six letters or digits: import the column as text")
    return symbol
