"""The checks of one of a client's messages, taken alone: is it valid, and would Cboe's ports take it?"""

from collections.abc import Iterator

from protocol.boe import layouts
from protocol.boe.layouts import CROSSES, LAYOUTS, QUOTE_UPDATES, Layout
from protocol.boe.shapes import Values
from protocol.boe.validity import VALID_FIELDS, invalid
from protocol.checks import Breach, Check, Kind, instructions, kills
from protocol.checks.fields import bad_values

_PORT_TYPES = "Cboe BOE 2.10.11, section 1.6.10"
_QUOTING = "Cboe BOEv3 1.0.10, section 4.1.9"

SEND_TIME = Check(
    "boe-send-time",
    Kind.VENUE,
    "A cancel, a purge and a quote update give their SendTime.",
    "Cboe BOEv3 1.0.10, sections 5 and 6.2",
)
OLDER_MASS_CANCEL = Check(
    "older-mass-cancel",
    Kind.VENUE,
    "A mass cancel uses MassCancelInst, as MassCancel and MassCancelLockout are withdrawn.",
    "Cboe BOE 2.11.115, Cancel Order and Purge Orders",
)
QUOTE_CAPACITY = Check("quote-capacity", Kind.VENUE, "A quote update has capacity M.", _QUOTING)
QUOTE_ACCOUNT = Check(
    "quote-account", Kind.VENUE, "A quote update names a market maker's ClearingAccount.", _QUOTING
)
QUOTING_PORT = Check(
    "quoting-port",
    Kind.VENUE,
    "An order on a quoting port ends with the day, has PreventMatch N, O or B, and is Post Only unless it is "
    "a market maker's simple order.",
    _PORT_TYPES,
)
PURGE_PORT = Check("purge-port", Kind.VENUE, "A purge port is sent only purges.", _PORT_TYPES)
CHECKS = (VALID_FIELDS, SEND_TIME, OLDER_MASS_CANCEL, QUOTE_CAPACITY, QUOTE_ACCOUNT, QUOTING_PORT, PURGE_PORT)

_REQUESTS: dict[Layout, instructions.Request] = {
    layouts.NEW_ORDER: "order",
    layouts.NEW_COMPLEX_ORDER: "complex",
    layouts.NEW_ORDER_CROSS: "cross",
    layouts.NEW_ORDER_CROSS_MULTILEG: "complex_cross",
}


def breaches(message: Values) -> list[Breach]:
    """Of any decoded message. An invalid one has only that breach."""
    layout = LAYOUTS[message["MessageType"]]
    breach = invalid(layout, message)
    return [breach] if breach else list(refusable(layout, message))


def refusable(layout: Layout, message: Values) -> Iterator[Breach]:
    """Of a message that is not invalid."""
    if layout in CROSSES:
        agency, *contras = message["Allocations"]
        yield from instructions.breaches(_REQUESTS[layout], message | agency)
        for contra in contras:
            yield from bad_values(contra)
    elif layout in _REQUESTS:
        yield from instructions.breaches(_REQUESTS[layout], message)
    elif layout in QUOTE_UPDATES:
        if message["Capacity"] != "M":
            yield QUOTE_CAPACITY.breach(f"Capacity is {message['Capacity']}: quotes need M", "Capacity")
        if not message["ClearingAccount"]:
            yield QUOTE_ACCOUNT.breach("ClearingAccount is missing", "ClearingAccount")
        yield from bad_values(message)
        yield from _send_time(message)
    elif layout in (layouts.CANCEL_ORDER, layouts.PURGE_ORDERS):
        yield from _send_time(message)
        if message.get("MassCancelInst"):
            yield from kills.mass_cancel_breaches(message, purge=layout is layouts.PURGE_ORDERS)
        elif message.get("MassCancel"):
            yield OLDER_MASS_CANCEL.breach("MassCancel is withdrawn: use MassCancelInst", "MassCancel")
    elif layout is layouts.RESET_RISK:
        yield from kills.root_with_unit(message)
    elif layout in (layouts.MODIFY_ORDER, layouts.NEW_COMPLEX_INSTRUMENT):
        yield from bad_values(message)


def refusable_by_role(role: str, layout: Layout, message: Values, outlives_day: bool) -> Iterator[Breach]:
    """On a "quotes" or "purge" port. `outlives_day` says so of the message's ExpireTime."""
    if role == "purge" and layout is layouts.RESET_RISK:
        yield PURGE_PORT.breach("a purge port takes no ResetRisk", "MessageType")
    if (
        role != "quotes"
        or layout not in (layouts.NEW_ORDER, layouts.NEW_COMPLEX_ORDER)
        or message.get("AuctionId")
    ):
        return
    tif = message.get("TimeInForce") or "0"
    if tif != "0" and (tif != "6" or outlives_day):
        yield QUOTING_PORT.breach("a quoting port takes Day or same-day GTD orders", "TimeInForce")
    may_take = layout is layouts.NEW_ORDER and message["Capacity"] == "M"
    if not may_take and not message.get("RoutingInst", "").startswith(("P", "Q")):
        what = "complex" if layout is layouts.NEW_COMPLEX_ORDER else f"capacity {message['Capacity']}"
        yield QUOTING_PORT.breach(f"a quoting port's {what} order must be Post Only", "RoutingInst")
    if message.get("PreventMatch", "")[:1] not in "NOB":
        yield QUOTING_PORT.breach("a quoting port takes PreventMatch N O B", "PreventMatch")


def _send_time(message: Values) -> Iterator[Breach]:
    if not message.get("SendTime"):
        yield SEND_TIME.breach("SendTime is missing", "SendTime")
