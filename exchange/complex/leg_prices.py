"""K4: leg prices that sum to a net price exactly.

Sums are in *value*: price times shares, so an option leg's weight is its ratio times the multiplier.
"""

from copy import copy

from msgspec import Struct

from exchange.books.plan import LegPrices
from exchange.prices import CENT

_SEARCH_WIDTH = 200  # partial sums kept while searching for prices that need no split
_UNQUOTED_RANGE = 10 * CENT


class Span(Struct, gc=False):
    """The prices that one leg may take."""

    ratio: int
    shares: int  # in one contract; 1 for stock
    tick: int
    low: int
    high: int | None
    avoid_low: bool = False  # a Priority Customer rests there
    avoid_high: bool = False

    @property
    def weight(self) -> int:
        return self.ratio * self.shares


def extreme(spans: list[Span], side: int) -> int | None:
    """The highest value that the legs can sum to (for BUY) or the lowest, if there is one."""
    total = 0
    for span in spans:
        price = span.high if side * span.ratio > 0 else span.low
        if price is None:
            return None
        total += span.weight * price
    return total


def price_legs(spans: list[Span], value: int) -> LegPrices | None:
    """Away from customers' prices wherever possible, and then with no leg split if possible."""
    spans = [copy(span) for span in spans]
    prices = _solve(spans, value)
    if prices is None:
        return None
    for span in spans:
        if span.avoid_low:
            span.low += span.tick
            if better := _solve(spans, value):
                prices = better
            else:
                span.low -= span.tick
        if span.avoid_high and span.high is not None:
            span.high -= span.tick
            if better := _solve(spans, value):
                prices = better
            else:
                span.high += span.tick
    return prices


def _solve(spans: list[Span], value: int) -> LegPrices | None:
    highs = _bounded(spans, value)
    if any(high < span.low for span, high in zip(spans, highs, strict=True)):
        return None
    # Start each leg where it adds least, and count in ticks towards its other end.
    starts = [span.low if span.ratio > 0 else high for span, high in zip(spans, highs, strict=True)]
    widths = [(high - span.low) // span.tick for span, high in zip(spans, highs, strict=True)]
    need = value - sum(span.weight * start for span, start in zip(spans, starts, strict=True))
    steps = _steps(spans, widths, need)
    if steps is None:
        return None
    prices = []
    for index, (span, start, step) in enumerate(zip(spans, starts, steps, strict=True)):
        count = abs(span.ratio)
        tick = span.tick if span.ratio > 0 else -span.tick
        whole, extra = divmod(step, count)
        parts = [(index, count - extra, start + whole * tick), (index, extra, start + (whole + 1) * tick)]
        prices += [part for part in parts if part[1]]
    return tuple(prices)


def _bounded(spans: list[Span], value: int) -> list[int]:
    """A leg with no offer gets a ceiling: near its floor, or as high as this value needs."""
    highs = [span.low + _UNQUOTED_RANGE if span.high is None else span.high for span in spans]
    for side in (1, -1):
        loose = [index for index, span in enumerate(spans) if span.high is None and side * span.ratio > 0]
        reach = sum(
            s.weight * (high if side * s.ratio > 0 else s.low) for s, high in zip(spans, highs, strict=True)
        )
        if loose and (short := side * (value - reach)) > 0:
            cents = -(-short // (CENT * sum(abs(spans[index].weight) for index in loose)))
            for index in loose:
                highs[index] += cents * CENT + _UNQUOTED_RANGE
    return highs


def _steps(spans: list[Span], widths: list[int], need: int) -> list[int] | None:
    """For each leg, how many times one contract or share moves by one tick."""
    options = len(spans) - (spans[-1].shares == 1)
    counts = [abs(span.ratio) for span in spans]
    unit = spans[0].shares * spans[0].tick  # the value of one contract moving one tick
    option_room = sum(counts[index] * widths[index] for index in range(options))
    stock_room = counts[-1] * widths[-1] if options < len(spans) else 0
    fewest = max(0, -((stock_room - need) // unit))
    most = min(option_room, need // unit)
    if fewest > most:
        return None
    room = option_room * unit + stock_room
    fair = min(max(need * option_room // room if room else 0, fewest), most)
    # The stock takes up what the options leave, so there may be several totals to choose from.
    totals = [total for total in (fair, fair + 1, fair - 1, fair + 2, fair - 2) if fewest <= total <= most]
    totals.sort(key=lambda total: (need - total * unit) % counts[-1] != 0)
    for total in totals:
        steps = _whole_ticks(counts[:options], widths[:options], total)
        if steps is not None:
            break
    else:
        total = totals[0]
        steps = _split_ticks(counts[:options], widths[:options], total)
    return steps if options == len(spans) else [*steps, need - total * unit]


def _even_ticks(counts: list[int], widths: list[int], total: int) -> list[int]:
    """Each leg the same fraction of the way across its market, rounded down."""
    room = sum(count * width for count, width in zip(counts, widths, strict=True))
    return [width * total // room if room else 0 for width in widths]


def _whole_ticks(counts: list[int], widths: list[int], total: int) -> list[int] | None:
    ticks = _even_ticks(counts, widths, total)
    gap = total - sum(count * tick for count, tick in zip(counts, ticks, strict=True))
    reach = min(max(counts) + 1, 10) if gap else 0
    # For each gap that can remain, the least total movement that leaves it, and the ticks so far.
    best: dict[int, tuple[int, list[int]]] = {gap: (0, [])}
    for count, width, tick in zip(counts, widths, ticks, strict=True):
        following: dict[int, tuple[int, list[int]]] = {}
        for left, (cost, chosen) in best.items():
            for move in range(max(-reach, -tick), min(reach, width - tick) + 1):
                known = following.get(left - move * count)
                if known is None or cost + move * move < known[0]:
                    following[left - move * count] = (cost + move * move, [*chosen, tick + move])
        best = {left: following[left] for left in sorted(following, key=abs)[:_SEARCH_WIDTH]}
    return [count * tick for count, tick in zip(counts, best[0][1], strict=True)] if 0 in best else None


def _split_ticks(counts: list[int], widths: list[int], total: int) -> list[int]:
    """Whole ticks for as many legs as will take one, which leaves a single leg to split."""
    steps = [count * tick for count, tick in zip(counts, _even_ticks(counts, widths, total), strict=True)]
    gap = total - sum(steps)
    for index, (count, width) in enumerate(zip(counts, widths, strict=True)):
        move = min(gap, count, count * width - steps[index])
        steps[index] += move
        gap -= move
    return steps
