"""A study over real sockets: an exchange in its own process, BOE logins, the auction feed, injected delays.

Auctions overlap, each in a series of its own, and the cells take turns, so all meet the same conditions.
"""

import asyncio
import contextlib
import json
import math
import os
import random
from collections.abc import Callable
from pathlib import Path

from crosspit.tools.lab.experiment.floor import Floor, logins_for, rivals_of, run_on_floor
from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import (
    EXPIRY,
    Outcome,
    Outcomes,
    intents,
    root_for,
)
from crosspit.tools.lab.launch import own_exchange
from exchange.instruments import Series
from exchange.prices import DOLLAR


def run_real(study: Study, advance: Callable[[int], object]) -> Outcomes:
    """`advance` is told how many more auctions are done. Raises LabError."""
    with own_exchange(Path("settings.json"), _files(study)) as ready:
        return run_on_floor(_run(study, Floor(study, ready), advance))


def _distances(study: Study) -> dict[str, float]:
    """By username: a responder under study at each latency, and the rivals."""
    return {f"S{index}": ms for index, ms in enumerate(study.sweep.latency_ms)} | rivals_of(study)


def _files(study: Study) -> dict[str, str]:
    periods = study.sweep.period_ms
    settings = {
        "market": {"default_series": False, "instruments": ["series.csv"], "starting_quotes": "away"},
        "limits": {"busy_poll_us": 100_000},
        "classes": [{"root": root_for(period), "auction_period_ms": period} for period in periods],
        "boe": {"logins": logins_for(_distances(study))},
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


async def _run(study: Study, floor: Floor, advance: Callable[[int], object]) -> Outcomes:
    free: dict[str, asyncio.Queue[str]] = {}  # by root, the series with no auction
    for series in floor.control.series():
        free.setdefault(series.root, asyncio.Queue()).put_nowait(series.symbol)

    async def auction(cell: Cell, number: int, symbol: str) -> Outcome:
        names = [f"S{study.sweep.latency_ms.index(cell.latency_ms)}", *(f"R{n}" for n in range(cell.rivals))]
        ended = await floor.auction(
            symbol, dict(zip(names, intents(study, number, cell.rivals), strict=True))
        )
        free[root_for(cell.period_ms)].put_nowait(symbol)
        advance(1)
        answer, response = ended.responses[0]
        in_time = answer.kind == "accepted"
        return Outcome(answer.time - ended.started.time, in_time, response.filled, ended.improvement)

    draw = random.Random(study.seed)
    tasks: dict[Cell, list[asyncio.Task[Outcome]]] = {cell: [] for cell in study.sweep.cells}
    async with contextlib.AsyncExitStack() as exits:
        await floor.open(exits, _distances(study))
        exits.callback(asyncio.create_task(_stay_awake()).cancel)
        async with asyncio.TaskGroup() as group:
            for number in range(study.real.auctions):
                for cell in draw.sample(list(tasks), len(tasks)):
                    symbol = await free[root_for(cell.period_ms)].get()
                    tasks[cell].append(group.create_task(auction(cell, number, symbol)))
                    # Uneven, so that starts do not keep step with ends.
                    await asyncio.sleep(draw.uniform(0.5, 1.5) / study.real.per_second)
    return {cell: [task.result() for task in started] for cell, started in tasks.items()}


async def _stay_awake() -> None:
    """Both processes poll throughout: a core that sleeps can wake milliseconds late on a virtual machine."""
    while True:
        os.sched_yield()
        await asyncio.sleep(0)
