"""Dividing contracts among claims."""

from collections.abc import Sequence


def pro_rata(qty: int, sizes: Sequence[int], total: int) -> list[int]:
    """B2. `sizes` are ranked: largest first, then by time.

    Only the first `qty` of a ranking can get a contract, so a longer one may be cut there. `total` is
    the size of the whole ranking.
    """
    if total <= qty:
        return list(sizes)
    shares = [qty * size // total for size in sizes]
    spare = qty - sum(shares)
    if spare:
        fractions = [qty * size % total for size in sizes]
        half_or_more = [index for index, fraction in enumerate(fractions) if 2 * fraction >= total]
        less = [index for index, fraction in enumerate(fractions) if 0 < 2 * fraction < total]
        for index in (half_or_more + less)[:spare]:
            shares[index] += 1
    return shares


def divide(qty: int, sizes: Sequence[int], by_size: bool) -> list[int]:
    """Shares for claims given in time order: pro rata, or else first come, first served."""
    shares = [0] * len(sizes)
    if by_size and len(sizes) > 1:
        ranked = sorted(range(len(sizes)), key=lambda index: -sizes[index])
        for index, share in zip(ranked, pro_rata(qty, [sizes[i] for i in ranked], sum(sizes)), strict=True):
            shares[index] = share
    else:
        for index, size in enumerate(sizes):
            shares[index] = min(size, qty)
            qty -= shares[index]
    return shares


def explain_share(qty: int, size: int, total: int) -> str:
    return f"all of its {size}" if total <= qty else f"pro rata, {size}/{total} of {qty}"
