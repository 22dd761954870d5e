"""How far each leg may move before a strategy's resting orders need another look.

The gap between a strategy's best order and its SBBO is shared out among the legs. While every leg stays
within its share, the gap cannot have closed, so a quote costs the same however many strategies hold it.
"""

from bisect import bisect_left, insort

from exchange.books.book import Book
from exchange.terms import BUY, SELL

# Marks are `side * price`, and trip when the leg's best is above them.
_NO_QUOTE = -(1 << 62)
_ALWAYS = _NO_QUOTE - 1

_Entry = tuple[int, str]  # a mark, and the strategy's symbol


class Triggers:
    def __init__(self, books: dict[str, Book]) -> None:
        self._books = books
        self._by_leg: dict[tuple[str, int], list[_Entry]] = {}  # by series and side, sorted
        self._by_strategy: dict[str, list[tuple[list[_Entry], _Entry]]] = {}

    def __contains__(self, symbol: str) -> bool:
        return symbol in self._by_strategy

    def tripped(self, leg: Book) -> dict[str, Book]:
        strategies = {}
        for side in (BUY, SELL):
            if entries := self._by_leg.get((leg.symbol, side)):
                best = leg.ladders[side].best
                for _, symbol in entries[: bisect_left(entries, (side * best.price if best else _NO_QUOTE,))]:
                    strategies[symbol] = self._books[symbol]
        return strategies

    def on_any_change(self, book: Book) -> None:
        assert book.strategy is not None
        self._set(book, [(leg.symbol, BUY, _ALWAYS) for leg in book.strategy.legs if not leg.stock])

    def on_closing(self, book: Book, gaps: dict[int, int | None]) -> None:
        """For each side with orders, its gap; None where a missing offer leaves the SBBO unbounded."""
        assert book.strategy is not None
        legs = book.strategy.legs
        contracts = sum(abs(leg.ratio) for leg in legs)
        marks = []
        for order_side, gap in gaps.items():
            for leg in legs:
                side = -order_side if leg.ratio > 0 else order_side
                best = self._books[leg.symbol].best(side)
                if gap is not None:
                    marks.append((leg.symbol, side, side * (best or 0) + gap // contracts))
                elif side == SELL and best is None:
                    marks.append((leg.symbol, side, _NO_QUOTE))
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
