"""Cancel, modify, mass cancel, purge, strategy definition and risk reset as commands."""

from typing import Any

from exchange.commands import Cancel, DefineStrategy, MassCancel, NewOrder, Replace, ResetRisk
from exchange.instruments import Leg
from exchange.listing import Listing
from gateways.boe import terms
from gateways.boe.echo import echoed
from gateways.boe.terms import RefusalError, checked_id, chosen, coded, refused
from protocol.boe.codec import as_text
from protocol.boe.shapes import Values

_POSITIONS = ("AF", "MSB", "NL", "BSC", "CP")  # of MassCancelInst; each one's default comes first
_OLDER_INSTRUCTIONS = {"1": "AM", "2": "FM", "3": "AS", "4": "FS"}
_ACKNOWLEDGEMENTS: dict[str, Any] = {"M": "orders", "S": "summary", "B": "both"}
_INSTRUMENTS: dict[str, Any] = {"B": "all", "S": "simple", "C": "complex"}
_MOST_GROUPS = 10
_MOST_RATIO = 99_999
_PUT_OR_CALL = {"OP": "0", "OC": "1"}


def cancel(port: str, message: Values, frame: bytes) -> Cancel | MassCancel:
    if not (message.get("MassCancelInst") or message.get("MassCancel")):
        return Cancel(port, "", checked_id(message, "OrigClOrdID", "O"), echo=frame)
    if message["OrigClOrdID"]:
        raise RefusalError("a mass cancel takes no OrigClOrdID")
    if message.get("MassCancelInst") and message.get("MassCancel"):
        raise RefusalError("MassCancel and MassCancelInst exclude each other")
    return mass_cancel(port, message, frame, purge=False)


def modify(port: str, message: Values, frame: bytes, order: NewOrder | None) -> Replace:
    """`order` is the one it names, if that is open."""
    terms.check_supported(message)
    if "OrderQty" not in message:
        raise RefusalError("a modify needs an OrderQty")
    for name in ("ExecInst", "FrequentTraderID"):
        if order and message.get(name) and message[name] != as_text(echoed(order.echo)).get(name):
            raise refused(name, message[name], "a modify cannot change it")
    return Replace(
        port,
        checked_id(message, "ClOrdID"),
        checked_id(message, "OrigClOrdID", "O"),
        message["OrderQty"],
        None if message.get("OrdType") == "1" else terms.limit_price(message),  # Price is sent regardless
        max_floor=message.get("MaxFloor"),
        cancel_on_reject=coded(message, "CancelOrigOnReject", ("N", "Y"), "N") == "Y",
        echo=frame,
    )


def mass_cancel(port: str, message: Values, frame: bytes, *, purge: bool) -> MassCancel:
    terms.check_supported(message)
    scope, acknowledgement, lockout, instruments, gtc = _instruction(message)
    groups = tuple(entry["CustomGroupID"] for entry in message.get("CustomGroupIDs", ()))
    if scope == "F" and not message.get("ClearingFirm"):
        raise RefusalError("a mass cancel by EFID needs a ClearingFirm")
    if lockout == "L" and scope != "F":
        raise RefusalError("a lockout needs a mass cancel by EFID")
    if acknowledgement != "M" and not message.get("MassCancelID"):
        raise RefusalError("a single acknowledgment needs a MassCancelID")
    if len(groups) > _MOST_GROUPS or 0 in groups:
        raise RefusalError(f"a purge takes up to {_MOST_GROUPS} CustomGroupIDs, none of them 0")
    if groups and message.get("RiskRoot"):
        raise RefusalError("RiskRoot and CustomGroupID exclude each other")
    return MassCancel(
        port,
        message.get("MassCancelID", ""),
        efid=message["ClearingFirm"] if scope == "F" else "",
        root=message.get("RiskRoot", ""),
        group_ids=groups,
        instruments=_INSTRUMENTS[instruments],
        keep_gtc=gtc == "P",
        purge=purge,
        lockout=lockout == "L",
        acknowledge=_ACKNOWLEDGEMENTS[acknowledgement],
        echo=frame,
    )


def _instruction(message: Values) -> list[str]:
    """MassCancelInst in full, or what the two older fields amount to."""
    text = message.get("MassCancelInst")
    if not text:
        lockout = chosen(message, "MassCancelLockout", {"0": "N", "1": "L"}, "0")
        text = chosen(message, "MassCancel", _OLDER_INSTRUCTIONS) + lockout
    letters = [text[at : at + 1].strip("\0") or allowed[0] for at, allowed in enumerate(_POSITIONS)]
    if len(text) > len(_POSITIONS) or not all(map(str.__contains__, _POSITIONS, letters)):
        raise refused("MassCancelInst", text, f"expected one each of {' '.join(_POSITIONS)}")
    return letters


def define_strategy(port: str, message: Values, frame: bytes, listing: Listing) -> DefineStrategy:
    legs = tuple(_leg(entry, listing) for entry in message["Legs"])
    return DefineStrategy(port, checked_id(message, "ClOrdID"), legs, frame)


def _leg(entry: Values, listing: Listing) -> Leg:
    symbol, code, ratio = entry["LegSymbol"], entry.get("LegCFICode", ""), entry["LegRatioQty"]
    if not 1 <= ratio <= _MOST_RATIO:
        raise refused("LegRatioQty", ratio, f"expected 1 to {_MOST_RATIO}")
    ratio *= chosen(entry, "LegSide", terms.SIDES)
    if code.startswith("E"):
        return Leg(symbol, ratio, stock=True)
    expiry, strike = entry.get("LegMaturityDate", 0), entry.get("LegStrikePrice", 0)
    series = terms.find_series(listing, symbol, expiry, strike, _PUT_OR_CALL.get(code[:2], ""))
    if series is None:
        raise refused("LegSymbol", symbol, "no such series", "Y")
    return Leg(series.symbol, ratio)


def reset_risk(port: str, efid: str, message: Values, frame: bytes) -> ResetRisk:
    """A refusal's letter is the RiskResetResult."""
    letters = message["RiskReset"]
    if letters.strip("SFCG") or ("C" in letters and not message.get("CustomGroupID")):
        raise refused("RiskReset", letters, "expected S, F, G, or C and a group", "E")
    if "S" in letters and not message["RiskRoot"]:
        raise RefusalError("RiskReset S needs a RiskRoot", "U")
    return ResetRisk(
        port,
        message.get("RiskStatusID", ""),
        message.get("ClearingFirm") or efid,
        efid_level="F" in letters or "G" in letters,
        root=message["RiskRoot"] if "S" in letters else "",
        group_id=message["CustomGroupID"] if "C" in letters else 0,
        echo=frame,
    )


def reset_before(order: NewOrder, message: Values, listing: Listing) -> ResetRisk:
    """An order's own RiskReset, which has no echo as it gets no acknowledgment."""
    rules = listing.rules_of(order.symbol)
    try:
        return reset_risk(order.port, order.efid, message | {"RiskRoot": rules.root if rules else ""}, b"")
    except RefusalError as refusal:
        raise RefusalError(str(refusal)) from None
