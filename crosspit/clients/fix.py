"""An order-entry client for the FIX port."""

import time
from collections import OrderedDict
from collections.abc import Callable
from ssl import SSLContext
from typing import NamedTuple

from msgspec.structs import replace
from simplefix import FixMessage

from crosspit.clients import fix_requests as requests
from crosspit.clients.fix_reports import execution_report, listed_strategy, reason_of
from crosspit.clients.fix_session import FixSession, text_of
from crosspit.clients.order_client import OrderClient
from crosspit.clients.orders import Cross, ListedStrategy, MassCancel, Order, Report, ReportKind, WantedLeg
from gateways.identifiers import id_number
from protocol.fix import tags
from protocol.fix.values import timestamp_text

_REMEMBERED_REQUESTS = 100_000


class _Request(NamedTuple):
    """What to report if a session-level Reject, which only gives a sequence number, refuses a message."""

    failure: ReportKind
    ids: tuple[str, ...]


class FixClient(OrderClient):
    """`session.send` sends any message, and `taps` see every message received, once and in sequence.

    A mass cancel is a purge if, and only if, the login's role is "purge".
    """

    session_class = FixSession

    def __init__(
        self,
        comp_id: str = "FIRM1",
        *,
        target: str = "CBOE",
        password: str = "",
        version: str = "4.2",
        heartbeat_seconds: int = 30,
        reset: bool = True,
        sub_id: str = "0001",
        target_sub_id: str = "TEST",
    ) -> None:
        """With `reset`, the first logon restarts both sequence numbers. Later ones carry on from them.

        The sub ids are those of the default logins. An empty one is not sent.
        """
        super().__init__()
        self.session: FixSession = self.session_class(
            comp_id,
            target=target,
            version=version,
            heartbeat_seconds=heartbeat_seconds,
            on_message=self.on_message,
            on_end=self.on_end,
        )
        self.session.sub_id, self.session.target_sub_id = sub_id, target_sub_id
        self.reset = reset
        self.taps: list[Callable[[FixMessage], object]] = []
        self._password = password
        self._requests: OrderedDict[int, _Request] = OrderedDict()
        self._parties: dict[str, tuple[str, ...]] = {}  # of crosses not yet answered, by CrossID
        self._corrected: dict[int, int] = {}  # a fill's ExecID, by that of its correction
        self._wanted_legs: dict[str, tuple[WantedLeg, ...]] = {}

    async def connect(self, host: str, port: int, *, tls: SSLContext | None = None) -> None:
        await self.session.log_on(host, port, password=self._password, reset=self.reset, tls=tls)
        self.reset = False
        if self.session.recovering:
            await self.sync()

    async def sync(self) -> None:
        await self.session.sync()

    def on_message(self, message: FixMessage) -> None:
        for tap in list(self.taps):
            tap(message)
        match text_of(message, tags.MSG_TYPE):
            case "8" | "UCC":
                self._on_execution(message)
            case "9":
                self._on_cancel_reject(message)
            case "d":
                self._on_definition(message)
            case "3" | "j":
                if request := self._requests.pop(int(text_of(message, tags.REF_SEQ_NUM)), None):
                    self._fail(request, message)

    def _send_order(self, order: Order) -> None:
        kind = "AB" if isinstance(order.instrument, ListedStrategy) else "D"
        self._send(kind, requests.order_fields(order), _Request("rejected", (order.cl_ord_id,)))

    def _send_cross(self, cross: Cross) -> None:
        kind = "As" if isinstance(cross.agency.instrument, ListedStrategy) else "s"
        ids = (cross.agency.cl_ord_id, *(contra.cl_ord_id for contra in cross.contras))
        self._send(kind, requests.cross_fields(cross), _Request("rejected", ids))
        self._parties[cross.cross_id] = ids

    def _send_cancel(self, cl_ord_id: str) -> None:
        fields: requests.FieldList = [(tags.CL_ORD_ID, self.new_id()), (tags.ORIG_CL_ORD_ID, cl_ord_id)]
        self._send("F", fields, _Request("cancel_rejected", (cl_ord_id,)))

    def _send_replace(self, orig_cl_ord_id: str, order: Order) -> None:
        fields: requests.FieldList = [
            (tags.CL_ORD_ID, order.cl_ord_id),
            (tags.ORIG_CL_ORD_ID, orig_cl_ord_id),
        ]
        fields += requests.limit_fields(order)
        self._send("G", fields, _Request("cancel_rejected", (order.cl_ord_id,)))

    def _send_mass_cancel(self, request: MassCancel) -> None:
        self._send("F", requests.mass_cancel_fields(request), _Request("rejected", (request.request_id,)))

    def _send_definition(self, cl_ord_id: str, legs: tuple[WantedLeg, ...]) -> None:
        self._send("c", requests.definition_fields(cl_ord_id, legs), _Request("rejected", (cl_ord_id,)))
        self._wanted_legs[cl_ord_id] = legs

    def _send(self, kind: str, fields: requests.FieldList, request: _Request) -> None:
        seq = self.session.send(kind, [*fields, (tags.TRANSACT_TIME, timestamp_text(time.time_ns()))])
        self._requests[seq] = request
        if len(self._requests) > _REMEMBERED_REQUESTS:
            self._requests.popitem(last=False)

    def _on_execution(self, message: FixMessage) -> None:
        report = execution_report(message)
        if report is None:
            return
        if report.kind == "amended":  # a second amendment names the first, and not the fill
            report = replace(report, exec_id=self._corrected.get(report.exec_id, report.exec_id))
            self._corrected[id_number(text_of(message, tags.EXEC_ID))] = report.exec_id
        state, leg_number = self.orders.get(report.cl_ord_id), text_of(message, tags.LEG_REF_ID)
        if state and leg_number and isinstance(state.order.instrument, ListedStrategy):
            report = replace(report, symbol=state.order.instrument.legs[int(leg_number) - 1].symbol)
        self.on_report(report)
        if report.kind in ("accepted", "rejected"):
            _, *contras = self._parties.pop(text_of(message, tags.CROSS_ID), ("",))
            if report.kind == "rejected":  # one reject, under the agency's id, stands for every party
                self._fail(_Request("rejected", tuple(contras)), message)

    def _on_cancel_reject(self, message: FixMessage) -> None:
        if mass_cancel_id := text_of(message, tags.MASS_CANCEL_ID):
            self._fail(_Request("rejected", (mass_cancel_id,)), message)
        else:
            tag = tags.ORIG_CL_ORD_ID if text_of(message, tags.CXL_REJ_RESPONSE_TO) == "1" else tags.CL_ORD_ID
            self._fail(_Request("cancel_rejected", (text_of(message, tag),)), message)

    def _on_definition(self, message: FixMessage) -> None:
        cl_ord_id = text_of(message, tags.CL_ORD_ID)
        wanted = self._wanted_legs.pop(cl_ord_id, ())
        if text_of(message, tags.SECURITY_RESPONSE_TYPE) == "5":
            self._fail(_Request("rejected", (cl_ord_id,)), message)
        else:
            strategy = listed_strategy(message, wanted)
            self.on_report(Report("defined", cl_ord_id, symbol=strategy.symbol, strategy=strategy))

    def _fail(self, request: _Request, message: FixMessage) -> None:
        reason, text = reason_of(message)
        for cl_ord_id in request.ids:
            self.on_report(Report(request.failure, cl_ord_id, reason=reason, text=text))
