"""New Order Cross and New Order Cross Multileg as commands."""

from typing import Any

from msgspec.structs import replace

from exchange.commands import NewCross, NewOrder
from exchange.listing import Listing
from exchange.terms import CrossKind
from gateways.boe import terms
from gateways.boe.orders import on_series, on_strategy
from gateways.ports.settings import Login
from protocol.boe.codec import as_text
from protocol.boe.layouts import NEW_ORDER_CROSS_MULTILEG
from protocol.boe.shapes import Shape, Values, shape_of

_KINDS: dict[str, CrossKind] = {"1": "aim", "2": "qcc", "3": "sam"}
_SWEEPS: dict[str, Any] = {"": "", "f": "iso", "s": "route"}
_AGENCY_ONLY = ("AttributedQuote", "TargetPartyID", "PreventMatch", "DrillThruProtection")


def new_cross(port: str, login: Login, message: Values, frame: bytes, listing: Listing) -> NewCross:
    """AutoMatch 3 and 4 are 1 and 2, as this market never adjusts a starting price."""
    shape = shape_of(frame)
    shared, (first, *others) = shape.read(frame)
    agency = _party(port, login, login.efids[0], shape, shared, first, listing)
    shared = {name: value for name, value in shared.items() if name not in _AGENCY_ONLY}
    auto_match = message.get("AutoMatch") or "0"
    return NewCross(
        cross_id=message["CrossID"],
        kind=_KINDS[message["CrossType"]],
        price=message["Price"],
        agency=agency,
        contras=tuple(_party(port, login, agency.efid, shape, shared, other, listing) for other in others),
        auto_match=auto_match != "0",
        auto_match_limit=message["AutoMatchPrice"] if auto_match in "24" else None,
        last_priority=message.get("LastPriority") == "1",
        sweep=_SWEEPS[message.get("ExecInst", "")],
    )


def _party(
    port: str, login: Login, efid: str, shape: Shape, shared: Values, own: Values, listing: Listing
) -> NewOrder:
    """Its echo is the cross with this party alone, so that each reports its own fields."""
    party = as_text(shared | own)
    party |= {"OrderQty": party["AllocQty"], "ClearingFirm": party["GiveUpFirmID"] or efid, "ExecInst": ""}
    multileg = shape.layout is NEW_ORDER_CROSS_MULTILEG
    order = terms.ticket(port, login, party, shape.write(0, 0, shared, [own]), multileg=multileg)
    if not multileg:
        return on_series(order, party, listing)
    effects = party.get("LegPositionEffectsExt", "").rstrip() or party["LegPositionEffects"].rstrip()
    return on_strategy(replace(order, coa=False), party, effects, listing)
