"""A strategy's market as its legs make it: the SBBO (K2), and the net prices that may trade (K3, K7)."""

from msgspec import Struct

from exchange.books.book import Book, best_of
from exchange.books.plan import LegPrices
from exchange.commands import SetStock
from exchange.complex.leg_prices import Span, can_price, extreme, price_legs
from exchange.prices import CENT, round_passive
from exchange.state import State
from exchange.terms import BUY, SELL


class LegQuote(Struct, gc=False):
    ratio: int
    bid: int | None
    ask: int | None
    bid_customer: bool = False
    ask_customer: bool = False

    def set(self, side: int, price: int | None, customer: bool) -> None:
        if side == BUY:
            self.bid, self.bid_customer = price, customer
        else:
            self.ask, self.ask_customer = price, customer


class Synthetic:
    """`quotes` has the option legs, in order. Change them to ask what the market would then be."""

    __slots__ = ("buffer", "lopsided", "multiplier", "quotes", "shares", "stock", "tick")

    def __init__(self, state: State, book: Book, *, national: bool = False) -> None:
        """With `national` it is made of the legs' NBBOs: the SNBBO."""
        assert book.strategy is not None
        self.multiplier = book.rules.multiplier
        self.buffer = book.rules.stock_leg_buffer
        self.lopsided = book.lopsided
        self.tick = book.net_tick
        self.quotes: list[LegQuote] = []
        self.stock: SetStock | None = None
        self.shares = 0
        for leg in book.strategy.legs:
            if leg.stock:
                self.stock, self.shares = state.stock(leg.symbol), leg.ratio
                continue
            leg_book = state.books[leg.symbol]
            if national:
                self.quotes.append(LegQuote(leg.ratio, leg_book.national(BUY), leg_book.national(SELL)))
                continue
            bid, ask = leg_book.ladders[BUY].best, leg_book.ladders[SELL].best
            self.quotes.append(
                LegQuote(
                    leg.ratio,
                    bid.price if bid else None,
                    ask.price if ask else None,
                    bid is not None and bid.customer_size > 0,
                    ask is not None and ask.customer_size > 0,
                )
            )

    def best(self, side: int) -> int | None:
        """The SBB or SBO. A missing bid counts as zero; a missing offer leaves it unbounded."""
        value = self._option_value(side)
        if value is not None and self.stock:
            price = (self.stock.bid or 0) if side * self.shares > 0 else self.stock.ask
            value = None if price is None else value + self.shares * price
        return None if value is None else round_passive(value, self.multiplier, -side) // self.multiplier

    def has_customer(self, side: int) -> bool:
        return any(
            quote.bid_customer if side * quote.ratio > 0 else quote.ask_customer for quote in self.quotes
        )

    def is_inside(self, net: int) -> bool:
        """Strictly inside the SBBO, as an AON order's trade must be."""
        bid, offer = self.best(BUY), self.best(SELL)
        return (bid is None or bid < net) and (offer is None or net < offer)

    def reach(self, side: int, *, aon: bool = False, short_sale: bool = False) -> int | None:
        """The most aggressive net price that K3 and K7 leave an order on this side, if they bound it."""
        spans = self._spans(short_sale, self.buffer)
        count = len(self.quotes)
        options = best_of(-side, extreme(spans[:count], side), self._improved(-side))
        stock = extreme(spans[count:], side)
        bounds = [] if options is None or stock is None else [side * (options + stock) // self.multiplier]
        if aon and (opposite := self.best(-side)) is not None:
            bounds.append(side * opposite - 1)
        return round_passive(side * min(bounds), self.tick, side) if bounds else None

    def leg_prices(self, net: int, *, aon: bool = False, short_sale: bool = False) -> LegPrices | None:
        """None if K3 or K7 forbids this net price. Stock leaves its NBBO only when it must."""
        if aon and not self.is_inside(net):
            return None
        prices = self._price(self._spans(short_sale), net)
        if prices is None and self.stock and self.buffer:
            return self._price(self._spans(short_sale, self.buffer), net)
        return prices

    def permits(self, net: int, *, short_sale: bool = False) -> bool:
        """Whether there are leg prices, without the search for the best of them."""
        options = (self._improved(BUY), self._improved(SELL))
        return can_price(self._spans(short_sale, self.buffer), net * self.multiplier, options)

    def permit(
        self, net: int, *, aon: bool = False, short_sale: bool = False
    ) -> tuple[LegPrices, bool] | None:
        """Leg prices for a party to trade at, and whether a short seller may take the other side."""
        if legs := self.leg_prices(net, aon=aon, short_sale=True):
            return legs, True
        if self.stock and not short_sale and (legs := self.leg_prices(net, aon=aon)):
            return legs, False
        return None

    def clear_of_customers(self, net: int, short_sale: bool) -> LegPrices | None:
        """Q1: leg prices with none at a customer's price."""
        return price_legs([span.clear() for span in self._spans(short_sale)], net * self.multiplier)

    def stock_forbids(self, net: int, short_sale: bool) -> bool:
        """Whether K7, and nothing else, keeps this net price from trading."""
        if self.stock is None or self.permits(net, short_sale=short_sale):
            return False
        free = Span(self.shares, 1, 1, self.stock.bid or 1, self.stock.ask)
        return self._price([*self._spans(False)[:-1], free], net) is not None

    def _price(self, spans: list[Span], net: int) -> LegPrices | None:
        return price_legs(spans, net * self.multiplier, (self._improved(BUY), self._improved(SELL)))

    def _option_value(self, side: int) -> int | None:
        value = 0
        for quote in self.quotes:
            price = (quote.bid or 0) if side * quote.ratio > 0 else quote.ask
            if price is None:
                return None
            value += quote.ratio * price
        return value * self.multiplier

    def _improved(self, side: int) -> int | None:
        """K3: against a customer, the option legs must better this side by a cent. Stock cannot do it."""
        value = self._option_value(side) if self.has_customer(side) else None
        return None if value is None else value + side * CENT * self.multiplier

    def _spans(self, short_sale: bool, buffer: int = 0) -> list[Span]:
        spans = [
            Span(q.ratio, self.multiplier, CENT, q.bid or CENT, q.ask, q.bid_customer, q.ask_customer)
            for q in self.quotes
        ]
        if self.lopsided:  # K3: beyond 1:3, no leg trades at a customer's price
            spans = [span.clear() for span in spans]
        if stock := self.stock:
            bid = stock.bid or 0
            low = max(
                bid + 1 if short_sale and stock.short_sale_test else bid - buffer, stock.lower_band or 1
            )
            ask = None if stock.ask is None else stock.ask + buffer
            spans.append(Span(self.shares, 1, 1, low, best_of(SELL, ask, stock.upper_band)))
        return spans
