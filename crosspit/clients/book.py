"""The books of a depth feed, order by order."""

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


class Book:
    """Apply each unit's messages once and in sequence. Symbols are the feed's own."""

    def __init__(self) -> None:
        self._by_unit: dict[int, dict[int, BookOrder]] = {}
        self._by_symbol: dict[str, dict[int, BookOrder]] = {}  # in order of arrival
        self._statuses: dict[str, str] = {}

    def symbols(self) -> list[str]:
        """Those that have orders."""
        return list(self._by_symbol)

    def orders(self, symbol: str) -> list[BookOrder]:
        """Bids, then offers; the best price first, and within it the oldest."""
        orders = self._by_symbol.get(symbol, {}).values()
        return sorted(
            orders, key=lambda order: (order.side, -order.price if order.side == "B" else order.price)
        )

    def levels(self, symbol: str, side: str) -> list[tuple[int, int]]:
        """Price and size, the best first. All-or-none orders are not part of the quote."""
        sizes: dict[int, int] = {}
        for order in self.orders(symbol):
            if order.side == side and not order.all_or_none:
                sizes[order.price] = sizes.get(order.price, 0) + order.quantity
        return list(sizes.items())

    def status(self, symbol: str) -> str:
        """T trading, Q quote-only, H halted, or S (suspended) until the feed has said."""
        return self._statuses.get(symbol, "S")

    def clear(self, unit: int) -> None:
        for order in list(self._by_unit.get(unit, {}).values()):
            self._remove(unit, order)

    def apply(self, unit: int, message: m.Message) -> None:
        if isinstance(message, m.AddOrder):
            customer = isinstance(message, m.AddOrderExpanded) and message.customer_indicator == "C"
            terms = (message.symbol, message.side, message.price, message.quantity)
            self._add(
                unit, BookOrder(message.order_id, *terms, customer, bool(message.flags & m.ALL_OR_NONE))
            )
        elif isinstance(message, m.TradingStatus):
            self._statuses[message.symbol] = message.status
        elif isinstance(message, m.UnitClear):
            self.clear(unit)
        elif order := self._by_unit.get(unit, {}).get(getattr(message, "order_id", -1)):
            self._change(unit, order, message)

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
