import csv
import math
import re
import sys
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit.files import FileError, convert
from crosspit.tools.lab.experiment import report
from crosspit.tools.lab.experiment.estimates import agreement, gaps, mean_of, percentage, summarise
from crosspit.tools.lab.experiment.real import run_real
from crosspit.tools.lab.experiment.study import Cell, Study, bundled, load_study
from crosspit.tools.lab.experiment.trials import intents
from crosspit.tools.lab.experiment.virtual import run_virtual
from exchange.prices import CENT
from exchange.terms import MILLISECOND
from tests.crosspit.serving import run

SWEEP = "[sweep]\nperiod_ms = 100\nlatency_ms = 1\n"


def study(period_ms=100, latency_ms=1, rivals=0, **terms):
    return convert(
        {"sweep": {"period_ms": period_ms, "latency_ms": latency_ms, "rivals": rivals}, **terms}, Study
    )


def virtual(study, jobs=1):
    return run_virtual(study, jobs, lambda _: None)


def steady(**responders):
    """Without chance in the timing."""
    decision = {"ms": 2, "jitter_ms": 0}
    return {"auctions": 10, "network": {"jitter_ms": 0}, "responders": {"decision": decision, **responders}}


def test_a_response_needs_two_trips_and_a_decision_inside_the_period():
    outcomes = virtual(study([100, 1000], [48.5, 49], **steady()))
    assert {cell[:2]: {one[:2] for one in found} for cell, found in outcomes.items()} == {
        (100, 48.5): {(99 * MILLISECOND, True)},
        (100, 49): {(100 * MILLISECOND, False)},
        (1000, 48.5): {(99 * MILLISECOND, True)},
        (1000, 49): {(100 * MILLISECOND, True)},
    }


def test_fills_at_the_stop_follow_a8():
    """The initiator takes 50% against one firm, and 40% against more, who share the rest."""
    outcomes = virtual(study(rivals=[0, 1, 2], **steady(improvement_cents=0, size=100)))
    assert [{(one.filled, one.improvement) for one in found} for found in outcomes.values()] == [
        {(50, 0)},
        {(30, 0)},
        {(20, 0)},
    ]


@pytest.mark.parametrize(("auto_match", "improved"), [(False, 30), (True, 60)])
def test_a_better_price_trades_whole_and_the_initiator_may_match_it(auto_match, improved):
    alone = study(order={"auto_match": auto_match}, **steady(size=30))
    for number, one in enumerate(virtual(alone)[Cell(100, 1, 0)]):
        assert (one.filled, one.improvement) == (
            30,
            improved * (alone.order.stop - intents(alone, number, 0)[0].price),
        )


def test_the_share_in_time_matches_the_distribution():
    """At 45 ms, an exponential decision with a mean of 10 ms has 10 ms."""
    terms = study(
        latency_ms=45, network={"jitter_ms": 0}, responders={"decision": {"ms": 0, "jitter_ms": 10}}
    )
    (row,) = summarise(terms, "virtual", virtual(terms))
    assert row.in_time.low < 100 * (1 - math.exp(-1)) < row.in_time.high


def test_the_seed_alone_decides_the_results():
    terms = {"latency_ms": 45, "rivals": 1, "auctions": 260}
    assert virtual(study(**terms), 1) == virtual(study(**terms), 2) != virtual(study(**terms, seed=2))


def test_real_sockets_give_the_same_allocations():
    """The margins are wide enough for a loaded machine, so outcomes must be equal, and not just close."""
    terms = study(1000, [1, 520], [0, 2], real={"auctions": 3, "per_second": 10}, auctions=3)
    real, modelled = run_real(terms, lambda _: None), virtual(terms)
    for cell, found in real.items():
        assert [one[1:] for one in found] == [one[1:] for one in modelled[cell]]
        assert all(one.arrival_ns > 2 * cell.latency_ms * MILLISECOND for one in found)
        assert {one.in_time for one in found} == {cell.latency_ms == 1}
    assert agreement(terms, real, modelled)[0].startswith("The modes agree")


def test_modes_that_differ_are_told_apart():
    terms = study(latency_ms=45, auctions=200)
    slower = {Cell(100, 45, 0): virtual(study(latency_ms=47, auctions=200))[Cell(100, 47, 0)]}
    in_time, *_ = gaps(terms, slower, virtual(terms))
    assert in_time.beyond_chance and in_time.difference < 0
    lines = agreement(terms, slower, virtual(terms))
    assert lines[0].startswith("The modes differ") and "added 4.00 ms" in lines[-2] and "busy" in lines[-1]


def test_intervals():
    assert percentage(50, 100) == pytest.approx((50, 40.38, 59.62), abs=0.01)
    assert percentage(0, 10) == pytest.approx((0, 0, 100 * 3.8415 / 13.8415), abs=0.01)
    assert mean_of([0, 2] * 50) == pytest.approx((1, 1 - 1.96 / 99**0.5, 1 + 1.96 / 99**0.5), abs=1e-4)


def test_the_bundled_study_by_name(tmp_path):
    result = run("experiment", "short-window", "--auctions", "20", "--jobs", "1", cwd=tmp_path)
    assert result.returncode == 0, result.stderr
    folder = tmp_path / "short-window-results"
    rows = list(csv.DictReader((folder / "summary.csv").read_text().splitlines()))
    assert len(rows) == 24 and len((folder / "auctions.csv").read_text().splitlines()) == 1 + 24 * 20
    far = {row["period_ms"]: row for row in rows if (float(row["latency_ms"]), row["rivals"]) == (70, "1")}
    assert (float(far["100"]["in_time_pct"]), float(far["1000"]["in_time_pct"])) == (0, 100)
    assert far["100"]["share_lost_points"] == far["1000"]["fill_share_pct"]
    page = (folder / "report.html").read_text()
    assert page.count("<svg") == 1 and not re.search(r'<script|src=|href="[^#]', page)


def test_without_matplotlib_the_page_keeps_its_tables_and_a_title_stays_text(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    monkeypatch.delitem(sys.modules, "crosspit.tools.lab.experiment.plot", raising=False)
    terms = study(title="<b>{x}</b>", auctions=2)
    assert not report.write_page(tmp_path, terms, summarise(terms, "virtual", virtual(terms)), [])
    page = (tmp_path / "report.html").read_text()
    assert "crosspit[plot]" in page and "<td>virtual</td>" in page
    assert "<b>" not in page and "&lt;b&gt;{x}" in page


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "sweep"),
        ("[sweep]\nperiod_ms = 50\nlatency_ms = 1", "line 2.*from 100 to 1000"),
        ("[sweep]\nperiod_ms = 100\nlatency_ms = [1, 1.0]", "line 3.*twice"),
        ("[sweep]\nperiod_ms = []\nlatency_ms = 1", "needs 1 to 10"),
        (SWEEP + "rival = 1", "Did you mean 'rivals'"),
        (SWEEP + "[order]\nbid = 1.005", "line 5.*whole cents"),
        (SWEEP + "[order]\nbid = 1.10", "above the bid"),
        (SWEEP + "[responders]\nimprovement_cents = 10", "line 5.*at most 9"),
        ("auctions = 600000\n" + SWEEP + "rivals = [0, 1]", "line 1.*in all"),
    ],
)
def test_refusals(tmp_path, text, cause):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(FileError, match=cause):
        load_study(tmp_path / "a.toml")


@settings(derandomize=True, max_examples=60, deadline=None)
@given(
    st.integers(0, 30),
    st.sampled_from(["0", "-1", "2", "0.01", "1000", "999999", "1e400", "nan", "[]", '"x"']),
)
def test_a_file_is_refused_or_else_it_runs(tmp_path_factory, place, value):
    text = bundled()["short-window"].read_text().replace("auctions = 2000", "auctions = 2")
    values = list(re.finditer(r"(?<== )[\d.]+|(?<=\[)\d+", text))[2:]
    found = values[place % len(values)]
    path = tmp_path_factory.getbasetemp() / "changed.toml"
    path.write_text(text[: found.start()] + value + text[found.end() :])
    with suppress(FileError):
        terms = load_study(path)
        for outcomes in virtual(terms).values():
            for one in outcomes:
                assert 0 <= one.filled <= terms.responders.size * one.in_time
                assert 0 <= one.improvement <= terms.order.size * terms.responders.improvement_cents * CENT


def test_the_manual_shows_the_bundled_study():
    manual = (Path(__file__).parents[4] / "docs/experiments.md").read_text()
    assert bundled()["short-window"].read_text() in manual
