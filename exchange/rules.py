"""What an operator may set: the rules of a class, of a login, and the market's limits."""

from typing import Literal, get_args

from exchange.prices import CENT, DOLLAR
from exchange.terms import MAX_QTY, CancelScope, Capacity, Prevention, Record

ClassMechanism = Literal["aim", "sam", "c-aim", "c-sam", "coa", "qcc"]
TickTable = Literal["all-penny", "penny", "standard"]
FatFinger = Literal["off", "standard", "exception"]

CAPACITIES: tuple[Capacity, ...] = get_args(Capacity)

MECHANISMS: tuple[ClassMechanism, ...] = ("aim", "sam", "c-aim", "c-sam", "coa", "qcc")

USUAL_MAX_SIZE = 25_000  # P6: Cboe's default

# The book's increment below $3, and from $3 up.
TICK_BREAK = 3 * DOLLAR
TICKS: dict[TickTable, tuple[int, int]] = {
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
    # Cboe's rules of today. Each default is the lenient one.
    max_order_size: int = MAX_QTY  # P6: for a login that sets none
    fat_finger: FatFinger = "off"  # P1
    market_order_width: bool = False  # P2
    drill_through: bool = False  # P3
    complex_drill_through: int = 0  # P4: the widest buffer; 0 is none
    drill_through_ms: int = 1000
    quote_price_check: bool = False  # P5
    quotes_take_market_makers: bool = True  # B9
    post_only_slides: bool = False  # B4
    price_adjust_once: bool = False  # B4
    decrement_needs_consent: bool = False  # B3
    unchanged_keeps_priority: bool = True  # B3
    min_qty_when_routable: bool = True  # B3
    reserve_orders: bool = True  # B3
    cancel_on_halt: CancelScope = "none"  # B5: for a login that sets none
    designated_market_maker: str = ""  # B7: an EFID
    preferred_market_makers: tuple[str, ...] = ()
    entitlements: tuple[int, ...] = (50, 40, 30)  # percentages against one other firm, two, and so on
    opening_needs_market: bool = False  # O1
    complex_opening_cross: bool = False  # O3
    max_leg_ratio: int = 3  # K1; 0 is any
    stock_ratio_on_smallest_leg: bool = False  # K1
    net_tick: int = CENT  # K1
    legging_limits: bool = False  # K5
    stock_leg_buffer: int = 0  # K7
    coa_capacities: tuple[Capacity, ...] = CAPACITIES  # K6
    coa_ends_on_own_side: bool = False  # K6
    show_c_aim_stop_price: bool = True  # G4
    show_coa_price: bool = False  # G4
    aim_max_size: int = MAX_QTY  # A1
    aim_ticks: TickTable = "all-penny"  # G1
    step_up_ms: int = 0  # U1; 0 is no SUM
    post_only_opens: bool = False  # O2
    wide_market_widths: tuple[int, ...] = ()  # P9: by P1's tiers of the NBB; the last serves those above
    wide_market_ms: int = 200
    coa_grace_ms: int = 0  # K6

    def __post_init__(self) -> None:
        if not 100 <= self.auction_period_ms <= 1000:
            raise ValueError(f"G2: auction_period_ms must be 100 to 1000, not {self.auction_period_ms}")
        for name, tick in (("auction_tick", self.auction_tick), ("net_tick", self.net_tick)):
            if tick <= 0 or tick % CENT:
                raise ValueError(f"{name} must be a whole number of cents, 0.01 or more")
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

    def is_appointed(self, efid: str) -> bool:
        """For quoting (B9, O1): in a class that appoints nobody, every market maker counts."""
        return not self.appointed_market_makers or efid in self.appointed_market_makers

    def tick_at(self, price: int) -> int:
        return TICKS[self.ticks][price >= TICK_BREAK]

    def aim_tick_at(self, price: int) -> int:
        """G1: a simple AIM's increment."""
        return (
            self.auction_tick if self.aim_ticks == "all-penny" else TICKS[self.aim_ticks][price >= TICK_BREAK]
        )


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
    max_order_size: int = 0  # 0 leaves it to the class
    max_open_orders: int = 1_000_000
    collar: int = 0  # how far a limit may lie through the opposite NBBO or SBBO; 0 is no collar
    risk: tuple[RiskLimit, ...] = ()
    quoting: bool = False  # B9: a bulk quoting port, whose orders take liquidity as its quotes do
    prevention: Prevention | None = None  # for orders and quotes that name none
    decrement_override: bool = False  # B3: its resting orders may be decremented, whatever their mode
    cancel_on_reject: bool = False  # for a replace that does not say
    cancel_on_halt: CancelScope | None = None  # None leaves it to the class
    count_quotes: bool = True  # towards `max_open_orders`


class MarketLimits(Record, frozen=True):
    strategies: int = 100_000
    strategies_per_port: int = 20_000
    responses_per_auction: int = 2_000
    responses_per_port: int = 200  # in one auction, so that one login cannot use them all
    bustable_trades: int = 10_000
    finished_orders: int = 2_000  # remembered for each port, to answer a late cancel
    seed: int = 0  # of random reserve refills
