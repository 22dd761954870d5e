"""A broker's seeded stream of orders, spreads and auctions."""

import random
from collections.abc import Iterator

from crosspit.server.bots.makers import Makers
from crosspit.server.bots.trader import BROKER, Trader
from exchange.commands import DefineStrategy, MassCancel, NewCross
from exchange.instruments import Leg, Series
from exchange.prices import round_passive
from exchange.terms import BUY, SELL, CrossKind
from gateways.venue import Venue


class Flow:
    def __init__(self, venue: Venue, dice: random.Random, makers: Makers) -> None:
        self._venue = venue
        self._random = dice
        self._makers = makers
        self._broker = Trader(venue, BROKER)
        self._actions = {
            self._take: 65,
            self._rest_spread: 12,
            self._simple_auction: 15,
            self._complex_auction: 8,
        }

    def act(self) -> None:
        drawn = self._random.choices(self._makers.moving, k=4) if self._makers.moving else []
        series = min(drawn, key=self._makers.distance_from_the_money, default=None)
        if series and self._makers.is_open(series.symbol):
            self._makers.refresh(series)
            [action] = self._random.choices(list(self._actions), list(self._actions.values()))
            action(series, self._random.choice((BUY, SELL)))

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
        """The symbol of a strategy on this series, listed if need be."""
        listing = self._venue.engine.listing
        choices = list(self._strategies(series))
        if not choices:
            return ""
        other, ratio = self._random.choice(choices)
        self._makers.refresh(other)
        legs = (Leg(series.symbol, 1), Leg(other.symbol, ratio))
        if listing.find_strategy(legs) is None:
            self._broker.send(DefineStrategy(self._broker.port, self._broker.next_id(), legs))
        strategy = listing.find_strategy(legs)
        return strategy.symbol if strategy else ""

    def _strategies(self, series: Series) -> Iterator[tuple[Series, int]]:
        """The second leg and its ratio: a straddle, a vertical or a 1 by 2. In puts those are credits."""
        chain = self._makers.expiries[series.root, series.expiry]
        if twin := next((s for s in chain if s.strike == series.strike and s.right != series.right), None):
            yield twin, 1
        above = (s for s in chain if s.strike > series.strike and s.right == series.right)
        if neighbour := min(above, key=lambda s: s.strike, default=None):
            yield neighbour, -1
            yield neighbour, -2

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
