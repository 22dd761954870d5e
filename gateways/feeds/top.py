"""One TOP feed: each trade as it happens, and after each batch the inside markets that have changed.

The specification lets an update stand for several changes. So while nobody listens, the changed books are
only noted, and are read when somebody subscribes, spins or looks.
"""

import asyncio
from collections.abc import Callable, Iterator

from exchange.events import Executed, Printed, TradeBroken
from gateways.feeds.conditions import FEED_LETTERS
from gateways.feeds.feed import Feed
from gateways.feeds.quotes import EMPTY, FLAGS, LARGEST_SIZE, NO_QUOTE, Inside, Quote, QuoteWriter, inside
from gateways.feeds.unit import SequencedUnit, Shown
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_TOP_TRADE = packer(m.TopTrade)
_BREAK = m.TRADE_BREAK.encode()
_REGULAR = FEED_LETTERS["regular"]
_TRADE_SLOT = -1
_SLICE = 256  # books in one turn of the loop


class TopPublisher:
    """The DepthPublisher, which has every event in hand already, notes the changes and passes trades on."""

    def __init__(self, venue: Venue, feed: Feed[SequencedUnit], flush: Callable[[], object]) -> None:
        self.feed = feed
        self.changed: dict[str, None] = {}
        self.with_customers: set[str] = set()  # only their books are searched for the best customer
        self._venue = venue
        self._flush = flush
        self._writer = QuoteWriter(complex_book=feed.complex)
        self._published: dict[str, Inside] = {}
        self._volumes: dict[str, int] = {}
        self._last_trades: dict[str, bytes] = {}
        self._turn: asyncio.Handle | None = None
        feed.publish_put_off = self.catch_up
        feed.image_of = self._image_of

    def restate(self) -> None:
        """After a Unit Clear. Of the trades before a restart, only the volume and last price are known."""
        engine = self._venue.engine
        mine = engine.listing.strategies if self.feed.complex else engine.listing.series
        self._published.clear()
        self.changed.clear()
        self.changed.update((symbol, None) for symbol in engine.view.active_symbols() if symbol in mine)
        self.with_customers = set(self.changed)
        self._volumes = {symbol: volume for symbol, volume in engine.view.volumes().items() if symbol in mine}
        prices = engine.view.last_prices()
        self._last_trades = {
            symbol: _TOP_TRADE(
                0, symbol.encode().ljust(6), 0, prices.get(symbol, 0), 0, min(volume, LARGEST_SIZE), _REGULAR
            )
            for symbol, volume in self._volumes.items()
            if volume
        }

    def withdraw(self, now: int) -> None:
        """The day is over, and the books are cleared."""
        self.changed.clear()
        for symbol in list(self._published) if self.feed.audience else ():
            self._show(symbol, EMPTY, now)

    def trade(self, trade: Executed | Printed | TradeBroken, now: int) -> None:
        symbol = trade.symbol
        if isinstance(trade, TradeBroken):
            letter, change = _BREAK, -trade.qty
        else:
            letter, change = FEED_LETTERS[trade.condition], trade.qty
        volume = self._volumes[symbol] = max(self._volumes.get(symbol, 0) + change, 0)
        unit = self.feed.units[self._venue.unit_of(symbol) - 1]
        terms = (symbol.encode().ljust(6), trade.qty, trade.price, trade.trade_id)
        message = _TOP_TRADE(unit.stamp(now), *terms, min(volume, LARGEST_SIZE), letter)
        unit.pending.append(message)
        self._last_trades[symbol] = message
        for tap in unit.taps:
            tap.append(Shown(symbol, _TRADE_SLOT, message))

    def publish(self, now: int) -> None:
        """The engine must be at rest. Beyond a slice the newest go first, and the rest in later turns."""
        changed, book_of = self.changed, self._venue.engine.view.book
        if len(changed) <= _SLICE:
            symbols = list(changed)
            changed.clear()
        else:
            symbols = [changed.popitem()[0] for _ in range(_SLICE)]
            self._turn = self._turn or asyncio.get_running_loop().call_soon(self._take_turn)
        for symbol in symbols:
            book, customers = book_of(symbol), self.feed.c1 and symbol in self.with_customers
            market = inside(book, customers) if book else EMPTY
            if customers and market[0] == NO_QUOTE:
                self.with_customers.discard(symbol)
            if market != self._published.get(symbol, EMPTY):
                self._show(symbol, market, now)

    def catch_up(self) -> None:
        venue = self._venue
        venue.flush()
        if self.changed and venue.at_rest and not venue.stopped:
            self.publish(venue.clock.now())
            self._flush()

    def close(self) -> None:
        if self._turn:
            self._turn.cancel()

    def _take_turn(self) -> None:
        self._turn = None
        self.catch_up()

    def _show(self, symbol: str, market: Inside, now: int) -> None:
        unit = self.feed.units[self._venue.unit_of(symbol) - 1]
        offset = unit.stamp(now)
        for flags, old, new in zip(FLAGS, self._published.get(symbol, EMPTY), market, strict=True):
            if new != old:
                unit.pending.append(self._writer.update(offset, symbol, flags, old, new))
                for tap in unit.taps:
                    tap.append(self._in_full(symbol, flags, new))
        self._published[symbol] = market

    def _in_full(self, symbol: str, flags: int, quote: Quote) -> Shown:
        message = b"" if quote == NO_QUOTE else self._writer.update(0, symbol, flags, NO_QUOTE, quote)
        return Shown(symbol, flags, message)

    def _image_of(self, symbol: str) -> Iterator[Shown]:
        if symbol in self._last_trades:
            yield Shown(symbol, _TRADE_SLOT, self._last_trades[symbol])
        for flags, quote in zip(FLAGS, self._published.get(symbol, EMPTY), strict=True):
            if quote != NO_QUOTE:
                yield self._in_full(symbol, flags, quote)
