"""Time, in nanoseconds since the Unix epoch: the real clock, and one that is moved by hand."""

import asyncio
import heapq
import itertools
import time
from collections.abc import Callable
from typing import Protocol

from exchange.terms import MILLISECOND, SECOND

# The loop's timers are off by up to a millisecond either way; a precise timer wakes early and polls.
_POLL_NS = 2 * MILLISECOND


class Timer:
    __slots__ = ("callback", "handle")

    def __init__(self, callback: Callable[[], object]) -> None:
        self.callback: Callable[[], object] | None = callback
        self.handle: asyncio.Handle | None = None

    def cancel(self) -> None:
        self.callback = None
        if self.handle:
            self.handle.cancel()


class Clock(Protocol):
    def now(self) -> int: ...

    def call_at(self, when: int, callback: Callable[[], object], *, precise: bool = False) -> Timer:
        """Never early. A precise timer is late by microseconds, and costs up to 2 ms of polling."""


class RealClock:
    now = staticmethod(time.time_ns)

    def call_at(self, when: int, callback: Callable[[], object], *, precise: bool = False) -> Timer:
        timer = Timer(callback)
        self._arm(timer, when, precise)
        return timer

    def _arm(self, timer: Timer, when: int, precise: bool) -> None:
        loop = asyncio.get_running_loop()
        wait = when - time.time_ns() - (_POLL_NS if precise else 0)
        if wait > 0:
            timer.handle = loop.call_later(max(wait, MILLISECOND) / SECOND, self._wake, timer, when, precise)
        else:
            timer.handle = loop.call_soon(self._wake, timer, when, precise)

    def _wake(self, timer: Timer, when: int, precise: bool) -> None:
        if time.time_ns() < when:
            self._arm(timer, when, precise)
        elif timer.callback:
            timer.callback()


class ManualClock:
    """Stands still until `advance`, which runs each timer at its own time."""

    def __init__(self, start: int | None = None) -> None:
        self._now = time.time_ns() // SECOND * SECOND if start is None else start
        self._timers: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()
        self._prune_at = 1024

    def now(self) -> int:
        return self._now

    def call_at(self, when: int, callback: Callable[[], object], *, precise: bool = False) -> Timer:
        if len(self._timers) >= self._prune_at:  # cancelled timers would pile up while time stands still
            self._timers = sorted(entry for entry in self._timers if entry[2].callback)
            self._prune_at = 2 * len(self._timers) + 1024
        timer = Timer(callback)
        heapq.heappush(self._timers, (when, next(self._order), timer))
        return timer

    def advance(self, duration_ns: int) -> None:
        if duration_ns < 0:
            raise ValueError("the clock cannot go back")
        end = self._now + duration_ns
        while self._timers and self._timers[0][0] <= end:
            when, _, timer = heapq.heappop(self._timers)
            if timer.callback:
                self._now = max(self._now, when)
                timer.callback()
        self._now = end
