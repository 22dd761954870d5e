"""Lists a scenario's series and strategies."""

from crosspit.server.settings.profiles import advisory_rules
from crosspit.tools.scenarios.scenario import Scenario
from exchange.commands import Configure, DefineStrategy, ListSeries
from exchange.engine import Engine
from exchange.instruments import Leg
from exchange.reports import StrategyDefined, StrategyRejected
from exchange.rules import MarketLimits
from gateways.tickets.instruments import Instrument, as_written

# Listed symbols begin with a zero and count up from there.
_UNLISTED = "0zzzzz"
_LIMITS = MarketLimits()


def list_instruments(
    scenario: Scenario, engine: Engine, now: int, limits: MarketLimits = _LIMITS
) -> dict[str, Instrument]:
    """Set up the scenario's classes, series and strategies on a fresh engine."""
    terms = scenario.listed()
    engine.handle(Configure(scenario.class_rules(), limits=limits, advisory=advisory_rules()), now)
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
    return as_written(name, legs, reply.strategy)
