"""Answers to requests that are not orders: Cancel Reject (9), Security Definition (d), mass cancels."""

from exchange.commands import Cancel
from exchange.instruments import Leg
from exchange.listing import Listing
from exchange.reports import CancelRejected, MassCancelled, StrategyDefined, StrategyRejected
from exchange.terms import Cause
from gateways.fix.echo import printable, side_code, strike_text, unpack
from gateways.fix.exec_ids import ExecIds
from gateways.fix.executions import NO_ORDER, Emit, reason_text
from gateways.fix.port import FixPort
from gateways.identifiers import id_text
from protocol.fix import tags
from protocol.fix.framing import join_fields
from protocol.fix.values import timestamp_text
from protocol.fix.versions import FIX42

_Fields = list[tuple[int, object]]

_OTHER_REASON = 2
_CANCEL_REJECT_REASONS: dict[Cause, int | None] = {
    "too_late": 0,
    "unknown_order": 1,
    "risk_efid": None,
    "risk_root": None,
}


class Replies:
    """Writes for one login. Unless `own_echo`, the requests' echoes are another protocol's."""

    def __init__(
        self, listing: Listing, exec_ids: ExecIds, port: FixPort, emit: Emit, own_echo: bool
    ) -> None:
        self._listing = listing
        self._exec_ids = exec_ids
        self._session = port.session
        self._emit = emit
        self._own_echo = own_echo

    def cancel_rejected(self, report: CancelRejected, now: int) -> None:
        request, order = report.request, report.order
        fields: _Fields = [
            (tags.ORDER_ID, id_text(report.order_id) if order else NO_ORDER),
            (tags.CL_ORD_ID, request.cl_ord_id),
            (tags.ORIG_CL_ORD_ID, request.orig_cl_ord_id or (order.cl_ord_id if order else NO_ORDER)),
            (tags.ORD_STATUS, ("1" if report.cum else "0") if order else "8"),
            (tags.CXL_REJ_RESPONSE_TO, "1" if isinstance(request, Cancel) else "2"),
            (tags.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(report.reason.cause, _OTHER_REASON)),
            (tags.TEXT, reason_text(report.reason)),
        ]
        self._answer("9", request.echo, fields, now)

    def mass_cancelled(self, report: MassCancelled, now: int) -> None:
        request = report.request
        fields: _Fields = [(tags.MASS_CANCEL_ID, request.request_id)]
        if report.reason:
            fields += [
                (tags.ORDER_ID, NO_ORDER),
                (tags.ORD_STATUS, "8"),
                (tags.CXL_REJ_RESPONSE_TO, "1"),
                (tags.CXL_REJ_REASON, _OTHER_REASON),
                (tags.TEXT, reason_text(report.reason)),
            ]
            self._answer("9", request.echo, fields, now)
        elif request.acknowledge != "orders":
            fields += [
                (tags.EXEC_ID, id_text(self._exec_ids.take(report), 9)),
                (tags.EXEC_TYPE, "M"),
                (tags.CANCELLED_ORDER_COUNT, report.count),
            ]
            if self._session.version is FIX42:
                fields.append((tags.EXEC_TRANS_TYPE, "3" if request.purge else "0"))
            self._answer("8", request.echo, fields, now)

    def strategy_defined(self, report: StrategyDefined, now: int) -> None:
        legs = report.strategy.legs
        by_id = unpack(report.request.echo)[2:] if self._own_echo else []
        fields: _Fields = [
            (tags.SYMBOL, report.strategy.symbol),
            (tags.SECURITY_RESPONSE_TYPE, 2 if report.revised else 1),
            (tags.NO_LEGS, len(legs)),
            *(field for number, leg in enumerate(legs, 1) for field in self._leg(number, leg, by_id)),
        ]
        self._definition(report, fields, now)

    def strategy_rejected(self, report: StrategyRejected, now: int) -> None:
        self._definition(
            report, [(tags.SECURITY_RESPONSE_TYPE, 5), (tags.TEXT, reason_text(report.reason))], now
        )

    def _definition(self, report: StrategyDefined | StrategyRejected, outcome: _Fields, now: int) -> None:
        fields: _Fields = [
            (tags.CL_ORD_ID, printable(report.request.cl_ord_id)),
            (tags.SECURITY_TYPE, "MLEG"),
            (tags.NO_OF_SECURITIES, report.created),
        ]
        self._answer("d", report.request.echo, fields + outcome, now)

    def _leg(self, number: int, leg: Leg, by_id: list[str]) -> _Fields:
        series = None if leg.stock or leg.symbol in by_id else self._listing.series[leg.symbol]
        return [
            (tags.LEG_REF_ID, number),
            (tags.LEG_SYMBOL, series.root if series else leg.symbol),
            (tags.LEG_CFI_CODE, f"O{series.right}" if series else "E" if leg.stock else None),
            (tags.LEG_MATURITY_DATE, series.expiry if series else None),
            (tags.LEG_STRIKE_PRICE, strike_text(series.strike) if series else None),
            (tags.LEG_RATIO_QTY, abs(leg.ratio)),
            (tags.LEG_SIDE, side_code(1 if leg.ratio > 0 else -1)),
        ]

    def _answer(self, kind: str, echo: bytes, fields: _Fields, now: int) -> None:
        repeated = "".join(unpack(echo)[:2]) if self._own_echo else ""
        self._emit(kind, repeated + join_fields([(tags.TRANSACT_TIME, timestamp_text(now)), *fields]))
