"""The demo's view of the market: underlyings that move, and a quote for each series that follows them."""

import math
import random
from collections import defaultdict
from collections.abc import Iterable

from crosspit.server.bots.model import Value, by_parity, by_strikes, fit
from crosspit.server.bots.settings import DemoSettings
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.listings.defaults import CLASSES, FIXED_EXPIRY, default_series
from exchange.instruments import Series
from exchange.prices import MAX_PRICE, round_passive
from exchange.rules import ClassRules
from exchange.terms import BUY, SECOND, SELL
from gateways.dates import calendar_date
from gateways.venue import Venue

_DEFAULT_STOCKS = {listed.rules.stock: listed.stock_price for listed in CLASSES}
_HALF_SPREAD = 250
# At the money on the fixed expiry, a share of the stock's price: 1.025 of 100, quoted 1.00 x 1.05.
_TIME_VALUE = 0.01025
_TRADING_YEAR = 252 * 6.5 * 3600 * SECOND
_REVERSION = 3600 * SECOND  # so that after weeks the underlying is still among its strikes


def is_steady(series: Series) -> bool:
    """Examples rely on these markets, so the demo neither moves them nor trades in them by itself."""
    return series.root == "XYZ" and series.expiry == FIXED_EXPIRY


class Underlying:
    """A seeded random walk that is drawn back to where it began. It moves only when it is looked at."""

    def __init__(self, start: float, volatility: float, seed: str, now: int) -> None:
        self.start = start
        self._reach = volatility * math.sqrt(_REVERSION / 2 / _TRADING_YEAR)
        self._random = random.Random(seed)
        self._logarithm = 0.0
        self._at = now

    def level(self, now: int) -> float:
        """As a multiple of `start`."""
        if now > self._at:
            kept = math.exp((self._at - now) / _REVERSION)
            self._logarithm = kept * self._logarithm + self._random.gauss(0, self._reach) * math.sqrt(
                1 - kept**2
            )
            self._at = now
        return math.exp(self._logarithm)


class Prices:
    """One day's. The caller says what time it is, so that quotes made together agree."""

    def __init__(self, venue: Venue, settings: DemoSettings, catalogue: Catalogue) -> None:
        self._underlyings: dict[str, Underlying] = {}
        self._venue = venue
        self._settings = settings
        self._values: dict[str, Value] = {}
        listing, today = venue.engine.listing, venue.engine.view.date
        self._mids: dict[str, int] = {}
        self._half_spreads: dict[str, int] = {}
        self._stocks: dict[str, int] = {}
        for series in filter(None, map(listing.find_like, default_series(today))):
            ticker = listing.classes[series.root].stock
            if ticker in _DEFAULT_STOCKS:
                self._stocks[ticker] = _DEFAULT_STOCKS[ticker]
                self._mids[series.symbol] = _default_value(series, _DEFAULT_STOCKS[ticker], today)
        for series in listing.series.values():
            if (away := venue.engine.view.away(series.symbol)) and away.ask and not is_steady(series):
                self._begin_at(series, away.bid or 0, away.ask)
        for entry in catalogue.quoted:
            if (listed := listing.find_like(entry.series)) and entry.quote:
                self._begin_at(listed, entry.quote.bid, entry.quote.ask)

    def learn(self, new: Iterable[Series], now: int) -> None:
        engine, settings = self._venue.engine, self._settings
        chains = defaultdict(list)
        for series in new:
            chains[engine.listing.classes[series.root].stock].append(series)
        for ticker, chain in chains.items():
            if ticker not in self._underlyings:
                volatility = settings.volatility if settings.orders_per_second else 0
                seed = f"{settings.seed} {ticker} {engine.view.date}"
                self._underlyings[ticker] = Underlying(self._start(ticker, chain), volatility, seed, now)
            for value in fit(chain, self._mids, self._underlyings[ticker].start, engine.view.date):
                self._values[value.series.symbol] = value

    def underlying_of(self, series: Series) -> Underlying:
        return self._underlyings[self._venue.engine.listing.classes[series.root].stock]

    def quote(self, series: Series, now: int) -> tuple[int, int]:
        """A bid and an offer on the class's ticks. The bid is 0 where the option is worth too little."""
        rules = self._venue.engine.listing.classes[series.root]
        level = 1 if is_steady(series) else self.underlying_of(series).level(now)
        value = min(self._values[series.symbol].at(level), MAX_PRICE // 2)
        reach = self._half_spreads.get(series.symbol)
        if reach is None:
            reach = max(_HALF_SPREAD, value // 200)
            return on_tick(value - reach, rules, BUY), on_tick(value + reach, rules, SELL)
        # The nearest ticks keep the starting quote's width.
        nudge = rules.tick_at(value) // 2 - 1
        bid = on_tick(value - reach + nudge, rules, BUY)
        return bid, on_tick(max(value + reach - nudge, bid + 1), rules, SELL)

    def anchor(self, series: Series, bid: int, ask: int, now: int) -> None:
        """Someone else has priced it, and the model goes on from there."""
        value = self._values[series.symbol]
        level = self.underlying_of(series).level(now)
        self._values[series.symbol] = value._replace(
            basis=(bid + ask) // 2 - value._replace(basis=0).at(level)
        )
        self._half_spreads[series.symbol] = (ask - bid) // 2

    def _begin_at(self, series: Series, bid: int, ask: int) -> None:
        ask = ask or bid + 2 * _HALF_SPREAD
        self._mids[series.symbol], self._half_spreads[series.symbol] = (bid + ask) // 2, (ask - bid) // 2

    def _start(self, ticker: str, chain: list[Series]) -> float:
        stock = self._venue.engine.view.stock(ticker)
        told = (stock.bid + stock.ask) / 2 if stock.bid and stock.ask else 0
        implied = by_parity((series for series in chain if series.symbol in self._half_spreads), self._mids)
        return implied or self._stocks.get(ticker) or told or by_strikes(chain, self._mids)


def on_tick(price: int, rules: ClassRules, side: int) -> int:
    return max(0, round_passive(price, rules.tick_at(price), side))


def _default_value(series: Series, stock: int, today: int) -> int:
    """Intrinsic value, plus a time value that halves with every 5% between strike and stock."""
    distance = stock - series.strike
    days = (calendar_date(series.expiry) - calendar_date(today)).days
    term = 1.0 if series.expiry == FIXED_EXPIRY else min(0.95, 0.5 + days / 250)
    time_value: float = stock * _TIME_VALUE * term * 0.5 ** (20 * abs(distance) / stock)
    return max(0, distance if series.right == "C" else -distance) + round(time_value)
