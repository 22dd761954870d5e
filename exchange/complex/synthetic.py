"""A strategy's market as its legs make it: the SBBO (K2), and the net prices that may trade (K3, K7)."""

from msgspec import Struct

from exchange.books.book import Book
from exchange.books.plan import LegPrices
from exchange.commands import SetStock
from exchange.complex.leg_prices import Span, extreme, price_legs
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

    __slots__ = ("multiplier", "quotes", "shares", "stock", "tick")

    def __init__(self, state: State, book: Book) -> None:
        assert book.strategy is not None
        self.multiplier = book.rules.multiplier
        self.tick = net_tick(book)
        self.quotes: list[LegQuote] = []
        self.stock: SetStock | None = None
        self.shares = 0
        for leg in book.strategy.legs:
            if leg.stock:
                self.stock, self.shares = state.stock(leg.symbol), leg.ratio
                continue
            ladders = state.books[leg.symbol].ladders
            bid, ask = ladders[BUY].best, ladders[SELL].best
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
        legs = [(quote.ratio * self.multiplier, quote.bid, quote.ask) for quote in self.quotes]
        if self.stock:
            legs.append((self.shares, self.stock.bid, self.stock.ask))
        value = 0
        for weight, bid, ask in legs:
            price = (bid or 0) if side * weight > 0 else ask
            if price is None:
                return None
            value += weight * price
        return round_passive(value, self.multiplier, -side) // self.multiplier

    def has_customer(self, side: int) -> bool:
        return any(
            quote.bid_customer if side * quote.ratio > 0 else quote.ask_customer for quote in self.quotes
        )

    def reach(self, side: int, *, aon: bool = False, short_sale: bool = False) -> int | None:
        """The most aggressive net price that K3 and K7 leave an order on this side, if they bound it."""
        value = extreme(self._spans(short_sale), side)
        bounds = [] if value is None else [side * value // self.multiplier]
        opposite = self.best(-side)
        if opposite is not None and (aon or self.has_customer(-side)):
            bounds.append(side * opposite - 1)
        return round_passive(side * min(bounds), self.tick, side) if bounds else None

    def leg_prices(self, net: int, *, aon: bool = False, short_sale: bool = False) -> LegPrices | None:
        """None if K3 or K7 forbids this net price."""
        if any(net == self.best(side) and (aon or self.has_customer(side)) for side in (BUY, SELL)):
            return None
        return price_legs(self._spans(short_sale), net * self.multiplier)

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
        spans = self._spans(short_sale)
        for span in spans:
            span.low += span.tick * span.avoid_low
            span.high = None if span.high is None else span.high - span.tick * span.avoid_high
            span.avoid_low = span.avoid_high = False
        return price_legs(spans, net * self.multiplier)

    def stock_forbids(self, net: int, short_sale: bool) -> bool:
        """Whether K7, and nothing else, keeps this net price from trading."""
        if self.stock is None or self.leg_prices(net, short_sale=short_sale):
            return False
        free = Span(self.shares, 1, 1, self.stock.bid or 1, self.stock.ask)
        return price_legs([*self._spans(False)[:-1], free], net * self.multiplier) is not None

    def _spans(self, short_sale: bool) -> list[Span]:
        spans = [
            Span(q.ratio, self.multiplier, CENT, q.bid or CENT, q.ask, q.bid_customer, q.ask_customer)
            for q in self.quotes
        ]
        if stock := self.stock:
            bid = stock.bid or 0
            low = max(bid + (short_sale and stock.short_sale_test), stock.lower_band or 1)
            high = min((price for price in (stock.ask, stock.upper_band) if price is not None), default=None)
            spans.append(Span(self.shares, 1, 1, low, high))
        return spans


def net_tick(book: Book) -> int:
    """Whole cents, except that a stock leg makes any ten-thousandth possible."""
    return 1 if book.has_stock else CENT
