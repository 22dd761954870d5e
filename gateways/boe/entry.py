"""Turns one login's application messages into commands, or into rejects that name the field at fault."""

from exchange.commands import Cancel, NewOrder, PortCommand
from gateways.boe import crosses, orders, quotes, replies, requests
from gateways.boe.outbox import Outbox
from gateways.boe.settings import BoeLogin
from gateways.boe.templates import Templates
from gateways.boe.terms import RefusalError, coded
from gateways.ports.port import Port
from protocol.boe import layouts
from protocol.boe.codec import as_text
from protocol.boe.layouts import NEW_ORDER, Layout
from protocol.boe.shapes import Shape, Values

_QUOTES = frozenset({layouts.QUOTE_UPDATE, layouts.QUOTE_UPDATE_SHORT})
_CROSSES = frozenset({layouts.NEW_ORDER_CROSS, layouts.NEW_ORDER_CROSS_MULTILEG})
_CANCELS = frozenset({layouts.CANCEL_ORDER, layouts.PURGE_ORDERS})
_BARRED = {
    "any": frozenset[Layout](),
    "orders": _QUOTES | {layouts.PURGE_ORDERS},
    "quotes": _CROSSES | {layouts.PURGE_ORDERS},
    "purge": replies.REQUESTS - {layouts.PURGE_ORDERS, layouts.RESET_RISK},
}


class Entry:
    def __init__(self, port: Port, settings: BoeLogin, out: Outbox) -> None:
        self._port, self._settings, self._out = port, settings, out
        self._engine = port.venue.engine
        self.templates = Templates(self._engine.listing)

    def handle(self, shape: Shape, frame: bytes, seq: int) -> None:
        """Raises MalformedError, before the message has had any effect."""
        port, layout = self._port, shape.layout
        values, entries = shape.read(frame)
        self._out.session.count(seq)
        message = as_text(values)
        if layout.group:
            message[layout.group.key] = [as_text(entry) for entry in entries]
        try:
            self._admit(shape)
            if layout is layouts.RESET_RISK and not message["RiskReset"]:
                self._refuse(layout, values, "E", "")  # no fault: it is the nearest thing to a ping
            else:
                port.submit(self._command(shape, message, frame))
        except RefusalError as refusal:
            port.find("invalid_message", f"{layout.name}: {refusal}")
            self._refuse(layout, values, refusal.letter, str(refusal))
            if message.get("CancelOrigOnReject") == "Y" and self._open_order(message):
                port.submit(Cancel(port.name, "", message["OrigClOrdID"]))

    def _refuse(self, layout: Layout, values: Values, letter: str, text: str) -> None:
        replies.refuse(self._out, layout, values, letter, text, self._port.venue.clock.now())

    def _admit(self, shape: Shape) -> None:
        layout, role = shape.layout, self._settings.role
        if layout in _BARRED[role]:
            raise RefusalError(
                f"a login for {role} takes no {layout.name}", "F" if layout in _QUOTES else "A"
            )
        if self._out.session.replaying and layout not in _CANCELS:
            raise RefusalError("sent before Replay Complete", "y")
        if shape.refused:
            raise RefusalError(f"{shape.refused} is not for options")

    def _command(self, shape: Shape, message: Values, frame: bytes) -> PortCommand:
        layout, listing = shape.layout, self._engine.listing
        name, efids = self._port.name, self._port.login.efids
        if layout in (NEW_ORDER, layouts.NEW_COMPLEX_ORDER):
            return self._order(shape, message, frame)
        if layout in _CROSSES:
            return crosses.new_cross(name, efids[0], message, frame, listing)
        if layout in _QUOTES:
            return quotes.bulk_quote(name, efids, message)
        coded(message, "ClearingFirm", efids, efids[0], "c" if layout is layouts.RESET_RISK else "A")
        match layout:
            case layouts.CANCEL_ORDER:
                return requests.cancel(name, message, frame)
            case layouts.MODIFY_ORDER:
                return requests.modify(name, message, frame, self._open_order(message))
            case layouts.PURGE_ORDERS:
                return requests.mass_cancel(name, message, frame, purge=True)
            case layouts.NEW_COMPLEX_INSTRUMENT:
                return requests.define_strategy(name, message, frame, listing)
        return requests.reset_risk(name, efids[0], message, frame)

    def _order(self, shape: Shape, message: Values, frame: bytes) -> NewOrder:
        port, listing = self._port, self._engine.listing
        translate = orders.simple_order if shape.layout is NEW_ORDER else orders.complex_order
        order = translate(port.name, port.login.efids[0], message, frame, listing)
        if message.get("RiskReset"):
            port.submit(requests.reset_before(order, message, listing))
        elif shape.layout is NEW_ORDER:
            self.templates.learn(shape, order)
        return order

    def _open_order(self, message: Values) -> NewOrder | None:
        found = self._engine.view.order(self._port.name, message["OrigClOrdID"])
        return found.order if found else None
