"""An order's instructions, from FIX fields to the market's words."""

import datetime
import re
from typing import cast, get_args

from exchange.commands import NewOrder
from exchange.terms import BUY, SECOND, Capacity, Prevention, TimeInForce
from gateways.dates import NEW_YORK, calendar_date
from gateways.fix.refusal import Refusal, refused
from gateways.fix.settings import FixLogin
from gateways.ports import routing as codes
from gateways.ports.settings import prevention_of
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing
from protocol.fix.values import price_text, timestamp_ns

SIDES = codes.SIDES
TIME_IN_FORCE_CODES = {name: code for code, name in codes.TIMES_IN_FORCE.items()}
STOPS = ("3", "4")

_PREVENTION = re.compile(r"[NOBSDd](?:[FM][0-9A-Za-z]?)?")
_POST_ONLY = "6"  # the standard's "participate, don't initiate"
_MAX_GROUP_ID = 65_535

# The standard's ways to say a capacity, the most telling first.
_STANDARD_CAPACITIES: tuple[tuple[int, dict[object, Capacity]], ...] = (
    (tags.ORDER_RESTRICTIONS, {"5": "M", "4": "N"}),
    (tags.CUSTOMER_OR_FIRM, {0: "C", 1: "F"}),
    (tags.CUST_ORDER_CAPACITY, {"1": "F", "2": "F", "3": "B", "4": "C"}),
    (tags.ORDER_CAPACITY, {"A": "C", "I": "C", "G": "F", "P": "F", "R": "F", "W": "B"}),
    (tags.CAPACITY, {"A": "C", "I": "C", "P": "F", "R": "F", "S": "M", "W": "B"}),
)


def ticket(login: FixLogin, message: Message, *, multileg: bool) -> NewOrder:
    """An order with the message's instructions, but as yet no id, instrument, side, size or price."""
    get = message.get
    tif = _time_in_force(message)
    routing, auction = _routing(message, multileg)
    instructions = get(tags.EXEC_INST, "").split()
    if _POST_ONLY in instructions:
        routing = "P"
    attribution = get(tags.ATTRIBUTED_QUOTE, "N")
    return NewOrder(
        port=login.comp_id,
        cl_ord_id="",
        efid=get(tags.ON_BEHALF_OF_COMP_ID, login.efids[0]),
        symbol="",
        side=BUY,
        qty=0,
        price=None,
        capacity=_capacity(login, message),
        tif=tif,
        account=get(tags.ACCOUNT, ""),
        aon="G" in instructions,
        post_only=routing == "P",
        iso="f" in instructions,
        away=codes.away_of(routing, get(tags.DISPLAY_INDICATOR, ""), login.display_indicator),
        max_floor=not_negative(message, tags.MAX_FLOOR),
        min_qty=not_negative(message, tags.MIN_QTY),
        expire_at=_expiry(login, message, tif),
        prevention=_prevention(message),
        attributed=attribution in "YZ",
        group_id=group_id_of(message),
        coa=multileg and codes.wants_coa(routing, auction, tif),
        legging=routing != "D",
        drill_through=_drill_through(message),
        display_range=not_negative(message, tags.DISPLAY_RANGE),
        step_up=None if multileg else codes.step_up_of(routing + auction, get(tags.ROUT_STRATEGY, "")),
        reroute=codes.REROUTES.get(routing, ""),
        preferred=get(tags.TARGET_PARTY_ID, ""),
        routing_firm=get(tags.ROUTING_FIRM_ID, ""),
        sessions=codes.SESSIONS.get(get(tags.SESSION_ELIGIBILITY, ""), "regular"),
        client_id=get(tags.CLIENT_ID, "") if attribution in "CZ" else "",
    )


def side_of(message: Message) -> int:
    if tags.SIDE not in message:
        raise missing(tags.SIDE)
    if message[tags.SIDE] not in SIDES:
        raise refused(tags.SIDE, message[tags.SIDE], "expected 1 or 2; a short sale goes in LegSide (624)")
    return SIDES[message[tags.SIDE]]


def prices(message: Message, kind: str) -> tuple[int | None, int | None]:
    """For this OrdType: the limit, which a market order lacks, and any stop price."""
    if kind not in ("1", "2", *STOPS):
        raise refused(tags.ORD_TYPE, kind, "expected 1 market, 2 limit, 3 stop or 4 stop limit")
    if kind in ("2", "4") and tags.PRICE not in message:
        raise missing(tags.PRICE, "on a limit order")
    stop = message.get(tags.STOP_PX)
    if stop and kind not in STOPS:
        raise refused(tags.STOP_PX, price_text(stop), "only OrdType (40) 3 and 4 have one")
    return message[tags.PRICE] if kind in ("2", "4") else None, stop if kind in STOPS else None


def check_instructions(message: Message, allowed: str) -> None:
    for instruction in message.get(tags.EXEC_INST, "").split():
        if len(instruction) > 1 or instruction not in allowed:
            raise refused(tags.EXEC_INST, instruction, f"this message takes {' or '.join(allowed)}")


def check_security_type(message: Message, expected: str) -> None:
    if message.get(tags.SECURITY_TYPE, expected) != expected:
        raise refused(tags.SECURITY_TYPE, message[tags.SECURITY_TYPE], f"this message takes {expected}")


def check_position_effect(effect: str, tag: int, capacity: Capacity) -> None:
    if effect not in ("O", "C") and not (capacity in ("M", "N") and effect in ("", "N")):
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


def _capacity(login: FixLogin, message: Message) -> Capacity:
    """Cboe's letters come first, in either tag. FIX 4.4 has no tag 47, so there the standard's count too."""
    for tag in (tags.CAPACITY, tags.ORDER_CAPACITY):
        if message.get(tag) in get_args(Capacity):
            return cast(Capacity, message[tag])
    standard = login.dialect == "standard"
    if standard or message.get(tags.BEGIN_STRING) == "FIX.4.4":
        for tag, capacities in _STANDARD_CAPACITIES:
            value = message.get(tag)
            for word in value.split() if isinstance(value, str) else [value]:
                if word in capacities:
                    return capacities[word]
    for tag in (tags.CAPACITY, tags.ORDER_CAPACITY):
        if tag in message and (standard or login.capacity):
            raise refused(tag, message[tag], "it names no capacity that an option order can have")
    if not (login.capacity or standard):
        raise missing(tags.CAPACITY, f"with one of {', '.join(get_args(Capacity))}")
    return login.capacity or "C"


def _time_in_force(message: Message) -> TimeInForce:
    code = message.get(tags.TIME_IN_FORCE, "0")
    if code not in codes.TIMES_IN_FORCE:
        raise refused(tags.TIME_IN_FORCE, code, f"expected one of {', '.join(codes.TIMES_IN_FORCE)}")
    return codes.TIMES_IN_FORCE[code]


def _expiry(login: FixLogin, message: Message, tif: TimeInForce) -> int:
    """An ExpireDate lasts until midnight in New York."""
    tag = tags.EXPIRE_TIME if tags.EXPIRE_TIME in message else tags.EXPIRE_DATE
    if tif != "gtd":
        passed_over = tag == tags.EXPIRE_TIME and login.dialect == "cboe"  # as at Cboe, with a finding
        if tag in message and tif not in ("ioc", "fok") and not passed_over:
            raise refused(tag, message[tag], "only TimeInForce (59) 6 has one")
        return 0
    if tag not in message:
        raise missing(tags.EXPIRE_TIME, "on an order that is good till a date")
    if tag == tags.EXPIRE_TIME:
        return min(timestamp_ns(message[tag]), codes.LAST_TIME)
    try:
        end = datetime.datetime.combine(calendar_date(int(message[tag])), datetime.time.max, NEW_YORK)
    except ValueError:
        raise refused(tag, message[tag], "there is no such day") from None
    return min(int(end.timestamp()) * SECOND, codes.LAST_TIME)


def _routing(message: Message, multileg: bool) -> tuple[str, str]:
    """RoutingInst's two characters: where the order may trade, and whether it may start an auction."""
    places = "BPD" if multileg else "RBPSX"
    text = message.get(tags.ROUTING_INST, places[0])
    if text[0] not in places or text[1:] not in ("", "S", "L"):
        raise refused(tags.ROUTING_INST, text, f"expected one of {', '.join(places)}, then S, L or nothing")
    if multileg and text == "PS":
        raise refused(tags.ROUTING_INST, text, "a Post Only order cannot start a COA")
    return text[0], text[1:]


def _drill_through(message: Message) -> int | None:
    amount: int | None = message.get(tags.DRILL_THRU_PROTECTION)
    if amount and amount < 0:
        raise refused(tags.DRILL_THRU_PROTECTION, price_text(amount), "expected 0 or more")
    return amount


def _prevention(message: Message) -> Prevention | None:
    text = message.get(tags.PREVENT_MATCH, "")
    if text and _PREVENTION.fullmatch(text) is None:
        raise refused(tags.PREVENT_MATCH, text, "expected N, O, B, S, D or d, then F or M, then any group")
    return prevention_of(text)
