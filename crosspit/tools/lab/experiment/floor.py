"""The lab's own firms on a running exchange: an initiator, and model responders at their distances."""

import asyncio
import contextlib
import functools
import gc
import random
from collections.abc import Coroutine, Mapping
from typing import Any, NamedTuple

import msgspec
import uvloop

from crosspit.clients.boe import BoeClient
from crosspit.clients.control import ControlClient, ControlError
from crosspit.clients.feed import FeedClient, FeedClientError
from crosspit.clients.orders import Cross, Order, OrderState, Report
from crosspit.tools.lab.experiment.study import Study
from crosspit.tools.lab.experiment.trials import (
    INITIATOR,
    Intent,
)
from crosspit.tools.lab.launch import LabError
from exchange.terms import BUY, SELL
from gateways.clock import RealClock
from protocol.pitch.messages import AuctionNotification

_PATIENCE_SECONDS = 60
_SUB_ID = "0001"

# An order's first report, and its last state.
End = asyncio.Future[tuple[Report, OrderState]]


class Ended(NamedTuple):
    started: Report
    agency: OrderState
    contra: OrderState
    responses: list[tuple[Report, OrderState]]

    @property
    def improvement(self) -> int:
        return self.agency.filled * (self.agency.order.price or 0) - self.agency.notional


def rivals_of(study: Study) -> dict[str, float]:
    """Their distances, by username."""
    return {f"R{index}": study.responders.rival_latency_ms for index in range(max(study.sweep.rivals))}


def logins_for(responders: Mapping[str, float]) -> list[dict[str, object]]:
    return [{"username": name, "sub_id": _SUB_ID, "efids": [name]} for name in (INITIATOR, *responders)]


def run_on_floor[T](work: Coroutine[Any, Any, T]) -> T:
    """Raises LabError."""
    gc.freeze()  # a full collection of earlier results would hold responses up
    try:
        return uvloop.run(work)
    except* LabError as errors:
        raise errors.exceptions[0] from None
    except* (ConnectionError, ControlError, FeedClientError) as errors:
        raise LabError(f"lost the exchange: {errors.exceptions[0]}") from None
    finally:
        gc.unfreeze()


class _Party:
    """A login that can wait for its orders' ends, and knows when the exchange first answered each."""

    def __init__(self, name: str) -> None:
        self.client = BoeClient(name, _SUB_ID, "")
        self._answers: dict[str, Report] = {}
        self._waiting: dict[str, tuple[OrderState, End]] = {}
        self.client.listeners.append(self._on_report)

    def follow(self, state: OrderState, end: End) -> None:
        self._waiting[state.cl_ord_id] = (state, end)

    def _on_report(self, report: Report) -> None:
        if report.cl_ord_id in self._waiting:
            self._answers.setdefault(report.cl_ord_id, report)
            state, end = self._waiting[report.cl_ord_id]
            if state.done and not end.done():
                del self._waiting[report.cl_ord_id]
                end.set_result((self._answers.pop(report.cl_ord_id), state))


class Floor:
    def __init__(self, study: Study, ready: dict[str, Any]) -> None:
        self.control = ControlClient(f"{ready['host']}:{ready['http']}")
        self.feed_ports: set[int] = set()
        self._study = study
        self._ready = ready
        self._parties: dict[str, _Party] = {}
        # By responder and series: what to send once the notification comes, and where its end is awaited.
        self._plans: dict[tuple[str, str], tuple[Intent, End]] = {}

    @property
    def logins(self) -> set[str]:
        return {f"{name}:{_SUB_ID}" for name in self._parties}

    async def open(self, exits: contextlib.AsyncExitStack, distances: Mapping[str, float]) -> None:
        study, control = self._study, self.control
        for name in (INITIATOR, *distances):
            party = self._parties[name] = _Party(name)
            await party.client.connect(self._ready["host"], self._ready["boe"])
            exits.push_async_callback(party.client.drop)
        seeds = random.Random(f"{study.seed} network")
        for name, ms in distances.items():
            feed = await exits.enter_async_context(FeedClient("auction", control.url))
            self.feed_ports.add(feed.port)
            notice, inbound, outbound = (study.path(ms, seeds.getrandbits(62)) for _ in range(3))
            await asyncio.to_thread(
                control.set_feed_delay, "auction", feed.port, **msgspec.structs.asdict(notice)
            )
            path = f"/api/connections/{name}:{_SUB_ID}/delay"
            await asyncio.to_thread(control.request, "PUT", path, {"inbound": inbound, "outbound": outbound})
            exits.callback(asyncio.create_task(self._listen(name, feed)).cancel)

    async def auction(self, symbol: str, responders: Mapping[str, Intent]) -> Ended:
        order, loop = self._study.order, asyncio.get_running_loop()
        agency_end, contra_end, *ends = (loop.create_future() for _ in range(2 + len(responders)))
        for (name, intent), end in zip(responders.items(), ends, strict=True):
            self._plans[name, symbol] = (intent, end)
        initiator = self._parties[INITIATOR]
        cross = Cross("aim", Order(symbol, BUY, order.size, order.stop, "C"), auto_match=order.auto_match)
        for state, end in zip(initiator.client.cross(cross), (agency_end, contra_end), strict=True):
            initiator.follow(state, end)
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                started, agency = await agency_end
                if agency.status == "rejected":
                    raise LabError(f"the exchange rejected the auction: {agency.text}")
                return Ended(started, agency, (await contra_end)[1], await asyncio.gather(*ends))
        except TimeoutError:
            raise LabError("an auction's messages were lost; try a lower real.per_second") from None

    async def _listen(self, name: str, feed: FeedClient) -> None:
        clock, party = RealClock(), self._parties[name]
        async for received in feed:
            notice = received.message
            if isinstance(notice, AuctionNotification) and (
                plan := self._plans.pop((name, notice.symbol), None)
            ):
                intent, end = plan
                size = self._study.responders.size
                response = Order(notice.symbol, SELL, size, intent.price, auction_id=notice.auction_id)
                send = functools.partial(_respond, party, response, end)
                clock.call_at(received.received_at + intent.decision_ns, send, precise=True)


def _respond(party: _Party, response: Order, end: End) -> None:
    if party.client.connected:
        party.follow(party.client.order(response), end)
