"""A study of the firm's own responder, which runs as a child process against the model rivals.

The lab draws each auction's two trips itself and sets them as fixed delays, so it knows the network's part
of a response exactly. The exchange reports its own part, and what remains is the responder's reaction.
"""

import asyncio
import contextlib
import json
import random
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import msgspec

from crosspit.server.latency.routes import TimedResponse
from crosspit.server.settings import Settings, load_settings
from crosspit.tools.certification.running.child import child
from crosspit.tools.lab.experiment.floor import Ended, Floor, logins_for, rivals_of, run_on_floor
from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import Outcome, Outcomes, Split, intents
from crosspit.tools.lab.launch import LabError, own_exchange
from exchange.instruments import parse_osi
from exchange.terms import MILLISECOND, SECOND
from gateways.identifiers import id_text
from gateways.ports.delay import Latency

_WARM_UP = 3  # answered auctions that are not counted
_LAST_CALL_SECONDS = 0.5  # for responses still on their way when the last auction has ended


def run_firm(
    study: Study, command: Sequence[str], settings: Settings | None, advance: Callable[[int], object]
) -> Outcomes:
    """A period belongs to the class, so each has an exchange and a run of the command. Raises LabError."""
    outcomes: Outcomes = {}
    ports, settings = ("fixed", settings) if settings else ("auto", load_settings(None))
    for period_ms in sorted(study.sweep.period_ms):
        files = {"settings.json": json.dumps(_document(study, settings, period_ms))}
        with own_exchange(Path("settings.json"), files, ports) as ready:
            outcomes |= run_on_floor(_Trial(study, ready, period_ms).run(command, advance))
    return outcomes


def _document(study: Study, settings: Settings, period_ms: int) -> dict[str, Any]:
    """The firm's settings, with the period and the lab's logins, and open only to this machine."""
    document: dict[str, Any] = msgspec.json.decode(msgspec.json.encode(settings))
    classes = {each["root"]: each for each in document["classes"]}
    for root in {parse_osi(symbol).root for symbol in study.firm.series}:
        classes[root] = classes.get(root, classes.get("*", {})) | {
            "root": root,
            "auction_period_ms": period_ms,
        }
    document["boe"]["logins"] += logins_for(rivals_of(study))
    document["http"]["token"] = ""
    document["limits"]["sources"] = []
    return document | {"host": "127.0.0.1", "classes": list(classes.values()), "schedule": {}}


class _Trial:
    """All the auctions of one period."""

    def __init__(self, study: Study, ready: dict[str, Any], period_ms: int) -> None:
        self._study = study
        self._ready = ready
        self._period_ms = period_ms
        self._floor = Floor(study, ready)
        self._free: asyncio.Queue[str] = asyncio.Queue()  # series with no auction
        self._responses: dict[str, TimedResponse] = {}  # the firm's first, by auction
        self._last_read = 0
        self._trips: dict[str, int] = {}  # both together, by auction
        self._outward = 0
        self._slowest = 0  # reaction

    async def run(self, command: Sequence[str], advance: Callable[[int], object]) -> Outcomes:
        study, control = self._study, self._floor.control
        for series in control.add_series(*study.firm.series):
            control.set_away(series.symbol, study.order.bid, study.order.ask)
            self._free.put_nowait(series.symbol)
        async with contextlib.AsyncExitStack() as exits:
            await self._floor.open(exits, rivals_of(study))
            try:
                exited = await exits.enter_async_context(child(command, self._environment()))
            except OSError as error:
                raise LabError(f"{command[0]!r} cannot start: {error.strerror or error}") from None
            sweep = asyncio.create_task(self._sweep(advance))
            exits.callback(sweep.cancel)
            await asyncio.wait([exited, sweep], return_when=asyncio.FIRST_COMPLETED)
            if not sweep.done():
                raise LabError(
                    f"the responder exited before the study was over, with status {exited.result()}"
                )
            return sweep.result()

    def _environment(self) -> dict[str, str]:
        ready = self._ready
        ports = {f"CROSSPIT_{name.upper()}_PORT": str(ready[name]) for name in ("fix", "boe", "http")}
        return ports | {"CROSSPIT_URL": self._floor.control.url, "CROSSPIT_HOST": ready["host"]}

    async def _sweep(self, advance: Callable[[int], object]) -> Outcomes:
        study = self._study
        await self._warm_up()
        cells = [cell for cell in study.sweep.cells if cell.period_ms == self._period_ms]
        tasks: dict[Cell, list[asyncio.Task[Ended]]] = {cell: [] for cell in cells}
        async with asyncio.TaskGroup() as group:
            for cell, started in tasks.items():
                path = Latency(study.path(cell.latency_ms, random.Random(study.seed).getrandbits(62)))
                for number in range(study.real.auctions):
                    symbol, outward, back = await self._free.get(), path.draw(), path.draw()
                    await self._set_distance(outward, back)
                    started.append(
                        group.create_task(self._auction(symbol, number, cell.rivals, outward + back))
                    )
                    # The delays must stand until this response has passed.
                    passed = (outward + back + 1.5 * self._slowest + 5 * MILLISECOND) / SECOND
                    await asyncio.sleep(max(passed, 1 / study.real.per_second))
                    advance(1)
        await asyncio.sleep(_LAST_CALL_SECONDS)
        await asyncio.to_thread(self._read_responses)
        return {cell: [self._outcome(task.result()) for task in started] for cell, started in tasks.items()}

    async def _warm_up(self) -> None:
        """Until the responder has logged on, subscribed and answered."""
        seconds = self._study.firm.start_seconds
        give_up = time.monotonic() + seconds
        while len(self._responses) < _WARM_UP:
            if not self._responses and time.monotonic() > give_up:
                raise LabError(f"the responder answered no auction in {seconds:g} s: {self._why_silent()}")
            if time.monotonic() > give_up + seconds:
                return
            await self._auction(await self._free.get(), 0, 0, 0)
            await asyncio.to_thread(self._read_responses)

    async def _auction(self, symbol: str, number: int, rivals: int, trips: int) -> Ended:
        wishes = intents(self._study, number, rivals)[1:]
        ended = await self._floor.auction(symbol, {f"R{n}": wish for n, wish in enumerate(wishes)})
        self._free.put_nowait(symbol)
        self._trips[id_text(ended.agency.auction_id)] = trips
        return ended

    async def _set_distance(self, outward: int, back: int) -> None:
        def tell_exchange() -> None:
            control = self._floor.control
            self._read_responses()
            for port in self._subscriptions():
                control.set_feed_delay("auction", port, outward / MILLISECOND)
            for login in {response.login for response in self._responses.values()}:
                control.set_delay(login, back / MILLISECOND, outward / MILLISECOND)

        await asyncio.to_thread(tell_exchange)
        # What left under a longer delay would hold the notification up.
        await asyncio.sleep(max(0, self._outward - outward) / SECOND)
        self._outward = outward

    def _read_responses(self) -> None:
        found = self._floor.control.request("GET", "/api/latency", after=self._last_read)["responses"]
        for response in msgspec.convert(found, list[TimedResponse]):
            self._last_read = response.number
            if response.login not in self._floor.logins:
                self._responses.setdefault(response.auction_id, response)
                if response.auction_id in self._trips:
                    self._slowest = max(self._slowest, self._split(response).reaction_ns)

    def _subscriptions(self) -> set[int]:
        feed = next(feed for feed in self._floor.control.feeds() if feed.name == "auction")
        return {subscriber.port for subscriber in feed.subscribers} - self._floor.feed_ports

    def _why_silent(self) -> str:
        control = self._floor.control
        theirs = [
            one.login for one in control.connections() if one.logons and one.login not in self._floor.logins
        ]
        if not theirs:
            return "it did not log on. Its ports are in CROSSPIT_FIX_PORT and CROSSPIT_BOE_PORT"
        if problems := [one.problem for login in theirs for one in control.messages(login) if one.problem]:
            return f"the exchange last told it {problems[-1]!r}"
        if not self._subscriptions():
            return "it logged on, but did not subscribe to the auction feed at CROSSPIT_URL"
        return "it logged on and subscribed. Does it know the series of firm.series?"

    def _split(self, response: TimedResponse) -> Split:
        network = self._trips[response.auction_id]
        return Split(network, response.after_ns - network - response.exchange_ns, response.exchange_ns)

    def _outcome(self, ended: Ended) -> Outcome:
        filled = ended.agency.filled - ended.contra.filled - sum(state.filled for _, state in ended.responses)
        response = self._responses.get(id_text(ended.agency.auction_id))
        if response is None:
            return Outcome(0, False, filled, ended.improvement)
        return Outcome(response.after_ns, not response.late, filled, ended.improvement, self._split(response))
