"""The instructions as the API describes them. A test holds every one that is given to this."""

from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.terms import AuctionKind, Capacity, CrossKind, TimeInForce
from gateways.ports.settings import FeedName
from gateways.tickets.reading import carrying
from gateways.tickets.terms import CrossTerms, OrderTerms
from gateways.words import Side

Price = Annotated[str, Meta(description="A decimal; a net price may be zero or negative")]
Name = Annotated[str, Meta(description="The test's name for the order")]
FirstId = Annotated[str, Meta(description="The ClOrdID that the client first gave the order")]


class Part(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    pass


class ToldSeries(Part, frozen=True, kw_only=True):
    symbol: Annotated[str, Meta(description="The exchange's six characters")]
    osi: str
    root: str
    expiry: Annotated[str, Meta(description="YYYY-MM-DD")]
    right: Literal["call", "put"]
    strike: Price


class ToldLeg(ToldSeries, frozen=True, kw_only=True):
    ratio: Annotated[int, Meta(description="Positive buys, and negative sells")]


class ToldInstrument(Part, frozen=True, kw_only=True):
    """A series, or with `legs` a strategy."""

    symbol: Annotated[
        str | None, Meta(description="Null if it is yours to find out, or if the mirror image is listed")
    ]
    osi: str = ""
    root: str = ""
    expiry: Annotated[str, Meta(description="YYYY-MM-DD")] = ""
    right: Literal["call", "put"] | None = None
    strike: Price = ""
    legs: tuple[ToldLeg, ...] = ()


class Told(Part, frozen=True, kw_only=True, tag_field="action"):
    id: int
    suite: str
    test: str
    text: Annotated[str, Meta(description="The same in words")]
    reply: Annotated[
        dict[str, str] | None,
        Meta(description="The values to send back, with their meanings. Null if the wire is the answer"),
    ]


class BeginInstruction(Told, frozen=True, kw_only=True, tag="begin"):
    """Forget orders, positions and volumes. Then reply."""

    title: str
    protocol: Literal["fix", "boe", "feed"]
    fresh: Annotated[
        bool, Meta(description="Also leave every feed, disconnect, and restart both sequence numbers")
    ]
    optional: Annotated[bool, Meta(description="The test is skipped unless you reply with `supported`")] = (
        False
    )


class LogonInstruction(Told, frozen=True, kw_only=True, tag="logon"):
    """Log on, carrying on from your sequence numbers. All but `login` and `reset` are for FIX."""

    login: Annotated[str, Meta(description="The SenderCompID, or USERNAME:SUBID")]
    reset: Annotated[bool, Meta(description="Send ResetSeqNumFlag=Y")]
    target: Annotated[str, Meta(description="The TargetCompID")] = ""
    heartbeat: Annotated[int, Meta(description="The HeartBtInt that is suggested; your own will do")] = 0
    version: Literal["4.2", "4.4"] = "4.2"
    dialect: Annotated[Literal["cboe", "standard"], Meta(description="The login's")] = "cboe"
    sender_sub: Annotated[str, Meta(description="The SenderSubID, where the login's is not 0001")] = "0001"
    target_sub: Annotated[str, Meta(description="The TargetSubID, where it is not TEST")] = "TEST"


class LogoutInstruction(Told, frozen=True, kw_only=True, tag="logout"):
    """Log out, and wait for the answer."""


class SubscribeInstruction(Told, frozen=True, kw_only=True, tag="subscribe"):
    """Subscribe and catch up, then reply with your UDP `port`."""

    feed: FeedName
    both_lines: Annotated[bool, Meta(description="Lines A and B; reply with A's `port` and `port_b`")] = False


class ToldRequest(Told, frozen=True, kw_only=True):
    efid: str
    fields: Annotated[dict[str, str], Meta(description="Wire fields that a firm's own test demands")]


class ToldEntry(ToldRequest, frozen=True, kw_only=True):
    order: Name
    instrument: ToldInstrument
    qty: int
    capacity: Capacity


@carrying(OrderTerms)
class OrderInstruction(ToldEntry, frozen=True, kw_only=True, tag="order"):
    """Enter an order. An option that is null is your choice, and one that is absent has its default."""

    side: Side
    price: Annotated[str | None, Meta(description="A decimal, or null for a market or stop order")]
    open_close: Annotated[Literal["O", "C"] | None, Meta(description="To open, or to close")]
    account: str | None
    tif: Annotated[TimeInForce, Meta(description="How long it lasts")] = "day"
    expire_time: Annotated[str, Meta(description="Of a good-till-date order, as 2030-01-02T15:04:05Z")] = ""
    route: Annotated[bool | None, Meta(description="Whether it may be routed to another exchange")]
    reset_risk: Annotated[bool, Meta(description="First lift your lockout of this root")] = False


class CancelInstruction(ToldRequest, frozen=True, kw_only=True, tag="cancel"):
    """Cancel an order."""

    order: Name
    cl_ord_id: FirstId


class ReplaceInstruction(CancelInstruction, frozen=True, kw_only=True, tag="replace"):
    """Change an order."""

    qty: Annotated[int, Meta(description="The new total, fills included")]
    price: Price
    stop_price: Price | None = None


class MassCancelInstruction(ToldRequest, frozen=True, kw_only=True, tag="mass_cancel"):
    """Cancel all your orders and quotes with one message."""

    instruments: Literal["all", "simple", "complex"] = "all"
    keep_gtc: Annotated[bool, Meta(description="Spare good-till-cancel orders")] = False
    lockout: Annotated[bool, Meta(description="Also lock your EFID out of `root`")] = False
    root: Annotated[str, Meta(description="Only the orders in this root")] = ""
    purge: Annotated[bool, Meta(description="In BOE, as Purge Orders")] = False
    summary: Annotated[bool, Meta(description="Ask for a summary, besides a report on each order")] = False


class ResetRiskInstruction(ToldRequest, frozen=True, kw_only=True, tag="reset_risk"):
    """Send BOE's Reset Risk, with RiskReset S."""

    root: str


class ToldContra(Part, frozen=True, kw_only=True):
    order: Name
    qty: int


@carrying(CrossTerms)
class CrossInstruction(ToldEntry, frozen=True, kw_only=True, tag="cross"):
    """Enter a cross. Side, capacity and prices are the Agency Order's."""

    kind: CrossKind
    side: Side
    price: Price
    contras: tuple[ToldContra, ...]
    contra_capacity: Capacity


class RespondInstruction(ToldEntry, frozen=True, kw_only=True, tag="respond"):
    """Reply once you are watching the feed. Then respond to the next such auction in the instrument."""

    kind: AuctionKind
    feed: FeedName
    price: Price


class DefineInstruction(ToldRequest, frozen=True, kw_only=True, tag="define"):
    """Define a strategy."""

    instrument: ToldInstrument


class ToldQuote(Part, frozen=True, kw_only=True):
    instrument: ToldInstrument
    side: Side
    qty: Annotated[int, Meta(description="0 withdraws the quote")]
    price: Price


class QuoteInstruction(ToldRequest, frozen=True, kw_only=True, tag="quote"):
    """Send these as one quote update, with capacity M."""

    quotes: tuple[ToldQuote, ...]
    post_only: bool


class StateInstruction(Told, frozen=True, kw_only=True, tag="state"):
    """Reply with what your software holds."""

    question: Literal[
        "order", "position", "symbol", "quote", "session", "report", "top", "volume", "status", "auction"
    ]
    message: Annotated[str, Meta(description="Of a report: its name, such as ExecutionReport")] = ""
    order: Name = ""
    cl_ord_id: FirstId = ""
    instrument: ToldInstrument | None = None


class WatchInstruction(Told, frozen=True, kw_only=True, tag="watch"):
    """Do nothing: your software is expected to act by itself, or there is no news."""


class FailedInstruction(Told, frozen=True, kw_only=True, tag="failed"):
    """In a guided run, reply with `retry` true or false."""


class FinishInstruction(Told, frozen=True, kw_only=True, tag="finish"):
    """Exit."""

    passed: int
    failed: int


AnyInstruction = (
    BeginInstruction
    | LogonInstruction
    | LogoutInstruction
    | SubscribeInstruction
    | OrderInstruction
    | CancelInstruction
    | ReplaceInstruction
    | MassCancelInstruction
    | ResetRiskInstruction
    | CrossInstruction
    | RespondInstruction
    | DefineInstruction
    | QuoteInstruction
    | StateInstruction
    | WatchInstruction
    | FailedInstruction
    | FinishInstruction
)
