"""A study over real sockets: an exchange in its own process, BOE logins, the auction feed, injected delays.

Auctions overlap, each in a series of its own, and the cells take turns, so all meet the same conditions.
"""

import asyncio
import contextlib
import functools
import gc
import json
import math
import os
import random
from collections.abc import Callable
from pathlib import Path
from typing import Any

import msgspec
import uvloop

from crosspit.clients.boe import BoeClient
from crosspit.clients.control import ControlClient, ControlError
from crosspit.clients.feed import FeedClient, FeedClientError
from crosspit.clients.orders import Cross, Order, OrderState, Report
from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import (
    EXPIRY,
    INITIATOR,
    Intent,
    Outcome,
    Outcomes,
    intents,
    root_for,
)
from crosspit.tools.lab.launch import LabError, own_exchange
from exchange.instruments import Series
from exchange.prices import DOLLAR
from exchange.terms import BUY, SELL
from gateways.clock import RealClock
from protocol.pitch.messages import AuctionNotification

_PATIENCE_SECONDS = 60
_SUB_ID = "0001"

# An order's first report, and its last state.
End = asyncio.Future[tuple[Report, OrderState]]


def run_real(study: Study, advance: Callable[[int], object]) -> Outcomes:
    """`advance` is told how many more auctions are done. Raises LabError."""
    with own_exchange(Path("settings.json"), _files(study)) as ready:
        gc.freeze()  # a full collection of earlier results would hold responses up
        try:
            return uvloop.run(_Floor(study, ready).run(advance))
        except (ConnectionError, ControlError, FeedClientError) as error:
            raise LabError(f"lost the exchange: {error}") from None
        finally:
            gc.unfreeze()


def _distances(study: Study) -> dict[str, float]:
    """By username: a responder under study at each latency, and the rivals."""
    subjects = {f"S{index}": ms for index, ms in enumerate(study.sweep.latency_ms)}
    rivals = range(max(study.sweep.rivals))
    return subjects | {f"R{index}": study.responders.rival_latency_ms for index in rivals}


def _files(study: Study) -> dict[str, str]:
    periods = study.sweep.period_ms
    names = (INITIATOR, *_distances(study))
    settings = {
        "market": {"default_series": False, "instruments": ["series.csv"], "starting_quotes": "away"},
        "limits": {"busy_poll_us": 100_000},
        "classes": [{"root": root_for(period), "auction_period_ms": period} for period in periods],
        "boe": {"logins": [{"username": name, "sub_id": _SUB_ID, "efids": [name]} for name in names]},
    }
    longest = (max(periods) + 4 * max(_distances(study).values())) / 1000
    strikes = range(1, 10 + math.ceil(2 * longest * study.real.per_second / len(periods)))
    quote = f"{study.order.bid:.2f},{study.order.ask:.2f}"
    rows = (
        f"{Series(root_for(period), EXPIRY, 'C', strike * DOLLAR).osi},{quote}\n"
        for period in periods
        for strike in strikes
    )
    return {"settings.json": json.dumps(settings), "series.csv": "osi,bid,ask\n" + "".join(rows)}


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


class _Floor:
    def __init__(self, study: Study, ready: dict[str, Any]) -> None:
        self._study = study
        self._ready = ready
        self._control = ControlClient(f"{ready['host']}:{ready['http']}")
        self._parties: dict[str, _Party] = {}
        self._free: dict[str, asyncio.Queue[str]] = {}  # by root, the series with no auction
        # By responder and series: what to send once the notification comes, and where its end is awaited.
        self._plans: dict[tuple[str, str], tuple[Intent, End]] = {}

    async def run(self, advance: Callable[[int], object]) -> Outcomes:
        async with contextlib.AsyncExitStack() as exits:
            await self._open(exits)
            exits.callback(asyncio.create_task(_stay_awake()).cancel)
            try:
                async with asyncio.TaskGroup() as group:
                    tasks = await self._start_auctions(group, advance)
            except ExceptionGroup as errors:
                raise errors.exceptions[0] from None
        return {cell: [task.result() for task in started] for cell, started in tasks.items()}

    async def _open(self, exits: contextlib.AsyncExitStack) -> None:
        study, control = self._study, self._control
        for series in control.series():
            self._free.setdefault(series.root, asyncio.Queue()).put_nowait(series.symbol)
        for name in (INITIATOR, *_distances(study)):
            party = self._parties[name] = _Party(name)
            await party.client.connect(self._ready["host"], self._ready["boe"])
            exits.push_async_callback(party.client.drop)
        seeds = random.Random(f"{study.seed} network")
        for name, ms in _distances(study).items():
            feed = await exits.enter_async_context(FeedClient("auction", control.url))
            notice, inbound, outbound = (study.path(ms, seeds.getrandbits(62)) for _ in range(3))
            await asyncio.to_thread(
                control.set_feed_delay, "auction", feed.port, **msgspec.structs.asdict(notice)
            )
            path = f"/api/connections/{name}:{_SUB_ID}/delay"
            await asyncio.to_thread(control.request, "PUT", path, {"inbound": inbound, "outbound": outbound})
            exits.callback(asyncio.create_task(self._listen(name, feed)).cancel)

    async def _start_auctions(
        self, group: asyncio.TaskGroup, advance: Callable[[int], object]
    ) -> dict[Cell, list[asyncio.Task[Outcome]]]:
        study, draw = self._study, random.Random(self._study.seed)
        tasks: dict[Cell, list[asyncio.Task[Outcome]]] = {cell: [] for cell in study.sweep.cells}
        for number in range(study.real.auctions):
            for cell in draw.sample(list(tasks), len(tasks)):
                symbol = await self._free[root_for(cell.period_ms)].get()
                tasks[cell].append(group.create_task(self._auction(cell, number, symbol)))
                tasks[cell][-1].add_done_callback(lambda _: advance(1))
                # Uneven, so that starts do not keep step with ends.
                await asyncio.sleep(draw.uniform(0.5, 1.5) / study.real.per_second)
        return tasks

    async def _auction(self, cell: Cell, number: int, symbol: str) -> Outcome:
        study, order = self._study, self._study.order
        names = [f"S{study.sweep.latency_ms.index(cell.latency_ms)}", *(f"R{n}" for n in range(cell.rivals))]
        agency_end, *ends = (asyncio.get_running_loop().create_future() for _ in range(1 + len(names)))
        for name, intent, end in zip(names, intents(study, number, cell.rivals), ends, strict=True):
            self._plans[name, symbol] = (intent, end)
        initiator = self._parties[INITIATOR]
        cross = Cross("aim", Order(symbol, BUY, order.size, order.stop, "C"), auto_match=order.auto_match)
        initiator.follow(initiator.client.cross(cross)[0], agency_end)
        try:
            async with asyncio.timeout(_PATIENCE_SECONDS):
                started, agency = await agency_end
                if agency.status == "rejected":
                    raise LabError(f"the exchange rejected the auction: {agency.text}")
                (answer, response), *_ = await asyncio.gather(*ends)
        except TimeoutError:
            raise LabError("an auction's messages were lost; try a lower real.per_second") from None
        self._free[root_for(cell.period_ms)].put_nowait(symbol)
        improvement = agency.filled * order.stop - agency.notional
        return Outcome(answer.time - started.time, answer.kind == "accepted", response.filled, improvement)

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


async def _stay_awake() -> None:
    """Both processes poll throughout: a core that sleeps can wake milliseconds late on a virtual machine."""
    while True:
        os.sched_yield()
        await asyncio.sleep(0)


def _respond(party: _Party, response: Order, end: End) -> None:
    if party.client.connected:
        party.follow(party.client.order(response), end)
