"""A test's series and strategies, as the exchange lists them."""

from contextlib import ExitStack
from typing import Any

from msgspec.structs import replace

from crosspit.server.wiring import Server
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles.catalogue import ROOT, Test
from exchange.commands import Configure, DefineStrategy, ListSeries
from exchange.instruments import Leg, Series
from exchange.prices import format_price
from exchange.reports import StrategyRejected
from exchange.rules import ClassRules
from exchange.terms import side_name
from gateways.dates import calendar_date
from gateways.ports.settings import Login
from gateways.tickets.instruments import Instrument, as_written
from gateways.words import strike_text

PORT = "certification"


def orientation(legs: tuple[Leg, ...], others: tuple[Leg, ...]) -> int:
    """1 for the same legs in any order, -1 for their mirror image, and 0 for another strategy."""
    ratios = {leg.symbol: leg.ratio for leg in legs}
    return next((sign for sign in (1, -1) if ratios == {leg.symbol: sign * leg.ratio for leg in others}), 0)


class Instruments:
    def __init__(self, server: Server, test: Test, login: str, exits: ExitStack) -> None:
        self._venue = venue = server.venue
        self._listing = listing = venue.engine.listing
        self._test = test
        self.roots = {series.root for series in test.series.values() if series.root == ROOT or test.stand_ins}
        self._configure(server, login, exits)
        if missing := tuple(series for series in test.series.values() if not listing.find_like(series)):
            venue.run(ListSeries(missing))
        self.series: dict[str, Series] = {}
        for name, series in test.series.items():
            if (listed := listing.find_like(series)) is None:
                raise FailedError(f"The exchange cannot list {series.osi}.")
            self.series[name] = listed

    def _configure(self, server: Server, login: str, exits: ExitStack) -> None:
        """The answers that a test expects follow from its own class rules, whatever the profile."""
        venue, test, classes = self._venue, self._test, self._listing.classes
        settings = server.settings
        others = server.profile.class_rules(ClassRules(""), settings.classes)
        usual = Configure((), venue.port_rules(), settings.market.limits(), settings.profile, others)
        wanted = []
        for root in sorted(self.roots):
            # The longest period that G2 allows gives a client time to act during an auction on a real clock.
            rules = ClassRules(root, classes[root].underlying if root in classes else "")
            wanted.append(replace(test.rules.rules(rules) if test.rules else rules, auction_period_ms=1000))
        before = tuple(classes[root] for root in sorted(self.roots - {ROOT}) if root in classes)
        ports = usual.ports
        if test.risk:
            risk = Login(efids=("CERT",), risk=test.risk).rules(login).risk
            ports = tuple(replace(port, risk=risk) if port.port == login else port for port in ports)
        if test.risk or any(classes.get(rules.root) != rules for rules in wanted):
            venue.run(replace(usual, classes=tuple(wanted), ports=ports))
        if test.risk or before:
            exits.callback(venue.run, replace(usual, classes=before))

    def legs(self, name: str) -> tuple[Leg, ...]:
        return tuple(
            Leg(self.series[leg].symbol, ratio) for leg, ratio in self._test.strategies[name].items()
        )

    def __getitem__(self, name: str) -> Instrument:
        """A strategy is listed when it is first needed."""
        if name in self.series:
            return Instrument(name, self.series[name].symbol)
        legs = self.legs(name)
        if not self._listing.find_strategy(legs):
            for event in self._venue.submit(DefineStrategy(PORT, name, legs)):
                if isinstance(event, StrategyRejected):
                    raise FailedError(f"The exchange cannot list strategy {name}: {event.reason}.")
        listed = self._listing.find_strategy(legs)
        assert listed
        return as_written(name, legs, listed)

    def as_json(self, name: str, *, with_symbol: bool = True) -> dict[str, Any]:
        """A strategy's legs are in their listed order. It has no symbol if none stands for them."""
        if name in self.series:
            return self._series_json(self.series[name])
        symbol = self[name].symbol if with_symbol and self[name].factor > 0 else None
        legs = self._listing.strategies[symbol].legs if symbol else self.legs(name)
        described = [
            self._series_json(self._listing.series[leg.symbol]) | {"ratio": leg.ratio} for leg in legs
        ]
        return {"symbol": symbol, "legs": described}

    def in_words(self, name: str, *, with_symbol: bool = True) -> str:
        symbol = self.as_json(name, with_symbol=with_symbol)["symbol"]
        words = self.describe(symbol) if name in self.series else self.describe_legs(self.legs(name))
        return f"{words} ({symbol})" if symbol else words

    def describe(self, symbol: str) -> str:
        if strategy := self._listing.strategies.get(symbol):
            return self.describe_legs(strategy.legs)
        series = self._listing.series.get(symbol)
        if series is None:
            return symbol
        terms = self._series_json(series)
        return f"{series.root} {terms['expiry']} {strike_text(series.strike)} {terms['right']}"

    def describe_legs(self, legs: tuple[Leg, ...]) -> str:
        parts = (
            f"{side_name(1 if leg.ratio > 0 else -1)} {abs(leg.ratio)} {self.describe(leg.symbol)}"
            for leg in legs
        )
        return f"[{', '.join(parts)}]"

    @staticmethod
    def _series_json(series: Series) -> dict[str, Any]:
        return {
            "symbol": series.symbol,
            "osi": series.osi,
            "root": series.root,
            "expiry": calendar_date(series.expiry).isoformat(),
            "right": "call" if series.right == "C" else "put",
            "strike": format_price(series.strike),
        }
