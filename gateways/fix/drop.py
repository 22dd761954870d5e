"""A drop-copy login: a copy of the reports of its EFIDs, whichever port or protocol they came by."""

import re

from exchange import reports
from exchange.commands import NewCross, NewOrder
from exchange.reports import Report
from gateways.fix.echo import printable
from gateways.fix.exec_ids import ExecIds
from gateways.fix.executions import Executions
from gateways.fix.port import FixPort
from gateways.fix.replies import Replies
from gateways.fix.settings import FixLogin
from gateways.identifiers import id_text
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.boe.codec import decode
from protocol.boe.framing import START
from protocol.checks.fields import TAGS
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Unsupported
from protocol.fix.framing import join_fields
from protocol.fix.values import timestamp_text

_ADDRESS = re.compile("(?:50=.*?\x01)?(?:57=(.*?)\x01)?(?:128=(.*?)\x01)?")
_BOE_FIELDS = {"CMTANumber": 439} | {
    name: TAGS[name]
    for name in (
        "ClearingAccount",
        "ClearingOptionalData",
        "FrequentTraderID",
        "RoutingFirmID",
        "TargetPartyID",
    )
}


class DropPort(FixPort):
    def __init__(
        self, venue: Venue, login: FixLogin, limits: Limits, exchange_id: str, exec_ids: ExecIds
    ) -> None:
        super().__init__(venue, login, limits, exchange_id)
        engine, origins = venue.engine, (False, True)
        self._executions = {own: Executions(engine, exec_ids, self, self._emit_copy, own) for own in origins}
        self._replies = {own: Replies(venue, exec_ids, self, self._emit_copy, own) for own in origins}
        self._origin = ""
        self._order: NewOrder | None = None  # whose report is being copied
        self._replaces: int | None = None
        venue.copy_reports(self._copy)

    def deliver(self, message: Message) -> None:
        raise Unsupported("a drop-copy login takes no orders")

    def report(self, report: Report, now: int) -> None:
        """It has orders of its own only if they were stored before its role was changed."""
        executions = self._executions[True]
        if write := executions.writers.get(type(report)):
            self._origin, self._order, self._replaces = self.name, None, None
            write(report, now)

    def _copy(self, report: Report, now: int) -> None:
        if report.port == self.name:
            return
        if not isinstance(report, reports.Filled | reports.TradeAmended) and (
            self.settings.role == "drop" or (isinstance(report, reports.OrderReport) and report.order.quote)
        ):
            return
        source = self.venue.ports.get(report.port) or self.venue.retired.get(report.port)
        by_fix = isinstance(source, FixPort)
        executions = self._executions[by_fix]
        self._origin = report.port
        # A reject may name any EFID, and a strategy names none: those go by the EFIDs of their login.
        shared = set(source.login.efids if source else ()).intersection(self.login.efids)
        self._order = self._replaces = None
        match report:
            case reports.Rejected(order=order) | reports.CrossRejected(cross=NewCross(agency=order)):
                if order.efid in shared and self._covers(order):
                    executions.writers[type(report)](report, now)
            case reports.OrderReport(order=order) if self._covers(order):
                if self.settings.current_reports:
                    self._replaces = self._count_replaces(report)
                executions.writers[type(report)](report, now)
            case reports.CrossAccepted():
                executions.cross_accepted(report, now, self._covers)
            case reports.StrategyDefined() if shared:
                self._replies[by_fix].strategy_defined(report, now)

    def _count_replaces(self, report: reports.OrderReport) -> int | None:
        view, order_id = self.venue.engine.view, getattr(report, "order_id", 0)
        found = view.order_by_id(order_id) or view.finished(report.port, order_id=order_id)
        return found.replaces if found else None

    def _covers(self, order: NewOrder) -> bool:
        self._order = order
        return order.efid in self.login.efids

    def _emit_copy(self, kind: str, body: str) -> None:
        """A copy is addressed to this login, and names the order's EFID even if the order did not."""
        comp_id, _, sub_id = printable(self._origin).partition(":")
        address = _ADDRESS.match(body)
        assert address
        origin = [(tags.ORIG_COMP_ID, comp_id), (tags.ORIG_SUB_ID, address[1] or sub_id)]
        if self._replaces is not None:
            origin.append((tags.MODIFY_SEQUENCE, id_text(self._replaces, 2).lstrip("0") or "0"))
        order, body = self._order, body[address.end() :]
        efid = join_fields([(tags.DELIVER_TO_COMP_ID, address[2] or printable(order.efid if order else ""))])
        if order and order.echo.startswith(START):
            body = _with_boe_fields(body, order)
        self.emit(kind, efid + body + join_fields(origin))


def _with_boe_fields(body: str, order: NewOrder) -> str:
    """Adds what only the BOE message that entered the order says of it."""
    given = decode(order.echo)
    given |= given.get("Allocations", [{}])[0]
    if given.get("EquityLegShortSell") == "6":
        body = body.replace("\x0154=2\x01167=EQ\x01", "\x0154=6\x01167=EQ\x01")
    fields = [(tag, printable(str(given.get(name) or ""))) for name, tag in _BOE_FIELDS.items()]
    expiry = timestamp_text(order.expire_at) if order.expire_at else None
    return body + join_fields([*fields, (tags.EXPIRE_TIME, expiry)])
