"""What the demo takes an option to be worth: a plausible shape, not a pricing model."""

from crosspit.server.listings.defaults import FIXED_EXPIRY
from exchange.instruments import Series
from exchange.prices import round_passive
from exchange.rules import ClassRules
from exchange.terms import BUY, SELL
from gateways.dates import calendar_date

_HALF_SPREAD = 250
# At the money on the fixed expiry, a share of the stock's price: 1.025 of 100, quoted 1.00 x 1.05.
_TIME_VALUE = 0.01025


def fair_value(series: Series, stock_price: int, today: int) -> int:
    """Intrinsic value, plus a time value that halves with every 5% between strike and stock."""
    distance = stock_price - series.strike
    intrinsic = max(0, distance if series.right == "C" else -distance)
    days = (calendar_date(series.expiry) - calendar_date(today)).days
    term = 1.0 if series.expiry == FIXED_EXPIRY else min(0.95, 0.5 + days / 250)
    time_value: float = stock_price * _TIME_VALUE * term * 0.5 ** (20 * abs(distance) / stock_price)
    return intrinsic + round(time_value)


def quote_around(value: int, rules: ClassRules, wider_ticks: int = 0) -> tuple[int, int]:
    """A bid and an offer on the class's ticks. The bid is 0 where the option is worth too little."""
    tick = rules.tick_at(value + _HALF_SPREAD + wider_ticks * rules.tick_at(value))
    reach = _HALF_SPREAD + wider_ticks * tick
    return max(0, round_passive(value - reach, tick, BUY)), round_passive(value + reach, tick, SELL)
