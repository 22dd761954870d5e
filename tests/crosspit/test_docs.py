"""The commands and settings that the manual shows."""

import os
import re
import shlex
from pathlib import Path

import pytest

from crosspit.server.listings.reader import parse_instruments
from crosspit.server.settings import Settings, load_settings
from tests.crosspit.serving import run, serving

DOCS = Path(__file__).parents[2] / "docs"


def blocks(page, language):
    found = re.findall(rf"```{language}\n(.*?)```", (DOCS / page).read_text(), re.DOTALL)
    assert found
    return found


def test_getting_started(tmp_path):
    commands = [shlex.split(line)[1:] for line in blocks("getting-started.md", "sh")[1].splitlines()]
    with serving(tmp_path, "--demo") as (_, ready):
        environment = os.environ | {"CROSSPIT_URL": f"http://127.0.0.1:{ready['http']}"}
        book, order, simple, spread = (
            run(*words, cwd=tmp_path, env=environment).stdout for words in commands
        )
    assert "1.00" in book and "1.05" in book
    assert "filled" in order
    assert re.search(r"RSPA.* 30 +1\.03", simple)
    assert re.search(r"RSPA.* 30 +0\.54", spread)


@pytest.mark.parametrize("page", ["settings.md", "operations.md"])
def test_example_settings(page, tmp_path):
    (tmp_path / "a.toml").write_text(blocks(page, "toml")[0])
    settings = load_settings(tmp_path / "a.toml", {"DESK1_PASSWORD": "pw", "CROSSPIT_TOKEN": "token"})
    assert [login.password for login in settings.fix.logins] == ["pw"]


@pytest.mark.parametrize("language", ["text", "csv"])
def test_example_instruments(language):
    entries = parse_instruments(blocks("instruments.md", language)[0].encode(), "example").entries
    assert [entry.series.osi for entry in entries] == ["ABC   301220C00100000", "ABC   301220P00097500"]


def test_the_table_of_limits_has_the_defaults():
    table = (DOCS / "operations.md").read_text().partition("## Limits")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `([a-z_.]+)` \| ([\d.]+) \|", table, re.MULTILINE)
    assert len(rows) > 10
    for key, shown in rows:
        value = Settings()
        for name in key.split("."):
            value = getattr(value[0] if isinstance(value, tuple) else value, name)
        assert str(value) == shown, key
