"""The columns of an instrument file: the names that each goes by, and what a header and its rows mean."""

import re
from collections import defaultdict
from collections.abc import Callable
from typing import NamedTuple

from crosspit.files import FileError
from crosspit.files.conversion import did_you_mean
from crosspit.files.tables import Table
from crosspit.server.listings.symbols import is_symbol, looks_like_symbol, right_of

# The names after a semicolon are vaguer, and give way, in this order, to any other of the same meaning.
_NAMES = {
    "osi": "osi, osi symbol, occ, occ symbol, option symbol, contract symbol, osi code, osi ticker",
    # Holds either series' symbols or roots, which only its values can tell.
    "symbol": "symbol, ticker, series, contract, instrument, option, act symbol, product symbol, "
    "contract name, raw symbol, local symbol, option ticker",
    "cboe symbol": "cboe symbol, feed symbol, bats symbol, exchange symbol",
    "underlying": "underlying symbol, underlying ticker, underlier; underlying, stock symbol, stock, "
    "underlying asset ticker",
    "root": "root, root symbol, osi root; option root, trading class, class",
    "expiry": "expiry, expiration, expiry date, expiration date, exp date, expire date, exdate, expir date, "
    "maturity date, last trade date or contract month; maturity, exp, expires",
    "right": "right, option type, put call, call put, put or call, call or put, cp, pc, cp flag, "
    "option right; contract type, type, side",
    "strike": "strike, strike price, exercise price; strike px, strikes",
    "bid": "bid, bid price, bid px, best bid; bid eod, bid 1545, close bid, bid px 00, last quote bid",
    "ask": "ask, ask price, ask px, best ask, offer, offer price, offer px, best offer; "
    "ask eod, ask 1545, close ask, ask px 00, last quote ask",
    "bid size": "bid size, bid qty, bid quantity, bid sz; bid size eod, bid size 1545, bid sz 00, "
    "last quote bid size",
    "ask size": "ask size, ask qty, ask quantity, ask sz, offer size, offer qty, offer quantity; "
    "ask size eod, ask size 1545, ask sz 00, last quote ask size",
    "size": "size, quote size; qty, quantity",
    "unit": "matching unit; unit",
    "closing only": "closing only, close only",
    "moment": "; quote datetime, timestamp, quote timestamp, datetime, quote unixtime, ts event, ts recv, "
    "sip timestamp, ts, quote readtime",
    "date": "; quote date, date, trade date, data date, as of date",
    "time": "; quote time, time, ms of day",
}
TERMS = ("expiry", "right", "strike")
TIMES = ("moment", "date", "time")
IDENTITY = ("osi", "root", "underlying")

NO_VALUE = frozenset(("", "-", "--", "n/a", "na", "#n/a", "nan", "null", "none", "\u2013", "\u2014"))

_SIDE_NAMES = {"calls": "C", "call": "C", "c": "C", "puts": "P", "put": "P", "p": "P"}
_SIDED = ("osi", "symbol", "bid", "ask", "bid size", "ask size", "size")
_NUMBER = re.compile(r"\$?[\d.,' ]+(?:[eE][-+]?\d+|USD)?")

Places = dict[str, int]
Rows = list[tuple[int, list[str]]]


def _fold(name: str) -> str:
    """Without a unit in brackets, punctuation or case: "Strike Price ($)" is "strikeprice". A name that is
    all in brackets keeps them out, and a repeated one loses the ".1", "_x" or "_y" that pandas gives it."""
    name = re.sub(r"^\[([^]]*)\]$|(?<=[a-z])(?:\.1|_[xy])$", r"\1", name.lower())
    return re.sub(r"\(.*\)|\[.*\]|usd$|[^a-z0-9]", "", name)


def _mostly(fits: Callable[[str], object], values: list[str]) -> bool:
    return 2 * len(list(filter(fits, values))) >= len(values) > 0


class _Meaning(NamedTuple):
    column: str
    vagueness: int = 0
    right: str = ""  # of a column that belongs to the calls or to the puts


def _meanings() -> dict[str, _Meaning]:
    found: dict[str, _Meaning] = {}
    for column, names in _NAMES.items():
        exact, _, vague = names.partition("; ")
        found |= {_fold(name): _Meaning(column) for name in exact.split(", ") if name}
        found |= {_fold(name): _Meaning(column, at) for at, name in enumerate(vague.split(", "), 1) if name}
    sided = {
        spelling: meaning._replace(right=right)
        for name, meaning in found.items()
        if meaning.column in _SIDED
        for word, right in _SIDE_NAMES.items()
        for spelling in (word + name, name + word)
    }
    return sided | {word: _Meaning("symbol", 0, _SIDE_NAMES[word]) for word in ("calls", "puts")} | found


_MEANINGS = _meanings()


def is_header(cells: list[str]) -> bool:
    """Two known names, or one that can identify a series by itself. A title may have the stock's Bid and Ask,
    and the line above a header Calls and Puts, so neither pair is enough."""
    folded = [name for name in map(_fold, cells) if name not in _SIDE_NAMES]
    known = [found.column for name in folded if (found := _MEANINGS.get(name)) and found.column not in TIMES]
    if len(folded) < len(cells):
        return len(known) >= 2
    identifying = not {"symbol", *IDENTITY, *TERMS}.isdisjoint(known)
    return (identifying and len(known) >= 2) or known in (["osi"], ["symbol"])


class Layout:
    """Where each thing stands in a row. A chain has two `sides`, each with its right if the header says it.

    `rows` may be only the first ones. Raises FileError.
    """

    def __init__(self, table: Table, rows: Rows, warn: Callable[[str], object], *, root_known: bool) -> None:
        self._table = table
        self._rows = rows
        found: dict[tuple[str, str], list[tuple[int, int]]] = defaultdict(list)
        for place, name in enumerate(table.header):
            if meaning := self._meaning(place, name):
                found[meaning.column, meaning.right].append((meaning.vagueness, place))
        if not any(column == "osi" for column, _ in found):
            self._find_symbols(found)
        columns = {key: [at for rank, at in each if rank == min(each)[0]] for key, each in found.items()}
        self.sides = [(right, self._settle(places)) for right, places in self._split(columns, warn)]
        for right, places in self.sides:
            self._check(right, places, root_known)

    def places(self, *columns: str) -> set[int]:
        return {places[column] for _, places in self.sides for column in columns if column in places}

    def unused(self, *also: str) -> list[str]:
        used = {at for _, places in self.sides for column, at in places.items() if column not in also}
        return list(
            dict.fromkeys(name for at, name in enumerate(self._table.header) if name and at not in used)
        )

    def _values(self, place: int) -> list[str]:
        return [cells[place] for _, cells in self._rows if cells[place].lower() not in NO_VALUE]

    def _meaning(self, place: int, name: str) -> _Meaning | None:
        meaning, values = _MEANINGS.get(_fold(name)), self._values(place)
        if meaning is None or meaning.column not in ("symbol", "root", "underlying"):
            return meaning
        empty = not any(cells[place] for _, cells in self._rows)
        if any(map(looks_like_symbol, values)) or (meaning.column == "symbol" and empty):
            return meaning._replace(column="osi", vagueness=1 if values else 2)
        if meaning.right or _mostly(_NUMBER.fullmatch, values):  # such as the stock's price
            return None
        return _Meaning("root", 10 + place) if meaning.column == "symbol" else meaning

    def _find_symbols(self, found: dict[tuple[str, str], list[tuple[int, int]]]) -> None:
        """A column of series' symbols needs no known name. A row with a mistyped one will say so."""
        taken = {place for each in found.values() for _, place in each}
        free = (place for place in range(len(self._table.header)) if place not in taken)
        if places := [at for at in free if _mostly(is_symbol, self._values(at))]:
            count = 2 if self._are_calls_and_puts(places[:2]) else 1
            found["osi", ""] = [(0, place) for place in places[:count]]

    def _are_calls_and_puts(self, places: list[int]) -> bool:
        rights = [set(map(right_of, self._values(place))) - {""} for place in places]
        return rights in ([{"C"}, {"P"}], [{"P"}, {"C"}])

    def _split(
        self, columns: dict[tuple[str, str], list[int]], warn: Callable[[str], object]
    ) -> list[tuple[str, dict[str, list[int]]]]:
        shared = {column: places for (column, right), places in columns.items() if not right}
        named = sorted((places[0], right) for (_, right), places in columns.items() if right)
        rights = list(dict.fromkeys(right for _, right in named))
        doubled = [column for column in ("bid", "ask", "osi") if self._is_doubled(shared.get(column, []))]
        if not rights and not (doubled and ("strike" in shared or "osi" in doubled)):
            return [("", shared)]
        if doubled and len(rights) < 2:
            rights = ["", ""] if "osi" in doubled or len(shared.get("right", ())) == 2 else self._order(warn)
        for column in ("bid", "ask") if len(rights) == 2 else ():
            if len(shared.get(column, ())) == 1:  # nothing says whose it is
                del shared[column]
        return [
            (
                right,
                {column: [places[side]] if len(places) == 2 else places for column, places in shared.items()}
                | {column: places for (column, its), places in columns.items() if its == right != ""},
            )
            for side, right in enumerate(rights)
        ]

    def _is_doubled(self, places: list[int]) -> bool:
        names = {_fold(self._table.header[place]) for place in places}
        return len(places) == 2 and (len(names) == 1 or self._are_calls_and_puts(places))

    def _order(self, warn: Callable[[str], object]) -> list[str]:
        """Of two like runs of columns: as the header or the line above it names them, or else as is usual."""
        table = self._table
        for line in reversed(table.lines[max(table.start - 2, 0) : table.start]):
            words = [word[0] for word in re.findall(r"\b(CALL|PUT)S?\b", line.upper())]
            if len(rights := list(dict.fromkeys(words))) == 2:
                return rights
        warn("the header does not say which side is which: the left is read as calls, and the right as puts")
        return ["C", "P"]

    def _settle(self, columns: dict[str, list[int]]) -> Places:
        """Two columns may say the same thing, if they agree."""
        header = self._table.header
        for column, (first, *others) in columns.items():
            for other in others:
                if not self._rows or any(cells[first] != cells[other] for _, cells in self._rows):
                    cause = (
                        f"columns {header[first]!r} and {header[other]!r} both give the {column}: remove one"
                    )
                    raise FileError(self._table.path, cause, self._table.start)
        return {column: places[0] for column, places in columns.items()}

    def _check(self, right: str, places: Places, root_known: bool) -> None:
        missing = [term for term in TERMS if term not in places and not (right and term == "right")]
        if "osi" in places or not (missing or (not root_known and places.keys().isdisjoint(IDENTITY))):
            return
        if (
            missing
            and "root" in places
            and _MEANINGS[_fold(self._table.header[places["root"]])][0] == "symbol"
        ):
            places["osi"] = places.pop("root")  # it has to hold symbols then, and each row will say why not
            return
        unknown = (name for name in self.unused() if _fold(name) not in _MEANINGS)
        guesses = ((name, did_you_mean(name, ["osi", "symbol", *missing])) for name in unknown)
        hints = "".join(f" {name!r} is not known.{guess}" for name, guess in guesses if guess)
        cause = "no column gives the root. Add a Root column, or name the one root with --roots"
        if missing:
            cause = (
                f"no column gives the {' or '.join(missing)}.{hints} "
                "The header needs an OSI Symbol column, or Root, Expiry, Right and Strike."
            )
        raise FileError(self._table.path, cause, self._table.start)
