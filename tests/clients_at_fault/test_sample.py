"""A few cells of the table that scripts/trial.py prints whole."""

from concurrent.futures import ThreadPoolExecutor

from tests.clients_at_fault import trials
from tests.clients_at_fault.catalogue import VARIANTS


def test_there_are_sixty_bugs_and_fifteen_habits():
    kinds = [variant.kind for name, variant in VARIANTS.items() if not name.endswith("-correct")]
    assert kinds.count("habit") >= 15
    assert len(kinds) - kinds.count("habit") >= 60


def test_a_sample_of_bugs_is_caught_and_a_habit_passes(tmp_path):
    def driven(name, test):
        return trials.drive(name, tmp_path, f"--test={test}", "--timeout=10").word

    def watched(name):
        return trials.watch(name, tmp_path, "--seconds=5", "--no-rest"), trials.audit(name, tmp_path)

    with ThreadPoolExecutor(3) as pool:
        bug = pool.submit(driven, "fix-price-truncated", "awkward-prices")
        bug_on_wire = pool.submit(watched, "boe-chain-names-first-id")
        habit_on_wire = pool.submit(watched, "fix-open-ended-resend-requests")
    assert bug.result() == "failed"
    assert bug_on_wire.result() == (("failed", "stale-id"),) * 2
    assert all(trials.is_right("habit", "watch", verdict) for verdict in habit_on_wire.result())
