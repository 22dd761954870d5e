"""A scenario's series and strategies, between the file's terms and the exchange's."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from crosspit.tools.scenarios.scenario import Scenario
from exchange.commands import Configure, DefineStrategy, ListSeries
from exchange.engine import Engine
from exchange.instruments import Leg, Series
from exchange.prices import CENT, to_price
from exchange.reports import StrategyDefined, StrategyRejected
from exchange.terms import Reason

# Listed symbols begin with a zero and count up from there.
_UNLISTED = "0zzzzz"


@dataclass(frozen=True)
class Instrument:
    """One unit as written is `factor` units as listed; a negative factor is the mirror image (K1)."""

    name: str
    symbol: str
    series: Series | None = None
    legs: tuple[Leg, ...] = ()  # as listed
    factor: int = 1
    refusal: Reason | None = None  # why the strategy could not be listed

    def side(self, side: int) -> int:
        """Serves both directions."""
        return side if self.factor > 0 else -side

    def listed_qty(self, qty: int) -> int:
        return qty * abs(self.factor)

    def listed_price(self, price: Decimal) -> int:
        """A price that does not divide into whole ticks stays off tick, for the exchange to reject."""
        listed, rest = divmod(to_price(price), self.factor)
        return listed + 1 if rest and not listed % CENT else listed

    def written_qty(self, qty: int) -> Fraction:
        return Fraction(qty, abs(self.factor))

    def written_price(self, price: int) -> int:
        return price * self.factor


def list_instruments(scenario: Scenario, engine: Engine, now: int) -> dict[str, Instrument]:
    """Set up the scenario's classes, series and strategies on a fresh engine."""
    terms = scenario.listed()
    engine.handle(Configure(scenario.class_rules()), now)
    engine.handle(ListSeries(tuple(dict.fromkeys(terms.values()))), now)
    instruments = {}
    for name, wanted in terms.items():
        series = engine.listing.find_like(wanted)
        instruments[name] = Instrument(name, series.symbol if series else _UNLISTED, series or wanted)
    for name, ratios in scenario.strategies.items():
        legs = tuple(
            Leg(instruments[leg].symbol, ratio) if leg in terms else Leg(leg, ratio, stock=True)
            for leg, ratio in ratios.items()
        )
        instruments[name] = _define(name, legs, engine, now)
    return instruments


def _define(name: str, legs: tuple[Leg, ...], engine: Engine, now: int) -> Instrument:
    answer = engine.handle(DefineStrategy("scenario", "define", legs), now)
    reply = next(event for event in answer if isinstance(event, StrategyDefined | StrategyRejected))
    if isinstance(reply, StrategyRejected):
        return Instrument(name, _UNLISTED, legs=legs, refusal=reply.reason)
    listed = reply.strategy.legs
    written = sum(leg.ratio for leg in legs if leg.symbol == listed[0].symbol)
    return Instrument(name, reply.strategy.symbol, legs=listed, factor=written // listed[0].ratio)
