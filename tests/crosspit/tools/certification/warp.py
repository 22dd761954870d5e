"""An event loop whose time stands still while there is work, and leaps when there is none.

A timeout then costs nothing, and a busy machine cannot cause one.
"""

import asyncio
import functools
import selectors
import time
from unittest.mock import patch

_SECOND = 10**9
_READING_NS = 100  # so that no two readings are the same
_TURN_NS = 100_000  # so that polling comes to an end
_SETTLE_SECONDS = 0.0001  # for the kernel to deliver what is on its way over loopback


class _Selector(selectors.DefaultSelector):
    def __init__(self):
        super().__init__()
        self.now = time.monotonic_ns()
        self.threads = set()

    def read(self):
        self.now += _READING_NS
        return self.now

    def select(self, timeout=None):
        if timeout == 0:
            self.now += _TURN_NS
            return super().select(0)
        if timeout is None or self.threads:
            return super().select(None)
        if not (events := super().select(0)):
            time.sleep(_SETTLE_SECONDS)
            if not (events := super().select(0)):
                self.now += round(timeout * _SECOND)
        return events


class _Loop(asyncio.SelectorEventLoop):
    def run_in_executor(self, *job):
        future, threads = super().run_in_executor(*job), self._selector.threads
        threads.add(future)
        future.add_done_callback(threads.discard)
        return future


def warped(function):
    """Makes a plain function of an async one."""

    @functools.wraps(function)
    def run(*arguments, **keywords):
        selector, offset = _Selector(), time.time_ns() - time.monotonic_ns()
        clocks = patch.multiple(
            time,
            monotonic_ns=selector.read,
            monotonic=lambda: selector.read() / _SECOND,
            time_ns=lambda: selector.read() + offset,
            time=lambda: (selector.read() + offset) / _SECOND,
        )
        with (
            clocks,
            patch("gateways.ports.link.monotonic_ns", selector.read),
            asyncio.Runner(loop_factory=lambda: _Loop(selector)) as runner,
        ):
            return runner.run(function(*arguments, **keywords))

    return run
