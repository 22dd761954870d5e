"""Combinations of an order's instructions that Cboe's ports refuse, which FIX and BOE spell alike."""

from collections.abc import Callable, Iterator
from typing import Literal

from protocol.checks.check import Breach, Check, Kind
from protocol.checks.fields import FIELD_LIST, STOCK_TRADE_FIELDS, Fields, bad_values, first_letter, refusal

Request = Literal["order", "complex", "cross", "complex_cross"]

_MULTILEG = "Cboe FIX 2.8.7, New Order Multileg"

DIRECTED_ORDER = refusal("directed-order", "RoutStrategy DIRC comes with an ExDestination.")
ROUTABLE_ISO = refusal("routable-iso", "An ISO is book only, or has RoutStrategy DIRC.")
FLOOR_ROUTING = refusal("floor-routing", "An order for the floor has RoutingInst B or, if simple, R.")
STOP_TIME_IN_FORCE = refusal("stop-time-in-force", "A stop order is Day, GTC or GTD.")
IDLE_EXPIRY = Check(
    "idle-expiry", Kind.CONDUCT, "Only a GTD order has an ExpireTime, as it ends no other.", FIELD_LIST
)
DISPLAY_RANGE = refusal(
    "display-range", "DisplayRange is less than MaxFloor.", "Cboe FIX 2.8.7, New Order Single"
)
COMPLEX_BOOK_ONLY = refusal("complex-book-only", "A complex-book-only order is Day or IOC.")
COMPLEX_BOOK_CAPACITY = refusal(
    "complex-book-capacity", "A complex-book-only order has capacity M.", _MULTILEG
)
COMPLEX_TIME_IN_FORCE = refusal(
    "complex-time-in-force", "A complex order is neither FOK nor at the close.", _MULTILEG
)
COMPLEX_AON = refusal(
    "complex-all-or-none", "A complex all-or-none order is Day, and may start a COA.", _MULTILEG
)
COMPLEX_PREVENTION = refusal("complex-prevention", "A complex order's PreventMatch is N, O or B.", _MULTILEG)
RESPONSE_PREVENTION = refusal("response-prevention", "A response's PreventMatch is N.")
CROSS_PREVENTION = refusal("cross-prevention", "A cross's PreventMatch is N or O.")
CROSS_SWEEP = refusal("cross-sweep", "Only an AIM is marked as a sweep.")
AUTO_MATCH = refusal("auto-match-priority", "A cross has AutoMatch or LastPriority, not both.")
STOCK_TRADE = refusal("qcc-stock-trade", "Only a QCC gives the details of a stock trade.")
CHECKS = tuple(check for check in list(globals().values()) if isinstance(check, Check))


def breaches(request: Request, fields: Fields) -> list[Breach]:
    """For a cross, `fields` are its own and the Agency Order's; give each contra's to `bad_values`."""
    return [*bad_values(fields), *_RULES[request](fields)]


def _simple(fields: Fields) -> Iterator[Breach]:
    directed = fields.get("RoutStrategy") == "DIRC"
    if directed and not fields.get("ExDestination"):
        yield DIRECTED_ORDER.breach("RoutStrategy DIRC needs an ExDestination", "ExDestination")
    routable = first_letter(fields, "RoutingInst") not in ("B", "P", "Q")
    if routable and fields.get("ExecInst") == "f" and not directed:
        yield ROUTABLE_ISO.breach("a routable ISO needs RoutStrategy DIRC", "RoutStrategy")
    yield from _any_order(fields, floor_places="BR")


def _complex(fields: Fields) -> Iterator[Breach]:
    tif = fields.get("TimeInForce") or "0"
    if first_letter(fields, "RoutingInst") == "D":
        if tif not in ("0", "3"):
            yield COMPLEX_BOOK_ONLY.breach(
                f"RoutingInst D takes TimeInForce 0 or 3, not {tif}", "TimeInForce"
            )
        if fields.get("Capacity") != "M":
            yield COMPLEX_BOOK_CAPACITY.breach("RoutingInst D is for capacity M", "RoutingInst")
    if tif in ("4", "7"):
        yield COMPLEX_TIME_IN_FORCE.breach(f"a complex order takes no TimeInForce {tif}", "TimeInForce")
    exposed = tif == "0" and fields.get("RoutingInst", "")[1:] != "L"
    if "G" in fields.get("ExecInst", "") and not exposed and not fields.get("AuctionId"):
        yield COMPLEX_AON.breach("ExecInst G needs TimeInForce 0, and no L in RoutingInst", "ExecInst")
    yield from _prevention(fields, COMPLEX_PREVENTION, "a complex order", "NOB")
    yield from _any_order(fields, floor_places="B")


def _any_order(fields: Fields, floor_places: str) -> Iterator[Breach]:
    place, tif = first_letter(fields, "RoutingInst"), fields.get("TimeInForce") or "0"
    if fields.get("FloorRoutingInst") in ("D", "X") and place not in floor_places:
        yield FLOOR_ROUTING.breach(f"RoutingInst {place} cannot go to the floor", "FloorRoutingInst")
    if fields.get("OrdType") in ("3", "4") and tif not in ("0", "1", "6"):
        yield STOP_TIME_IN_FORCE.breach(f"a stop takes TimeInForce 0, 1 or 6, not {tif}", "TimeInForce")
    if fields.get("ExpireTime") and tif not in ("3", "4", "6"):
        yield IDLE_EXPIRY.breach(f"ExpireTime has no effect with TimeInForce {tif}", "ExpireTime")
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
    if fields.get("LastPriority") == "1" and first_letter(fields, "AutoMatch") not in ("", "0"):
        yield AUTO_MATCH.breach("AutoMatch and LastPriority exclude each other", "LastPriority")
    if kind != "2" and (name := next(filter(fields.get, STOCK_TRADE_FIELDS), None)):
        yield STOCK_TRADE.breach(f"{name} is for CrossType 2, not {kind}", name)


def _prevention(fields: Fields, check: Check, what: str, modes: str) -> Iterator[Breach]:
    if (mode := first_letter(fields, "PreventMatch")) not in modes:
        yield check.breach(f"{what} takes PreventMatch {' '.join(modes)}, not {mode}", "PreventMatch")


_RULES: dict[Request, Callable[[Fields], Iterator[Breach]]] = {
    "order": _simple,
    "complex": _complex,
    "cross": _cross,
    "complex_cross": _cross,
}
