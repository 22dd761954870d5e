"""The rows of an export. Fields are columns: add them at the end, and never rename one."""

import datetime
from decimal import Decimal
from typing import Literal

from msgspec import Struct

from exchange.commands import NewOrder
from exchange.instruments import Leg
from exchange.listing import Listing
from exchange.terms import SECOND

Role = Literal["order", "quote", "response", "agency", "contra"]


class OrderRow(Struct, kw_only=True):
    entered_at: str  # empty for an order carried from a day that is not exported
    ended_at: str = ""
    order_id: str
    cl_ord_id: str
    login: str
    efid: str
    account: str
    capacity: str
    role: Role
    symbol: str
    instrument: str
    side: str
    qty: int
    price: Decimal | None
    tif: str
    cross_id: str
    auction_id: str
    status: Literal["open", "filled", "cancelled", "rejected"] = "open"
    filled: int = 0
    leaves: int = 0
    average_price: Decimal | None = None
    clause: str = ""
    text: str = ""
    stop_price: Decimal | None = None
    elected_at: str = ""  # of a stop or at-the-close order
    advice: str = ""  # what Cboe would have refused it for


class TradeRow(Struct, kw_only=True):
    time: str
    kind: Literal["fill", "leg", "bust", "correction"]
    trade_id: str
    exec_id: str
    refers_to: str = ""  # the ExecID of a leg's package, or of the fill that is amended
    order_id: str
    cl_ord_id: str
    login: str
    efid: str
    account: str
    capacity: str
    symbol: str
    instrument: str
    side: str
    qty: int
    price: Decimal
    contra_efid: str
    liquidity: str
    mechanism: str
    auction_id: str
    clause: str
    text: str


class AuctionRow(Struct, kw_only=True):
    started_at: str
    ended_at: str = ""
    auction_id: str
    mechanism: str
    symbol: str
    instrument: str
    side: str
    qty: int
    price: Decimal
    efid: str
    order_id: str
    cl_ord_id: str
    responses: int = 0
    filled: int = 0
    average_price: Decimal | None = None
    ending: str = "running"
    ended_by: str = ""
    clause: str = ""
    text: str = ""


Row = OrderRow | TradeRow | AuctionRow

TABLES: dict[str, type[Row]] = {"orders": OrderRow, "trades": TradeRow, "auctions": AuctionRow}


def time_text(time: int) -> str:
    """ISO 8601 in UTC, to the nanosecond."""
    seconds, rest = divmod(time, SECOND)
    return f"{datetime.datetime.fromtimestamp(seconds, datetime.UTC):%Y-%m-%dT%H:%M:%S}.{rest:09d}Z"


def instrument_text(listing: Listing, symbol: str, legs: tuple[Leg, ...] = ()) -> str:
    """A series' OSI symbol, a ticker, or a strategy's legs: as given, or else as listed."""
    if not legs and (strategy := listing.strategies.get(symbol)):
        legs = strategy.legs
    if legs:
        return " / ".join(
            f"{'buy' if leg.ratio > 0 else 'sell'} {abs(leg.ratio)} {instrument_text(listing, leg.symbol)}"
            for leg in legs
        )
    series = listing.series.get(symbol)
    return series.osi if series else symbol


def role_of(order: NewOrder) -> Role:
    """Of an order that is no party to a cross."""
    return "quote" if order.quote else "response" if order.auction_id else "order"
