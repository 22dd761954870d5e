"""What the demo takes an option to be worth: Black's formula, fitted to a starting market."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from exchange.instruments import Series
from gateways.dates import calendar_date

USUAL_VOLATILITY = 0.3
_LEAST_VOLATILITY, _MOST_VOLATILITY = 0.001, 8.0


def black(series: Series, forward: float, deviation: float) -> float:
    """`deviation` is the volatility over the option's whole life. There is no interest."""
    sign = 1 if series.right == "C" else -1
    upper = math.log(forward / series.strike) / deviation + deviation / 2

    def chance(z: float) -> float:
        return math.erfc(-sign * z / math.sqrt(2)) / 2

    return sign * (forward * chance(upper) - series.strike * chance(upper - deviation))


class Value(NamedTuple):
    """`basis` is what the formula cannot explain of the starting price, such as one below parity."""

    series: Series
    forward: float
    deviation: float
    basis: float = 0

    def at(self, level: float) -> int:
        """The price once the underlying stands at this multiple of where it began."""
        return max(0, round(black(self.series, self.forward * level, self.deviation) + self.basis))


def fit(chain: Iterable[Series], mids: Mapping[str, int], stock: float, today: int) -> list[Value]:
    """Values for one underlying's series. Those in `mids` start there; the others borrow a neighbour's
    volatility. `stock` stands in where an expiry has no call and put to imply its forward."""
    expiries: dict[int, list[Series]] = defaultdict(list)
    for series in chain:
        expiries[series.expiry].append(series)
    values = []
    for expiry, listed in expiries.items():
        root_years = math.sqrt(max(0.5, (calendar_date(expiry) - calendar_date(today)).days) / 365)
        forward = by_parity(listed, mids) or stock
        known = [
            _fitted(each, forward, mids[each.symbol], root_years) for each in listed if each.symbol in mids
        ]
        values += known
        for series in (each for each in listed if each.symbol not in mids):
            near = min(known, key=lambda value: abs(value.series.strike - series.strike), default=None)
            values.append(Value(series, forward, near.deviation if near else USUAL_VOLATILITY * root_years))
    return values


def by_parity(chain: Iterable[Series], mids: Mapping[str, int]) -> int:
    """The nearest expiry's forward, at the strike where call and put are closest. 0 without such a pair."""
    quoted = {(s.expiry, s.strike, s.root, s.right): mids[s.symbol] for s in chain if s.symbol in mids}
    pairs = [
        (expiry, abs(call - put), strike + call - put)
        for (expiry, strike, root, right), call in quoted.items()
        if right == "C" and (put := quoted.get((expiry, strike, root, "P"))) is not None
    ]
    return max(0, min(pairs)[2]) if pairs else 0


def by_strikes(chain: list[Series], mids: Mapping[str, int]) -> float:
    """The middle strike, moved until no quoted option is worth less than its exercise."""
    guess: float = statistics.median(series.strike for series in chain)
    for series in chain:
        if (mid := mids.get(series.symbol)) is not None:
            guess = (
                min(guess, series.strike + mid) if series.right == "C" else max(guess, series.strike - mid)
            )
    return guess


def _fitted(series: Series, forward: float, mid: int, root_years: float) -> Value:
    low, high = _LEAST_VOLATILITY * root_years, _MOST_VOLATILITY * root_years
    for _ in range(12):  # `basis` takes up the rest
        deviation = math.sqrt(low * high)
        price = black(series, forward, deviation)
        low, high = (deviation, high) if price < mid else (low, deviation)
    return Value(series, forward, deviation, mid - price)
