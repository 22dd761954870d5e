"""What must hold among the terms of one request, in either protocol."""

from collections.abc import Hashable, Iterator, Sequence

from crosspit.tools.certification.conduct import rules
from protocol.checks import Breach

BUYS = ("1", "3")
_LARGEST = 25_000


def size(qty: float) -> Iterator[Breach]:
    if qty > _LARGEST:
        yield rules.ORDER_SIZE.breach(f"OrderQty is {qty:.0f}", 38)


def cross(qty: float | None, parties: Sequence[tuple[str, float]]) -> Iterator[Breach]:
    """`parties` has the side and size of each allocation."""
    buys = [size for side, size in parties if side in BUYS]
    sells = [size for side, size in parties if side not in BUYS]
    if not buys or not sells:
        yield rules.CROSS_SIDES.breach(f"the cross has no {'selling' if buys else 'buying'} side", 54)
    elif sum(buys) != sum(sells) or qty not in (None, sum(buys)):
        whole = "" if qty is None else f", and OrderQty is {qty:.15g}"
        yield rules.CROSS_SIDES.breach(f"it buys {sum(buys):.15g} and sells {sum(sells):.15g}{whole}", 80)


def legs(instruments: Sequence[Hashable], ratios: Sequence[float]) -> Iterator[Breach]:
    if len(instruments) == 1:
        yield rules.LEGS.breach("the strategy has one leg", 555)
    elif len(set(instruments)) < len(instruments):
        yield rules.LEGS.breach("two legs name the same instrument", 600)
    if bad := [ratio for ratio in ratios if ratio <= 0]:
        yield rules.LEGS.breach(f"a leg's ratio is {bad[0]:.15g}", 623)
