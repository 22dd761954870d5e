"""What a client asks and is told, in the same words over FIX and BOE.

Prices are integers in 1/10,000 dollar (`to_price("1.05")`), and a side is BUY or SELL.
"""

from typing import Literal

from msgspec import Struct

from exchange.instruments import Leg, Series
from exchange.terms import AwayInstruction, Capacity, CrossKind, Eligibility, Prevention, TimeInForce


class ListedStrategy(Struct, frozen=True):
    """A strategy as the exchange lists it. Sides and prices refer to these legs, in this order."""

    symbol: str
    legs: tuple[Leg, ...]


# Text is a series' six-character symbol. A `Series` is sent by its terms: root, expiry, right and strike.
Instrument = str | Series | ListedStrategy


class WantedLeg(Struct, frozen=True):
    """A leg of a strategy to be defined. For a stock leg, give the ticker and a ratio in shares."""

    instrument: str | Series
    ratio: int  # positive buys, negative sells
    stock: bool = False


class Order(Struct, frozen=True):
    """A simple or complex order or, with an `auction_id`, a response. Also one side of a quote."""

    instrument: Instrument
    side: int
    qty: int
    price: int | None  # None is a market order
    capacity: Capacity = "M"
    tif: TimeInForce = "day"
    cl_ord_id: str = ""  # the client makes one up if empty
    efid: str = ""  # the login's default if empty
    account: str = ""
    open_close: str = "O"  # for a strategy, one letter for all its option legs or one for each leg
    auction_id: int = 0
    aon: bool = False
    post_only: bool = False
    iso: bool = False
    away: AwayInstruction = "route"  # "readjust" is Multiple Price Adjust
    max_floor: int = 0
    min_qty: int = 0
    expire_at: int = 0
    prevention: Prevention | None = None
    attributed: bool = False
    group_id: int = 0
    coa: bool = False
    legging: bool = True
    short_sale: bool = False
    stop_price: int | None = None  # makes it a stop order or, with a `price`, a stop limit
    display_range: int = 0  # a reserve order's refills are `max_floor`, give or take this much
    drill_through: int | None = None  # how far a complex order may trade through the SNBBO
    step_up: bool | None = None  # whether to be exposed in a step-up auction; by default, if it may route
    preferred: str = ""  # the EFID of a preferred market maker
    routing_firm: str = ""  # an EFID, by which a mass cancel can pick it
    sessions: Eligibility = "regular"
    risk_reset: str = ""  # RiskReset's letters, which act before the order: "S" its root, "F" its EFID
    reroute: Literal["", "lock", "cross"] = ""  # at rest, route it when an away quote does this


class Contra(Struct, frozen=True):
    qty: int
    capacity: Capacity = "F"
    cl_ord_id: str = ""
    efid: str = ""  # the Agency Order's if empty
    account: str = ""
    open_close: str = "O"


class Cross(Struct, frozen=True):
    """A paired order. The Agency Order's price is the stop; on a strategy, "aim" is C-AIM."""

    kind: CrossKind
    agency: Order
    contras: tuple[Contra, ...] = ()  # by default, one firm contra for the whole size
    cross_id: str = ""
    auto_match: bool = False
    auto_match_limit: int | None = None
    last_priority: bool = False
    sweep: Literal["", "iso", "route"] = ""


class MassCancel(Struct, frozen=True):
    """Its filters all apply. A purge reaches every login of the firm; `lockout` needs `efid`."""

    efid: str = ""
    root: str = ""
    group_ids: tuple[int, ...] = ()
    instruments: Literal["all", "simple", "complex"] = "all"
    keep_gtc: bool = False
    purge: bool = False
    lockout: bool = False
    request_id: str = ""
    routing_firm: str = ""  # needs `efid`
    unit: int = 0  # a purge of one matching unit

    @property
    def instruction(self) -> str:
        """MassCancelInst, asking for a report on each order and then a summary."""
        instruments = {"all": "B", "simple": "S", "complex": "C"}[self.instruments]
        return f"{'AF'[bool(self.efid)]}B{'NL'[self.lockout]}{instruments}{'CP'[self.keep_gtc]}"


ReportKind = Literal[
    "accepted",  # a cross gives one for each party
    "rejected",  # an order, each party of a cross, a strategy definition or a mass cancel
    "filled",  # a simple order, or a complex order's package
    "leg_filled",  # these follow their package
    "cancelled",
    "replaced",
    "restated",
    "cancel_rejected",  # a cancel or a replace
    "amended",  # a bust (`qty` 0) or a correction of the fill or leg fill `exec_id`
    "defined",
    "mass_cancelled",  # `qty` is the number of orders
]


class Report(Struct, frozen=True):
    """What does not apply to a kind, or is not on the wire, keeps its default."""

    kind: ReportKind
    cl_ord_id: str  # the order's; for a replace or its reject, the new one; else the request's id
    order_id: int = 0
    auction_id: int = 0
    symbol: str = ""
    side: int = 0
    qty: int = 0  # of a fill
    price: int = 0
    leaves: int = 0
    exec_id: int = 0
    contra_efid: str = ""
    reason: str = ""  # Cboe's letter
    text: str = ""
    strategy: ListedStrategy | None = None
    time: int = 0
    duplicate: bool = False  # set by the client, on a fill that it has counted already


Status = Literal["pending", "open", "filled", "cancelled", "rejected"]


class OrderState(Struct):
    """One order as its reports tell it."""

    order: Order  # with its latest accepted ClOrdID, size and price
    status: Status = "pending"
    order_id: int = 0
    auction_id: int = 0  # of the auction that a cross started
    leaves: int = 0
    filled: int = 0
    notional: int = 0  # the sum of size times price over its fills
    reason: str = ""
    text: str = ""

    @property
    def cl_ord_id(self) -> str:
        return self.order.cl_ord_id

    @property
    def done(self) -> bool:
        return self.status not in ("pending", "open")


def symbol_of(instrument: Instrument) -> str:
    """The key of a position: the symbol or, for a series known only by its terms, the OSI symbol."""
    if isinstance(instrument, Series):
        return instrument.symbol or instrument.osi
    return instrument if isinstance(instrument, str) else instrument.symbol
