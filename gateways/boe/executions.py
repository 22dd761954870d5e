"""Reports on orders, quotes and crosses as BOE messages."""

from exchange.commands import NewOrder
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
from exchange.terms import SELL, Reason
from exchange.view import OpenOrder
from gateways.boe.acknowledgments import acknowledge
from gateways.boe.echo import as_listed, echoed, order_fields, side_code, wire
from gateways.boe.outbox import Outbox
from gateways.ports import fees
from gateways.ports.port import Restatement
from gateways.ports.reasons import LETTERS, subreason
from protocol.boe import layouts
from protocol.boe.framing import TYPE_AT
from protocol.boe.layouts import NEW_ORDER, Layout
from protocol.boe.shapes import Values

_RESTATEMENTS = {"reload": b"L", "reprice": b"P", "decrement": b"W"}
_QUOTE_RESTATEMENTS = {"reload": b"Q", "reprice": b"K", "decrement": b"W"}
_MOST_QTY = 0xFFFF_FFFF


def accepted(out: Outbox, report: Accepted, now: int) -> None:
    order, price = report.order, report.working_price
    if (
        order.echo
        and order.echo[TYPE_AT] == NEW_ORDER.kind
        and order.stop_price is None
        and not out.has_defaults
    ):
        acknowledge(out, report, now)
    elif not order.quote:
        values = _working(order, order.qty, price, report.rests) | _ids(order, report.order_id)
        out.emit(layouts.ORDER_ACKNOWLEDGMENT, now, values, order.symbol)
    elif price is not None:  # a quote's update is acknowledged as a whole, but without prices
        restated(out, Restated(order, report.order_id, "reprice", order.qty, 0, 0, price), now)


def carried(out: Outbox, held: OpenOrder, why: Restatement, now: int) -> None:
    order = held.order
    if not out.session.tells_restatements:  # it would pass for a second acknowledgment
        return
    values = _working(order, held.leaves, held.working_price, held.working_price is not None)
    values["SubLiquidityIndicator"] = b"C" if why == "carried" else b"D"
    out.emit(layouts.ORDER_ACKNOWLEDGMENT, now, values | _ids(order, held.order_id), order.symbol)


def is_restatement(frame: bytes) -> bool:
    """Whether `carried` wrote it."""
    is_acknowledgment = frame[TYPE_AT] == layouts.ORDER_ACKNOWLEDGMENT.kind
    return is_acknowledgment and echoed(frame).get("SubLiquidityIndicator") in (b"C", b"D")


def replaced(out: Outbox, report: Replaced, now: int) -> None:
    order, price = report.order, report.working_price
    if order.quote:
        if price is not None:
            restated(out, Restated(order, report.order_id, "reprice", report.leaves, 0, 0, price), now)
        return
    values = _working(order, report.leaves, price, report.rests) | _ids(order, report.order_id)
    values["OrigClOrdID"] = wire(report.orig_cl_ord_id)
    out.emit(layouts.ORDER_MODIFIED, now, values, order.symbol)


def restated(out: Outbox, report: Restated, now: int) -> None:
    order = report.order
    if order.quote and report.why == "reprice" and not out.login.quote_reprices:
        return
    values = _working(order, report.leaves, report.working_price) | _ids(order, report.order_id)
    values["RestatementReason"] = (_QUOTE_RESTATEMENTS if order.quote else _RESTATEMENTS)[report.why]
    values["SecondaryOrderID"] = report.secondary_id
    out.emit(layouts.QUOTE_RESTATED if order.quote else layouts.ORDER_RESTATED, now, values, order.symbol)


def cancelled(out: Outbox, report: Cancelled, now: int) -> None:
    """A summary is unsequenced, so it stands for a cancel only while the login is there to get it."""
    if report.covered_by and (out.connected or report.covered_by != "summary"):
        return
    order = report.order
    values = order_fields(order) | _ids(order, report.order_id)
    values["OrigClOrdID"] = values["ClOrdID"]
    values["SecondaryOrderID"] = report.secondary_id
    values |= _why_cancelled(report.reason)
    out.emit(layouts.QUOTE_CANCELLED if order.quote else layouts.ORDER_CANCELLED, now, values, order.symbol)


def _why_cancelled(reason: Reason) -> Values:
    detail = wire(subreason(reason, cancelled=True))
    return {"CancelReason": wire(LETTERS[reason.cause]), "Subreason": detail, "CancelSubreason": detail}


def filled(out: Outbox, fill: Filled, now: int) -> None:
    order, values = fill.order, _trade(out, fill)
    out.emit(layouts.QUOTE_EXECUTION if order.quote else layouts.ORDER_EXECUTION, now, values, order.symbol)
    for leg in fill.legs:
        out.emit(layouts.ORDER_EXECUTION, now, values | _leg(out, fill, leg, values), order.symbol)


def amended(out: Outbox, report: TradeAmended, now: int) -> None:
    """A complex trade is amended leg by leg, with no message for the package."""
    if not out.login.trade_amendments:
        return
    fill = report.fill
    values = _trade(out, fill) | {"OrigTime": report.traded_at - report.traded_at % 1000}
    for part in [values | _leg(out, fill, leg, values) for leg in fill.legs] or [values]:
        price = part["LastPx"] if fill.legs else report.price
        part["ExecRefID"] = part["ExecID"]
        part["CorrectedPrice"] = price if report.qty else 0
        part["CorrectedSize"] = part["LastShares"] * report.qty // fill.qty
        out.emit(layouts.TRADE_CANCEL_OR_CORRECT, now, part, fill.order.symbol)


def cross_accepted(out: Outbox, report: CrossAccepted, now: int) -> None:
    _cross(out, layouts.CROSS_ORDER_ACKNOWLEDGMENT, report, now, {})


def cross_cancelled(out: Outbox, report: CrossCancelled, now: int) -> None:
    _cross(out, layouts.CROSS_ORDER_CANCELLED, report, now, _why_cancelled(report.reason))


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
        "Price": as_listed(cross.agency, cross.price),
    }
    out.emit(layout, now, values | more, cross.agency.symbol, parties)


def _ids(order: NewOrder, order_id: int) -> Values:
    cl_ord_id = wire(order.cl_ord_id)
    return {"ClOrdID": cl_ord_id, "QuoteUpdateID": cl_ord_id, "OrderID": order_id}


def _working(order: NewOrder, leaves: int, working_price: int | None, booked: bool = True) -> Values:
    values = order_fields(order)
    values["LeavesQty"] = leaves
    if booked and leaves:
        price = values["Price"] if working_price is None else as_listed(order, working_price)
        values["WorkingPrice"] = values["DisplayPrice"] = price
    values["BaseLiquidityIndicator"] = b"A"
    return values


def _trade(out: Outbox, fill: Filled) -> Values:
    order, engine = fill.order, out.venue.engine
    values = order_fields(order) | _ids(order, fill.order_id)
    values |= {
        "ExecID": fill.exec_id,
        "LastShares": fill.qty,
        "LastPx": as_listed(order, fill.price),
        "LeavesQty": fill.leaves,
        "CumQty": fill.cum,
        "AvgPx": as_listed(order, fees.average_price(fill.notional, fill.cum)),
        "TradeDate": engine.view.date,
        "BaseLiquidityIndicator": wire(fees.LIQUIDITY[fill.liquidity]),
        "ContraTrader": wire(fill.contra_efid),
        "ContraCapacity": wire(fill.contra_capacity),
        "AuctionId": fill.auction_id or order.auction_id,
        "MultilegReportingType": b"3" if fill.legs else b"1",
        "SecondaryExecID": fill.exec_id if fill.legs else 0,
    }
    mark = fees.SUB_LIQUIDITY.get(fill.mechanism, "")
    if out.login.latest:
        broker = fees.contra_broker(fill, values.get("ExDestination", b"").decode("latin-1"))
    else:
        broker, mark = "AWAY" if fill.liquidity == "routed" else fill.contra_efid, mark.replace("Q", "q")
    values["ContraBroker"], values["SubLiquidityIndicator"] = wire(broker), wire(mark)
    if rules := engine.listing.rules_of(order.symbol):  # a bust may outlive its series
        values["FeeCode"] = wire(fees.fee_code(fill, rules))
        values["MarketingFeeCode"] = wire(fees.marketing_fee_code(fill, rules))
    if day := fees.day_quantities(order, fill.cum, fill.notional, fill.prior_cum, fill.prior_notional):
        values["DayOrderQty"], values["DayCumQty"], values["DayAvgPx"] = day
    if fill.auction_id and order.cross_id:
        values["CrossExclusionIndicator"] = b"Y" if fill.excluded else b"N"
    return values


def _leg(out: Outbox, fill: Filled, leg: LegFill, package: Values) -> Values:
    """A leg's quantities are the package's times its ratio."""
    order, listing = fill.order, out.venue.engine.listing
    strategy = listing.strategies.get(order.symbol)
    legs = order.legs or (strategy.legs if strategy else ())
    ratio = abs(legs[leg.index].ratio) if legs else 0
    short = b"5" if order.short_sale else package.get("EquityLegShortSell", b"").strip(b"\0")
    series = None if leg.stock else listing.series.get(leg.symbol)
    quantities = ("OrderQty", "LeavesQty", "CumQty", "DayOrderQty", "DayCumQty")
    values: Values = {name: min(package.get(name, 0) * ratio, _MOST_QTY) for name in quantities}
    if efid := leg.contra_efid:  # it traded in the simple book
        values["ContraTrader"], values["ContraCapacity"] = wire(efid), wire(leg.contra_capacity)
        values["ContraBroker"] = wire(fees.clearing_number(efid) if out.login.latest else efid)
    return values | {
        "ExecLegCFICode": wire(f"O{series.right}") if series else b"E" * leg.stock,
        "Symbol": wire(leg.symbol),
        "Side": short if short and leg.stock and leg.side == SELL else side_code(leg.side),
        "OpenClose": wire(order.open_close[leg.index : leg.index + 1]),
        "ExecID": leg.exec_id,
        "LastShares": min(leg.qty, _MOST_QTY),
        "LastPx": leg.price,
        "AvgPx": 0,
        "DayAvgPx": 0,
        "MultilegReportingType": b"2",
    }
