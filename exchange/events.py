"""Events about the market as a whole. Sides and prices refer to a strategy as listed.

With the private events of `exchange.reports`, they are enough to rebuild the market without its rules.
"""

from exchange.commands import Configure, SetAwayQuote, SetStock
from exchange.instruments import Series, Strategy
from exchange.reports import Event, Report
from exchange.terms import AuctionKind, Condition, Ending, Phase, Session, Status


class Booked(Event, frozen=True):
    """An order joins the back of its price. `display_id` is its id on the feed; a reload changes it."""

    symbol: str
    order_id: int
    display_id: int
    side: int
    price: int
    size: int
    customer: bool = False
    aon: bool = False  # on the depth feed, flagged, but never in the BBO
    attribution: str = ""
    client_id: str = ""


class Reduced(Event, frozen=True):
    """The displayed size falls by `cut`, to `size`, and keeps its place."""

    symbol: str
    order_id: int
    display_id: int
    cut: int
    size: int
    aon: bool = False


class Unbooked(Event, frozen=True):
    symbol: str
    order_id: int
    display_id: int
    aon: bool = False


# A quote's symbol, order id, side, new price and size, and its index in the step's QuotesUpdated.
Move = tuple[str, int, int, int, int, int]


class QuotesMoved(Event, frozen=True):
    """A market maker's booked quotes take new prices or sizes, each at the back of its price.

    A move stands for an Unbooked, a Replaced and a Booked. The quote's id on the feed is its order id.
    """

    moves: tuple[Move, ...]


class Moved(Event, frozen=True):
    """One `Move`, as older journals have it."""

    symbol: str
    order_id: int
    side: int
    price: int
    size: int
    index: int


class Executed(Event, frozen=True):
    """A trade against a booked order, leaving `size` displayed. At 0 it leaves the feed."""

    symbol: str
    order_id: int
    display_id: int
    trade_id: int
    qty: int
    price: int
    size: int
    condition: Condition
    plain: bool = True  # at the order's booked price, and within its displayed size
    aon: bool = False


class Printed(Event, frozen=True):
    """A trade against nothing displayed: a response, a contra, reserve size, an away market, or a leg."""

    symbol: str
    trade_id: int
    qty: int
    price: int
    condition: Condition


class TradeBroken(Event, frozen=True):
    """Withdraws the Executed or Printed of this id, which had this size and price."""

    symbol: str
    trade_id: int
    qty: int = 0
    price: int = 0
    routed: bool = False


class TopOfBook(Event, frozen=True):
    """A series' displayed BBO has changed. A side with no order has price and size 0."""

    symbol: str
    bid: int
    bid_size: int
    ask: int
    ask_size: int
    bid_customer: bool = False
    ask_customer: bool = False


class LastSale(Event, frozen=True):
    """A trade in a series, here and not routed. A complex trade makes one for each option leg and price."""

    symbol: str
    qty: int
    price: int
    condition: Condition
    busted: bool = False  # withdraws an earlier one


class StatusChanged(Event, frozen=True):
    symbols: tuple[str, ...]  # series and strategies
    status: Status


class AuctionStarted(Event, frozen=True):
    """The notification. `price` is the stop, or an order's exposed price; it is public if `show_price`."""

    symbol: str
    auction_id: int
    kind: AuctionKind
    side: int
    qty: int
    price: int
    show_price: bool
    customer: bool
    started_at: int
    ends_at: int
    order_id: int  # the Agency Order; not for the feeds
    aon: bool = False
    attribution: str = ""
    client_id: str = ""


class AuctionTraded(Event, frozen=True):
    symbol: str
    auction_id: int
    trade_id: int
    qty: int
    price: int


class AuctionEnded(Event, frozen=True):
    """Follows the auction's fills and cancels. `left` is what the auctioned order did not trade."""

    symbol: str
    auction_id: int
    ending: Ending
    clause: str
    text: str
    left: int
    ended_by: str = ""  # the EFID whose order ended it early
    ended_by_order: str = ""  # and that order's ClOrdID


class RotationStarted(Event, frozen=True):
    """These series, or these strategies, are opening: their crosses follow, and then their StatusChanged."""

    symbols: tuple[str, ...]
    reopening: bool = False


class WaitChanged(Event, frozen=True):
    """O1: a series starts or stops waiting for a market to open in."""

    symbol: str
    waiting: bool
    reopening: bool = False


class Opened(Event, frozen=True):
    """The outcome of an opening cross that traded."""

    symbol: str
    qty: int
    price: int
    reopening: bool


class SeriesListed(Event, frozen=True):
    series: tuple[Series, ...]


class StrategyListed(Event, frozen=True):
    strategy: Strategy
    creator: str


class DayStarted(Event, frozen=True):
    date: int
    delisted: tuple[str, ...]


class Queued(Event, frozen=True):
    """An order waits, undisplayed, for the opening."""

    order_id: int


class Held(Event, frozen=True):
    """B6: a stop or at-the-close order waits, undisplayed, to be elected."""

    order_id: int


class Elected(Event, frozen=True):
    order_id: int


class Capped(Event, frozen=True):
    """An order's limit is now `limit`, whatever its ticket says. With a `step`, it moves on at `step_at`."""

    order_id: int
    limit: int | None
    step: int = 0
    step_at: int = 0
    wide: bool = False  # P9


class Advised(Event, frozen=True):
    """Cboe would have refused what has just gone through. The class setting `setting` refuses it here."""

    port: str
    cl_ord_id: str
    setting: str
    clause: str
    text: str
    source: str


class Configured(Event, frozen=True):
    rules: Configure


class PhaseChanged(Event, frozen=True):
    """As in SetPhase."""

    phase: Phase
    session: Session = "regular"
    roots: tuple[str, ...] = ()
    spare: tuple[str, ...] = ()


class HaltChanged(Event, frozen=True):
    target: str
    halted: bool


class StaleChanged(Event, frozen=True):
    root: str
    stale: bool


class AwayChanged(Event, frozen=True):
    quote: SetAwayQuote


class StockChanged(Event, frozen=True):
    stock: SetStock


class LockoutChanged(Event, frozen=True):
    """A firm's EFID in one root, for one group, or else everywhere. Lifting it zeroes its counters."""

    firm: str
    efid: str
    root: str
    group_id: int
    locked: bool
    by_member: bool = False  # it imposed the lockout itself, or lifts only such a one and keeps the counters


class MarketReset(Event, frozen=True):
    pass


class Refused(Event, frozen=True):
    """An operator's command that could not be carried out."""

    text: str


MarketEvent = (
    Booked
    | Reduced
    | Unbooked
    | QuotesMoved
    | Moved
    | Executed
    | Printed
    | TradeBroken
    | TopOfBook
    | LastSale
    | StatusChanged
    | AuctionStarted
    | AuctionTraded
    | AuctionEnded
    | RotationStarted
    | WaitChanged
    | Opened
    | SeriesListed
    | StrategyListed
    | DayStarted
    | Queued
    | Held
    | Elected
    | Capped
    | Advised
    | Configured
    | PhaseChanged
    | HaltChanged
    | StaleChanged
    | AwayChanged
    | StockChanged
    | LockoutChanged
    | MarketReset
    | Refused
)

AnyEvent = Report | MarketEvent
