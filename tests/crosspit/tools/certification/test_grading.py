import msgspec
import pytest
from msgspec.structs import replace

from crosspit.clients.boe_session import BoeSession
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import ListedStrategy, Order
from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.instructions.schema import AnyInstruction
from crosspit.tools.certification.testfiles import catalogue
from exchange.commands import ListSeries
from exchange.instruments import parse_osi
from exchange.terms import BUY
from protocol.boe.codec import encode
from tests.crosspit.tools.certification.exchanges import (
    SUITES,
    USUAL,
    certify,
    exchange,
    failures,
    pick,
    verdict,
)
from tests.crosspit.tools.certification.faulty import FAULTS, LAPSES, driver_with
from tests.crosspit.tools.certification.warp import warped

# A driver that knows only these passes every suite that is not an extension.
FIRST_KEYS = """
    id suite test action text reply title protocol fresh login reset target heartbeat version feed order
    instrument side qty price capacity tif efid open_close account aon post_only iso coa route max_floor
    prevent cl_ord_id kind contras contra_capacity auto_match auto_match_limit last_priority question fields
"""


def result_of(fault):
    driver, suite, test, _ = FAULTS[fault]
    return verdict(pick(suite, test), driver, Options(timeout_seconds=2)).tests[0]


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_client_fails_the_test_meant_for_it(fault):
    result = result_of(fault)
    assert result.status == "failed"
    assert FAULTS[fault][3] in result.failure.summary
    assert result.failure.rule


def test_the_differing_field_is_marked_in_the_message():
    for fault, field in (("AnswersOnTheWrongSide", "54=2"), ("FlipsACreditPrice", "Price=0.55")):
        failure = result_of(fault).failure
        assert [marked.text for marked in failure.wire if marked.differs] == [field]
        assert sum(row.differs for row in failure.rows) == 1


@pytest.mark.parametrize(
    ("suite", "profile", "order"),
    [(suite, "lenient", -1) for suite in SUITES]
    + [(suite, ("c1", "edgx")[at % 2], 1) for at, suite in enumerate(sorted(SUITES))],
)
@warped
async def test_the_reference_driver_passes(suite, profile, order):
    class Described(Driver):
        async def _carry_out(self, told):
            msgspec.convert(told, AnyInstruction)
            if not SUITES[suite][0].extension:
                assert set(told) <= set(FIRST_KEYS.split())
            return await super()._carry_out(told)

    async with exchange(profile=profile) as server:
        report = await certify(server, SUITES[suite][::order], Described)
        assert (failures(report), [result.findings for result in report.tests if result.findings]) == ({}, [])
        skipped = {result.name for result in report.tests if result.status == "skipped"}
        assert skipped <= (set() if profile == "lenient" else {"quote-repriced"})
        assert server.venue.engine.view.open_order_count == 0


@pytest.mark.parametrize(
    ("version", "suites"), [("4.2", "orders complex extras"), ("4.4", "auctions complex reports")]
)
def test_a_standard_login_needs_no_private_tag_and_no_feed(version, suites):
    class Stock(Driver):
        subscribe = None

        def make_client(self, told):
            client = super().make_client(told | {"version": version})
            send = client.session.send

            def checked(kind, fields=()):
                assert all(tag < 1000 for tag, value in fields if value not in (None, ""))
                return send(kind, fields)

            client.session.send = checked
            return client

    tests = [test for suite in suites.split() for test in SUITES[f"fix-{suite}"]]
    report = verdict(tests, Stock, Options(logins=("PLAIN1",)))
    assert failures(report) == {}
    taken = {result.name: result.status for result in report.tests}
    assert (taken["c-aim"], taken["coa-response"], taken["repriced"]) == ("passed", "passed", "skipped")
    assert report.scope[-1].endswith("PLAIN1 speaks standard FIX, which lacks Cboe's own fields.")


@pytest.mark.parametrize(("lapse", "suite", "test", "extra"), LAPSES)
def test_a_lapse_only_warns_in_the_first_suites_when_lenient(lapse, suite, test, extra):
    driver = driver_with(lapse)
    warned = verdict(pick(suite, test), driver).tests[0]
    assert (warned.status, bool(warned.findings)) == ("passed", True)
    assert verdict(pick(suite, test), driver, profile="c1").failed == 1
    assert verdict(pick(f"{suite[:3]}-extras", extra), driver).failed == 1


@warped
async def test_a_client_must_wait_for_the_answer_to_its_logout():
    class Hasty(BoeSession):
        async def log_out(self):
            self.write(encode("LogoutRequest"))
            self._transport.close()

    async with exchange() as server:
        report = await certify(server, pick("boe-session", "logout"), driver_with(Hasty))
    assert "without waiting for the answer" in report.tests[0].failure.summary


@warped
async def test_a_driver_that_only_replies_passes_nothing():
    class Idle(Driver):
        async def _carry_out(self, told):
            return {"status": "open", "qty": 0, "port": 1}

    tests = [test for tests in SUITES.values() for test in tests[:3]]
    async with exchange() as server:
        report = await certify(server, tests, Idle, Options(timeout_seconds=0.05))
    assert report.passed == 0


@warped
async def test_a_driver_that_only_logs_on_passes_only_that():
    class Connected(Driver):
        async def _carry_out(self, told):
            if told["action"] in ("begin", "logon"):
                return await super()._carry_out(told)
            return {"error": "it only connects"}

    tests = pick("boe-session", "logon", "logout", "burst") + pick("fix-auctions", "aim", "late-response")
    async with exchange() as server:
        report = await certify(server, tests, Connected)
    assert [result.name for result in report.tests if result.status == "passed"] == ["logon"]


@warped
async def test_a_failed_test_leaves_the_next_one_unharmed():
    driver, suite, test, _ = FAULTS["RestartsItsNumbersAtEachLogon"]
    async with exchange() as server:
        report = await certify(server, [*pick(suite, test), *pick("fix-orders", "cancel")], driver)
    assert [result.status for result in report.tests] == ["failed", "passed"]


@warped
async def test_any_spelling_of_an_instrument_is_right():
    class LongForm(Driver):
        """Series go by their terms, and a strategy by its legs, turned round for a sale."""

        async def ticket(self, told, side):
            order = await super().ticket(told, side)
            if isinstance(order.instrument, ListedStrategy):
                return order
            return replace(order, instrument=parse_osi(told["instrument"]["osi"]))

        async def order(self, told):
            if "legs" not in told["instrument"]:
                await super().order(told)
                return
            sign, cl_ord_id = 1 if told["side"] == "buy" else -1, self.client.new_id()
            fields = [(11, cl_ord_id), (167, "MLEG"), (38, told["qty"]), (40, 2), (47, "F"), (9303, "BL")]
            fields += [(44, f"{sign * float(told['price']):.2f}"), (555, 2)]
            for number, leg in enumerate(told["instrument"]["legs"], 1):
                side = 1 if sign * leg["ratio"] > 0 else 2
                fields += [(654, number), (600, leg["symbol"]), (623, 1), (624, side), (564, "O")]
            self.client.session.send("AB", fields)

    complex_ = pick("fix-complex", "sell-strategy", "mirror-image")
    unstated = [
        replace(t, steps=tuple(s for s in t.steps if "State" not in type(s).__name__)) for t in complex_
    ]
    async with exchange() as server:
        tests = [*pick("boe-orders", "closing-put"), *pick("fix-orders", "closing-put"), *unstated]
        assert failures(await certify(server, tests, LongForm)) == {}


@warped
async def test_on_a_real_clock_beside_another_member():
    async with exchange(manual=False) as server:
        series = parse_osi("XYZ 301220C00100000")
        server.venue.run(ListSeries((series,)))
        other = FixClient("FIRM1")
        await other.connect("127.0.0.1", server.addresses["fix"])
        resting = other.order(Order(series, BUY, 1, 10_000))
        tests = pick("fix-auctions", "late-response", "customer-cross")
        report = await certify(server, tests, options=replace(USUAL, logins=("FIRM2",)))
        await other.sync()
        assert (failures(report), resting.status) == ({}, "open")
        await other.close()


@warped
async def test_a_firms_own_test_can_demand_a_field(tmp_path):
    path = tmp_path / "desk.toml"
    demand = 'fields = { ClearingOptionalData = "X1" }'
    step = f'{{ ask = "order", id = "a", side = "buy", qty = 1, price = 1, {demand} }}'
    path.write_text(f'[[tests]]\nname = "own"\ntitle = "T"\nrule = "R"\nsteps = [{step}]\n')
    async with exchange() as server:
        report = await certify(server, catalogue.read_tests(path))
    assert [result.failure.summary for result in report.tests] == [
        "In NewOrderSingle, ClearingOptionalData (9324) is absent, expected X1.",
        "In NewOrder, ClearingOptionalData is absent, expected X1.",
    ]
