"""The steps that a test is written in. docs/certification-tests.md describes each.

The exchange acts in a `do`. The other three are graded: the client is told to act in an `ask`, must act
unprompted in an `expect`, and says what it believes in a `state`.
"""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct, structs

from exchange.prices import to_price
from exchange.terms import MAX_QTY, AuctionKind, Capacity, CrossKind, Status
from gateways.ports.settings import Efid, FeedName
from gateways.tickets.reading import carrying
from gateways.tickets.terms import CrossTerms, OrderTerms
from gateways.words import Side

Protocol = Literal["fix", "boe", "feed"]
Price = Decimal
Qty = Annotated[int, Meta(ge=1, le=MAX_QTY)]
Size = Annotated[int, Meta(ge=0)]
Count = Annotated[int, Meta(ge=1, le=100)]
Seconds = Annotated[int, Meta(ge=1, le=300)]

COUNTERPARTY = "CPTY"


class Step(Struct, frozen=True, kw_only=True, forbid_unknown_fields=True):
    only: Literal["fix", "boe"] | None = None

    def __post_init__(self) -> None:
        for value in structs.astuple(self):
            if isinstance(value, Price):
                to_price(value)


class Do(Step, frozen=True, kw_only=True, tag_field="do"):
    pass


@carrying(OrderTerms)
class DoOrder(Do, frozen=True, kw_only=True, tag="order"):
    side: Side
    qty: Qty
    price: Price
    id: str = ""
    on: str = "A"
    firm: Efid = COUNTERPARTY
    capacity: Capacity = "M"
    coa: bool = False
    times: Count = 1


class DoCancel(Do, frozen=True, kw_only=True, tag="cancel"):
    id: str


class DoReplace(Do, frozen=True, kw_only=True, tag="replace"):
    id: str
    qty: Qty
    price: Price


class DoCross(Do, frozen=True, kw_only=True, tag="cross"):
    id: str
    side: Side
    qty: Qty
    price: Price
    kind: Literal["aim", "sam"] = "aim"
    on: str = "A"


class DoRespond(Do, frozen=True, kw_only=True, tag="respond"):
    to: str
    qty: Qty
    price: Price
    firm: Efid = "RESP"


class DoEndAuctions(Do, frozen=True, kw_only=True, tag="end_auctions"):
    pass


class DoAway(Do, frozen=True, kw_only=True, tag="away"):
    bid: Price
    ask: Price
    size: Qty = 1000
    on: str = "A"


class DoHalt(Do, frozen=True, kw_only=True, tag="halt"):
    on: str = "A"


class DoResume(Do, frozen=True, kw_only=True, tag="resume"):
    on: str = "A"


class DoBust(Do, frozen=True, kw_only=True, tag="bust"):
    """Busts the order's latest trade or, given a size or a price, corrects it."""

    id: str
    qty: Qty | None = None
    price: Price | None = None


class Trouble(Do, frozen=True, kw_only=True):
    """Aimed at the client's session."""


class DoReject(Trouble, frozen=True, kw_only=True, tag="reject_next"):
    pass


class DoDisconnect(Trouble, frozen=True, kw_only=True, tag="disconnect"):
    cancel_orders: bool = False


class DoLogout(Trouble, frozen=True, kw_only=True, tag="logout"):
    pass


class DoLose(Trouble, frozen=True, kw_only=True, tag="lose"):
    count: Count = 1


class DoDuplicate(Trouble, frozen=True, kw_only=True, tag="duplicate"):
    pass


class DoFragment(Trouble, frozen=True, kw_only=True, tag="fragment"):
    size: Count = 7


class FixTrouble(Trouble, frozen=True, kw_only=True):
    """Has no counterpart in BOE."""


class DoLowSequence(FixTrouble, frozen=True, kw_only=True, tag="low_sequence"):
    pass


class DoHeartbeat(FixTrouble, frozen=True, kw_only=True, tag="heartbeat"):
    pass


class DoTestRequest(FixTrouble, frozen=True, kw_only=True, tag="test_request"):
    pass


class DoForget(FixTrouble, frozen=True, kw_only=True, tag="forget"):
    pass


class DoGarble(FixTrouble, frozen=True, kw_only=True, tag="garble"):
    pass


class DoSilence(FixTrouble, frozen=True, kw_only=True, tag="silence"):
    pass


class DoFeedFault(Do, frozen=True, kw_only=True, tag="feed_fault"):
    """Befalls what the feed sends for the steps in `during`."""

    fault: Literal["lose", "duplicate", "reorder"]
    during: tuple["MarketAction", ...]
    feed: FeedName = "depth"


MarketAction = DoOrder | DoCancel | DoReplace | DoCross | DoRespond | DoAway | DoHalt | DoResume | DoBust
SessionAction = (
    DoReject
    | DoDisconnect
    | DoLogout
    | DoLose
    | DoDuplicate
    | DoFragment
    | DoLowSequence
    | DoHeartbeat
    | DoTestRequest
    | DoForget
    | DoGarble
    | DoSilence
)
Action = MarketAction | SessionAction | DoEndAuctions | DoFeedFault


class Graded(Step, frozen=True, kw_only=True):
    say: str = ""  # follows the instruction's own words
    rule: str = ""  # stands in for the test's


class Ask(Graded, frozen=True, kw_only=True, tag_field="ask"):
    pass


class AskLogon(Ask, frozen=True, kw_only=True, tag="logon"):
    heartbeat: Seconds | None = None
    reset: bool = False
    fields: dict[str, str] = {}


class AskLogout(Ask, frozen=True, kw_only=True, tag="logout"):
    pass


class AskSubscribe(Ask, frozen=True, kw_only=True, tag="subscribe"):
    feed: FeedName = "depth"


class Request(Ask, frozen=True, kw_only=True):
    """An application message. `meanwhile` happens after the client sent it, and before the market sees it."""

    rejected: bool = False
    meanwhile: tuple[MarketAction, ...] = ()
    fields: dict[str, str] = {}


@carrying(OrderTerms)
class AskOrder(Request, frozen=True, kw_only=True, tag="order"):
    id: str
    side: Side
    qty: Qty
    price: Price | None = None
    on: str = "A"
    capacity: Capacity = "F"
    open_close: Literal["O", "C"] | None = None
    account: Annotated[str, Meta(pattern=r"^[A-Za-z0-9:]{1,10}\Z")] | None = None
    route: bool | None = None


class AskCancel(Request, frozen=True, kw_only=True, tag="cancel"):
    id: str


class AskReplace(Request, frozen=True, kw_only=True, tag="replace"):
    id: str
    qty: Qty
    price: Price


class AskMassCancel(Request, frozen=True, kw_only=True, tag="mass_cancel"):
    pass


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
        if not self._starters():
            raise ValueError(f"`when` must hold a cross, or an order with `coa`, whose id is {self.to!r}")

    @property
    def on(self) -> str:
        return self._starters()[0].on

    @property
    def kind(self) -> AuctionKind:
        starter = self._starters()[0]
        return starter.kind if isinstance(starter, DoCross) else "coa"

    def _starters(self) -> list[DoCross | DoOrder]:
        return [
            step
            for step in self.when
            if (isinstance(step, DoCross) or (isinstance(step, DoOrder) and step.coa)) and step.id == self.to
        ]


class AskDefine(Request, frozen=True, kw_only=True, tag="define"):
    on: str


AnyRequest = AskOrder | AskCancel | AskReplace | AskMassCancel | AskCross | AskRespond | AskDefine
AnyAsk = AskLogon | AskLogout | AskSubscribe | AnyRequest


class Expect(Graded, frozen=True, kw_only=True):
    """A session message, by its name. Messages that hold a field in `without` do not count."""

    expect: str
    fields: dict[str, str] = {}
    without: tuple[str, ...] = ()
    within: Seconds | None = None


class State(Graded, frozen=True, kw_only=True, tag_field="state"):
    pass


class StateOrder(State, frozen=True, kw_only=True, tag="order"):
    id: str
    status: Literal["open", "filled", "cancelled", "rejected"]
    filled: Size | None = None
    open: Size | None = None
    average_price: Price | None = None


class StatePosition(State, frozen=True, kw_only=True, tag="position"):
    qty: int
    on: str = "A"


class StateSymbol(State, frozen=True, kw_only=True, tag="symbol"):
    on: str = "A"


class StateTop(State, frozen=True, kw_only=True, tag="top"):
    on: str = "A"
    bid: Price | None = None
    bid_size: Size = 0
    ask: Price | None = None
    ask_size: Size = 0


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


AnyState = StateOrder | StatePosition | StateSymbol | StateTop | StateVolume | StateStatus | StateAuction
AnyStep = Action | AnyAsk | Expect | AnyState
