"""Clients that are right, though unusual, and the options that fit a run to a firm."""

import time

import pytest
from msgspec.structs import replace

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.fix_session import FixSession
from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.reports.page import as_html
from crosspit.tools.certification.running.run import RunError
from crosspit.tools.certification.testfiles import catalogue, tailoring
from crosspit.tools.certification.testfiles.catalogue import CatalogueError
from exchange.commands import ListSeries, SetAwayQuote
from exchange.instruments import parse_osi
from exchange.rules import ClassRules
from tests.crosspit.tools.certification.exchanges import (
    SUITES,
    USUAL,
    certify,
    exchange,
    failures,
    pick,
    verdict,
)
from tests.crosspit.tools.certification.faulty import driver_with
from tests.crosspit.tools.certification.warp import warped

HABITS = {}


def passes(suite, *tests):
    def register(part):
        HABITS[part.__name__] = (pick(suite, *tests), driver_with(part))
        return part

    return register


def adding(kind, *extra):
    class Adds(FixSession):
        def send(self, sent, fields=()):
            return super().send(sent, [*fields, *extra] if sent == kind else fields)

    return Adds


@passes("fix-session", "logon", "heartbeat", "silent-exchange")
class HasItsOwnHeartbeatInterval(Driver):
    def make_client(self, told):
        return super().make_client(told | {"heartbeat": 3})


@passes("fix-session", "gap", "two-gaps", "garbled")
class AsksForTheWholeDay(FixSession):
    def on_gap(self, first, last):
        super().on_gap(1, 0)


@passes("fix-session", "reconnect")
class BurnsANumberOnEachConnection(FixSession):
    def connection_made(self, transport):
        self.next_out += self.next_out > 1
        super().connection_made(transport)


@passes("fix-session", "resend-orders", "gaps-on-both-sides")
class FillsEachNumberApart(FixSession):
    def on_resend_request(self, message):
        for seq in range(int(message.get(7)), (int(message.get(16)) or self.next_out - 1) + 1):
            self.write(
                self.frame("4", seq, [(43, "Y"), (122, "20200101-00:00:00"), (36, seq + 1), (123, "Y")])
            )


@passes("fix-orders", "replace-rejected")
class CancelsOnReject(adding("G", (9619, "Y"))):
    pass


@passes("boe-orders", "repriced", "intermarket-sweep")
class CancelsBackInsteadOfRepricing(BoeClient):
    def order(self, order):
        return super().order(replace(order, away="cancel"))


@passes("fix-orders", "replace", "partial-fills", "size-correction", "trade-bust", "decremented")
class SpeaksFix44(Driver):
    def make_client(self, told):
        return super().make_client(told | {"version": "4.4"})


@passes("fix-orders", "limit-order", "cancel")
class SendsATagOfItsOwn(adding("D", (20999, "desk 7"))):
    pass


@passes("boe-orders", "limit-order", "replace")
class ShowsItsWholeSize(Driver):
    async def order(self, told):
        await super().order(told | {"max_floor": told["qty"]})


@passes("fix-orders", "limit-order", "partial-fills", "cancel")
class SpeaksAsItsBlotterDoes(Driver):
    async def state(self, told):
        stated = await super().state(told)
        words = {"open": "PARTIALLY_FILLED" if stated.get("filled") else "New", "cancelled": "Canceled"}
        return {name: words.get(value, f"{value}") for name, value in stated.items()}


@passes("fix-orders", "limit-order")
class HasABlotterThatLags(Driver):
    async def order(self, told):
        await super().order(told)
        self.shown_at = time.monotonic() + 3

    async def state(self, told):
        return await super().state(told) if time.monotonic() > self.shown_at else {"status": "pending"}


@passes("boe-orders", "partial-fills", "trade-bust")
class CannotForgetItsPositions(Driver):
    async def begin(self, told):
        held = {} if told["fresh"] else dict(self.client.positions)
        await super().begin(told)
        if held:
            self.client.positions.update(held)
        return {"positions": held}


@pytest.mark.parametrize("habit", HABITS)
def test_a_legal_habit_fails_nothing(habit):
    report = verdict(*HABITS[habit])
    assert (failures(report), report.ok) == ({}, True)


@pytest.mark.parametrize(
    ("profile", "tally"), [("lenient", "2 passed, 0 failed, 1 warning"), ("c1", "0 passed, 2 failed")]
)
@warped
async def test_what_cboe_refuses_warns_once_and_fails_under_its_profile(profile, tally):
    class Anonymous(Driver):
        def make_client(self, told):
            return FixClient(sub_id="", target_sub_id="")

    async with exchange(profile=profile) as server:
        report = await certify(server, pick("fix-orders", "limit-order", "cancel"), Anonymous)
    assert report.tally == tally
    assert "SenderSubID" in as_html(report)


@warped
async def test_what_is_skipped_is_shown_and_does_not_count_as_passed():
    tests = pick("fix-orders", "limit-order", "all-or-none", "post-only", "post-only-rests", "cancel")
    async with exchange() as server:
        report = await certify(server, tests, options=replace(USUAL, skip=("aon", "post_only", "cancel")))
    assert (report.ok, report.tally) == (True, "1 passed, 0 failed, 4 skipped")
    assert report.scope[0] == f"Only 5 of the {len(SUITES['fix-orders'])} tests of fix-orders."
    assert "2 tests skipped as asked: post_only." in report.scope
    assert report.about.items() >= {"Firm": "FRMA", "Login": "FIRM1", "Profile": "lenient"}.items()
    assert "in part" in as_html(report)


@warped
async def test_a_run_in_which_all_is_skipped_is_not_green():
    async with exchange() as server:
        report = await certify(server, pick("feed"), options=replace(USUAL, skip=("feed",)))
    assert not report.ok


def test_a_skip_that_fits_nothing_is_refused():
    with pytest.raises(CatalogueError, match=r"Did you mean 'mass.cancel'"):
        tailoring.skipped(pick("fix-orders"), ["mass_cancle"])


@warped
async def test_all_leaves_an_extension_to_the_driver():
    class Early(Driver):
        async def begin(self, told):
            await super().begin(told)
            return {}

    everything = catalogue.select(SUITES, ["all"])
    tests = [test for test in everything if test.name in ("two-sided", "cancel") and test.protocol == "boe"]
    async with exchange() as server:
        assert (await certify(server, tests, Early)).tally == "1 passed, 0 failed, 1 skipped"
        assert (await certify(server, tests)).tally == "2 passed, 0 failed"
        assert (await certify(server, pick("boe-quotes", "two-sided"), Early)).tally == "1 passed, 0 failed"


@warped
async def test_a_firms_own_series_stand_in_and_their_class_is_given_back():
    traded = set()

    class Noting(Driver):
        async def order(self, told):
            traded.add(told["instrument"]["osi"].replace(" ", ""))
            await super().order(told)

    series = ("SPY 270319C00600000", "P97.5=SPY 270319P00590000")
    async with exchange() as server:
        server.configure(ClassRules("SPY", ticks="standard"))
        server.venue.run(ListSeries((parse_osi(series[0]),)))
        listing = server.venue.engine.listing
        server.venue.run(SetAwayQuote(listing.find_like(parse_osi(series[0])).symbol, 5000, 6000))
        tests = pick("fix-orders", "closing-put", "series-apart", "awkward-prices")
        assert failures(await certify(server, tests, Noting, replace(USUAL, series=series))) == {}
        assert listing.classes["SPY"].ticks == "standard"
    assert traded == {f"SPY270319{one}000" for one in ("C00600", "C00605", "P00600", "P00590")}


@pytest.mark.parametrize(
    ("choice", "cause"),
    [
        ("SPY", "not an OSI symbol"),
        ("SPY 270319P00600000", "a call stands in for a call"),
        ("C90=SPY 270319C00600000", "trade no series C90"),
        ("C100=SPY 270319C00600000", "no series stands in for C105"),
        ("SPY 270319C00002000", "leaves no strike for P97.5"),
    ],
)
def test_a_series_that_cannot_stand_in_is_refused(choice, cause):
    with pytest.raises(CatalogueError, match=cause):
        tailoring.in_own_series(pick("fix-orders"), [choice])


@pytest.mark.parametrize("suite", ["fix-session", "boe-session"])
@warped
async def test_sequence_numbers_can_be_kept_through_a_suite(suite):
    restarts = []

    class Counting(Driver):
        async def begin(self, told):
            restarts.extend([told["test"]] * told["fresh"])
            return await super().begin(told)

    tests = [test for test in SUITES[suite] if test.name not in ("heartbeat", "silent-exchange")]
    async with exchange() as server:
        report = await certify(server, tests, Counting, replace(USUAL, keep_sequences=True))
    assert (failures(report), restarts) == ({}, ["logon"])


@pytest.mark.parametrize(
    ("login", "cause"), [("MYDESK", "'MYDESK', which is not a login"), ("FIRM2", "FIRM2 logged on, but")]
)
@warped
async def test_the_wrong_logon_is_named_at_once(login, cause):
    class Mistaken(Driver):
        def make_client(self, told):
            return FixClient(login)

    async with exchange() as server:
        report = await certify(server, pick("fix-session", "logon"), Mistaken)
    assert cause in report.tests[0].failure.summary


@warped
async def test_a_run_resumes_only_its_own_report():
    tests = pick("fix-orders", "limit-order", "cancel")
    async with exchange() as server:
        earlier = await certify(server, tests[:1])
        run = server.certification.begin(tests, replace(USUAL, logins=("FIRM2",)))
        with pytest.raises(RunError, match="firm was FRMA"):
            run.carry_over(earlier)
        await run.stop("it was refused")
        run = server.certification.begin(tests, USUAL)
        run.carry_over(earlier)
        await run.stop("it was enough")
    assert [result.status for result in run.results] == ["passed", "failed"]
