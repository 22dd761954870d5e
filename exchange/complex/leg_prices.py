"""K4: leg prices that sum to a net price exactly.

Sums are in *value*: price times shares, so an option leg's weight is its ratio times the multiplier.
"""

from copy import copy

from msgspec import Struct

from exchange.books.plan import LegPrices
from exchange.prices import CENT, MAX_PRICE

# The search for prices that need no split keeps this many partial sums, divided by the legs squared.
_SEARCH_BUDGET = 3200
_UNQUOTED_RANGE = 10 * CENT

# The least and the most value that the option legs alone may sum to.
Bounds = tuple[int | None, int | None]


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

    def clear(self) -> Span:
        """Without the prices at which customers rest."""
        high = None if self.high is None else self.high - self.tick * self.avoid_high
        return Span(self.ratio, self.shares, self.tick, self.low + self.tick * self.avoid_low, high)


def extreme(spans: list[Span], side: int) -> int | None:
    """The highest value that the legs can sum to (for BUY) or the lowest, if there is one."""
    total = 0
    for span in spans:
        price = span.high if side * span.ratio > 0 else span.low
        if price is None:
            return None
        total += span.weight * price
    return total


class _Room(Struct, gc=False):
    """Each leg starts where it adds least, and moves in ticks towards its other end."""

    starts: list[int]
    widths: list[int]  # in ticks
    need: int  # the value that the moves must add
    fewest: int  # how many times, in all, an option contract may move a tick
    most: int


def price_legs(spans: list[Span], value: int, options: Bounds = (None, None)) -> LegPrices | None:
    """Away from customers' prices wherever possible, and then with no leg split if possible."""
    spans = [copy(span) for span in spans]
    room = _room(spans, value, options)
    if room is None:
        return None
    for span in spans:
        if span.avoid_low:
            span.low += span.tick
            if narrower := _room(spans, value, options):
                room = narrower
            else:
                span.low -= span.tick
        if span.avoid_high and span.high is not None:
            span.high -= span.tick
            if narrower := _room(spans, value, options):
                room = narrower
            else:
                span.high += span.tick
    return _prices(spans, room)


def can_price(spans: list[Span], value: int, options: Bounds) -> bool:
    return _room(spans, value, options) is not None


def _room(spans: list[Span], value: int, options: Bounds) -> _Room | None:
    """None if no prices make the value. It needs no search, as a leg can always be split."""
    starts, widths = [], []
    option_start = option_room = stock_start = stock_room = 0
    for span, high in zip(spans, _bounded(spans, value), strict=True):
        if high < span.low:
            return None
        start, width = span.low if span.ratio > 0 else high, (high - span.low) // span.tick
        starts.append(start)
        widths.append(width)
        if span.shares == 1:
            stock_start, stock_room = span.ratio * start, abs(span.ratio) * width
        else:
            option_start += span.weight * start
            option_room += abs(span.ratio) * width
    need, unit = value - option_start - stock_start, _unit(spans)
    fewest, most = max(0, -((stock_room - need) // unit)), min(option_room, need // unit)
    if options[0] is not None:
        fewest = max(fewest, -((option_start - options[0]) // unit))
    if options[1] is not None:
        most = min(most, (options[1] - option_start) // unit)
    return _Room(starts, widths, need, fewest, most) if fewest <= most else None


def _unit(spans: list[Span]) -> int:
    """The value of one contract moving one tick."""
    return spans[0].shares * spans[0].tick


def _prices(spans: list[Span], room: _Room) -> LegPrices:
    prices = []
    for index, (span, start, step) in enumerate(zip(spans, room.starts, _steps(spans, room), strict=True)):
        count = abs(span.ratio)
        tick = span.tick if span.ratio > 0 else -span.tick
        whole, extra = divmod(step, count)
        parts = [(index, count - extra, start + whole * tick), (index, extra, start + (whole + 1) * tick)]
        prices += [part for part in parts if part[1]]
    return tuple(prices)


def _bounded(spans: list[Span], value: int) -> list[int]:
    """A leg with no offer gets a ceiling: near its floor, or as high as this value needs."""
    highs = [span.low + _UNQUOTED_RANGE if span.high is None else span.high for span in spans]
    for side in (1, -1) if any(span.high is None for span in spans) else ():
        loose = [index for index, span in enumerate(spans) if span.high is None and side * span.ratio > 0]
        reach = sum(
            s.weight * (high if side * s.ratio > 0 else s.low) for s, high in zip(spans, highs, strict=True)
        )
        if loose and (short := side * (value - reach)) > 0:
            cents = -(-short // (CENT * sum(abs(spans[index].weight) for index in loose)))
            for index in loose:
                highs[index] += cents * CENT + _UNQUOTED_RANGE
    return [min(high, MAX_PRICE) for high in highs]


def _steps(spans: list[Span], room: _Room) -> list[int]:
    """For each leg, how many times one contract or share moves by one tick."""
    options = len(spans) - (spans[-1].shares == 1)
    counts = [abs(span.ratio) for span in spans]
    widths, need, fewest, most, unit = room.widths, room.need, room.fewest, room.most, _unit(spans)
    option_room = sum(counts[index] * widths[index] for index in range(options))
    stock_room = counts[-1] * widths[-1] if options < len(spans) else 0
    whole = option_room * unit + stock_room
    fair = min(max(need * option_room // whole if whole else 0, fewest), most)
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
    kept = _SEARCH_BUDGET // len(counts) ** 2
    # For each gap that can remain, the least total movement that leaves it, and the ticks so far.
    best: dict[int, tuple[int, list[int]]] = {gap: (0, [])}
    for count, width, tick in zip(counts, widths, ticks, strict=True):
        following: dict[int, tuple[int, list[int]]] = {}
        for left, (cost, chosen) in best.items():
            for move in range(max(-reach, -tick), min(reach, width - tick) + 1):
                known = following.get(left - move * count)
                if known is None or cost + move * move < known[0]:
                    following[left - move * count] = (cost + move * move, [*chosen, tick + move])
        best = {left: following[left] for left in sorted(following, key=abs)[:kept]}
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
