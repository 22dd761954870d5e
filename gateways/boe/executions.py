"""Reports on orders, quotes and crosses as BOE messages."""

from exchange.commands import NewOrder
from exchange.listing import Listing
from exchange.reports import (
    Accepted,
    Cancelled,
    CrossAccepted,
    CrossCancelled,
    Filled,
    LegFill,
    Replaced,
    Restated,
    TradeAmended,
)
from exchange.terms import SELL, Liquidity, Mechanism
from gateways.boe.acknowledgments import acknowledge
from gateways.boe.echo import order_fields, side_code, wire
from gateways.boe.outbox import Outbox
from gateways.ports.reasons import LETTERS
from protocol.boe import layouts
from protocol.boe.framing import TYPE_AT
from protocol.boe.layouts import NEW_ORDER, Layout
from protocol.boe.shapes import Values

_LIQUIDITY: dict[Liquidity, bytes] = {"added": b"A", "removed": b"R", "routed": b"X", "opening": b"C"}
_SUB_LIQUIDITY: dict[Mechanism, bytes] = {"aim": b"b", "cross": b"b", "sam": b"s", "qcc": b"q"}
_RESTATEMENTS = {"reload": b"L", "reprice": b"P", "decrement": b"W"}
_QUOTE_RESTATEMENTS = {"reload": b"Q", "reprice": b"K", "decrement": b"W"}
_MOST_QTY = 0xFFFF_FFFF


def accepted(out: Outbox, report: Accepted, now: int) -> None:
    order, price = report.order, report.working_price
    if order.echo and order.echo[TYPE_AT] == NEW_ORDER.kind:
        acknowledge(out, report, now)
    elif not order.quote:
        values = _working(order, order.qty, price) | _ids(order, report.order_id)
        out.emit(layouts.ORDER_ACKNOWLEDGMENT, now, values, order.symbol)
    elif price is not None:  # a quote's update is acknowledged as a whole, but without prices
        restated(out, Restated(order, report.order_id, "reprice", order.qty, 0, 0, price), now)


def replaced(out: Outbox, report: Replaced, now: int) -> None:
    order = report.order
    if order.quote:
        return
    values = _working(order, report.leaves, report.working_price) | _ids(order, report.order_id)
    values["OrigClOrdID"] = wire(report.orig_cl_ord_id)
    out.emit(layouts.ORDER_MODIFIED, now, values, order.symbol)


def restated(out: Outbox, report: Restated, now: int) -> None:
    order = report.order
    values = _working(order, report.leaves, report.working_price) | _ids(order, report.order_id)
    values["RestatementReason"] = (_QUOTE_RESTATEMENTS if order.quote else _RESTATEMENTS)[report.why]
    values["SecondaryOrderID"] = report.secondary_id
    out.emit(layouts.QUOTE_RESTATED if order.quote else layouts.ORDER_RESTATED, now, values, order.symbol)


def cancelled(out: Outbox, report: Cancelled, now: int) -> None:
    if report.covered_by:
        return
    order = report.order
    values = order_fields(order) | _ids(order, report.order_id)
    values["OrigClOrdID"] = values["ClOrdID"]
    values["CancelReason"] = wire(LETTERS[report.reason.cause])
    out.emit(layouts.QUOTE_CANCELLED if order.quote else layouts.ORDER_CANCELLED, now, values, order.symbol)


def filled(out: Outbox, fill: Filled, now: int, listing: Listing) -> None:
    order = fill.order
    values = _trade(fill)
    out.emit(layouts.QUOTE_EXECUTION if order.quote else layouts.ORDER_EXECUTION, now, values, order.symbol)
    for leg in fill.legs:
        out.emit(layouts.ORDER_EXECUTION, now, values | _leg(fill, leg, listing), order.symbol)


def amended(out: Outbox, report: TradeAmended, now: int, listing: Listing) -> None:
    """A complex trade is amended leg by leg, with no message for the package."""
    fill = report.fill
    values = _trade(fill) | {"OrigTime": report.traded_at - report.traded_at % 1000}
    for part in [values | _leg(fill, leg, listing) for leg in fill.legs] or [values]:
        price = part["LastPx"] if fill.legs else report.price
        part["ExecRefID"] = part["ExecID"]
        part["CorrectedPrice"] = price if report.qty else 0
        part["CorrectedSize"] = part["LastShares"] * report.qty // fill.qty
        out.emit(layouts.TRADE_CANCEL_OR_CORRECT, now, part, fill.order.symbol)


def cross_accepted(out: Outbox, report: CrossAccepted, now: int) -> None:
    _cross(out, layouts.CROSS_ORDER_ACKNOWLEDGMENT, report, now, {})


def cross_cancelled(out: Outbox, report: CrossCancelled, now: int) -> None:
    reason = {"CancelReason": wire(LETTERS[report.reason.cause])}
    _cross(out, layouts.CROSS_ORDER_CANCELLED, report, now, reason)


def _cross(
    out: Outbox, layout: Layout, report: CrossAccepted | CrossCancelled, now: int, more: Values
) -> None:
    cross = report.cross
    parties = [
        order_fields(order)
        | _ids(order, order_id)
        | {"AllocQty": order.qty, "GiveUpFirmID": wire(order.efid)}
        for order, order_id in zip((cross.agency, *cross.contras), report.order_ids, strict=True)
    ]
    values = parties[0] | {
        "CrossID": wire(cross.cross_id),
        "AuctionId": report.auction_id,
        "Price": cross.price,
    }
    out.emit(layout, now, values | more, cross.agency.symbol, parties)


def _ids(order: NewOrder, order_id: int) -> Values:
    cl_ord_id = wire(order.cl_ord_id)
    return {"ClOrdID": cl_ord_id, "QuoteUpdateID": cl_ord_id, "OrderID": order_id}


def _working(order: NewOrder, leaves: int, working_price: int | None) -> Values:
    values = order_fields(order)
    values["LeavesQty"] = leaves
    values["WorkingPrice"] = values["DisplayPrice"] = (
        values["Price"] if working_price is None else working_price
    )
    values["BaseLiquidityIndicator"] = b"A"
    return values


def _trade(fill: Filled) -> Values:
    order = fill.order
    values = order_fields(order) | _ids(order, fill.order_id)
    values |= {
        "ExecID": fill.exec_id,
        "LastShares": fill.qty,
        "LastPx": fill.price,
        "LeavesQty": fill.leaves,
        "CumQty": fill.cum,
        "AvgPx": (2 * fill.notional + fill.cum) // (2 * fill.cum),
        "BaseLiquidityIndicator": _LIQUIDITY[fill.liquidity],
        "SubLiquidityIndicator": _SUB_LIQUIDITY.get(fill.mechanism, b""),
        "ContraBroker": b"AWAY" if fill.liquidity == "routed" else wire(fill.contra_efid),
        "ContraTrader": wire(fill.contra_efid),
        "ContraCapacity": wire(fill.contra_capacity),
        "AuctionId": fill.auction_id or order.auction_id,
        "MultilegReportingType": b"3" if fill.legs else b"1",
        "SecondaryExecID": fill.exec_id if fill.legs else 0,
    }
    if fill.auction_id and order.cross_id:
        values["CrossExclusionIndicator"] = b"Y" if fill.excluded else b"N"
    return values


def _leg(fill: Filled, leg: LegFill, listing: Listing) -> Values:
    """A leg's quantities are the package's times its ratio."""
    order = fill.order
    strategy = listing.strategies.get(order.symbol)
    legs = order.legs or (strategy.legs if strategy else ())
    ratio = abs(legs[leg.index].ratio) if legs else 0
    short = leg.stock and leg.side == SELL and order.short_sale
    return {
        "Symbol": wire(leg.symbol),
        "Side": b"5" if short else side_code(leg.side),
        "OpenClose": wire(order.open_close[leg.index : leg.index + 1]),
        "ExecID": leg.exec_id,
        "LastShares": min(leg.qty, _MOST_QTY),
        "LastPx": leg.price,
        "AvgPx": 0,
        "OrderQty": min(order.qty * ratio, _MOST_QTY),
        "LeavesQty": min(fill.leaves * ratio, _MOST_QTY),
        "CumQty": min(fill.cum * ratio, _MOST_QTY),
        "MultilegReportingType": b"2",
    }
