"""The market's terms as people write them, in files, in the control API and in reports."""

from decimal import Decimal
from typing import Literal

from exchange.prices import format_price
from exchange.terms import BUY, SELL

Side = Literal["buy", "sell"]

SIDES = {"buy": BUY, "sell": SELL}


def dollars(price: int) -> Decimal:
    return Decimal(format_price(price))


def optional_dollars(price: int | None, sign: int = 1) -> Decimal | None:
    return None if price is None else dollars(sign * price)


def mechanism_name(kind: str, is_complex: bool) -> str:
    """The rulebook's: on a strategy, AIM is C-AIM and SAM is C-SAM."""
    return f"C-{kind.upper()}" if is_complex and kind in ("aim", "sam") else kind.upper()


def strike_text(strike: int) -> str:
    """100, or 52.5."""
    return format_price(strike).rstrip("0").rstrip(".")
