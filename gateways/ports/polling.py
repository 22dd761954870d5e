"""Busy polling: a core that goes to sleep between two orders wakes late, and with cold caches."""

import asyncio
import os
from time import monotonic_ns


class Poller:
    """Keeps the loop awake for `window_ns` after a read, but only while reads come that close together."""

    def __init__(self, window_ns: int) -> None:
        self._window_ns = window_ns
        self._until = 0
        self._polling = False

    def after_read(self, began_ns: int) -> None:
        """`began_ns` is on the monotonic clock."""
        if not self._polling and began_ns < self._until:
            self._polling = True
            asyncio.get_running_loop().call_soon(self._poll)
        self._until = monotonic_ns() + self._window_ns

    def _poll(self) -> None:
        self._polling = monotonic_ns() < self._until
        if self._polling:
            os.sched_yield()  # the client may be waiting for this very core
            asyncio.get_running_loop().call_soon(self._poll)
