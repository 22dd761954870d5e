"""New Order Cross and New Order Cross Multileg as commands."""

from typing import Any

from msgspec.structs import replace

from exchange.commands import NewCross, NewOrder
from exchange.listing import Listing
from exchange.terms import CrossKind
from gateways.boe import terms
from gateways.boe.orders import on_series, on_strategy
from gateways.boe.terms import RefusalError, chosen, coded, refused
from protocol.boe.codec import as_text
from protocol.boe.layouts import NEW_ORDER_CROSS_MULTILEG
from protocol.boe.shapes import Shape, Values, shape_of

_KINDS: dict[str, CrossKind] = {"1": "aim", "2": "qcc", "3": "sam"}
_SWEEPS: dict[str, Any] = {"": "", "f": "iso", "s": "route"}
_AGENCY_ONLY = ("AttributedQuote", "TargetPartyID", "PreventMatch")
_MOST_PARTIES = 11


def new_cross(port: str, efid: str, message: Values, frame: bytes, listing: Listing) -> NewCross:
    _check_parties(message)
    shape = shape_of(frame)
    shared, (first, *others) = shape.read(frame)
    agency = _party(port, efid, shape, shared, first, listing)
    shared = {name: value for name, value in shared.items() if name not in _AGENCY_ONLY}
    auto_match = coded(message, "AutoMatch", ("0", "1", "2"), "0")
    if auto_match == "2" and "AutoMatchPrice" not in message:
        raise RefusalError("AutoMatch 2 needs an AutoMatchPrice")
    return NewCross(
        cross_id=terms.checked_id(message, "CrossID"),
        kind=chosen(message, "CrossType", _KINDS),
        price=message["Price"],
        agency=agency,
        contras=tuple(_party(port, agency.efid, shape, shared, other, listing) for other in others),
        auto_match=auto_match != "0",
        auto_match_limit=message["AutoMatchPrice"] if auto_match == "2" else None,
        last_priority=coded(message, "LastPriority", ("0", "1"), "0") == "1",
        sweep=chosen(message, "ExecInst", _SWEEPS),
    )


def _check_parties(message: Values) -> None:
    parties = message["Allocations"]
    if not 2 <= len(parties) <= _MOST_PARTIES:
        raise RefusalError(f"GroupCnt is {len(parties)}: expected 2 to {_MOST_PARTIES}")
    side = coded(message, "CrossPrioritization", terms.SIDES)
    if [party["Side"] == side for party in parties] != [True] + [False] * (len(parties) - 1):
        raise RefusalError("only the first Side must equal CrossPrioritization")
    if parties[0]["AllocQty"] != message["OrderQty"]:
        raise refused("AllocQty", parties[0]["AllocQty"], "the agency's must equal OrderQty")


def _party(port: str, efid: str, shape: Shape, shared: Values, own: Values, listing: Listing) -> NewOrder:
    """Its echo is the cross with this party alone, so that each reports its own fields."""
    party = as_text(shared | own)
    party |= {"OrderQty": party["AllocQty"], "ClearingFirm": party["GiveUpFirmID"], "ExecInst": ""}
    multileg = shape.layout is NEW_ORDER_CROSS_MULTILEG
    order = terms.ticket(port, efid, party, shape.write(0, 0, shared, [own]), multileg=multileg)
    if not multileg:
        return on_series(order, party, listing)
    effects = party.get("LegPositionEffectsExt", "").rstrip() or party["LegPositionEffects"].rstrip()
    return on_strategy(replace(order, coa=False), party, effects, listing)
