"""The text form of order, auction and execution ids: base 36, padded with zeros."""

import string
from functools import lru_cache

_DIGITS = string.digits + string.ascii_uppercase
_PAIRS = [high + low for high in _DIGITS for low in _DIGITS]


@lru_cache(maxsize=256)
def _head(number: int, width: int) -> str:
    digits = ""
    while number:
        number, digit = divmod(number, 36)
        digits = _DIGITS[digit] + digits
    return digits.rjust(width - 2, "0")


def id_text(number: int, width: int = 12) -> str:
    """Orders and auctions take 12 digits, executions 9. Consecutive ids share all but the last two."""
    return _head(number // 1296, width) + _PAIRS[number % 1296]


def id_number(text: str) -> int:
    """Padded or not, in either case. Raises ValueError for anything else."""
    if not (text.isascii() and text.isalnum() and len(text.lstrip("0")) <= 12):
        raise ValueError(f"{text!r} is not an id of up to 12 letters and digits")
    return int(text, 36)
