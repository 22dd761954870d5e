"""Put the bugs and habits of tests/clients_at_fault before certify run, certify watch and audit.

Exits 0 if driven runs catch 95% of the bugs, watch and audit all that show on the wire, and no habit fails.
"""

import argparse
import fnmatch
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from tests.clients_at_fault import trials
from tests.clients_at_fault.catalogue import VARIANTS

GRADERS = ("driven", "watch", "audit")
LEAST_CAUGHT = {"driven": 0.95, "watch": 1, "audit": 1}


def grade(name: str, graders: list[str], folder: Path, seed: int) -> dict[str, trials.Verdict]:
    verdicts = {}
    if "driven" in graders:
        verdicts["driven"] = trials.drive(name, folder)
    if VARIANTS[name].kind != "hidden":
        if "watch" in graders or ("audit" in graders and not trials.record(name, folder).exists()):
            verdicts["watch"] = trials.watch(name, folder, seed=seed)
        if "audit" in graders:
            verdicts["audit"] = trials.audit(name, folder)
    return verdicts


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "names", nargs="*", default=["*"], help="bugs and habits, or patterns such as 'boe-*'"
    )
    parser.add_argument("--only", action="append", choices=GRADERS, help="this grader; may be repeated")
    parser.add_argument("--jobs", type=int, default=8, help="runs at once; most of a run is waiting")
    parser.add_argument("--seed", type=int, default=0, help="of the trouble that watch causes")
    parser.add_argument("--keep", type=Path, help="a folder for each run's output, log and capture")
    parser.add_argument("--causes", action="store_true", help="say what each grader found")
    options = parser.parse_args()
    names = [name for name in VARIANTS if any(fnmatch.fnmatch(name, wanted) for wanted in options.names)]
    if not names:
        parser.error(f"no bug or habit is named {' or '.join(options.names)}")

    tallies: defaultdict[tuple[str, bool], list[bool]] = defaultdict(list)
    print(f"{'':38}{'':9}" + "".join(f"{grader:11}" for grader in GRADERS))
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(options.jobs) as pool:
        folder = (options.keep or Path(scratch)).resolve()
        folder.mkdir(parents=True, exist_ok=True)
        results = pool.map(
            lambda name: grade(name, options.only or list(GRADERS), folder, options.seed), names
        )
        for name, verdicts in zip(names, results, strict=True):
            kind, cells, causes = VARIANTS[name].kind, dict.fromkeys(GRADERS, "-"), ""
            for grader, verdict in verdicts.items():
                right = trials.is_right(kind, grader, verdict)
                tallies[grader, kind == "habit"].append(right)
                cells[grader] = verdict.word if right else f"{verdict.word.upper()}!"
                if verdict.cause and (options.causes or not right):
                    causes += f"\n    {grader}: {verdict.cause}"
            if verdicts:
                print(
                    f"{name:38}{kind:9}" + "".join(f"{cell:11}" for cell in cells.values()) + causes,
                    flush=True,
                )

    print()
    enough = True
    for (grader, habits), rights in sorted(tallies.items()):
        print(f"{grader}: {sum(rights)} of {len(rights)} {'habits passed' if habits else 'bugs caught'}")
        enough &= sum(rights) >= len(rights) * (1 if habits else LEAST_CAUGHT[grader])
    return 0 if enough else 1


if __name__ == "__main__":
    sys.exit(main())
