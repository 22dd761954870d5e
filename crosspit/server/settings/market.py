"""Settings of the market itself: what is listed, each class's rules, and the trading day."""

import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

from msgspec import Meta, structs

from crosspit.files import ConversionError
from crosspit.files.spellings import DateOrder, DecimalMark
from exchange.prices import to_price
from exchange.rules import MECHANISMS, ClassMechanism, ClassRules, MarketLimits, TickTable
from gateways.feeds.settings import MAX_UNITS
from gateways.ports.settings import Efid, Section

ANY_ROOT = "*"

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

_LIMITS = MarketLimits()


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

    def __post_init__(self) -> None:
        if self.root == ANY_ROOT and (self.underlying or self.mini):
            raise ValueError('root "*" cannot set underlying or mini: they belong to one class')
        try:
            self.rules(ClassRules(self.root))
        except ValueError as error:
            raise ConversionError(("auction_tick",), str(error)) from None

    def rules(self, listed: ClassRules) -> ClassRules:
        """These rules for a class, which keeps what identifies its contracts."""
        changes: dict[str, Any] = {
            "root": listed.root,
            "underlying": self.underlying.upper() or listed.underlying,
            "mini": self.mini or listed.mini,
            "auction_tick": to_price(self.auction_tick),
        }
        return ClassRules(**structs.asdict(self) | changes)


class MarketSettings(Section, frozen=True, kw_only=True):
    default_series: Annotated[bool, Meta(description="List the default market: XYZ and its neighbours")] = (
        True
    )
    instruments: Annotated[
        tuple[str, ...], Meta(description="Files of series to list: OSI symbols, or CSV")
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
            ge=1, le=MAX_UNITS, description="Matching units, over which BOE and the feeds spread underlyings"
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

    def limits(self) -> MarketLimits:
        return MarketLimits(
            strategies=self.strategies,
            strategies_per_port=self.strategies_per_login,
            responses_per_auction=self.responses_per_auction,
            responses_per_port=self.responses_per_login,
            bustable_trades=self.bustable_trades,
        )


class ScheduleSettings(Section, frozen=True, kw_only=True):
    """Times are New York's."""

    enabled: Annotated[bool, Meta(description="Keep trading hours; otherwise open at any hour")] = False
    preopen: Annotated[datetime.time, Meta(description="Orders queue from here")] = datetime.time(7, 30)
    open: Annotated[datetime.time, Meta(description="The opening cross")] = datetime.time(9, 30)
    close: Annotated[datetime.time, Meta(description="Auctions conclude, and Day orders expire")] = (
        datetime.time(16)
    )
    days: Annotated[tuple[Weekday, ...], Meta(description="Days of the week with trading")] = WEEKDAYS[:5]
    holidays: Annotated[tuple[datetime.date, ...], Meta(description="Dates without trading")] = ()
    day_roll: Annotated[
        bool, Meta(description="Start a new trade date every day, with or without trading hours")
    ] = True
    day_roll_at: Annotated[
        datetime.time, Meta(description="When; from noon on, it starts the next day's date")
    ] = datetime.time(0)

    def __post_init__(self) -> None:
        if not self.preopen <= self.open < self.close:
            raise ValueError(
                f"preopen {self.preopen}, open {self.open} and close {self.close} must be in that order"
            )
        if self.enabled and self.day_roll and self.preopen < self.day_roll_at < self.close:
            raise ConversionError(
                ("day_roll_at",), f"{self.day_roll_at} must lie outside {self.preopen} to {self.close}"
            )
