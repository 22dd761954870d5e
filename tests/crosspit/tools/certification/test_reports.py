import json
import re
from xml.etree import ElementTree

import pytest

from crosspit.tools.certification.grading import statements
from crosspit.tools.certification.reports.formats import as_json, as_junit, explain
from crosspit.tools.certification.reports.page import as_html
from crosspit.tools.certification.reports.results import Failure, Line, Report, Result, Row, WireField

UNRULY = '<script>alert(1)</script>]]>&"\x1b[2J\x00'


def report(text="sell"):
    failure = Failure(
        summary=f"Side is {text}.",
        instruction="Buy 10.",
        rule="R1: the other side.",
        expected="NewOrderSingle",
        actual="NewOrderSingle",
        rows=[Row("Side (54)", "buy", text, True), Row("OrderQty (38)", "10", "10", False)],
        wire=[WireField("35=D"), WireField(f"54={text}", True)],
    )
    about = {"suite": "fix-orders", "title": "Title", "rule": "Rule"}
    tests = [
        Result(name="good", status="passed", ms=1500, **about),
        Result(name="bad", status="failed", failure=failure, transcript=[Line(3, "in", text)], **about),
        Result(name="waiting", **about),
    ]
    return Report(
        version="1", started_at="2030-01-02", finished=False, ok=False, passed=1, failed=1, tests=tests
    )


def test_a_failure_as_text():
    assert explain(report().tests[1].failure).splitlines() == [
        "Side is sell.",
        "Instruction: Buy 10.",
        "                 Expected        Actual",
        "                 NewOrderSingle  NewOrderSingle",
        "  Side (54)      buy             >>sell<<",
        "  OrderQty (38)  10              10",
        "On the wire: 35=D|>>54=sell<<",
        "Rule: R1: the other side.",
    ]


def test_junit_counts_a_test_without_a_result_as_failed():
    suite = ElementTree.fromstring(as_junit(report())).find("testsuite")
    assert [suite.get(key) for key in ("name", "tests", "failures", "time")] == [
        "fix-orders",
        "3",
        "2",
        "1.500",
    ]
    assert [case.find("failure") is not None for case in suite.iter("testcase")] == [False, True, True]


def test_the_page_marks_what_differs_and_needs_nothing_else():
    page = as_html(report())
    assert re.findall("<mark>(.*?)</mark>", page) == ["sell", "54=sell"]
    assert not re.search(r"<script|<link|src=|href=|url\(", page)


def test_the_page_says_what_was_graded_and_begins_with_what_went_wrong():
    results = report().tests[:2]
    results.append(
        Result(suite="feed", name="late", title="T", rule="R", status="passed", findings=["Slow."])
    )
    page = as_html(Report.of(results, "2030-01-02", {"Firm": "FRMA", "Login": ""}, ["Only 2 of 9."]))
    assert re.findall(r"<h2>(\S+)", page) == ["Failures", "Warnings", "fix-orders", "feed"]
    assert re.findall("<dt.*?>(.*?)</dt>", page) == ["Firm", "Version", "Started"]
    assert "2 passed, 1 failed, 1 warning." in page
    assert page.index("Only 2 of 9.") < page.index("Failures")


def test_a_clients_text_stays_text():
    unruly = report(UNRULY)
    message = ElementTree.fromstring(as_junit(unruly)).find(".//failure").get("message")
    assert message == 'Side is <script>alert(1)</script>]]>&"\\x1b[2J\\x00.'
    assert "<script" not in as_html(unruly)
    assert "\x1b" not in explain(unruly.tests[1].failure)
    assert json.loads(as_json(unruly))["tests"][1]["failure"]["rows"][0]["actual"] == UNRULY


@pytest.mark.parametrize(
    ("name", "wanted", "right", "wrong"),
    [
        ("qty", "1", [1, "1", " +1 ", 1.0], [True, 1.5, "one", None, [1], -1, float("inf")]),
        ("average_price", "1.056", [1.056, "1.0560", 1.0560000001], [1.06, "NaN", "1e999", {}, None]),
        ("bid", "none", [None, "", "None"], [0, "0.00"]),
        ("status", "cancelled", ["Canceled", "CANCELLED", "4", "expired"], ["open", 4, "pending cancel"]),
        ("status", "open", ["NEW", "Partially Filled", "working"], ["pending", "PendingNew", "filled", ""]),
        ("status", "filled or cancelled", ["filled", "canceled"], ["open"]),
        ("open", "1000", ["1,000", "1000.0"], ["1,00", "10,00", "1.000"]),
        ("auction_id", "00000000000Z", ["z", "00000000000Z", 35], ["35", -35, 36**13]),
        ("symbol", "0000aB", ["0000aB"], ["0000AB"]),
    ],
)
def test_a_statement_is_read_by_meaning(name, wanted, right, wrong):
    differs = [statements.compare({name: wanted}, {name: value})[0].differs for value in (*right, *wrong)]
    assert differs == [False] * len(right) + [True] * len(wrong)


def test_a_value_that_is_not_stated_is_wrong():
    assert statements.compare({"bid": "none"}, {}) == [Row("bid", "none", "not stated", True)]
