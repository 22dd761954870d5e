"""Events that are private to one login. Sides and prices are in the terms of the order's ticket."""

from typing import Literal

from exchange.commands import (
    Cancel,
    DefineStrategy,
    MassCancel,
    NewCross,
    NewOrder,
    Quotes,
    Replace,
    ResetRisk,
)
from exchange.instruments import Strategy
from exchange.terms import Condition, FinalStatus, Liquidity, Mechanism, Reason, Record


class Event(Record, frozen=True, tag=True, tag_field="type"):
    pass


class OrderReport(Event, frozen=True):
    """About one order, whose ticket as it now stands is `order`."""

    order: NewOrder

    @property
    def port(self) -> str:
        return self.order.port


class Accepted(OrderReport, frozen=True):
    order_id: int
    working_price: int | None = None  # set when it will rest at a price other than its limit
    rests: bool = True  # False if no part of it is booked on arrival


class Rejected(OrderReport, frozen=True):
    reason: Reason


class Replaced(OrderReport, frozen=True):
    """With `leaves` 0 the order is finished. `notional` is the sum of size times price over its fills."""

    order_id: int
    orig_cl_ord_id: str
    leaves: int
    cum: int
    notional: int
    working_price: int | None = None
    rests: bool = True


class Restated(OrderReport, frozen=True):
    """`secondary_id` is the new feed id after a reload, or the other order of a prevented match."""

    order_id: int
    why: Literal["reload", "reprice", "decrement"]
    leaves: int
    cum: int
    notional: int
    working_price: int | None = None
    secondary_id: int = 0


class Cancelled(OrderReport, frozen=True):
    order_id: int
    qty: int  # what was left
    cum: int
    notional: int
    reason: Reason
    request: Cancel | None = None  # None when unsolicited
    # Another report tells of it: a MassCancelled that was asked for alone, CrossCancelled, QuotesUpdated.
    covered_by: Literal["", "summary", "cross", "quotes"] = ""
    secondary_id: int = 0  # the other order of a prevented match


class LegFill(Record, frozen=True):
    """One price of one leg. `index` is the leg's place in the ticket's legs, or else in the strategy's."""

    index: int
    symbol: str
    side: int
    qty: int
    price: int
    exec_id: int
    stock: bool = False
    contra_efid: str = ""  # in legging, if one firm in one capacity took the whole leg
    contra_capacity: str = ""


class Filled(OrderReport, frozen=True):
    """Every fill has its own `exec_id`. The fills of one trade share `trade_id`, its id on the feeds."""

    order_id: int
    exec_id: int
    trade_id: int
    qty: int
    price: int
    leaves: int
    cum: int
    notional: int
    liquidity: Liquidity
    mechanism: Mechanism
    clause: str
    text: str  # the arithmetic, such as "40% of 80"
    contra_efid: str = ""  # empty when routed or legged
    contra_capacity: str = ""
    auction_id: int = 0
    excluded: bool = False  # in an auction, against neither the paired order nor one resting at the start
    legs: tuple[LegFill, ...] = ()
    # `cum` and `notional` as they stood when the day began.
    prior_cum: int = 0
    prior_notional: int = 0
    condition: Condition = "regular"  # as the trade was printed


class TradeAmended(OrderReport, frozen=True):
    """A bust (`qty` 0) or correction of `fill`. It puts nothing back on the book.

    `fill` has the size and price that the trade had until now.

    The ExecIDs that follow `exec_id`, one for each of the fill's legs, are reserved for leg reports.
    """

    fill: Filled
    traded_at: int
    exec_id: int
    qty: int
    price: int
    previous_id: int = 0  # the ExecID of the fill's latest correction, if it has had one


class CrossReport(Event, frozen=True):
    cross: NewCross

    @property
    def port(self) -> str:
        return self.cross.agency.port


class CrossAccepted(CrossReport, frozen=True):
    """Stands for one Accepted for each party. `auction_id` is also assigned when it crosses at once."""

    auction_id: int
    order_ids: tuple[int, ...]  # the Agency Order's, then the contras'


class CrossRejected(CrossReport, frozen=True):
    reason: Reason


class CrossCancelled(CrossReport, frozen=True):
    """The cross ended with no execution. A Cancelled for each party follows."""

    auction_id: int
    order_ids: tuple[int, ...]
    reason: Reason


class Reply(Event, frozen=True):
    """The answer to a request that is not an order."""

    port: str


class CancelRejected(Reply, frozen=True):
    request: Cancel | Replace
    reason: Reason
    order: NewOrder | None = None  # None when the order is unknown
    order_id: int = 0
    cum: int = 0
    status: FinalStatus | None = None  # None unless the order is finished


class QuoteResult(Record, frozen=True, cache_hash=True):
    result: Literal["new", "changed", "reduced", "unchanged", "withdrawn", "rejected"]
    order_id: int = 0
    traded: bool = False
    reason: Reason | None = None


class QuotesUpdated(Reply, frozen=True):
    """Stands for the Accepted and Replaced of its quotes. With a `reason`, nothing changed."""

    request: Quotes
    results: tuple[QuoteResult, ...]
    reason: Reason | None = None


class StrategyDefined(Reply, frozen=True):
    request: DefineStrategy
    strategy: Strategy
    revised: bool  # the listed legs differ from those asked for
    created: int  # how many strategies this port has created today


class StrategyRejected(Reply, frozen=True):
    request: DefineStrategy
    reason: Reason
    created: int


class MassCancelled(Reply, frozen=True):
    """Always follows a mass cancel; `request.acknowledge` says whether the member asked to see it."""

    request: MassCancel
    count: int
    reason: Reason | None = None  # it was refused
    counts: tuple[tuple[str, int], ...] = ()  # by root, for "units" and "notify"


class Purged(Reply, frozen=True):
    """Tells a port how many of its orders in each root a purge has cancelled, if that asked to "notify"."""

    request: MassCancel
    counts: tuple[tuple[str, int], ...]


class RiskReset(Reply, frozen=True):
    request: ResetRisk
    reason: Reason | None = None  # it was refused


Report = (
    Accepted
    | Rejected
    | Replaced
    | Restated
    | Cancelled
    | Filled
    | TradeAmended
    | CrossAccepted
    | CrossRejected
    | CrossCancelled
    | CancelRejected
    | QuotesUpdated
    | StrategyDefined
    | StrategyRejected
    | MassCancelled
    | Purged
    | RiskReset
)
