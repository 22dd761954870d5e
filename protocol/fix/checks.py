"""What Cboe's FIX ports refuse, though it is valid FIX. Each check looks at one decoded message."""

from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from protocol.checks import Breach, Check, Kind, instructions, kills
from protocol.checks.fields import TAGS
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import cited
from protocol.fix.parties import parties
from protocol.fix.values import SECOND, timestamp_ns

_HEADER = "Cboe FIX 2.8.7, Standard FIX Message Header"
_SINGLE = "Cboe FIX 2.8.7, New Order Single"
_MULTILEG = "Cboe FIX 2.8.7, New Order Multileg"

FIX_VERSION = Check("fix-version", Kind.VENUE, "The session is in FIX 4.2.", _HEADER)
SUB_IDS = Check(
    "sub-ids", Kind.VENUE, "Every message has the login's SenderSubID, and TargetSubID TEST or PROD.", _HEADER
)
SENDING_TIME = Check("sending-time", Kind.VENUE, "An order's SendingTime is less than a second off.", _HEADER)
CBOE_FIELDS = Check(
    "cboe-fields",
    Kind.VENUE,
    "The series, capacity, expiry time and auction are given in Cboe's own fields.",
    _SINGLE,
)
ONE_EXEC_INST = Check("one-exec-inst", Kind.VENUE, "ExecInst has a single value.", _SINGLE)
FIELD_LENGTH = Check("field-length", Kind.VENUE, "A text field is no longer than Cboe allows.", _SINGLE)
MARKET_PRICE = Check(
    "priced-market-order", Kind.VENUE, "A market order has no Price.", "Cboe BOE 2.10.11, section 7"
)
SHORT_FORM_SHORT_SALE = Check(
    "short-sale-form", Kind.VENUE, "EquityLegShortSell is sent only in the short form.", _MULTILEG
)
REQUIRED_FIELD = Check(
    "listed-as-required", Kind.CONDUCT, "An order has TransactTime and SecurityType.", _MULTILEG
)
IGNORED_CHANGE = Check(
    "ignored-change",
    Kind.CONDUCT,
    "A replace changes no Account, ExecInst, OpenClose or instrument, and neither it nor a cancel has a "
    "RiskReset, as Cboe ignores them there.",
    "Cboe FIX 2.8.7, Order Cancel/Replace Request",
)
UNKNOWN_TAG = Check(
    "unknown-tag", Kind.CONDUCT, "A message has only tags that the dialect knows.", "docs/fix.md"
)
CHECKS = tuple(check for check in list(globals().values()) if isinstance(check, Check))

NEW_ORDERS: dict[str, instructions.Request] = {
    "D": "order",
    "AB": "complex",
    "s": "cross",
    "As": "complex_cross",
}
TIMED = frozenset({*NEW_ORDERS, "G"})  # a cancel is never too stale
LONGEST_SYMBOL = 6

_NAMES = {tag: name for name, tag in TAGS.items()}
_CODED_NUMBERS = (tags.CROSS_TYPE, tags.AUTO_MATCH, tags.LAST_PRIORITY)
_LONGEST = {
    tags.ACCOUNT: 16,
    tags.CLIENT_ID: 4,
    tags.ON_BEHALF_OF_SUB_ID: 4,
    tags.CLEARING_OPTIONAL_DATA: 16,
    tags.FREQUENT_TRADER_ID: 6,
    22021: 20,
    22022: 16,
    22100: 4,
}
_LONGEST_LEG_REF_ID = 5
# A standard field, and Cboe's own, without which it is a breach.
_STAND_INS = {
    tags.MATURITY_DATE: tags.MATURITY_DAY,
    tags.MATURITY_MONTH_YEAR: tags.MATURITY_DAY,
    tags.STRIKE_PRICE: tags.PUT_OR_CALL,
    tags.ORDER_CAPACITY: tags.CAPACITY,
    tags.CUSTOMER_OR_FIRM: tags.CAPACITY,
    tags.EXPIRE_DATE: tags.EXPIRE_TIME,
    tags.IOI_ID: tags.AUCTION_ID,
}
_OWN_TO_EACH = (tags.CL_ORD_ID, tags.CROSS_ID, tags.AUCTION_ID)

# With the set of its tags, the values of these decide a message's `term_breaches`.
TERMS = tuple(tag for tag in {tags.MSG_TYPE, *_NAMES, *_LONGEST} if tag not in (*_OWN_TO_EACH, tags.SYMBOL))


def breaches(message: Message, now: int | None = None) -> list[Breach]:
    """All that one message of a client shows. `now` is when it arrived, if that is known."""
    kind = message.get(tags.MSG_TYPE)
    found = header_breaches(message)
    if now is not None and kind in TIMED and (stale := stale_order(message, now, now)):
        found.append(stale)
    if kind in NEW_ORDERS:
        for order in parties(message) or [message]:
            found += _known_terms(tuple(order), tuple(map(order.get, TERMS)))
        found += value_breaches(message)
    elif tags.MASS_CANCEL_INST in message:  # only the port can tell it from a purge, which may do more
        found += kills.mass_cancel_breaches(named(message), purge=True)
    return list(dict.fromkeys(found))


def header_breaches(message: Message, sender_sub_id: str = "", target_sub_id: str = "") -> list[Breach]:
    """The sub ids are those issued to the login, if they are known."""
    found = []
    if message.get(tags.MSG_TYPE) == "A" and message.get(tags.BEGIN_STRING) != "FIX.4.2":
        found.append(FIX_VERSION.breach(f"{cited(message, tags.BEGIN_STRING)}", tags.BEGIN_STRING))
    sender, target = message.get(tags.SENDER_SUB_ID), message.get(tags.TARGET_SUB_ID)
    if sender is None or sender_sub_id not in ("", sender):
        cause = f"{cited(message, tags.SENDER_SUB_ID)}; expected {sender_sub_id or 'the one issued'}"
        found.append(SUB_IDS.breach(cause, tags.SENDER_SUB_ID))
    elif target not in ((target_sub_id,) if target_sub_id else ("TEST", "PROD")):
        cause = f"{cited(message, tags.TARGET_SUB_ID)}; expected {target_sub_id or 'TEST or PROD'}"
        found.append(SUB_IDS.breach(cause, tags.TARGET_SUB_ID))
    return found


def stale_order(message: Message, earliest: int, latest: int) -> Breach | None:
    """It arrived at some time between those two."""
    if tags.SENDING_TIME not in message:
        return None
    sent = timestamp_ns(message[tags.SENDING_TIME])
    if earliest - SECOND < sent < latest + SECOND:
        return None
    off = f"{abs(sent - latest) / SECOND:.3f} s {'ahead of' if sent > latest else 'behind'}"
    return SENDING_TIME.breach(f"{cited(message, tags.SENDING_TIME)}, {off} the exchange", tags.SENDING_TIME)


def named(message: Message) -> dict[str, Any]:
    """Its fields as the checks that FIX and BOE share want them."""
    return {
        _NAMES[tag]: str(value) if tag in _CODED_NUMBERS else value
        for tag, value in message.items()
        if tag in _NAMES
    }


def term_breaches(order: Message) -> Iterator[Breach]:
    """Of an order or a party to a cross. They hold for every other with the same tags and `TERMS`."""
    kind = order[tags.MSG_TYPE]
    fields = named(order) | {"ClOrdID": "", "CrossID": "", "AuctionId": tags.AUCTION_ID in order}
    yield from instructions.breaches(NEW_ORDERS[kind], fields)
    if len(order.get(tags.EXEC_INST, "")) > 1:
        yield ONE_EXEC_INST.breach(cited(order, tags.EXEC_INST), tags.EXEC_INST)
    for tag, most in _LONGEST.items():
        if len(order.get(tag, "")) > most:
            yield FIELD_LENGTH.breach(f"{cited(order, tag)}; expected at most {most} characters", tag)
    for tag, own in _STAND_INS.items():
        if tag in order and own not in order:
            yield CBOE_FIELDS.breach(f"{tags.label(tag)} comes without {tags.label(own)}", tag)
    for tag in (tags.TRANSACT_TIME, tags.SECURITY_TYPE):
        if tag not in order and kind in ("D", "AB"):
            yield REQUIRED_FIELD.breach(cited(order, tag), tag)


def value_breaches(message: Message) -> Iterator[Breach]:
    """The rest of a new order's. One with a price, no legs and a symbol of usual length has none."""
    if len(message.get(tags.SYMBOL, "")) > LONGEST_SYMBOL:
        yield CBOE_FIELDS.breach(f"{cited(message, tags.SYMBOL)}; expected a root or an id", tags.SYMBOL)
    if message.get(tags.ORD_TYPE) in ("1", "3") and message.get(tags.PRICE):
        yield MARKET_PRICE.breach(f"{cited(message, tags.ORD_TYPE)}, but there is a Price (44)", tags.PRICE)
    for leg in message.get(tags.NO_LEGS, ()):
        if len(leg.get(tags.LEG_REF_ID, "")) > _LONGEST_LEG_REF_ID:
            cause = f"{cited(leg, tags.LEG_REF_ID)}; expected at most {_LONGEST_LEG_REF_ID} characters"
            yield FIELD_LENGTH.breach(cause, tags.LEG_REF_ID)
        if tags.LEG_SYMBOL in leg and tags.EQUITY_LEG_SHORT_SELL in message:
            cause = "the long form marks a short sale in LegSide (624)"
            yield SHORT_FORM_SHORT_SALE.breach(cause, tags.EQUITY_LEG_SHORT_SELL)


@lru_cache(maxsize=1024)
def _known_terms(layout: tuple[int, ...], values: tuple[object, ...]) -> tuple[Breach, ...]:
    given = {tag: value for tag, value in zip(TERMS, values, strict=True) if value is not None}
    return tuple(term_breaches(dict.fromkeys(layout, "") | given))
