"""Throughput and round trip beside the peer, a mixed load, memory, and the idle cost."""

import json
import random
import socket
import time
import urllib.request
from collections import defaultdict
from collections.abc import Iterator
from statistics import median

from scripts.benchmarks.rows import percentile, row
from scripts.benchmarks.servers import Running, running
from scripts.benchmarks.wires import STRIKES, BoeWire, FixWire, Wire, resting_terms

ROUNDS = 5
IN_FLIGHT = 100


def measure() -> Iterator[str]:
    yield from _beside_the_peer()
    yield from _mixed()
    yield from _memory_and_idling()


def subscribe(server: Running) -> socket.socket:
    """A subscriber to every feed, so that all are really sent. It need not read them."""
    sink = socket.socket(type=socket.SOCK_DGRAM)
    sink.bind(("127.0.0.1", 0))
    for feed in ("auction", "complex-auction", "depth", "complex-depth"):
        url = f"http://127.0.0.1:{server.ports['http']}/api/feeds/{feed}/subscribers"
        body = json.dumps({"port": sink.getsockname()[1]}).encode()
        request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
    return sink


def _beside_the_peer() -> Iterator[str]:
    """The servers take turns, round after round, so that the machine's drift hits all alike."""
    rates, trips = defaultdict(list), defaultdict(list)

    def take_turn(name: str, wire: FixWire | BoeWire, orders: int) -> None:
        wire.throughput(wire.resting(1000), wire.ACCEPTED, IN_FLIGHT)
        rates[name].append(wire.throughput(wire.resting(orders), wire.ACCEPTED, IN_FLIGHT))
        trips[name] += wire.round_trips(wire.resting(2000), wire.ACCEPTED)

    for _ in range(ROUNDS):
        for kind in ("floor", "peer"):
            with running(kind) as server:
                take_turn(kind, FixWire(server.ports["fix"]), 20_000)
        for name, wire in (("fix", FixWire), ("boe", BoeWire)):
            with running("crosspit") as server, subscribe(server):
                take_turn(name, wire(server.ports[name]), 50_000)
    rate = {name: median(values) for name, values in rates.items()}
    trip = {name: percentile(values, 50) for name, values in trips.items()}
    for name, label in (("floor", "uvloop floor"), ("peer", "QuickFIX peer"), ("fix", "FIX"), ("boe", "BOE")):
        tail = percentile(trips[name], 99)
        yield row(label, f"{rate[name]:,.0f} orders/s; round trip p50 {trip[name]:.0f} us, p99 {tail:.0f} us")
    ratio = rate["fix"] / rate["peer"]
    yield row("FIX orders/s, 100 in flight", f"{ratio:.2f}x the peer", "at least 3x; aim 5x", ratio >= 3)
    ratio = trip["fix"] / trip["peer"]
    yield row("FIX round trip, p50", f"{ratio:.2f}x the peer", "at most 0.8x; aim 0.6x", ratio <= 0.8)
    ratio = rate["boe"] / rate["fix"]
    yield row("BOE orders/s", f"{ratio:.2f}x our FIX", "at least 1.5x", ratio >= 1.5)


def _mixed() -> Iterator[str]:
    """50% orders that rest, 35% cancels, 13% orders that trade, 2% AIM auctions."""
    draw = random.Random(1)
    with running("watched") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        live: list[int] = []
        frames = []
        for number in range(100_000):
            chance, strike = draw.random(), draw.choice(STRIKES)
            if chance < 0.5 or not live:
                frames.append(wire.order(*resting_terms(number)))
                live.append(wire.sent)
            elif chance < 0.85:
                frames.append(wire.cancel(live.pop(draw.randrange(len(live)))))
            elif chance < 0.98:
                frames.append(wire.order(strike, *draw.choice(((1, 114), (2, 96))), qty=3, more="59=3|"))
            else:
                frames.append(wire.cross(strike))
            if number % 50 == 49:  # replies differ in number, so a Test Request closes each 50
                frames[-50:] = [b"".join(frames[-50:]) + wire.question()]
        rate = 50 * Wire.throughput(wire, frames, wire.ANSWERED, IN_FLIGHT // 50)
    pauses = server.record["pauses"]
    yield row("FIX mix of orders, cancels, trades and auctions", f"{rate:,.0f} messages/s")
    yield row(
        "Collector pauses in that mix", f"{len(pauses)}, the longest {max(pauses, default=0) / 1e6:.1f} ms"
    )


def _memory_and_idling() -> Iterator[str]:
    with running("crosspit") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        wire.throughput(wire.resting(20_000), wire.ACCEPTED, IN_FLIGHT)
        before = server.memory_bytes()
        for _ in range(6):
            wire.throughput(wire.resting(50_000), wire.ACCEPTED, IN_FLIGHT)
        each = (server.memory_bytes() - before) / 300_000
        yield row("Memory per resting order", f"{each:.0f} bytes", "at most 1 KB", each <= 1024)
        time.sleep(2)
        spent = server.cpu_seconds()
        time.sleep(10)
        share = (server.cpu_seconds() - spent) * 10
        yield row("Idle server", f"{share:.2f}% of a core", "under 2%", share < 2)
