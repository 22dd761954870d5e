"""Two market makers in every listed series."""

import asyncio
from collections import deque
from collections.abc import Iterable, Iterator

from msgspec import structs

from crosspit.server.bots.prices import Prices, is_steady, on_tick
from crosspit.server.bots.settings import DemoSettings
from crosspit.server.bots.trader import MAKERS, Trader, is_for_certification
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.listings.market import QUOTING_PORT
from exchange.commands import BulkQuote, Cancel, SetAwayQuote, SetStock
from exchange.events import AwayChanged, TopOfBook
from exchange.instruments import Series
from exchange.prices import CENT, round_passive
from exchange.terms import BUY, MILLISECOND, SECOND, SELL, Status
from gateways.clock import Timer
from gateways.venue import Venue

_SIZES = (100, 200)  # the second maker stands one tick behind the first
_REFILL_NS = 100 * MILLISECOND
_PATIENCE_NS = 2 * SECOND
_AT_ONCE = 250  # series quoted before anyone else has a turn; the default market is no larger
_LOOKS = 5  # series looked at for each that may be quoted anew


class Makers:
    """They follow the underlying, refill what has traded, and after a while take an order that rests inside
    a steady market."""

    def __init__(self, venue: Venue, settings: DemoSettings, catalogue: Catalogue) -> None:
        self.moving: list[Series] = []
        self.expiries: dict[tuple[str, int], list[Series]] = {}  # by root and date
        self._venue = venue
        self._settings = settings
        self._catalogue = catalogue
        self._traders = [Trader(venue, efid) for efid in MAKERS]
        self._series: dict[str, Series] = {}
        self._shown: dict[str, tuple[int, int]] = {}  # by the first maker
        self._stocks: dict[str, SetStock] = {}
        self._away: dict[str, SetAwayQuote] = {}
        self._unquoted: deque[str] = deque()
        self._turn = 0
        self._now = 0  # when the underlyings last moved
        self._stale: set[str] = set()
        self._refill: Timer | None = None
        self._narrowed: dict[str, Timer] = {}
        venue.watch(TopOfBook, self._on_top)
        venue.watch(AwayChanged, self._on_away)

    def begin_day(self) -> None:
        """Every price starts again from the starting quotes."""
        self._prices = Prices(self._venue, self._settings, self._catalogue)
        self._series, self._shown, self.moving, self.expiries = {}, {}, [], {}
        self._now = self._venue.clock.now()
        self._away = dict(self._starting_away_quotes())
        self.adopt(self._venue.engine.listing.series.values())

    def adopt(self, listed: Iterable[Series]) -> None:
        new = [s for s in listed if s.symbol not in self._series and not is_for_certification(s.root)]
        self._prices.learn(new, self._now)
        self._series |= {series.symbol: series for series in new}
        self.moving += [series for series in new if not is_steady(series)]
        for series in new:
            self.expiries.setdefault((series.root, series.expiry), []).append(series)
        self.quote_soon(series.symbol for series in new)

    def quote_soon(self, symbols: Iterable[str]) -> None:
        self._unquoted = deque(dict.fromkeys([*self._unquoted, *symbols]))

    def reopen(self) -> None:
        """After a halt or a close: quotes what has no offer, and what may need a market to open."""
        view, listed = self._venue.engine.view, self._venue.engine.listing.series
        self.quote_soon(s for s in listed if not view.top(s).ask or view.status(s) == "preopen")
        self.catch_up()

    def catch_up(self, most: int | None = _AT_ONCE) -> None:
        for _ in range(min(most or len(self._unquoted), len(self._unquoted))):
            if (symbol := self._unquoted.popleft()) in self._series:
                self._quote_stock(self._series[symbol])
                self.quote(symbol)
            if not len(self._unquoted) % _AT_ONCE:
                self._venue.flush()
        if self._unquoted:
            asyncio.get_running_loop().call_soon(self.catch_up)

    def follow(self, most: int) -> None:
        """The underlyings move. The series take turns, so the cost is the same however many are listed."""
        self._now = self._venue.clock.now()
        for _ in range(min(_LOOKS * most, len(self.moving))):
            self._turn = (self._turn + 1) % len(self.moving)
            most -= self.refresh(self.moving[self._turn])
            if most <= 0:
                return

    def refresh(self, series: Series) -> bool:
        """Quotes it if its price has moved, and says whether it had."""
        if not self.is_open(series.symbol):
            return False
        self._quote_stock(series)
        moved = self._shown.get(series.symbol) != self._wanted(series)
        if moved:
            self.quote(series.symbol)
        return moved

    def quote(self, symbol: str) -> None:
        if self._status(symbol) not in ("open", "preopen"):
            return
        engine, series = self._venue.engine, self._series[symbol]
        first, second = self._traders
        for side in "BS":  # the makers take over from the starting quote
            if engine.view.order(QUOTING_PORT, symbol + side):
                first.send(Cancel(QUOTING_PORT, "", symbol + side))
        bid, ask = self._shown[symbol] = self._wanted(series)
        if self._leads_away(symbol):
            self._away[symbol] = structs.replace(self._away[symbol], bid=bid or None, ask=ask)
            first.send(self._away[symbol])
        top = engine.view.top(symbol)
        if top.bid >= ask or 0 < top.ask <= bid:  # or the two would trade with each other
            self._send(second, symbol, 0, bid, ask)
        self._send(first, symbol, _SIZES[0], bid, ask)
        rules = engine.listing.classes[series.root]
        self._send(second, symbol, _SIZES[1], on_tick(bid - 1, rules, BUY), on_tick(ask + 1, rules, SELL))

    def distance_from_the_money(self, series: Series) -> float:
        return abs(series.strike / self._prices.underlying_of(series).start - 1)

    def is_open(self, symbol: str) -> bool:
        return self._status(symbol) == "open"

    def _status(self, symbol: str) -> Status:
        engine = self._venue.engine
        is_ours = symbol in self._series and symbol in engine.listing.series
        return engine.view.status(symbol) if is_ours else "closed"

    def _send(self, trader: Trader, symbol: str, size: int, bid: int, ask: int) -> None:
        sides = ((BUY, size if bid else 0, bid or ask), (SELL, size, ask))
        quotes = tuple(trader.order(symbol, *side, quote=True) for side in sides)
        trader.send(BulkQuote(trader.port, trader.next_id(), quotes))

    def _starting_away_quotes(self) -> Iterator[tuple[str, SetAwayQuote]]:
        """As the file gave them, or as the demo left them before a restart."""
        engine = self._venue.engine
        has_run = engine.view.has_orders(self._traders[0].port)
        for entry in self._catalogue.quoted:
            series, quote = engine.listing.find_like(entry.series), entry.quote
            away = engine.view.away(series.symbol) if series else None
            if away and quote and (has_run or (away.bid or 0, away.ask or 0) == (quote.bid, quote.ask)):
                sizes = {"bid_size": away.bid_size or _SIZES[0], "ask_size": away.ask_size or _SIZES[0]}
                yield away.symbol, structs.replace(away, **sizes)

    def _leads_away(self, symbol: str) -> bool:
        """A starting quote on the away markets moves with the model, until someone else sets it."""
        ours, away = self._away.get(symbol), self._venue.engine.view.away(symbol)
        return bool(ours and away and away.bid in (ours.bid, None) and away.ask in (ours.ask, None))

    def _wanted(self, series: Series) -> tuple[int, int]:
        """The model's quote, or the away markets' if someone else sets that."""
        bid, ask = self._prices.quote(series, self._now)
        away = self._venue.engine.view.away(series.symbol)
        if away is None or not away.ask or is_steady(series) or self._leads_away(series.symbol):
            return bid, ask
        rules = self._venue.engine.listing.classes[series.root]
        bid, ask = on_tick(min(away.bid or 0, away.ask - 1), rules, BUY), on_tick(away.ask, rules, SELL)
        self._prices.anchor(series, bid, ask, self._now)
        return bid, ask

    def _quote_stock(self, series: Series) -> None:
        """Not once someone else has set it. XYZ's stays still, as its steady series do."""
        view = self._venue.engine.view
        ticker = self._venue.engine.listing.classes[series.root].stock
        underlying, shown = self._prices.underlying_of(series), view.stock(ticker)
        level = 1 if ticker == "XYZ" else underlying.level(self._now)
        price = max(2 * CENT, round_passive(round(underlying.start * level), CENT, BUY))
        wanted = SetStock(ticker, price - CENT, price + CENT)
        ours = self._stocks.setdefault(ticker, SetStock(ticker, shown.bid, shown.ask))
        if shown != wanted and shown in (SetStock(ticker), ours):
            self._stocks[ticker] = wanted
            self._traders[0].send(wanted)

    def _on_top(self, top: TopOfBook, now: int) -> None:
        symbol, venue = top.symbol, self._venue
        if symbol not in self._shown or not self.is_open(symbol):
            return
        top, (bid, ask) = venue.engine.view.top(symbol), self._shown[symbol]
        bid_is_thin = bid and (top.bid, top.bid_size) < (bid, _SIZES[0])
        ask_is_thin = not top.ask or (-top.ask, top.ask_size) < (-ask, _SIZES[0])
        if bid_is_thin or ask_is_thin:
            self._quote_shortly(symbol)
        if waiting := self._narrowed.pop(symbol, None):  # so that a new order gets its full time
            waiting.cancel()
        if (top.bid > bid or 0 < top.ask < ask) and is_steady(self._series[symbol]):
            self._narrowed[symbol] = venue.clock.call_at(
                now + _PATIENCE_NS, lambda: self._take_inside(symbol)
            )

    def _on_away(self, change: AwayChanged, now: int) -> None:
        symbol = change.quote.symbol
        if symbol in self._shown and not (self._leads_away(symbol) or is_steady(self._series[symbol])):
            self._quote_shortly(symbol)

    def _quote_shortly(self, symbol: str) -> None:
        """On the wall clock, so that the market also comes back while a manual clock stands still."""
        wall = self._venue.wall
        self._stale.add(symbol)
        self._refill = self._refill or wall.call_at(wall.now() + _REFILL_NS, self._requote)

    def _requote(self) -> None:
        stale, self._stale, self._refill = self._stale, set(), None
        self.quote_soon(sorted(stale))
        self.catch_up()

    def _take_inside(self, symbol: str) -> None:
        del self._narrowed[symbol]
        if symbol in self._shown and self.is_open(symbol):
            top, trader = self._venue.engine.view.top(symbol), self._traders[0]
            bid, ask = self._shown[symbol]
            if top.bid > bid:
                trader.send(trader.order(symbol, SELL, top.bid_size, top.bid, tif="ioc"))
            if 0 < top.ask < ask:
                trader.send(trader.order(symbol, BUY, top.ask_size, top.ask, tif="ioc"))
