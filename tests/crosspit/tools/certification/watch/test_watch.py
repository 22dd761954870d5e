import asyncio

import pytest

from crosspit.server.settings import load_settings, with_free_ports
from crosspit.server.wiring import Server
from crosspit.tools.certification.conduct.checklist import Checklist
from crosspit.tools.certification.watch.watch import Watch
from exchange.terms import MILLISECOND
from gateways.clock import ManualClock
from tests.crosspit.tools.certification.conduct.logs import START, found
from tests.crosspit.tools.certification.watch.applications import (
    BoeApplication,
    FixApplication,
    SpreadApplication,
    StandardApplication,
)

APPLICATIONS = {
    "fix": FixApplication,
    "boe": BoeApplication,
    "standard": StandardApplication,
    "spreads": SpreadApplication,
}
SHARED = {"a partial fill", "a fill", "a fill that crosses a cancel", "a Logout", "a dropped line"}
FIX_ONLY = {"a gap", "a Resend Request", "a Test Request", "a duplicate"}


async def watched(protocol, quirk="", seconds=20, seed=0, profile="lenient", until_error=False):
    clock, caused = ManualClock(START), []
    settings = with_free_ports(load_settings(None, profile=profile))
    async with Server(settings, clock=clock, wall=clock) as server:
        watch = Watch(server.venue, Checklist(profile), seed)
        watch.on_trouble = caused.append
        application = APPLICATIONS[protocol](
            server.addresses["boe" if protocol == "boe" else "fix"], clock, quirk
        )
        while watch.seconds < seconds and not (until_error and watch.checklist.failed):
            application.step()
            for _ in range(4):
                await asyncio.sleep(0)
            clock.advance(20 * MILLISECOND)
        watch.close()
        application.drop()
        return watch.verdict(), caused


def unseen(verdict):
    return {result.name for result in verdict.tests if result.status == "not_seen"}


@pytest.mark.parametrize(
    ("protocol", "profile", "seed"),
    [
        ("fix", "lenient", 0),
        ("fix", "c1", 1),
        ("boe", "c1", 2),
        ("standard", "lenient", 3),
        ("spreads", "lenient", 4),
    ],
)
async def test_a_right_application_in_its_own_series_meets_all_trouble_within_20_seconds(
    protocol, profile, seed
):
    verdict, caused = await watched(protocol, profile=profile, seed=seed)
    assert (found(verdict), verdict.exit_code) == ("", 0)
    assert {one.trouble for one in caused} >= (SHARED if protocol == "boe" else SHARED | FIX_ONLY)
    not_done = {
        "heartbeat",
        "dead-line",
        "own-logout",
        "mass-cancel",
        "complex",
        "cross",
        "response",
        "quote",
    }
    assert unseen(verdict) <= not_done


@pytest.mark.parametrize(
    ("protocol", "quirk", "error"),
    [
        ("fix", "local time", "clock"),
        ("fix", "ignores gaps", "gap-ignored"),
        ("fix", "ignores test requests", "test-request-unanswered"),
        ("fix", "ignores resend requests", "resend-unanswered"),
        ("fix", "resends as new", "resent-as-new"),
        ("fix", "minds duplicates", "duplicate-refused"),
        ("fix", "ignores a logout", "logout-unanswered"),
        ("fix", "forgets its numbers", "sequence-reused"),
        ("fix", "cancels the first id", "stale-id"),
        ("fix", "long ids", "rejected-as-malformed"),
        ("fix", "ends lines", "framing"),
        ("boe", "cancels the first id", "stale-id"),
        ("boe", "float prices", "float-noise"),
        ("boe", "forgets its numbers", "sequence-reused"),
        ("boe", "claims the next number", "unit-sequence"),
        ("boe", "does not wait for the replay", "request-during-replay"),
    ],
)
async def test_a_fault_is_brought_out(protocol, quirk, error):
    verdict, _ = await watched(protocol, quirk, until_error=True)
    assert (verdict.findings[0].check, verdict.exit_code) == (error, 1)


async def test_a_run_in_which_every_order_is_rejected_fails():
    verdict, _ = await watched("fix", "no position effect", seconds=1, seed=None)
    assert (found(verdict), verdict.exit_code) == ("NOTHING-ACCEPTED request-rejected", 1)


async def test_a_client_that_asks_again_at_each_message_beyond_a_gap_draws_a_warning():
    verdict, _ = await watched("fix", "asks at each message", seconds=4)
    assert (found(verdict), verdict.exit_code) == ("resend-storm", 0)


async def test_a_habit_of_cancelling_filled_orders_draws_a_warning():
    verdict, _ = await watched("fix", "ignores fills", seconds=8)
    assert (found(verdict), verdict.exit_code) == ("finished-order", 0)


@pytest.mark.parametrize("quirk", ["gap fills all", "does not wait", "only IOC"])
async def test_a_habit_is_no_fault(quirk):
    verdict, caused = await watched("fix", quirk, seconds=12)
    assert (found(verdict), "a partial fill" in {one.trouble for one in caused}) == ("", True)


@pytest.mark.parametrize(("quirk", "status"), [("", "passed"), ("never hangs up", "failed")])
async def test_a_long_run_ends_with_a_silence(quirk, status):
    verdict, _ = await watched("fix", quirk, seconds=42)
    assert {result.name: result.status for result in verdict.tests}["dead-line"] == status
    assert found(verdict) == ("DEAD-LINE-KEPT" if quirk else "")


async def test_trouble_follows_its_seed_and_can_be_switched_off():
    runs = [(await watched("fix", seconds=3, seed=seed))[1] for seed in (1, 1, 2, None)]
    assert runs[0] == runs[1] != runs[2]
    assert runs[3] == []
