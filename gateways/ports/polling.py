"""Busy polling: a core that goes to sleep between two orders wakes late, and with cold caches."""

import asyncio
import os
from time import monotonic_ns

_CROWDED_NS = 1_000_000  # a yield that lasts this long went to some other work, and not to a client's turn
_RESPITE = 50  # times the loss


class Poller:
    """Keeps the loop awake for `window_ns` after a read, but only while reads come that close together.

    On a crowded machine it rests instead: there a sleeper is woken at once, and one that yields must queue.
    """

    def __init__(self, window_ns: int) -> None:
        self._window_ns = window_ns
        self._until = 0
        self._polling = False
        self._resting_until = 0

    def after_read(self, began_ns: int) -> None:
        """`began_ns` is on the monotonic clock."""
        if not self._polling and self._resting_until <= began_ns < self._until:
            self._polling = True
            asyncio.get_running_loop().call_soon(self._poll)
        self._until = monotonic_ns() + self._window_ns

    def _poll(self) -> None:
        now = monotonic_ns()
        self._polling = self._resting_until <= now < self._until
        if self._polling:
            os.sched_yield()  # the client may be waiting for this very core
            if (lost := monotonic_ns() - now) > _CROWDED_NS:
                self._resting_until = now + _RESPITE * min(lost, 10 * _CROWDED_NS)
            asyncio.get_running_loop().call_soon(self._poll)
