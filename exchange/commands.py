"""Everything the engine can be asked to do.

`port` is the name of the login that asks. `echo` is the gateway's own: the engine never reads it, and
hands it back with every report.
"""

from typing import Literal

from msgspec.structs import replace

from exchange.instruments import Leg, Series
from exchange.rules import ClassRules, MarketLimits, PortRules
from exchange.terms import (
    AwayInstruction,
    Capacity,
    CrossKind,
    Eligibility,
    Phase,
    Prevention,
    Reason,
    Record,
    Session,
    TimeInForce,
)


class Command(Record, frozen=True, tag=True, tag_field="type"):
    pass


class NewOrder(Command, frozen=True):
    """A simple or complex order, an auction response, or one party of a cross. Also an order's ticket.

    A complex order names a listed strategy in `symbol`, or spells out `legs` (in lowest terms) and leaves
    `symbol` empty. Its side, its price and every report about it refer to the legs as written.
    """

    port: str
    cl_ord_id: str
    efid: str
    symbol: str
    side: int
    qty: int
    price: int | None  # None is a market order
    capacity: Capacity
    tif: TimeInForce = "day"
    echo: bytes = b""
    account: str = ""
    open_close: str = ""
    auction_id: int = 0  # makes it a response
    aon: bool = False
    post_only: bool = False
    iso: bool = False
    away: AwayInstruction = "route"
    max_floor: int = 0  # a reserve order's displayed size
    min_qty: int = 0  # acts on IOC orders only
    expire_at: int = 0  # for "gtd"
    prevention: Prevention | None = None
    attributed: bool = False  # show the EFID on the feeds
    group_id: int = 0  # a tag for purges
    legs: tuple[Leg, ...] = ()
    coa: bool = False
    legging: bool = True  # False keeps a complex order on the complex book
    short_sale: bool = False  # K7: its stock leg is sold short, and not exempt
    quote: bool = False  # one side of a bulk quote; `cl_ord_id` is the update's id
    # Set by the engine.
    cross_id: str = ""
    inverted: bool = False  # the listed strategy is the mirror image of `legs`
    # More of the sender's instructions.
    stop_price: int | None = None  # B6: makes it a stop order or, with a price, a stop-limit order
    drill_through: int | None = None  # P4: how far it may trade through the SNBBO, in place of the class's
    display_range: int = 0  # a reserve order's refills differ from `max_floor` by up to this
    step_up: bool | None = None  # U1: whether to expose it in a SUM. None does so if it is routable
    preferred: str = ""  # B7: the EFID of its preferred market maker
    routing_firm: str = ""  # a tag for mass cancels
    sessions: Eligibility = "regular"
    client_id: str = ""  # shown on the feeds
    reroute: Literal["", "lock", "cross"] = (
        ""  # B4: once booked, it routes to an away quote that does this to it
    )


class NewCross(Command, frozen=True):
    """A paired order. `price` is the stop; it and `auto_match_limit` are from the Agency Order's view.

    The Agency Order's own price is its limit, or None. Contras take their instrument from the Agency
    Order, and their price from the stop. A contra's EFID is the firm given up, and need not be the login's.
    """

    cross_id: str
    kind: CrossKind
    price: int
    agency: NewOrder
    contras: tuple[NewOrder, ...]
    auto_match: bool = False
    auto_match_limit: int | None = None
    last_priority: bool = False
    sweep: Literal["", "iso", "route"] = ""  # A10: AIM or SAM ISO; Sweep and AIM
    echo: bytes = b""

    @property
    def port(self) -> str:
        return self.agency.port


class Cancel(Command, frozen=True):
    """Names the order by its latest ClOrdID or, when that is empty, by `order_id`."""

    port: str
    cl_ord_id: str  # the request's own id; empty where the protocol has none
    orig_cl_ord_id: str
    order_id: int = 0
    echo: bytes = b""


class Replace(Command, frozen=True):
    """`qty` is the new total. The order keeps its ticket's `echo`, so keep size and price out of that."""

    port: str
    cl_ord_id: str
    orig_cl_ord_id: str
    qty: int
    price: int | None
    order_id: int = 0
    max_floor: int | None = None  # None leaves it as it is
    cancel_on_reject: bool | None = None  # None leaves it to the port's rules
    echo: bytes = b""
    stop_price: int | None = None  # None leaves it as it is
    refusal: Reason | None = None  # the gateway has refused it, and `cancel_on_reject` still applies


class BulkQuote(Command, frozen=True):
    """One-sided quotes (`quote=True`) on one underlying, applied as a unit. Size 0 withdraws a quote."""

    port: str
    update_id: str
    quotes: tuple[NewOrder, ...]
    echo: bytes = b""

    @property
    def names(self) -> tuple[tuple[str, int], ...]:
        return tuple([(quote.symbol, quote.side) for quote in self.quotes])

    def quote(self, index: int) -> NewOrder:
        return self.quotes[index]


class QuoteUpdate(Command, frozen=True):
    """A BulkQuote in short. Its quotes differ from `ticket` only in its id, and in these four columns."""

    port: str
    update_id: str
    ticket: NewOrder
    names: tuple[tuple[str, int], ...]  # symbol and side
    effects: tuple[str, ...]  # `open_close`
    prices: tuple[int, ...]
    sizes: tuple[int, ...]

    @property
    def quotes(self) -> tuple[NewOrder, ...]:
        return tuple(map(self.quote, range(len(self.names))))

    def quote(self, index: int) -> NewOrder:
        symbol, side = self.names[index]
        return replace(
            self.ticket,
            cl_ord_id=self.update_id,
            symbol=symbol,
            side=side,
            qty=self.sizes[index],
            price=self.prices[index],
            open_close=self.effects[index],
        )


class DefineStrategy(Command, frozen=True):
    port: str
    cl_ord_id: str
    legs: tuple[Leg, ...]
    echo: bytes = b""


class MassCancel(Command, frozen=True):
    """Cancels the port's orders and quotes that pass every filter. Paired orders are spared (G3)."""

    port: str
    request_id: str = ""
    efid: str = ""
    root: str = ""  # an underlying or any of its roots, which stands for them all
    group_ids: tuple[int, ...] = ()
    instruments: Literal["all", "simple", "complex"] = "all"
    keep_gtc: bool = False
    purge: bool = False  # reach every port of the firm
    lockout: bool = False  # then refuse new orders until a ResetRisk; needs `efid`
    # "units" is a summary with counts by root. "notify" also tells each port in a Purged, not order by order.
    acknowledge: Literal["orders", "summary", "both", "units", "notify"] = "orders"
    echo: bytes = b""
    routing_firm: str = ""
    roots: tuple[str, ...] | None = None  # those of one matching unit; a lockout covers only them
    symbol: str = ""  # one series or strategy
    side: int = 0


class MassCancelSlice(Command, frozen=True):
    """Part of a mass cancel over a large book, so that it does not hold up the market.

    The first slice applies any lockout. The last is acknowledged, with the `cancelled` of those before it.
    """

    request: MassCancel
    order_ids: tuple[int, ...]
    first: bool = False
    last: bool = False
    cancelled: int = 0


class CancelOnDisconnect(Command, frozen=True):
    """One slice of a lost port's orders, so that a large book does not hold up the market."""

    port: str
    through_order_id: int
    keep_gtc: bool
    most: int
    keep_closed: bool = False  # spare orders in instruments that are closed


class ResetRisk(Command, frozen=True):
    """Lifts lockouts and zeroes counters: of the EFID itself, and of the root and group if named."""

    port: str
    request_id: str
    efid: str
    efid_level: bool = False
    root: str = ""
    group_id: int = 0
    echo: bytes = b""
    # These lift only a lockout that the member imposed itself, and keep the counters.
    unlock_efid: bool = False
    unlock_root: str = ""
    roots: tuple[str, ...] | None = None  # those of one matching unit, to which the reset is confined


class Configure(Command, frozen=True):
    """Sets the rules. Classes already known and not named keep theirs."""

    classes: tuple[ClassRules, ...]
    ports: tuple[PortRules, ...] = ()
    limits: MarketLimits = MarketLimits()
    profile: str = ""  # only recorded
    others: ClassRules | None = None  # for a root that is first met in a ListSeries
    advisory: tuple[ClassRules, ...] = ()  # Cboe's, of classes that it treats apart: only to advise by


class ListSeries(Command, frozen=True):
    """Lists those that are new, and updates `closing_only` of the others."""

    series: tuple[Series, ...]


class SetPhase(Command, frozen=True):
    """Of the classes in `roots` or, if there are none, of every class but those in `spare`."""

    phase: Phase
    session: Session = "regular"
    roots: tuple[str, ...] = ()
    spare: tuple[str, ...] = ()


class Halt(Command, frozen=True):
    """`target` is a series' or strategy's symbol, a root, or an underlying."""

    target: str


class Resume(Command, frozen=True):
    """Lifts a halt. If there is none, series that wait for a market open without a cross (O4)."""

    target: str


class SetStale(Command, frozen=True):
    """P8: says whether the NBBO of a root, or of an underlying's roots, is stale."""

    target: str
    stale: bool = True


class SetAwayQuote(Command, frozen=True):
    """The away markets' best quote in a series. Routed orders use up its size."""

    symbol: str
    bid: int | None
    ask: int | None
    bid_size: int = 1000
    ask_size: int = 1000


class SetStock(Command, frozen=True):
    """The whole state of an underlying: NBBO, Limit Up-Limit Down bands, Regulation SHO price test."""

    ticker: str
    bid: int | None = None
    ask: int | None = None
    lower_band: int | None = None
    upper_band: int | None = None
    short_sale_test: bool = False


class AdminCancel(Command, frozen=True):
    """The exchange cancels an order unasked."""

    order_id: int
    text: str = "cancelled by the exchange"


class FillOrder(Command, frozen=True):
    """A counterparty's order that trades with one booked order alone: at its price, or at a better one."""

    order_id: int
    port: str
    cl_ord_id: str
    efid: str
    capacity: Capacity
    qty: int
    price: int | None = None  # in the terms of that order's ticket


class BustTrade(Command, frozen=True):
    """Busts a recent trade or, with a price or a smaller size, corrects it. Any of its ExecIDs names it."""

    exec_id: int
    price: int | None = None
    qty: int | None = None


class Tick(Command, frozen=True):
    """Only lets time pass. K6: a COA may wait for input that was read in time, and is still queued."""

    queued_since: int = 0  # when the oldest such input was read


class Restart(Command, frozen=True):
    """The first command after recovery: cancels the auctions that were running."""


class ResetMarket(Command, frozen=True):
    """Cancels every order and auction, forgets away quotes, halts and lockouts, and opens."""


class EndDay(Command, frozen=True):
    """Expires Day orders, and every order in a series that expires before `next_date` (YYYYMMDD)."""

    next_date: int


class StartDay(Command, frozen=True):
    """Sets the trade date, and delists expired series and strategies that hold no order."""

    date: int


Quotes = BulkQuote | QuoteUpdate
PortCommand = NewOrder | NewCross | Cancel | Replace | Quotes | DefineStrategy | MassCancel | ResetRisk

AnyCommand = (
    PortCommand
    | MassCancelSlice
    | CancelOnDisconnect
    | Configure
    | ListSeries
    | SetPhase
    | Halt
    | Resume
    | SetStale
    | SetAwayQuote
    | SetStock
    | AdminCancel
    | FillOrder
    | BustTrade
    | Tick
    | Restart
    | ResetMarket
    | EndDay
    | StartDay
)
