"""The exchange's own delay by stage, and the timing of every auction response."""

import itertools
from collections import OrderedDict, deque
from collections.abc import Sequence
from math import floor, log2
from typing import Annotated

from msgspec import Meta, Struct

from crosspit.server.latency.histogram import STEPS, Histogram
from exchange.commands import NewOrder
from exchange.events import AuctionEnded, AuctionStarted, MarketReset
from exchange.reports import Accepted, Rejected
from gateways.control.paging import Limit
from gateways.control.routing import route
from gateways.identifiers import id_text
from gateways.store import Step
from gateways.venue import Venue

After = Annotated[int, Meta(ge=0, description="Give the responses that follow this `number`")]

_KEPT_AUCTIONS = 10_000  # a response to an older one has nothing to be timed against
_KEPT_RESPONSES = 10_000

_STAGES = {
    "receipt to engine": "Parsing, session checks, and the wait for other messages of the same read",
    "engine to send": "Matching, reports, the rest of the same read, the journal and the write",
    "receipt to send": "The whole time that a request spends in the exchange",
    "auction end": "How long after its period an auction concluded",
}
_TIMINGS = {
    "arrival": "How long after the notification a response arrived",
    "made by": "How long before the end a response arrived",
    "missed by": "How long after the end a late response arrived",
}


class Distribution(Struct):
    name: str
    text: str
    count: int
    percentiles: list[tuple[float, int]]  # each with its nanoseconds


class TimedResponse(Struct, frozen=True, gc=False):
    number: int
    login: str
    cl_ord_id: str
    auction_id: str
    after_ns: int
    margin_ns: int  # to the auction's real end, which may be early; 0 or less if late
    late: bool
    exchange_ns: int = 0  # of `after_ns`: ours, in sending the notification and in taking the response in


class Latencies(Struct):
    stages: list[Distribution]
    timings: list[Distribution]
    responses: list[TimedResponse]


class _Window(Struct):
    started_at: int
    ends_at: int
    responses: list[tuple[int, int, NewOrder]]
    notified_ns: int = 0  # from the start until the feeds had sent it


class LatencyRoutes:
    """All its work follows the write of a batch's reports, so it adds nothing to a lone round trip."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._histograms = {name: Histogram() for name in _STAGES | _TIMINGS}
        self._receipt, self._engine, self._whole, _ = (self._histograms[name].counts for name in _STAGES)
        self._running: dict[int, _Window] = {}
        self._ended: OrderedDict[int, _Window] = OrderedDict()
        self._responses: deque[TimedResponse] = deque(maxlen=_KEPT_RESPONSES)
        self._unsent: list[_Window] = []
        self._numbers = itertools.count(1)
        venue.after_batch(self._time_stages if venue.clock is venue.wall else self._time_whole)
        venue.watch(AuctionStarted, self._started)
        venue.watch(Accepted, self._accepted)
        venue.watch(Rejected, self._rejected)
        venue.watch(AuctionEnded, self._concluded)
        venue.watch(MarketReset, lambda event, now: self.forget())

    @route("GET", "/api/latency")
    def latency(self, after: After | None = None, limit: Limit = 500) -> Latencies:
        """The exchange's own delay by stage, and when the latest responses arrived.

        A response is listed once its auction has ended (R3).
        """
        kept = self._responses
        start = len(kept) - limit if after is None or not kept else after + 1 - kept[0].number
        start = min(max(start, 0), len(kept))
        return Latencies(
            self._distributions(_STAGES),
            self._distributions(_TIMINGS),
            list(itertools.islice(kept, start, start + limit)),
        )

    @route("DELETE", "/api/latency")
    def forget(self) -> None:
        """Start measuring afresh."""
        self._responses.clear()
        for histogram in self._histograms.values():
            histogram.clear()

    def _distributions(self, texts: dict[str, str]) -> list[Distribution]:
        return [
            Distribution(name, texts[name], sum(histogram.counts), histogram.percentiles())
            for name, histogram in self._histograms.items()
            if name in texts
        ]

    def _time_stages(self, steps: Sequence[Step]) -> None:
        while self._unsent:  # the feeds' turn in this batch came before ours
            window = self._unsent.pop()
            window.notified_ns = self._venue.wall.now() - window.started_at
        received_at = self._venue.received_at
        if not received_at:
            return
        before, after = received_at - 1, self._venue.sent_at + 1  # so that no duration is zero
        if before < steps[0][0] and steps[-1][0] < after:  # unless the system clock was set back
            receipt, engine = self._receipt, self._engine
            for now, _, _ in steps:
                receipt[floor(log2(now - before) * STEPS)] += 1
                engine[floor(log2(after - now) * STEPS)] += 1
            self._whole[floor(log2(after - before) * STEPS)] += len(steps)

    def _time_whole(self, steps: Sequence[Step]) -> None:
        """A manual clock's stamp on a command says nothing of real time."""
        venue = self._venue
        if 0 < venue.received_at < venue.sent_at:
            self._whole[floor(log2(venue.sent_at - venue.received_at) * STEPS)] += len(steps)

    def _started(self, event: AuctionStarted, now: int) -> None:
        self._running[event.auction_id] = window = _Window(event.started_at, event.ends_at, [])
        if self._venue.clock is self._venue.wall:
            self._unsent.append(window)

    def _waited(self, now: int) -> int:
        """From the read of this batch until the engine took a request."""
        venue = self._venue
        return now - venue.received_at if venue.received_at and venue.clock is venue.wall else 0

    def _accepted(self, event: Accepted, now: int) -> None:
        if event.order.auction_id and (window := self._running.get(event.order.auction_id)):
            window.responses.append((now, self._waited(now), event.order))

    def _rejected(self, event: Rejected, now: int) -> None:
        if event.reason.cause == "too_late" and (window := self._ended.get(event.order.auction_id)):
            self._record(window, now, self._waited(now), event.order, late=True)

    def _concluded(self, event: AuctionEnded, now: int) -> None:
        window = self._running.pop(event.auction_id, None)
        if window is None:  # it began before a restart
            return
        if event.ending == "timer" and self._venue.clock is self._venue.wall:
            self._histograms["auction end"].record(now - window.ends_at)
        window.ends_at = min(window.ends_at, now)
        for arrived_at, waited, order in window.responses:
            self._record(window, arrived_at, waited, order, late=False)
        window.responses.clear()
        self._ended[event.auction_id] = window
        if len(self._ended) > _KEPT_AUCTIONS:
            self._ended.popitem(last=False)

    def _record(self, window: _Window, arrived_at: int, waited: int, order: NewOrder, *, late: bool) -> None:
        after, margin = arrived_at - window.started_at, window.ends_at - arrived_at
        self._histograms["arrival"].record(after)
        self._histograms["missed by" if late else "made by"].record(abs(margin))
        self._responses.append(
            TimedResponse(
                next(self._numbers),
                order.port,
                order.cl_ord_id,
                id_text(order.auction_id),
                after,
                margin,
                late,
                window.notified_ns + waited,
            )
        )
