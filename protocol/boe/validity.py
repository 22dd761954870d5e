"""What makes one of a client's messages invalid, so that no exchange could act on it."""

import re
from collections.abc import Callable

from protocol.boe import layouts
from protocol.boe.layouts import CROSSES, QUOTE_UPDATES, Layout
from protocol.boe.shapes import Values
from protocol.checks import Breach, Check, Kind, kills

VALID_FIELDS = Check(
    "boe-fields",
    Kind.PROTOCOL,
    "A request has the fields that it needs, with values that the specification allows.",
    "Cboe BOE 2.10.11, sections 4.1 and 7",
)

MOST_QUOTES = 20
is_id = re.compile(r'[^\x00-\x20\x7f-\xff,;|@"]+').fullmatch

_MOST_PARTIES = 11
_MOST_RATIO = 999_999
_CAPACITIES = "CFMNBUJL"
_OLDER_INSTRUCTIONS = {"1": ("A", "M"), "2": ("F", "M"), "3": ("A", "S"), "4": ("F", "S")}
_is_prevention = re.compile(r"[NOBSDd]([FM][0-9A-Za-z]?)?").fullmatch


def invalid(layout: Layout, message: Values) -> Breach | None:
    validate = _VALIDATORS.get(layout)
    try:
        return validate(message) if validate else None
    except _InvalidError as error:
        return VALID_FIELDS.breach(*error.args)


def is_mass_cancel(message: Values) -> bool:
    return bool(message.get("MassCancelInst") or message.get("MassCancel"))


def mass_cancel_instruction(message: Values) -> str:
    """MassCancelInst, or what the two older fields amount to. An older purge with an id is acknowledged."""
    if text := message.get("MassCancelInst"):
        return str(text)
    scope, style = _OLDER_INSTRUCTIONS[message["MassCancel"]]
    if style == "M" and message.get("MassCancelID") and "CustomGroupIDs" in message:
        style = "B"
    return scope + style + ("L" if message.get("MassCancelLockout") == "1" else "N")


def groups_of(message: Values) -> list[int]:
    return [entry["CustomGroupID"] for entry in message.get("CustomGroupIDs", ())]


def wrong_effect(effect: str, name: str, capacity: str) -> str:
    """Why an option's position effect is wrong, if it is."""
    if effect in (("O", "C", "N", "") if capacity in "MN" else ("O", "C")):
        return ""
    return f"{name} is {effect or 'missing'}: capacity {capacity} sends O or C"


class _InvalidError(Exception):
    """Has the cause and the field."""


def _require(holds: object, cause: str, name: str) -> None:
    if not holds:
        raise _InvalidError(cause, name)


def _coded(message: Values, name: str, codes: str, *, needed: bool = False) -> None:
    code = message.get(name)
    if code not in codes if code else needed:
        raise _InvalidError(f"{name} is {code or 'missing'}: expected {' '.join(codes)}", name)


def _id(message: Values, name: str) -> None:
    if not is_id(message[name]):
        raise _InvalidError(f'{name} needs printable ASCII, without space or , ; | @ "', name)


def _effect(effect: str, name: str, capacity: str) -> None:
    if cause := wrong_effect(effect, name, capacity):
        raise _InvalidError(cause, name)


def _party(message: Values) -> None:
    """What an order has in common with one side of a cross."""
    _id(message, "ClOrdID")
    _coded(message, "Side", "12", needed=True)
    _coded(message, "Capacity", _CAPACITIES, needed=True)
    _coded(message, "AttributedQuote", "NYCZ")
    _coded(message, "EquityLegShortSell", "56")
    if (text := message.get("PreventMatch")) and not _is_prevention(text):
        raise _InvalidError(f"PreventMatch is {text}: expected one of NOBSDd, then F or M", "PreventMatch")
    _require(
        message.get("DrillThruProtection", 0) >= 0, "DrillThruProtection is negative", "DrillThruProtection"
    )


def _series(message: Values) -> None:
    _effect(message.get("OpenClose", ""), "OpenClose", message["Capacity"])
    _require(message.get("Price", 0) >= 0, "Price must not be negative", "Price")


def _order(message: Values, places: str) -> Breach | None:
    _party(message)
    _coded(message, "OrdType", "1234")
    _coded(message, "TimeInForce", "0123467")
    _coded(message, "DisplayIndicator", "VPmRSLMN")
    _coded(message, "PriceType", "023")
    kind, routing = message.get("OrdType") or "2", message.get("RoutingInst", "")
    if kind in "13":
        _require(not message.get("Price"), "a market order takes no Price", "Price")
    else:
        _require("Price" in message, "a limit order needs a Price", "Price")
    if kind in "34":
        _require("StopPx" in message, f"OrdType {kind} needs a StopPx", "StopPx")
    else:
        _require(not message.get("StopPx"), "StopPx needs OrdType 3 or 4", "StopPx")
    if message.get("TimeInForce") == "6":
        _require(message.get("ExpireTime"), "TimeInForce 6 needs an ExpireTime", "ExpireTime")
    if routing[:1].strip("\0") not in places or routing[1:] not in ("", "S", "L"):
        raise _InvalidError(f"RoutingInst is {routing}: expected one of {places}, then S or L", "RoutingInst")
    return kills.invalid_risk_reset(message, on_order=True)


def _simple_order(message: Values) -> Breach | None:
    _coded(message, "ExecInst", "fG1r")
    breach = _order(message, "RBPQSX")
    _series(message)
    return breach


def _complex_order(message: Values) -> Breach | None:
    _coded(message, "ExecInst", "G1")
    _require(
        message.get("RoutingInst") != "PS", "RoutingInst is PS: Post Only cannot start a COA", "RoutingInst"
    )
    return _order(message, "BPD")


def _cross(message: Values) -> None:
    parties = message["Allocations"]
    count = f"GroupCnt is {len(parties)}: expected 2 to {_MOST_PARTIES}"
    _require(2 <= len(parties) <= _MOST_PARTIES, count, "GroupCnt")
    _id(message, "CrossID")
    _coded(message, "CrossType", "12345", needed=True)
    _coded(message, "CrossPrioritization", "12", needed=True)
    _coded(message, "ExecInst", "fs")
    _coded(message, "AutoMatch", "01234")
    _coded(message, "LastPriority", "01")
    if (kind := message.get("AutoMatch")) in ("2", "4"):
        _require("AutoMatchPrice" in message, f"AutoMatch {kind} needs an AutoMatchPrice", "AutoMatchPrice")
    agency_sides = [party["Side"] == message["CrossPrioritization"] for party in parties]
    _require(
        agency_sides[0] and sum(agency_sides) == 1,
        "only the first Side must equal CrossPrioritization",
        "Side",
    )
    size = parties[0]["AllocQty"]
    _require(size == message["OrderQty"], f"AllocQty is {size}: the agency's must equal OrderQty", "AllocQty")
    for party in parties:
        _party(message | party)
        if "OpenClose" in party:
            _series(message | party)


def _modify(message: Values) -> None:
    _id(message, "ClOrdID")
    _id(message, "OrigClOrdID")
    _coded(message, "OrdType", "1234")
    _coded(message, "CancelOrigOnReject", "NY")
    _require("OrderQty" in message, "a modify needs an OrderQty", "OrderQty")
    _require("Price" in message or message.get("OrdType") in ("1", "3"), "a modify needs a Price", "Price")


def _cancel(message: Values) -> Breach | None:
    if not is_mass_cancel(message):
        _id(message, "OrigClOrdID")
        _older_lockout(message)
        return None
    _require(not message["OrigClOrdID"], "a mass cancel takes no OrigClOrdID", "MassCancelInst")
    both = message.get("MassCancelInst") and message.get("MassCancel")
    _require(not both, "MassCancel and MassCancelInst exclude each other", "MassCancel")
    return _mass_cancel(message)


def _mass_cancel(message: Values) -> Breach | None:
    _require(is_mass_cancel(message), "a purge needs a MassCancelInst", "MassCancelInst")
    if not message.get("MassCancelInst"):
        _coded(message, "MassCancel", "1234")
        _coded(message, "MassCancelLockout", "01")
        named = message.get("ClearingFirm") or message["MassCancel"] in "13"
        _require(named, "a mass cancel by EFID needs a ClearingFirm", "ClearingFirm")
    elif message["MassCancelInst"][2:3] != "L":
        _older_lockout(message)
    fields = message | {"MassCancelInst": mass_cancel_instruction(message)}
    return kills.invalid_mass_cancel(fields, groups_of(message), purge="CustomGroupIDs" in message)


def _older_lockout(message: Values) -> None:
    cause = "MassCancelLockout is for MassCancel 2 and 4"
    _require(message.get("MassCancelLockout") != "1", cause, "MassCancelLockout")


def _quote_update(message: Values) -> None:
    quotes = message["Quotes"]
    _id(message, "QuoteUpdateID")
    _require(
        1 <= len(quotes) <= MOST_QUOTES, f"QuoteCnt is {len(quotes)}: expected 1 to {MOST_QUOTES}", "QuoteCnt"
    )
    _coded(message, "Capacity", _CAPACITIES, needed=True)
    _coded(message, "PostingInstruction", "PRBNI", needed=True)
    _coded(message, "SessionEligibility", "RAB")
    for quote in quotes:
        _coded(quote, "Side", "12", needed=True)
        _effect(quote["OpenClose"], "OpenClose", message["Capacity"])


def _definition(message: Values) -> None:
    _id(message, "ClOrdID")
    for leg in message["Legs"]:
        ratio = leg["LegRatioQty"]
        _require(
            1 <= ratio <= _MOST_RATIO, f"LegRatioQty is {ratio}: expected 1 to {_MOST_RATIO}", "LegRatioQty"
        )
        _coded(leg, "LegSide", "12", needed=True)


_VALIDATORS: dict[Layout, Callable[[Values], Breach | None]] = {
    layouts.NEW_ORDER: _simple_order,
    layouts.NEW_COMPLEX_ORDER: _complex_order,
    layouts.MODIFY_ORDER: _modify,
    layouts.CANCEL_ORDER: _cancel,
    layouts.PURGE_ORDERS: _mass_cancel,
    layouts.NEW_COMPLEX_INSTRUMENT: _definition,
    layouts.RESET_RISK: lambda message: kills.invalid_risk_reset(message, on_order=False),
    **dict.fromkeys(CROSSES, _cross),
    **dict.fromkeys(QUOTE_UPDATES, _quote_update),
}
