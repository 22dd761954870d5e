"""Cancelling a large book a slice at a time, so that it does not hold up the market."""

import asyncio
from collections.abc import Iterator
from itertools import islice
from typing import Any

from exchange.commands import CancelOnDisconnect, MassCancel, MassCancelSlice
from exchange.reports import Cancelled
from exchange.terms import Reason
from gateways.sequencer import Sequencer

_SLICE = 64  # about 2 ms of work
_AT_ONCE = 256
_MOST_RUNNING = 4


class SlicedCancels:
    def __init__(self, venue: Sequencer[Any]) -> None:
        self._venue = venue
        self._running = 0

    def mass_cancel(self, request: MassCancel) -> Reason | None:
        """Starts it, or says why not."""
        count, order_ids = self._venue.engine.within_reach(request)
        if count <= _AT_ONCE:
            self._venue.submit(request)
        elif self._running >= _MOST_RUNNING:
            return Reason("rate", "", f"{_MOST_RUNNING} mass cancels are still running")
        else:
            self._running += 1
            self._cancel_slice(MassCancelSlice(request, (), first=True), order_ids)
        return None

    def disconnected(self, port: str, *, keep_gtc: bool) -> None:
        self._cancel_orders(CancelOnDisconnect(port, self._venue.engine.view.last_order_id, keep_gtc, _SLICE))

    def _cancel_slice(self, part: MassCancelSlice, order_ids: Iterator[int]) -> None:
        if self._venue.closing or self._venue.stopped:
            return
        events = self._venue.submit(part)
        if part.last:
            self._running -= 1
            return
        done = sum(type(event) is Cancelled and event.reason.cause == "user" for event in events)
        ids = tuple(islice(order_ids, _SLICE))
        following = MassCancelSlice(part.request, ids, last=not ids, cancelled=part.cancelled + done)
        asyncio.get_running_loop().call_soon(self._cancel_slice, following, order_ids)

    def _cancel_orders(self, command: CancelOnDisconnect) -> None:
        venue = self._venue
        if venue.closing or venue.stopped or not venue.engine.view.has_orders(command.port):
            return
        if sum(type(event) is Cancelled for event in venue.submit(command)) >= command.most:
            asyncio.get_running_loop().call_soon(self._cancel_orders, command)
