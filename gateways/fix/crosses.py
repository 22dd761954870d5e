"""New Order Cross (s) and New Order Cross Multileg (As) as commands."""

from typing import Literal

from msgspec.structs import replace

from exchange.commands import NewCross, NewOrder
from exchange.listing import Listing
from exchange.terms import BUY, CrossKind
from gateways.fix import terms
from gateways.fix.instruments import find_package, find_series
from gateways.fix.orders import leg_effects, on_package, order_echo
from gateways.fix.refusal import Refusal, checked_id, checked_order_id, refused
from gateways.fix.settings import FixLogin
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing

_KINDS: dict[int, CrossKind] = {1: "aim", 2: "qcc", 3: "sam"}
_AGENCY_ONLY = (tags.ATTRIBUTED_QUOTE, tags.TARGET_PARTY_ID, tags.PREVENT_MATCH)
_MATCH_TO_A_LIMIT = 2


def agency_side(message: Message) -> str:
    return str(message.get(tags.SIDE) or message.get(tags.CROSS_PRIORITIZATION, 1))


def parties(message: Message) -> list[Message]:
    """Each allocation, the agency's first, merged with its side and the cross to read like an order."""
    sides: list[Message] = message[tags.NO_SIDES]
    merged: list[Message] = []
    for side in sorted(sides, key=lambda side: side[tags.SIDE] != agency_side(message)):
        for allocation in side[tags.NO_ALLOCS]:
            party = message | side | allocation
            if merged:
                party = {tag: value for tag, value in party.items() if tag not in _AGENCY_ONLY}
            elif message[tags.MSG_TYPE] == "As":
                # These belong at the top level, but when they follow the group they read as its last side's.
                party = {tag: sides[-1][tag] for tag in _AGENCY_ONLY if tag in sides[-1]} | party
            merged.append(party)
    return merged


def new_cross(port: str, login: FixLogin, message: Message, listing: Listing) -> NewCross:
    multileg = message[tags.MSG_TYPE] == "As"
    _check_shape(message, multileg)
    agency, *contras = [_party(port, login, party, listing, multileg) for party in parties(message)]
    contras = [replace(contra, short_sale=False) for contra in contras]  # LegSide is the agency's
    if agency.legs:  # the long form is a buy of the legs as written, whichever side marks the agency
        agency, contras = replace(agency, side=BUY), [replace(contra, side=-BUY) for contra in contras]
    elif tags.SIDE not in message and tags.CROSS_PRIORITIZATION not in message:
        raise missing(tags.SIDE, "before the sides, to name the agency's in the short form")
    if agency.qty != message[tags.ORDER_QTY]:
        raise refused(
            tags.ALLOC_QTY, agency.qty, f"the agency's must equal OrderQty, {message[tags.ORDER_QTY]}"
        )
    return NewCross(
        cross_id=checked_order_id(tags.CROSS_ID, message[tags.CROSS_ID]),
        kind=_KINDS[message[tags.CROSS_TYPE]],
        price=message[tags.PRICE],
        agency=agency,
        contras=tuple(contras),
        auto_match=bool(message.get(tags.AUTO_MATCH)),
        auto_match_limit=_auto_match_limit(message, long_form=bool(agency.legs)),
        last_priority=bool(message.get(tags.LAST_PRIORITY)),
        sweep=_sweep(message),
    )


def _check_shape(message: Message, multileg: bool) -> None:
    sides = {side[tags.SIDE]: side[tags.NO_ALLOCS] for side in message[tags.NO_SIDES]}
    if sides.keys() != terms.SIDES.keys():
        raise Refusal("NoSides (552) must hold one side with 54=1 and one with 54=2")
    if agency_side(message) not in sides:
        raise refused(tags.SIDE, agency_side(message), "expected 1 or 2")
    if not all(sides.values()) or len(sides[agency_side(message)]) != 1:
        raise Refusal("NoAllocs (78) must be 1 on the agency side, and 1 to 10 on the other")
    if message.get(tags.ORD_TYPE, "2") != "2":
        raise refused(tags.ORD_TYPE, message[tags.ORD_TYPE], "a cross takes 2")
    terms.check_security_type(message, "MLEG" if multileg else "OPT")
    terms.check_instructions(message, "fs")


def _party(port: str, login: FixLogin, party: Message, listing: Listing, multileg: bool) -> NewOrder:
    order = terms.ticket(port, login.efids[0], party, multileg=multileg)
    if multileg:
        package = find_package(party, listing)
        order = on_package(order, party, package, leg_effects(party, package), party[tags.SIDE])
    else:
        symbol, written = find_series(party, listing)
        effect = party.get(tags.OPEN_CLOSE, "")
        terms.check_position_effect(effect, tags.OPEN_CLOSE, order.capacity)
        written = order_echo(party, party[tags.SIDE], "OPT") + written
        order = replace(order, symbol=symbol, open_close=effect, echo=written)
    # A give-up must not hide an OnBehalfOfCompID that the market would refuse.
    efid = party.get(tags.GIVE_UP_FIRM_ID, order.efid) if order.efid in login.efids else order.efid
    return replace(
        order,
        cl_ord_id=checked_id(tags.CL_ORD_ID, party[tags.CL_ORD_ID]),
        efid=efid,
        side=terms.side_of(party),
        qty=party[tags.ALLOC_QTY],
        price=party[tags.PRICE],
        tif="day",
        iso=False,
        coa=False,
    )


def _auto_match_limit(message: Message, long_form: bool) -> int | None:
    if message.get(tags.AUTO_MATCH) != _MATCH_TO_A_LIMIT:
        return None
    if tags.AUTO_MATCH_PRICE not in message:
        raise missing(tags.AUTO_MATCH_PRICE, "with AutoMatch 2")
    limit: int = message[tags.AUTO_MATCH_PRICE]
    return -limit if long_form else limit  # the long form gives it as what the contra pays


def _sweep(message: Message) -> Literal["", "iso", "route"]:
    instructions = message.get(tags.EXEC_INST, "").split()
    return "route" if "s" in instructions else "iso" if "f" in instructions else ""
