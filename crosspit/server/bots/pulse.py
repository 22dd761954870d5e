"""Something that is done again and again, on the market's clock."""

import asyncio
from collections.abc import Callable

from gateways.clock import Timer
from gateways.venue import Venue


class Pulse:
    """`wait` gives the nanoseconds to the next beat. At most `burst` beats fall in one step of a manual
    clock, so that a step of a day is still quick."""

    def __init__(self, venue: Venue, act: Callable[[], object], wait: Callable[[], int], burst: int) -> None:
        self._venue = venue
        self._act = act
        self._wait = wait
        self._burst = burst
        self._beats = 0
        self._timer: Timer | None = None

    def start(self) -> None:
        if not (self._venue.closing or self._venue.stopped):
            clock = self._venue.clock
            self._timer = clock.call_at(clock.now() + self._wait(), self._beat)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _beat(self) -> None:
        self._act()
        self._venue.flush()
        if not self._beats:
            asyncio.get_running_loop().call_soon(self._end_burst)
        self._beats += 1
        if self._beats < self._burst:
            self.start()

    def _end_burst(self) -> None:
        if self._beats >= self._burst:
            self.start()
        self._beats = 0
