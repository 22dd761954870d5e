"""Long answers and market data leave in short turns, and only as fast as their client reads."""

import asyncio
from collections import deque
from collections.abc import Iterator
from time import monotonic_ns

import structlog

from exchange.terms import MILLISECOND
from gateways.fix.port import FixPort

log = structlog.get_logger()

Job = Iterator[None]
"""It sends as it runs, and yields wherever it may be paused."""

MOST_ANSWERS = 64

_TURN_NS = MILLISECOND
_RETRY_SECONDS = 0.01


class Pacer:
    def __init__(self, port: FixPort) -> None:
        self._port = port
        self._answers: deque[Job] = deque()  # one after another, in the order of their requests
        self._streams: deque[Job] = deque()  # in turn
        self._handle: asyncio.Handle | None = None

    @property
    def is_full(self) -> bool:
        return len(self._answers) >= MOST_ANSWERS

    def answer(self, job: Job) -> None:
        """The client's next message waits for it, unless the client is not reading."""
        self._answers.append(job)
        self._port.answering = True
        self._wake()

    def stream(self, job: Job) -> None:
        self._streams.append(job)
        self._wake()

    def clear(self) -> None:
        self._answers.clear()
        self._streams.clear()
        self._port.answering = False

    def _wake(self) -> None:
        self._handle = self._handle or asyncio.get_running_loop().call_soon(self._turn)

    def _turn(self) -> None:
        self._handle = None
        port, link = self._port, self._port.link
        if link is None or port.venue.stopped:
            return
        if link.congested:
            port.answering = False
            self._handle = asyncio.get_running_loop().call_later(_RETRY_SECONDS, self._turn)
            return
        try:
            for jobs in (self._streams, self._answers):
                until = monotonic_ns() + _TURN_NS
                while jobs and monotonic_ns() < until:
                    if next(jobs[0], self) is self:
                        jobs.popleft()
                    elif jobs is self._streams:
                        jobs.rotate(-1)
        except Exception:  # nothing here changes the market, so a fault of ours costs only this connection
            log.exception("internal error", login=port.name)
            port.disconnect("internal error")
        port.answering = bool(self._answers)
        port.session.outbox.store_number()
        port.venue.flush()
        if self._answers or self._streams:
            self._wake()
