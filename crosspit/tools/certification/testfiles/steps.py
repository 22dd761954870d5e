"""The graded steps. docs/certification-tests.md describes each.

The client is told to act in an `ask`, must act unprompted in an `expect`, and says what it believes in a
`state`.
"""

from typing import Annotated, Literal

from msgspec import Meta, field

from crosspit.tools.certification.testfiles.actions import Action, DoCross, DoOrder, MarketAction
from crosspit.tools.certification.testfiles.values import Price, Qty, Seconds, Size, Step
from exchange.terms import AuctionKind, Capacity, CrossKind, Status, TimeInForce
from gateways.ports.settings import FeedName
from gateways.tickets.reading import carrying
from gateways.tickets.terms import CrossTerms, OrderTerms
from gateways.words import Side

OrderStatus = Literal["open", "filled", "cancelled", "rejected"]


class Graded(Step, frozen=True, kw_only=True):
    say: str = ""  # follows the instruction's own words
    rule: str = ""  # stands in for the test's


class Ask(Graded, frozen=True, kw_only=True, tag_field="ask"):
    pass


class AskLogon(Ask, frozen=True, kw_only=True, tag="logon"):
    heartbeat: Seconds | None = None
    reset: bool = False
    refused: bool = False  # the exchange turns it away
    slow: bool = False  # the exchange holds its answer back, until the next request has been asked for
    fields: dict[str, str] = field(default_factory=dict)


class AskLogout(Ask, frozen=True, kw_only=True, tag="logout"):
    pass


class AskSubscribe(Ask, frozen=True, kw_only=True, tag="subscribe"):
    feed: FeedName = "depth"
    both_lines: bool = False


class Request(Ask, frozen=True, kw_only=True):
    """An application message. `meanwhile` happens after the client sent it, and before the market sees it."""

    rejected: bool = False
    meanwhile: tuple[MarketAction, ...] = ()
    fields: dict[str, str] = field(default_factory=dict)


@carrying(OrderTerms)
class AskOrder(Request, frozen=True, kw_only=True, tag="order"):
    id: str
    side: Side
    qty: Qty
    price: Price | None = None
    on: str = "A"
    capacity: Capacity = "F"
    tif: TimeInForce = "day"
    open_close: Literal["O", "C"] | None = None
    account: Annotated[str, Meta(pattern=r"^[A-Za-z0-9:]{1,10}\Z")] | None = None
    route: bool | None = None
    reset_risk: bool = False


class AskCancel(Request, frozen=True, kw_only=True, tag="cancel"):
    id: str


class AskReplace(Request, frozen=True, kw_only=True, tag="replace"):
    id: str
    qty: Qty
    price: Price
    stop_price: Price | None = None


class AskMassCancel(Request, frozen=True, kw_only=True, tag="mass_cancel"):
    instruments: Literal["all", "simple", "complex"] = "all"
    keep_gtc: bool = False
    lockout: bool = False
    summary: bool = False
    purge: bool = False


class AskResetRisk(Request, frozen=True, kw_only=True, tag="reset_risk"):
    """BOE's message of that name."""


class Quote(Step, frozen=True, kw_only=True):
    side: Side
    qty: Size
    price: Price = Price(0)
    on: str = "A"


class AskQuote(Request, frozen=True, kw_only=True, tag="quote"):
    quotes: Annotated[tuple[Quote, ...], Meta(min_length=1, max_length=20)]
    post_only: bool = True


@carrying(CrossTerms)
class AskCross(Request, frozen=True, kw_only=True, tag="cross"):
    id: str
    side: Side
    qty: Qty
    price: Price
    kind: CrossKind = "aim"
    on: str = "A"
    capacity: Capacity = "C"
    contra_capacity: Capacity = "F"
    contras: Annotated[tuple[Qty, ...], Meta(max_length=10)] = ()
    auto_match: bool = False
    auto_match_limit: Price | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if sum(self.contra_sizes) != self.qty:
            raise ValueError(f"`contras` add up to {sum(self.contras)}, but `qty` is {self.qty}")
        if self.auto_match_limit is not None and not self.auto_match:
            raise ValueError("`auto_match_limit` needs `auto_match = true`")

    @property
    def contra_sizes(self) -> tuple[int, ...]:
        return self.contras or (self.qty,)

    @property
    def contra_ids(self) -> list[str]:
        return [f"{self.id}.contra{n if n > 1 else ''}" for n in range(1, len(self.contra_sizes) + 1)]


class AskRespond(Request, frozen=True, kw_only=True, tag="respond"):
    """`when` runs once the client is ready. It starts the auction `to`, and perhaps decoys."""

    id: str
    to: str
    qty: Qty
    price: Price
    when: tuple[MarketAction, ...]
    capacity: Capacity = "M"
    timed: bool = False
    late: bool = False

    def __post_init__(self) -> None:
        super().__post_init__()
        self._starter()

    @property
    def on(self) -> str:
        return self._starter().on

    @property
    def kind(self) -> AuctionKind:
        starter = self._starter()
        return starter.kind if isinstance(starter, DoCross) else "coa" if starter.coa else "sum"

    def _starter(self) -> DoCross | DoOrder:
        for step in self.when:
            starts = isinstance(step, DoCross) or any(getattr(step, key, None) for key in ("coa", "step_up"))
            if isinstance(step, DoCross | DoOrder) and step.id == self.to and starts:
                return step
        raise ValueError(f"`when` needs a cross, or an order with `coa` or `step_up`, of id {self.to!r}")


class AskDefine(Request, frozen=True, kw_only=True, tag="define"):
    on: str


AnyRequest = (
    AskOrder
    | AskCancel
    | AskReplace
    | AskMassCancel
    | AskCross
    | AskRespond
    | AskDefine
    | AskQuote
    | AskResetRisk
)
AnyAsk = AskLogon | AskLogout | AskSubscribe | AnyRequest


class Expect(Graded, frozen=True, kw_only=True):
    """A session message, by its name. Messages that hold a field in `without` do not count.

    `heartbeats` is a limit in the session's own heartbeat intervals. To miss what is `advised` is a lapse.
    """

    expect: str
    fields: dict[str, str] = field(default_factory=dict)
    without: tuple[str, ...] = ()
    within: Seconds | None = None
    heartbeats: Annotated[float, Meta(gt=0, le=10)] | None = None
    never: bool = False
    spare: Size = 0  # with `never`, how many may pass
    advised: bool = False


class State(Graded, frozen=True, kw_only=True, tag_field="state"):
    pass


class StateOrder(State, frozen=True, kw_only=True, tag="order"):
    """Any of several statuses may be right. One that is `tolerated` is a lapse."""

    id: str
    status: OrderStatus | tuple[OrderStatus, ...] = ()
    tolerated: Literal["pending"] | None = None
    filled: Size | None = None
    open: Size | None = None
    average_price: Price | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.status and {self.filled, self.open, self.average_price} == {None}:
            raise ValueError("it asks for nothing; give `status`, `filled`, `open` or `average_price`")


class StatePosition(State, frozen=True, kw_only=True, tag="position"):
    qty: int
    on: str = "A"


class StateSymbol(State, frozen=True, kw_only=True, tag="symbol"):
    on: str = "A"
    listed: bool = True


class StateSession(State, frozen=True, kw_only=True, tag="session"):
    logged_on: bool


class StateReport(State, frozen=True, kw_only=True, tag="report"):
    """The fields of the exchange's latest message, but for those that repeat the client's own.

    On a `feed`, it is the latest `message` of that name, in any of its forms.
    """

    feed: FeedName | None = None
    message: str = ""
    if_sent: bool = False  # the question is left out unless it is among the latest messages

    def __post_init__(self) -> None:
        if bool(self.feed) != bool(self.message) or (self.if_sent and not self.feed):
            raise ValueError("`feed` and `message` go together, and `if_sent` needs them")


class StateTop(State, frozen=True, kw_only=True, tag="top"):
    on: str = "A"
    bid: Price | None = None
    bid_size: Size = 0
    ask: Price | None = None
    ask_size: Size = 0


class StateQuote(StateTop, frozen=True, kw_only=True, tag="quote"):
    """The client's own."""


class StateVolume(State, frozen=True, kw_only=True, tag="volume"):
    qty: Size
    on: str = "A"


class StateStatus(State, frozen=True, kw_only=True, tag="status"):
    status: Status
    on: str = "A"


class StateAuction(State, frozen=True, kw_only=True, tag="auction"):
    """The latest auction in an instrument."""

    kind: AuctionKind
    side: Side
    qty: Qty
    on: str = "A"
    price: Price | None = None
    traded: Size | None = None


AnyState = (
    StateOrder
    | StatePosition
    | StateSymbol
    | StateTop
    | StateVolume
    | StateStatus
    | StateAuction
    | StateQuote
    | StateSession
    | StateReport
)
AnyStep = Action | AnyAsk | Expect | AnyState
