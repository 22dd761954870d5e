"""Random scenarios, odd steps included, have one outcome whichever way the orders travel."""

import copy
import random

import pytest
from msgspec import structs

from crosspit.files import convert
from crosspit.tools.scenarios.player import play
from crosspit.tools.scenarios.scenario import Scenario

SERIES = {"A": "XYZ 301220C00100000", "B": "XYZ 301220P00105000"}
STRATEGIES = {
    "V": {"A": 1, "B": -1},
    "Inverse": {"B": 2, "A": -2},
    "Sold": {"A": -1, "B": -1},
    "Covered": {"A": -1, "XYZ": 100},
    "Invalid": {"A": 1, "B": 4},
}
FAIR_CENTS = {"A": 300, "B": 150, "V": 150, "Inverse": -300, "Sold": -450, "Covered": 9700, "Invalid": 900}


def random_steps(rng):
    def some(chance, **keys):
        return {key: rng.choice(values) for key, values in keys.items() if rng.random() < chance}

    def price(on):
        return f"{(FAIR_CENTS[on] + rng.randint(-4, 4) + (rng.random() < 0.03) / 2) / 100:.3f}0"

    steps = [{"do": "stock", "bid": "99.95", "ask": "100.05", "short_sale_test": True}]
    names = ["A", "A", "B", "V", *rng.sample(list(STRATEGIES), 2)]
    orders, auctions = {"nothing": "A"}, ["nothing"]
    for number in range(50):
        kind = rng.choices(["order", "cross", "respond", "change", "other"], [8, 4, 6, 3, 2])[0]
        to = rng.choice(auctions[-2:])
        on = orders[to] if kind == "respond" else rng.choice(names)
        step = {
            "do": kind,
            "id": f"o{number}",
            "firm": rng.choice(["MMA", "MMB", "A broker"]),
            "price": price(on),
        }
        step |= {"qty": rng.choice([1, 7, 50, 500, 1000])} | some(0.5, capacity="CCCFMNBUJL")
        step |= some(0.06, post_only=[True], prevent=["newest", "oldest", "decrement"])
        step |= some(0.3 * (on == "Covered"), short_sale=[True])
        terms = {"on": on, "side": rng.choice(["buy", "sell"])}
        if kind == "order":
            step |= terms | some(
                0.15,
                tif=["ioc", "fok", "gtc", "close"],
                aon=[True],
                coa=[True],
                away=["adjust", "readjust", "cancel"],
            )
            step |= some(
                0.08, iso=[True], display=[5], step_up=[True, False], sessions=["all"], preferred=["MMA"]
            )
            step |= some(0.15 * (on in SERIES), stop_price=[price(on)])
            step |= some(0.15 * (on not in SERIES), drill_through=["0.00", "0.04"], legging=[False])
            step |= some(0.5 * ("display" in step), display_range=[2])
        elif kind == "cross":
            step |= terms | {"kind": rng.choice(["aim", "aim", "aim", "sam", "sam", "qcc"])}
            step |= some(0.5, contra_firm=["Solicited"], contra_capacity="CBBM")
            step |= some(0.12, auto_match=[True, price(on)], last_priority=[True], sweep=["iso", "route"])
        elif kind == "respond":
            step |= {"to": to} | some(0.08, tif=["ioc", "fok", "gtc"], side=["buy", "sell"])
        elif kind == "change":
            name = rng.choice(list(orders)[-8:])
            replace = {"do": "replace", "id": name} | some(0.7, qty=[3, 60], price=[price(orders[name])])
            step = rng.choice([replace, {"do": "cancel", "id": name}])
        else:
            step = rng.choice(
                [
                    {"do": "away", "bid": "2.98", "ask": "3.02", "size": 20},
                    *[{"do": "wait", "ms": 60}] * 3,
                    {"do": "wait", "ms": 1000},
                    {"do": "open", "session": "closing"},
                    *([{"do": "halt", "on": on}, {"do": rng.choice(["close", "preopen"])}] * (number > 35)),
                ]
            )
        steps.append(step)
        if "firm" in step:
            orders[step["id"]] = on
            auctions += [step["id"]] * (kind == "cross" or "coa" in step)
    return [*steps, {"do": "open"}]


def without_checks(scenario, steps):
    """A response may be left whose auction's order is gone, which a file may not have."""
    changed = copy.copy(scenario)
    structs.force_setattr(changed, "steps", steps)
    return changed


@pytest.mark.parametrize("seed", range(12))
async def test_every_route_gives_the_same_outcome(seed):
    document = {"series": SERIES, "strategies": STRATEGIES, "steps": random_steps(random.Random(seed))}
    document["profile"] = ("lenient", "c1", "edgx")[seed % 3]
    scenario = convert(document, Scenario)
    for via in ("fix", "boe"):
        wire = await play(scenario, via)
        # Only a strict port refuses more than the engine. To the market, that was never sent.
        unsent = wire.refused if scenario.profile != "lenient" else {}
        kept = tuple(step for number, step in enumerate(scenario.steps, 1) if number not in unsent)
        direct, outcome = (await play(without_checks(scenario, kept))).outcome, wire.outcome
        assert direct.fills
        assert outcome.status == dict.fromkeys(outcome.status, "rejected") | direct.status, via
        assert (outcome.fills, outcome.legs) == (direct.fills, direct.legs), via
        assert list(outcome.auctions.items()) == list(direct.auctions.items()), via


async def test_the_story_tells_what_the_port_refused():
    order = {
        "do": "order",
        "id": "o",
        "firm": "A",
        "on": "V",
        "side": "buy",
        "qty": 1,
        "price": 1,
        "tif": "fok",
    }
    scenario = convert(
        {"profile": "c1", "series": SERIES, "strategies": STRATEGIES, "steps": [order]}, Scenario
    )
    performance = await play(scenario, "boe")
    assert (performance.outcome.status, list(performance.refused)) == ({"o": "rejected"}, [1])
    assert "Rejected by the port" in performance.story[-1] and "TimeInForce" in performance.story[-1]
