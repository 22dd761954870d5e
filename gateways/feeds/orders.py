"""The messages that describe a book, each in the shortest form that holds it."""

from exchange.events import Booked, Printed
from exchange.prices import CENT
from exchange.terms import BUY, Status
from gateways.feeds.conditions import FEED_LETTERS
from gateways.feeds.reference import padded
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_SHORT_SIZE = 0xFFFF
_STATUS_LETTERS: dict[Status, bytes] = {"preopen": b"Q", "open": b"T", "halted": b"H", "closed": b"H"}
_TRADING_STATUS = packer(m.TradingStatus)


def trading_status(offset: int, symbol: str, status: Status) -> bytes:
    # There is no overnight session, so that status is always halted.
    return _TRADING_STATUS(offset, symbol.encode().ljust(6), b"  ", _STATUS_LETTERS[status], b" ", b"H", b" ")


class OrderWriter:
    """Short prices are signed on the complex feed, and there the flags byte is reserved."""

    def __init__(self, *, complex_book: bool) -> None:
        self._lowest, self._highest = (-0x8000, 0x7FFF) if complex_book else (0, 0xFFFF)
        self._aon_flags = m.DISPLAYED if complex_book else m.DISPLAYED | m.ALL_OR_NONE
        self._aon_modify_flags = m.DISPLAYED if complex_book else 0
        self._add_short = packer(m.AddOrderShort, signed=complex_book)
        self._add_long = packer(m.AddOrderLong)
        self._add_expanded = packer(m.AddOrderExpanded)
        self._modify_short = packer(m.ModifyOrderShort, signed=complex_book)
        self._modify_long = packer(m.ModifyOrderLong)
        self._trade_short = packer(m.TradeShort, signed=complex_book)
        self._trade_long = packer(m.TradeLong)

    def add(self, offset: int, order: Booked) -> bytes:
        side = b"B" if order.side == BUY else b"S"
        flags = self._aon_flags if order.aon else m.DISPLAYED
        symbol, size, price = order.symbol.encode().ljust(6), order.size, order.price
        if order.customer or order.attribution:  # only the expanded form can say so
            who = (padded(order.attribution, 4), b"C" if order.customer else b"N", b"    ", b"     ")
            return self._add_expanded(
                offset, order.display_id, side, size, symbol + b"  ", price, flags, *who
            )
        if self._is_short(size, price):
            return self._add_short(offset, order.display_id, side, size, symbol, price // CENT, flags)
        return self._add_long(offset, order.display_id, side, size, symbol, price, flags)

    def modify(self, offset: int, order: Booked) -> bytes:
        flags = self._aon_modify_flags if order.aon else m.DISPLAYED
        if self._is_short(order.size, order.price):
            return self._modify_short(offset, order.display_id, order.size, order.price // CENT, flags)
        return self._modify_long(offset, order.display_id, order.size, order.price, flags)

    def trade(self, offset: int, trade: Printed) -> bytes:
        """What was not displayed stays hidden: the order id is 0, and the side is always B."""
        short = self._is_short(trade.qty, trade.price)
        write, price = (self._trade_short, trade.price // CENT) if short else (self._trade_long, trade.price)
        symbol = padded(trade.symbol, 6)
        return write(offset, 0, b"B", trade.qty, symbol, price, trade.trade_id, FEED_LETTERS[trade.condition])

    def _is_short(self, size: int, price: int) -> bool:
        return size <= _SHORT_SIZE and not price % CENT and self._lowest <= price // CENT <= self._highest
