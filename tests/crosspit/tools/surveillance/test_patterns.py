import json

import pytest
from typer.testing import CliRunner

from crosspit.cli import surveil
from crosspit.server.journal.reader import read_days
from crosspit.server.settings.surveillance import Affiliates, SurveillanceSettings
from crosspit.tools.surveillance.review import review
from exchange.commands import BulkQuote, Cancel, MassCancel
from exchange.reports import CrossAccepted
from exchange.terms import BUY, SELL
from tests.crosspit.server.journal.desk import CALL, EXPIRING, Desk

SETTINGS = SurveillanceSettings(affiliates=(Affiliates(efids=("FRMA", "FRMB"), accounts=("SISTER",)),))


@pytest.fixture
def desk(tmp_path):
    with Desk(tmp_path) as desk:
        desk.away()
        yield desk


def cross(desk, *arguments, **terms):
    assert any(isinstance(event, CrossAccepted) for event in desk.cross(*arguments, **terms))


def alerts(desk):
    found = [alert for day in read_days(desk.journal.path) for alert in review(day, SETTINGS)]
    return [(a.pattern, a.efid, [o.cl_ord_id for o in a.orders if o.role != "contra"]) for a in found]


def test_v1_an_order_auctioned_in_parts(desk):
    for name in "abc":
        cross(desk, "FRMA", 1, 110, name=name, account="ONE")
        desk.wait(150)
    desk.wait(5000)
    cross(desk, "FRMA", 1, 110, name="later", account="ONE")
    assert alerts(desk) == [("V1", "FRMA", ["a", "b", "c"])]


@pytest.mark.parametrize(
    ("last", "pause"), [({"account": "TWO"}, 150), ({"side": SELL}, 150), ({"efid": "FRMC"}, 150), ({}, 2001)]
)
def test_v1_not_orders_that_differ_or_lie_apart(desk, last, pause):
    for terms in ({}, {}, last):
        cross(desk, **{"efid": "FRMA", "qty": 1, "cents": 110, "account": "ONE"} | terms)
        desk.wait(pause)
    assert alerts(desk) == []


def end_early(desk, enders):
    """E4: a bid above the stop."""
    for number, efid in enumerate(enders):
        cross(desk, "FRMA", 10, 110, name=f"auction{number}")
        desk.order(efid, BUY, 1, 111, name=f"bid{number}")
        desk.run(Cancel(efid, "", f"bid{number}"))
        desk.wait(5000)


def test_v2_a_firm_ends_auctions_early(desk):
    end_early(desk, ["FRMC", "FRMD", "FRMC", "FRMC"])
    assert alerts(desk) == [("V2", "FRMC", ["auction0", "bid0", "auction2", "bid2", "auction3", "bid3"])]


def test_v2_not_when_several_firms_each_do_so_seldom(desk):
    end_early(desk, ["FRMC", "FRMD", "FRMC", "FRMD"])
    assert alerts(desk) == []


def test_v2_names_the_stop_order_that_another_firms_bid_set_off(desk):
    for number in range(3):
        cross(desk, "FRMA", 10, 110, name=f"auction{number}")
        desk.order("FRMC", BUY, 1, 111, stop_price=10_500, name=f"stop{number}")
        desk.order("FRMD", BUY, 1, 105, name=f"bid{number}")
        for efid in ("FRMC", "FRMD"):
            desk.run(MassCancel(efid))
        desk.wait(5000)
    assert alerts(desk) == [("V2", "FRMC", ["auction0", "stop0", "auction1", "stop1", "auction2", "stop2"])]


def quote_then_cross(desk, quoter="FRMC", contra="FRMC", symbol=CALL, pause=200):
    spread = desk.vertical()
    quote = desk.ticket(quoter, SELL, 10, 115, symbol=symbol, name="quote", quote=True)
    desk.run(BulkQuote(quoter, "quote", (quote,)))
    desk.wait(pause)
    cross(desk, "FRMA", 10, 50, symbol=spread, contra=contra, contra_capacity="M", name="agency")


def test_v3_the_solicited_party_requotes_a_leg(desk):
    quote_then_cross(desk)
    assert alerts(desk) == [("V3", "FRMC", ["quote", "agency"])]


def test_v3_the_solicited_party_moves_an_older_quote(desk):
    desk.run(BulkQuote("FRMC", "old", (desk.ticket("FRMC", SELL, 10, 118, name="old", quote=True),)))
    desk.wait(5000)
    quote_then_cross(desk)
    assert alerts(desk) == [("V3", "FRMC", ["quote", "agency"])]


def test_v3_the_solicited_party_withdraws_from_a_leg(desk):
    desk.order("FRMC", SELL, 10, 115, name="offer")
    desk.wait(5000)
    desk.run(Cancel("FRMC", "", "offer"))
    quote_then_cross(desk, quoter="FRMD")
    assert alerts(desk) == [("V3", "FRMC", ["offer", "agency"])]


@pytest.mark.parametrize(
    "terms", [{"quoter": "FRMD"}, {"symbol": EXPIRING}, {"pause": 1001}, {"quoter": "FRMA", "contra": "FRMA"}]
)
def test_v3_not_another_firm_another_series_long_before_or_unsolicited(desk, terms):
    quote_then_cross(desk, **terms)
    assert alerts(desk) == []


def cross_often(desk, times=3, efid="FRMA", **terms):
    for number in range(times):
        cross(desk, efid, 10, 110, name=f"c{number}", **terms)
        desk.wait(5000)


@pytest.mark.parametrize(
    "terms",
    [
        {"contra": "FRMB"},
        {"contra": "FRMB", "contra_capacity": "C"},
        {"contra_capacity": "C", "account": "SISTER"},
    ],
)
def test_v4_an_affiliate_as_contra_or_as_customer(desk, terms):
    cross_often(desk, **terms)
    assert alerts(desk) == [("V4", "FRMA", ["c0", "c1", "c2"])]


@pytest.mark.parametrize(
    "terms", [{"contra": "FRMC"}, {}, {"contra": "FRMB", "times": 2}, {"efid": "FRMC", "contra": "FRMB"}]
)
def test_v4_not_a_stranger_the_firm_itself_or_seldom(desk, terms):
    cross_often(desk, **terms)
    assert alerts(desk) == []


def test_the_command_takes_affiliates_from_the_settings_file(desk, tmp_path):
    cross_often(desk, contra="FRMB")
    config = tmp_path / "settings.toml"
    config.write_text('[[surveillance.affiliates]]\nefids = ["FRMA", "FRMB"]\n')
    arguments = [str(tmp_path), "--config", str(config)]
    text = CliRunner().invoke(surveil.app, arguments).stdout.splitlines()
    assert text[0] == "V4 20300102: FRMA crossed with an affiliate 3 times" and len(text) == 7
    alert = json.loads(CliRunner().invoke(surveil.app, [*arguments, "--json"]).stdout)
    assert [order["efid"] for order in alert["orders"]] == ["FRMA", "FRMB"] * 3
    assert "declare no affiliates" in CliRunner().invoke(surveil.app, [str(tmp_path)]).stderr
