"""Throughput and round trip beside the peer, a mixed load, memory, and the idle cost."""

import contextlib
import json
import random
import select
import socket
import time
import urllib.request
from collections.abc import Iterator
from itertools import chain
from statistics import median

from crosspit.clients import ControlClient
from scripts.benchmarks.rows import LONG_ROUNDS, ROUNDS, percentile, row, spread
from scripts.benchmarks.servers import Running, running
from scripts.benchmarks.wires import STRIKES, BoeWire, FixWire, Wire, resting_terms

IN_FLIGHT = 100
_TURNS = 10

_RATIOS = (
    ("FIX orders/s, to the peer's", "fix rate", "peer rate", "at least 4"),
    ("FIX orders/s under c1, to lenient", "c1 rate", "fix rate", "at least 0.85"),
    ("FIX round trip p50, to the peer's", "fix p50", "peer p50", "at most 0.6"),
    ("FIX round trip p99, to the peer's", "fix p99", "peer p99", "at most 1 always"),
    ("Whole AIMs, to the peer's orders/s", "aims", "peer rate", "at least 0.8"),
    ("BOE quote sides, to our FIX orders/s", "quotes", "fix rate", "at least 4"),
)


def measure() -> Iterator[str]:
    yield from _mixed()
    yield from _memory_and_idling()


def subscribe(server: Running) -> socket.socket:
    """A subscriber to the auction and depth feeds, so that they are really sent. It need not read them."""
    sink = socket.socket(type=socket.SOCK_DGRAM)
    sink.bind(("127.0.0.1", 0))
    for feed in ("auction", "complex-auction", "depth", "complex-depth"):
        url = f"http://127.0.0.1:{server.ports['http']}/api/feeds/{feed}/subscribers"
        body = json.dumps({"port": sink.getsockname()[1]}).encode()
        request = urllib.request.Request(url, body, {"Content-Type": "application/json"})
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request).close()
    return sink


def _rate(wire: FixWire | BoeWire, count: int) -> float:
    wire.throughput(wire.resting(1000), wire.ACCEPTED, IN_FLIGHT)
    return wire.rate(wire.resting, count, wire.ACCEPTED, IN_FLIGHT)


def _round_trips(wires: dict[str, FixWire | BoeWire]) -> dict[str, list[float]]:
    """The servers take short turns, as a host's bad second would otherwise be one server's tail."""
    trips: dict[str, list[float]] = {name: [] for name in wires}
    for _ in range(_TURNS):
        for name, wire in wires.items():
            time.sleep(0.1)  # for the last server to come to rest
            # A few at a time, as c1 rejects an order whose SendingTime is a second old.
            _warming_up, *timed = (wire.round_trips(wire.resting(100), wire.ACCEPTED) for _ in range(11))
            trips[name] += chain(*timed)
    return trips


def _aims(server: Running) -> float:
    """Whole auctions for each second of the server's processor time. Each ends in two fills."""
    wire, count, running_at_once = FixWire(server.ports["fix"]), 10_000, 1500
    sent = fills = 0
    spent = server.cpu_seconds()
    while fills < 2 * count:
        if sent < count and sent - fills // 2 < running_at_once:
            wire.socket.sendall(b"".join(wire.cross(STRIKES[n % 5]) for n in range(50)))
            sent += 50
            if not select.select([wire.socket], [], [], 0)[0]:
                continue
        fills += wire.count(wire.FILLED)
    return count / (server.cpu_seconds() - spent)


def _quote_sides(server: Running) -> float:
    listed = ControlClient(f"127.0.0.1:{server.ports['http']}").series("XYZ", "2030-12-20")
    wire, symbols = BoeWire(server.ports["boe"]), [series.symbol for series in listed]
    wire.throughput(wire.quotes(symbols, 1000), wire.QUOTED, 10)  # to warm up, as for orders
    return 2 * len(symbols) * wire.rate(lambda count: wire.quotes(symbols, count), 10_000, wire.QUOTED, 10)


def _round() -> dict[str, float]:
    figures, wires = {}, {}
    with contextlib.ExitStack() as servers:
        for kind in ("floor", "peer"):
            wires[kind] = FixWire(servers.enter_context(running(kind)).ports["fix"])
            figures[f"{kind} rate"] = _rate(wires[kind], 20_000)
        for name, settings in (("fix", ""), ("c1", 'profile = "c1"'), ("boe", "")):
            server = servers.enter_context(running("crosspit", settings))
            servers.enter_context(subscribe(server))
            wires[name] = BoeWire(server.ports["boe"]) if name == "boe" else FixWire(server.ports["fix"])
            figures[f"{name} rate"] = _rate(wires[name], 50_000)
        for name, trips in _round_trips(wires).items():
            figures |= {f"{name} p{rank}": percentile(trips, rank) for rank in (50, 99)}
    for name, measured in (("aims", _aims), ("quotes", _quote_sides)):
        with running("crosspit") as server, subscribe(server):
            figures[name] = measured(server)
    return figures


def beside_the_peer() -> Iterator[str]:
    """The servers take turns, and each ratio is within one round, so that the machine's drift cancels."""
    rounds = [_round() for _ in range(ROUNDS)]
    labels = {"floor": "uvloop floor", "peer": "QuickFIX peer", "fix": "FIX", "c1": "FIX, c1", "boe": "BOE"}
    for name, label in labels.items():
        rate, p50, p99 = (spread([one[f"{name} {key}"] for one in rounds]) for key in ("rate", "p50", "p99"))
        yield row(label, f"{rate} orders/s; round trip p50 {p50} us, p99 {p99} us")
    yield row("Whole AIMs a processor second", spread([one["aims"] for one in rounds]))
    yield row("BOE quote sides a second", spread([one["quotes"] for one in rounds]))
    for what, ours, base, target in _RATIOS:
        ratios = [one[ours] / one[base] for one in rounds]
        if target.startswith("at least"):
            met = median(ratios) >= float(target.split()[2])
        else:
            met = (max if target.endswith("always") else median)(ratios) <= float(target.split()[2])
        yield row(what, spread(ratios, ".2f"), target, met)


def _mixed() -> Iterator[str]:
    rates, pauses = zip(*(_mix() for _ in range(LONG_ROUNDS)), strict=True)
    yield row("FIX mix of orders, cancels, trades and auctions", f"{spread(rates)} messages/s")
    yield row("The collector's longest pause in that mix", f"{spread(pauses, '.1f')} ms")


def _mix() -> tuple[float, float]:
    """50% orders that rest, 35% cancels, 13% orders that trade, 2% AIM auctions."""
    draw = random.Random(1)
    with running("watched") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        live: list[int] = []
        frames = []
        for number in range(50_000):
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
    return rate, max(server.record["pauses"], default=0) / 1e6


def _memory_and_idling() -> Iterator[str]:
    with running("crosspit") as server, subscribe(server):
        wire = FixWire(server.ports["fix"])
        wire.throughput(wire.resting(20_000), wire.ACCEPTED, IN_FLIGHT)
        before = server.memory_bytes()
        for _ in range(6):
            wire.rate(wire.resting, 50_000, wire.ACCEPTED, IN_FLIGHT)
        each = (server.memory_bytes() - before) / 300_000
        yield row("Memory per resting order", f"{each:.0f} bytes", "at most 1 KB", each <= 1024)
        time.sleep(2)
        spent = server.cpu_seconds()
        time.sleep(10)
        share = (server.cpu_seconds() - spent) * 10
        yield row("Idle server", f"{share:.2f}% of a core", "under 2%", share < 2)
