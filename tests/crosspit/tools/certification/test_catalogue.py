import copy
import re
from contextlib import suppress
from decimal import Decimal
from itertools import cycle
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit.files import ConversionError, read_document
from crosspit.tools.certification.testfiles import catalogue
from crosspit.tools.certification.testfiles.catalogue import CatalogueError

DOCS = Path(__file__).parents[4] / "docs"
ORDER = '{ ask = "order", id = "a", side = "buy", qty = 1, price = 1.05 }'


@pytest.fixture(scope="module")
def suites():
    return catalogue.load()


def write(folder, steps, head="", name="desk.toml"):
    path = folder / name
    path.write_text(f'{head}\n[[tests]]\nname = "own"\ntitle = "T"\nrule = "R"\nsteps = [\n{steps}\n]\n')
    return path


def test_the_bundled_suites(suites):
    first = [
        f"{p}-{subject}" for p in ("fix", "boe") for subject in ("session", "orders", "auctions", "complex")
    ]
    assert [name for name, tests in suites.items() if not tests[0].extension] == [*first, "feed"]
    assert len(suites["fix-session"]) >= 10
    assert len({(test.name, test.title) for tests in suites.values() for test in tests}) >= 60


def test_the_docs_count_the_tests_rightly(suites):
    rows = re.findall(r"^\| (`.*?`) \| (\d+(?:, \d+)?) \|", (DOCS / "certification.md").read_text(), re.M)
    counts = {
        name.strip("`"): int(count)
        for names, numbers in rows
        for name, count in zip(names.split(", "), cycle(numbers.split(", ")))
    }
    assert counts == {name: len(tests) for name, tests in suites.items()}


def test_one_definition_serves_both_protocols(tmp_path):
    path = write(tmp_path, f'{ORDER},\n{{ only = "fix", do = "test_request" }}', name="My Desk.toml")
    fix, boe = catalogue.read_tests(path)
    assert (fix.suite, len(fix.steps), boe.suite, len(boe.steps)) == ("fix-my-desk", 2, "boe-my-desk", 1)
    assert fix.steps[0].price == Decimal("1.05")


def test_a_folder_adds_to_a_bundled_suite(tmp_path, suites):
    write(tmp_path, ORDER, head='suite = "orders"')
    names = [test.name for test in catalogue.load([tmp_path])["boe-orders"]]
    assert names == [*(test.name for test in suites["boe-orders"]), "own"]


def test_a_file_as_windows_saves_it(tmp_path):
    path = write(tmp_path, ORDER)
    plain = catalogue.read_tests(path)
    path.write_bytes(path.read_text().replace("\n", "\r\n").replace('"buy"', '"Buy"').encode("utf-16"))
    assert catalogue.read_tests(path) == plain


@pytest.mark.parametrize(
    ("steps", "head", "cause"),
    [
        ('{ ask = "ordr" }', "", "Did you mean 'order'"),
        ('{ side = "buy" }', "", "needs one of `do`, `ask`"),
        (ORDER.replace("qty", "qtty"), "", "unknown key. Did you mean 'qty'"),
        (ORDER.replace("1.05", "1.00001"), "", "more than four decimals"),
        (f"{ORDER}, {ORDER}", "", "the id 'a' is used twice"),
        ('{ ask = "cancel", id = "b" }', "", "no earlier step enters an order 'b'"),
        (ORDER.replace("ask", "do") + ', { ask = "cancel", id = "a" }', "", "is not the client's"),
        ('{ state = "position", on = "Z", qty = 1 }', "", "`on` is 'Z'"),
        ('{ do = "halt" }', "", "grades nothing"),
        ('{ only = "fix", ask = "logout" }', "", "over boe it grades nothing"),
        ('{ do = "garble" }, { ask = "logout" }', "", "BOE has no such thing"),
        (ORDER, 'protocols = ["feed"]', "no order-entry session"),
        ('{ expect = "Heartbeat", fields = { TestReqID = "$id" } }', "", "$id is none of"),
        ('{ ask = "respond", id = "r", to = "x", qty = 1, price = 1, when = [] }', "", "`when` needs"),
        ('{ ask = "cross", id = "x", side = "buy", qty = 5, price = 1, contras = [2] }', "", "add up to 2"),
        (ORDER, 'series = { B = "CERT" }', "not an OSI symbol"),
        (ORDER, "strategies = { V = { A = 1, B = -1 } }", "two or more of the series A"),
        (ORDER + ', { state = "order", id = "a" }', "", "it asks for nothing"),
        ('{ do = "other_unit", on = "A" }, { ask = "logout" }', "", "FIX has no such thing"),
        (ORDER, "suite = ", "not valid TOML"),
    ],
)
def test_a_mistake_is_named_with_its_file(tmp_path, steps, head, cause):
    with pytest.raises(CatalogueError, match=f"desk.toml.*{re.escape(cause)}"):
        catalogue.read_tests(write(tmp_path, steps, head))


def test_a_name_is_used_once_in_a_suite(tmp_path):
    path = write(tmp_path, ORDER)
    with pytest.raises(CatalogueError, match="already has a test named 'own'"):
        catalogue.load([path, path])


def test_selecting(suites):
    assert [t.suite for t in catalogue.select(suites, ["all"], ["burst"])] == ["fix-session", "boe-session"]
    with pytest.raises(CatalogueError, match="no suite 'fix'; the suites are fix-session"):
        catalogue.select(suites, ["fix"])
    with pytest.raises(CatalogueError, match="Did you mean 'logon'"):
        catalogue.select(suites, ["fix-session"], ["logn"])


DOCUMENTS = [read_document(path) for path in sorted(catalogue.BUNDLED.iterdir())]
VALUES = st.none() | st.integers() | st.decimals() | st.text(max_size=4) | st.lists(st.integers(), max_size=2)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.data())
def test_any_value_is_read_or_refused_with_a_cause(data):
    document = data.draw(st.sampled_from(DOCUMENTS))
    test = copy.deepcopy(data.draw(st.sampled_from(document["tests"])))
    step = data.draw(st.sampled_from(test["steps"]))
    step[data.draw(st.sampled_from(sorted(step)))] = data.draw(VALUES)
    with suppress(ConversionError):
        assert all(read.steps for read in catalogue.parse_tests(document | {"tests": [test]}, "desk"))
