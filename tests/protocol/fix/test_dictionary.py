from importlib.resources import files
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from crosspit.cli.dictionary import app
from protocol.fix.dictionary import quickfix_dictionary
from protocol.fix.versions import VERSIONS


def shipped(number):
    return files("protocol.fix") / "dictionaries" / f"crosspit-FIX{number.replace('.', '')}.xml"


@pytest.mark.parametrize("number", VERSIONS)
def test_the_shipped_dictionary_is_current(number):
    hint = f"run: crosspit dictionary --version {number} {shipped(number)}"
    assert shipped(number).read_text() == quickfix_dictionary(VERSIONS[number]), hint


@pytest.mark.parametrize(("number", "fills"), [("4.2", {"1", "2"}), ("4.4", {"F"})])
def test_each_version_has_its_own_exec_types(number, fills):
    root = ElementTree.fromstring(quickfix_dictionary(VERSIONS[number]))
    codes = {value.get("enum") for value in root.findall("fields/field[@number='150']/value")}
    assert codes & {"1", "2", "F"} == fills


def test_the_command_writes_it(tmp_path):
    runner = CliRunner()
    assert runner.invoke(app, []).stdout == shipped("4.2").read_text()
    assert runner.invoke(app, ["--version", "4.4", str(tmp_path / "d.xml")]).exit_code == 0
    assert (tmp_path / "d.xml").read_text() == shipped("4.4").read_text()


@pytest.mark.parametrize(
    ("arguments", "text"), [(["--version", "5"], "4.2 or 4.4"), (["no/such/d.xml"], "cannot write")]
)
def test_the_command_refuses_clearly(arguments, text):
    result = CliRunner().invoke(app, arguments)
    assert result.exit_code == 2
    assert text in result.stderr
