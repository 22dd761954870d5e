"""A login's message rate. As at Cboe, each window of one second begins with a message."""

from exchange.terms import SECOND


class Throttle:
    def __init__(self, per_second: int) -> None:
        self._limit = per_second
        self._ends_at = self._count = 0

    def exceeded(self, now: int) -> bool:
        """Counts a message."""
        if now >= self._ends_at:
            self._ends_at, self._count = now + SECOND, 0
        self._count += 1
        return self._count > self._limit
