"""Holds the suites against the protocols' own lists of what the exchange can send."""

import pytest
from msgspec.structs import replace

from crosspit.server.settings import Settings
from crosspit.tools.certification.conduct.boe.session import CLIENT_TYPES
from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.grading import replies
from crosspit.tools.certification.grading.options import Options
from protocol.boe.layouts import LAYOUTS
from protocol.fix import tags
from protocol.fix.messages import MESSAGES
from protocol.pitch import messages as pitch
from tests.crosspit.tools.certification.exchanges import exchange, failures, pick, verdict
from tests.crosspit.tools.certification.warp import warped

FIX_REQUESTS = ("D", "AB", "s", "As", "F", "G", "c")
FIX_REPLIES = [kind for kind in MESSAGES.values() if not kind.inbound or kind.code in ("3", "j")]
NEVER_SENT = {(tags.EXEC_RESTATEMENT_REASON, "6"), tags.INITIAL_DISPLAY_PRICE}
ON_DROP_COPIES = {tags.ORIG_COMP_ID, tags.ORIG_SUB_ID, tags.MODIFY_SEQUENCE}
# The session suites have a test of each of these.
BOE_SESSION = {"LoginResponse", "Logout", "ServerHeartbeat", "ReplayComplete"}
FEEDS_NEVER_SEND = {"TransactionBegin", "TransactionEnd", "TradeExpanded"}


def answers(suite, version="4.2", profile="lenient"):
    """Each message that the suite asks about, with the fields that it asks for."""
    given = []

    class Noting(Driver):
        def make_client(self, told):
            return super().make_client(told | {"version": version})

        async def state(self, told):
            stated = await super().state(told)
            if told["question"] == "report":
                given.append((told["message"], stated))
            return stated

    fix = Settings().fix
    login = replace(fix.logins[0], extended_reports=True, current_reports=True)
    assert failures(verdict(pick(suite), Noting, profile=profile, fix=replace(fix, logins=(login,)))) == {}
    return given


@pytest.fixture(scope="module")
def fix():
    return answers("fix-reports") + answers("fix-reports", "4.4")


@pytest.fixture(scope="module")
def boe():
    return answers("boe-reports") + answers("boe-reports", profile="c1")


def test_every_fix_reply_is_asked_about_in_each_of_its_forms(fix):
    assert {name for name, _ in fix} == {kind.name for kind in FIX_REPLIES}
    for tag in (tags.EXEC_TYPE, tags.EXEC_RESTATEMENT_REASON, tags.CXL_REJ_RESPONSE_TO):
        field = tags.FIELDS[tag]
        assert {stated[field.name] for _, stated in fix if field.name in stated} == {
            code for code in field.meanings if (tag, code) not in NEVER_SENT
        }


def test_every_fix_field_is_asked_for_or_repeats_the_clients_own(fix):
    own = {tag for code in FIX_REQUESTS for tag in MESSAGES[code].body.within}
    news = {
        tags.FIELDS[tag].name
        for kind in FIX_REPLIES
        for tag in kind.body.within - own - NEVER_SENT - ON_DROP_COPIES
    }
    assert news - {name for _, stated in fix for name in stated} == set()


def test_every_boe_reply_is_asked_about_with_each_of_its_fixed_fields(boe):
    def fields(layout):
        text = f"{layout.fixed} {layout.grown} {layout.group.members if layout.group else ''}"
        return {word.partition(":")[0] for word in text.split() if not word.startswith(("?", "Reserved"))}

    own = {name for kind in CLIENT_TYPES for name in fields(LAYOUTS[kind])} - {"ExecID"}
    sent = [
        layout for kind, layout in LAYOUTS.items() if kind not in CLIENT_TYPES and "Floor" not in layout.name
    ]
    assert {name for name, _ in boe} == {layout.name for layout in sent} - BOE_SESSION
    asked = {name for _, stated in boe for name in stated}
    news = {name for one in sent if one.name not in BOE_SESSION for name in fields(one) - own}
    assert news - asked == set()


def test_every_feed_message_is_asked_about():
    """A Symbol Mapping says only what each instruction does."""
    kinds = {kind.__name__ for kind in vars(pitch).values() if getattr(kind, "TYPE", None)}
    assert kinds - {name for name, _ in answers("feed-reports")} == FEEDS_NEVER_SEND | {"SymbolMapping"}


def test_to_miss_or_misread_any_one_field_fails(fix, boe):
    for _, right in fix + boe:
        for name, value in right.items():
            for wrong in (None, f"1{value}"):
                rows = replies.compare(right, right | {name: wrong})
                assert [row.field for row in rows if row.differs] == [name]


def test_a_value_may_be_spelled_in_the_usual_ways():
    sent = {"LastPx": "1.50", "LeavesQty": "6", "OrderID": f"{36**11}, {36**11 + 35}"}
    stated = {"LastPx": 1.5, "LeavesQty": 6, "OrderID": ["100000000000", "10000000000Z"]}
    assert not any(row.differs for row in replies.compare(sent, stated))


def test_a_field_that_a_firm_does_not_keep_can_be_skipped():
    class KeepsNoFees(Driver):
        async def state(self, told):
            return await super().state(told) | {"FeeCode": None}

    tests = pick("fix-reports", "fills")
    assert "FeeCode is not stated" in verdict(tests, KeepsNoFees).tests[0].failure.summary
    report = verdict(tests, KeepsNoFees, Options(skip=("FeeCode",)))
    assert (report.passed, report.scope[-1]) == (1, "Fields skipped as asked: FeeCode.")


@warped
async def test_a_shared_exchange_does_not_end_its_day_for_a_test():
    async with exchange() as server:
        run = server.certification.begin(pick("boe-extras", "next-day"), Options())
        await run.wait()
    assert run.report().scope[-1] == "1 test skipped: only a private exchange may end its day."
