"""A series or strategy, between the terms in which someone wrote it and the exchange's."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from exchange.instruments import Leg, Series, Strategy
from exchange.prices import CENT, to_price
from exchange.terms import Reason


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


def as_written(name: str, legs: tuple[Leg, ...], listed: Strategy) -> Instrument:
    written = sum(leg.ratio for leg in legs if leg.symbol == listed.legs[0].symbol)
    return Instrument(name, listed.symbol, legs=listed.legs, factor=written // listed.legs[0].ratio)
