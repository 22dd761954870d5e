"""The catalogue of classes, series and strategies."""

import string

from msgspec import structs

from exchange.instruments import Leg, Right, Series, Strategy
from exchange.rules import ClassRules

_DIGITS = string.digits + string.ascii_uppercase + string.ascii_lowercase


def leg_key(legs: tuple[Leg, ...]) -> tuple[tuple[str, int], ...]:
    """The same for any ordering of the legs, and for their mirror image."""
    ordered = sorted((leg.symbol, leg.ratio) for leg in legs)
    sign = 1 if ordered[0][1] > 0 else -1
    return tuple((symbol, sign * ratio) for symbol, ratio in ordered)


class Listing:
    def __init__(self) -> None:
        self.classes: dict[str, ClassRules] = {}
        self.others: ClassRules | None = None  # the rules of a class that has not been configured
        self.series: dict[str, Series] = {}
        self.strategies: dict[str, Strategy] = {}
        self.closing_only: set[str] = set()
        self.issued = 0  # instruments ever listed, so that no symbol is used twice
        self._by_terms: dict[tuple[str, int, str, int], Series] = {}
        self._by_legs: dict[tuple[tuple[str, int], ...], Strategy] = {}

    def find(self, root: str, expiry: int, right: Right, strike: int) -> Series | None:
        return self._by_terms.get((root, expiry, right, strike))

    def find_like(self, series: Series) -> Series | None:
        """The listed series with these terms, as from `parse_osi`."""
        return self.find(series.root, series.expiry, series.right, series.strike)

    def find_strategy(self, legs: tuple[Leg, ...]) -> Strategy | None:
        return self._by_legs.get(leg_key(legs))

    def rules_of(self, symbol: str) -> ClassRules | None:
        instrument = self.series.get(symbol) or self.strategies.get(symbol)
        return self.classes[instrument.root] if instrument else None

    def is_box_or_roll(self, strategy: Strategy) -> bool:
        """A synthetic long against a synthetic short, at another strike or another expiry."""
        pairs: dict[tuple[int, int], list[int]] = {}
        for leg in strategy.legs:
            if leg.stock:
                return False
            series = self.series[leg.symbol]
            pairs.setdefault((series.expiry, series.strike), []).append(
                leg.ratio if series.right == "C" else -leg.ratio
            )
        return sorted(pairs.values()) == [[-1, -1], [1, 1]]

    def next_symbol(self) -> str:
        """Six base-62 characters. The leading zero keeps them apart from roots and tickers."""
        number = self.issued
        while True:
            number += 1
            symbol = "0" + "".join(_DIGITS[number // 62**place % 62] for place in (4, 3, 2, 1, 0))
            if symbol not in self.series and symbol not in self.strategies:
                return symbol

    def add_series(self, series: Series) -> None:
        if series.root not in self.classes:
            self.classes[series.root] = structs.replace(self.others or ClassRules(""), root=series.root)
        self.issued += series.symbol not in self.series
        self.series[series.symbol] = series
        if series.closing_only:
            self.closing_only.add(series.symbol)
        else:
            self.closing_only.discard(series.symbol)
        self._by_terms[series.root, series.expiry, series.right, series.strike] = series

    def add_strategy(self, strategy: Strategy) -> None:
        self.issued += 1
        self.strategies[strategy.symbol] = strategy
        self._by_legs[leg_key(strategy.legs)] = strategy

    def remove(self, symbol: str) -> None:
        if series := self.series.pop(symbol, None):
            self.closing_only.discard(symbol)
            del self._by_terms[series.root, series.expiry, series.right, series.strike]
        else:
            del self._by_legs[leg_key(self.strategies.pop(symbol).legs)]
