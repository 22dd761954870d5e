"""Sends on a fixed schedule, whatever comes back.

A request's latency counts from when it was due, not from when it left. So a stall, of the exchange or of
this process, is charged to every request that it held up: there is no coordinated omission.
"""

import contextlib
import select
import socket
import time
from collections.abc import Iterator
from typing import Any

from hdrh.histogram import HdrHistogram
from msgspec import Struct

from crosspit.tools.lab.bench.wires import BoeWire, FixWire, Target
from crosspit.tools.lab.launch import LabError
from exchange.terms import SECOND

_PATIENCE_SECONDS = 30
_POLL_NS = 200_000  # a sleep overshoots by about half of this, so the last stretch is polled
_GRACE_NS = SECOND  # after a run's end, requests that still have not left are given up
_BURST = 256
_READ_BYTES = 16_384  # little enough that working through it does not upset the schedule


def new_histogram() -> Any:
    """Nanoseconds, to three digits."""
    return HdrHistogram(1, 24 * 3600 * SECOND, 3)


class Interval(Struct):
    """About a second of a run. The histograms are encoded."""

    seconds: float
    latency: bytes
    lag: bytes  # how late requests left
    answered: int
    rejected: int
    reason: str  # of a reject
    unsent: int


class _Tally:
    def __init__(self, now: int) -> None:
        self.since = now
        self.latency, self.lag = new_histogram(), new_histogram()
        self.answered = self.rejected = self.unsent = 0
        self.reason = ""

    def close(self, now: int) -> Interval:
        histograms = (self.latency.encode(), self.lag.encode())
        seconds = (now - self.since) / SECOND
        return Interval(seconds, *histograms, self.answered, self.rejected, self.reason, self.unsent)


class _Schedule(Struct):
    start: int
    first: int
    rate: int

    def due_at(self, number: int) -> int:
        return self.start - (self.first - number) * SECOND // self.rate

    def due_by(self, now: int) -> int:
        """The number of the first request that is not due yet."""
        return self.first + (now - self.start) * self.rate // SECOND + 1


class Generator:
    """One session. Raises LabError, OSError, or ValueError for bytes that are not of its protocol."""

    def __init__(self, target: Target) -> None:
        self._wire = (FixWire if target.protocol == "fix" else BoeWire)(target)
        self._socket = socket.create_connection((target.host, target.port), _PATIENCE_SECONDS)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._sent = self._answered = 0
        self._unwritten = b""

    def log_on(self) -> None:
        self._socket.sendall(self._wire.logon())
        while not self._wire.logged_on:
            list(self._wire.answers(self._read()))
        self._socket.setblocking(False)

    def close(self) -> None:
        """Waits for the exchange to hang up, so that the login is free again."""
        with self._socket, contextlib.suppress(OSError):
            if self._wire.logged_on:
                self._socket.settimeout(1)
                self._socket.sendall(self._unwritten + self._wire.logout())
                while self._socket.recv(_READ_BYTES):
                    pass

    def run(self, rate: int, count: int) -> Iterator[Interval]:
        """Offer `count` requests at `rate` a second, and wait for the answers."""
        tally = _Tally(0)
        tally.since = heard_at = now = time.perf_counter_ns()
        schedule = _Schedule(now, self._sent, rate)
        end = planned_end = self._sent + count
        give_up_at = schedule.due_at(end) + _GRACE_NS
        while self._answered < end:
            self._write(schedule, min(end, schedule.due_by(now)), tally)
            if self._wait(schedule.due_at(self._sent) if self._sent < end else now + SECOND):
                heard_at = self._take_answers(schedule, tally) or heard_at
            now = time.perf_counter_ns()
            if now > give_up_at:
                end = self._sent
            if now - heard_at > _PATIENCE_SECONDS * SECOND:
                raise LabError(f"no answer for {_PATIENCE_SECONDS} seconds")
            if now - tally.since >= SECOND and self._answered < end:
                yield tally.close(now)
                tally = _Tally(now)
        for number in range(end, planned_end, _BURST):  # these would have waited at least so long
            last = min(number + _BURST, planned_end)
            tally.latency.record_value(now - schedule.due_at(last), last - number)
        tally.unsent = planned_end - end
        yield tally.close(now)

    def _write(self, schedule: _Schedule, due: int, tally: _Tally) -> None:
        first, end = self._sent, min(due, self._sent + _BURST)
        if self._unwritten:
            end = first
        elif first < end:
            self._unwritten, self._sent = self._wire.requests(first, end), end
        else:
            return
        now = time.perf_counter_ns()
        with contextlib.suppress(BlockingIOError):
            self._unwritten = self._unwritten[self._socket.send(self._unwritten) :]
        for number in range(first, end):
            tally.lag.record_value(max(now - schedule.due_at(number), 0))

    def _wait(self, until: int) -> bool:
        """Whether there is something to read."""
        if self._unwritten:
            return bool(select.select([self._socket], [self._socket], [], 1)[0])
        wait = max(until - time.perf_counter_ns() - _POLL_NS, 0)
        return bool(select.select([self._socket], [], [], wait / SECOND)[0])

    def _take_answers(self, schedule: _Schedule, tally: _Tally) -> int:
        """Returns the time, if any request was answered."""
        data, before = self._read(), self._answered
        now = time.perf_counter_ns()
        for number, reason in self._wire.answers(data):
            if number == self._answered < self._sent:  # any other is a fill, or was not asked for
                self._answered += 1
                tally.latency.record_value(now - schedule.due_at(number))
                if reason:
                    tally.rejected += 1
                    tally.reason = tally.reason or reason
        tally.answered += self._answered - before
        return now if self._answered > before else 0

    def _read(self) -> bytes:
        if data := self._socket.recv(_READ_BYTES):
            return data
        hint = "" if self._wire.logged_on else " at logon; check the login, and that it is not in use"
        raise LabError(f"the exchange closed the connection{hint}")
