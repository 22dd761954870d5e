"""Cancelling a large book a slice at a time, so that it does not hold up the market."""

import asyncio
import contextlib
from collections.abc import Iterator
from itertools import islice
from typing import Any

from exchange.commands import CancelOnDisconnect, MassCancel, MassCancelSlice
from exchange.reports import Cancelled
from exchange.terms import Reason
from gateways.ports.settings import Login
from gateways.sequencer import Sequencer, StoppedError

_SLICE = 64  # about 2 ms of work
_AT_ONCE = 256
_MOST_RUNNING = 4


class SlicedCancels:
    """One login's. Each job is a generator that submits a slice, and yields whether more will follow."""

    def __init__(self, venue: Sequencer[Any]) -> None:
        self._venue = venue
        self._jobs: dict[Iterator[bool], str] = {}  # with any MassCancelID

    def mass_cancel(self, request: MassCancel) -> Reason | None:
        """Starts it, or says why not."""
        if request.request_id and request.request_id in self._jobs.values():
            return Reason("duplicate", "", f"mass cancel {request.request_id} is still running")
        count, order_ids = self._venue.engine.within_reach(request)
        if count <= _AT_ONCE:
            self._venue.submit(request)
        elif len(self._jobs) >= _MOST_RUNNING:
            return Reason("rate", "", f"{_MOST_RUNNING} mass cancels are still running")
        else:
            self._start(self._mass_cancel(request, order_ids), request.request_id)
        return None

    def disconnected(self, port: str, login: Login) -> None:
        last, keep_gtc = self._venue.engine.view.last_order_id, login.cancel_on_disconnect == "day"
        command = CancelOnDisconnect(port, last, keep_gtc, _SLICE, keep_closed=not login.cancel_after_close)
        self._start(self._cancel_orders(command))

    def finish(self) -> None:
        """Before a shutdown or the day roll, which must not leave a cancel half done."""
        while self._jobs:
            self._advance(next(iter(self._jobs)))

    def _start(self, job: Iterator[bool], request_id: str = "") -> None:
        self._jobs[job] = request_id
        if self._advance(job):
            asyncio.get_running_loop().call_soon(self._take_turn, job)

    def _take_turn(self, job: Iterator[bool]) -> None:
        self._venue.begin_batch(0)
        if job in self._jobs and self._advance(job):
            asyncio.get_running_loop().call_soon(self._take_turn, job)
        self._venue.flush()

    def _advance(self, job: Iterator[bool]) -> bool:
        with contextlib.suppress(StoppedError):
            if not self._venue.closing and next(job, False):
                return True
        self._jobs.pop(job, None)
        return False

    def _mass_cancel(self, request: MassCancel, order_ids: Iterator[int]) -> Iterator[bool]:
        part = MassCancelSlice(request, (), first=True)
        while not part.last:
            events = self._venue.submit(part)
            yield True
            done = sum(type(event) is Cancelled and event.reason.cause == "user" for event in events)
            ids = tuple(islice(order_ids, _SLICE))
            part = MassCancelSlice(request, ids, last=not ids, cancelled=part.cancelled + done)
        self._venue.submit(part)

    def _cancel_orders(self, command: CancelOnDisconnect) -> Iterator[bool]:
        while self._venue.engine.view.has_orders(command.port):
            yield sum(type(event) is Cancelled for event in self._venue.submit(command)) >= command.most
