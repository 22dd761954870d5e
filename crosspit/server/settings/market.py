"""Settings of the market itself: what is listed, and each class's rules."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta, structs

from crosspit.files import ConversionError
from crosspit.files.spellings import DateOrder, DecimalMark
from crosspit.server.settings.schedule import ScheduleSettings as ScheduleSettings
from exchange.prices import CENT, MAX_PRICE, to_price
from exchange.rules import (
    CAPACITIES,
    MECHANISMS,
    ClassMechanism,
    ClassRules,
    FatFinger,
    MarketLimits,
    TickTable,
)
from exchange.terms import MAX_QTY, CancelScope, Capacity
from gateways.feeds.settings import MAX_UNITS
from gateways.ports.settings import Efid, Section

ANY_ROOT = "*"

_LIMITS = MarketLimits()
_PRICES = ("auction_tick", "complex_drill_through", "net_tick", "stock_leg_buffer", "wide_market_widths")


class ClassSettings(Section, frozen=True, kw_only=True):
    root: Annotated[
        str,
        Meta(pattern=r"^([A-Z0-9]{1,6}|\*)\Z", description='OSI root, or "*" for every class not named'),
    ]
    underlying: Annotated[
        str, Meta(max_length=8, description="The stock's ticker; if empty, as listed, or else the root")
    ] = ""
    mini: Annotated[
        bool, Meta(description="10 shares a contract, and every size threshold ten times as large")
    ] = False
    ticks: Annotated[
        TickTable,
        Meta(description="The book's increments below and from $3: 0.01/0.01, 0.01/0.05 or 0.05/0.10"),
    ] = "all-penny"
    algorithm: Annotated[
        Literal["pro-rata", "price-time"], Meta(description="Allocation after Priority Customers (B1)")
    ] = "pro-rata"
    mechanisms: Annotated[
        tuple[ClassMechanism, ...], Meta(description="Auctions and crosses that are enabled (G1)")
    ] = MECHANISMS
    auction_period_ms: Annotated[int, Meta(ge=100, le=1000, description="Length of an auction (G2)")] = 100
    auction_tick: Annotated[Decimal, Meta(description="Auction increment in dollars; whole cents")] = Decimal(
        "0.01"
    )
    priority_orders: Annotated[
        bool, Meta(description="Quotes at the Initial NBBO have priority in AIM (A9)")
    ] = True
    solicitation_minimum: Annotated[
        int, Meta(ge=500, description="Smallest SAM or C-SAM, in standard contracts (S1, Y1)")
    ] = 500
    appointed_market_makers: Annotated[
        tuple[Efid, ...], Meta(description="EFIDs of the market makers appointed in the class (A1, S1)")
    ] = ()
    queue_when_halted: Annotated[
        bool, Meta(description="During a halt, queue new orders for the reopening instead of rejecting them")
    ] = False
    show_aim_stop_price: Annotated[
        bool, Meta(description="Later amendment: AIM notifications carry the stop price (G4)")
    ] = False
    improve_only_when_one_tick_wide: Annotated[
        bool, Meta(description="Later amendment: a small AIM must improve only a one-tick NBBO (A2)")
    ] = False
    solicit_appointed_market_makers: Annotated[
        bool, Meta(description="Later amendment: appointed market makers may be solicited (A1, S1)")
    ] = False
    max_order_size: Annotated[
        int,
        Meta(ge=1, le=MAX_QTY, description="Most contracts in an order, for a login that sets no limit (P6)"),
    ] = MAX_QTY
    fat_finger: Annotated[
        FatFinger, Meta(description="Which table rejects limits far through the NBBO (P1)")
    ] = "off"
    market_order_width: Annotated[
        bool, Meta(description="Reject market orders in a wide or one-sided market (P2)")
    ] = False
    drill_through: Annotated[
        bool, Meta(description="Simple orders trade only a buffer through the NBBO, then step on (P3)")
    ] = False
    complex_drill_through: Annotated[
        Decimal, Meta(description="The widest such buffer for complex orders, in dollars; 0 is none (P4)")
    ] = Decimal("0.00")
    drill_through_ms: Annotated[
        int, Meta(ge=10, le=60_000, description="Time between drill-through steps (P3, P4)")
    ] = 1000
    quote_price_check: Annotated[
        bool, Meta(description="Reject quotes more than 5% through the NBBO (P5)")
    ] = False
    quotes_take_market_makers: Annotated[
        bool, Meta(description="An arriving quote may trade with a resting market maker (B9)")
    ] = True
    post_only_slides: Annotated[
        bool, Meta(description="Post Only that would take rests a tick away, and is not rejected (B4)")
    ] = False
    price_adjust_once: Annotated[
        bool, Meta(description="Price Adjust cuts the limit to the locking price for good (B4)")
    ] = False
    decrement_needs_consent: Annotated[
        bool, Meta(description="Decrement cancels a larger resting order that is not so marked (B3)")
    ] = False
    unchanged_keeps_priority: Annotated[
        bool, Meta(description="A replace or quote that changes nothing keeps its place (B3)")
    ] = True
    min_qty_when_routable: Annotated[
        bool, Meta(description="MinQty acts on routable IOC orders too (B3)")
    ] = True
    reserve_orders: Annotated[bool, Meta(description="Reserve orders are accepted (B3)")] = True
    cancel_on_halt: Annotated[
        CancelScope, Meta(description="Orders that a halt cancels, for a login that does not say (B5)")
    ] = "none"
    designated_market_maker: Annotated[
        str,
        Meta(
            pattern=r"^([A-Z0-9]{1,4})?\Z",
            description="EFID of the DPM or LMM, which has an entitlement (B7)",
        ),
    ] = ""
    preferred_market_makers: Annotated[
        tuple[Efid, ...], Meta(description="EFIDs that an order may name as preferred (B7)")
    ] = ()
    entitlements: Annotated[
        tuple[Annotated[int, Meta(ge=0, le=100)], ...],
        Meta(min_length=1, description="Their percentage against one other firm, two, and so on (B7)"),
    ] = (50, 40, 30)
    opening_needs_market: Annotated[
        bool, Meta(description="A series with marketable orders waits for a quote to open in (O1)")
    ] = False
    complex_opening_cross: Annotated[bool, Meta(description="A strategy opens at one price (O3)")] = False
    max_leg_ratio: Annotated[
        int, Meta(ge=0, description="Most that one option leg may be of another; 0 is any (K1)")
    ] = 3
    stock_ratio_on_smallest_leg: Annotated[
        bool, Meta(description="Count 8 contracts per 100 shares on the smallest leg, not on all (K1)")
    ] = False
    net_tick: Annotated[
        Decimal, Meta(description="Increment of net prices, boxes and rolls excepted (K1)")
    ] = Decimal("0.01")
    legging_limits: Annotated[
        bool, Meta(description="Strategies of many legs, or all on one side, do not leg (K5)")
    ] = False
    stock_leg_buffer: Annotated[
        Decimal, Meta(description="How far outside its NBBO a stock leg may trade, in dollars (K7)")
    ] = Decimal("0.00")
    coa_capacities: Annotated[
        tuple[Capacity, ...], Meta(description="Capacities whose orders start a COA (K6)")
    ] = CAPACITIES
    coa_ends_on_own_side: Annotated[
        bool, Meta(description="Only events on its own side end a COA early (K6)")
    ] = False
    show_c_aim_stop_price: Annotated[
        bool, Meta(description="C-AIM notifications carry the stop price (G4)")
    ] = True
    show_coa_price: Annotated[bool, Meta(description="COA notifications carry the price (G4)")] = False
    aim_max_size: Annotated[
        int, Meta(ge=1, le=MAX_QTY, description="Largest simple AIM in regular hours (A1)")
    ] = MAX_QTY
    aim_ticks: Annotated[
        TickTable, Meta(description="A coarser increment than auction_tick for simple AIM (G1)")
    ] = "all-penny"
    step_up_ms: Annotated[
        int, Meta(ge=0, le=1000, description="Length of a step-up auction (SUM); 0 is none (U1)")
    ] = 0
    post_only_opens: Annotated[
        bool, Meta(description="Queued Post Only orders and quotes trade in the opening cross (O2)")
    ] = False
    wide_market_widths: Annotated[
        tuple[Decimal, ...],
        Meta(
            max_length=7,
            description="Widest NBBO that a marketable order may cross, by P1's tiers of the bid (P9)",
        ),
    ] = ()
    wide_market_ms: Annotated[
        int, Meta(ge=10, le=60_000, description="Time between the steps of an order in a wide market (P9)")
    ] = 200
    coa_grace_ms: Annotated[
        int,
        Meta(ge=0, le=900, description="How long a COA waits for input that was read before its end (K6)"),
    ] = 0

    def __post_init__(self) -> None:
        if self.root == ANY_ROOT and (self.underlying or self.mini):
            raise ValueError('root "*" cannot set underlying or mini: they belong to one class')
        for key in _PRICES:
            try:
                alone: dict[str, Any] = {key: self._price(key)}
                ClassRules(self.root, **alone)
            except ValueError as error:
                raise ConversionError((key,), str(error)) from None

    def rules(self, listed: ClassRules) -> ClassRules:
        """These rules for a class, which keeps what identifies its contracts."""
        changes: dict[str, Any] = {
            "root": listed.root,
            "underlying": self.underlying.upper() or listed.underlying,
            "mini": self.mini or listed.mini,
        }
        changes |= {key: self._price(key) for key in _PRICES}
        return ClassRules(**structs.asdict(self) | changes)

    def _price(self, key: str) -> int | tuple[int, ...]:
        value = getattr(self, key)
        prices = tuple(map(to_price, value if isinstance(value, tuple) else (value,)))
        if any(not 0 <= price <= MAX_PRICE or price % CENT for price in prices):
            raise ValueError(f"{key} must be a whole number of cents, up to 999999.99")
        return prices if isinstance(value, tuple) else prices[0]


class MarketSettings(Section, frozen=True, kw_only=True):
    default_series: Annotated[bool, Meta(description="List the default market: XYZ and its neighbours")] = (
        True
    )
    instruments: Annotated[
        tuple[str, ...], Meta(description="Files of series to list: OSI symbols, or CSV")
    ] = ()
    roots: Annotated[
        tuple[str, ...],
        Meta(description="List only these roots or underlyings from those files; empty is all"),
    ] = ()
    starting_quotes: Annotated[
        Literal["book", "away"],
        Meta(description="Whether those files' quotes rest on this book, or stand at the away markets"),
    ] = "book"
    date_order: Annotated[
        DateOrder, Meta(description="How those files mean 01/02/2030; if empty, each file must show it")
    ] = ""
    decimal_mark: Annotated[
        DecimalMark, Meta(description="Their decimal mark; if empty, each file must show it")
    ] = ""
    units: Annotated[
        int,
        Meta(
            ge=1,
            le=MAX_UNITS,
            description="Matching units that underlyings are spread over; a file may add more",
        ),
    ] = 4
    strategies: Annotated[int, Meta(ge=1, description="Most strategies listed at once")] = _LIMITS.strategies
    strategies_per_login: Annotated[
        int, Meta(ge=1, description="Most strategies that one login may create in a day")
    ] = _LIMITS.strategies_per_port
    responses_per_auction: Annotated[int, Meta(ge=1, description="Most responses to one auction")] = (
        _LIMITS.responses_per_auction
    )
    responses_per_login: Annotated[
        int, Meta(ge=1, description="Most responses to one auction from one login")
    ] = _LIMITS.responses_per_port
    bustable_trades: Annotated[
        int, Meta(ge=1, description="How many of the latest trades can be busted or corrected")
    ] = _LIMITS.bustable_trades
    finished_orders: Annotated[
        int, Meta(ge=0, description="How many of a login's finished orders are known to a late cancel")
    ] = _LIMITS.finished_orders
    seed: Annotated[int, Meta(ge=0, lt=2**32, description="Seed of random reserve refills")] = _LIMITS.seed

    def limits(self) -> MarketLimits:
        return MarketLimits(
            strategies=self.strategies,
            strategies_per_port=self.strategies_per_login,
            responses_per_auction=self.responses_per_auction,
            responses_per_port=self.responses_per_login,
            bustable_trades=self.bustable_trades,
            finished_orders=self.finished_orders,
            seed=self.seed,
        )
