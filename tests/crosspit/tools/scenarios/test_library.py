import re
from pathlib import Path

import pytest

from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.expectations import Expect
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import read_scenario

REPOSITORY = Path(__file__).parents[4]
CLAUSES = set(re.findall(r"^\| ([A-Z]\d+) \|", (REPOSITORY / "docs" / "rules.md").read_text(), re.MULTILINE))


@pytest.mark.parametrize("name", bundled())
async def test_it_holds_and_is_the_same_by_every_route(name):
    scenario = read_scenario(bundled()[name])
    assert scenario.expect != Expect()
    direct = await play(scenario)
    assert direct.differences == [], "\n".join(direct.story)
    for via in ("fix", "boe"):
        assert (await play(scenario, via)).outcome == direct.outcome, via


def test_every_clause_of_the_manual_is_shown_by_a_scenario():
    assert len(CLAUSES) > 50
    assert {clause for path in bundled().values() for clause in read_scenario(path).rules} == CLAUSES
