import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

from crosspit.tools.scenarios.catalogue import bundled

DOCS = Path(__file__).parents[3] / "docs"
WRONG = 'title = "\\u001b[2J"\nsteps = []\n[expect]\nstatus = { a = "open" }\n'


def crosspit_play(*arguments, cwd=None):
    command = [sys.executable, "-m", "crosspit", "play", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, cwd=cwd)


@pytest.mark.parametrize("via", ["engine", "fix", "boe"])
def test_json_is_one_line_a_file_and_nothing_else(via, tmp_path):
    done = crosspit_play("aim-entitlement-one-responder", "aim-halt", "--json", "--via", via, cwd=tmp_path)
    first, second = map(json.loads, done.stdout.splitlines())
    assert (done.returncode, done.stderr) == (0, "")
    assert (first["file"], first["ok"]) == ("aim-entitlement-one-responder.toml", True)
    assert first["fills"] == {"x": ["100@1.04"], "x.contra": ["50@1.04"], "r1": ["50@1.04"]}
    assert first["status"] == {"bid": "open", "ask": "open", "x": "filled"} | dict.fromkeys(
        ["x.contra", "r1"], "cancelled"
    )
    assert second["auctions"] == {"x": "halt"}


def test_a_failed_expectation_exits_1(tmp_path):
    (tmp_path / "wrong.toml").write_text(WRONG)
    done = crosspit_play(tmp_path)
    assert done.returncode == 1
    assert "FAILED: wrong.toml\n  status of a: expected open, got none" in done.stdout
    assert "\x1b" not in done.stdout


def test_an_invalid_file_exits_2_and_the_others_still_play(tmp_path):
    (tmp_path / "wrong.toml").write_text(WRONG)
    done = crosspit_play("aim-hlat", "wrong.toml", "aim-halt", "--json", cwd=tmp_path)
    assert done.returncode == 2
    assert [json.loads(line)["ok"] for line in done.stdout.splitlines()] == [False, False, True]
    assert re.fullmatch(r"crosspit: aim-hlat: .* Did you mean 'aim-halt'\?\n", done.stderr)


def test_the_bundled_scenarios_are_listed_and_can_be_copied():
    assert [line.split()[0] for line in crosspit_play("--list").stdout.splitlines()] == list(bundled())
    assert crosspit_play("--source", "qcc").stdout == bundled()["qcc"].read_text()


def test_the_manual_shows_a_file_that_holds(tmp_path):
    example = re.search(r"```toml\n(.*?)```", (DOCS / "scenarios.md").read_text(), re.DOTALL)[1]
    (tmp_path / "example.toml").write_text(example)
    assert crosspit_play(tmp_path, "--quiet").stdout == "ok: example.toml\n"


def test_the_worked_examples_name_bundled_scenarios():
    names = re.findall(r"crosspit play ([a-z][\w-]+)", (DOCS / "auctions.md").read_text())
    assert names and set(names) <= set(bundled())
