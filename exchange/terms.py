"""The market's vocabulary, shared by commands and events."""

from typing import Final, Literal

from msgspec import Struct


class Record(Struct, frozen=True, gc=False, omit_defaults=True):
    """An immutable value. Journals store these by field name: add fields with defaults, never rename."""


# A side is a sign, so that one piece of code serves both: `side * price` grows with aggression.
BUY: Final = 1
SELL: Final = -1

MILLISECOND: Final = 1_000_000
SECOND: Final = 1_000_000_000
MAX_QTY: Final = 999_999

# Added to the ExecID of a routed fill, so that its nine base-36 digits begin with R.
ROUTED: Final[int] = 27 * 36**8

Capacity = Literal["C", "F", "M", "N", "B", "U", "J", "L"]
TimeInForce = Literal["day", "gtc", "gtd", "ioc", "fok", "opening", "close"]
Phase = Literal["preopen", "open", "closed"]
Status = Literal["preopen", "open", "halted", "closed"]

# B8. "closing" is the last three minutes of regular hours; "global" and "curb" lie outside them.
Session = Literal["regular", "closing", "global", "curb"]
EXTENDED: Final = ("global", "curb")
# The sessions that an order trades in: regular hours, those and the curb, or all.
Eligibility = Literal["regular", "curb", "all"]

# B4: what becomes of an order that would lock or cross an away quote. "readjust" is Multiple Price Adjust.
AwayInstruction = Literal["route", "adjust", "readjust", "cancel"]

# Which of a login's orders something cancels. "day" spares GTC and GTD orders.
CancelScope = Literal["none", "day", "all"]
FinalStatus = Literal["filled", "cancelled", "expired"]

# On a strategy, "aim" is C-AIM and "sam" is C-SAM.
CrossKind = Literal["aim", "sam", "qcc"]
AuctionKind = Literal["aim", "sam", "coa", "sum"]
Ending = Literal["timer", "early", "close", "halt", "cancelled"]

# How a trade came about. "cross" is an immediate cross of two Priority Customers.
Mechanism = Literal["book", "opening", "route", "legging", "aim", "sam", "coa", "sum", "cross", "qcc"]
Liquidity = Literal["added", "removed", "routed", "opening"]

Condition = Literal[
    "regular",
    "opening",
    "routed",
    "iso",
    "auction",
    "auction_iso",
    "cross",
    "cross_iso",
    "complex",
    "complex_auction",
    "complex_cross",
    "complex_against_legs",
    "stock_option",
    "stock_option_auction",
    "stock_option_cross",
    "curb",
]

Cause = Literal[
    "rule",  # any entry condition without a cause of its own
    "admin",
    "duplicate",
    "halted",
    "closed",
    "too_late",
    "rate",
    "locks_away",
    "size",
    "price",  # missing, out of range or off the tick
    "collar",  # any price protection
    "closing_only",
    "no_liquidity",
    "unknown_order",
    "unknown_symbol",
    "user",
    "self_match",
    "post_only",
    "may_not_take",
    "mixed_classes",
    "expired",
    "risk_efid",
    "risk_root",
    "open_orders",
    "crossed_market",
    "replay",
    "disconnect",
]


class Reason(Record, frozen=True):
    """Why an order was rejected or cancelled. `clause` is the rulebook's id, or empty."""

    cause: Cause
    clause: str
    text: str
    # What a member's own mass cancel or lockout covered.
    scope: Literal["", "efid", "root", "group"] = ""

    def __str__(self) -> str:
        return f"{self.clause} {self.text}" if self.clause else self.text

    @property
    def status(self) -> FinalStatus:
        """Of an order that is cancelled for this reason."""
        return "expired" if self.cause == "expired" else "cancelled"


class Prevention(Record, frozen=True):
    """Match trade prevention (B3). Orders conflict if level and identity agree, and no groups differ."""

    mode: Literal["newest", "oldest", "both", "smallest", "decrement", "decrement_leaves"]
    level: Literal["firm", "efid"] = "efid"
    group: str = ""


def side_name(side: int) -> Literal["buy", "sell"]:
    return "buy" if side == BUY else "sell"
