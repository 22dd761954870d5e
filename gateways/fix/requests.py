"""Cancel (F), mass cancel and purge (F with 7700), replace (G) and strategy definition (c) as commands."""

import re
from typing import Any

from exchange.commands import Cancel, DefineStrategy, MassCancel, Replace
from exchange.engine import Engine
from exchange.listing import Listing
from gateways.fix import terms
from gateways.fix.echo import pack, request_echo, side_code
from gateways.fix.instruments import read_legs
from gateways.fix.refusal import Refusal, checked_id, refused
from gateways.identifiers import id_number
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing, naming

_INSTRUCTION = re.compile(r"[AF](?:[MSB](?:[NL](?:[BSC][PC]?)?)?)?")
_DEFAULT_INSTRUCTION = "AMNBC"
_ACKNOWLEDGEMENTS: dict[str, Any] = {"M": "orders", "S": "summary", "B": "both"}
_INSTRUMENTS: dict[str, Any] = {"B": "all", "S": "simple", "C": "complex"}
_LONGEST_MASS_CANCEL_ID = 20


def cancel(port: str, message: Message, engine: Engine) -> Cancel:
    if tags.CL_ORD_ID not in message:
        raise missing(tags.CL_ORD_ID)
    named, order_id = _target(message)
    request = Cancel(
        port, checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]), named, order_id, request_echo(message)
    )
    if tags.ORDER_QTY in message:
        found = engine.view.order(port, named) if named else engine.view.order_by_id(order_id)
        if found and found.order.port == port and found.order.qty != message[tags.ORDER_QTY]:
            raise refused(tags.ORDER_QTY, message[tags.ORDER_QTY], f"the order's is {found.order.qty}")
    return request


def cancel_replace(port: str, message: Message, engine: Engine) -> Replace:
    named, order_id = _target(message)
    request = Replace(
        port,
        checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID]),
        named,
        message[tags.ORDER_QTY],
        terms.limit_price(message),
        order_id,
        terms.not_negative(message, tags.MAX_FLOOR) if tags.MAX_FLOOR in message else None,
        message.get(tags.CANCEL_ORIG_ON_REJECT) == "Y",
        request_echo(message),
    )
    if tags.SIDE in message:
        found = engine.view.order(port, named) if named else engine.view.order_by_id(order_id)
        order = found.order if found and found.order.port == port else None
        if order and not order.legs and side_code(order.side) != message[tags.SIDE]:
            raise refused(tags.SIDE, message[tags.SIDE], "a replace cannot change the side")
    return request


def _target(message: Message) -> tuple[str, int]:
    """The OrigClOrdID or, failing that, the OrderID."""
    if tags.ORIG_CL_ORD_ID in message:
        return message[tags.ORIG_CL_ORD_ID], 0
    if tags.ORDER_ID not in message:
        raise missing(tags.ORIG_CL_ORD_ID, "or OrderID (37)")
    try:
        return "", id_number(message[tags.ORDER_ID])
    except ValueError:
        text = f"{naming(tags.ORDER_ID, message[tags.ORDER_ID])}; no such order is open"
        raise Refusal(text, "unknown_order") from None


def mass_cancel(port: str, message: Message, *, purge: bool) -> MassCancel:
    text = message[tags.MASS_CANCEL_INST]
    if _INSTRUCTION.fullmatch(text) is None:
        expected = "expected A or F, then optionally M, S or B; N or L; B, S or C; P or C"
        raise refused(tags.MASS_CANCEL_INST, text, expected)
    scope, acknowledgement, lockout, instruments, gtc = text + _DEFAULT_INSTRUCTION[len(text) :]
    request_id = message.get(tags.MASS_CANCEL_ID, "")
    entries = message.get(tags.CUSTOM_GROUP_ID_CNT) or [message]
    groups = tuple(filter(None, map(terms.group_id_of, entries)))
    if scope == "F" and tags.ON_BEHALF_OF_COMP_ID not in message:
        raise refused(tags.MASS_CANCEL_INST, text, "F needs an OnBehalfOfCompID (115)")
    if lockout == "L" and scope != "F":
        raise refused(tags.MASS_CANCEL_INST, text, "a lockout needs F in the first position")
    if acknowledgement != "M" and not request_id:
        raise refused(tags.MASS_CANCEL_INST, text, "a summary needs a MassCancelID (7695)")
    if request_id.endswith(" ") or len(request_id) > _LONGEST_MASS_CANCEL_ID:
        raise refused(tags.MASS_CANCEL_ID, request_id, "expected up to 20 characters, the last not a space")
    if groups and tags.SYMBOL in message:
        raise Refusal("Symbol (55) and CustomGroupID (7699) exclude each other")
    return MassCancel(
        port,
        request_id,
        efid=message[tags.ON_BEHALF_OF_COMP_ID] if scope == "F" else "",
        root=message.get(tags.SYMBOL, ""),
        group_ids=groups,
        instruments=_INSTRUMENTS[instruments],
        keep_gtc=gtc == "P",
        purge=purge,
        lockout=lockout == "L",
        acknowledge=_ACKNOWLEDGEMENTS[acknowledgement],
        echo=request_echo(message, tags.CL_ORD_ID),
    )


def define_strategy(port: str, message: Message, listing: Listing) -> DefineStrategy:
    terms.check_security_type(message, "MLEG")
    cl_ord_id = checked_id(tags.CL_ORD_ID, message[tags.CL_ORD_ID])
    entries = message[tags.NO_LEGS]
    legs = read_legs(entries, listing)
    named = {entry[tags.LEG_SYMBOL] for entry in entries}
    by_id = [leg.symbol for leg in legs if leg.symbol in named and not leg.stock]
    return DefineStrategy(port, cl_ord_id, legs, definition_echo(message) + pack("", *by_id))


def definition_echo(message: Message) -> bytes:
    """Further lines list the series that were named by id, which the answer then names likewise."""
    return request_echo(message, tags.SECURITY_REQ_ID)
