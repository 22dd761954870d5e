import re
from pathlib import Path

import pytest

from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.expectations import Expect
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import read_scenario

REPOSITORY = Path(__file__).parents[4]
SECTIONS = {"B": 5, "K": 7, "G": 7, "R": 5, "A": 11, "S": 3, "X": 5, "Y": 3, "E": 8, "Q": 1}
CLAUSES = {f"{section}{number}" for section, last in SECTIONS.items() for number in range(1, last + 1)}


@pytest.mark.parametrize("name", bundled())
async def test_it_holds_and_is_the_same_by_every_route(name):
    scenario = read_scenario(bundled()[name])
    assert scenario.expect != Expect()
    direct = await play(scenario)
    assert direct.differences == [], "\n".join(direct.story)
    for via in ("fix", "boe"):
        assert (await play(scenario, via)).outcome == direct.outcome, via


def test_every_clause_is_shown_by_a_scenario():
    assert {clause for path in bundled().values() for clause in read_scenario(path).rules} == CLAUSES


def test_every_clause_is_in_the_manual():
    rules = (REPOSITORY / "docs" / "rules.md").read_text()
    assert set(re.findall(r"^\| ([A-Z]\d+) \|", rules, re.MULTILINE)) == CLAUSES
