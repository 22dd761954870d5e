"""The steps in which the exchange acts: `do`."""

from typing import Annotated, Literal

from msgspec import Meta

from crosspit.tools.certification.testfiles.values import Count, Price, Qty, Step
from exchange.terms import Capacity
from gateways.feeds.settings import LineName
from gateways.ports.port import Restatement
from gateways.ports.settings import Efid, FeedName
from gateways.tickets.reading import carrying
from gateways.tickets.terms import OrderTerms
from gateways.words import Side

COUNTERPARTY = "CPTY"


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
    own: bool = False  # under the EFID of the client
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


class DoWait(Do, frozen=True, kw_only=True, tag="wait"):
    """The market's time passes."""

    ms: Annotated[int, Meta(ge=1, le=60_000)]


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
    """Busts the order's latest or first trade or, given a size or a price, corrects it."""

    id: str
    trade: Literal["latest", "first"] = "latest"
    qty: Qty | None = None
    price: Price | None = None


class DoExpire(Do, frozen=True, kw_only=True, tag="expire"):
    """The market's time passes, until a good-till-date order's has come."""

    id: str


class DoRollDay(Do, frozen=True, kw_only=True, tag="roll_day"):
    """The whole exchange ends its day and opens the next, so only a private one can do it."""


class Trouble(Do, frozen=True, kw_only=True):
    """Aimed at the client's session."""


class DoReject(Trouble, frozen=True, kw_only=True, tag="reject_next"):
    text: Annotated[str, Meta(pattern=r"^[ -~]{1,200}\Z")] = "rejected for certification"


class DoSessionReject(Trouble, frozen=True, kw_only=True, tag="session_reject_next"):
    """The gateway refuses the next request itself."""

    business: bool = False  # in FIX a Business Message Reject (j), and not a Reject (3)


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


class DoHeartbeat(Trouble, frozen=True, kw_only=True, tag="heartbeat"):
    repeat: bool = False


class DoSilence(Trouble, frozen=True, kw_only=True, tag="silence"):
    pass


class DoOtherUnit(Trouble, frozen=True, kw_only=True, tag="other_unit"):
    """BOE reports `on` from another matching unit, as if it were in another class."""

    on: str


class DoRestate(Trouble, frozen=True, kw_only=True, tag="restate"):
    """As at the start or the end of a day, for a good-till-cancel order."""

    id: str
    why: Restatement = "carried"


class DoDelay(Trouble, frozen=True, kw_only=True, tag="delay"):
    """From here on, what the exchange sends is this late."""

    ms: Annotated[int, Meta(ge=0, le=60_000)]


class DoEndDay(Trouble, frozen=True, kw_only=True, tag="end_day"):
    """For the session alone: it is logged out, and its sequence numbers restart."""


class DoPurge(Trouble, frozen=True, kw_only=True, tag="purge"):
    """As if another of the firm's logins purged the class, and had each login told only a number."""


class FixTrouble(Trouble, frozen=True, kw_only=True):
    """Has no counterpart in BOE."""


class DoLowSequence(FixTrouble, frozen=True, kw_only=True, tag="low_sequence"):
    pass


class DoResendRequest(FixTrouble, frozen=True, kw_only=True, tag="resend_request"):
    """For messages that did arrive, from the one that entered order `id` to the latest."""

    id: str
    open_ended: bool = False


class DoRepeat(FixTrouble, frozen=True, kw_only=True, tag="repeat"):
    """Resends all that this test has sent, unasked."""


class DoReissue(FixTrouble, frozen=True, kw_only=True, tag="reissue"):
    """Sends the last message again under a new number, marked PossResend."""


class DoSequenceReset(FixTrouble, frozen=True, kw_only=True, tag="sequence_reset"):
    skip: Annotated[int, Meta(ge=1, le=1_000_000)]
    used_number: bool = False


class DoTestRequest(FixTrouble, frozen=True, kw_only=True, tag="test_request"):
    pass


class DoForget(FixTrouble, frozen=True, kw_only=True, tag="forget"):
    pass


class DoGarble(FixTrouble, frozen=True, kw_only=True, tag="garble"):
    pass


class DoFeedFault(Do, frozen=True, kw_only=True, tag="feed_fault"):
    """Befalls what the feed sends for the steps in `during`."""

    fault: Literal["lose", "duplicate", "reorder", "delay"]
    during: tuple[MarketAction, ...]
    feed: FeedName = "depth"
    line: LineName | None = None  # else every line that the client has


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
    | DoOtherUnit
    | DoSessionReject
    | DoResendRequest
    | DoRepeat
    | DoRestate
    | DoDelay
    | DoPurge
    | DoEndDay
    | DoReissue
    | DoSequenceReset
)
Action = MarketAction | SessionAction | DoEndAuctions | DoWait | DoExpire | DoRollDay | DoFeedFault
