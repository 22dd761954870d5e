"""What holds for every sample in the manual. The tests of each part run those of its own pages."""

import ast
import importlib
import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
import typer.main

from crosspit.server.settings import load_settings
from tests.crosspit.serving import run, serving
from tests.test_readme import shell

ROOT = Path(__file__).parents[1]
PAGES = {page.name: page.read_text() for page in (ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")))}
NOT_SETTINGS = ("certification-tests.md", "experiments.md", "scenarios.md")


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", PAGES[page], re.DOTALL)


def commands(page):
    """The words after each `crosspit`."""
    for line in "".join(blocks(page, "sh")).replace("\\\n", "").splitlines():
        words = shlex.split(re.split(r" [>&|]", line)[0], comments=True)
        if words[:1] == ["crosspit"]:
            yield words[1:]


@pytest.mark.parametrize("page", [page for page in PAGES if list(commands(page))])
def test_commands_and_their_flags_exist(page):
    for name, *words in commands(page):
        command = typer.main.get_command(
            importlib.import_module(f"crosspit.cli.{name.replace('-', '_')}").app
        )
        if words[:1] == ["relay"]:  # the feeds' tests run it
            continue
        while words and words[0] in getattr(command, "commands", ()):
            command = command.commands[words.pop(0)]
        known = {flag for each in command.params for flag in (*each.opts, *each.secondary_opts)}
        own = words[: words.index("--")] if "--" in words else words
        assert {word for word in own if word.startswith("--")} <= known, (name, words)
        assert not hasattr(command, "commands"), (name, words)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "toml") and p not in NOT_SETTINGS])
def test_settings_load(page, tmp_path):
    for block in blocks(page, "toml"):
        (tmp_path / "a.toml").write_text(block)
        secrets = dict.fromkeys(re.findall(r"\$\{(\w+)", block), "secret")
        assert load_settings(tmp_path / "a.toml", secrets) != load_settings(None) or "fsync = false" in block


def test_programs_import_from_one_root():
    programs = [block for page in PAGES for block in blocks(page, "python")]
    programs += [path.read_text() for path in ROOT.glob("crosspit/examples/*.py")]
    nodes = [node for program in programs for node in ast.walk(ast.parse(program))]
    modules = {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    ours = {
        name for name in modules if name.split(".")[0] in ("crosspit", "exchange", "gateways", "protocol")
    }
    assert ours == {"crosspit", "crosspit.clients"}


@pytest.mark.parametrize("page", ["demo.md", "instruments.md", "profiles.md"])
def test_exchanges_start(page, tmp_path):
    for name in ("chain.csv", "series.csv"):
        (tmp_path / name).write_text(blocks("instruments.md", "csv")[0])
    (tmp_path / "recorded.csv").write_text(blocks("demo.md", "csv")[0])
    for number, (_, *flags) in enumerate(commands(page)):
        with serving(tmp_path, "--data", str(number), *flags) as (_, ready):
            assert ready["fix"]


def test_scenarios_play(tmp_path):
    assert " 0 failed" in shell(blocks("scenarios.md", "sh")[0], tmp_path)


def test_the_example_programs_meet(tmp_path):
    responder, initiator = commands("clients.md")
    with serving(tmp_path) as (_, ready):
        variables = {f"CROSSPIT_{name.upper()}_PORT": str(ready[name]) for name in ("fix", "boe")}
        environment = os.environ | variables | {"CROSSPIT_URL": f"http://127.0.0.1:{ready['http']}"}
        command = [sys.executable, "-m", "crosspit", *responder]
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as waiting:
            try:
                assert waiting.stdout.readline() == "waiting for auctions\n"
                printed = run(*initiator, cwd=tmp_path, env=environment).stdout
            finally:
                waiting.terminate()
    assert printed.startswith("agency: filled, 100 of 100 at 1.0")  # 1.04, if the response is in time


def test_an_exchange_shared_among_tests(tmp_path):
    test = "\n\ndef test_it(exchange):\n    assert exchange.control.market().open_orders == 0\n"
    (tmp_path / "test_shared.py").write_text("import pytest\n" + blocks("pytest.md", "python")[1] + test)
    assert "1 passed" in shell("python -m pytest", tmp_path)
