"""Execution Reports (8), from what happened to an order."""

from collections.abc import Callable
from typing import Any

from msgspec.structs import replace

from exchange.commands import NewOrder
from exchange.engine import Engine
from exchange.reports import (
    Accepted,
    Cancelled,
    CrossAccepted,
    CrossRejected,
    Filled,
    Rejected,
    Replaced,
    Restated,
    TradeAmended,
)
from exchange.terms import Cause, Reason
from exchange.view import OpenOrder
from gateways.fix.echo import printable
from gateways.fix.exec_ids import ExecIds
from gateways.fix.fills import Fills
from gateways.fix.port import FixPort
from gateways.fix.writer import (
    NEW,
    NO_FILL,
    NO_ORDER,
    STATUS,
    Emit,
    Writer,
    day_totals,
    final_status,
    order_status,
    reason_fields,
    reason_text,
    totals,
)
from gateways.identifiers import id_text
from gateways.ports.reasons import NEW_ORDER_LETTERS
from protocol.fix import tags
from protocol.fix.flaws import naming
from protocol.fix.framing import join_fields
from protocol.fix.values import price_text
from protocol.fix.versions import FIX42

_RESTATEMENTS = {"reprice": 3, "reload": 4, "decrement": 5}
_REJECT_REASONS: dict[Cause, int] = {
    "unknown_symbol": 1,
    "closed": 2,
    "size": 3,
    "open_orders": 3,
    "risk_efid": 3,
    "risk_root": 3,
    "unknown_order": 5,
    "duplicate": 6,
}
_STALE_ORDER = 8


def _working_price(price: int | None) -> tuple[int, str | None]:
    return tags.WORKING_PRICE, None if price is None else price_text(price)


class Executions(Writer):
    def __init__(self, engine: Engine, exec_ids: ExecIds, port: FixPort, emit: Emit, own_echo: bool) -> None:
        super().__init__(engine, port, emit, own_echo)
        self._exec_ids = exec_ids
        fills = Fills(engine, port, emit, own_echo)
        self.writers: dict[type, Callable[[Any, int], None]] = {
            Accepted: self.accepted,
            Rejected: self.rejected,
            CrossAccepted: self.cross_accepted,
            CrossRejected: self.cross_rejected,
            Replaced: self.replaced,
            Restated: self.restated,
            Cancelled: self.cancelled,
            Filled: fills.filled,
            TradeAmended: fills.amended,
        }

    def accepted(self, report: Accepted, now: int) -> None:
        order = report.order
        rest = f"32=0\x0131=0\x01151={order.qty}\x0114=0\x016=0\x01"
        if self._login.current_reports:
            waits = report.rests or order.stop_price is not None or order.tif == "close"
            rest += "9730=A\x01" if waits else "9730=R\x01"
        if report.working_price is not None:
            rest += join_fields([_working_price(report.working_price)])
        self._write(order, id_text(report.order_id), self._exec_ids.take(report), "0", "0", rest, now)

    def rejected(self, report: Rejected, now: int) -> None:
        self._reject(report.order, self._exec_ids.take(report), report.reason, "", now)

    def cross_accepted(
        self, report: CrossAccepted, now: int, wanted: Callable[[NewOrder], bool] | None = None
    ) -> None:
        cross, ids = report.cross, report.order_ids
        first = self._exec_ids.take(report, len(ids))
        for place, order in enumerate((cross.agency, *cross.contras)):
            if wanted is None or wanted(order):
                rest = f"{NO_FILL}151={order.qty}\x0114=0\x016=0\x01"
                self._write(
                    order, id_text(ids[place]), first + place, "0", "0", rest, now, "", report.auction_id
                )

    def cross_rejected(self, report: CrossRejected, now: int) -> None:
        cross, affected = report.cross, ""
        if self._login.extended_reports:
            ids = [
                (tags.AFFECTED_ORIG_CL_ORD_ID, order.cl_ord_id) for order in (cross.agency, *cross.contras)
            ]
            affected = join_fields([(tags.NO_AFFECTED_ORDERS, len(ids)), *ids])
        self._reject(cross.agency, self._exec_ids.take(report), report.reason, affected, now)

    def replaced(self, report: Replaced, now: int) -> None:
        status = order_status(report.leaves, report.cum)
        if status == "0" and self._session.version is FIX42:
            status = "5"
        fields = [
            (tags.ORIG_CL_ORD_ID, printable(report.orig_cl_ord_id)),
            _working_price(report.working_price),
        ]
        rest = NO_FILL + totals(report.leaves, report.cum, report.notional) + join_fields(fields)
        self._write(
            report.order, id_text(report.order_id), self._exec_ids.take(report), "5", status, rest, now
        )

    def restated(self, report: Restated, now: int) -> None:
        fields = [
            (tags.EXEC_RESTATEMENT_REASON, _RESTATEMENTS[report.why]),
            (tags.SECONDARY_ORDER_ID, id_text(report.secondary_id) if report.secondary_id else None),
            _working_price(report.working_price),
        ]
        rest = NO_FILL + totals(report.leaves, report.cum, report.notional) + join_fields(fields)
        status = order_status(report.leaves, report.cum)
        self._write(
            report.order, id_text(report.order_id), self._exec_ids.take(report), "D", status, rest, now
        )

    def cancelled(self, report: Cancelled, now: int) -> None:
        order = report.order
        request_id = report.request.cl_ord_id if report.request else ""
        why = join_fields(reason_fields(report.reason, self._login, cancelled=True))
        rest = f"{NO_FILL}{totals(0, report.cum, report.notional)}{why}"
        if report.secondary_id:
            rest += f"198={id_text(report.secondary_id)}\x01"
        if request_id:
            rest += f"41={printable(order.cl_ord_id)}\x01"
        exec_id = self._exec_ids.take(report)
        status = final_status("expired", self._login) if report.reason.cause == "expired" else "4"
        self._write(order, id_text(report.order_id), exec_id, status, status, rest, now, cl_ord_id=request_id)

    def carried(self, found: OpenOrder, now: int, *, done_for_day: bool) -> None:
        """An order that outlives the day, at that day's end or at the next one's start."""
        rest = NO_FILL + totals(found.leaves, found.cum, found.notional) + day_totals(found)
        kind, status = ("3", "3") if done_for_day else ("D", self.status_of(found))
        rest += "" if done_for_day else "378=1\x01"
        exec_id, order_id = self._exec_ids.take(object()), id_text(found.order_id)
        transaction = STATUS if self._login.dialect == "cboe" else NEW
        self._write(found.order, order_id, exec_id, kind, status, rest, now, transaction=transaction)

    def status(self, found: OpenOrder, extra: str, now: int) -> None:
        """An order's state, asked for. Such a report has no ExecID of its own."""
        status = self.status_of(found)
        rest = NO_FILL + totals(found.leaves, found.cum, found.notional) + extra
        kind = status if self._session.version is FIX42 else "I"
        self._write(found.order, id_text(found.order_id), 0, kind, status, rest, now, transaction=STATUS)

    def duplicate(self, report: Rejected, holder: OpenOrder, now: int) -> None:
        why = join_fields(
            [(tags.ORD_REJ_REASON, _REJECT_REASONS["duplicate"]), (tags.TEXT, reason_text(report.reason))]
        )
        rest = NO_FILL + totals(holder.leaves, holder.cum, holder.notional) + why
        exec_id = self._exec_ids.take(report)
        self._write(holder.order, id_text(holder.order_id), exec_id, "8", self.status_of(holder), rest, now)

    def _reject(self, order: NewOrder, exec_id: int, reason: Reason, affected: str, now: int) -> None:
        if reason.cause == "too_late" and order.auction_id:  # the market does not know the id's FIX spelling
            tag = tags.AUCTION_ID if self._login.dialect == "cboe" else tags.IOI_ID
            reason = replace(reason, text=f"{reason.text}; {naming(tag, id_text(order.auction_id))}")
        stale = reason.text.startswith(tags.label(tags.SENDING_TIME))
        code = _STALE_ORDER if stale else _REJECT_REASONS.get(reason.cause, 0)
        fields = [(tags.ORD_REJ_REASON, code), *reason_fields(reason, self._login, NEW_ORDER_LETTERS)]
        rest = NO_FILL + totals(0, 0, 0) + join_fields(fields) + affected
        self._write(order, NO_ORDER, exec_id, "8", "8", rest, now)
