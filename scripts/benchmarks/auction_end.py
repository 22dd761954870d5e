"""How late an auction ends: from its deadline until its fills have been written to the socket."""

import asyncio
import random
import select
import time
from collections.abc import Iterator, Sequence

import uvloop

from scripts.benchmarks.order_entry import IN_FLIGHT, subscribe
from scripts.benchmarks.rows import percentile, row
from scripts.benchmarks.servers import running
from scripts.benchmarks.wires import STRIKES, FixWire

RUNNING = 500
SECONDS = 8


def measure() -> Iterator[str]:
    yield from _idle()
    with running("crosspit") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        capacity = wire.throughput(wire.resting(50_000), wire.ACCEPTED, IN_FLIGHT)
    yield _loaded(1000, capacity / 2)
    yield _loaded(100, capacity / 2)
    yield _loaded(100, 0)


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
        yield row(f"Auction end, idle, p50: {what}", result, "at most 0.25x", late <= plain / 4)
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


def _loaded(period_ms: int, orders_per_second: float) -> str:
    """Orders and enough crosses to keep 500 auctions running, both on a fixed schedule."""
    crosses_per_second = RUNNING * 1000 / period_ms
    settings = f'[[classes]]\nroot = "XYZ"\nauction_period_ms = {period_ms}\n'
    with running("watched", settings) as server, subscribe(server):
        trader, initiator = FixWire(server.ports["fix"]), FixWire(server.ports["fix"], "FIRM8")
        crosses = [initiator.cross(STRIKES[n % 5]) for n in range(int(crosses_per_second * SECONDS))]
        _send_evenly([(trader, trader.resting(int(orders_per_second * SECONDS))), (initiator, crosses)])
    late, limit = percentile(server.record["reported"], 99) / 1e6, period_ms / 50
    at_once = percentile(server.record["running"], 50)
    measure = f"Auction end, p99: {period_ms} ms, {orders_per_second:,.0f} orders/s, {at_once} running"
    result = f"{late:.2f} ms late, {100 * late / period_ms:.2f}% of the period"
    return row(measure, result, "at most 2%", late <= limit and min(server.record["concluded"]) >= 0)


def _send_evenly(streams: Sequence[tuple[FixWire, list[bytes]]]) -> None:
    sent = [0] * len(streams)
    start = time.perf_counter()
    while (share := (time.perf_counter() - start) / SECONDS) < 1:
        for index, (wire, frames) in enumerate(streams):
            due = int(share * len(frames))
            wire.socket.sendall(b"".join(frames[sent[index] : due]))
            sent[index] = due
        for ready in select.select([wire.socket for wire, _ in streams], [], [], 0)[0]:
            ready.recv(1 << 20)
        time.sleep(0.0003)
