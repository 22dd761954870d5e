"""Classes, series, strategies and their books."""

import datetime
import itertools
from collections import defaultdict
from typing import Annotated

from msgspec import Meta
from msgspec.structs import asdict, replace

from exchange.commands import ListSeries
from exchange.instruments import Leg, Series, Strategy, parse_osi
from exchange.rules import ClassRules
from gateways.control.errors import ApiError, refused_as
from gateways.control.lookup import find_root, find_symbol
from gateways.control.naming import name_of
from gateways.control.operator import carry_out
from gateways.control.paging import Limit, Offset, paced
from gateways.control.requests import AwayQuote, Instrument, Name, NewSeries, Stock
from gateways.control.routing import route
from gateways.control.views import (
    Book,
    Classes,
    LegQuote,
    Level,
    OptionClass,
    Quote,
    SeriesPage,
    SeriesQuote,
    Spread,
    StrategyPage,
    StrategyQuote,
)
from gateways.dates import calendar_date, date_number
from gateways.venue import Venue
from gateways.words import dollars, optional_dollars

Chains = dict[str, dict[int, list[Series]]]  # by root and expiry

_LISTING_BATCH = 100
_PRICES = ("auction_tick", "complex_drill_through", "net_tick", "stock_leg_buffer", "wide_market_widths")


class InstrumentRoutes:
    def __init__(self, venue: Venue) -> None:
        self._venue, self._listing, self._view = venue, venue.engine.listing, venue.engine.view
        self._chains: Chains = {}
        self._indexed = (0, "")

    @route("GET", "/api/classes")
    async def classes(self, root: Name = "", offset: Offset = 0, limit: Limit = 1000) -> Classes:
        """The classes that have series, by root, with their rules and expiries."""
        chains = await self._index()
        rules = self._listing.classes
        roots = [find_root(self._listing, root)] if root else sorted(chains)
        page = await paced(
            roots[offset : offset + limit], lambda name: self._class(rules[name], chains.get(name, {}))
        )
        return Classes(page, len(roots))

    @route("GET", "/api/series")
    async def series(
        self, root: Name = "", expiry: datetime.date | None = None, offset: Offset = 0, limit: Limit = 1000
    ) -> SeriesPage:
        """The listed series with their quotes, by root and expiry."""
        chains = await self._index()
        wanted = expiry and date_number(expiry)
        found: list[list[Series]] = []

        def gather(name: str) -> None:
            chain = chains.get(name, {})
            found.extend(chain[date] for date in sorted(chain) if wanted in (None, date))

        await paced([find_root(self._listing, root)] if root else sorted(chains), gather)
        page = itertools.islice(itertools.chain.from_iterable(found), offset, offset + limit)
        listed = self._listing.series
        quotes = await paced((series for series in page if series.symbol in listed), self._series)
        return SeriesPage(quotes, sum(map(len, found)))

    @route("POST", "/api/series")
    async def add_series(self, body: NewSeries) -> SeriesPage:
        """List series, or set `closing_only` of listed ones. A new root gets the default rules."""
        wanted = await paced(enumerate(body.symbols), lambda entry: self._new_series(*entry))
        if body.closing_only:
            wanted = [replace(series, closing_only=True) for series in wanted]
        batches = [wanted[at : at + _LISTING_BATCH] for at in range(0, len(wanted), _LISTING_BATCH)]
        await paced(batches, lambda batch: carry_out(self._venue, ListSeries(tuple(batch))))
        listed = filter(None, map(self._listing.find_like, wanted))
        return SeriesPage(await paced(listed, self._series), len(wanted))

    @route("GET", "/api/strategies")
    async def strategies(self, root: Name = "", offset: Offset = 0, limit: Limit = 100) -> StrategyPage:
        """The listed strategies with their legs, best orders and SBBO, oldest first."""
        listed = self._listing.strategies
        found = list(listed.values())
        if root:
            name = find_root(self._listing, root)
            found = list(filter(None, await paced(found, lambda one: one if one.root == name else None)))
        page = (strategy for strategy in found[offset : offset + limit] if strategy.symbol in listed)
        return StrategyPage(await paced(page, self._strategy), len(found))

    @route("GET", "/api/books/{instrument}")
    def book(self, instrument: Instrument, levels: Annotated[int, Meta(ge=1, le=100)] = 10) -> Book:
        """The displayed depth of a series or strategy, best price first."""
        view, listing = self._view, self._listing
        symbol = find_symbol(listing, instrument)
        strategy = listing.strategies.get(symbol)
        bids, asks = (
            [Level(dollars(level.price), level.size, level.customer_size, level.orders) for level in side]
            for side in view.depth(symbol, levels)
        )
        return Book(
            symbol,
            name_of(listing, symbol),
            view.status(symbol),
            bids,
            asks,
            nbbo=None if strategy else _spread(view.nbbo(symbol)),
            sbbo=_spread(view.sbbo(symbol)) if strategy else None,
            legs=[self._leg(leg) for leg in strategy.legs] if strategy else [],
        )

    async def _index(self) -> Chains:
        listed = self._listing.series
        state = (len(listed), next(reversed(listed), ""))  # no symbol is used twice
        if state != self._indexed:
            chains: Chains = defaultdict(lambda: defaultdict(list))
            await paced(list(listed.values()), lambda one: chains[one.root][one.expiry].append(one))
            self._chains, self._indexed = chains, state
        return self._chains

    def _new_series(self, index: int, text: str) -> Series:
        field, today = f"symbols[{index}]", self._view.date
        with refused_as(400, ValueError, field):
            series = parse_osi(text)
        if series.expiry < today:
            raise ApiError(400, f"{text} expired before the trade date, {calendar_date(today)}", field=field)
        if not series.strike:
            raise ApiError(400, f"{text} has a strike of zero", field=field)
        return series

    def _class(self, rules: ClassRules, chain: dict[int, list[Series]]) -> OptionClass:
        stock = self._view.stock(rules.stock)
        prices = {
            key: optional_dollars(getattr(stock, key)) for key in ("bid", "ask", "lower_band", "upper_band")
        }
        return OptionClass(
            rules.root,
            rules.stock,
            rules.ticks,
            rules.algorithm,
            list(rules.mechanisms),
            rules.auction_period_ms,
            [calendar_date(expiry) for expiry in sorted(chain)],
            sum(map(len, chain.values())),
            Stock(**prices, short_sale_test=stock.short_sale_test),
            {key: _in_dollars(value) if key in _PRICES else value for key, value in asdict(rules).items()},
        )

    def _series(self, series: Series) -> SeriesQuote:
        symbol = series.symbol
        return SeriesQuote(
            symbol,
            series.osi,
            name_of(self._listing, symbol),
            series.root,
            calendar_date(series.expiry),
            series.right,
            dollars(series.strike),
            self._view.status(symbol),
            self._bbo(symbol),
            self._away(symbol),
            series.closing_only,
            optional_dollars(self._view.last_prices().get(symbol)),
            self._view.volumes().get(symbol, 0),
        )

    def _away(self, symbol: str) -> AwayQuote | None:
        away = self._view.away(symbol)
        if away is None or (away.bid is None and away.ask is None):
            return None
        bid, ask = optional_dollars(away.bid), optional_dollars(away.ask)
        # A side whose size was used up has no price, and its size then means nothing.
        return AwayQuote(bid=bid, ask=ask, bid_size=away.bid_size or 1, ask_size=away.ask_size or 1)

    def _strategy(self, strategy: Strategy) -> StrategyQuote:
        symbol = strategy.symbol
        return StrategyQuote(
            symbol,
            name_of(self._listing, symbol),
            strategy.root,
            self._view.status(symbol),
            [self._leg(leg) for leg in strategy.legs],
            self._bbo(symbol),
            _spread(self._view.sbbo(symbol)),
        )

    def _leg(self, leg: Leg) -> LegQuote:
        if leg.stock:
            stock = self._view.stock(leg.symbol)
            bid, ask = optional_dollars(stock.bid), optional_dollars(stock.ask)
        else:
            bbo = self._bbo(leg.symbol)
            bid, ask = bbo.bid, bbo.ask
        return LegQuote(leg.symbol, name_of(self._listing, leg.symbol), leg.ratio, bid, ask)

    def _bbo(self, symbol: str) -> Quote:
        top = self._view.top(symbol)
        bid, ask = dollars(top.bid) if top.bid_size else None, dollars(top.ask) if top.ask_size else None
        return Quote(bid, top.bid_size, ask, top.ask_size, top.bid_customer, top.ask_customer)


def _in_dollars(prices: int | tuple[int, ...]) -> object:
    return list(map(dollars, prices)) if isinstance(prices, tuple) else dollars(prices)


def _spread(prices: tuple[int | None, int | None]) -> Spread:
    return Spread(optional_dollars(prices[0]), optional_dollars(prices[1]))
