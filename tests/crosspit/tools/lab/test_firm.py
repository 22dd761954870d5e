"""The firm's own responder in the lab."""

import csv
import sys

import pytest

from crosspit.tools.lab.experiment import timing
from crosspit.tools.lab.experiment.study import Cell
from crosspit.tools.lab.experiment.trials import Outcome, Split
from exchange.terms import MILLISECOND
from tests.crosspit.serving import run
from tests.crosspit.tools.lab.test_experiment import study

RESPONDER = (sys.executable, "-m", "crosspit", "example", "responder", "--run", "--")
STUDY = "[sweep]\nperiod_ms = 500\nlatency_ms = [1, 200]\n[network]\njitter_ms = 0\n[real]\nauctions = 2\n"


def experiment(folder, *command, more=""):
    (folder / "a.toml").write_text(STUDY + more)
    return run("experiment", "a.toml", "--", *command, cwd=folder)


@pytest.mark.parametrize(("via", "think_ms"), [("boe", 0), ("fix", 120)])
def test_the_example_and_a_slow_copy(tmp_path, via, think_ms):
    done = experiment(tmp_path, *RESPONDER, "--via", via, "--think-ms", str(think_ms))
    assert done.returncode == 0, done.stderr
    rows = list(csv.DictReader((tmp_path / "a-results/auctions.csv").read_text().splitlines()))
    assert [int(row["network_ns"]) for row in rows] == [2 * MILLISECOND] * 2 + [400 * MILLISECOND] * 2
    for row in rows:
        assert int(row["reaction_ns"]) > (think_ms - 2) * MILLISECOND and int(row["exchange_ns"]) > 0
        # At 1.04 it is a cent better than any rival can be, for the whole order.
        in_time = int(row["arrival_ns"]) < 500 * MILLISECOND
        assert (row["in_time"], row["filled"]) == (("1", "100") if in_time else ("0", "0"))
    assert "it starts to miss at" in (tmp_path / "a-results/report.html").read_text()
    assert not think_ms or "first late at" in done.stdout  # 400 + 120 is more than the period


@pytest.mark.parametrize(
    ("script", "cause"),
    [("import time; time.sleep(60)", "did not log on"), ("exit(3)", "exited before .* status 3")],
)
def test_a_responder_that_never_answers(tmp_path, script, cause):
    seconds = 0.1 if "sleep" in script else 60
    done = experiment(tmp_path, sys.executable, "-c", script, more=f"[firm]\nstart_seconds = {seconds}\n")
    assert done.returncode == 1 and all(part in done.stderr for part in cause.split(" .* "))


def test_the_distance_at_which_it_starts_to_miss():
    def outcome(reaction_ms):
        split = Split(20 * MILLISECOND, reaction_ms * MILLISECOND, 0)
        return Outcome(sum(split), True, 0, 0, split)

    outcomes = {Cell(100, 10, 0): [*map(outcome, range(1, 21)), Outcome(0, False, 0, 0)]}
    [sentence] = timing.reach(study(latency_ms=10), outcomes)
    # 19 of the 20 take 19 ms or less, and half 10 ms or less: (100 - 19) / 2, and (100 - 10) / 2.
    assert "at 40.5 ms away" in sentence and "half at 45.0 ms" in sentence and "never late" in sentence
    assert list(timing.rows(outcomes)) == [
        (100, "10", 21, 0, 1, "20.00 [20.00]", "10.00 [20.00]", "0.00 [0.00]")
    ]
