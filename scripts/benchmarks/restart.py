"""How long `crosspit serve` takes to be ready after a million FIX orders and a SIGKILL."""

import argparse
import tempfile
import time
from pathlib import Path

from scripts.benchmarks.rows import LONG_ROUNDS, spread
from tests.crosspit.server.journal.load import Firehose, resident_mb
from tests.crosspit.serving import serving


def restart(folder: Path, label: str) -> None:
    sizes = ", ".join(f"{path.suffix[1:]} {path.stat().st_size / 1e6:.0f} MB" for path in folder.glob("*/0*"))
    seconds, memory = [], []
    for _ in range(LONG_ROUNDS):
        began = time.perf_counter()
        with serving(folder) as (process, _):
            seconds.append(time.perf_counter() - began)
            memory.append(resident_mb(process.pid))
    print(f"{label}: ready in {spread(seconds, '.1f')} s, resident {spread(memory)} MB; {sizes}", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--orders", type=int, default=1_000_000)
    orders = parser.parse_args().orders
    for label, count, trading in (
        ("no orders", 0, False),
        ("resting", orders, False),
        ("gone", orders, True),
    ):
        with tempfile.TemporaryDirectory() as name:
            with serving(Path(name)) as (_, ready), Firehose(ready["fix"], "FIRM7") as firm:
                firm.orders(count, trading=trading)
            restart(Path(name), label)
