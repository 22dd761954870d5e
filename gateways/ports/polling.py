"""Busy polling: a core that goes to sleep between two orders wakes late, and with cold caches."""

import asyncio
import os
from collections import deque
from collections.abc import Callable
from contextvars import Context
from time import monotonic_ns

Chore = Callable[[], object]
"""A short piece of work for which no client waits."""

_MOST_WINDOWS = 4
_LULL_NS = 50_000  # longer than a client on loopback takes to send its next request


def soon(chore: Chore) -> None:
    asyncio.get_running_loop().call_soon(chore)


class Poller:
    """Keeps the loop awake for a while after a read, but only while reads come that close together."""

    def __init__(self) -> None:
        self._read_at = self._until = 0
        self._polling = False
        self._heard = False  # since the last poll
        self._chores: deque[Chore] = deque()
        self._overdue_at = 0
        self._context = Context()  # or each poll would copy one

    def after_read(self, began_ns: int, window_ns: int) -> None:
        """`began_ns` is on the monotonic clock."""
        if not self._polling and began_ns < self._until:
            self._polling, self._call_soon = True, asyncio.get_running_loop().call_soon
            self._call_soon(self._poll, context=self._context)
        self._read_at = now = monotonic_ns()
        # Each moment of work earns two of polling, so a busy spell does not end at its first short pause.
        earned = self._until + 2 * (now - began_ns) - now
        self._until = now + (window_ns if earned < window_ns else min(earned, _MOST_WINDOWS * window_ns))
        self._heard = True

    def in_a_lull(self, chore: Chore, patience_ns: int) -> None:
        """While requests come back to back, chores wait until one of them is overdue."""
        if not self._polling:
            soon(chore)
            return
        due = monotonic_ns() + patience_ns
        self._overdue_at = min(due, self._overdue_at) if self._chores else due
        self._chores.append(chore)

    def _poll(self) -> None:
        now = monotonic_ns()
        if not self._chores and not self._heard and now >= self._until:
            self._polling = False
            return
        self._call_soon(self._poll, context=self._context)
        if self._chores and now >= self._overdue_at:
            for _ in range(len(self._chores)):  # or a flood would bring them faster than they are done
                self._do_chore()
        elif self._chores and now >= self._read_at + _LULL_NS:
            self._do_chore()
        elif self._heard:  # the next may be here already
            self._heard = False
        else:
            os.sched_yield()  # the client may be waiting for this very core

    def _do_chore(self) -> None:
        try:
            self._chores[0]()  # still in the queue, so that what it adds is as overdue as itself
        finally:
            self._chores.popleft()
