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
_LATE_NS = 3 * MILLISECOND
_PAUSE_NS = 500 * MILLISECOND  # a timer this late shows that the process stood still
_COMPARE_NS = MILLISECOND  # between two looks at the system clock
_NOISE_NS = MILLISECOND // 10
_SLEW = 20  # while ahead of the system clock, lose one part in this many
_LONGEST_HOLD_NS = 10 * SECOND


class Timer:
    __slots__ = ("callback", "handle")

    def __init__(self, callback: Callable[[], object]) -> None:
        self.callback: Callable[[], object] | None = callback
        self.handle: asyncio.Handle | None = None

    def fire(self) -> None:
        if self.callback:
            self.callback()

    def cancel(self) -> None:
        self.callback = None
        if self.handle:
            self.handle.cancel()


class Clock(Protocol):
    resumed_at: int  # when this process last went on after a pause: no client's silence counts before it

    def now(self) -> int:
        """Never goes back, so that waits can be measured by it."""

    def system_time(self) -> int:
        """What the machine's clock says, steps and all: for comparing with a client's clock."""

    def call_at(self, when: int, callback: Callable[[], object], *, precise: bool = False) -> Timer:
        """Never early. A precise timer is late by microseconds, and costs up to 2 ms of polling."""


class RealClock:
    """The monotonic clock, set by the system clock.

    It follows a step forward at once, and a step back by running 5% slow. Neither happens while `busy` says
    that an auction is being timed, though a step forward waits at most ten seconds.
    """

    def __init__(self) -> None:
        self.busy: Callable[[], object] = bool
        self.resumed_at = 0
        self._offset = max(time.time_ns() - time.monotonic_ns() for _ in range(3))
        self._compared_at = time.monotonic_ns() + self._offset
        self._behind_since = 0

    def now(self) -> int:
        now = time.monotonic_ns() + self._offset
        return now if now - self._compared_at < _COMPARE_NS else self._compare(now)

    def system_time(self) -> int:
        return time.time_ns()

    def call_at(self, when: int, callback: Callable[[], object], *, precise: bool = False) -> Timer:
        timer = Timer(callback)
        self._arm(timer, when, precise)
        return timer

    def _compare(self, before: int) -> int:
        system = time.time_ns()
        now = time.monotonic_ns() + self._offset
        change = 0
        behind = system - now > _NOISE_NS
        self._behind_since = (self._behind_since or now) if behind else 0
        if behind and (not self.busy() or now - self._behind_since > _LONGEST_HOLD_NS):
            change = system - now
        elif before - system > _NOISE_NS and not self.busy():
            # Taken from the time since the last reading, so that no reading is below an earlier one.
            passed = now - self._compared_at
            change = -min(before - system, passed // _SLEW, passed - _COMPARE_NS)
        self._offset += change
        self._compared_at = now + change
        if change > _PAUSE_NS:
            self.resumed_at = self._compared_at
        return self._compared_at

    def _arm(self, timer: Timer, when: int, precise: bool) -> None:
        loop = asyncio.get_running_loop()
        now = self.now()
        wait = when - now - (_POLL_NS if precise else 0)
        if wait > 0:
            timer.handle = loop.call_later(max(wait, MILLISECOND) / SECOND, self._wake, timer, when, precise)
        else:
            timer.handle = loop.call_soon(self._wake, timer, max(when, now), precise)

    def _wake(self, timer: Timer, when: int, precise: bool) -> None:
        late = self.now() - when
        if late > _PAUSE_NS:
            self.resumed_at = when + late
        if late < 0:
            self._arm(timer, when, precise)
        elif late > _LATE_NS and not precise:  # what arrived while we were held up is read first
            timer.handle = asyncio.get_running_loop().call_later(MILLISECOND / SECOND, timer.fire)
        else:
            timer.fire()


class ManualClock:
    """Stands still until `advance`, which runs each timer at its own time."""

    def __init__(self, start: int | None = None) -> None:
        self._now = time.time_ns() // SECOND * SECOND if start is None else start
        self._timers: list[tuple[int, int, Timer]] = []
        self._order = itertools.count()
        self._prune_at = 1024
        self.resumed_at = 0

    def now(self) -> int:
        return self._now

    system_time = now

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
