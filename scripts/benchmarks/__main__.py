"""Runs the named parts, or all, and prints each figure beside its target."""

import os
import platform
import sys
from pathlib import Path

from scripts.benchmarks import auction_end, neighbours, order_entry, pauses, restart, scaling, sizes, soak

PARTS = {
    "orders": order_entry.beside_the_peer,
    "load": order_entry.measure,
    "auctions": auction_end.measure,
    "scaling": scaling.measure,
    "sizes": sizes.measure,
    "pauses": pauses.measure,
}
# These are long, and each is run alone, with options of its own.
TRIALS = {"neighbours": neighbours.main, "restart": restart.main, "soak": soak.main}


def main() -> None:
    names = sys.argv[1:] or list(PARTS)
    if names[0] in TRIALS:
        TRIALS[sys.argv.pop(1)]()
        return
    if unknown := set(names) - set(PARTS):
        sys.exit(f"no part {', '.join(sorted(unknown))}; there are {', '.join(PARTS | TRIALS)}")
    lines = Path("/proc/cpuinfo").read_text().splitlines()
    processor = next(
        (line.split(": ")[1] for line in lines if line.startswith("model name")), platform.machine()
    )
    machine = f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(f"{machine}, load {os.getloadavg()[0]:.1f}\n")
    print("| Measure | Result | Target | Met |\n|---|---|---|---|")
    for name in names:
        for row in PARTS[name]():
            print(row, flush=True)


main()
