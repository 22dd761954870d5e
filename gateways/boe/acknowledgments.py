"""The fast path of an Order Acknowledgment: a New Order's values, picked and packed in one step."""

from functools import lru_cache
from operator import itemgetter

from exchange.reports import Accepted
from gateways.boe.echo import TIME_IN_FORCE_CODES, wire
from gateways.boe.outbox import Outbox
from gateways.boe.templates import BITS_AT
from protocol.boe.layouts import NEW_ORDER, ORDER_ACKNOWLEDGMENT
from protocol.boe.shapes import Shape, shape

# What the exchange supplies. It comes before the order's own fields, and so wins over them.
_SUPPLIED = (
    *("MatchingUnit", "SequenceNumber", "TransactionTime", "OrderID", "ClearingFirm"),
    *("OrdType", "TimeInForce", "WorkingPrice", "DisplayPrice", "LeavesQty"),
)


class _Plan:
    def __init__(self, reply: Shape, request: Shape) -> None:
        fixed, optional = reply.fixed, reply.optional
        constants = dict(zip(("start", "length", "type", "bits"), (*reply.start, reply.bits), strict=True))
        constants |= dict(zip(fixed.names + optional.names, fixed.blanks + optional.blanks, strict=True))
        constants["BaseLiquidityIndicator"] = b"A"
        sources = (*_SUPPLIED, *request.names, *constants)
        wanted = ("start", "length", "type", *_SUPPLIED[:2], *fixed.names, "bits", *optional.names)
        self.constants = tuple(constants.values())
        self.unpack = request.body.unpack
        self.pick = itemgetter(*map(sources.index, wanted))
        self.pack = reply.whole.pack


@lru_cache(maxsize=1024)
def _plan(reply: Shape, bitfields: bytes) -> _Plan:
    return _Plan(reply, shape(NEW_ORDER, bitfields))


def acknowledge(out: Outbox, report: Accepted, now: int) -> None:
    """For an order whose echo is a New Order, and that has no stop price."""
    order, session = report.order, out.session
    echo = order.echo
    plan = _plan(session.shapes[ORDER_ACKNOWLEDGMENT.kind], echo[BITS_AT + 1 : BITS_AT + 1 + echo[BITS_AT]])
    unit = out.unit_of(order.symbol)
    store = session.units[unit]
    seq = store.last + 1
    price = (report.working_price or order.price or 0) if report.rests else 0
    supplied = (
        unit,
        seq,
        now - now % 1000,
        report.order_id,
        wire(order.efid),
        b"1" if order.price is None else b"2",
        TIME_IN_FORCE_CODES[order.tif],
        price,
        price,
        order.qty,
    )
    out.post(store, seq, plan.pack(*plan.pick(supplied + plan.unpack(echo) + plan.constants)))
