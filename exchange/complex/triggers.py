"""How far each leg may move before a strategy's resting orders need another look.

The gap between a strategy's best order and its SBBO is shared out among the legs. While every leg stays
within its share, the gap cannot have closed, so a quote costs the same however many strategies hold it.
"""

from bisect import bisect_left, insort

from exchange.books.book import Book
from exchange.commands import SetStock
from exchange.instruments import Leg
from exchange.prices import CENT
from exchange.terms import BUY, SELL

# Marks are `side * price`, and trip when the leg's best is above them.
_NO_QUOTE = -(1 << 62)
_ALWAYS = _NO_QUOTE - 1

_Entry = tuple[int, str]  # a mark, and the strategy's symbol


class Triggers:
    def __init__(self, books: dict[str, Book], stocks: dict[str, SetStock]) -> None:
        self._books = books
        self._stocks = stocks
        self._by_leg: dict[tuple[str, int], list[_Entry]] = {}  # by series or stock, and side; sorted
        self._by_strategy: dict[str, list[tuple[list[_Entry], _Entry]]] = {}

    def __contains__(self, symbol: str) -> bool:
        return symbol in self._by_strategy

    def tripped(self, leg: Book) -> dict[str, Book]:
        return self._passed(Leg(leg.symbol, 1))

    def tripped_by_stock(self, ticker: str) -> dict[str, Book]:
        return self._passed(Leg(ticker, 1, stock=True))

    def on_any_change(self, book: Book) -> None:
        assert book.strategy is not None
        self._set(book, [(leg.symbol, BUY, _ALWAYS) for leg in book.strategy.legs])

    def on_closing(self, book: Book, gaps: dict[int, int | None]) -> None:
        """For each side with orders, its gap; None where a missing offer leaves the SBBO unbounded."""
        assert book.strategy is not None
        legs, multiplier = book.strategy.legs, book.rules.multiplier
        shares = sum(abs(leg.ratio) * (1 if leg.stock else multiplier) for leg in legs)
        # Here a customer who joins a leg can take more off the gap than one tick.
        slack = (
            CENT * sum(abs(leg.ratio) for leg in legs if not leg.stock) + 1
            if book.has_stock or book.lopsided
            else 0
        )
        if any(gap is not None and gap < slack for gap in gaps.values()):
            self.on_any_change(book)
            return
        marks = []
        for order_side, gap in gaps.items():
            for leg in legs:
                side = -order_side if leg.ratio > 0 else order_side
                best = self._best(leg, side)
                if side == SELL and best is None:
                    marks.append((leg.symbol, side, _NO_QUOTE))
                elif gap is not None:
                    marks.append(
                        (leg.symbol, side, side * (best or 0) + (gap - slack) * multiplier // shares)
                    )
        self._set(book, marks)

    def clear(self, book: Book) -> None:
        for entries, entry in self._by_strategy.pop(book.symbol, ()):
            del entries[bisect_left(entries, entry)]

    def _set(self, book: Book, marks: list[tuple[str, int, int]]) -> None:
        self.clear(book)
        placed = self._by_strategy[book.symbol] = []
        for symbol, side, mark in marks:
            entries, entry = self._by_leg.setdefault((symbol, side), []), (mark, book.symbol)
            insort(entries, entry)
            placed.append((entries, entry))

    def _best(self, leg: Leg, side: int) -> int | None:
        if not leg.stock:
            return self._books[leg.symbol].best(side)
        stock = self._stocks.get(leg.symbol)
        return None if stock is None else stock.bid if side == BUY else stock.ask

    def _passed(self, leg: Leg) -> dict[str, Book]:
        strategies = {}
        for side in (BUY, SELL):
            if entries := self._by_leg.get((leg.symbol, side)):
                best = self._best(leg, side)
                for _, symbol in entries[: bisect_left(entries, (side * best if best else _NO_QUOTE,))]:
                    strategies[symbol] = self._books[symbol]
        return strategies
