"""New Order Cross (s) and New Order Cross Multileg (As) as commands."""

from msgspec.structs import replace

from exchange.commands import NewCross, NewOrder
from exchange.terms import CrossKind
from gateways.fix import terms
from gateways.fix.instruments import Package, find_package, find_series
from gateways.fix.orders import Orders, on_package, short_mark
from gateways.fix.refusal import Refusal, refused
from protocol.fix import checks, tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing
from protocol.fix.parties import agency_side, parties

_KINDS: dict[int, CrossKind] = {1: "aim", 2: "qcc", 3: "sam"}
_MATCH_TO_A_LIMIT = (2, 4)  # this market never adjusts a starting price, so 3 and 4 are as 1 and 2


def new_cross(orders: Orders, message: Message, kind: CrossKind | None = None) -> NewCross:
    """Its kind is that of Cboe's CrossType, unless one is given."""
    everyone = parties(message) or [message]
    _check_shape(message, everyone)
    if message[tags.MSG_TYPE] == "As":
        package = find_package(message, orders.listing)
        agency, *contras = _on_package(orders, message, package, everyone)
    else:
        symbol, named = find_series(message, orders.listing)
        agency, *contras = [_party(orders, party, symbol, named) for party in everyone]
    if tags.NO_LEGS in message or len(message.get(tags.SYMBOL, "")) > checks.LONGEST_SYMBOL:
        orders.judge(tuple(checks.value_breaches(message)))
    if agency.qty != message[tags.ORDER_QTY]:
        expected = f"the agency's must equal OrderQty, {message[tags.ORDER_QTY]}"
        raise refused(tags.ALLOC_QTY, agency.qty, expected)
    marks = message.get(tags.EXEC_INST, "")
    return NewCross(
        cross_id=orders.checked_order_id(tags.CROSS_ID, message[tags.CROSS_ID]),
        kind=kind or _KINDS[message[tags.CROSS_TYPE]],
        price=message[tags.PRICE],
        agency=agency,
        contras=tuple(contras),
        auto_match=bool(message.get(tags.AUTO_MATCH)),
        auto_match_limit=_auto_match_limit(message, bool(agency.legs))
        if tags.AUTO_MATCH in message
        else None,
        last_priority=bool(message.get(tags.LAST_PRIORITY)),
        sweep="route" if "s" in marks else "iso" if "f" in marks else "",
    )


def _check_shape(message: Message, everyone: list[Message]) -> None:
    sides, agency = message[tags.NO_SIDES], agency_side(message)
    if len(sides) != 2 or {sides[0][tags.SIDE], sides[1][tags.SIDE]} != terms.SIDES.keys():
        raise Refusal("NoSides (552) must hold one side with 54=1 and one with 54=2")
    if agency not in terms.SIDES:
        raise refused(tags.SIDE, agency, "expected 1 or 2")
    if len(everyone) < 2 or everyone[0][tags.SIDE] != agency or everyone[1][tags.SIDE] == agency:
        raise Refusal("NoAllocs (78) must be 1 on the agency side, and 1 to 10 on the other")
    if int(agency) != (message.get(tags.CROSS_PRIORITIZATION) or int(agency)):
        raise refused(tags.SIDE, agency, "CrossPrioritization (550) names the other side as the agency's")
    if message.get(tags.ORD_TYPE, "2") != "2":
        raise refused(tags.ORD_TYPE, message[tags.ORD_TYPE], "a cross takes 2")
    if message.get(tags.TIME_IN_FORCE) in ("2", "7"):
        raise refused(tags.TIME_IN_FORCE, message[tags.TIME_IN_FORCE], "a cross takes effect when it arrives")


def _party(orders: Orders, party: Message, symbol: str, named: bytes) -> NewOrder:
    template, written = orders.template(party)
    # A give-up must not hide an OnBehalfOfCompID that the market would refuse.
    efid = template.efid
    return replace(
        template,
        cl_ord_id=orders.checked_id(tags.CL_ORD_ID, party[tags.CL_ORD_ID]),
        efid=party.get(tags.GIVE_UP_FIRM_ID, efid) if efid in orders.login.efids else efid,
        symbol=symbol,
        side=terms.SIDES[party[tags.SIDE]],
        qty=party[tags.ALLOC_QTY],
        price=party[tags.PRICE],
        tif="day",
        echo=written + named,
        aon=False,
        iso=False,
        coa=False,
    )


def _on_package(
    orders: Orders, message: Message, package: Package, everyone: list[Message]
) -> list[NewOrder]:
    if not package.legs and tags.SIDE not in message and tags.CROSS_PRIORITIZATION not in message:
        raise missing(tags.SIDE, "before the sides, to name the agency's in the short form")
    side = orders.package_side(everyone[0], package)
    shares = side * sum(leg.ratio for leg in package.listed_legs if leg.stock)
    # LegSide is the agency's. A top-level mark that follows the sides reads as their last allocation's.
    last = message[tags.NO_SIDES][-1][tags.NO_ALLOCS][-1]
    own = short_mark(everyone[0]) or short_mark(last) if shares <= 0 else ""
    if shares > 0 and short_mark({tags.NO_LEGS: message.get(tags.NO_LEGS, ())}):
        raise Refusal("LegSide (624) marks a short sale, but the agency buys the stock")
    marks = [
        own,
        *(party.get(tags.EQUITY_LEG_SHORT_SELL, "") if shares > 0 else "" for party in everyone[1:]),
    ]
    tickets = [_party(orders, party, "", b"") for party in everyone]
    return [
        on_package(order, order.echo, party, package, orders.leg_effects(party, package), mark)
        for order, party, mark in zip(tickets, everyone, marks, strict=True)
    ]


def _auto_match_limit(message: Message, long_form: bool) -> int | None:
    if message[tags.AUTO_MATCH] not in _MATCH_TO_A_LIMIT:
        return None
    if tags.AUTO_MATCH_PRICE not in message:
        raise missing(tags.AUTO_MATCH_PRICE, f"with AutoMatch {message[tags.AUTO_MATCH]}")
    limit: int = message[tags.AUTO_MATCH_PRICE]
    return -limit if long_form else limit  # the long form gives it as what the contra pays
