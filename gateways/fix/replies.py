"""Answers to requests that are not orders: Cancel Reject (9), Security Definition (d), mass cancels."""

from collections.abc import Sequence

from exchange.commands import Cancel
from exchange.instruments import Leg
from exchange.reports import CancelRejected, MassCancelled, Purged, StrategyDefined, StrategyRejected
from exchange.terms import Cause
from gateways.fix.echo import printable, side_code, strike_text, unpack
from gateways.fix.exec_ids import ExecIds
from gateways.fix.port import FixPort
from gateways.fix.writer import NO_ORDER, Emit, final_status, reason_fields, reason_text
from gateways.identifiers import id_text
from gateways.ports.cancels import by_unit
from gateways.venue import Venue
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


def _has_cl_ord_id(echo: bytes) -> bool:
    return "\x0111=" in f"\x01{unpack(echo)[-1]}"


class Replies:
    """Writes for one login. Unless `own_echo`, the requests' echoes are another protocol's."""

    def __init__(self, venue: Venue, exec_ids: ExecIds, port: FixPort, emit: Emit, own_echo: bool) -> None:
        self._venue = venue
        self._listing = venue.engine.listing
        self._login = port.settings
        self._exec_ids = exec_ids
        self._session = port.session
        self._emit = emit
        self._own_echo = own_echo

    def cancel_rejected(self, report: CancelRejected, now: int) -> None:
        request, order = report.request, report.order
        status = final_status(report.status, self._login) if report.status else "1" if report.cum else "0"
        fields: _Fields = [
            (tags.ORDER_ID, id_text(report.order_id) if order else NO_ORDER),
            (tags.CL_ORD_ID, request.cl_ord_id),
            (tags.ORIG_CL_ORD_ID, request.orig_cl_ord_id or (order.cl_ord_id if order else NO_ORDER)),
            (tags.ORD_STATUS, status if order else "8"),
            (tags.CXL_REJ_RESPONSE_TO, "1" if isinstance(request, Cancel) else "2"),
            (tags.CXL_REJ_REASON, _CANCEL_REJECT_REASONS.get(report.reason.cause, _OTHER_REASON)),
            *reason_fields(report.reason, self._login),
        ]
        self._answer("9", request.echo, fields, now)

    def mass_cancelled(self, report: MassCancelled, now: int) -> None:
        request = report.request
        fields: _Fields = [(tags.MASS_CANCEL_ID, printable(request.request_id))]
        if report.reason:
            fields += [
                (tags.ORDER_ID, NO_ORDER),
                (tags.CL_ORD_ID, None if _has_cl_ord_id(request.echo) else NO_ORDER),
                (tags.ORIG_CL_ORD_ID, NO_ORDER),
                (tags.ORD_STATUS, "8"),
                (tags.CXL_REJ_RESPONSE_TO, "1"),
                (tags.CXL_REJ_REASON, _OTHER_REASON),
                (tags.TEXT, reason_text(report.reason)),
            ]
            self._answer("9", request.echo, fields, now)
        elif request.acknowledge == "units":  # the last, for no unit, has the total
            self._summaries(
                report, "M", request.echo, [*by_unit(self._venue, report.counts), (0, report.count)], now
            )
        elif request.acknowledge != "orders":
            self._summaries(report, "M", request.echo, [(None, report.count)], now)

    def purged(self, report: Purged, now: int) -> None:
        """The purge came by another login, so its echo is not this one's to read."""
        self._summaries(report, "P", b"", by_unit(self._venue, report.counts), now)

    def _summaries(
        self,
        report: MassCancelled | Purged,
        kind: str,
        echo: bytes,
        counts: Sequence[tuple[int | None, int]],
        now: int,
    ) -> None:
        transaction = ("3" if report.request.purge else "0") if self._session.version is FIX42 else None
        for exec_id, (unit, count) in enumerate(counts, self._exec_ids.take(report, len(counts))):
            fields: _Fields = [
                (tags.MASS_CANCEL_ID, printable(report.request.request_id)),
                (tags.EXEC_ID, id_text(exec_id, 9)),
                (tags.EXEC_TYPE, kind),
                (tags.CANCELLED_ORDER_COUNT, count),
                (tags.MATCHING_UNIT, unit),
                (tags.EXEC_TRANS_TYPE, transaction),
            ]
            self._answer("8", echo, fields, now)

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
