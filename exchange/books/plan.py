"""What an order would do, worked out before anything is done.

FOK, AON, Post Only and the early end of an auction (E7) all depend on an order's whole outcome.
"""

from collections.abc import Sequence

from msgspec import Struct

from exchange.books.order import Order
from exchange.terms import Reason

# For one unit of a strategy: the leg's index, a number of contracts or shares, and their price.
LegPrices = tuple[tuple[int, int, int], ...]


class Take(Struct, gc=False):
    order: Order
    qty: int
    price: int
    clause: str
    text: str
    legs: LegPrices = ()
    contras: tuple[tuple[str, str], ...] = ()  # in legging, each leg's EFID and capacity


class Route(Struct, gc=False):
    qty: int
    price: int


class Legging(Struct, gc=False):
    qty: int
    price: int
    leg_prices: tuple[int, ...]
    text: str


class Prevent(Struct, gc=False):
    """Match trade prevention takes this much off each order."""

    order: Order
    resting_cut: int
    incoming_cut: int


Step = Take | Route | Legging | Prevent


class Plan(Struct, gc=False):
    """After its steps, the rest of the order is booked at `price`, or cancelled for `reason`, or nothing."""

    steps: Sequence[Step]
    price: int | None = None
    reason: Reason | None = None
    rejected: bool = False  # for `reason`, with no step taken
    limit: int | None = None  # B4: Price Adjust cuts the order's limit to this
    exposure: int | None = None  # U1: the rest is exposed at this price instead
    advice: tuple[str, Reason] | None = None  # a setting under which the steps would be barred, and why
