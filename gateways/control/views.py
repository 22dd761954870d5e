"""The bodies of answers. Times are nanoseconds since 1970, and ids are base-36 text as on the wire."""

import datetime
from decimal import Decimal
from typing import Any, Literal

from msgspec import Struct

from exchange.instruments import Right
from exchange.terms import Ending, Phase, Session, Status
from gateways.control.requests import AwayQuote, Delays, Stock
from gateways.faults.fault import ArmedFault
from gateways.feeds.settings import FeedFaults
from gateways.ports.findings import Finding, RefusedConnection
from gateways.ports.settings import Delay
from gateways.words import Side

Mechanism = Literal["AIM", "SAM", "C-AIM", "C-SAM", "COA", "SUM"]
OrderStatus = Literal["open", "filled", "cancelled", "rejected"]


class Health(Struct):
    status: Literal["ok"] = "ok"


class Market(Struct):
    phase: Phase
    date: datetime.date | None
    now: int
    clock: Literal["real", "manual"]
    halts: list[str]
    series: int
    strategies: int
    open_orders: int
    running_auctions: int
    connected: int
    profile: str = "lenient"
    session: Session = "regular"
    stale: list[str] = []


class OptionClass(Struct):
    """`rules` has every class setting in force, under its key in a settings file."""

    root: str
    underlying: str
    ticks: str
    algorithm: str
    mechanisms: list[str]
    auction_period_ms: int
    expiries: list[datetime.date]
    series: int
    stock: Stock
    rules: dict[str, Any] = {}


class Classes(Struct):
    classes: list[OptionClass]
    total: int


class Quote(Struct):
    """A side without orders has no price."""

    bid: Decimal | None
    bid_size: int
    ask: Decimal | None
    ask_size: int
    bid_customer: bool
    ask_customer: bool


class Spread(Struct):
    bid: Decimal | None
    ask: Decimal | None


class SeriesQuote(Struct):
    symbol: str
    osi: str
    name: str
    root: str
    expiry: datetime.date
    right: Right
    strike: Decimal
    status: Status
    bbo: Quote
    away: AwayQuote | None
    closing_only: bool = False
    last: Decimal | None = None
    volume: int = 0


class SeriesPage(Struct):
    series: list[SeriesQuote]
    total: int


class LegQuote(Struct):
    symbol: str
    name: str
    ratio: int
    bid: Decimal | None
    ask: Decimal | None


class StrategyQuote(Struct):
    symbol: str
    name: str
    root: str
    status: Status
    legs: list[LegQuote]
    bbo: Quote
    sbbo: Spread


class StrategyPage(Struct):
    strategies: list[StrategyQuote]
    total: int


class Level(Struct):
    price: Decimal
    size: int
    customer_size: int
    orders: int


class Book(Struct):
    """Displayed size only. A series has an NBBO; a strategy has legs and an SBBO."""

    symbol: str
    name: str
    status: Status
    bids: list[Level]
    asks: list[Level]
    nbbo: Spread | None
    sbbo: Spread | None
    legs: list[LegQuote]


class Order(Struct):
    """Its side and price refer to a strategy as it was entered.

    `note` says why it was cancelled or rejected, or why it is not on the book, and tells of fills that were
    busted or corrected. The times are None for an order from before a restart.
    """

    order_id: str
    cl_ord_id: str
    login: str
    efid: str
    capacity: str
    symbol: str
    name: str
    side: Side
    qty: int
    price: Decimal | None
    leaves: int
    status: OrderStatus = "open"
    filled: int = 0
    average_price: Decimal | None = None
    working_price: Decimal | None = None
    account: str = ""
    instructions: list[str] = []
    note: str = ""
    entered_at: int | None = None
    finished_at: int | None = None


class Orders(Struct):
    orders: list[Order]
    more: bool


class Fill(Struct):
    """One party's share of a trade, with the rulebook's clause and the arithmetic behind its size."""

    exec_id: str
    order_id: str
    cl_ord_id: str
    login: str
    efid: str
    capacity: str
    role: Literal["order", "paired", "response"]
    side: Side
    qty: int
    price: Decimal
    clause: str
    text: str


class Entered(Struct):
    """What became of an order or a cross at once. `auction_id` names the auction that it started."""

    order_id: str
    cl_ord_id: str
    symbol: str
    name: str
    status: Literal["open", "filled", "cancelled"]
    leaves: int
    fills: list[Fill]
    reason: str
    auction_id: str | None


class Trade(Struct):
    """Any of its fills' `exec_id` names it. Sides and prices refer to a strategy as listed."""

    time: int
    symbol: str
    name: str
    qty: int
    price: Decimal
    mechanism: str
    fills: list[Fill]
    status: Literal["done", "corrected", "busted"] = "done"
    was: str = ""  # the size and price before its first correction


class Trades(Struct):
    trades: list[Trade]


class Auction(Struct):
    """While it runs, only what its notification tells. Sides and prices refer to a strategy as listed."""

    auction_id: str
    mechanism: Mechanism
    symbol: str
    name: str
    side: Side
    qty: int
    price: Decimal | None
    started_at: int
    ends_at: int
    ended_at: int | None = None
    ending: Ending | None = None
    traded: int | None = None
    responses: int | None = None


class Auctions(Struct):
    running: list[Auction]
    finished: list[Auction]


class Response(Struct):
    """A response, or a change to one. `margin_ns` is how long before the end; negative if it missed."""

    what: Literal["entered", "replaced", "cancelled", "rejected", "late"]
    after_ns: int
    margin_ns: int
    login: str
    efid: str
    cl_ord_id: str
    qty: int
    price: Decimal | None
    filled: int
    reason: str


class AuctionStory(Struct):
    """All but `auction` is empty while it runs. `allocation` has the Agency Order's counterparties."""

    auction: Auction
    initiator: str = ""
    clause: str = ""
    text: str = ""
    ended_by: str = ""
    improvement: Decimal | None = None
    responses: list[Response] = []
    allocation: list[Fill] = []


class Connection(Struct):
    login: str
    protocol: Literal["fix", "boe"]
    efids: list[str]
    connected: bool
    peer: str
    connected_at: int | None
    logons: int
    received: int
    sent: int
    sequences: dict[str, Any]
    findings: list[Finding]
    faults: list[ArmedFault]
    silent: bool
    delays: Delays


class Connections(Struct):
    """`refused` are the latest connections that ended before a logon, which may belong to no login."""

    connections: list[Connection]
    refused: list[RefusedConnection] = []


class MessageField(Struct):
    name: str
    value: str
    meaning: str = ""
    tag: int | None = None


class LoggedMessage(Struct):
    """`problem` explains a reject or a logout. `number` counts a login's messages in both directions."""

    number: int
    time: int
    direction: Literal["in", "out"]
    name: str
    text: str
    fields: list[MessageField]
    problem: str
    sequence: int | None = None
    instrument: str = ""


class MessageLog(Struct):
    messages: list[LoggedMessage]


class Findings(Struct):
    findings: dict[str, list[Finding]]
    refused: list[RefusedConnection] = []


class Subscriber(Struct):
    host: str
    port: int
    login: str
    sent: int
    lost: int
    delay: Delay
    faults: FeedFaults
    line: str = "A"
    carrier: str = "udp"


class Feed(Struct):
    name: str
    addresses: dict[str, Any]
    subscribers: list[Subscriber]


class Feeds(Struct):
    feeds: list[Feed]


class Messages(Struct):
    """Decoded, oldest first, without heartbeats."""

    messages: list[dict[str, Any]]
