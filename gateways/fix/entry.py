"""An order-entry or purge login: requests in, its own reports out."""

from collections import deque
from collections.abc import Callable
from typing import Any

from exchange import reports
from exchange.commands import PortCommand
from exchange.reports import Report
from gateways.fix import crosses, orders, requests
from gateways.fix.exec_ids import ExecIds
from gateways.fix.executions import Executions
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal, refused
from gateways.fix.replies import Replies
from gateways.fix.settings import FixLogin
from gateways.fix.stubs import stub_of
from gateways.ports.settings import Limits
from gateways.venue import Venue
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import quoted

_NEW_ORDERS = frozenset({"D", "AB", "s", "As"})
_REMEMBERED_REQUESTS = 1024


class EntryPort(FixPort):
    def __init__(
        self, venue: Venue, login: FixLogin, limits: Limits, exchange_id: str, exec_ids: ExecIds
    ) -> None:
        super().__init__(venue, login, limits, exchange_id)
        self._listing = venue.engine.listing
        self._efid = login.efids[0]
        self._picky = login.role == "purge" or login.reject_during_resend
        self._requests: deque[str] = deque(maxlen=_REMEMBERED_REQUESTS)
        self._executions = executions = Executions(venue.engine, exec_ids, self, self.emit, own_echo=True)
        replies = Replies(self._listing, exec_ids, self, self.emit, own_echo=True)
        self._writers: dict[type, Callable[[Any, int], None]] = {
            **executions.writers,
            reports.Cancelled: self._cancelled,
            reports.CancelRejected: replies.cancel_rejected,
            reports.MassCancelled: replies.mass_cancelled,
            reports.StrategyDefined: replies.strategy_defined,
            reports.StrategyRejected: replies.strategy_rejected,
        }

    def deliver(self, message: Message) -> None:
        if message.get(tags.POSS_RESEND) == "Y" and self._drops_resent(message):
            return
        try:
            if self._picky or tags.POSS_DUP_FLAG in message:
                self._check_admission(message)
            command = self._translate(message)
        except Refusal as refusal:
            self.find("invalid_message", str(refusal))
            self.refuse(stub_of(self.name, message), refusal.reason)
        else:
            self.submit(command)

    def report(self, report: Report, now: int) -> None:
        if write := self._writers.get(type(report)):
            write(report, now)

    def _cancelled(self, report: reports.Cancelled, now: int) -> None:
        if report.covered_by != "summary":
            self._executions.cancelled(report, now)

    def _translate(self, message: Message) -> PortCommand:
        kind, name, listing = message[tags.MSG_TYPE], self.name, self._listing
        if kind in ("D", "AB"):
            translate = orders.single_order if kind == "D" else orders.multileg_order
            order = translate(name, self._efid, message, listing)
            if tags.RISK_RESET in message:
                self.submit(orders.risk_reset(order, message[tags.RISK_RESET], listing))
            return order
        if kind in ("s", "As"):
            return crosses.new_cross(name, self.settings, message, listing)
        if kind == "c":
            return requests.define_strategy(name, message, listing)
        if tags.MASS_CANCEL_INST in message:
            return requests.mass_cancel(name, message, purge=self.settings.role == "purge")
        request = (requests.cancel if kind == "F" else requests.cancel_replace)(
            name, message, self.venue.engine
        )
        self._requests.append(request.cl_ord_id)
        return request

    def _drops_resent(self, message: Message) -> bool:
        """With PossResend a new order is dropped, and so is a cancel or replace that was seen before."""
        cl_ord_id = message.get(tags.CL_ORD_ID) or message.get(tags.CROSS_ID, "")
        if message[tags.MSG_TYPE] not in _NEW_ORDERS:
            return cl_ord_id in self._requests
        self.find("invalid_message", f"order {quoted(cl_ord_id)} was dropped, as it has PossResend (97) Y")
        return True

    def _check_admission(self, message: Message) -> None:
        if self.settings.role == "purge" and tags.MASS_CANCEL_INST not in message:
            raise Refusal("a purge login takes only Order Cancel Requests with a MassCancelInst (7700)")
        if message[tags.MSG_TYPE] not in _NEW_ORDERS:
            return
        if message.get(tags.POSS_DUP_FLAG) == "Y":
            raise refused(tags.POSS_DUP_FLAG, "Y", "an order that is resent may be stale; send a new one")
        if self.settings.reject_during_resend and self.link and self.link.streaming:
            raise Refusal("the order arrived during a resend", "replay")
