"""How a fill is marked for billing and clearing, alike over FIX and BOE.

The fee codes have Cboe's form but are our own: they stand for no price on any fee schedule.
"""

import zlib
from typing import NamedTuple

from exchange.commands import NewOrder
from exchange.reports import Filled
from exchange.rules import ClassRules
from exchange.terms import Liquidity, Mechanism

LIQUIDITY: dict[Liquidity, str] = {"added": "A", "removed": "R", "routed": "X", "opening": "C"}
SUB_LIQUIDITY: dict[Mechanism, str] = {"aim": "b", "cross": "b", "sam": "s", "qcc": "Q", "sum": "B"}

_FEE_CLASSES: dict[Mechanism, str] = {
    "aim": "B",
    "cross": "B",
    "sam": "S",
    "qcc": "Q",
    "route": "R",
    "opening": "O",
}
# By ExDestination.
_DESTINATIONS = """
    A ARCA, D EMLD, E ISE, F MIAX, G EDGX, H CTWO, K BOX, M MEMX, N NOMX, P PERL, S NOBX, U AMEX, W CBOE,
    X PHLX, Z BATS, g GMNI, m MERC, w SPHR"""
_EXCHANGES = dict(entry.split() for entry in _DESTINATIONS.split(","))


def fee_code(fill: Filled, rules: ClassRules) -> str:
    """How it traded, then the order's capacity."""
    how = _FEE_CLASSES.get(fill.mechanism) or ("Z" if fill.legs else _penny(rules))
    return how + fill.order.capacity


def marketing_fee_code(fill: Filled, rules: ClassRules) -> str:
    """The fee arises where a customer trades with a market maker, outside a paired auction."""
    eligible = {fill.order.capacity, fill.contra_capacity} == {"C", "M"}
    return _penny(rules) if eligible and fill.mechanism not in ("aim", "sam", "qcc") else "X"


def _penny(rules: ClassRules) -> str:
    return "N" if rules.ticks == "standard" else "P"


def contra_broker(fill: Filled, destination: str = "") -> str:
    """The away exchange, by the order's ExDestination; or the contra's clearing number."""
    if fill.liquidity == "routed":
        return _EXCHANGES.get(destination, "ARCA")
    return clearing_number(fill.contra_efid) if fill.contra_efid else ""


def clearing_number(efid: str) -> str:
    """An OCC number, made up from the EFID."""
    return f"{100 + zlib.crc32(efid.encode()) % 900:04}"


def average_price(notional: int, qty: int) -> int:
    return (2 * notional + qty) // (2 * qty) if qty else 0


class Day(NamedTuple):
    """DayOrderQty, DayCumQty and DayAvgPx."""

    order_qty: int
    cum: int
    average_price: int


def day_quantities(
    order: NewOrder, cum: int, notional: int, prior_cum: int, prior_notional: int
) -> Day | None:
    """Only GTC and GTD orders have them."""
    if order.tif not in ("gtc", "gtd"):
        return None
    today = max(cum - prior_cum, 0)
    return Day(max(order.qty - prior_cum, 0), today, average_price(notional - prior_notional, today))
