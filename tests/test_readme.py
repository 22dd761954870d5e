"""The README's commands do what it says, and the manual's links lead somewhere."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.crosspit.serving import PATIENCE, get, serving, wait_until

ROOT = Path(__file__).parents[1]
README = (ROOT / "README.md").read_text()


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", README, re.DOTALL)


def shell(script, folder, **variables):
    path = f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"
    done = subprocess.run(
        ["bash", "-ec", script],
        cwd=folder,
        env=os.environ | {"PATH": path} | variables,
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.skipif(not (ROOT / ".venv/installed").exists(), reason="scripts/setup has not made .venv")
def test_scripts_run_starts_the_demo(tmp_path):
    assert blocks("sh")[0].startswith("scripts/run ")
    ready = tmp_path / "ready.json"
    command = [ROOT / "scripts/run", "--ports", "auto", "--ready-file", ready]
    with subprocess.Popen(command, cwd=tmp_path, stdout=subprocess.PIPE, text=True) as process:
        try:
            wait_until(lambda: ready.exists() or process.poll() is not None, "the ready file")
            assert get(f"http://127.0.0.1:{json.loads(ready.read_text())['http']}/api/health")
        finally:
            process.terminate()
        printed = process.communicate()[0]
    assert process.returncode == 0
    assert "FIRM1" in printed and "Demo" in printed


def test_the_fix_conversation_is_the_one_that_the_manual_runs():
    assert blocks("text")[0] in (ROOT / "docs/standard-fix.md").read_text()


def test_a_first_auction(tmp_path):
    with serving(tmp_path, "--demo") as (_, ready):
        output = shell(blocks("sh")[1], tmp_path, CROSSPIT_URL=f"http://127.0.0.1:{ready['http']}")
    printed = [[words[0], *words[2:]] for words in map(str.split, output.splitlines()) if words]
    for line in blocks("text")[1].splitlines():
        assert line.split() in printed  # less the column of ClOrdIDs


def test_the_commands_that_need_no_running_exchange(tmp_path):
    assert "40% of 80" in shell(blocks("sh")[2], tmp_path)
    assert 'failures="0"' in (tmp_path / "report.xml").read_text()


def test_every_link_leads_somewhere_and_every_page_is_listed():
    pages = sorted((ROOT / "docs").glob("*.md"))
    for page in (ROOT / "README.md", *pages):
        for target in re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name} links to {target}"
    assert [page.name for page in pages if f"docs/{page.name}" not in README] == []
