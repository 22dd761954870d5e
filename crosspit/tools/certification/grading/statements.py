"""What a client should state, and how its statement compares."""

import re
from typing import Any

from msgspec import structs

from crosspit.files.conversion import fold
from crosspit.tools.certification.exchange_side.instruments import Instruments
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.instructions.wording import money
from crosspit.tools.certification.reports.results import FailedError, Row, plain
from crosspit.tools.certification.testfiles import steps as s
from crosspit.tools.certification.testfiles.values import Price
from exchange.prices import format_price, to_price
from gateways.identifiers import id_number, id_text

_NONE = "none"
_NOT_VALUES = frozenset({"only", "say", "rule", "id", "on", "tolerated"})
_PRICES = frozenset({"price", "average_price", "bid", "ask"})
_EITHER = " or "
# The usual words of blotters, and FIX's OrdStatus.
_WORDS = {
    "open": "new, working, live, active, accepted, acknowledged, acked, booked, resting, partial, "
    "partially filled, partly filled, part filled, partial fill, replaced, modified, amended, restated, "
    "trading, 0, 1, 5",
    "filled": "fully filled, fill, executed, traded, complete, completed, 2",
    "cancelled": "canceled, cancel, cxl, cxld, expired, killed, done for day, 3, 4, C",
    "rejected": "reject, refused, 8",
    "pending": "pending new, sent, unacknowledged, A",
    "halted": "halt, suspended",
    "preopen": "queuing",
    "closed": "close",
}
_STATUSES = {fold(word): status for status, words in _WORDS.items() for word in (status, *words.split(", "))}
_SYNONYMS = {"c-aim": "aim", "c-sam": "sam", "true": "yes", "y": "yes", "false": "no", "n": "no"}


def expected(step: s.AnyState, instruments: Instruments, market: Market) -> dict[str, str]:
    """By the name under which each value is stated."""
    values = {
        name: _spelled(value)
        for name, value in structs.asdict(step).items()
        if name not in _NOT_VALUES and (value not in (None, ()) or isinstance(step, s.StateTop))
    }
    if isinstance(step, s.StateSymbol):
        return {"symbol": instruments[step.on].symbol if step.listed else _NONE}
    if isinstance(step, s.StateSession):
        return {"logged_on": "yes" if step.logged_on else "no"}
    if isinstance(step, s.StateTop | s.StateAuction) and instruments[step.on].factor < 0:
        raise FailedError(f"The feeds show the mirror image of {step.on}; write the strategy that way round.")
    if isinstance(step, s.StateAuction):
        ids = [known.auction_id for known in market.orders.values() if known.on == step.on]
        return {"auction_id": id_text(max(ids, default=0)), **values}
    return values


def compare(wanted: dict[str, str], statement: dict[str, Any]) -> list[Row]:
    stated = {name: _read(name, statement[name]) if name in statement else "not stated" for name in wanted}
    return [
        Row(name, value, plain(stated[name]), stated[name] not in value.split(_EITHER))
        for name, value in wanted.items()
    ]


def unreadable(statement: dict[str, Any], wanted: dict[str, str]) -> str:
    """What a person should be told about a value that is a slip of the keys, and no wrong answer."""
    for name, right in wanted.items():
        stated = _read(name, statement.get(name))
        if name == "status" and stated not in _WORDS:
            return plain(f"{stated!r} is not a status that is known here.")
        numeric = _is_number(right) and name not in ("auction_id", "symbol")
        if numeric and not _is_number(stated) and not (stated == _NONE and name in ("bid", "ask")):
            return plain(f"{name} must be a number, not {stated!r}.")
    return ""


def _is_number(text: str) -> bool:
    return text.lstrip("-").replace(".", "", 1).isdecimal()


def _spelled(value: object) -> str:
    if isinstance(value, tuple):
        return _EITHER.join(value)
    return _NONE if value is None else money(value) if isinstance(value, Price) else str(value)


def _read(name: str, value: object) -> str:
    """A stated value in the spelling of the expected ones: 1.5 is 1.50, and an id needs no padding."""
    text = _NONE if value is None else str(value).strip()
    try:
        if name == "symbol":
            return text or _NONE
        if name == "status":
            return (_STATUSES.get(fold(text)) if isinstance(value, str) else None) or text.lower() or _NONE
        if name == "auction_id":
            return id_text(value if type(value) is int and 0 <= value < 36**12 else id_number(text))
        if name in _PRICES:
            return format_price(to_price(round(Price(text), 4)))
        return str(int(re.sub(r",(?=\d{3}\b)|\.0*$", "", text)))
    except ValueError, ArithmeticError:
        return _SYNONYMS.get(text.lower(), text.lower()) or _NONE
