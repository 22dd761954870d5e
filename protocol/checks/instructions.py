"""Instructions that Cboe's ports refuse, which FIX and BOE spell alike.

Fields go by their BOE names. Codes are text, numbers are integers, and an unset field is absent or empty.
"""

import re
from collections import Counter, deque
from collections.abc import Callable, Collection, Hashable, Iterable, Iterator, Mapping
from typing import Any, Literal

from protocol.checks.check import Breach, Check, Kind

Fields = Mapping[str, Any]
Request = Literal["order", "complex", "cross", "complex_cross", "mass_cancel", "purge"]

_FIELDS = "Cboe BOE 2.10.11, section 7"
_LATER_FIELDS = "Cboe BOEv3 1.0.10, section 5"
_MULTILEG = "Cboe FIX 2.8.7, New Order Multileg"


def _venue(name: str, rule: str, source: str = _FIELDS) -> Check:
    return Check(name, Kind.VENUE, rule, source)


CODED_VALUE = _venue("coded-value", "A coded field has one of its listed values.", "Cboe BOE 2.11.115")
FIELD_CHARACTERS = _venue("field-characters", "An Account is printable ASCII, and a firm is named by EFID.")
RESERVED_ID = _venue("reserved-id", "A ClOrdID or CrossID does not begin with a tilde.", _LATER_FIELDS)
AFFILIATE_CAPACITY = Check(
    "affiliate-capacity", Kind.VENUE, "Capacity L is not sent to EDGX.", _FIELDS, frozenset({"edgx"})
)
DIRECTED_ORDER = _venue("directed-order", "RoutStrategy DIRC comes with an ExDestination.")
ROUTABLE_ISO = _venue("routable-iso", "An ISO is book only, or has RoutStrategy DIRC.")
FLOOR_ROUTING = _venue("floor-routing", "An order for the floor has RoutingInst B or, if simple, R.")
STOP_TIME_IN_FORCE = _venue("stop-time-in-force", "A stop order is Day, GTC or GTD.")
DISPLAY_RANGE = _venue(
    "display-range", "DisplayRange is less than MaxFloor.", "Cboe FIX 2.8.7, New Order Single"
)
COMPLEX_BOOK_ONLY = _venue("complex-book-only", "A complex-book-only order is Day or IOC.")
COMPLEX_BOOK_CAPACITY = _venue(
    "complex-book-capacity", "A complex-book-only order has capacity M.", _MULTILEG
)
COMPLEX_TIME_IN_FORCE = _venue(
    "complex-time-in-force", "A complex order is neither FOK nor at the close.", _MULTILEG
)
COMPLEX_PREVENTION = _venue("complex-prevention", "A complex order's PreventMatch is N, O or B.", _MULTILEG)
RESPONSE_PREVENTION = _venue("response-prevention", "A response's PreventMatch is N.")
CROSS_PREVENTION = _venue("cross-prevention", "A cross's PreventMatch is N or O.")
CROSS_SWEEP = _venue("cross-sweep", "Only an AIM is marked as a sweep.")
AUTO_MATCH = _venue("auto-match-priority", "A cross has AutoMatch or LastPriority, not both.")
STOCK_TRADE = _venue("qcc-stock-trade", "Only a QCC gives the details of a stock trade.")
MASS_CANCEL_ID = _venue(
    "mass-cancel-id",
    "A MassCancelID does not end in a space, and a mass cancel of style M has none.",
    _LATER_FIELDS,
)
ROUTING_FIRM_FILTER = Check(
    "routing-firm-filter", Kind.CONDUCT, "RoutingFirmID narrows a mass cancel only with filter F.", _FIELDS
)
MASS_CANCEL_TERMS = Check(
    "mass-cancel-terms",
    Kind.PROTOCOL,
    "A mass cancel has the fields that its MassCancelInst needs, and none that exclude each other.",
    _LATER_FIELDS,
)
RISK_RESET_TERMS = Check(
    "risk-reset-terms",
    Kind.PROTOCOL,
    "A RiskReset has known letters, and the root or group that they need.",
    _LATER_FIELDS,
)
EFID_RISK_RESET = _venue(
    "efid-risk-reset",
    "RiskReset F or G is sent only on a port that has EFID resets enabled, which is not the default.",
    "Cboe BOE 2.10.11, section 10",
)
REPEATED_MASS_CANCEL = Check(
    "repeated-mass-cancel",
    Kind.VENUE,
    "A port sends at most 10 identical mass cancels or purges a second.",
    "Cboe BOEv3 1.0.10, sections 4.1.7 and 4.1.11",
)
REPEATED_RISK_RESET = Check(
    "repeated-risk-reset",
    Kind.VENUE,
    "A port resets the same EFID, root or group at most once in 100 ms.",
    "Cboe BOEv3 1.0.10, section 4.1.12",
)
CHECKS = tuple(check for check in list(globals().values()) if isinstance(check, Check))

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
_FORMS = {
    "Account": re.compile("[!-~]+ *"),
    "RoutingFirmID": re.compile("[A-Za-z0-9]{1,4}"),
    "TargetPartyID": re.compile("[A-Za-z0-9]{1,4}"),
}
_POSITIONS = ("AF", "MSBAI", "NL", "BSC", "CP")  # of MassCancelInst; each one's default comes first
_MOST_GROUPS = 10
_STOCK_TRADE = (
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
    "MaxFloor": 111,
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
    "RouteDeliveryMethod": 9350,
    "AuctionId": 9370,
    "RoutStrategy": 9400,
    "DisplayIndicator": 9479,
    "LastPriority": 9849,
    "StrategyID": 22002,
    "ORS": 22003,
    "MultiClassSprd": 22004,
    "ComboOrder": 22005,
    "Compression": 22006,
    "EquityExDestination": 22016,
    "SessionEligibility": 22017,
    "TiedHedge": 22018,
    **dict(zip(_STOCK_TRADE, (22011, 22012, 22013, 22060, 22014, 22015), strict=True)),
    "FloorRoutingInst": 22303,
    "ClearingFirm": 115,
    "RiskRoot": 55,
    "RiskReset": 7692,
    "CustomGroupID": 7699,
    "TargetMatchingUnit": 25017,
}


def breaches(request: Request, fields: Fields) -> list[Breach]:
    """For a cross, `fields` are its own and the Agency Order's; give each contra's to `bad_values`."""
    return [*bad_values(fields), *_RULES[request](fields)]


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


def _first(fields: Fields, name: str) -> str:
    return str(fields.get(name) or "")[:1].strip("\0")


def _simple(fields: Fields) -> Iterator[Breach]:
    directed = fields.get("RoutStrategy") == "DIRC"
    if directed and not fields.get("ExDestination"):
        yield DIRECTED_ORDER.breach("RoutStrategy DIRC needs an ExDestination", "ExDestination")
    routable = _first(fields, "RoutingInst") not in ("B", "P", "Q")
    if routable and fields.get("ExecInst") == "f" and not directed:
        yield ROUTABLE_ISO.breach("a routable ISO needs RoutStrategy DIRC", "RoutStrategy")
    yield from _any_order(fields, floor_places="BR")


def _complex(fields: Fields) -> Iterator[Breach]:
    tif = fields.get("TimeInForce") or "0"
    if _first(fields, "RoutingInst") == "D":
        if tif not in ("0", "3"):
            yield COMPLEX_BOOK_ONLY.breach(
                f"RoutingInst D takes TimeInForce 0 or 3, not {tif}", "TimeInForce"
            )
        if fields.get("Capacity") != "M":
            yield COMPLEX_BOOK_CAPACITY.breach("RoutingInst D is for capacity M", "RoutingInst")
    if tif in ("4", "7"):
        yield COMPLEX_TIME_IN_FORCE.breach(f"a complex order takes no TimeInForce {tif}", "TimeInForce")
    yield from _prevention(fields, COMPLEX_PREVENTION, "a complex order", "NOB")
    yield from _any_order(fields, floor_places="B")


def _any_order(fields: Fields, floor_places: str) -> Iterator[Breach]:
    place, tif = _first(fields, "RoutingInst"), fields.get("TimeInForce") or "0"
    if fields.get("FloorRoutingInst") in ("D", "X") and place not in floor_places:
        yield FLOOR_ROUTING.breach(f"RoutingInst {place} cannot go to the floor", "FloorRoutingInst")
    if fields.get("OrdType") in ("3", "4") and tif not in ("0", "1", "6"):
        yield STOP_TIME_IN_FORCE.breach(f"a stop takes TimeInForce 0, 1 or 6, not {tif}", "TimeInForce")
    spread, shown = fields.get("DisplayRange"), fields.get("MaxFloor") or 0
    if spread and spread >= shown:
        yield DISPLAY_RANGE.breach(f"DisplayRange {spread} is not below MaxFloor {shown}", "DisplayRange")
    if fields.get("AuctionId"):
        yield from _prevention(fields, RESPONSE_PREVENTION, "a response", "N")


def _cross(fields: Fields) -> Iterator[Breach]:
    kind = fields.get("CrossType")
    yield from _prevention(fields, CROSS_PREVENTION, "a cross", "NO")
    if fields.get("ExecInst") == "s" and kind != "1":
        yield CROSS_SWEEP.breach(f"ExecInst s is for CrossType 1, not {kind}", "ExecInst")
    if fields.get("LastPriority") == "1" and _first(fields, "AutoMatch") not in ("", "0"):
        yield AUTO_MATCH.breach("AutoMatch and LastPriority exclude each other", "LastPriority")
    if kind != "2" and (name := next(filter(fields.get, _STOCK_TRADE), None)):
        yield STOCK_TRADE.breach(f"{name} is for CrossType 2, not {kind}", name)


def _prevention(fields: Fields, check: Check, what: str, modes: str) -> Iterator[Breach]:
    if (mode := _first(fields, "PreventMatch")) not in modes:
        yield check.breach(f"{what} takes PreventMatch {' '.join(modes)}, not {mode}", "PreventMatch")


def _purge(fields: Fields) -> Iterator[Breach]:
    if (fields.get("MassCancelID") or "").endswith(" "):
        yield MASS_CANCEL_ID.breach("MassCancelID ends in a space", "MassCancelID")
    if fields.get("RoutingFirmID") and _first(fields, "MassCancelInst") == "A":
        yield ROUTING_FIRM_FILTER.breach("RoutingFirmID has no effect with filter A", "RoutingFirmID")


def _mass_cancel(fields: Fields) -> Iterator[Breach]:
    yield from _purge(fields)
    instruction = fields.get("MassCancelInst")
    if instruction and instruction[1:2] in ("", "M") and fields.get("MassCancelID"):
        yield MASS_CANCEL_ID.breach("a mass cancel of style M takes no MassCancelID", "MassCancelID")


def mass_cancel_letters(instruction: str) -> str:
    """MassCancelInst, with a default in each position that it leaves out."""
    padded = instruction.ljust(len(_POSITIONS), "\0")
    return "".join(
        letter.strip("\0") or allowed[0] for letter, allowed in zip(padded, _POSITIONS, strict=False)
    )


def invalid_mass_cancel(fields: Fields, groups: Collection[int], *, purge: bool) -> Breach | None:
    """What no exchange could carry out. With filter F, a blank ClearingFirm is no filter."""
    text = fields.get("MassCancelInst") or ""
    letters = mass_cancel_letters(text)
    scope, style, lockout = letters[0], letters[1], letters[2]
    name = "MassCancelInst"
    if not 0 < len(text) <= len(_POSITIONS) or not all(map(str.__contains__, _POSITIONS, letters)):
        cause = f"MassCancelInst is {text or 'missing'}: expected {' '.join(_POSITIONS)}"
    elif style in "AI" and not purge:
        cause = f"acknowledgment style {style} is for purges"
    elif scope == "F" and "ClearingFirm" not in fields:
        cause, name = "a mass cancel by EFID needs a ClearingFirm", "ClearingFirm"
    elif lockout == "L" and not (scope == "F" and fields["ClearingFirm"]):
        cause = "a lockout needs a mass cancel by EFID"
    elif style != "M" and not fields.get("MassCancelID"):
        cause, name = f"acknowledgment style {style} needs a MassCancelID", "MassCancelID"
    elif len(groups) > _MOST_GROUPS or 0 in groups:
        cause, name = f"a purge takes up to {_MOST_GROUPS} CustomGroupIDs, none of them 0", "CustomGroupID"
    elif groups and fields.get("RiskRoot"):
        cause, name = "RiskRoot and CustomGroupID exclude each other", "CustomGroupID"
    else:
        return None
    return MASS_CANCEL_TERMS.breach(cause, name)


def invalid_risk_reset(fields: Fields, *, on_order: bool) -> Breach | None:
    """An order's reset is of the order's own root."""
    letters = fields.get("RiskReset") or ""
    if letters.strip("SFCGTE") or ("C" in letters and not fields.get("CustomGroupID")):
        cause = f"RiskReset is {letters}: expected S T F E G, or C and a group"
        return RISK_RESET_TERMS.breach(cause, "RiskReset")
    if ("S" in letters or "T" in letters) and not on_order and not fields.get("RiskRoot"):
        return RISK_RESET_TERMS.breach(f"RiskReset {letters} needs a RiskRoot", "RiskRoot")
    return None


def resets_efid(letters: str) -> Breach | None:
    """A breach only on a port that has not enabled it, which a message cannot show."""
    if "F" in letters or "G" in letters:
        return EFID_RISK_RESET.breach(
            f"RiskReset {letters} needs EFID resets enabled on the port", "RiskReset"
        )
    return None


_RULES: dict[Request, Callable[[Fields], Iterator[Breach]]] = {
    "order": _simple,
    "complex": _complex,
    "cross": _cross,
    "complex_cross": _cross,
    "mass_cancel": _mass_cancel,
    "purge": _purge,
}

_MILLISECOND = 1_000_000
_LEVELS = {"S": "root", "T": "root", "F": "EFID", "E": "EFID", "G": "EFID group", "C": "group"}


class _Window:
    """How often each thing was let through lately."""

    def __init__(self, most: int, span_ms: int) -> None:
        self._most, self._span = most, span_ms * _MILLISECOND
        self._recent: deque[tuple[int, Hashable]] = deque()
        self._counts: Counter[Hashable] = Counter()

    def admits(self, keys: Iterable[Hashable], now: int) -> bool:
        recent, counts, keys = self._recent, self._counts, set(keys)
        while recent and recent[0][0] <= now - self._span:
            _, old = recent.popleft()
            counts[old] -= 1
            if not counts[old]:
                del counts[old]
        if any(counts[key] >= self._most for key in keys):
            return False
        counts.update(keys)
        recent.extend((now, key) for key in keys)
        return True


class Repeats:
    """One login's recent mass cancels and risk resets. Times are nanoseconds, and never step back."""

    def __init__(self) -> None:
        self._cancels = _Window(10, 1000)
        self._resets = _Window(1, 100)

    def mass_cancel(
        self, now: int, instruction: str, efid: str, root: str, groups: Iterable[int], unit: int = 0
    ) -> Breach | None:
        """`instruction` is MassCancelInst. Its acknowledgment style does not tell two requests apart."""
        letters = mass_cancel_letters(instruction)
        key = (efid if letters[0] == "F" else "", letters[2:], root, frozenset(groups), unit)
        if self._cancels.admits([key], now):
            return None
        return REPEATED_MASS_CANCEL.breach(
            "more than 10 identical mass cancels in a second", "MassCancelInst"
        )

    def risk_reset(
        self, now: int, letters: str, efid: str, root: str, group: int, unit: int = 0
    ) -> Breach | None:
        """`letters` is RiskReset."""
        names = {"root": root, "group": group}
        levels = [_LEVELS[letter] for letter in letters if letter in _LEVELS]
        if self._resets.admits([(level, efid, names.get(level), unit) for level in levels], now):
            return None
        return REPEATED_RISK_RESET.breach(f"RiskReset {letters} was repeated within 100 ms", "RiskReset")
