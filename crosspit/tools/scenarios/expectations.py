"""What came of a scenario, what its file expects, and where the two differ."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Literal

from msgspec import Struct, field

from crosspit.files import ConversionError, to_decimal
from crosspit.files.conversion import Key
from exchange.prices import format_price, to_price
from exchange.terms import Ending

OrderStatus = Literal["open", "filled", "cancelled", "rejected"]

_LOT = re.compile(r"([0-9]{1,12}(?:\.[0-9]{1,12}|/[1-9][0-9]{0,11})?) *@ *(\S+)")


def size_text(size: Fraction) -> str:
    """A strategy written in more than its lowest terms can trade in parts of its unit: 2.5, or 10/3."""
    if size.denominator == 1 or 10_000 % size.denominator:
        return str(size)
    return f"{float(size):.4f}".rstrip("0")


def lots_text(lots: Mapping[int, Fraction]) -> list[str]:
    """The size at each price, lowest price first."""
    return [f"{size_text(lots[price])}@{format_price(price)}" for price in sorted(lots)]


def _normal_lots(texts: tuple[str, ...], key: Key = ()) -> list[str]:
    lots: dict[int, Fraction] = {}
    for text in texts:
        try:
            if not (found := _LOT.fullmatch(text.strip())):
                raise ValueError(f"{text!r} is not a size and a price, such as '100@1.04'")
            price = to_price(to_decimal(found[2]))
        except ValueError as error:
            raise ConversionError(key, f"{error}.") from None
        lots[price] = lots.get(price, Fraction()) + Fraction(found[1])
    return lots_text(lots)


class Outcome(Struct):
    """By the ids and names of the file, and in its terms."""

    fills: dict[str, list[str]]
    status: dict[str, OrderStatus]
    auctions: dict[str, Ending]
    reasons: dict[str, str]  # the clause of each reject
    legs: dict[str, dict[str, list[str]]]
    notifications: dict[str, str]
    prints: dict[str, list[str]]
    quotes: dict[str, list[str]]


class Expect(Struct, frozen=True, kw_only=True):
    fills: dict[str, tuple[str, ...]] | None = None
    status: dict[str, OrderStatus] = field(default_factory=dict)
    auctions: dict[str, Ending] = field(default_factory=dict)
    reasons: dict[str, str] = field(default_factory=dict)
    legs: dict[str, dict[str, tuple[str, ...]]] = field(default_factory=dict)
    notifications: dict[str, str] | None = None
    prints: dict[str, tuple[str, ...]] = field(default_factory=dict)
    quotes: dict[str, tuple[str, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, lots in (self.fills or {}).items():
            _normal_lots(lots, ("fills", name))
        for name, legs in self.legs.items():
            for leg, lots in legs.items():
                _normal_lots(lots, ("legs", name, leg))

    def differences(self, outcome: Outcome) -> Iterator[str]:
        if self.fills is not None:
            fills = {name: _normal_lots(lots) for name, lots in self.fills.items()}
            yield from _compare("fills", dict.fromkeys(outcome.fills) | fills, outcome.fills)
        yield from _compare("status", self.status, outcome.status)
        yield from _compare("auction", self.auctions, outcome.auctions)
        concluded = [name for name in outcome.auctions if name in self.auctions]
        if len(concluded) == len(self.auctions) and concluded != list(self.auctions):
            yield f"order of auctions: expected {_shown(list(self.auctions))}, got {_shown(concluded)}"
        yield from _compare("reason", self.reasons, outcome.reasons)
        for name, legs in self.legs.items():
            expected = {leg: _normal_lots(lots) for leg, lots in legs.items()}
            yield from _compare(f"fills of {name} in leg", expected, outcome.legs.get(name, {}), "")
        if self.notifications is not None:
            notifications = dict.fromkeys(outcome.notifications) | self.notifications
            yield from _compare("notification", notifications, outcome.notifications)
        yield from _compare("prints", self.prints, outcome.prints)
        yield from _compare("quotes", self.quotes, outcome.quotes)


def _compare(
    what: str, expected: Mapping[str, object], actual: Mapping[str, object], link: str = " of"
) -> Iterator[str]:
    for name, value in expected.items():
        wanted, got = _shown(value), _shown(actual.get(name))
        if wanted.lower().split() != got.lower().split():
            yield f"{what}{link} {name}: expected {wanted}, got {got}"


def _shown(value: object) -> str:
    return (", ".join(value) if isinstance(value, list | tuple) else str(value or "")) or "none"
