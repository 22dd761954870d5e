"""What a report repeats of the message that it answers, which the engine keeps as the command's `echo`."""

from exchange.commands import NewOrder
from exchange.terms import BUY
from gateways.ports.routing import TIMES_IN_FORCE
from protocol.boe.shapes import Values, shape_of

TIME_IN_FORCE_CODES = {tif: code.encode() for code, tif in TIMES_IN_FORCE.items()}


def echoed(echo: bytes) -> Values:
    """Its fields as on the wire. For a cross party, those of the cross and of that party."""
    if not echo:  # a quote, or the operator entered it in the login's name
        return {}
    values, entries = shape_of(echo).read(echo)
    return values | entries[0] if entries else values


def wire(text: str) -> bytes:
    return text.encode("latin-1", "replace")


def side_code(side: int) -> bytes:
    return b"1" if side == BUY else b"2"


def as_listed(order: NewOrder, number: int) -> int:
    """A side or price of the ticket's legs as one of its Symbol, which may be their mirror image."""
    return -number if order.inverted else number


def order_fields(order: NewOrder) -> Values:
    """The echo, with defaults spelled out and what a modify may have changed brought up to date."""
    values = echoed(order.echo) or {
        "Symbol": wire(order.symbol),
        "Side": side_code(as_listed(order, order.side)),
        "Capacity": wire(order.capacity),
        "OpenClose": wire(order.open_close[:1]),
    }
    values["ClearingFirm"] = wire(order.efid)
    values["Account"] = wire(order.account)
    values["OrderQty"] = order.qty
    values["Price"] = as_listed(order, order.price or 0)
    values["OrdType"] = (b"1", b"2", b"3", b"4")[
        2 * (order.stop_price is not None) + (order.price is not None)
    ]
    values["StopPx"] = order.stop_price or 0
    values["MaxFloor"] = order.max_floor
    values["TimeInForce"] = TIME_IN_FORCE_CODES[order.tif]
    if (prevention := order.prevention) and not values.get("PreventMatch", b"").strip(b"\0"):
        mode = "d" if prevention.mode == "decrement_leaves" else prevention.mode[0].upper()
        values["PreventMatch"] = wire(mode + ("F" if prevention.level == "firm" else "M") + prevention.group)
    return values
