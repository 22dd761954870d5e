"""The driver's client for a login of the standard dialect. It sends no private tag."""

from collections.abc import Callable

from msgspec.structs import replace
from simplefix import FixMessage

from crosspit.clients import BUY, Cross, FixClient, Leg, ListedStrategy, MassCancel, Order, Report, WantedLeg
from crosspit.clients import fix_requests as requests
from crosspit.clients.fix import _Request
from crosspit.clients.fix_session import text_of
from crosspit.clients.orders import symbol_of
from exchange.instruments import parse_osi
from gateways.identifiers import id_text
from protocol.fix import tags

_FIRST_PRIVATE_TAG = 5000
_MASS_CANCELS = {"all": (7, ""), "simple": (5, "OPT"), "complex": (5, "MLEG")}


class StandardClient(FixClient):
    on_notice: Callable[[FixMessage], object] | None = None

    def on_message(self, message: FixMessage) -> None:
        if text_of(message, tags.MSG_TYPE) == "6" and self.on_notice:
            self.on_notice(message)
        elif text_of(message, tags.MSG_TYPE) == "j" and not message.get(tags.REF_SEQ_NUM):
            for tap in self.taps:  # it refuses a mass cancel, which changes nothing
                tap(message)
        else:
            super().on_message(message)

    def _send_order(self, order: Order) -> None:
        fields = requests.order_fields(replace(order, aon=False))
        fields = [(tag, value) for tag, value in fields if tag < _FIRST_PRIVATE_TAG]
        marks: requests.FieldList = [
            (tags.EXEC_INST, " ".join("G" * order.aon + "6" * order.post_only)),
            (tags.IOI_ID, id_text(order.auction_id) if order.auction_id else None),
        ]
        kind = "AB" if isinstance(order.instrument, ListedStrategy) else "D"
        self._send(kind, [*fields[:2], *marks, *fields[2:]], _Request("rejected", (order.cl_ord_id,)))

    def _send_cross(self, cross: Cross) -> None:
        agency, (contra,) = cross.agency, cross.contras
        fields: requests.FieldList = [
            (tags.CROSS_ID, cross.cross_id),
            (tags.CROSS_TYPE, 1),
            (tags.SYMBOL, symbol_of(agency.instrument)),
            *requests.limit_fields(agency),
            (tags.EXEC_INST, "G" if cross.kind == "sam" else None),
            (tags.NO_SIDES, 2),
        ]
        for side, party in ((agency.side, agency), (-agency.side, contra)):
            fields += [(tags.SIDE, 1 if side == BUY else 2), (tags.CL_ORD_ID, party.cl_ord_id)]
            fields += [(tags.ORDER_QTY, party.qty), (tags.CAPACITY, party.capacity)]
        self._parties[agency.cl_ord_id] = (contra.cl_ord_id,)
        self._send("s", fields, _Request("rejected", (agency.cl_ord_id, contra.cl_ord_id)))

    def _on_execution(self, message: FixMessage) -> None:
        """The reject of a cross's Agency Order stands for both sides, and FIX 4.2 has no CrossID."""
        if expiry := text_of(message, tags.MATURITY_DATE):  # FIX 4.4 has no MaturityDay
            message.append_pair(tags.MATURITY_DAY, expiry[6:])
        super()._on_execution(message)
        contras = self._parties.pop(text_of(message, tags.CL_ORD_ID), ())
        if text_of(message, tags.EXEC_TYPE) == "8":
            self._fail(_Request("rejected", contras), message)

    def _send_mass_cancel(self, request: MassCancel) -> None:
        scope, security_type = _MASS_CANCELS[request.instruments]
        fields = [
            (tags.CL_ORD_ID, request.request_id),
            (tags.MASS_CANCEL_REQUEST_TYPE, scope),
            (tags.SECURITY_TYPE, security_type),
        ]
        self._send("q", fields, _Request("rejected", (request.request_id,)))

    def _send_definition(self, cl_ord_id: str, legs: tuple[WantedLeg, ...]) -> None:
        _, *fields = requests.definition_fields(cl_ord_id, legs)
        self._send("c", [(tags.SECURITY_REQ_ID, cl_ord_id), *fields], _Request("rejected", (cl_ord_id,)))

    def _on_definition(self, message: FixMessage) -> None:
        """Its legs are named by their OSI symbols, in a group that depends on the version."""
        request_id, symbol = text_of(message, tags.SECURITY_REQ_ID), text_of(message, tags.SYMBOL)
        if text_of(message, tags.SECURITY_RESPONSE_TYPE) == "5":
            self._fail(_Request("rejected", (request_id,)), message)
            return
        names, ratios, sides = (
            [value.decode() for tag, value in message.pairs if int(tag) in either]
            for either in (
                (tags.LEG_SECURITY_ID, tags.UNDERLYING_SYMBOL),
                (tags.LEG_RATIO_QTY, tags.RATIO_QTY),
                (tags.LEG_SIDE, tags.SIDE),
            )
        )
        legs = (
            Leg(parse_osi(name).osi, int(ratio) if side == "1" else -int(ratio))
            for name, ratio, side in zip(names, ratios, sides, strict=True)
        )
        self.on_report(
            Report("defined", request_id, symbol=symbol, strategy=ListedStrategy(symbol, tuple(legs)))
        )
