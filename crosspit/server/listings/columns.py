"""The columns of an instrument file, and the names that each goes by."""

import re
from pathlib import Path

from crosspit.files import FileError
from crosspit.files.conversion import did_you_mean

_NAMES = {
    "osi": "osi, osi symbol, occ, occ symbol, option symbol, contract symbol, osi code, osi ticker",
    # Holds either OSI symbols or roots, which only its values can tell.
    "symbol": "symbol, ticker, series, contract, instrument, option",
    "cboe symbol": "cboe symbol, feed symbol, bats symbol, exchange symbol",
    "underlying": "underlying, underlying symbol, underlying ticker, underlier, stock",
    "root": "root, root symbol, osi root, option root, class",
    "expiry": "expiry, expiration, expiry date, expiration date, exp, exp date, maturity, maturity date",
    "right": "right, type, option type, put call, call put, put or call, call or put, cp, pc",
    "strike": "strike, strike price, exercise price",
    "bid": "bid, bid price, bid px, best bid",
    "ask": "ask, ask price, ask px, best ask, offer, offer price, offer px, best offer",
    "bid size": "bid size, bid qty, bid quantity, bid sz",
    "ask size": "ask size, ask qty, ask quantity, ask sz, offer size, offer qty, offer quantity",
    "size": "size, quote size, qty, quantity",
}
TERMS = ("expiry", "right", "strike")


def _fold(name: str) -> str:
    """Without a unit in brackets, punctuation or case: "Strike Price ($)" is "strikeprice"."""
    return re.sub(r"\(.*\)|\[.*\]|usd$|[^a-z0-9]", "", name.lower())


_COLUMNS = {_fold(name): column for column, names in _NAMES.items() for name in names.split(", ")}


def is_header(cells: list[str]) -> bool:
    """Two known names, or one that can identify a series by itself."""
    known = [column for cell in cells if (column := _COLUMNS.get(_fold(cell)))]
    return len(known) >= 2 or known in (["osi"], ["symbol"])


def place_columns(header: list[str], path: Path | str, line: int) -> dict[str, int]:
    """Each known column's position."""
    places: dict[str, int] = {}
    for place, name in enumerate(header):
        column = _COLUMNS.get(_fold(name))
        if column is None:
            continue
        if column in places:
            cause = f"columns {header[places[column]]!r} and {name!r} both give the {column}: remove one"
            raise FileError(path, cause, line)
        places[column] = place
    missing = [term for term in TERMS if term not in places]
    if not missing and not places.keys() & {"root", "symbol", "underlying", "osi"}:
        missing = ["root"]
    if missing and not places.keys() & {"osi", "symbol"}:
        cause = (
            f"no column gives the {' or '.join(missing)}.{guess_columns(header)} "
            "The header needs an OSI Symbol column, or Root, Expiry, Right and Strike."
        )
        raise FileError(path, cause, line)
    return places


def unknown_columns(header: list[str]) -> list[str]:
    return [name for name in header if name and _fold(name) not in _COLUMNS]


def guess_columns(header: list[str]) -> str:
    guesses = ((name, did_you_mean(name, _NAMES)) for name in unknown_columns(header))
    return "".join(f" {name!r} is not known.{guess}" for name, guess in guesses if guess)
