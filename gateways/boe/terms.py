"""A valid order's instructions in the market's words. An unset field is absent, empty or 0."""

from exchange.commands import NewOrder
from exchange.instruments import Right, Series
from exchange.listing import Listing
from gateways.ports import routing as codes
from gateways.ports.routing import SESSIONS as SESSIONS
from gateways.ports.routing import SIDES as SIDES
from gateways.ports.settings import Login, prevention_of
from protocol.boe.shapes import Values

_RIGHTS: dict[str, Right] = {"0": "P", "1": "C"}

# Valid at Cboe, where there is a floor and a settlement opening.
_NOT_OFFERED = {
    "ExecInst": ("1", "r"),
    "FloorRoutingInst": ("D",),
    "PriceType": ("0", "3"),
    "CrossType": ("4", "5"),
}


class RefusalError(Exception):
    """A well-formed message that cannot become a command. `letter` is the reject's reason."""

    def __init__(self, text: str, letter: str = "A") -> None:
        super().__init__(text)
        self.letter = letter


def refused(name: str, value: object, why: str, letter: str = "A") -> RefusalError:
    return RefusalError(f"{name} {f'is {value}' if value else 'is missing'}: {why}", letter)


def not_offered(message: Values) -> str:
    """Names the first instruction that this market does not have, if there is one."""
    for name, values in _NOT_OFFERED.items():
        if message.get(name) in values:
            return f"{name} is {message[name]}: not offered"
    return ""


def find_series(listing: Listing, symbol: str, expiry: int, strike: int, put_or_call: str) -> Series | None:
    """By its symbol, or by root and terms. Terms beside a symbol must be that series' own."""
    named = listing.series.get(symbol)
    right = _RIGHTS.get(put_or_call)
    if not expiry:
        agrees = named and right in (None, named.right) and strike in (0, named.strike)
        return named if agrees else None
    found = listing.find(named.root if named else symbol, expiry, right, strike) if right else None
    return found if named is None or found is named else None


def series_of(message: Values, listing: Listing) -> Series:
    symbol, expiry = message.get("Symbol", ""), message.get("MaturityDate", 0)
    series = find_series(listing, symbol, expiry, message.get("StrikePrice", 0), message.get("PutOrCall", ""))
    if series is not None:
        return series
    if symbol in listing.classes and not expiry:
        raise RefusalError("a root needs MaturityDate, StrikePrice and PutOrCall", "Y")
    known = expiry or symbol in listing.series
    raise refused("Symbol", symbol, "no series has these terms" if known else "no such series", "Y")


def ticket(port: str, login: Login, message: Values, echo: bytes, *, multileg: bool) -> NewOrder:
    """The order, but for its instrument and position effects."""
    tif, kind = codes.TIMES_IN_FORCE[message.get("TimeInForce") or "0"], message.get("OrdType")
    routing, auction_id = message.get("RoutingInst", ""), message.get("AuctionId", 0)
    place = routing[:1].strip("\0").replace("Q", "P") or ("B" if multileg else "R")
    return NewOrder(
        port=port,
        cl_ord_id=message["ClOrdID"],
        efid=message.get("ClearingFirm") or login.efids[0],
        symbol="",
        side=SIDES[message["Side"]],
        qty=message["OrderQty"],
        price=None if kind in ("1", "3") else message["Price"],
        capacity=message["Capacity"],
        tif=tif,
        echo=echo,
        account=message.get("Account") or login.account,
        auction_id=auction_id,
        aon=message.get("ExecInst") == "G",
        post_only=place == "P",
        iso=message.get("ExecInst") == "f",
        away=codes.away_of(place, message.get("DisplayIndicator", ""), login.display_indicator),
        max_floor=message.get("MaxFloor", 0),
        min_qty=message.get("MinQty", 0),
        expire_at=min(message["ExpireTime"], codes.LAST_TIME) if tif == "gtd" else 0,
        prevention=prevention_of(message.get("PreventMatch", "")),
        attributed=message.get("AttributedQuote") in ("Y", "Z"),
        group_id=message.get("CustomGroupID", 0),
        coa=multileg and codes.wants_coa(place, routing[1:], tif) and not auction_id,
        legging=place != "D",
        short_sale=message.get("EquityLegShortSell") == "5",
        stop_price=message["StopPx"] if kind in ("3", "4") else None,
        drill_through=message.get("DrillThruProtection"),
        display_range=message.get("DisplayRange", 0),
        step_up=None if multileg else codes.step_up_of(routing, message.get("RoutStrategy", "")),
        reroute=codes.REROUTES.get(place, ""),
        preferred=message.get("TargetPartyID", ""),
        routing_firm=message.get("RoutingFirmID", ""),
        sessions=SESSIONS.get(message.get("SessionEligibility", ""), "regular"),
        client_id=message.get("ClientIDAttr", "") if message.get("AttributedQuote") in ("C", "Z") else "",
    )
