"""What an operator may set: the rules of a class, of a login, and the market's limits."""

from typing import Literal

from exchange.prices import CENT, DOLLAR
from exchange.terms import MAX_QTY, Record

ClassMechanism = Literal["aim", "sam", "c-aim", "c-sam", "coa", "qcc"]
TickTable = Literal["all-penny", "penny", "standard"]

MECHANISMS: tuple[ClassMechanism, ...] = ("aim", "sam", "c-aim", "c-sam", "coa", "qcc")

# The book's increment below $3, and from $3 up.
_TICKS: dict[TickTable, tuple[int, int]] = {
    "all-penny": (CENT, CENT),
    "penny": (CENT, 5 * CENT),
    "standard": (5 * CENT, 10 * CENT),
}


class ClassRules(Record, frozen=True):
    root: str
    underlying: str = ""  # the stock's ticker; the root when empty
    mini: bool = False  # 10 shares a contract, and every size threshold ten times as large
    ticks: TickTable = "all-penny"
    algorithm: Literal["pro-rata", "price-time"] = "pro-rata"
    mechanisms: tuple[ClassMechanism, ...] = MECHANISMS
    auction_period_ms: int = 100  # G2
    auction_tick: int = CENT
    priority_orders: bool = True  # A9
    solicitation_minimum: int = 500  # S1 and Y1, in standard contracts
    appointed_market_makers: tuple[str, ...] = ()  # EFIDs
    queue_when_halted: bool = False  # B5: otherwise a halted series rejects new orders
    # Later Cboe amendments.
    show_aim_stop_price: bool = False  # G4
    improve_only_when_one_tick_wide: bool = False  # A2
    solicit_appointed_market_makers: bool = False  # A1 and S1

    def __post_init__(self) -> None:
        if not 100 <= self.auction_period_ms <= 1000:
            raise ValueError(f"G2: auction_period_ms must be 100 to 1000, not {self.auction_period_ms}")
        if self.auction_tick <= 0 or self.auction_tick % CENT:
            raise ValueError("auction_tick must be a whole number of cents, 0.01 or more")
        if self.solicitation_minimum < 500:
            raise ValueError(f"S1: solicitation_minimum must be 500 or more, not {self.solicitation_minimum}")

    @property
    def stock(self) -> str:
        return self.underlying or self.root

    @property
    def multiplier(self) -> int:
        return 10 if self.mini else 100

    def contracts(self, standard: int) -> int:
        """A size threshold, given in standard contracts, in this class's contracts."""
        return standard * 10 if self.mini else standard

    def tick_at(self, price: int) -> int:
        return _TICKS[self.ticks][price >= 3 * DOLLAR]


class RiskLimit(Record, frozen=True):
    """Reaching it cancels the EFID's orders in the scope, and locks it out until it resets."""

    measure: Literal["volume", "count", "notional", "percent"]
    limit: int  # contracts, executions, dollars of premium, or summed percentages of order size
    window_ms: int = 0  # 0 is the whole day
    scope: Literal["root", "efid"] = "root"


class PortRules(Record, frozen=True):
    """What one login may do. A port that has none (the operator, a scenario) is unrestricted."""

    port: str
    firm: str
    efids: tuple[str, ...]
    max_order_size: int = MAX_QTY
    max_open_orders: int = 1_000_000
    collar: int = 0  # how far a limit may lie through the opposite NBBO or SBBO; 0 is no collar
    risk: tuple[RiskLimit, ...] = ()


class MarketLimits(Record, frozen=True):
    strategies: int = 100_000
    strategies_per_port: int = 20_000
    responses_per_auction: int = 2_000
    responses_per_port: int = 200  # in one auction, so that one login cannot use them all
    bustable_trades: int = 10_000
