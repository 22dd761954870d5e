"""Prices are integers in 1/10,000 dollar. These convert to and from decimals exactly."""

from decimal import Decimal, InvalidOperation
from typing import Final

DOLLAR: Final = 10_000
CENT: Final = 100
MAX_PRICE: Final = 999_999 * DOLLAR + 99 * CENT


def to_price(dollars: str | int | float | Decimal) -> int:
    """The exact price of a dollar amount. Raises ValueError for anything that is not one."""
    try:
        amount = Decimal(str(dollars))
    except InvalidOperation:
        raise ValueError(f"{dollars!r} is not a price") from None
    if not amount.is_finite() or amount.adjusted() > 12:
        raise ValueError(f"{dollars!r} is not a price")
    rounded = amount.quantize(Decimal("0.0001"))
    if rounded != amount:
        raise ValueError(f"price {dollars} has more than four decimals")
    return int(rounded * DOLLAR)


def format_price(price: int) -> str:
    """Two decimals, or as many more as the price needs: 1.04, -0.50, 1.035."""
    dollars, rest = divmod(abs(price), DOLLAR)
    decimals = f"{rest:04d}".rstrip("0").ljust(2, "0")
    return f"{'-' if price < 0 else ''}{dollars}.{decimals}"


def round_passive(price: int, tick: int, side: int) -> int:
    """The nearest whole tick that is no more aggressive: down for a buyer, up for a seller."""
    return side * (side * price // tick * tick)
