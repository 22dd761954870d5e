"""What a report repeats of the message that it answers, which the engine keeps as the command's `echo`."""

from exchange.commands import NewOrder
from exchange.terms import BUY
from gateways.boe.terms import TIMES_IN_FORCE
from protocol.boe.shapes import Values, shape_of

TIME_IN_FORCE_CODES = {tif: code.encode() for code, tif in TIMES_IN_FORCE.items()}


def echoed(echo: bytes) -> Values:
    """Its fields as on the wire. For a cross party, those of the cross and of that party."""
    if not echo:  # the operator entered it in the login's name
        return {}
    values, entries = shape_of(echo).read(echo)
    return values | entries[0] if entries else values


def wire(text: str) -> bytes:
    return text.encode("latin-1", "replace")


def side_code(side: int) -> bytes:
    return b"1" if side == BUY else b"2"


def order_fields(order: NewOrder) -> Values:
    """The echo, with defaults spelled out and what a modify may have changed brought up to date."""
    values = echoed(order.echo) or {
        "Symbol": wire(order.symbol),
        "Side": side_code(order.side),
        "Capacity": wire(order.capacity),
    }
    values["ClearingFirm"] = wire(order.efid)
    values["OrderQty"] = order.qty
    values["Price"] = order.price or 0
    values["OrdType"] = b"1" if order.price is None else b"2"
    values["MaxFloor"] = order.max_floor
    values["TimeInForce"] = TIME_IN_FORCE_CODES[order.tif]
    return values
