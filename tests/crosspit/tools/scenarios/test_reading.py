import json
import random
from decimal import Decimal

import pytest

from crosspit.files import FileError, read_document
from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import read_scenario

ORDER = {"do": "order", "id": "a", "firm": "MMA", "side": "buy", "qty": 10, "price": "1.04"}
QUOTE = {"id": "q", "side": "buy", "qty": 1, "price": 1}
QUOTES = {"do": "quotes", "firm": "MMA", "quotes": [QUOTE]}


def saved(tmp_path, document):
    path = tmp_path / "case.json"
    path.write_text(json.dumps(document, default=str))
    return path


@pytest.mark.parametrize(
    ("document", "words"),
    [
        ({}, "'steps' is missing"),
        ({"steps": [{"do": "ordre"}]}, "step 1: do: .* Did you mean 'order'"),
        ({"steps": [ORDER, ORDER]}, "step 2: id: 'a' is already the id"),
        ({"steps": [ORDER | {"qty": 0}]}, "step 1: qty: 0 is not allowed"),
        ({"steps": [ORDER | {"price": None}]}, "step 1: 'price' is missing"),
        ({"steps": [ORDER | {"market": True}]}, "step 1: price: a market order has no price"),
        ({"steps": [ORDER | {"price": "1.00001"}]}, "step 1: price: .*more than four decimals"),
        ({"steps": [ORDER | {"prize": 1}]}, "step 1: prize: unknown key. Did you mean 'price'"),
        ({"steps": [ORDER | {"on": "V"}]}, r"step 1: on: 'V' is not a series or strategy of this file \(A\)"),
        ({"steps": [QUOTES, QUOTES | {"quotes": [QUOTE | {"id": "r"}]}]}, "step 2: .*keeps one id"),
        ({"steps": [QUOTES, {"do": "cancel", "id": "q"}]}, "step 2: id: .*quoting it again"),
        ({"steps": [ORDER | {"short_sale": True}]}, "step 1: short_sale: .*stock leg"),
        ({"steps": [{"do": "away", "bid": 0, "ask": "1.035"}]}, "step 1: ask: .*whole cents"),
        ({"steps": [{"do": "wait", "ms": -1}]}, "step 1: ms"),
        ({"steps": [], "series": {"A": "XYZ"}}, "series.A: 'XYZ' is not an OSI symbol"),
        ({"steps": [], "strategies": {"V": {"A": 1, "B": -1}}}, "strategies.V.B: 'B' is not a series"),
        ({"steps": [], "class": {"auction_period_ms": 99}}, "auction_period_ms: 99 .* 100 to 1000"),
        ({"steps": [], "class": {"root": "ABC"}}, "'ABC' is not a root of this file"),
        (
            {"steps": [], "expect": {"fills": {"a": ["ten"]}}},
            "expect.fills.a: 'ten' is not a size and a price",
        ),
    ],
)
def test_an_invalid_file_is_named_with_its_cause(tmp_path, document, words):
    with pytest.raises(FileError, match=f"case.json.*{words}"):
        read_scenario(saved(tmp_path, document))


def test_an_error_gives_the_line_of_its_step(tmp_path):
    path = tmp_path / "case.toml"
    path.write_text('steps = [\n  { do = "close" },\n  { do = "halt", on = "Z" },\n]\n')
    with pytest.raises(FileError, match="line 3: step 2: on"):
        read_scenario(path)


def test_prices_are_exact_as_numbers_and_as_strings(tmp_path):
    steps = [ORDER | {"price": 1.15}, ORDER | {"id": "b", "price": "1.15"}]
    assert [step.price for step in read_scenario(saved(tmp_path, {"steps": steps})).steps] == [
        Decimal("1.15")
    ] * 2


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_reads_the_same(tmp_path, encoding):
    original = bundled()["c-aim-credit"]
    path = tmp_path / "case.toml"
    path.write_bytes(original.read_text().replace("\n", "\r\n").encode(encoding))
    assert read_scenario(path) == read_scenario(original)


async def test_a_damaged_file_is_refused_or_plays_to_its_end(tmp_path):
    rng, paths, played = random.Random(1), list(bundled().values()), 0
    values = [0, -1, 1, 3, 10**7, "0.001", "", "A", "V", "x", "x.contra", "sell", "C", True, None, [], {}]
    for _ in range(400):
        document = read_document(rng.choice(paths))
        table = rng.choice([*document["steps"], *document.get("strategies", {}).values(), document])
        table[rng.choice(list(table))] = rng.choice(values)
        try:
            scenario = read_scenario(saved(tmp_path, document))
        except FileError:
            continue
        assert (await play(scenario)).story
        played += 1
    assert played > 50


@pytest.mark.parametrize(
    ("flag", "key", "variable", "chosen"),
    [
        (None, None, "", "lenient"),
        (None, None, "c1", "c1"),
        (None, "lenient", "c1", "lenient"),
        ("edgx", "c1", "", "edgx"),
    ],
)
def test_the_flag_goes_before_the_file_and_the_file_before_the_environment(
    tmp_path, monkeypatch, flag, key, variable, chosen
):
    monkeypatch.setenv("CROSSPIT_PROFILE", variable)
    path = saved(tmp_path, {"steps": []} | ({"Profile": key} if key else {}))
    assert read_scenario(path, flag).profile == chosen
