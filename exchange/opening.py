"""The opening of a series or strategy (section O): its price, who trades there, and whether it must wait."""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from itertools import accumulate, groupby
from typing import Literal

from exchange.books.allocation import divide
from exchange.books.book import Book, best_of
from exchange.books.order import Order
from exchange.books.plan import LegPrices
from exchange.complex.synthetic import Synthetic
from exchange.prices import round_passive
from exchange.state import State
from exchange.terms import BUY, SELL, Record

_MARKET = 1 << 62  # more aggressive than any limit

_Collar = tuple[int | None, int | None]


class Outlook(Record, frozen=True):
    """What would happen if it opened now. A price is 0 where there is none."""

    price: int
    buy_qty: int  # at that price or better
    sell_qty: int
    uncollared_price: int
    # It would open, or it needs a quote, buyers or sellers, or its composite market is crossed.
    condition: Literal["O", "Q", "B", "S", "C"]
    composite_bid: int
    composite_ask: int
    reopening: bool


class _Side:
    """The orders of one side, least aggressive first."""

    def __init__(self, side: int, orders: list[Order]) -> None:
        self.side = side
        self.orders = sorted((order for order in orders if order.side == side), key=_aggression)
        self._keys = [_aggression(order) for order in self.orders]
        self._before = [0, *accumulate(order.leaves for order in self.orders)]

    def size_at(self, price: int) -> int:
        return self._before[-1] - self._before[bisect_left(self._keys, self.side * price)]

    def allocate(self, qty: int, by_size: bool) -> list[tuple[Order, int]]:
        """By price; then Priority Customers by time; then the base algorithm."""
        shares: list[tuple[Order, int]] = []
        ranked = sorted(self.orders, key=lambda order: (-_aggression(order), not order.customer, order.rank))
        for (_, customer), group in groupby(ranked, key=lambda order: (_aggression(order), order.customer)):
            orders = list(group)
            divided = divide(qty, [order.leaves for order in orders], by_size and not customer)
            shares += [(order, share) for order, share in zip(orders, divided, strict=True) if share]
            qty -= sum(divided)
        return shares


class Opening:
    """It changes nothing. `price` is None if nothing would trade."""

    def __init__(self, state: State, book: Book) -> None:
        self._book = book
        waiting = [*book.booked(BUY), *book.booked(SELL), *state.arrivals(book)]
        takes_all = book.rules.post_only_opens
        self._orders = [
            o for o in waiting if not o.ticket.aon and (takes_all or o.display_id or not o.ticket.post_only)
        ]
        self._buys, self._sells = _Side(BUY, self._orders), _Side(SELL, self._orders)
        self._reopening = book.status == "halted" or state.waiting.get(book.symbol, False)
        self._synthetic = Synthetic(state, book) if book.strategy else None
        self._short_sale = any(order.ticket.short_sale for order in self._orders)
        if self._synthetic:
            national = Synthetic(state, book, national=True)
            self.collar: _Collar = (national.best(BUY), national.best(SELL))
        else:
            quotes = _appointed_quotes(book, waiting) if book.rules.opening_needs_market else []
            self.collar = (_composite(book, quotes, BUY), _composite(book, quotes, SELL))
        crosses = book.strategy is None or book.rules.complex_opening_cross
        self.price = self._best_price(self.collar, self._is_permitted) if crosses else None

    def outlook(self) -> Outlook:
        price, uncollared = self.price, self._uncollared_price()
        demand, supply = (0, 0) if price is None else (self._buys.size_at(price), self._sells.size_at(price))
        bid, offer = self.collar
        return Outlook(
            price or 0,
            demand,
            supply,
            uncollared or 0,
            self.condition(),
            bid or 0,
            offer or 0,
            self._reopening,
        )

    def condition(self) -> Literal["O", "Q", "B", "S", "C"]:
        """O1."""
        if self._synthetic or not self._book.rules.opening_needs_market:
            return "O"
        (bid, offer), uncollared = self.collar, self._uncollared_price()
        if offer is None:
            marketable = uncollared is not None or any(order.limit is None for order in self._orders)
            return "Q" if marketable else "O"
        if bid is not None and bid > offer:
            return "C"
        if uncollared is not None and self.price is None:
            return "S" if uncollared > offer else "B"
        return "O"

    def leg_prices(self, price: int) -> LegPrices:
        """Empty for a series, and where K3 or K7 forbids the price."""
        return (self._synthetic and self._synthetic.leg_prices(price, short_sale=self._short_sale)) or ()

    def trades(self, price: int) -> list[tuple[Order, Order, int]]:
        """Each as its newer order, its older order and its size."""
        qty = self._volume(price)
        by_size = self._synthetic is not None or self._book.rules.algorithm == "pro-rata"
        selling = self._sells.allocate(qty, by_size)[::-1]
        trades = []
        for buy, needed in self._buys.allocate(qty, by_size):
            while needed:
                sell, size = selling.pop()
                traded = min(needed, size)
                trades.append((buy, sell, traded) if buy.rank > sell.rank else (sell, buy, traded))
                needed -= traded
                if size > traded:
                    selling.append((sell, size - traded))
        return trades

    def _volume(self, price: int) -> int:
        return min(self._buys.size_at(price), self._sells.size_at(price))

    def _is_permitted(self, price: int) -> bool:
        return self._synthetic is None or self._synthetic.permits(price, short_sale=self._short_sale)

    def _uncollared_price(self) -> int | None:
        price = self._best_price((None, None), lambda _: True)
        return self.price if price is None else price

    def _best_price(self, collar: _Collar, is_permitted: Callable[[int], bool]) -> int | None:
        """O2: the most contracts, then the least imbalance, then towards the imbalance, then the middle."""
        buys, sells, synthetic = self._buys, self._sells, self._synthetic
        bid, offer = collar
        candidates = {order.limit for order in self._orders} | {bid, offer}
        if synthetic and collar == self.collar:
            candidates |= {synthetic.reach(side, short_sale=self._short_sale) for side in (BUY, SELL)}
        scores = {
            price: (self._volume(price), -abs(buys.size_at(price) - sells.size_at(price)))
            for price in candidates
            if price is not None
            and (bid is None or bid <= price)
            and (offer is None or price <= offer)
            and is_permitted(price)
        }
        best = max(scores.values(), default=(0, 0))
        if not best[0]:
            return None
        tied = sorted(price for price, score in scores.items() if score == best)
        low, high = tied[0], tied[-1]
        if buys.size_at(high) > sells.size_at(high):
            return high
        if buys.size_at(low) < sells.size_at(low):
            return low
        middle = (low + high) // 2
        if self._book.rules.opening_needs_market and bid is not None and offer is not None:
            middle = (bid + offer) // 2
        oldest = min(self._orders, key=lambda order: order.rank)
        tick = synthetic.tick if synthetic else self._book.rules.tick_at(middle)
        middle = min(max(round_passive(middle, tick, -oldest.side), low), high)
        return middle if is_permitted(middle) else low


def _appointed_quotes(book: Book, orders: Iterable[Order]) -> list[Order]:
    return [
        o
        for o in orders
        if o.ticket.quote and o.ticket.capacity == "M" and book.rules.is_appointed(o.ticket.efid)
    ]


def _composite(book: Book, quotes: list[Order], side: int) -> int | None:
    return best_of(side, book.away_price(side), *(quote.limit for quote in quotes if quote.side == side))


def _aggression(order: Order) -> int:
    return _MARKET if order.limit is None else order.side * order.limit
