"""The long run of the whole-system simulation: python scripts/simulate.py [--first N] [--seeds N]"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path

sys.path.insert(0, str(Path(__file__).resolve().parents[1]))

from tests.crosspit.server.simulation.simulation import simulate


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seeds", type=int, default=100)
    parser.add_argument("--steps", type=int, default=10_000, help="for each seed")
    parser.add_argument("--profile", help="by default, each start of the exchange picks one")
    options = parser.parse_args()
    total: Counter[str] = Counter()
    for seed in range(options.first, options.first + options.seeds):
        with tempfile.TemporaryDirectory() as folder:
            try:
                total += simulate(seed, options.steps, Path(folder), options.profile)
            except Exception as error:
                error.add_note(f"Repeat it with the same options, and --first {seed} --seeds 1")
                raise
        print(f"seed {seed} passed", file=sys.stderr)
    print("Nothing lost or doubled:", ", ".join(f"{count:,} {name}" for name, count in sorted(total.items())))


if __name__ == "__main__":
    main()
