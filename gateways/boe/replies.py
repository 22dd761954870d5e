"""Rejects, and the answers to requests that are not orders, as BOE messages."""

from exchange.commands import Cancel
from exchange.instruments import Leg
from exchange.listing import Listing
from exchange.reports import (
    CancelRejected,
    CrossRejected,
    MassCancelled,
    Purged,
    Rejected,
    RiskReset,
    StrategyDefined,
    StrategyRejected,
)
from exchange.terms import BUY, SELL, Cause, Reason
from gateways.boe.echo import echoed, order_fields, side_code, wire
from gateways.boe.outbox import Outbox
from gateways.ports.cancels import by_unit
from gateways.ports.reasons import LETTERS, NEW_ORDER_LETTERS, subreason
from protocol.boe import layouts
from protocol.boe.layouts import Layout
from protocol.boe.session import fit
from protocol.boe.shapes import GROWN, Values, shape

# By request: its reject, and the field that holds the reason.
_REJECTS = {
    layouts.NEW_ORDER: (layouts.ORDER_REJECTED, "OrderRejectReason"),
    layouts.NEW_COMPLEX_ORDER: (layouts.ORDER_REJECTED, "OrderRejectReason"),
    layouts.NEW_ORDER_CROSS: (layouts.CROSS_ORDER_REJECTED, "OrderRejectReason"),
    layouts.NEW_ORDER_CROSS_MULTILEG: (layouts.CROSS_ORDER_REJECTED, "OrderRejectReason"),
    layouts.NEW_COMPLEX_INSTRUMENT: (layouts.COMPLEX_INSTRUMENT_REJECTED, "OrderRejectReason"),
    layouts.CANCEL_ORDER: (layouts.CANCEL_REJECTED, "CancelRejectReason"),
    layouts.MODIFY_ORDER: (layouts.USER_MODIFY_REJECTED, "ModifyRejectReason"),
    layouts.PURGE_ORDERS: (layouts.PURGE_REJECTED, "PurgeRejectReason"),
    **dict.fromkeys(layouts.QUOTE_UPDATES, (layouts.QUOTE_UPDATE_REJECTED, "QuoteRejectReason")),
    layouts.ADD_FLOOR_TRADE: (layouts.ADD_FLOOR_TRADE_REJECTED, ""),
    layouts.FLOOR_TRADE_CONFIRMATION: (layouts.FLOOR_TRADE_CONFIRMATION_REJECTED, ""),
    layouts.DELETE_FLOOR_TRADE: (layouts.DELETE_FLOOR_TRADE_REJECTED, ""),
    layouts.RESET_RISK: (layouts.RESET_RISK_ACKNOWLEDGMENT, "RiskResetResult"),
}
REQUESTS = frozenset(_REJECTS)

_RESET_RESULTS: dict[Cause, str] = {"unknown_symbol": "U", "rate": " ", "replay": "y"}


def refuse(out: Outbox, request: Layout, values: Values, letter: str, text: str, now: int) -> None:
    """`values` are the request's fields, as on the wire."""
    layout, reason = _REJECTS[request]
    values[reason] = wire(letter)
    values["Text"] = values["RejectText"] = wire(fit(text))
    if request is layouts.CANCEL_ORDER:
        values["ClOrdID"] = values["OrigClOrdID"]
    out.emit(layout, now, values)


def _reject(out: Outbox, request: Layout, values: Values, reason: Reason, now: int) -> None:
    letters = NEW_ORDER_LETTERS if request is layouts.NEW_ORDER else LETTERS
    values["Subreason"] = wire(subreason(reason))
    refuse(out, request, values, letters[reason.cause], str(reason), now)


def rejected(out: Outbox, report: Rejected, now: int) -> None:
    values = order_fields(report.order) | {"ClOrdID": wire(report.order.cl_ord_id)}
    _reject(out, layouts.NEW_ORDER, values, report.reason, now)


def cross_rejected(out: Outbox, report: CrossRejected, now: int) -> None:
    values = order_fields(report.cross.agency) | {"CrossID": wire(report.cross.cross_id)}
    _reject(out, layouts.NEW_ORDER_CROSS, values, report.reason, now)


def cancel_rejected(out: Outbox, report: CancelRejected, now: int) -> None:
    request = report.request
    values = (order_fields(report.order) if report.order else {}) | echoed(request.echo)
    values |= {"ClOrdID": wire(request.cl_ord_id), "OrigClOrdID": wire(request.orig_cl_ord_id)}
    layout = layouts.CANCEL_ORDER if isinstance(request, Cancel) else layouts.MODIFY_ORDER
    _reject(out, layout, values, report.reason, now)


def mass_cancelled(out: Outbox, report: MassCancelled, now: int) -> None:
    request = report.request
    values = echoed(request.echo) | {"MassCancelID": wire(request.request_id), "OrigClOrdID": b""}
    if report.reason:
        _reject(
            out, layouts.PURGE_ORDERS if request.purge else layouts.CANCEL_ORDER, values, report.reason, now
        )
    elif request.acknowledge == "units":  # these have SourceMatchingUnit in either edition
        grown = shape(layouts.MASS_CANCEL_ACKNOWLEDGMENT, GROWN)
        values["TransactionTime"] = now - now % 1000
        for unit, count in (*by_unit(out.venue, report.counts), (0, report.count)):
            out.send(grown.write(0, 0, values | {"CancelledOrderCount": count, "SourceMatchingUnit": unit}))
    elif request.acknowledge != "orders":
        out.emit(layouts.MASS_CANCEL_ACKNOWLEDGMENT, now, values | {"CancelledOrderCount": report.count})


def purged(out: Outbox, report: Purged, now: int) -> None:
    """The purge may have come over FIX, so its echo is not read."""
    request = report.request
    values = {
        "MassCancelID": wire(request.request_id),
        "ClearingFirm": wire(request.efid),
        "RiskRoot": wire(request.root),
        "MassCancelLockout": b"Y" if request.lockout else b"N",
    }
    for unit, count in by_unit(out.venue, report.counts):
        out.emit(
            layouts.PURGE_NOTIFICATION,
            now,
            values | {"CancelledOrderCount": count, "SourceMatchingUnit": unit},
        )


def risk_reset(out: Outbox, report: RiskReset, now: int) -> None:
    if report.request.echo:
        result = _RESET_RESULTS.get(report.reason.cause, "c") if report.reason else "Y"
        values = {"RiskStatusID": wire(report.request.request_id), "RiskResetResult": wire(result)}
        out.emit(layouts.RESET_RISK_ACKNOWLEDGMENT, now, values)


def strategy_rejected(out: Outbox, report: StrategyRejected, now: int) -> None:
    values = {"ClOrdID": wire(report.request.cl_ord_id), "NoOfSecurities": report.created}
    _reject(out, layouts.NEW_COMPLEX_INSTRUMENT, values, report.reason, now)


def strategy_defined(out: Outbox, report: StrategyDefined, now: int) -> None:
    """Legs go by root if they came so, and the login asked for the three fields that a root needs."""
    layout, strategy, listing = layouts.COMPLEX_INSTRUMENT_ACCEPTED, report.strategy, out.venue.engine.listing
    with_terms = {"LegCFICode", "LegMaturityDate", "LegStrikePrice"}.issubset(
        out.session.shapes[layout.kind].entry.names
    )
    by_root = with_terms and echoed(report.request.echo).get("LegSymbol", b"").rstrip(b"\0") not in {
        wire(leg.symbol) for leg in strategy.legs if not leg.stock
    }
    values = {
        "ClOrdID": wire(report.request.cl_ord_id),
        "Symbol": wire(strategy.symbol),
        "RevisedLegs": b"2" if report.revised else b"1",
        "NoOfSecurities": report.created,
    }
    out.emit(layout, now, values, strategy.symbol, [_leg(leg, listing, by_root) for leg in strategy.legs])


def _leg(leg: Leg, listing: Listing, by_root: bool) -> Values:
    values = {"LegRatioQty": abs(leg.ratio), "LegSide": side_code(BUY if leg.ratio > 0 else SELL)}
    if leg.stock:
        return values | {"LegSymbol": wire(leg.symbol), "LegCFICode": b"E"}
    series = listing.series[leg.symbol]
    return values | {
        "LegSymbol": wire(series.root if by_root else leg.symbol),
        "LegCFICode": wire(f"O{series.right}"),
        "LegMaturityDate": series.expiry,
        "LegStrikePrice": series.strike,
    }
