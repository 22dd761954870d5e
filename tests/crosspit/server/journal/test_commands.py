import csv
import json

import pytest
from msgspec.structs import replace
from typer.testing import CliRunner

from crosspit.cli import export, replay, surveil
from exchange.commands import BulkQuote, BustTrade, Cancel, Replace
from exchange.events import AuctionStarted, Moved
from exchange.reports import Filled
from exchange.terms import BUY, SELL
from tests.crosspit.server.journal.desk import Desk


@pytest.fixture
def desk(tmp_path):
    """Stays open, as a running server's journal does."""
    with Desk(tmp_path / "data") as desk:
        yield desk


def invoke(command, *arguments):
    return CliRunner().invoke(command.app, list(map(str, arguments)), catch_exceptions=False)


def table(desk, name, *columns):
    result = invoke(export, desk.journal.path.parent, "--out", "-", "--table", name, "--format", "jsonl")
    return [tuple(row[column] for column in columns) for row in map(json.loads, result.stdout.splitlines())]


def auction(desk):
    """A8: of 100 at the stop, with one responder for 100, the initiator gets half."""
    desk.away()
    (started,) = (e for e in desk.cross("FRMA", 100, 110, name="agency") if isinstance(e, AuctionStarted))
    desk.order("FRMB", SELL, 100, 110, auction_id=started.auction_id, name="response")
    desk.wait(100)


def test_replay_agrees_over_several_days(desk):
    auction(desk)
    desk.order("FRMA", BUY, 5, 100, tif="gtc")
    desk.roll(20300103)
    desk.order("FRMB", SELL, 5, 100)
    result = invoke(replay, "--data", desk.journal.path.parent)
    assert (result.exit_code, result.stdout.count("no differences")) == (0, 2)
    assert "trade date 20300103, 2 commands" in invoke(replay, desk.journal.path).stdout


def test_replay_shows_an_outcome_that_the_rules_no_longer_give(desk):
    desk.order("FRMA", BUY, 5, 100)
    offset, order = desk.journal.size, desk.ticket("FRMB", SELL, 5, 100)
    events = desk.engine.handle(order, desk.now)
    desk.journal.commit(
        [(desk.now, order, [replace(e, price=9900) if type(e) is Filled else e for e in events])]
    )
    result = invoke(replay, desk.journal.path)
    _, _, recorded, replayed, verdict = result.stdout.splitlines()
    assert result.exit_code == 1 and f"offset {offset} " in result.stdout
    assert "qty=5, price=9900" in recorded and "price=9900" not in replayed
    assert verdict.endswith("1 with a different outcome")


def test_each_order_has_one_row_with_its_fate(desk):
    desk.order("FRMA", BUY, 5, 100, name="a")
    desk.order("FRMB", SELL, 2, 100, name="b")
    desk.run(Replace("FRMA", "a2", "a", 8, 9900))
    desk.order("FRMB", SELL, 1, 99, name="c")
    desk.order("FRMB", SELL, 1, 120, name="d")
    desk.run(Cancel("FRMB", "", "d"))
    desk.order("FRMB", SELL, 1, 120, name="e", symbol="NONE")
    assert table(desk, "orders", "cl_ord_id", "status", "qty", "filled", "leaves", "average_price") == [
        ("b", "filled", 2, 2, 0, "1.0000"),
        ("c", "filled", 1, 1, 0, "0.9900"),
        ("d", "cancelled", 1, 0, 0, None),
        ("e", "rejected", 1, 0, 0, None),
        ("a2", "open", 8, 3, 5, "0.9967"),
    ]


def test_quotes_are_orders_too(desk):
    def quote(name, qty, cents):
        desk.run(BulkQuote("FRMA", name, (desk.ticket("FRMA", BUY, qty, cents, name=name, quote=True),)))

    quote("q1", 5, 100)
    desk.order("FRMB", SELL, 5, 100)
    desk.order("FRMB", SELL, 2, 101)
    quote("q2", 2, 101)
    quote("q3", 4, 90)
    quote("q4", 0, 90)
    quote("q5", 7, 95)
    rows = table(desk, "orders", "role", "status", "qty", "filled")
    assert [row[1:] for row in rows if row[0] == "quote"] == [
        ("filled", 5, 5),
        ("filled", 2, 2),
        ("cancelled", 4, 0),
        ("open", 7, 0),
    ]


def test_a_quote_changed_after_a_fill_has_a_row_for_each_version(desk):
    for name, cents in (("q1", 100), ("q2", 99)):
        desk.run(BulkQuote("FRMA", name, (desk.ticket("FRMA", BUY, 5, cents, name=name, quote=True),)))
        desk.order("FRMB", SELL, 2, cents)
    rows = table(desk, "orders", "cl_ord_id", "status", "filled", "leaves")
    assert [row for row in rows if row[0][0] == "q"] == [("q1", "cancelled", 2, 0), ("q2", "open", 2, 3)]


def test_a_stop_order_shows_its_election_and_an_order_what_cboe_would_refuse(desk):
    desk.order("FRMA", SELL, 5, 110)
    desk.order("FRMB", BUY, 1, 110, stop_price=11_000, name="stop")
    desk.wait(1000)
    desk.order("FRMC", BUY, 1, 5000, name="fat")
    rows = {
        name: rest for name, *rest in table(desk, "orders", "cl_ord_id", "stop_price", "elected_at", "advice")
    }
    assert rows["stop"] == ["1.10", "2030-01-02T14:30:01.000000000Z", ""]
    assert rows["fat"][:2] == [None, ""] and rows["fat"][2].startswith("P")


def test_an_order_carried_overnight_is_still_one_row(desk):
    desk.order("FRMA", BUY, 5, 100, tif="gtc", name="gtc")
    desk.roll(20300103)
    assert table(desk, "orders", "cl_ord_id", "entered_at") == [("gtc", "2030-01-02T14:30:00.000000000Z")]
    alone = invoke(export, desk.journal.path, "--out", "-", "--table", "orders").stdout.splitlines()
    assert [(row["cl_ord_id"], row["entered_at"]) for row in csv.DictReader(alone)] == [("gtc", "")]


def test_an_auction_its_orders_and_its_trades(desk):
    auction(desk)
    columns = (
        "mechanism",
        "instrument",
        "efid",
        "responses",
        "filled",
        "average_price",
        "ending",
        "ended_at",
    )
    assert table(desk, "auctions", *columns) == [
        ("aim", "XYZ   301220C00100000", "FRMA", 1, 100, "1.1000", "timer", "2030-01-02T14:30:00.100000000Z")
    ]
    assert sorted(table(desk, "orders", "role", "filled")) == [
        ("agency", 100),
        ("contra", 50),
        ("response", 50),
    ]
    sales = [row[1:] for row in table(desk, "trades", "side", "efid", "qty", "price") if row[0] == "sell"]
    assert sorted(sales) == [("FRMA", 50, "1.10"), ("FRMB", 50, "1.10")]


def test_legs_and_busts_refer_to_their_fill(desk):
    spread = desk.vertical()
    desk.order("FRMA", BUY, 2, 10, symbol=spread)
    fill = next(e for e in desk.order("FRMB", SELL, 2, 10, symbol=spread) if isinstance(e, Filled))
    desk.run(BustTrade(fill.exec_id))
    rows = table(desk, "trades", "efid", "kind", "exec_id", "refers_to")
    package, *others = (row[1:] for row in rows if row[0] == "FRMA")
    assert [(kind, refers_to) for kind, _, refers_to in others] == [
        (kind, package[1]) for kind in ("leg", "leg", "bust")
    ]


def test_csv_keeps_formulas_as_text_and_prices_as_numbers(desk, tmp_path):
    spread = desk.vertical()
    for name in ("=1+1", "+A1", "-A1", "@SUM(1)", " =1", "\tx", "a;=1", 'a,"b"', "a-b"):
        desk.order("FRMA", BUY, 1, -5, symbol=spread, name=name)
    result = invoke(export, "--data", tmp_path / "data", "--out", tmp_path / "out")
    with (tmp_path / "out" / "orders.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    names = ["'=1+1", "'+A1", "'-A1", "'@SUM(1)", "' =1", "'\tx", "a;'=1", 'a,"b"', "a-b"]
    assert [(row["cl_ord_id"], row["price"]) for row in rows] == [(name, "-0.05") for name in names]
    assert "orders.csv: 9 rows" in result.stdout
    assert table(desk, "orders", "cl_ord_id")[0] == ("=1+1",)


@pytest.mark.parametrize("style", ["csv", "jsonl"])
def test_a_clients_text_cannot_steer_the_terminal(desk, tmp_path, style):
    name = "\x1b[2J\x9b2J\r"
    desk.order("FRMA", BUY, 1, 100, name=name)
    arguments = ("--data", tmp_path / "data", "--table", "orders", "--format", style, "--out")
    shown = invoke(export, *arguments, "-").stdout
    assert all(line.isprintable() for line in shown.split("\n")) and "2J" in shown
    invoke(export, *arguments, tmp_path)
    assert not {"\x1b", "\x9b"} & set((tmp_path / f"orders.{style}").read_text())
    assert table(desk, "orders", "cl_ord_id") == [(name,)]


def test_export_replaces_files_only_when_told_to(desk, tmp_path):
    (tmp_path / "trades.csv").write_text("mine")
    arguments = (desk.journal.path, "--out", tmp_path)
    assert "--force" in invoke(export, *arguments).stderr
    assert sorted(path.name for path in tmp_path.iterdir()) == ["data", "trades.csv"]
    assert invoke(export, *arguments, "--force").exit_code == 0
    assert (tmp_path / "trades.csv").read_text().startswith("time,kind,trade_id")


@pytest.mark.parametrize("command", [replay, export, surveil])
def test_a_bad_source_gets_one_line_and_a_torn_tail_is_left_alone(desk, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes.txt").write_text("not a journal at all")
    for source, cause in (("missing", "No such file"), (".", "holds no journal"), ("notes.txt", "offset 0")):
        result = invoke(command, source)
        assert result.exit_code == 2 and cause in result.stderr and result.stderr.count("\n") == 1
    torn = desk.journal.path.read_bytes()[:-3]
    (tmp_path / "copy").write_bytes(torn)
    result = invoke(command, "copy")
    assert result.exit_code == 0 and "unfinished record" in result.stderr
    assert (tmp_path / "copy").read_bytes() == torn


def test_a_journal_with_an_event_for_each_moved_quote_restores_replays_and_exports(tmp_path):
    def update(name, bid, offer):
        sides = ((BUY, 5, bid), (SELL, 5, offer))
        return BulkQuote(
            "FRMA", name, tuple(desk.ticket("FRMA", *side, name=name, quote=True) for side in sides)
        )

    with Desk(tmp_path / "data") as desk:
        desk.run(update("q1", 100, 110))
        answer, joined, top = desk.engine.handle(command := update("q2", 101, 109), desk.now)
        desk.journal.commit([(desk.now, command, [answer, *(Moved(*move) for move in joined.moves), top])])
        state = desk.state
    with Desk(tmp_path / "data") as desk:
        assert desk.state == state
        assert invoke(replay, tmp_path / "data").exit_code == 0
        assert table(desk, "orders", "cl_ord_id", "price") == [("q2", "1.01"), ("q2", "1.09")]
