"""The messages that describe a book, each in the shortest form that holds it."""

from exchange.events import Booked, Executed, Printed
from exchange.prices import CENT
from exchange.terms import BUY
from gateways.feeds.conditions import FEED_LETTERS
from gateways.feeds.reference import padded
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_SHORT_SIZE = 0xFFFF


class OrderWriter:
    """Short prices are signed on the complex feed."""

    def __init__(self, *, complex_book: bool) -> None:
        self._lowest, self._highest = (-0x8000, 0x7FFF) if complex_book else (0, 0xFFFF)
        self.complex = complex_book
        self._add_short = packer(m.AddOrderShort, signed=complex_book)
        self._add_long = packer(m.AddOrderLong)
        self._add_expanded = packer(m.AddOrderExpanded)
        self._modify_short = packer(m.ModifyOrderShort, signed=complex_book)
        self._modify_long = packer(m.ModifyOrderLong)
        self._trade_short = packer(m.TradeShort, signed=complex_book)
        self._trade_long = packer(m.TradeLong)

    def add(self, offset: int, order: Booked) -> bytes:
        side = b"B" if order.side == BUY else b"S"
        flags = m.DISPLAYED | m.ALL_OR_NONE if order.aon else m.DISPLAYED
        symbol, size, price = order.symbol.encode().ljust(6), order.size, order.price
        if order.customer or order.attribution or order.client_id:  # only the expanded form can say so
            who = (padded(order.attribution, 4), b"C" if order.customer else b"N", padded(order.client_id, 4))
            return self._add_expanded(
                offset, order.display_id, side, size, symbol + b"  ", price, flags, *who, b"     "
            )
        cents = price // CENT  # as `_is_short`, without the call: every resting order comes this way
        if size <= _SHORT_SIZE and cents * CENT == price and self._lowest <= cents <= self._highest:
            return self._add_short(offset, order.display_id, side, size, symbol, cents, flags)
        return self._add_long(offset, order.display_id, side, size, symbol, price, flags)

    def modify(self, offset: int, order: Booked) -> bytes:
        flags = 0 if order.aon else m.DISPLAYED
        if self._is_short(order.size, order.price):
            return self._modify_short(offset, order.display_id, order.size, order.price // CENT, flags)
        return self._modify_long(offset, order.display_id, order.size, order.price, flags)

    def trade(self, offset: int, trade: Executed | Printed) -> bytes:
        """What was not displayed stays hidden: the order id is 0, and the side is always B."""
        qty, price, symbol = trade.qty, trade.price, trade.symbol.encode().ljust(6)
        write, price = (
            (self._trade_short, price // CENT) if self._is_short(qty, price) else (self._trade_long, price)
        )
        return write(offset, 0, b"B", qty, symbol, price, trade.trade_id, FEED_LETTERS[trade.condition])

    def _is_short(self, size: int, price: int) -> bool:
        return size <= _SHORT_SIZE and not price % CENT and self._lowest <= price // CENT <= self._highest
