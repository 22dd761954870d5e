"""Standard orders and crosses, reshaped so that the translator of Cboe's dialect can read them."""

import re

from exchange.listing import Listing
from exchange.terms import CrossKind
from gateways.fix import terms
from gateways.fix.instruments import Package, strategy_named
from gateways.fix.orders import Orders
from gateways.fix.refusal import refused
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.messages import CAPACITIES

_ID = re.compile(r"[ -~]{1,64}")
_SIDES = {"B": "1", "C": "2"}  # "as defined" and "opposite"
_AUCTIONED_CROSS_TYPES = (1, 2, 4)


def checked_id(tag: int, text: str) -> str:
    if _ID.fullmatch(text) is None:
        raise refused(tag, text, "expected up to 64 printable ASCII characters")
    return text


class StandardOrders(Orders):
    # Not held (1) and held (5) mean nothing to a book. 6 is Post Only.
    instructions = {"D": "G156", "AB": "G156", "s": "G15", "As": "G15"}  # noqa: RUF012
    checked_id = checked_order_id = staticmethod(checked_id)

    def package_side(self, message: Message, package: Package) -> int:
        """The legs define a strategy, and Side buys or sells it."""
        return terms.side_of({tags.SIDE: "1"} | message)

    def defaults(self, message: Message) -> Message:
        return {tags.OPEN_CLOSE: "O"} | super().defaults(message)


def reshaped(message: Message, listing: Listing) -> Message:
    """An order, cross, cancel or replace, with the type and the fields that Cboe's dialect would give it."""
    kind = message[tags.MSG_TYPE]
    if message.get(tags.SIDE) in _SIDES:
        message[tags.SIDE] = _SIDES[message[tags.SIDE]]
    if kind in ("D", "s"):
        message.setdefault(tags.SYMBOL, message.get(tags.SECURITY_ID, "[N/A]"))
    on_strategy = bool(message.get(tags.NO_LEGS)) or strategy_named(message, listing) is not None
    if kind == "AC":
        message[tags.MSG_TYPE] = "G"
    elif kind in ("D", "s") and on_strategy:
        message[tags.MSG_TYPE] = "AB" if kind == "D" else "As"
    if on_strategy and message.get(tags.SECURITY_TYPE) == "OPT":  # FIX 4.2 has no MLEG
        del message[tags.SECURITY_TYPE]
    if kind == "s":
        _allocate(message)
    return message


def _allocate(cross: Message) -> None:
    """Each side is one party. Unless one is prioritised, the first is the agency."""
    sides: list[Message] = cross[tags.NO_SIDES]
    for side in sides:
        side[tags.SIDE] = _SIDES.get(side[tags.SIDE], side[tags.SIDE])
    agency = str(cross.get(tags.CROSS_PRIORITIZATION) or (sides[0][tags.SIDE] if sides else "1"))
    cross[tags.SIDE] = agency
    for side in sides:
        qty = side.pop(tags.ORDER_QTY, cross.get(tags.ORDER_QTY, 0))
        side[tags.NO_ALLOCS] = [{tags.ALLOC_QTY: qty}]
        if side[tags.SIDE] == agency:
            cross.setdefault(tags.ORDER_QTY, qty)
        elif side.keys().isdisjoint(CAPACITIES):  # the firm itself, or a dealer that it has solicited
            side[tags.ORDER_CAPACITY] = "W" if "G" in cross.get(tags.EXEC_INST, "") else "P"
    cross.setdefault(tags.ORDER_QTY, 0)


def cross_kind(cross: Message) -> CrossKind:
    """A SAM is the auction that is all or none."""
    if cross[tags.CROSS_TYPE] not in _AUCTIONED_CROSS_TYPES:
        raise refused(tags.CROSS_TYPE, cross[tags.CROSS_TYPE], "expected 1, 2 or 4: no part of a cross rests")
    return "sam" if "G" in cross.get(tags.EXEC_INST, "").split() else "aim"
