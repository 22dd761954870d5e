"""A book's inside market as the TOP feeds give it, and the updates that describe it."""

from exchange.books.book import Book
from exchange.books.ladder import Ladder
from exchange.prices import CENT
from exchange.terms import BUY, SELL
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

Side = tuple[int, int, int]  # price, quantity and customer quantity
Quote = tuple[Side, Side]  # the bid and the offer

LARGEST_SIZE = 0xFFFF_FFFF
_NO_SIDE: Side = (0, 0, 0)
NO_QUOTE: Quote = (_NO_SIDE, _NO_SIDE)

# The flags of an instrument's three quotes. The firm one comes last, so that a run of updates ends on it.
FLAGS = (m.CUSTOMER, m.ALL_OR_NONE, 0)
Inside = tuple[Quote, Quote, Quote]
EMPTY: Inside = (NO_QUOTE, NO_QUOTE, NO_QUOTE)


def inside(book: Book, customers: bool) -> Inside:
    """A strategy has only the firm quote."""
    bid, ask = book.ladders[BUY].best, book.ladders[SELL].best
    firm = (
        (bid.price, bid.size, bid.customer_size) if bid else _NO_SIDE,
        (ask.price, ask.size, ask.customer_size) if ask else _NO_SIDE,
    )
    if book.strategy:
        return NO_QUOTE, NO_QUOTE, firm
    return (
        (_best_customer(book.ladders[BUY]), _best_customer(book.ladders[SELL])) if customers else NO_QUOTE,
        (_all_or_none(book, BUY), _all_or_none(book, SELL)) if book.aons else NO_QUOTE,
        firm,
    )


def _best_customer(ladder: Ladder) -> Side:
    levels, side = ladder.levels, ladder.side
    for key in reversed(ladder.keys):
        if size := levels[side * key].customer_size:
            return side * key, 0, size
    return _NO_SIDE


def _all_or_none(book: Book, side: int) -> Side:
    """Shown only at the firm quote's price, or a better one."""
    level, firm = book.aons[side].best if side in book.aons else None, book.best(side)
    if level is None or (firm is not None and side * level.price < side * firm):
        return _NO_SIDE
    return level.price, level.size, level.customer_size


class QuoteWriter:
    """Short prices are signed on the complex feed."""

    def __init__(self, *, complex_book: bool) -> None:
        self._cents = range(-0x8000, 0x8000) if complex_book else range(0x1_0000)
        self._one_short = packer(m.SingleSideUpdateShort, signed=complex_book)
        self._one_long = packer(m.SingleSideUpdateLong)
        self._two_short = packer(m.TwoSideUpdateShort, signed=complex_book)
        self._two_long = packer(m.TwoSideUpdateLong)

    def update(self, offset: int, symbol: str, flags: int, old: Quote, new: Quote) -> bytes:
        """For a quote that has changed."""
        name, (bid, ask) = symbol.encode().ljust(6), new
        if bid != old[0] and ask != old[1]:
            if (short_bid := self._short(bid)) and (short_ask := self._short(ask)):
                return self._two_short(offset, name, flags, *short_bid, *short_ask)
            return self._two_long(offset, name, flags, *_long(bid), *_long(ask))
        letter, side = (b"S", ask) if bid == old[0] else (b"B", bid)
        if short := self._short(side):
            return self._one_short(offset, name, letter, flags, *short)
        return self._one_long(offset, name, letter, flags, *_long(side))

    def _short(self, side: Side) -> Side | None:
        price, size, customer_size = side
        cents, finer = divmod(price, CENT)
        fits = not finer and cents in self._cents and size | customer_size <= 0xFFFF
        return (cents, size, customer_size) if fits else None


def _long(side: Side) -> Side:
    return side[0], min(side[1], LARGEST_SIZE), min(side[2], LARGEST_SIZE)
