"""An order's instructions, from BOE fields to the market's words. An unset field is absent, empty or 0."""

import re
from collections.abc import Collection
from typing import Any, TypeVar, cast, get_args

from exchange.commands import NewOrder
from exchange.instruments import Right, Series
from exchange.listing import Listing
from exchange.terms import BUY, SELL, AwayInstruction, Capacity, Prevention, TimeInForce
from protocol.boe.shapes import Values

T = TypeVar("T")

SIDES = {"1": BUY, "2": SELL}
CAPACITIES = get_args(Capacity)
is_id = re.compile(r'[^\x00-\x20\x7f-\xff,;|@"]+').fullmatch

_RIGHTS: dict[str, Right] = {"0": "P", "1": "C"}
TIMES_IN_FORCE: dict[str, TimeInForce] = {
    "0": "day",
    "1": "gtc",
    "2": "opening",
    "3": "ioc",
    "4": "fok",
    "6": "gtd",
}
_PREVENTIONS: dict[str, Any] = dict(
    zip("NOBSDd", ("newest", "oldest", "both", "smallest", "decrement", "decrement_leaves"), strict=True)
)
_is_prevention = re.compile(r"[NOBSDd]([FM][0-9A-Za-z]?)?").fullmatch
_LAST_TIME = (1 << 63) - 1

# Instructions that the market does not have, with the values that ask for nothing.
_UNSUPPORTED = {
    **dict.fromkeys(("ComboOrder", "Compression", "Held", "MultiClassSprd", "ORS", "TiedHedge"), "N"),
    **dict.fromkeys(("DisplayRange", "StopPx", "TargetMatchingUnit"), ""),
    **dict.fromkeys(("EquityTradePrice", "EquityTradeSize", "EquityTradeVenue", "EquityTransactTime"), ""),
    **dict.fromkeys(("EquityBuyClearingFirm", "EquitySellClearingFirm"), ""),
    "EquityExDestination": "C",
    "FloorRoutingInst": "E",
    "PriceType": "2",
}


class RefusalError(Exception):
    """A well-formed message that cannot become a command. `letter` is the reject's reason."""

    def __init__(self, text: str, letter: str = "A") -> None:
        super().__init__(text)
        self.letter = letter


def refused(name: str, value: object, why: str, letter: str = "A") -> RefusalError:
    return RefusalError(f"{name} {f'is {value}' if value else 'is missing'}: {why}", letter)


def coded(message: Values, name: str, codes: Collection[str], default: str = "", letter: str = "A") -> str:
    code: str = message.get(name) or default
    if code not in codes:
        raise refused(name, code, f"expected {' '.join(filter(None, codes))}", letter)
    return code


def chosen(message: Values, name: str, meanings: dict[str, T], default: str = "", letter: str = "A") -> T:
    return meanings[coded(message, name, meanings, default, letter)]


def checked_id(message: Values, name: str, letter: str = "A") -> str:
    text: str = message.get(name, "")
    if not is_id(text):
        raise RefusalError(f'{name} needs printable ASCII, without space or , ; | @ "', letter)
    return text


def check_supported(message: Values) -> None:
    for name, value in message.items():
        if value and name in _UNSUPPORTED and value != _UNSUPPORTED[name]:
            raise refused(name, value, "not supported")


def check_effect(effect: str, name: str, capacity: str, letter: str = "A") -> None:
    if effect not in (("O", "C", "N", "") if capacity in ("M", "N") else ("O", "C")):
        raise refused(name, effect, f"capacity {capacity} sends O or C", letter)


def find_series(listing: Listing, symbol: str, expiry: int, strike: int, put_or_call: str) -> Series | None:
    """By its symbol, or by root and terms. Terms beside a symbol must be that series' own."""
    named = listing.series.get(symbol)
    if not expiry:
        return named
    right = _RIGHTS.get(put_or_call)
    found = listing.find(named.root if named else symbol, expiry, right, strike) if right else None
    return found if named is None or found is named else None


def series_of(message: Values, listing: Listing) -> Series:
    symbol, expiry = message.get("Symbol", ""), message.get("MaturityDate", 0)
    series = find_series(listing, symbol, expiry, message.get("StrikePrice", 0), message.get("PutOrCall", ""))
    if series is not None:
        return series
    if symbol in listing.classes and not expiry:
        raise RefusalError("a root needs MaturityDate, StrikePrice and PutOrCall", "Y")
    raise refused("Symbol", symbol, "no series has these terms" if expiry else "no such series", "Y")


def limit_price(message: Values) -> int | None:
    """None for a market order."""
    if coded(message, "OrdType", ("1", "2"), "2") == "1":
        if message.get("Price"):
            raise RefusalError("a market order takes no Price")
        return None
    if "Price" not in message:
        raise RefusalError("a limit order needs a Price")
    return cast(int, message["Price"])


def ticket(port: str, efid: str, message: Values, echo: bytes, *, multileg: bool) -> NewOrder:
    """The order, but for its instrument and position effects."""
    check_supported(message)
    tif = chosen(message, "TimeInForce", TIMES_IN_FORCE, "0")
    if tif == "gtd" and not message.get("ExpireTime"):
        raise RefusalError("TimeInForce 6 needs an ExpireTime")
    place, auction = _routing(message, multileg)
    auction_id = message.get("AuctionId", 0)
    wants_coa = auction == "S" or (not auction and place != "P" and tif not in ("ioc", "fok"))
    return NewOrder(
        port=port,
        cl_ord_id=checked_id(message, "ClOrdID"),
        efid=message.get("ClearingFirm") or efid,
        symbol="",
        side=chosen(message, "Side", SIDES),
        qty=message["OrderQty"],
        price=limit_price(message),
        capacity=cast(Capacity, coded(message, "Capacity", CAPACITIES)),
        tif=tif,
        echo=echo,
        account=message.get("Account", ""),
        auction_id=auction_id,
        aon=message.get("ExecInst") == "G",
        post_only=place == "P",
        iso=message.get("ExecInst") == "f",
        away=_away_instruction(message, place),
        max_floor=message.get("MaxFloor", 0),
        min_qty=message.get("MinQty", 0),
        expire_at=min(message["ExpireTime"], _LAST_TIME) if tif == "gtd" else 0,
        prevention=_prevention(message.get("PreventMatch", "")),
        attributed=coded(message, "AttributedQuote", ("N", "Y", "C", "Z"), "N") in "YZ",
        group_id=message.get("CustomGroupID", 0),
        coa=multileg and wants_coa and not auction_id,
        legging=place != "D",
        short_sale=coded(message, "EquityLegShortSell", ("", "5", "6")) == "5",
    )


def _routing(message: Values, multileg: bool) -> tuple[str, str]:
    """RoutingInst's two characters: where the order may trade, and whether it may start an auction."""
    text, places = message.get("RoutingInst", ""), "BPD" if multileg else "RBPQSX"
    place, auction = text[:1].strip("\0") or places[0], text[1:]
    if place not in places or auction not in ("", "S", "L"):
        raise refused("RoutingInst", text, f"expected one of {places}, then S or L")
    if multileg and text == "PS":
        raise refused("RoutingInst", text, "Post Only cannot start a COA")
    return place.replace("Q", "P"), auction


def _away_instruction(message: Values, place: str) -> AwayInstruction:
    display = coded(message, "DisplayIndicator", ("V", "P", "m", "R", "S", "L", "M", "N"), "V")
    if place not in "BP":
        return "route"
    return "cancel" if display == "R" else "adjust"


def _prevention(text: str) -> Prevention | None:
    if not text:
        return None
    if not _is_prevention(text):
        raise refused("PreventMatch", text, "expected one of NOBSDd, then F or M")
    return Prevention(_PREVENTIONS[text[0]], "firm" if text[1:2] == "F" else "efid", text[2:])
