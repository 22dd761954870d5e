"""What reports repeat of a request. It travels with the command, so the gateway keeps no order state.

An echo is lines of ready-made FIX fields: the header's routing, the order's terms, its side and
instrument, and then one line for each leg. Journals store echoes, so this layout must not change.
"""

import re
from collections.abc import Callable, Iterable

from exchange.commands import NewOrder
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.terms import BUY
from gateways.fix.terms import TIME_IN_FORCE_CODES
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import bad_value
from protocol.fix.framing import ENCODING, SOH, join_fields
from protocol.fix.uses import ROWS, Use, having
from protocol.fix.values import price_text

LINE = "\n"

# The sub ids come back swapped, and OnBehalfOf as DeliverTo.
ROUTE = {
    tags.TARGET_SUB_ID: tags.SENDER_SUB_ID,
    tags.SENDER_SUB_ID: tags.TARGET_SUB_ID,
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
}
# CrossID, and the echoed fields that are as likely to be new in every order.
ID_TAGS = (tags.CROSS_ID, 70, 376, 526, 583, 659)
TERM_TAGS = tuple(tag for tag in having(Use.REPEATED, Use.ECHOED) if tag not in ID_TAGS)
# fmt: off
SERIES_TAGS = (
    tags.SYMBOL, tags.MATURITY_MONTH_YEAR, tags.MATURITY_DAY, tags.PUT_OR_CALL, tags.STRIKE_PRICE,
    tags.MATURITY_DATE, tags.CFI_CODE, tags.SECURITY_ID, tags.SECURITY_ID_SOURCE, tags.CONTRACT_MULTIPLIER,
)
# fmt: on

_LONGEST = 40
_CONTROL = re.compile(r"[\x00-\x1f]")
_CONTROLS = dict.fromkeys(range(32), " ")


def printable(text: str) -> str:
    """Text from outside FIX, made unable to end a field."""
    return text if text.isprintable() else text.translate(_CONTROLS)


def strike_text(strike: int) -> str:
    return price_text(strike).removesuffix(".00")


_SPELLERS: dict[int, Callable[[int], str]] = {
    tags.STRIKE_PRICE: strike_text,
    tags.DRILL_THRU_PROTECTION: strike_text,
    tags.PRICE: price_text,
    tags.STOP_PX: price_text,
}


def written(message: Message, tag: int) -> str:
    value = message[tag]
    text = _SPELLERS[tag](value) if tag in _SPELLERS else str(value)
    longest = ROWS[tag].longest if tag in ROWS else _LONGEST
    if len(text) > longest or _CONTROL.search(text):
        raise bad_value(tag, text, f"expected at most {longest} characters, and no control character")
    return text


def fields_of(message: Message, wanted: Iterable[int]) -> str:
    return "".join([f"{tag}={written(message, tag)}\x01" for tag in wanted if tag in message])


def route_of(message: Message) -> str:
    return "".join([f"{ROUTE[tag]}={written(message, tag)}\x01" for tag in ROUTE if tag in message])


def order_lines(message: Message, security_type: str) -> tuple[bytes, bytes]:
    """An order's echo in two parts. `ID_TAGS` go between them, and the instrument's name follows."""
    effect = fields_of(message, [tags.OPEN_CLOSE]) if security_type == "OPT" else ""
    instrument = f"54={message.get(tags.SIDE, '1')}\x01{effect}167={security_type}\x01"
    return pack(route_of(message), fields_of(message, TERM_TAGS)), pack("", instrument)


def terms_of(echo: bytes) -> Message:
    """The instructions of the order that has this echo. One that did not come by FIX has none."""
    fields = (field.partition("=") for field in unpack(echo or pack("", ""))[1].split(SOH)[:-1])
    return {int(tag): tags.FIELDS[int(tag)].kind.read(text) for tag, _, text in fields}


def pack(*lines: str) -> bytes:
    return LINE.join(lines).encode(ENCODING, "replace")


def unpack(echo: bytes) -> list[str]:
    return echo.decode(ENCODING).split(LINE)


def request_echo(message: Message, *wanted: int) -> bytes:
    """For a request that is not an order: its routing, and the fields that its answer repeats."""
    return pack(route_of(message), fields_of(message, (tags.ACCOUNT, *wanted)))


def series_fields(series: Series) -> str:
    expiry = str(series.expiry)
    return join_fields(
        [
            (tags.SYMBOL, series.root),
            (tags.MATURITY_MONTH_YEAR, expiry[:6]),
            (tags.MATURITY_DAY, expiry[6:]),
            (tags.PUT_OR_CALL, int(series.right == "C")),
            (tags.STRIKE_PRICE, strike_text(series.strike)),
        ]
    )


def side_code(side: int) -> str:
    return "1" if side == BUY else "2"


def derived_echo(order: NewOrder, listing: Listing) -> list[str]:
    """The lines for an order that did not come by FIX, such as a BOE order on a drop copy."""
    series = listing.series.get(order.symbol)
    multileg = bool(order.legs) or order.symbol in listing.strategies
    terms = [
        (tags.ACCOUNT, printable(order.account)),
        (tags.EXEC_INST, "G" if order.aon else "f" if order.iso else None),
        (tags.CAPACITY, order.capacity),
        (tags.TIME_IN_FORCE, TIME_IN_FORCE_CODES[order.tif]),
        (tags.CROSS_ID, printable(order.cross_id)),
    ]
    effects = [effect if effect in "OCN" else "" for effect in order.open_close]
    instrument = [
        (tags.SIDE, side_code(order.side)),
        (tags.OPEN_CLOSE, effects[0] if effects and not multileg else None),
        (tags.SECURITY_TYPE, "MLEG" if multileg else "OPT"),
        (tags.SYMBOL, None if series else printable(order.symbol)),
    ]
    return [
        join_fields([(tags.DELIVER_TO_COMP_ID, printable(order.efid))]),
        join_fields(terms),
        join_fields(instrument) + (series_fields(series) if series else ""),
        *(join_fields([(tags.OPEN_CLOSE, effect)]) for effect in effects if multileg),
    ]
