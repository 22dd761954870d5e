"""A histogram cheap enough for every order: recording in HdrHistogram costs several times as much."""

import bisect
import itertools
import math

PERCENTILES = (0, 1, 5, 10, 20, 30, 40, 50, 60, 70, 80, 90, 95, 98, 99, 99.5, 99.9, 99.95, 99.99, 100)

STEPS = 64.0  # buckets in each doubling, so a figure is within 0.6% of the truth


class Histogram:
    """A duration of `ns` counts in `counts[floor(log2(ns) * STEPS)]`. A hot path may do that itself."""

    def __init__(self) -> None:
        self.counts = [0] * int(64 * STEPS)

    def record(self, ns: int) -> None:
        self.counts[math.floor(math.log2(max(ns, 1)) * STEPS)] += 1

    def clear(self) -> None:
        self.counts[:] = [0] * len(self.counts)

    def percentiles(self) -> list[tuple[float, int]]:
        """Each with the middle of its bucket, in nanoseconds. Nothing while it is empty."""
        totals = list(itertools.accumulate(self.counts))
        if not totals[-1]:
            return []
        ranks = (max(1, math.ceil(round(totals[-1] * percentile / 100, 6))) for percentile in PERCENTILES)
        values = (round(2 ** ((bisect.bisect_left(totals, rank) + 0.5) / STEPS)) for rank in ranks)
        return list(zip(PERCENTILES, values, strict=True))
