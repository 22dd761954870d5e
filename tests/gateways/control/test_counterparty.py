import re
from pathlib import Path

import pytest

from crosspit import PrivateExchange
from crosspit.clients import BUY, SELL, BoeClient, FixClient, Order
from crosspit.files import FileError
from crosspit.server.settings import load_settings
from exchange.instruments import parse_osi
from gateways.control.counterparty.rules import SHIPPED, Rule
from tests.gateways.control.rig import A, B, refusal

MANUAL = (Path(__file__).parents[3] / "docs/counterparty.md").read_text()


def fills(control):
    return [(trade.qty, str(trade.price)) for trade in control.trades()]


@pytest.mark.parametrize(
    ("profile", "kind"), [("lenient", FixClient), ("c1", BoeClient), ("edgx", FixClient)]
)
async def test_the_manuals_rules_hold_in_every_profile(tmp_path, profile, kind):
    path = tmp_path / "crosspit.toml"
    path.write_text(re.findall("```toml\n(.*?)```", MANUAL, re.DOTALL)[0])
    async with PrivateExchange(load_settings(path, profile=profile), clock="manual") as exchange:
        control, client, series = exchange.control, kind(), parse_osi(A)
        await client.connect(exchange.host, exchange.fix_port if kind is FixClient else exchange.boe_port)
        control.order(A, "buy", 100, "1.00", efid="MM1")
        for name, qty in (("a", 10), ("b", 10), ("c", 88)):
            client.order(Order(series, BUY, qty, 10_000, cl_ord_id=name, account="X" * (qty == 10)))
        seen = []
        for ms in (199, 1, 199, 1, 1000):
            await client.sync()
            seen.append(client.orders["a"].filled)
            control.step(ms)
        assert seen == [4, 4, 7, 7, 10]
        assert (client.orders["b"].filled, client.orders["c"].status) == (10, "rejected")
        assert control.book(A).bids[0].size == 100  # the market maker was ahead, and is left alone
        client.order(Order(series, SELL, 6, None, cl_ord_id="market", account="FILL"))
        await client.sync()
        assert client.orders["market"].filled == 6
        await client.close()


def test_an_auction_is_answered_later_and_better(control):
    control.add_rule("respond", login="(control)", after_ms=40, ticks_better=1, percent=30)
    auction_id = control.cross(A, "sell", 100, "1.04").auction_id
    control.step()
    story = control.auction(auction_id)
    assert [(one.efid, one.after_ns, one.qty, str(one.price)) for one in story.responses] == [
        ("CTRA", 40_000_000, 30, "1.05")
    ]
    assert fills(control) == [(30, "1.05"), (70, "1.04")]


def test_an_answer_that_comes_too_late_says_so(control):
    control.add_rule("respond", login="(control)", after_ms=150)
    control.cross(A, "buy", 100, "1.04")
    control.step(200)
    assert control.rules().rules[0].problem.startswith("R1")


@pytest.mark.parametrize(
    ("account", "status", "traded"),
    [
        ("FILL", "filled", [(10, "1.00")]),
        ("PARTS", "filled", [(4, "1.00"), (3, "1.00"), (3, "1.00")]),
        ("HALF", "open", [(5, "1.00")]),
        ("HALFCXL", "cancelled", [(5, "1.00")]),
        ("SLOW", "filled", [(10, "1.00")]),
        ("BETTER", "filled", [(10, "0.99")]),
        ("BUST", "filled", []),
        ("CANCEL", "cancelled", []),
        ("OTHER", "open", []),
    ],
)
def test_the_shipped_rules(control, account, status, traded):
    control.use_rule("all")
    control.order(A, "buy", 10, "1.00", account=account)
    control.step(5000)
    assert (control.blotter()[0].status, fills(control)) == (status, traded)
    assert [one.problem for one in control.rules().rules if one.problem] == []


@pytest.mark.parametrize(
    ("terms", "price"),
    [({"price": "2.00", "tif": "ioc"}, "2.00"), ({"price": "2.00", "tif": "fok"}, "2.00"), ({}, "1.00")],
)
def test_an_order_that_cannot_rest_is_met_as_it_arrives(control, terms, price):
    control.add_rule(account="X", parts=2)
    assert control.order(A, "buy", 5, account="X", **terms).status == "filled"
    assert (fills(control), control.market().open_orders) == ([(3, price), (2, price)], 0)


def test_what_was_posted_for_an_order_that_did_not_take_it_is_withdrawn(control):
    control.add_rule(account="X", percent=50)
    assert control.order(A, "buy", 10, "1.00", tif="fok", account="X").status == "cancelled"
    assert (fills(control), control.market().open_orders) == ([], 0)


def test_a_fill_waits_for_the_opening_and_for_the_end_of_a_halt_or_an_auction(control):
    control.add_rule(account="X", parts=2, every_ms=10)
    control.preopen()
    control.order(A, "buy", 2, "1.00", account="X")
    control.step(50)
    control.open_market()
    control.halt("XYZ")
    control.step(50)
    assert fills(control) == [(1, "1.00")]
    control.resume("XYZ")
    control.order({A: 1, B: -1}, "buy", 1, "0.30", coa=True, account="X")
    assert fills(control) == [(1, "1.00")] * 2
    control.step()
    assert fills(control)[2:] == [(1, "0.30")]


def test_the_first_rule_decides_and_a_removed_rule_stops(control):
    control.add_rule("reject", account="X*", side="sell", text="no selling")
    control.add_rule(name="slowly", account="X*", parts=5, every_ms=10)
    assert "no selling" in str(refusal(control.order, A, "sell", 5, "2.00", account="XA"))
    control.order(A, "buy", 5, "1.00", account="XA")
    control.step(10)
    control.remove_rule("slowly")
    control.step(100)
    assert (len(fills(control)), [(one.rule.name, one.orders) for one in control.rules().rules]) == (
        2,
        [("rule-1", 1)],
    )
    control.reset()
    assert control.rules().rules == []


def test_a_rule_for_everyone_leaves_the_testers_own_orders(control):
    control.add_rule()
    assert (control.order(A, "buy", 5, "1.00").leaves, fills(control)) == (5, [])


@pytest.mark.parametrize(
    ("terms", "cause"),
    [
        ({"do": "reject", "parts": 2}, "parts does not apply"),
        ({"login": "FIRM9"}, "no login"),
        ({"market_price": "0.001"}, "whole cents"),
    ],
)
def test_a_rule_that_cannot_be_meant_is_refused(control, terms, cause):
    assert cause in str(refusal(control.add_rule, **terms))


def test_settings_name_an_unknown_shipped_rule(tmp_path):
    (tmp_path / "a.toml").write_text('[counterparty]\nuse = ["prats"]\n')
    with pytest.raises(FileError, match=r"no rule 'prats'.*parts"):
        load_settings(tmp_path / "a.toml")


def test_the_manual_has_every_key_and_shipped_rule():
    assert [name for name in (*Rule.__struct_fields__, *SHIPPED) if f"`{name}`" not in MANUAL] == []


def test_a_rejected_order_is_in_the_blotter_and_a_replace_is_rejected_too(control, firm):
    control.use_rule("reject-88")
    firm.order("big", qty=88)
    firm.order("small")
    assert [firm.next()[150] for _ in range(2)] == ["8", "0"]
    firm.send("G", {11: "bigger", 41: "small", 38: 88, 40: 2, 44: "1.00", 60: "20301220-12:00:00"})
    assert "reject-88" in firm.next()[58]
    assert [(row.cl_ord_id, row.status) for row in control.blotter()] == [
        ("small", "open"),
        ("big", "rejected"),
    ]


def test_a_rule_that_cannot_meet_an_ioc_order_says_whose_order_was_refused(control):
    control.add_rule("fill", account="X")
    control.order(A, "buy", 5, "1.00")
    assert control.order(A, "buy", 5, "1.00", account="X", tif="ioc", cl_ord_id="now").status == "cancelled"
    assert control.rules().rules[0].problem.startswith("could not post its own order ahead of now: B3")
