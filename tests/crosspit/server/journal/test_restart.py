import os
import shutil

import pytest
from structlog.testing import capture_logs

from crosspit.server.journal import JournalError
from crosspit.server.journal.reader import read_days
from exchange.commands import Halt, Replace, Restart
from exchange.engine import Engine
from exchange.reports import Accepted, Cancelled, Filled
from exchange.terms import BUY, SELL
from tests.crosspit.server.journal.desk import CALL, EXPIRING, Desk, open_ids


def of(kind, events):
    return [event for event in events if isinstance(event, kind)]


def trade(desk):
    """Leaves customers' bids in the order second, first; a strategy with an order; a halt; an auction."""
    desk.away()
    desk.order("FRMA", BUY, 5, 101, capacity="C", name="old")
    desk.order("FRMB", BUY, 5, 101, capacity="C", name="second")
    desk.run(Replace("FRMA", "first", "old", 6, 10_100))
    fills = of(Filled, desk.order("FRMC", SELL, 2, 101))
    desk.order("FRMC", BUY, 3, 10, symbol=desk.vertical(), name="spread", tif="gtc")
    desk.run(Halt(EXPIRING))
    desk.cross("FRMD", 50, 110, name="agency")
    desk.journal.mark("fix:FIRM1", 7)
    desk.journal.stream("fix:FIRM1").append(1, b"report")
    desk.wait(1)
    return fills


@pytest.mark.parametrize("snapshot", ["none", "at the end", "earlier"])
def test_everything_is_back(tmp_path, snapshot):
    with Desk(tmp_path) as before:
        assert not before.journal.recovered
        if snapshot == "earlier":
            before.order("FRMA", BUY, 1, 50)
            before.journal.snapshot()
        old_fills = trade(before)
        if snapshot == "at the end":
            before.journal.snapshot()
    with capture_logs() as logs, Desk(tmp_path) as desk:
        assert (tmp_path / "000001.snapshot").exists() == (snapshot != "none")
        assert (logs, desk.journal.recovered, desk.journal.last_time) == ([], True, before.now)
        assert desk.state == before.state
        assert desk.journal.marked("fix:FIRM1") == 7
        assert list(desk.journal.stream("fix:FIRM1").read(1, 9)) == [(1, b"report")]
        cancelled = of(Cancelled, desk.run(Restart()))
        assert [(report.order.side, report.qty) for report in cancelled] == [(BUY, 50), (SELL, 50)]
        events = desk.order("FRMC", SELL, 4, 101)
        bids = [fill for fill in of(Filled, events) if fill.order.side == BUY]
        assert [(fill.order.cl_ord_id, fill.qty) for fill in bids] == [("second", 3), ("first", 1)]
        assert of(Accepted, events)[0].order_id > before.engine.view.last_order_id
        assert min(fill.exec_id for fill in bids) > max(fill.exec_id for fill in old_fills)


def test_recovery_runs_no_rule(tmp_path, monkeypatch):
    with Desk(tmp_path) as before:
        trade(before)
    monkeypatch.delattr(Engine, "handle")
    with Desk(tmp_path) as desk:
        assert desk.state == before.state


def test_a_snapshot_is_taken_as_the_journal_grows_and_spares_the_restart_its_part(tmp_path, monkeypatch):
    with Desk(tmp_path, snapshot_bytes=4000) as before:
        while before.journal.size < 4500:
            before.order("FRMA", BUY, 1, 100)
    applied = []
    monkeypatch.setattr("exchange.recovery.apply", lambda engine, events, now: applied.append(events))
    with Desk(tmp_path) as desk:
        assert len(applied) <= 2 < desk.engine.view.open_order_count


@pytest.mark.parametrize("harm", ["emptied", "cut", "changed", "of another journal"])
def test_a_bad_snapshot_gives_way_to_the_journal(tmp_path, harm):
    with Desk(tmp_path / "other") as other, Desk(tmp_path) as before:
        trade(before)
        before.journal.snapshot()
        other.order("FRMA", BUY, 1, 100)
        other.journal.snapshot()
    path = tmp_path / "000001.snapshot"
    data, foreign = path.read_bytes(), (tmp_path / "other" / path.name).read_bytes()
    changed = data.replace(b"second", b"sEcond")
    path.write_bytes({"emptied": b"", "cut": data[:-1], "changed": changed}.get(harm, foreign))
    with capture_logs() as logs, Desk(tmp_path) as desk:
        assert desk.state == before.state
    assert [path.name in entry["reason"] for entry in logs] == [True]


def test_a_snapshot_that_fails_is_only_a_warning(tmp_path):
    with capture_logs() as logs, Desk(tmp_path) as desk:
        (tmp_path / "000001.snapshot").mkdir()
        desk.journal.snapshot()
        desk.order("FRMA", BUY, 1, 100)
    assert [entry["reason"] for entry in logs] == ["Is a directory"]


@pytest.mark.parametrize(("fsync", "syncs"), [(False, 0), (True, 1)])
def test_a_batch_is_one_write_and_an_empty_one_is_none(tmp_path, monkeypatch, fsync, syncs):
    calls, write = [], os.write
    with Desk(tmp_path, fsync=fsync) as desk, monkeypatch.context() as patch:
        patch.setattr(os, "write", lambda *arguments: calls.append("write") or write(*arguments))
        patch.setattr("crosspit.server.journal.writer._sync", lambda _: calls.append("sync"))
        desk.journal.mark("m", 1)
        desk.journal.stream("s").append(1, b"x")
        desk.order("FRMA", BUY, 1, 100)
        desk.journal.mark("m", 1)
        desk.journal.commit(())
    assert calls == ["write"] + ["sync"] * syncs


def test_a_rejected_order_that_cannot_be_stored_exactly_harms_nobody(tmp_path):
    with Desk(tmp_path) as desk:
        desk.order("FRMA", BUY, 10**30, 100, name="\ud800", echo=b"\xff")
        desk.order("FRMA", BUY, 1, 100, name="good")
    with Desk(tmp_path) as desk:
        assert open_ids(desk.engine) == ["good"]


def test_one_server_to_a_folder(tmp_path):
    with Desk(tmp_path), pytest.raises(JournalError, match=rf"in use .*process {os.getpid()}\b"):
        Desk(tmp_path)
    with Desk(tmp_path) as desk:
        assert desk.journal.recovered


def test_a_file_is_no_data_folder(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(JournalError, match="is a file"):
        Desk(tmp_path / "file")
    with pytest.raises(JournalError, match="Not a directory"):
        Desk(tmp_path / "file" / "below")


def test_a_new_day_stands_without_the_old_one(tmp_path):
    with Desk(tmp_path / "data") as desk:
        desk.order("FRMA", BUY, 1, 100, name="day")
        desk.order("FRMA", BUY, 1, 100, name="gtc", tif="gtc")
        desk.order("FRMA", BUY, 1, 100, name="expired", tif="gtc", symbol=EXPIRING)
        desk.journal.stream("fix:GONE").append(1, b"to a login that is then removed")
        desk.journal.mark("fix:GONE", 4)
        desk.journal.mark("ids", 9)
        desk.wait(1)
        desk.journal.snapshot()
    with Desk(tmp_path / "data") as before:
        before.journal.stream("fix:DROP").append(1, b"after its reset")
        assert before.journal.marked("ids") == 9
        before.roll(20300103)
    assert sorted(os.listdir(tmp_path / "data")) == ["000001.journal", "000002.journal", "lock"]
    assert [day.engine.view.date for day in read_days(tmp_path / "data")] == [0, 20300102]
    shutil.move(tmp_path / "data" / "000001.journal", tmp_path)
    with Desk(tmp_path / "data") as desk:
        assert desk.state == before.state
        assert (desk.engine.view.date, open_ids(desk.engine)) == (20300103, ["gtc"])
        assert CALL in desk.engine.listing.series and EXPIRING not in desk.engine.listing.series
        journal = desk.journal
        assert (journal.stream("fix:GONE").last, journal.marked("fix:GONE"), journal.marked("ids")) == (
            0,
            0,
            9,
        )
        assert list(journal.stream("fix:DROP").read(1, 1)) == [(1, b"after its reset")]
