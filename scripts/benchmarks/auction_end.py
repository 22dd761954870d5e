"""How late an auction ends: from its deadline until it concludes, and until its fills are out."""

import asyncio
import multiprocessing
import os
import random
import select
import time
from collections.abc import Iterator
from multiprocessing.sharedctypes import Synchronized
from statistics import median

import uvloop

from scripts.benchmarks.order_entry import subscribe
from scripts.benchmarks.rows import ROUNDS, percentile, row, spread
from scripts.benchmarks.servers import running
from scripts.benchmarks.wires import STRIKES, FixWire

PER_SECOND = 1000
SECONDS = 5


def measure() -> Iterator[str]:
    yield from _idle()
    for what, flooded in (("alone", False), ("beside a flood", True)):
        p50, p99, floods = zip(*(_as_received(flooded) for _ in range(ROUNDS)), strict=True)
        result = f"p50 {spread(p50, '.2f')} ms late, p99 {spread(p99, '.2f')} ms"
        result += f"; the flood got {spread(floods)} orders/s" if flooded else ""
        yield row(
            f"Fills of {PER_SECOND:,} auctions/s of 100 ms, {what}", result, "p99 2 ms", median(p99) <= 2
        )


def _idle() -> Iterator[str]:
    plain = percentile(uvloop.run(_plain_timer()), 50) / 1000
    draw = random.Random(1)
    with running("watched") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        for _ in range(100):
            wire.socket.sendall(wire.cross(100))
            while not wire.count(b"\x0139=2\x01"):
                pass
            time.sleep(draw.random() / 200)
    yield row("A plain re-armed `call_later`, idle, p50", f"{plain:.0f} us late")
    for key, what in (("concluded", "concludes"), ("reported", "fills are written")):
        late = percentile(server.record[key], 50) / 1000
        result = f"{late:.0f} us late, {late / plain:.2f}x"
        yield row(f"Auction end, idle, p50: {what}", result)
    earliest = min(server.record["concluded"])
    yield row("Earliest auction end", f"{earliest / 1000:+.1f} us", "never early", earliest >= 0)


async def _plain_timer() -> list[int]:
    loop, draw, late = asyncio.get_running_loop(), random.Random(1), []

    def check(deadline: int, done: asyncio.Future[int]) -> None:
        left = deadline - time.time_ns()
        if left > 0:
            loop.call_later(left / 1e9, check, deadline, done)
        else:
            done.set_result(-left)

    for _ in range(100):
        done = loop.create_future()
        check(time.time_ns() + 100_000_000, done)
        late.append(await done)
        await asyncio.sleep(draw.random() / 200)
    return late


def _as_received(flooded: bool) -> tuple[float, float, float]:
    """Milliseconds from each deadline until the initiator has read its Agency Order's fill."""
    with running("watched") as server, subscribe(server):
        wire, taken = FixWire(server.ports["fix"], "FIRM8"), multiprocessing.Value("q", 0)
        flooder = multiprocessing.Process(target=_flood, args=(server.ports["fix"], taken), daemon=True)
        if flooded:
            flooder.start()
        read_at: list[int] = []
        sent, start = 0, time.perf_counter()
        while len(read_at) < 2 * PER_SECOND * SECONDS:
            wait = start + sent / PER_SECOND - time.perf_counter() if sent < PER_SECOND * SECONDS else 1
            if select.select([wire.socket], [], [], max(0, wait))[0]:
                read_at += wire.count(wire.FILLED) * [time.time_ns()]
            elif sent < PER_SECOND * SECONDS:
                wire.socket.sendall(wire.cross(STRIKES[sent % 5]))
                sent += 1
        flood = taken.value / (time.perf_counter() - start)
        if flooded:
            flooder.kill()
    # Auctions of one period end in the order of their starts, each with two fills.
    late = [(at - due) / 1e6 for at, due in zip(read_at[1::2], server.record["deadlines"], strict=True)]
    return percentile(late, 50), percentile(late, 99), flood


def _flood(port: int, taken: Synchronized[int]) -> None:
    """Keeps 2,000 orders in flight, more than the exchange reads at once."""
    # Two cores serve three processes, and the one that times the fills must not wait for this one's slice.
    os.sched_setscheduler(0, os.SCHED_IDLE, os.sched_param(0))
    wire, stop = FixWire(port), time.monotonic() + 10 * SECONDS
    while time.monotonic() < stop:
        if wire.sent - taken.value < 2000:
            wire.socket.sendall(b"".join(wire.resting(200)))
        else:
            taken.value += wire.count(wire.ACCEPTED)
