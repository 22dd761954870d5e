"""Turns one login's application messages into commands, or into rejects that name the field at fault."""

import datetime

from exchange.commands import Cancel, PortCommand
from exchange.terms import SECOND
from exchange.view import OpenOrder
from gateways.boe import crosses, orders, replies, requests
from gateways.boe.kills import KillSwitches
from gateways.boe.outbox import Outbox
from gateways.boe.quotes import Quotes
from gateways.boe.settings import BoeLogin
from gateways.boe.templates import Templates
from gateways.boe.terms import RefusalError, not_offered
from gateways.dates import NEW_YORK
from gateways.ports.port import Port
from gateways.venue import Venue
from protocol.boe import layouts
from protocol.boe.checks import refusable, refusable_by_role
from protocol.boe.codec import as_text
from protocol.boe.layouts import CROSSES, NEW_ORDER, QUOTE_UPDATES, Layout
from protocol.boe.shapes import Shape, Values
from protocol.boe.validity import invalid, is_mass_cancel
from protocol.checks import Breach

_CANCELS = frozenset({layouts.CANCEL_ORDER, layouts.PURGE_ORDERS})
_NOT_OFFERED = frozenset(
    {
        *(layouts.COMPLEX_QUOTE_UPDATE, layouts.COMPLEX_QUOTE_UPDATE_SHORT),
        *(layouts.ADD_FLOOR_TRADE, layouts.FLOOR_TRADE_CONFIRMATION, layouts.DELETE_FLOOR_TRADE),
    }
)
_BARRED = {
    "any": frozenset[Layout](),
    "orders": QUOTE_UPDATES | {layouts.PURGE_ORDERS},
    "quotes": CROSSES | {layouts.PURGE_ORDERS},
    "purge": replies.REQUESTS - {layouts.PURGE_ORDERS, layouts.RESET_RISK},
}
# A reject's letter, by the field at fault.
_QUOTE_LETTERS: dict[object, str] = {
    "QuoteUpdateID": "Q",
    "QuoteCnt": "L",
    "ClearingFirm": "C",
    "ClearingAccount": "C",
    "Capacity": "c",
    "SendTime": "t",
    "PostingInstruction": "P",
    "SessionEligibility": "E",
    "Side": "s",
    "OpenClose": "o",
}
_RESET_LETTERS: dict[object, str] = {
    "RiskReset": "E",
    "RiskRoot": "U",
    "ClearingFirm": "c",
    "TargetMatchingUnit": "M",
}


class Entry:
    def __init__(self, venue: Venue, port: Port, login: BoeLogin, out: Outbox) -> None:
        self._port, self._login, self._out = port, login, out
        self._engine = venue.engine
        self._kills = KillSwitches(venue, port)
        self.templates = Templates(self._engine.listing)
        self.quotes = Quotes(port.name, login)

    def handle(self, shape: Shape, frame: bytes, seq: int) -> None:
        """Raises MalformedError, before the message has had any effect."""
        layout = shape.layout
        values, entries = shape.read(frame)
        self._out.session.count(seq)
        message = as_text(values)
        if layout.group:
            message[layout.group.key] = [as_text(entry) for entry in entries]
        if layout is NEW_ORDER and not message.get("RoutingInst"):
            message["RoutingInst"] = self._login.routing_inst
        try:
            self._admit(shape, message)
            spotless = self._inspect(layout, message)
            self._port.submit(self._command(shape, message, frame, spotless))
        except RefusalError as refusal:
            now = self._port.venue.clock.now()
            replies.refuse(self._out, layout, values, refusal.letter, str(refusal), now)
            self._cancel_on_reject(message)

    def _admit(self, shape: Shape, message: Values) -> None:
        """What is refused in every profile."""
        layout, login = shape.layout, self._login
        unwanted = "F" if layout in QUOTE_UPDATES else "A"
        if layout in _BARRED[login.role]:
            raise self._fault(layout, f"a login for {login.role} takes no {layout.name}", unwanted)
        if self._out.session.replaying and layout not in _CANCELS:
            raise self._fault(layout, "sent before Replay Complete", "y")
        if shape.refused:
            raise self._fault(layout, f"{shape.refused} is not for options")
        if layout is layouts.RESET_RISK and not message["RiskReset"]:
            raise RefusalError("", "E")  # no fault: it is the nearest thing to a ping
        if breach := invalid(layout, message):
            raise self._fault(layout, breach.cause, _letter(layout, breach.field))
        if why := f"{layout.name} is not offered" if layout in _NOT_OFFERED else not_offered(message):
            raise RefusalError(why, unwanted)
        if (efid := message.get("ClearingFirm")) and efid not in login.efids:
            cause = f"ClearingFirm is {efid}: expected {' '.join(login.efids)}"
            raise self._fault(layout, cause, _letter(layout, "ClearingFirm"))

    def _fault(self, layout: Layout, cause: str, letter: str = "A") -> RefusalError:
        self._port.find("invalid_message", f"{layout.name}: {cause}")
        return RefusalError(cause, letter)

    def _inspect(self, layout: Layout, message: Values) -> bool:
        """Refuses what the login's exchange would. Returns whether there was nothing to find."""
        found: list[Breach] = list(refusable(layout, message))
        if self._login.role != "any":
            late = _day_of(message.get("ExpireTime", 0)) > _day_of(self._port.venue.clock.now())
            found += refusable_by_role(self._login.role, layout, message, late)
        if objection := self._port.objection(found):
            raise RefusalError(objection.cause, _letter(layout, objection.field))
        return not found

    def _command(self, shape: Shape, message: Values, frame: bytes, spotless: bool) -> PortCommand:
        layout, name, listing = shape.layout, self._port.name, self._engine.listing
        if layout in QUOTE_UPDATES:
            return self.quotes.translate(message, frame, learn=spotless)
        if layout is layouts.RESET_RISK:
            return self._kills.reset_risk(message, frame)
        if layout in _CANCELS and is_mass_cancel(message):
            return self._kills.mass_cancel(message, frame, purge=layout is layouts.PURGE_ORDERS)
        if layout is layouts.CANCEL_ORDER:
            return Cancel(name, "", message["OrigClOrdID"], echo=frame)
        try:
            if layout is layouts.MODIFY_ORDER:
                return requests.modify(name, message, frame, self._open_order(message))
            if layout is layouts.NEW_COMPLEX_INSTRUMENT:
                return requests.define_strategy(name, message, frame, listing)
            if layout in CROSSES:
                return crosses.new_cross(name, self._login, message, frame, listing)
            translate = orders.simple_order if layout is NEW_ORDER else orders.complex_order
            order = translate(name, self._login, message, frame, listing)
        except RefusalError as refusal:
            raise self._fault(layout, str(refusal), refusal.letter) from None
        if message.get("RiskReset"):
            self._kills.reset_before(order, message)
        elif layout is NEW_ORDER and spotless:
            self.templates.learn(shape, order)
        return order

    def _cancel_on_reject(self, message: Values) -> None:
        """Of a modify or a cancel that never reached the market."""
        asked = message.get("CancelOrigOnReject")
        wanted = asked == "Y" or (asked != "N" and self._login.cancel_on_reject)
        if wanted and (found := self._open_order(message)) and not found.order.cross_id:
            self._port.submit(Cancel(self._port.name, "", found.order.cl_ord_id))

    def _open_order(self, message: Values) -> OpenOrder | None:
        found = self._engine.view.order(self._port.name, message.get("OrigClOrdID", ""))
        return found if found and not found.order.quote else None


def _day_of(time_ns: int) -> datetime.date:
    return datetime.datetime.fromtimestamp(time_ns // SECOND, NEW_YORK).date()


def _letter(layout: Layout, field: object) -> str:
    if layout in QUOTE_UPDATES:
        return _QUOTE_LETTERS.get(field, "a")
    if layout is layouts.RESET_RISK:
        return _RESET_LETTERS.get(field, "D")
    return "O" if field == "OrigClOrdID" else "A"
