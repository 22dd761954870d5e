"""The fields that FIX and BOE spell alike, and the values that Cboe's ports refuse in them.

Fields go by their BOE names. Codes are text, numbers are integers, and an unset field is absent or empty.
"""

import re
from collections.abc import Iterator, Mapping
from typing import Any

from protocol.checks.check import Breach, Check, Kind

Fields = Mapping[str, Any]

FIELD_LIST = "Cboe BOE 2.10.11, section 7"
LATER_FIELD_LIST = "Cboe BOEv3 1.0.10, section 5"


def refusal(name: str, rule: str, source: str = FIELD_LIST) -> Check:
    return Check(name, Kind.VENUE, rule, source)


CODED_VALUE = refusal("coded-value", "A coded field has one of its listed values.", "Cboe BOE 2.11.115")
FIELD_CHARACTERS = refusal("field-characters", "Text is printable ASCII, and a firm is named by EFID.")
RESERVED_ID = refusal("reserved-id", "A ClOrdID or CrossID does not begin with a tilde.", LATER_FIELD_LIST)
AFFILIATE_CAPACITY = Check(
    "affiliate-capacity", Kind.VENUE, "Capacity L is not sent to EDGX.", FIELD_LIST, frozenset({"edgx"})
)
CHECKS = (CODED_VALUE, FIELD_CHARACTERS, RESERVED_ID, AFFILIATE_CAPACITY)

_MARKS = ("ComboOrder", "Compression", "Held", "MultiClassSprd", "ORS", "TiedHedge")
_CODES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(_MARKS, ("N", "Y")),
    "DisplayIndicator": tuple("VPmR"),
    "EquityExDestination": tuple("CFLPS"),
    "EquityTradeVenue": tuple("ABCIJKMNPQXYZ"),
    "ExDestination": tuple("ADEFGHIJKMNPSUWXZgmw"),
    "FloorRoutingInst": tuple("DEX "),
    "RouteDeliveryMethod": ("RTI", "RTF"),
    "RoutStrategy": ("ROUT", "DIRC", "SWPA"),
    "SessionEligibility": tuple("RAB"),
    "StrategyID": tuple("ABCFJMRS"),
}
_TEXTS = ("ClearingAccount", "ClearingOptionalData", "ClientIDAttr", "FrequentTraderID")
_FORMS = {
    "Account": re.compile("[!-~]+ *"),
    **dict.fromkeys(_TEXTS, re.compile("[ -~]+")),
    **dict.fromkeys(("GiveUpFirmID", "RoutingFirmID", "TargetPartyID"), re.compile("[A-Za-z0-9]{1,4}")),
}
STOCK_TRADE_FIELDS = (
    *("EquityTradePrice", "EquityTradeSize", "EquityTradeVenue", "EquityTransactTime"),
    *("EquityBuyClearingFirm", "EquitySellClearingFirm"),
)

# The FIX tag of every field that is looked at here.
TAGS = {
    "Account": 1,
    "ClOrdID": 11,
    "ExecInst": 18,
    "OrdType": 40,
    "Capacity": 47,
    "TimeInForce": 59,
    "ExDestination": 100,
    "ClientIDAttr": 109,
    "MaxFloor": 111,
    "ExpireTime": 126,
    "ClearingAccount": 440,
    "CrossID": 548,
    "CrossType": 549,
    "TargetPartyID": 1462,
    "MassCancelID": 7695,
    "MassCancelInst": 7700,
    "PreventMatch": 7928,
    "RoutingFirmID": 7933,
    "DisplayRange": 8020,
    "AutoMatch": 9040,
    "RoutingInst": 9303,
    "ClearingOptionalData": 9324,
    "RouteDeliveryMethod": 9350,
    "AuctionId": 9370,
    "RoutStrategy": 9400,
    "DisplayIndicator": 9479,
    "LastPriority": 9849,
    "GiveUpFirmID": 9946,
    "FrequentTraderID": 21097,
    "StrategyID": 22002,
    "ORS": 22003,
    "MultiClassSprd": 22004,
    "ComboOrder": 22005,
    "Compression": 22006,
    "EquityExDestination": 22016,
    "SessionEligibility": 22017,
    "TiedHedge": 22018,
    **dict(zip(STOCK_TRADE_FIELDS, (22011, 22012, 22013, 22060, 22014, 22015), strict=True)),
    "FloorRoutingInst": 22303,
    "ClearingFirm": 115,
    "RiskRoot": 55,
    "RiskReset": 7692,
    "CustomGroupID": 7699,
    "TargetMatchingUnit": 25017,
}


def bad_values(fields: Fields) -> Iterator[Breach]:
    """The fields that are wrong whatever stands beside them."""
    for name, value in fields.items():
        if not value:
            continue
        if name in _CODES:
            if value not in _CODES[name]:
                expected = " ".join(_CODES[name]).rstrip()
                yield CODED_VALUE.breach(f"{name} is {value!a}: expected {expected}", name)
        elif name in _FORMS:
            if not _FORMS[name].fullmatch(value):
                yield FIELD_CHARACTERS.breach(f"{name} {value!a} has a character that it may not", name)
        elif name in ("ClOrdID", "CrossID") and value[0] == "~":
            yield RESERVED_ID.breach(f"{name} begins with ~, which Cboe keeps for itself", name)
        elif name == "Capacity" and value == "L":
            yield AFFILIATE_CAPACITY.breach("Capacity L is for C1 and C2 only", name)


def first_letter(fields: Fields, name: str) -> str:
    return str(fields.get(name) or "")[:1].strip("\0")
