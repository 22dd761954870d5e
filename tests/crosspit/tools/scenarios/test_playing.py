import pytest

from crosspit.files import convert
from crosspit.tools.scenarios.catalogue import bundled
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import Scenario, read_scenario

every_route = pytest.mark.parametrize("via", ["engine", "fix", "boe"])
SERIES = {"A": "XYZ 301220C00100000", "B": "XYZ 301220C00105000"}


def order(name, side, qty, price, firm="MMA", **keys):
    return {"do": "order", "id": name, "firm": firm, "side": side, "qty": qty, "price": price} | keys


def cross(name, qty, price, **keys):
    return order(name, "buy", qty, price, "BRK") | {"do": "cross", "kind": "aim"} | keys


def respond(name, to, qty, price, firm="MMB"):
    return {"do": "respond", "id": name, "firm": firm, "to": to, "qty": qty, "price": price}


async def played(via, *steps, **keys):
    return await play(convert({"steps": list(steps)} | keys, Scenario), via)


@every_route
async def test_any_names_will_do_and_stay_distinct(via):
    firms = ["Goldfinch Securities", "Goldfinch Securities II", "F001", "mma", "MMA", "Müller|=\x01"]
    ids = ["an id far longer than twenty characters", "id-001", "~", "a,b;c|d@e", "é", "A"]
    sellers = [order(name, "sell", 100, "1.03", firm) for name, firm in zip(ids, firms, strict=True)]
    outcome = (await played(via, cross("x", 60, "1.04"), *sellers, {"do": "cancel", "id": ids[0]})).outcome
    assert outcome.fills == {"x": ["60@1.03"]} | {name: ["12@1.03"] for name in ids[1:]}
    assert outcome.status[ids[0]] == "cancelled"


@every_route
@pytest.mark.parametrize("symbol", ["SPXW  270115P05912500", "a1 200117c00000125", "BRKB991231C99999999"])
async def test_any_series_trades(via, symbol):
    steps = order("s", "sell", 1, "250.01"), order("b", "buy", 1, "250.01", "MMB")
    assert (await played(via, *steps, series={"A": symbol})).outcome.fills["b"] == ["1@250.01"]


@every_route
async def test_orders_that_no_exchange_takes_are_rejected(via):
    terms = [(1, "0"), (1, "-1.00"), (1, "1.0001"), (1_000_000, "1.00"), (1, "1000000.00")]
    steps = [order(f"o{index}", "buy", *term) for index, term in enumerate(terms)]
    steps += [cross(f"x{index}", *term) for index, term in enumerate(terms)]
    steps += [respond("r", "nothing", 1, "1.00"), {"do": "cancel", "id": "o1"}, {"do": "cancel", "id": "no"}]
    status = (await played(via, *steps)).outcome.status
    assert list(status.values()) == ["rejected"] * 16


@every_route
async def test_a_multiple_of_a_strategy_is_reported_as_written(via):
    strategies = {"V": {"A": 1, "B": -1}, "Double": {"A": -2, "B": 2}, "Triple": {"A": 3, "B": -3}}
    performance = await played(
        via,
        order("a", "buy", 10, "3.00"),
        order("a2", "sell", 10, "3.10"),
        order("b", "buy", 10, "1.50", on="B"),
        order("b2", "sell", 10, "1.60", on="B"),
        order("v", "buy", 5, "1.50", "MMB", on="V"),
        order("double", "buy", 4, "-3.00", "MMC", on="Double"),
        order("triple", "buy", 4, "4.50", "MMD", on="Triple"),
        order("odd", "buy", 4, "4.4701", "MMD", on="Triple"),
        series=SERIES,
        strategies=strategies,
        expect={"fills": {"v": ["5@1.50"], "double": ["4@-3.00"], "triple": ["1@4.50"]}},
    )
    assert performance.differences == []
    assert performance.outcome.status["odd"] == "rejected"


async def test_part_of_a_unit_is_exact():
    performance = await played(
        "engine",
        order("a", "sell", 10, "3.10"),
        order("b", "buy", 10, "1.50", on="B"),
        order("three", "buy", 4, "4.80", "MMB", on="Triple"),
        series=SERIES,
        strategies={"Triple": {"A": 3, "B": -3}},
    )
    assert performance.outcome.fills["three"] == ["10/3@4.80"]


async def test_each_difference_is_told():
    expect = {
        "fills": {"x": ["5@1.040", "5 @ 1.04"], "y": ["1@1.03"], "y.contra": ["50@1.03"]},
        "status": {"x": "open", "z": "open"},
        "auctions": {"y": "timer", "x": "timer"},
    }
    performance = await played("engine", cross("x", 10, "1.04"), cross("y", 50, "1.03"), expect=expect)
    assert performance.differences == [
        "fills of x.contra: expected none, got 10@1.04",
        "fills of y: expected 1@1.03, got 50@1.03",
        "status of x: expected open, got filled",
        "status of z: expected open, got none",
        "order of auctions: expected y, x, got x, y",
    ]


async def test_the_story_gives_the_clause_and_the_arithmetic():
    story = (await play(read_scenario(bundled()["aim-entitlement-after-customer"]))).story
    ending = next(index for index, line in enumerate(story) if "ends at 100 ms [E1" in line)
    entitlement = next(line for line in story[ending:] if "x.contra sells 32 at 1.04" in line)
    assert "A8" in entitlement and "40% of 80" in entitlement


async def test_only_what_a_protocol_cannot_spell_goes_around_it():
    scenario = read_scenario(bundled()["book-bulk-quotes"])
    assert (await play(scenario, "fix")).bypassed == [f"step {n}: FIX has no bulk quotes" for n in (1, 3)]
    assert (await play(scenario, "boe")).bypassed == []
