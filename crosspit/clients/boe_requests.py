"""The typed requests as BOE messages: each function gives a message's name and its fields."""

import time
from collections.abc import Sequence

from crosspit.clients.codes import (
    CROSS_TYPES,
    DISPLAY_INDICATORS,
    SESSIONS,
    SWEEPS,
    TIMES_IN_FORCE,
    leg_effects,
    order_type,
    prevent_match,
    routing_instruction,
)
from crosspit.clients.orders import (
    Contra,
    Cross,
    Instrument,
    ListedStrategy,
    MassCancel,
    Order,
    WantedLeg,
    symbol_of,
)
from exchange.instruments import Series
from gateways.fix.echo import side_code
from protocol.boe.shapes import Values

Request = tuple[str, Values]

_MAKER_ACCOUNT = "MM01"  # Cboe refuses quotes with no ClearingAccount
_SHORT_EFFECTS = 12  # the legs that LegPositionEffects holds


def new_order(order: Order) -> Request:
    if order.aon and order.iso:
        raise ValueError("BOE cannot mark one order both all-or-none and an intermarket sweep")
    fields = {"ClOrdID": order.cl_ord_id, "Side": side_code(order.side), "OrderQty": order.qty}
    fields |= _instrument(order.instrument) | _prices(order) | _agency_terms(order)
    fields |= _given(
        ClearingFirm=order.efid,
        Capacity=order.capacity,
        Account=order.account,
        TimeInForce="" if order.tif == "day" else TIMES_IN_FORCE[order.tif],
        ExpireTime=order.expire_at,
        ExecInst="G" if order.aon else "f" * order.iso,
        RoutingInst=routing_instruction(order),
        MaxFloor=order.max_floor,
        DisplayRange=order.display_range,
        MinQty=order.min_qty,
        AuctionId=order.auction_id,
        CustomGroupID=order.group_id,
        RiskReset=order.risk_reset,
    )
    if not isinstance(order.instrument, ListedStrategy):
        display = DISPLAY_INDICATORS[order.away]
        return "NewOrder", fields | _given(OpenClose=order.open_close, DisplayIndicator=display)
    legs = [{"LegPositionEffect": effect} for effect in leg_effects(order.open_close, order.instrument)]
    return "NewComplexOrder", fields | {"Legs": legs} | _given(EquityLegShortSell="5" * order.short_sale)


def new_cross(cross: Cross) -> Request:
    agency = cross.agency
    if agency.post_only:
        raise ValueError("a BOE cross cannot be marked Post Only")
    parties = [_party(agency, agency.side, agency), *(_party(c, -agency.side, agency) for c in cross.contras)]
    fields = {
        "CrossID": cross.cross_id,
        "CrossType": CROSS_TYPES[cross.kind],
        "CrossPrioritization": side_code(agency.side),
        "Price": agency.price,
        "OrderQty": agency.qty,
        "Allocations": parties,
    }
    fields |= _instrument(agency.instrument) | _agency_terms(agency)
    fields |= _given(ExecInst=SWEEPS[cross.sweep], AutoMatch="1" * cross.auto_match)
    fields |= _given(LastPriority="1" * cross.last_priority)
    if cross.auto_match_limit is not None:
        fields |= {"AutoMatch": "2", "AutoMatchPrice": cross.auto_match_limit}
    name = "NewOrderCrossMultileg" if isinstance(agency.instrument, ListedStrategy) else "NewOrderCross"
    return name, fields


def cancel(orig_cl_ord_id: str) -> Request:
    return "CancelOrder", {"OrigClOrdID": orig_cl_ord_id, "SendTime": time.time_ns()}


def modify(orig_cl_ord_id: str, order: Order) -> Request:
    fields = {"ClOrdID": order.cl_ord_id, "OrigClOrdID": orig_cl_ord_id, "OrderQty": order.qty, "Price": 0}
    return "ModifyOrder", fields | _prices(order)


def mass_cancel(request: MassCancel) -> Request:
    fields = _given(
        MassCancelInst=request.instruction,
        MassCancelID=request.request_id,
        ClearingFirm=request.efid,
        RiskRoot=request.root,
        RoutingFirmID=request.routing_firm,
        SendTime=time.time_ns(),
        TargetMatchingUnit=request.unit,
    )
    if request.purge:
        return "PurgeOrders", fields | {"CustomGroupIDs": [{"CustomGroupID": n} for n in request.group_ids]}
    if request.group_ids or request.unit:
        raise ValueError("over BOE, only a purge can name groups or a unit")
    return "CancelOrder", fields


def definition(cl_ord_id: str, legs: Sequence[WantedLeg]) -> Request:
    return "NewComplexInstrument", {"ClOrdID": cl_ord_id, "Legs": [_leg(leg) for leg in legs]}


def quote_update(update_id: str, quotes: Sequence[Order]) -> Request:
    """The first quote gives the EFID, capacity, account, group, sessions and posting instruction of all."""
    if not quotes:
        raise ValueError("an update needs at least one quote")
    first = quotes[0]
    if any(isinstance(quote.instrument, Series) and not quote.instrument.symbol for quote in quotes):
        raise ValueError("a quote names its series by six-character symbol")
    postings = "PR" if first.post_only else "BN"
    return "QuoteUpdate", {
        "QuoteUpdateID": update_id,
        "ClearingFirm": first.efid,
        "ClearingAccount": _MAKER_ACCOUNT,
        "Account": first.account,
        "CustomGroupID": first.group_id,
        "Capacity": first.capacity,
        "SendTime": time.time_ns(),
        "PostingInstruction": "I" if first.tif == "ioc" else postings[first.away == "cancel"],
        "SessionEligibility": SESSIONS[first.sessions],
        "Quotes": [
            {
                "Symbol": symbol_of(quote.instrument),
                "Side": side_code(quote.side),
                "OpenClose": quote.open_close,
                "Price": quote.price or 0,
                "OrderQty": quote.qty,
            }
            for quote in quotes
        ],
    }


def _given(**fields: object) -> Values:
    return {name: value for name, value in fields.items() if value}


def _prices(order: Order) -> Values:
    kind = order_type(order)
    fields = {"OrdType": None if kind == "2" else kind, "Price": order.price, "StopPx": order.stop_price}
    return {name: value for name, value in fields.items() if value is not None}


def _agency_terms(order: Order) -> Values:
    fields = _given(
        PreventMatch=prevent_match(order.prevention),
        AttributedQuote="Y" * order.attributed,
        TargetPartyID=order.preferred,
        RoutingFirmID=order.routing_firm,
        SessionEligibility="" if order.sessions == "regular" else SESSIONS[order.sessions],
    )
    return fields if order.drill_through is None else fields | {"DrillThruProtection": order.drill_through}


def _instrument(instrument: Instrument) -> Values:
    if not isinstance(instrument, Series):
        return {"Symbol": symbol_of(instrument)}
    return {
        "Symbol": instrument.root,
        "MaturityDate": instrument.expiry,
        "StrikePrice": instrument.strike,
        "PutOrCall": "1" if instrument.right == "C" else "0",
    }


def _party(party: Order | Contra, side: int, agency: Order) -> Values:
    fields = {
        "Side": side_code(side),
        "AllocQty": party.qty,
        "ClOrdID": party.cl_ord_id,
        "Capacity": party.capacity,
    }
    fields |= _given(GiveUpFirmID=party.efid or agency.efid, Account=party.account)
    if not isinstance(agency.instrument, ListedStrategy):
        return fields | {"OpenClose": party.open_close}
    effects = leg_effects(party.open_close, agency.instrument)
    if len(effects) > _SHORT_EFFECTS:
        fields["LegPositionEffectsExt"], effects = effects.ljust(16), ""
    short = "5" * (party is agency and agency.short_sale)
    return fields | {"LegPositionEffects": effects.ljust(_SHORT_EFFECTS)} | _given(EquityLegShortSell=short)


def _leg(leg: WantedLeg) -> Values:
    fields: Values = {"LegRatioQty": abs(leg.ratio), "LegSide": "1" if leg.ratio > 0 else "2"}
    series = leg.instrument
    if not isinstance(series, Series):
        return fields | {"LegSymbol": series} | _given(LegCFICode="E" * leg.stock)
    return fields | {
        "LegSymbol": series.root,
        "LegCFICode": f"O{series.right}",
        "LegMaturityDate": series.expiry,
        "LegStrikePrice": series.strike,
    }
