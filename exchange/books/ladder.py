"""One side of a book: price levels, each with its orders in time priority."""

from bisect import bisect_left, insort
from collections.abc import Iterator
from dataclasses import dataclass

from exchange.books.order import Order
from exchange.commands import NewOrder

# From this many orders up, a level that trades pro rata keeps its ranking instead of sorting each time.
_KEEP_RANKING = 32


# Not Structs, whose fields take several times as long to set.
@dataclass(slots=True)
class Level:
    price: int
    customers: dict[int, Order]
    others: dict[int, Order]
    size: int = 0  # displayed
    customer_size: int = 0
    reserves: int = 0  # how many of its orders are reserve orders
    ranking: list[tuple[int, int, Order]] | None = None

    def orders(self) -> list[Order]:
        """Priority Customers first, then by time."""
        return [*self.customers.values(), *self.others.values()]

    def whole_size(self) -> int:
        """Reserve size included."""
        return sum(order.leaves for order in self.orders()) if self.reserves else self.size

    def largest(self, count: int) -> list[Order]:
        """The first of the other orders in B2's ranking: by displayed size, then by time."""
        ranking = self.ranking
        if ranking is None:
            ranking = sorted([(-order.shown, order.rank, order) for order in self.others.values()])
            if len(ranking) >= _KEEP_RANKING:
                self.ranking = ranking
        return [entry[2] for entry in ranking[:count]]

    def show(self, order: Order, shown: int) -> None:
        change = shown - order.shown
        self.size += change
        if order.customer:
            self.customer_size += change
        elif self.ranking is not None:
            del self.ranking[bisect_left(self.ranking, (-order.shown, order.rank))]
            insort(self.ranking, (-shown, order.rank, order))
        order.shown = shown


@dataclass(slots=True)
class Ladder:
    side: int
    levels: dict[int, Level]
    keys: list[int]  # side * price, ascending, so that the best is last and cheapest to change
    best: Level | None = None

    def __iter__(self) -> Iterator[Level]:
        """Best price first."""
        return (self.levels[self.side * key] for key in reversed(self.keys))

    def add(self, order: Order) -> Level:
        price = order.price
        level = self.levels.get(price)
        if level is None:
            level = self.levels[price] = Level(price, {}, {})
            insort(self.keys, self.side * price)
            if self.keys[-1] == self.side * price:
                self.best = level
        level.size += order.shown
        if order.ticket.max_floor:
            level.reserves += 1
        if order.customer:
            level.customers[order.id] = order
            level.customer_size += order.shown
        else:
            level.others[order.id] = order
            if level.ranking is not None:
                insort(level.ranking, (-order.shown, order.rank, order))
        return level

    def requote(self, order: Order, quote: NewOrder, price: int, size: int, rank: int) -> None:
        """A plain quote, booked at its limit, starts afresh at the back of a price.

        One that is alone at the best, and stays so, takes its level with it.
        """
        order.ticket = quote
        order.leaves = size
        order.replaces += 1
        if order.cum:
            order.cum = order.notional = 0
        level, keys, key = self.best, self.keys, self.side * price
        if (
            level is not None
            and level.price == order.price
            and len(level.others) == 1
            and not level.customers
            and level.ranking is None
            and (len(keys) == 1 or key > keys[-2])
        ):
            del self.levels[level.price]
            self.levels[price] = level
            keys[-1] = key
            order.limit = order.price = level.price = price
            order.shown = level.size = size
            order.rank = rank
        else:
            self.remove(order)
            order.limit, order.price, order.shown, order.rank = price, price, size, rank
            self.add(order)

    def remove(self, order: Order) -> None:
        level = self.levels[order.price]
        level.size -= order.shown
        if order.ticket.max_floor:
            level.reserves -= 1
        if order.customer:
            del level.customers[order.id]
            level.customer_size -= order.shown
        else:
            del level.others[order.id]
            if level.ranking is not None:
                del level.ranking[bisect_left(level.ranking, (-order.shown, order.rank))]
        if not level.others and not level.customers:
            del self.levels[level.price]
            del self.keys[bisect_left(self.keys, self.side * level.price)]
            if level is self.best:
                self.best = self.levels[self.side * self.keys[-1]] if self.keys else None
