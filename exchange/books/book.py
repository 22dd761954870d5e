"""The book of one series or strategy."""

import heapq
from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter
from typing import TYPE_CHECKING

from msgspec import Struct

from exchange.books.ladder import Ladder, Level
from exchange.books.order import Cap, Order
from exchange.books.stops import Stops
from exchange.commands import SetAwayQuote
from exchange.events import TopOfBook
from exchange.instruments import Strategy
from exchange.prices import CENT
from exchange.rules import TICK_BREAK, TICKS, USUAL_MAX_SIZE, ClassRules
from exchange.terms import BUY, SELL, Status

if TYPE_CHECKING:
    from exchange.auctions.auction import Auction

_MOST_AUCTIONS = 100
_NO_LEVEL = Level(0, {}, {})


class Book(Struct, eq=False):
    symbol: str
    rules: ClassRules
    status: Status
    strategy: Strategy | None
    is_box: bool = False  # or a roll
    has_stock: bool = False
    lopsided: bool = False  # K3: its ratios lie beyond 1:3
    net_tick: int = CENT
    ticks: tuple[int, int] = (CENT, CENT)  # a series', below `TICK_BREAK` and from there up
    usual_size: int = 0  # the most that draws neither a reject nor advice, for a login with no limit
    protects: bool = False  # whether an arriving order may have its limit cut (P2 to P4, P9)
    ladders: dict[int, Ladder] = {}
    aons: dict[int, Ladder] = {}  # undisplayed, so kept apart; only while there are some
    queue: dict[int, Order] = {}  # waiting for the opening
    stops: Stops | None = None  # None while there are none
    adjusted: dict[int, Order] = {}  # booked short of their limit, oldest first
    adjusted_sides: dict[int, int] = {}  # how many
    stepping: dict[int, dict[int, Order]] = {}  # P3: by side, for a side that has some
    auctions: dict[int, Auction] = {}
    dependents: dict[str, Book] = {}  # strategies with this leg that hold an order or an auction
    auctioned: dict[int, Auction] = {}  # the auctions in those strategies
    largest_ratio: int = 1  # that this leg has had in them
    away: SetAwayQuote | None = None
    seen: dict[int, tuple[object, ...]] = {}  # by side: what its resting orders were last judged on
    needs: str = ""  # O1: the condition that last kept it from opening
    published: TopOfBook = TopOfBook("", 0, 0, 0, 0)

    def __post_init__(self) -> None:
        if self.strategy:
            ratios = [abs(leg.ratio) for leg in self.strategy.legs if not leg.stock]
            self.has_stock, self.lopsided = self.strategy.legs[-1].stock, max(ratios) > 3 * min(ratios)
        self.ladders = {BUY: Ladder(BUY, {}, []), SELL: Ladder(SELL, {}, [])}
        self.adjusted_sides = {BUY: 0, SELL: 0}
        self.published = self.top()
        self.set_rules(self.rules)

    def set_rules(self, rules: ClassRules) -> None:
        self.rules = rules
        self.ticks, self.usual_size = TICKS[rules.ticks], min(rules.max_order_size, USUAL_MAX_SIZE)
        # K1: a stock leg makes any ten-thousandth possible.
        self.net_tick = 1 if self.has_stock else CENT if self.is_box else rules.net_tick
        self.protects = bool(
            rules.complex_drill_through
            if self.strategy
            else rules.drill_through or rules.market_order_width or rules.wide_market_widths
        )
        self.seen.clear()

    def tick_at(self, price: int) -> int:
        return self.net_tick if self.strategy else self.ticks[price >= TICK_BREAK]

    def auction_tick(self, kind: str, price: int) -> int:
        """G1."""
        return (
            self.rules.aim_tick_at(price) if kind == "aim" and not self.strategy else self.rules.auction_tick
        )

    def has_room_to_expose(self) -> bool:
        """U1, P4: every arrival is measured against each running auction, so their number has a bound."""
        return len(self.auctions) < _MOST_AUCTIONS

    def ladder_of(self, order: Order) -> Ladder:
        if not order.ticket.aon:
            return self.ladders[order.side]
        return self.aons.setdefault(order.side, Ladder(order.side, {}, []))

    def add(self, order: Order) -> None:
        ladder = self.ladder_of(order) if order.ticket.aon else self.ladders[order.side]
        ladder.add(order)
        if order.price != order.limit:
            self.adjusted[order.id] = order
            self.adjusted_sides[order.side] += 1

    def remove(self, order: Order) -> None:
        ladder = self.ladder_of(order)
        ladder.remove(order)
        if order.ticket.aon and not ladder.keys:
            del self.aons[order.side]
        if order.id in self.adjusted:
            del self.adjusted[order.id]
            self.adjusted_sides[order.side] -= 1
            if not self.adjusted_sides[order.side]:
                self.seen.pop(order.side, None)
        order.display_id = order.shown = order.price = 0

    def note_limit(self, order: Order) -> None:
        """The limit of a booked order has changed."""
        short = order.price != order.limit
        if short == (order.id in self.adjusted):
            return
        self.adjusted_sides[order.side] += 1 if short else -1
        if short:
            self.adjusted = {
                each.id: each for each in sorted((*self.adjusted.values(), order), key=attrgetter("rank"))
            }
        else:
            del self.adjusted[order.id]
        self.seen.pop(order.side, None)

    def set_step(self, order: Order, cap: Cap) -> None:
        order.limit, order.step, order.step_at, order.wide = cap.limit, cap.step, cap.step_at, cap.wide
        if cap.step:
            self.stepping.setdefault(order.side, {})[order.id] = order
        elif (stepping := self.stepping.get(order.side)) and stepping.pop(order.id, None) and not stepping:
            del self.stepping[order.side]

    def note_replaced(self, order: Order) -> None:
        """A9: it is no Priority Order in the auctions now running."""
        for auction in self.auctions.values():
            auction.replaced.add(order.id)

    def prices(self, side: int) -> Iterator[int]:
        """Every price at which this side has an order, AON included, best first."""
        keys: Iterator[int] = reversed(self.ladders[side].keys)
        if side in self.aons:
            keys = (
                key for key, _ in groupby(heapq.merge(keys, reversed(self.aons[side].keys), reverse=True))
            )
        return (side * key for key in keys)

    def orders_at(self, side: int, price: int) -> list[Order]:
        levels = (ladder.levels.get(price) for ladder in (self.ladders[side], self.aons.get(side)) if ladder)
        return [order for level in levels if level for order in level.orders()]

    def sizes_at(self, side: int, price: int) -> tuple[tuple[int, int], ...]:
        """The size and the number of orders here, displayed and AON: enough to tell that it has changed."""
        levels = (ladder.levels.get(price) for ladder in (self.ladders[side], self.aons.get(side)) if ladder)
        return tuple(
            (level.whole_size(), len(level.customers) + len(level.others)) for level in levels if level
        )

    def booked(self, side: int) -> Iterator[Order]:
        return (order for price in self.prices(side) for order in self.orders_at(side, price))

    def is_idle(self) -> bool:
        ladders = (*self.ladders.values(), *self.aons.values())
        return not (self.auctions or self.queue or any(ladder.keys for ladder in ladders))

    def best(self, side: int) -> int | None:
        level = self.ladders[side].best
        return level.price if level else None

    def customer_at_best(self, side: int) -> bool:
        level = self.ladders[side].best
        return level is not None and level.customer_size > 0

    def customer_rests_at(self, price: int) -> bool:
        levels = (ladder.levels.get(price) for ladder in (*self.ladders.values(), *self.aons.values()))
        return any(level and level.customers for level in levels)

    def away_price(self, side: int) -> int | None:
        if self.away is None:
            return None
        return self.away.bid if side == BUY else self.away.ask

    def away_size(self, side: int) -> int:
        if self.away is None:
            return 0
        return self.away.bid_size if side == BUY else self.away.ask_size

    def national(self, side: int) -> int | None:
        """The NBB or NBO."""
        level = self.ladders[side].best
        away = None if self.away is None else self.away.bid if side == BUY else self.away.ask
        return (
            away if level is None or (away is not None and side * away > side * level.price) else level.price
        )

    def top(self) -> TopOfBook:
        bid, ask = self.ladders[BUY].best or _NO_LEVEL, self.ladders[SELL].best or _NO_LEVEL
        return TopOfBook(
            self.symbol,
            bid.price,
            bid.size,
            ask.price,
            ask.size,
            bid.customer_size > 0,
            ask.customer_size > 0,
        )


def best_of(side: int, *prices: int | None) -> int | None:
    """The highest bid or lowest offer among those that exist."""
    keys = [side * price for price in prices if price is not None]
    return side * max(keys) if keys else None
