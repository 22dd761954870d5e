"""An order's instructions, from FIX fields to the market's words."""

import re
from typing import Any, cast, get_args

from exchange.commands import NewOrder
from exchange.terms import BUY, SELL, AwayInstruction, Capacity, Prevention, TimeInForce
from gateways.fix.refusal import Refusal, refused
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing
from protocol.fix.values import timestamp_ns

SIDES = {"1": BUY, "2": SELL}
TIME_IN_FORCE_CODES: dict[TimeInForce, str] = {
    "day": "0",
    "gtc": "1",
    "opening": "2",
    "ioc": "3",
    "fok": "4",
    "gtd": "6",
}
_TIMES_IN_FORCE = {code: name for name, code in TIME_IN_FORCE_CODES.items()}
_PREVENTION = re.compile(r"([NOBSDd])([FM]?)((?<=[FM])[0-9A-Za-z])?")
_PREVENTION_MODES: dict[str, Any] = {
    "N": "newest",
    "O": "oldest",
    "B": "both",
    "S": "smallest",
    "D": "decrement",
    "d": "decrement_leaves",
}
_MAX_GROUP_ID = 65_535
_LAST_TIME = (1 << 63) - 1


def ticket(port: str, efid: str, message: Message, *, multileg: bool) -> NewOrder:
    """An order with the message's instructions, but as yet no id, instrument, side, size or price."""
    get = message.get
    tif = _time_in_force(message)
    routing, auction = _routing(message, multileg)
    instructions = get(tags.EXEC_INST, "").split()
    return NewOrder(
        port=port,
        cl_ord_id="",
        efid=get(tags.ON_BEHALF_OF_COMP_ID, efid),
        symbol="",
        side=BUY,
        qty=0,
        price=None,
        capacity=capacity_of(message),
        tif=tif,
        account=get(tags.ACCOUNT, ""),
        aon="G" in instructions,
        post_only=routing == "P",
        iso="f" in instructions,
        away=_away_instruction(message, routing),
        max_floor=not_negative(message, tags.MAX_FLOOR),
        min_qty=not_negative(message, tags.MIN_QTY),
        expire_at=min(timestamp_ns(message[tags.EXPIRE_TIME]), _LAST_TIME) if tif == "gtd" else 0,
        prevention=_prevention(message),
        attributed=get(tags.ATTRIBUTED_QUOTE) in ("Y", "Z"),
        group_id=group_id_of(message),
        coa=multileg and (auction == "S" or (not auction and routing != "P" and tif not in ("ioc", "fok"))),
        legging=routing != "D",
    )


def side_of(message: Message) -> int:
    if tags.SIDE not in message:
        raise missing(tags.SIDE)
    if message[tags.SIDE] not in SIDES:
        raise refused(tags.SIDE, message[tags.SIDE], "expected 1 or 2; a short sale goes in LegSide (624)")
    return SIDES[message[tags.SIDE]]


def capacity_of(message: Message) -> Capacity:
    """FIX 4.4 moved the capacity to tag 528. Its standard values do not tell a customer from a dealer."""
    capacity = message.get(tags.CAPACITY) or message.get(tags.ORDER_CAPACITY)
    if capacity not in get_args(Capacity):
        raise missing(tags.CAPACITY, f"with one of {', '.join(get_args(Capacity))}")
    return cast(Capacity, capacity)


def limit_price(message: Message) -> int | None:
    """None for a market order."""
    kind = message.get(tags.ORD_TYPE, "2")
    if kind == "1":
        return None
    if kind != "2":
        raise refused(tags.ORD_TYPE, kind, "stop orders are not supported")
    if tags.PRICE not in message:
        raise missing(tags.PRICE, "on a limit order")
    price: int = message[tags.PRICE]
    return price


def check_instructions(message: Message, allowed: str) -> None:
    for instruction in message.get(tags.EXEC_INST, "").split():
        if instruction not in allowed:
            raise refused(tags.EXEC_INST, instruction, f"this message takes {' or '.join(allowed)}")


def check_security_type(message: Message, expected: str) -> None:
    if message.get(tags.SECURITY_TYPE, expected) != expected:
        raise refused(tags.SECURITY_TYPE, message[tags.SECURITY_TYPE], f"this message takes {expected}")


def check_position_effect(effect: str, tag: int, capacity: Capacity) -> None:
    if effect not in ("O", "C") and capacity not in ("M", "N"):
        given = repr(effect) if effect else "missing"
        raise Refusal(f"{tags.label(tag)} is {given}; capacity {capacity} must send O or C")


def not_negative(message: Message, tag: int) -> int:
    value: int = message.get(tag, 0)
    if value < 0:
        raise refused(tag, value, "expected 0 or more")
    return value


def group_id_of(message: Message) -> int:
    group_id: int = message.get(tags.CUSTOM_GROUP_ID, 0)
    if tags.CUSTOM_GROUP_ID in message and not 1 <= group_id <= _MAX_GROUP_ID:
        raise refused(tags.CUSTOM_GROUP_ID, group_id, f"expected 1 to {_MAX_GROUP_ID}")
    return group_id


def _time_in_force(message: Message) -> TimeInForce:
    code = message.get(tags.TIME_IN_FORCE, "0")
    if code not in _TIMES_IN_FORCE:
        raise refused(tags.TIME_IN_FORCE, code, "orders at the close are not supported")
    if code == "6" and tags.EXPIRE_TIME not in message:
        raise missing(tags.EXPIRE_TIME, "on an order that is good till a date")
    return _TIMES_IN_FORCE[code]


def _routing(message: Message, multileg: bool) -> tuple[str, str]:
    """RoutingInst's two characters: where the order may trade, and whether it may start an auction."""
    places = "BPD" if multileg else "RBPSX"
    text = message.get(tags.ROUTING_INST, places[0])
    if text[0] not in places or text[1:] not in ("", "S", "L"):
        raise refused(tags.ROUTING_INST, text, f"expected one of {', '.join(places)}, then S, L or nothing")
    if multileg and text == "PS":
        raise refused(tags.ROUTING_INST, text, "a Post Only order cannot start a COA")
    return text[0], text[1:]


def _away_instruction(message: Message, routing: str) -> AwayInstruction:
    if routing not in "BP":
        return "route"
    return "cancel" if message.get(tags.DISPLAY_INDICATOR) == "R" else "adjust"


def _prevention(message: Message) -> Prevention | None:
    text = message.get(tags.PREVENT_MATCH)
    if text is None:
        return None
    found = _PREVENTION.fullmatch(text)
    if found is None:
        raise refused(tags.PREVENT_MATCH, text, "expected N, O, B, S, D or d, then F or M, then any group")
    return Prevention(_PREVENTION_MODES[found[1]], "firm" if found[2] == "F" else "efid", found[3] or "")
