"""A login's message rate."""

from exchange.terms import SECOND


class Throttle:
    def __init__(self, per_second: int) -> None:
        self._limit = per_second
        self._second = self._count = 0

    def exceeded(self, now: int) -> bool:
        """Counts a message."""
        if now // SECOND != self._second:
            self._second, self._count = now // SECOND, 0
        self._count += 1
        return self._count > self._limit
