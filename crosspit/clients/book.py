"""The books of a depth feed, order by order, or the inside markets of a TOP feed."""

from typing import Literal, NamedTuple

import msgspec

from protocol.pitch import messages as m


class BookOrder(msgspec.Struct):
    order_id: int
    symbol: str
    side: str  # B or S
    price: int  # in 1/10,000 dollar
    quantity: int
    customer: bool = False
    all_or_none: bool = False


QuoteKind = Literal["firm", "all-or-none", "customer"]

_KINDS: dict[int, QuoteKind] = {0: "firm", m.ALL_OR_NONE: "all-or-none", m.CUSTOMER: "customer"}


class Level(NamedTuple):
    price: int
    quantity: int
    customer_quantity: int


class Book:
    """Apply each unit's messages once and in sequence. Symbols are the feed's own."""

    def __init__(self) -> None:
        self._by_unit: dict[int, dict[int, BookOrder]] = {}
        self._by_symbol: dict[str, dict[int, BookOrder]] = {}  # in order of arrival
        self._statuses: dict[str, str] = {}
        self._quotes: dict[str, dict[tuple[str, QuoteKind], Level]] = {}  # from TOP, by side and kind
        self._volumes: dict[str, int] = {}
        self._quoted_on: dict[int, set[str]] = {}  # by unit

    def symbols(self) -> list[str]:
        """Those that have orders or quotes."""
        return [*self._by_symbol, *(symbol for symbol, quotes in self._quotes.items() if quotes)]

    def orders(self, symbol: str) -> list[BookOrder]:
        """Bids, then offers; the best price first, and within it the oldest."""
        orders = self._by_symbol.get(symbol, {}).values()
        return sorted(
            orders, key=lambda order: (order.side, -order.price if order.side == "B" else order.price)
        )

    def levels(self, symbol: str, side: str) -> list[tuple[int, int]]:
        """Price and size, the best first. All-or-none orders are not part of the quote."""
        top = self._quotes.get(symbol, {}).get((side, "firm"))
        sizes = {top.price: top.quantity} if top else {}
        for order in self.orders(symbol):
            if order.side == side and not order.all_or_none:
                sizes[order.price] = sizes.get(order.price, 0) + order.quantity
        return list(sizes.items())

    def best(self, symbol: str, side: str, kind: QuoteKind = "firm") -> Level | None:
        """The same from either kind of feed. An all-or-none quote counts only at or inside the firm one."""
        if symbol in self._quotes:
            return self._quotes[symbol].get((side, kind))
        orders = [order for order in self.orders(symbol) if order.side == side]
        if kind == "all-or-none":
            firm = next((order.price for order in orders if not order.all_or_none), None)
            sign = 1 if side == "B" else -1
            orders = [o for o in orders if o.all_or_none and (firm is None or sign * o.price >= sign * firm)]
        else:
            orders = [o for o in orders if not o.all_or_none and (o.customer or kind == "firm")]
        if not orders:
            return None
        there = [order for order in orders if order.price == orders[0].price]
        return Level(
            there[0].price, sum(o.quantity for o in there), sum(o.quantity for o in there if o.customer)
        )

    def volume(self, symbol: str) -> int:
        """The day's, as a TOP feed gives it. A depth feed does not."""
        return self._volumes.get(symbol, 0)

    def status(self, symbol: str) -> str:
        """T trading, Q quote-only, R opening, L curb, H halted, or S (suspended) until the feed has said."""
        return self._statuses.get(symbol, "S")

    def clear(self, unit: int) -> None:
        for order in list(self._by_unit.get(unit, {}).values()):
            self._remove(unit, order)
        for symbol in self._quoted_on.pop(unit, ()):
            self._quotes.pop(symbol, None)
            self._volumes.pop(symbol, None)

    def apply(self, unit: int, message: m.Message) -> None:
        if isinstance(message, m.AddOrder):
            customer = isinstance(message, m.AddOrderExpanded) and message.customer_indicator == "C"
            terms = (message.symbol, message.side, message.price, message.quantity)
            self._add(
                unit, BookOrder(message.order_id, *terms, customer, bool(message.flags & m.ALL_OR_NONE))
            )
        elif isinstance(message, m.TradingStatus):
            self._statuses[message.symbol] = message.status
        elif isinstance(message, m.SingleSideUpdate):
            self._quote(
                unit, message, message.side, message.price, message.quantity, message.customer_quantity
            )
        elif isinstance(message, m.TwoSideUpdate):
            self._quote(
                unit, message, "B", message.bid_price, message.bid_quantity, message.bid_customer_quantity
            )
            self._quote(
                unit, message, "S", message.ask_price, message.ask_quantity, message.ask_customer_quantity
            )
        elif isinstance(message, m.TopTrade):
            self._volumes[message.symbol] = message.total_volume
            self._quoted_on.setdefault(unit, set()).add(message.symbol)
        elif isinstance(message, m.UnitClear):
            self.clear(unit)
        elif order := self._by_unit.get(unit, {}).get(getattr(message, "order_id", -1)):
            self._change(unit, order, message)

    def _quote(
        self,
        unit: int,
        update: m.SingleSideUpdate | m.TwoSideUpdate,
        side: str,
        price: int,
        size: int,
        customers: int,
    ) -> None:
        """A customer quote has its size in the customer quantity alone."""
        self._quoted_on.setdefault(unit, set()).add(update.symbol)
        quotes = self._quotes.setdefault(update.symbol, {})
        key = (side, _KINDS.get(update.flags & (m.ALL_OR_NONE | m.CUSTOMER), "all-or-none"))
        if size or customers:
            quotes[key] = Level(price, size or customers, customers)
        else:
            quotes.pop(key, None)

    def _change(self, unit: int, order: BookOrder, message: m.Message) -> None:
        loses_priority = False
        if isinstance(message, m.OrderExecuted):
            order.quantity -= message.executed_quantity
        elif isinstance(message, m.OrderExecutedAtPriceSize):
            order.quantity = message.remaining_quantity
        elif isinstance(message, m.ReduceSize):
            order.quantity -= message.cancelled_quantity
        elif isinstance(message, m.ModifyOrder):
            order.price, order.quantity = message.price, message.quantity
            loses_priority = not message.flags & m.KEEPS_PRIORITY
        elif isinstance(message, m.DeleteOrder):
            order.quantity = 0
        if order.quantity <= 0:
            self._remove(unit, order)
        elif loses_priority:
            self._remove(unit, order)
            self._add(unit, order)

    def _add(self, unit: int, order: BookOrder) -> None:
        self._by_unit.setdefault(unit, {})[order.order_id] = order
        self._by_symbol.setdefault(order.symbol, {})[order.order_id] = order

    def _remove(self, unit: int, order: BookOrder) -> None:
        del self._by_unit[unit][order.order_id]
        del self._by_symbol[order.symbol][order.order_id]
        if not self._by_symbol[order.symbol]:
            del self._by_symbol[order.symbol]
