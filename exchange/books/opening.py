"""B5: the single price at which a series opens, and who trades there."""

from bisect import bisect_left
from itertools import accumulate, groupby

from exchange.books.allocation import divide
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.prices import round_passive
from exchange.terms import BUY, SELL

_MARKET = 1 << 62  # more aggressive than any limit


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


def opening_cross(book: Book) -> tuple[int, list[tuple[Order, Order, int]]]:
    """The price, and each trade as its newer order, its older order and its size."""
    orders = [*book.booked(BUY), *book.booked(SELL), *book.queue.values()]
    orders = [o for o in orders if not o.ticket.aon and not (o.ticket.post_only and not o.display_id)]
    buys, sells = _Side(BUY, orders), _Side(SELL, orders)
    price = _price(book, orders, buys, sells)
    if price is None:
        return 0, []
    qty = min(buys.size_at(price), sells.size_at(price))
    by_size = book.rules.algorithm == "pro-rata"
    selling = sells.allocate(qty, by_size)[::-1]
    trades = []
    for buy, needed in buys.allocate(qty, by_size):
        while needed:
            sell, size = selling.pop()
            traded = min(needed, size)
            trades.append((buy, sell, traded) if buy.rank > sell.rank else (sell, buy, traded))
            needed -= traded
            if size > traded:
                selling.append((sell, size - traded))
    return price, trades


def _price(book: Book, orders: list[Order], buys: _Side, sells: _Side) -> int | None:
    """Within the away quote: the most contracts, the least imbalance, towards the imbalance, the middle."""
    bid, ask = book.away_price(BUY), book.away_price(SELL)
    candidates = {order.limit for order in orders} | {bid, ask}
    scores = {}
    for price in candidates:
        if price is not None and (bid or 0) <= price <= (ask or price):
            demand, supply = buys.size_at(price), sells.size_at(price)
            scores[price] = (min(demand, supply), -abs(demand - supply))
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
    oldest = min(orders, key=lambda order: order.rank)
    return min(max(round_passive(middle, book.rules.tick_at(middle), -oldest.side), low), high)


def _aggression(order: Order) -> int:
    return _MARKET if order.limit is None else order.side * order.limit
