"""B6: the stop orders of one series, waiting to be elected."""

from bisect import bisect_left, bisect_right, insort

from exchange.books.order import Order
from exchange.terms import BUY, SELL


class Stops:
    __slots__ = ("_orders", "_sold")

    def __init__(self) -> None:
        # By `side * stop price`, so that the first to be elected comes first.
        self._orders: dict[int, list[tuple[int, int, Order]]] = {BUY: [], SELL: []}
        self._sold: list[int] = []  # prices, since the last look

    def is_empty(self) -> bool:
        return not (self._orders[BUY] or self._orders[SELL])

    def add(self, order: Order) -> None:
        insort(self._orders[order.side], (*_key(order), order))

    def remove(self, order: Order) -> None:
        orders = self._orders[order.side]
        del orders[bisect_left(orders, _key(order))]

    def note_sale(self, price: int) -> None:
        self._sold.append(price)

    def elected(self, bid: int | None, offer: int | None) -> list[Order]:
        """Those that a sale, or their own side of the NBBO, has reached: in order of entry."""
        elected = []
        for side, quote in ((BUY, bid), (SELL, offer)):
            if keys := [side * price for price in (quote, *self._sold) if price is not None]:
                orders = self._orders[side]
                elected += [order for _, _, order in orders[: bisect_right(orders, (max(keys) + 1,))]]
        self._sold.clear()
        return sorted(elected, key=lambda order: order.rank)


def _key(order: Order) -> tuple[int, int]:
    return order.side * (order.ticket.stop_price or 0), order.id
