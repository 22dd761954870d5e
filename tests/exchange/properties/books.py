"""The market as an outsider can rebuild it from public events, with its own arithmetic for K2."""

from collections import defaultdict

from msgspec.structs import replace

from exchange import events as e
from exchange.terms import BUY, SELL


class PublicBooks:
    def __init__(self):
        self.booked = defaultdict(dict)  # by symbol and display id, in order of arrival
        self.strategies = {}
        self.away = {}
        self.stock = None
        self.status = defaultdict(lambda: "open")
        self.tops = {}

    def note(self, event):
        match event:
            case e.Booked():
                assert event.size > 0
                assert event.display_id not in self.booked[event.symbol], "booked twice"
                self.booked[event.symbol][event.display_id] = event
            case e.Reduced():
                assert self._resize(event).size - event.cut == event.size
            case e.Executed():
                before = self._resize(event)
                assert not event.plain or (before.size - event.qty, before.price) == (event.size, event.price)
            case e.QuotesMoved():
                for symbol, order_id, _, price, size, _ in event.moves:
                    before = self.booked[symbol].pop(order_id)
                    self.booked[symbol][order_id] = replace(before, price=price, size=size)
            case e.Unbooked():
                del self.booked[event.symbol][event.display_id]
            case e.TopOfBook():
                self.tops[event.symbol] = event
            case e.StrategyListed():
                self.strategies[event.strategy.symbol] = event.strategy.legs
            case e.AwayChanged():
                self.away[event.quote.symbol] = event.quote
            case e.StockChanged():
                self.stock = event.stock
            case e.StatusChanged():
                self.status.update(dict.fromkeys(event.symbols, event.status))

    def in_priority(self, symbol):
        return sorted(
            self.booked[symbol].values(), key=lambda order: (-order.side, -order.side * order.price)
        )

    def displayed(self, symbol, side):
        return [order for order in self.booked[symbol].values() if order.side == side and not order.aon]

    def at_best(self, symbol, side):
        orders = self.displayed(symbol, side)
        best = max((side * order.price for order in orders), default=None)
        return [order for order in orders if side * order.price == best]

    def best(self, symbol, side):
        return next((order.price for order in self.at_best(symbol, side)), None)

    def has_customer(self, symbol, side):
        return any(order.customer for order in self.at_best(symbol, side))

    def top(self, symbol):
        sides = [
            (self.best(symbol, side) or 0, sum(order.size for order in self.at_best(symbol, side)))
            for side in (BUY, SELL)
        ]
        customers = (self.has_customer(symbol, side) for side in (BUY, SELL))
        return e.TopOfBook(symbol, *sides[0], *sides[1], *customers)

    def away_price(self, symbol, side):
        if (quote := self.away.get(symbol)) is None:
            return None
        price, size = (quote.bid, quote.bid_size) if side == BUY else (quote.ask, quote.ask_size)
        return price if size else None

    def leg_price(self, leg, side):
        if leg.stock:
            return self.stock and (self.stock.bid if side == BUY else self.stock.ask)
        return self.best(leg.symbol, side)

    def synthetic(self, symbol, side):
        """K2: the SBB or SBO, or None where it is unbounded; and whether it has a Priority Customer."""
        total, customer = 0, False
        for leg in self.strategies[symbol]:
            leg_side = side if leg.ratio > 0 else -side
            price = self.leg_price(leg, leg_side)
            if price is None and leg_side == SELL:
                return None, False
            total += leg.ratio * (price or 0) // (100 if leg.stock else 1)
            customer |= self.has_customer(leg.symbol, leg_side)
        return total, customer

    def _resize(self, event):
        book = self.booked[event.symbol]
        before = book[event.display_id]
        assert before.order_id == event.order_id
        if event.size:
            book[event.display_id] = replace(before, size=event.size)
        else:
            del book[event.display_id]
        return before
