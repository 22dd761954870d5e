"""The least of a refused request that its reject must repeat."""

from exchange.commands import Cancel, DefineStrategy, MassCancel, NewOrder, PortCommand, Replace
from exchange.terms import BUY
from gateways.fix import echo
from gateways.fix.requests import cancels_on_reject, definition_echo, order_id_of
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.framing import ENCODING
from protocol.fix.parties import parties

# An order that is taken has these in its ticket, as a replace may change them.
_AS_SENT = (tags.ORD_TYPE, tags.PRICE, tags.STOP_PX, tags.MAX_FLOOR, tags.AUCTION_ID)


def stub_of(port: str, efid: str, message: Message) -> PortCommand:
    """A command that is only fit to be refused. A cross is refused under its agency's ClOrdID."""
    kind, cl_ord_id = message[tags.MSG_TYPE], message.get(tags.CL_ORD_ID, "")
    if kind == "c":
        return DefineStrategy(port, cl_ord_id, (), definition_echo(message))
    if tags.MASS_CANCEL_INST in message:
        written = echo.request_echo(message, tags.CL_ORD_ID)
        return MassCancel(port, message.get(tags.MASS_CANCEL_ID, ""), echo=written)
    if kind in ("s", "As"):
        return order_stub(port, efid, next(iter(parties(message)), message))
    if kind in ("D", "AB"):
        return order_stub(port, efid, message)
    named, order_id = message.get(tags.ORIG_CL_ORD_ID, ""), order_id_of(message)
    written = echo.request_echo(message)
    if kind == "F":
        return Cancel(port, cl_ord_id, named, order_id, written)
    return Replace(port, cl_ord_id, named, 0, None, order_id, None, cancels_on_reject(message), written)


def order_stub(port: str, efid: str, message: Message) -> NewOrder:
    """Of an order, or of one party to a cross."""
    if message[tags.MSG_TYPE] in ("s", "As"):
        message = {tags.ORD_TYPE: "2"} | message
    terms, instrument = echo.order_lines(message, "OPT" if message[tags.MSG_TYPE] in ("D", "s") else "MLEG")
    terms += echo.fields_of(message, (*echo.ID_TAGS, *_AS_SENT)).encode(ENCODING)
    written = terms + instrument + echo.fields_of(message, echo.SERIES_TAGS).encode(ENCODING)
    cl_ord_id, qty = message.get(tags.CL_ORD_ID, ""), message.get(tags.ORDER_QTY, 0)
    efid = message.get(tags.ON_BEHALF_OF_COMP_ID, efid)
    return NewOrder(port, cl_ord_id, efid, "", BUY, qty, message.get(tags.PRICE), "F", echo=written)
