"""The standard dialect: the requests that it takes, and what a stock dictionary lets a report hold."""

import re

from protocol.fix import codes
from protocol.fix import tags as t
from protocol.fix.fields import request_reader
from protocol.fix.messages import (
    CAPACITIES,
    CROSS,
    LEGS,
    MARKS,
    MAX_LEGS,
    MESSAGES,
    ORDER,
    SERIES,
    STOCK,
    Block,
    Dialect,
    Group,
    MessageType,
)
from protocol.fix.uses import numbers
from protocol.fix.versions import FIX42, FIX44, Version

MAX_RELATED_SYMBOLS = 100

# fmt: off
_ANY_ORDER = (LEGS, t.ORIG_CL_ORD_ID, t.ORDER_ID, *ORDER, *STOCK)
_SIDES = Group(
    t.NO_SIDES,
    Block([t.SIDE, t.CL_ORD_ID], [t.ORDER_QTY, t.ACCOUNT, t.OPEN_CLOSE, *CAPACITIES, *MARKS, *STOCK]),
    2,
)
_QUERY = (*SERIES, LEGS, t.ACCOUNT, t.SIDE, *MARKS, *STOCK)
# FIX 4.2 spells a strategy's legs as underlyings.
_UNDERLYINGS = Group(
    t.NO_RELATED_SYM,
    Block([t.UNDERLYING_SYMBOL],
          [t.UNDERLYING_SECURITY_ID, t.UNDERLYING_SECURITY_TYPE, t.UNDERLYING_MATURITY_MONTH_YEAR,
           t.UNDERLYING_MATURITY_DAY, t.UNDERLYING_PUT_OR_CALL, t.UNDERLYING_STRIKE_PRICE, t.RATIO_QTY,
           t.SIDE]),
    MAX_LEGS,
)
_SYMBOLS = Group(t.NO_RELATED_SYM, Block([t.SYMBOL], [*SERIES, LEGS]), MAX_RELATED_SYMBOLS, (t.SECURITY_ID,))
_ENTRY_TYPES = Group(t.NO_MD_ENTRY_TYPES, Block([t.MD_ENTRY_TYPE]), 20)
_REPLACE = Block([t.CL_ORD_ID, t.ORDER_QTY], [t.CANCEL_ORIG_ON_REJECT, *_ANY_ORDER])

_TYPES = (
    MessageType("D", "NewOrderSingle",
                Block([t.CL_ORD_ID, t.SIDE, t.ORDER_QTY, t.ORD_TYPE], [*ORDER, *STOCK])),
    MessageType("s", "NewOrderCross",
                Block([t.CROSS_ID, t.CROSS_TYPE, _SIDES, t.PRICE], [t.ORDER_QTY, LEGS, *CROSS])),
    MessageType("F", "OrderCancelRequest", Block([t.CL_ORD_ID], _ANY_ORDER)),
    MessageType("G", "OrderCancelReplaceRequest", _REPLACE),
    MessageType("AC", "MultilegOrderCancelReplace", _REPLACE),
    MessageType("H", "OrderStatusRequest",
                Block([], [t.CL_ORD_ID, t.ORDER_ID, t.ORD_STATUS_REQ_ID, *_QUERY])),
    MessageType("AF", "OrderMassStatusRequest",
                Block([t.MASS_STATUS_REQ_ID, t.MASS_STATUS_REQ_TYPE], [t.UNDERLYING_SYMBOL, *_QUERY])),
    MessageType("q", "OrderMassCancelRequest",
                Block([t.CL_ORD_ID, t.MASS_CANCEL_REQUEST_TYPE], [t.UNDERLYING_SYMBOL, *_QUERY])),
    MessageType("x", "SecurityListRequest",
                Block([t.SECURITY_REQ_ID, t.SECURITY_LIST_REQUEST_TYPE],
                      [t.SUBSCRIPTION_REQUEST_TYPE, *_QUERY])),
    MessageType("c", "SecurityDefinitionRequest",
                Block([t.SECURITY_REQ_ID],
                      [t.SECURITY_REQUEST_TYPE, t.SUBSCRIPTION_REQUEST_TYPE, _UNDERLYINGS, *_QUERY])),
    MessageType("e", "SecurityStatusRequest",
                Block([t.SECURITY_STATUS_REQ_ID, t.SUBSCRIPTION_REQUEST_TYPE], _QUERY)),
    MessageType("V", "MarketDataRequest",
                Block([t.MD_REQ_ID, t.SUBSCRIPTION_REQUEST_TYPE],
                      [t.MARKET_DEPTH, t.MD_UPDATE_TYPE, t.AGGREGATED_BOOK, _ENTRY_TYPES, _SYMBOLS, *STOCK])),
    MessageType("6", "IOI", Block(), inbound=False),
    MessageType("W", "MarketDataSnapshotFullRefresh", Block(), inbound=False),
    MessageType("X", "MarketDataIncrementalRefresh", Block(), inbound=False),
    MessageType("Y", "MarketDataRequestReject", Block(), inbound=False),
    MessageType("f", "SecurityStatus", Block(), inbound=False),
    MessageType("r", "OrderMassCancelReport", Block(), inbound=False),
    MessageType("y", "SecurityList", Block(), inbound=False),
)
# fmt: on

# The standard has more values for these than Cboe. One that cannot be acted on is refused with its request.
_OPEN_CODES = (t.EXEC_INST, t.ORD_TYPE, t.CAPACITY, t.TIME_IN_FORCE, t.OPEN_CLOSE, t.SECURITY_TYPE)
_CODES: dict[int, dict[str, str]] = {
    **{tag: {} for tag in (*_OPEN_CODES, t.LEG_POSITION_EFFECT, t.CROSS_TYPE)},
    t.SIDE: dict.fromkeys("123456789BC", "") | codes.SIDE,
    t.CROSS_PRIORITIZATION: dict.fromkeys("012", ""),
}

STANDARD = Dialect(
    {code: kind for code, kind in MESSAGES.items() if code not in ("As", "UCC")}
    | {kind.code: kind for kind in _TYPES},
    request_reader(t.FIELDS | {tag: t.FIELDS[tag]._replace(meanings=_CODES[tag]) for tag in _CODES}),
    standard_order_in=(FIX42.begin_string, FIX44.begin_string),
    hint="This login takes D, AB, s, F, G, AC, H, AF, q, x, c, e and V",
)

Vocabulary = dict[int, re.Pattern[str] | None]
"""The tags that a message may hold. One that repeats a client's value has a pattern that it must match."""


def _vocabulary(plain: str, patterns: dict[int, str]) -> Vocabulary:
    return dict.fromkeys(numbers(plain)) | {tag: re.compile(pattern) for tag, pattern in patterns.items()}


_HEADER = "50 57 97 128 129"
_CANCEL_REJECT = _vocabulary(f"{_HEADER} 1 11 37 39 41 58 60 102 434", {})
_REPORT = (
    f"{_HEADER} 1 6 11 14 15 17 19 31 32 37-39 41 44 48 54 55 58 60 63 75 99 103 110 111 120 150 151 198 "
    "200-202 231 337 375 376 378 382 424-426 432 442"
)
_ECHOES = {
    12: r"-?\d+(\.\d+)?",
    40: "[1-4]",
    77: "[OC]",
    126: r".{17}(\.\d{1,9})?",
    377: "[YN]",
    427: "[012]",
}
# fmt: off
VOCABULARIES: dict[str, dict[str, Vocabulary]] = {
    FIX42.number: {
        "9": _CANCEL_REJECT,
        "8": _vocabulary(f"{_REPORT} 20 76 109 205 439 440", _ECHOES | {
            13: "[123]", 18: "[156G]( [156G])*", 22: "[1-9]", 47: "[A-FH-PR-UW-Z]", 59: "[0-6]",
            167: "OPT|CS",
        }),
    },
    FIX44.number: {
        "9": _CANCEL_REJECT,
        "8": _vocabulary(f"{_REPORT} 423 461 494 513 526 527 541 548 583 584 790 851 854 911 912", _ECHOES | {
            13: "[1-6]", 18: "[156G]( [156G])*", 22: "[1-9A-J]", 59: "[0-7]", 167: "OPT|CS|MLEG",
            229: r"\d{8}", 479: "[A-Z]{3}", 480: "[YNMO]", 481: "[YN123]", 497: "[YN]", 528: "[AGIPRW]",
            529: "[1-9A]( [1-9A])*", 544: "[123]", 549: "[1-4]", 581: "[1-46-8]", 582: "[1-4]", 589: "[012]",
            590: "[012]", 591: "[01]", 635: "[BCEFHILM1-59]", 660: "[1-5]|99", 775: "[012]",
        }),
    },
}
# fmt: on


def vocabulary_of(version: Version, kind: str) -> Vocabulary | None:
    """None for a message that the standard dialect writes for itself."""
    return VOCABULARIES[version.number].get(kind)
