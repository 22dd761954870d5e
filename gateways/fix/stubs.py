"""The least of a refused request that its reject must repeat."""

from contextlib import suppress

from exchange.commands import Cancel, DefineStrategy, MassCancel, NewOrder, PortCommand, Replace
from exchange.terms import BUY
from gateways.fix import echo
from gateways.fix.crosses import parties
from gateways.fix.orders import order_echo
from gateways.fix.requests import definition_echo
from gateways.identifiers import id_number
from protocol.fix import tags
from protocol.fix.decoder import Message


def stub_of(port: str, message: Message) -> PortCommand:
    """A command that is only fit to be refused. A cross is refused under its agency's ClOrdID."""
    kind, cl_ord_id = message[tags.MSG_TYPE], message.get(tags.CL_ORD_ID, "")
    if kind == "c":
        return DefineStrategy(port, cl_ord_id, (), definition_echo(message))
    if tags.MASS_CANCEL_INST in message:
        written = echo.request_echo(message, tags.CL_ORD_ID)
        return MassCancel(port, message.get(tags.MASS_CANCEL_ID, ""), echo=written)
    if kind in ("s", "As"):
        return _order(port, next(iter(parties(message)), message))
    if kind in ("D", "AB"):
        return _order(port, message)
    named, order_id = message.get(tags.ORIG_CL_ORD_ID, ""), 0
    with suppress(ValueError):
        order_id = id_number(message.get(tags.ORDER_ID, ""))
    if kind == "F":
        return Cancel(port, cl_ord_id, named, order_id, echo.request_echo(message))
    return Replace(port, cl_ord_id, named, 0, None, order_id, echo=echo.request_echo(message))


def _order(port: str, message: Message) -> NewOrder:
    security_type = "OPT" if message[tags.MSG_TYPE] in ("D", "s") else "MLEG"
    instrument = echo.fields_of(message, echo.SERIES_TAGS)
    written = order_echo(message, message.get(tags.SIDE, "1"), security_type, instrument)
    cl_ord_id, qty = message.get(tags.CL_ORD_ID, ""), message[tags.ORDER_QTY]
    return NewOrder(port, cl_ord_id, "", "", BUY, qty, message.get(tags.PRICE), "F", echo=written)
