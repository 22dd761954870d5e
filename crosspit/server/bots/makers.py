"""Two market makers in every series of the default market."""

from collections.abc import Collection

from crosspit.server.bots.trader import MAKERS, Trader
from crosspit.server.bots.values import fair_value, quote_around
from crosspit.server.listings.defaults import CLASSES, FIXED_EXPIRY, default_series
from exchange.commands import BulkQuote, SetStock
from exchange.events import TopOfBook
from exchange.instruments import Series
from exchange.prices import CENT
from exchange.terms import BUY, MILLISECOND, SECOND, SELL
from gateways.clock import Timer
from gateways.venue import Venue

_STOCK_PRICES = {listed.rules.root: listed.stock_price for listed in CLASSES}
_SIZES = (100, 200)  # the second maker stands one tick behind the first
_MOST_DRIFT = 2  # ticks
_REFILL_NS = 100 * MILLISECOND
_PATIENCE_NS = 2 * SECOND


def is_steady(series: Series) -> bool:
    """Examples rely on these markets, so the demo neither moves them nor trades in them by itself."""
    return series.root == "XYZ" and series.expiry == FIXED_EXPIRY


class Makers:
    """They refill what has traded, and after a while take an order that rests inside a steady market."""

    def __init__(self, venue: Venue, left_alone: Collection[str]) -> None:
        """`left_alone` holds the OSI symbols of the series that have starting quotes."""
        self.series: dict[str, Series] = {}
        self._venue = venue
        self._left_alone = left_alone
        self._traders = [Trader(venue, efid) for efid in MAKERS]
        self._drift: dict[str, int] = {}
        self._depleted: set[str] = set()
        self._refill: Timer | None = None
        self._narrowed: set[str] = set()
        venue.watch(TopOfBook, self._on_top)

    def quote_all(self) -> None:
        engine = self._venue.engine
        listed = (engine.listing.find_like(series) for series in default_series(engine.view.date))
        self.series = {s.symbol: s for s in listed if s and s.osi not in self._left_alone}
        self._drift.clear()
        for listed_class in CLASSES:
            ticker, price = listed_class.rules.stock, listed_class.stock_price
            if self.series and engine.view.stock(ticker) == SetStock(ticker):
                self._traders[0].send(SetStock(ticker, price - CENT, price + CENT))
        for symbol in self.series:
            self.quote(symbol)

    def move(self, symbol: str, ticks: int) -> None:
        drift = self._drift.get(symbol, 0) + ticks
        self._drift[symbol] = max(-_MOST_DRIFT, min(_MOST_DRIFT, drift))
        self.quote(symbol)

    def quote(self, symbol: str) -> None:
        if not self._is_open(symbol):
            return
        for rank, (trader, size) in enumerate(zip(self._traders, _SIZES, strict=True)):
            bid, ask = self._prices(symbol, rank)
            sides = ((BUY, size if bid else 0, bid or ask), (SELL, size, ask))
            quotes = tuple(trader.order(symbol, *side, quote=True) for side in sides)
            trader.send(BulkQuote(trader.port, trader.next_id(), quotes))

    def _is_open(self, symbol: str) -> bool:
        engine = self._venue.engine
        is_ours = symbol in self.series and symbol in engine.listing.series
        return is_ours and engine.view.status(symbol) == "open"

    def _prices(self, symbol: str, rank: int) -> tuple[int, int]:
        engine, series = self._venue.engine, self.series[symbol]
        rules = engine.listing.classes[series.root]
        value = fair_value(series, _STOCK_PRICES[series.root], engine.view.date)
        return quote_around(max(0, value + self._drift.get(symbol, 0) * rules.tick_at(value)), rules, rank)

    def _on_top(self, top: TopOfBook, now: int) -> None:
        symbol, venue = top.symbol, self._venue
        if not self._is_open(symbol):
            return
        bid, ask = self._prices(symbol, 0)
        bid_is_thin = bid and (top.bid, top.bid_size) < (bid, _SIZES[0])
        ask_is_thin = not top.ask or (-top.ask, top.ask_size) < (-ask, _SIZES[0])
        if bid_is_thin or ask_is_thin:
            self._depleted.add(symbol)
            # On the wall clock, so that the market also comes back while a manual clock stands still.
            self._refill = self._refill or venue.wall.call_at(venue.wall.now() + _REFILL_NS, self._requote)
        is_narrowed = top.bid > bid or 0 < top.ask < ask
        if is_narrowed and is_steady(self.series[symbol]) and symbol not in self._narrowed:
            self._narrowed.add(symbol)
            venue.clock.call_at(now + _PATIENCE_NS, lambda: self._take_inside(symbol))

    def _requote(self) -> None:
        depleted, self._depleted, self._refill = self._depleted, set(), None
        for symbol in sorted(depleted):
            self.quote(symbol)

    def _take_inside(self, symbol: str) -> None:
        self._narrowed.discard(symbol)
        if self._is_open(symbol):
            top, trader = self._venue.engine.view.top(symbol), self._traders[0]
            bid, ask = self._prices(symbol, 0)
            if top.bid > bid:
                trader.send(trader.order(symbol, SELL, top.bid_size, top.bid, tif="ioc"))
            if 0 < top.ask < ask:
                trader.send(trader.order(symbol, BUY, top.ask_size, top.ask, tif="ioc"))
