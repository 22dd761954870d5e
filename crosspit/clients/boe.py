"""An order-entry client for BOE."""

import asyncio
from collections.abc import Sequence
from ssl import SSLContext

from crosspit.clients import boe_requests as requests
from crosspit.clients.boe_reports import RETURNED, Translator
from crosspit.clients.boe_session import BoeSession
from crosspit.clients.order_client import OrderClient, RejectedError
from crosspit.clients.orders import Cross, MassCancel, Order, Report, WantedLeg, symbol_of
from protocol.boe.fields import MEANINGS
from protocol.boe.shapes import Values


class BoeClient(OrderClient):
    """`session` sends any message, and its `taps` see every one that arrives."""

    session_class = BoeSession

    def __init__(self, username: str = "FRMA", sub_id: str = "0001", password: str = "TEST") -> None:
        super().__init__()
        self.session: BoeSession = self.session_class(
            username, sub_id, RETURNED, on_message=self.on_message, on_end=self.on_end
        )
        self._password = password
        self._translator = Translator()
        self._resets: dict[str, asyncio.Future[str]] = {}

    async def connect(
        self, host: str, port: int, *, tls: SSLContext | None = None, replay: bool = True
    ) -> None:
        """A new client is replayed the login's whole day, unless `replay` is false."""
        await self.session.log_in(host, port, self._password, replay=replay, tls=tls)

    async def sync(self) -> None:
        """BOE has no test request. An empty Reset Risk is answered in turn, and does nothing."""
        await self._reset({})

    def quote(self, quotes: Sequence[Order], update_id: str = "") -> str:
        """Up to 20 one-sided quotes in one class, named by symbol. Size 0 withdraws one.

        Returns the id that their reports carry. Quotes count in `positions`, but are not among `orders`.
        """
        update_id = update_id or self.new_id()
        self.session.send(*requests.quote_update(update_id, quotes))
        self._translator.quotes[update_id] = [
            Report(
                "accepted",
                update_id,
                symbol=symbol_of(q.instrument),
                side=q.side,
                price=q.price or 0,
                leaves=q.qty,
            )
            for q in quotes
        ]
        return update_id

    async def reset_risk(
        self, *, efid: str = "", root: str = "", group_id: int = 0, keep_counters: bool = False
    ) -> None:
        """Lift the lockout of a root or a group or, with neither, of the EFID. Raises RejectedError.

        `keep_counters` lifts only a lockout that a mass cancel imposed, and needs no leave of the port.
        """
        of_root, of_efid = "TE" if keep_counters else "SF"
        letters = of_root * bool(root) + "C" * bool(group_id) or of_efid
        fields = {"RiskReset": letters, "ClearingFirm": efid, "RiskRoot": root, "CustomGroupID": group_id}
        if (result := await self._reset(fields)) != "Y":
            raise RejectedError(MEANINGS["RiskResetResult"].get(result, "ignored"))

    def on_message(self, name: str, message: Values) -> None:
        if name == "ResetRiskAcknowledgment":
            answer = self._resets.pop(message["RiskStatusID"], None)
            if answer and not answer.done():
                answer.set_result(message["RiskResetResult"])
        for report in self._translator.reports(name, message):
            self.on_report(report)

    def on_end(self, why: str) -> None:
        for answer in self._resets.values():
            if not answer.done():
                answer.set_exception(ConnectionError(why))
        self._resets.clear()
        super().on_end(why)

    async def _reset(self, fields: Values) -> str:
        request_id = self.new_id()
        self.session.send("ResetRisk", fields | {"RiskStatusID": request_id})
        self._resets[request_id] = asyncio.get_running_loop().create_future()
        return await self._resets[request_id]

    def _send_order(self, order: Order) -> None:
        self.session.send(*requests.new_order(order))

    def _send_cross(self, cross: Cross) -> None:
        self.session.send(*requests.new_cross(cross))
        self._translator.crosses[cross.cross_id] = [
            cross.agency.cl_ord_id,
            *(c.cl_ord_id for c in cross.contras),
        ]

    def _send_cancel(self, cl_ord_id: str) -> None:
        self.session.send(*requests.cancel(cl_ord_id))

    def _send_replace(self, orig_cl_ord_id: str, order: Order) -> None:
        self.session.send(*requests.modify(orig_cl_ord_id, order))

    def _send_mass_cancel(self, request: MassCancel) -> None:
        self.session.send(*requests.mass_cancel(request))

    def _send_definition(self, cl_ord_id: str, legs: tuple[WantedLeg, ...]) -> None:
        self.session.send(*requests.definition(cl_ord_id, legs))
