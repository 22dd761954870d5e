"""Large inputs: a market of 100,000 series, the demo in one of 10,000, and a long log for `audit`."""

import resource
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from scripts.benchmarks.rows import LONG_ROUNDS, row, spread
from scripts.benchmarks.servers import running
from scripts.benchmarks.wires import FixWire
from tests.crosspit.server.journal.load import cpu_seconds, resident_mb
from tests.crosspit.serving import CROSSPIT, serving

_DEMO_SECONDS = 5
_AUDITED_ORDERS = 30_000


def measure() -> Iterator[str]:
    ready, memory, _ = zip(*(_start(100_000) for _ in range(LONG_ROUNDS)), strict=True)
    yield row("Start with 100,000 series", f"{spread(ready, '.1f')} s, {spread(memory)} MB resident")
    ready, _, shares = zip(*(_start(10_000, "--demo") for _ in range(LONG_ROUNDS)), strict=True)
    yield row(
        "The demo with 10,000 series", f"{spread(ready, '.1f')} s, then {spread(shares, '.1f')}% of a core"
    )
    yield from _audit()


def _start(series: int, *arguments: str) -> tuple[float, float, float]:
    """Seconds until it is ready, its memory and, given arguments, the percent of a core that it uses."""
    with tempfile.TemporaryDirectory() as name:
        folder, share = Path(name), 0.0
        symbols = (f"R{n // 1000}351221{'CP'[n % 2]}{(n % 1000 // 2 + 1) * 500:08d}" for n in range(series))
        (folder / "series.csv").write_text("\n".join(symbols))
        began = time.perf_counter()
        with serving(folder, "--instruments", "series.csv", *arguments) as (process, _):
            ready, memory = time.perf_counter() - began, resident_mb(process.pid)
            if arguments:
                time.sleep(2)
                spent = cpu_seconds(process.pid)
                time.sleep(_DEMO_SECONDS)
                share = (cpu_seconds(process.pid) - spent) * 100 / _DEMO_SECONDS
        return ready, memory, share


def _audit() -> Iterator[str]:
    """The log is of a real session: orders, and their acknowledgments."""
    frames = []
    with running("crosspit") as server:
        wire = FixWire(server.ports["fix"], log=frames)
        for _ in range(_AUDITED_ORDERS // 100):
            wire.throughput(wire.resting(100), wire.ACCEPTED, 100)
    text = b"".join(frames).replace(b"8=FIX.4.2\x01", b"\n8=FIX.4.2\x01")
    with tempfile.TemporaryDirectory() as name:
        Path(name, "fix.log").write_bytes(text)
        rates = []
        for _ in range(LONG_ROUNDS):
            spent = _children_seconds()
            subprocess.run([*CROSSPIT, "audit", "fix.log"], cwd=name, stdout=subprocess.DEVNULL, check=True)
            rates.append(text.count(b"\n") / (_children_seconds() - spent))
    yield row(
        f"`audit` of {2 * _AUDITED_ORDERS:,} FIX messages, its start included", f"{spread(rates)} messages/s"
    )


def _children_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime
