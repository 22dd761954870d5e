"""Where a real responder's time went, and how far away it can be."""

import itertools
from collections.abc import Iterator, Sequence

from crosspit.tools.lab.experiment.study import Study
from crosspit.tools.lab.experiment.trials import Outcome, Outcomes
from exchange.terms import MILLISECOND

HEADINGS = (
    "Period ms",
    "Away ms",
    "Auctions",
    "Late",
    "Unanswered",
    "Network ms",
    "Reaction ms",
    "Exchange ms",
)
METHOD = """Times are the median, and in brackets the 99th percentile. Network is both trips. Exchange is
the time that it took to send the notification and to take the response in. Reaction is the rest: the
responder's own."""


def rows(outcomes: Outcomes) -> Iterator[tuple[object, ...]]:
    """Under HEADINGS. Rivals do not change a response's time, so their cells are taken together."""
    for (period, latency), found in _by_distance(outcomes).items():
        splits = [one.split for one in found if one.split]
        late = sum(not one.in_time for one in found if one.split)
        parts = [f"{_ms(part, 50):.2f} [{_ms(part, 99):.2f}]" for part in zip(*splits, strict=True)]
        yield period, f"{latency:g}", len(found), late, len(found) - len(splits), *(parts or ["", "", ""])


def reach(study: Study, outcomes: Outcomes) -> Iterator[str]:
    """For each period: where it missed, and where its own times say that it starts to."""
    by_distance = _by_distance(outcomes)
    # All that a response takes beside the distance itself, which it crosses twice.
    rest = [
        one.arrival_ns - 2 * latency * MILLISECOND
        for (_, latency), found in by_distance.items()
        for one in found
        if one.split
    ]
    for period in sorted(study.sweep.period_ms) if rest else ():
        missed = [
            latency
            for (its_period, latency), found in by_distance.items()
            if its_period == period and any(one.split and not one.in_time for one in found)
        ]
        seen = f"was first late at {min(missed):g} ms" if missed else "was never late"
        few, half = (max(0, period - _ms(rest, percent)) / 2 for percent in (95, 50))
        yield (
            f"With a {period} ms period it starts to miss at {few:.1f} ms away (1 auction in 20), "
            f"and misses half at {half:.1f} ms. In this run it {seen}."
        )


def _by_distance(outcomes: Outcomes) -> dict[tuple[int, float], list[Outcome]]:
    groups = itertools.groupby(sorted(outcomes), lambda cell: (cell.period_ms, cell.latency_ms))
    return {key: [one for cell in cells for one in outcomes[cell]] for key, cells in groups}


def _ms(nanoseconds: Sequence[float], percent: int) -> float:
    """By nearest rank."""
    return sorted(nanoseconds)[-(-len(nanoseconds) * percent // 100) - 1] / MILLISECOND
