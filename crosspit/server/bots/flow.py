"""A broker's seeded stream of orders and auctions, and the quote changes between them."""

import asyncio
import random

from crosspit.server.bots.makers import Makers, is_steady
from crosspit.server.bots.settings import DemoSettings
from crosspit.server.bots.trader import BROKER, Trader
from exchange.commands import DefineStrategy, MassCancel, NewCross
from exchange.instruments import Leg, Series
from exchange.prices import round_passive
from exchange.terms import BUY, SECOND, SELL, CrossKind
from gateways.clock import Timer
from gateways.venue import Venue

_LONGEST_BURST = 100  # actions in one step of a manual clock, so that a step of a day is still quick


class Flow:
    def __init__(self, venue: Venue, settings: DemoSettings, makers: Makers) -> None:
        self._venue = venue
        self._rate = settings.orders_per_second
        self._random = random.Random(settings.seed)
        self._makers = makers
        self._broker = Trader(venue, BROKER)
        self._timer: Timer | None = None
        self._burst = 0
        self._actions = {
            self._move_quote: 45,
            self._take: 32,
            self._rest_spread: 8,
            self._simple_auction: 10,
            self._complex_auction: 5,
        }

    def start(self) -> None:
        if self._rate and not self._venue.closing:
            clock = self._venue.clock
            wait = round(self._random.expovariate(self._rate) * SECOND)
            self._timer = clock.call_at(clock.now() + wait, self._act)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _act(self) -> None:
        engine = self._venue.engine
        choices = [series for series in self._makers.series.values() if not is_steady(series)]
        series = self._random.choice(choices) if choices else None
        if series and series.symbol in engine.listing.series and engine.view.status(series.symbol) == "open":
            [action] = self._random.choices(list(self._actions), list(self._actions.values()))
            action(series, self._random.choice((BUY, SELL)))
            self._venue.flush()
        if not self._burst:
            asyncio.get_running_loop().call_soon(self._end_burst)
        self._burst += 1
        if self._burst < _LONGEST_BURST:
            self.start()

    def _end_burst(self) -> None:
        if self._burst >= _LONGEST_BURST:
            self.start()
        self._burst = 0

    def _move_quote(self, series: Series, side: int) -> None:
        self._makers.move(series.symbol, side)

    def _take(self, series: Series, side: int) -> None:
        top = self._venue.engine.view.top(series.symbol)
        if price := top.ask if side == BUY else top.bid:
            qty = self._random.choice((1, 1, 2, 5, 10, 10, 25, 50))
            self._broker.send(self._broker.order(series.symbol, side, qty, price, "C", tif="ioc"))

    def _rest_spread(self, series: Series, side: int) -> None:
        """At most one spread order rests in each class."""
        symbol = self._spread(series)
        bid, ask = self._venue.engine.view.sbbo(symbol) if symbol else (None, None)
        if bid is not None and ask is not None:
            self._broker.send(MassCancel(self._broker.port, root=series.root))
            self._broker.send(self._broker.order(symbol, side, 10, bid if side == BUY else ask, "C"))

    def _simple_auction(self, series: Series, side: int) -> None:
        self._cross(series.symbol, side, *self._venue.engine.view.nbbo(series.symbol))

    def _complex_auction(self, series: Series, side: int) -> None:
        if symbol := self._spread(series):
            self._cross(symbol, side, *self._venue.engine.view.sbbo(symbol))

    def _spread(self, series: Series) -> str:
        """The symbol of the straddle at this strike, listed if need be."""
        listing = self._venue.engine.listing
        other = listing.find(series.root, series.expiry, "P" if series.right == "C" else "C", series.strike)
        if other is None:
            return ""
        legs = (Leg(series.symbol, 1), Leg(other.symbol, 1))
        if listing.find_strategy(legs) is None:
            self._broker.send(DefineStrategy(self._broker.port, self._broker.next_id(), legs))
        strategy = listing.find_strategy(legs)
        return strategy.symbol if strategy else ""

    def _cross(self, symbol: str, side: int, bid: int | None, ask: int | None) -> None:
        """Stopped one tick better than the far side of the market."""
        rules = self._venue.engine.listing.rules_of(symbol)
        if bid is None or ask is None or rules is None:
            return
        stop = round_passive(
            (ask if side == BUY else bid) - side * rules.auction_tick, rules.auction_tick, side
        )
        kind: CrossKind = "sam" if self._random.random() < 0.2 else "aim"
        usual = self._random.choice((10, 20, 50, 100, 200))
        qty = rules.contracts(rules.solicitation_minimum) if kind == "sam" else usual
        broker = self._broker
        agency = broker.order(symbol, side, qty, stop, "C")
        contra = broker.order(symbol, -side, qty, stop, "B" if kind == "sam" else "F")
        auto_match = kind == "aim" and self._random.random() < 0.3
        broker.send(NewCross(broker.next_id(), kind, stop, agency, (contra,), auto_match))
