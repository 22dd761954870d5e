"""What a client should state, and how its statement compares."""

from typing import Any

from msgspec import structs

from crosspit.tools.certification.exchange_side.instruments import Instruments
from crosspit.tools.certification.exchange_side.market import Market
from crosspit.tools.certification.instructions.wording import money
from crosspit.tools.certification.reports.results import FailedError, Row, plain
from crosspit.tools.certification.testfiles import steps as s
from exchange.prices import format_price, to_price
from gateways.identifiers import id_number, id_text

_NONE = "none"
_NOT_VALUES = frozenset({"only", "say", "rule", "id", "on"})
_PRICES = frozenset({"price", "average_price", "bid", "ask"})
_SYNONYMS = {"canceled": "cancelled", "c-aim": "aim", "c-sam": "sam"}


def expected(step: s.AnyState, instruments: Instruments, market: Market) -> dict[str, str]:
    """By the name under which each value is stated."""
    values = {
        name: _NONE if value is None else money(value) if isinstance(value, s.Price) else str(value)
        for name, value in structs.asdict(step).items()
        if name not in _NOT_VALUES and (value is not None or isinstance(step, s.StateTop))
    }
    if isinstance(step, s.StateSymbol):
        return {"symbol": instruments[step.on].symbol}
    if isinstance(step, s.StateTop | s.StateAuction) and instruments[step.on].factor < 0:
        raise FailedError(f"The feeds show the mirror image of {step.on}; write the strategy that way round.")
    if isinstance(step, s.StateAuction):
        ids = [known.auction_id for known in market.orders.values() if known.on == step.on]
        return {"auction_id": id_text(max(ids, default=0)), **values}
    return values


def compare(wanted: dict[str, str], statement: dict[str, Any]) -> list[Row]:
    stated = {name: _read(name, statement[name]) if name in statement else "not stated" for name in wanted}
    return [Row(name, value, plain(stated[name]), stated[name] != value) for name, value in wanted.items()]


def _read(name: str, value: object) -> str:
    """A stated value in the spelling of the expected ones: 1.5 is 1.50, and an id needs no padding."""
    text = _NONE if value is None else str(value).strip()
    try:
        if name == "symbol":
            return text
        if name == "auction_id":
            return id_text(value if type(value) is int and 0 <= value < 36**12 else id_number(text))
        if name in _PRICES:
            return format_price(to_price(round(s.Price(text), 4)))
        return str(int(value) if isinstance(value, float) and value.is_integer() else int(text))
    except (ValueError, ArithmeticError):
        return _SYNONYMS.get(text.lower(), text.lower()) or _NONE
