"""Busy polling: a core that goes to sleep between two orders wakes late, and with cold caches."""

import asyncio
import os
from contextvars import Context
from time import monotonic_ns


class Poller:
    """Keeps the loop awake for `window_ns` after a read, but only while reads come that close together."""

    def __init__(self, window_ns: int) -> None:
        self._window_ns = window_ns
        self._until = 0
        self._polling = False
        self._heard = False  # since the last poll
        self._context = Context()  # or each poll would copy one

    def after_read(self, began_ns: int) -> None:
        """`began_ns` is on the monotonic clock."""
        if not self._polling and began_ns < self._until:
            self._polling, self._call_soon = True, asyncio.get_running_loop().call_soon
            self._call_soon(self._poll, context=self._context)
        self._until, self._heard = monotonic_ns() + self._window_ns, True

    def _poll(self) -> None:
        if self._heard:  # the next may be here already
            self._heard = False
        elif monotonic_ns() < self._until:
            os.sched_yield()  # the client may be waiting for this very core
        else:
            self._polling = False
            return
        self._call_soon(self._poll, context=self._context)
