"""Every release opens what earlier ones stored. The expected values follow from fixture.py."""

import asyncio
import shutil
from pathlib import Path

import pytest
from structlog.testing import capture_logs

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Order
from crosspit.server.journal.ledger import rows_of
from crosspit.server.journal.reader import read_days
from crosspit.server.journal.replay import replay
from crosspit.server.journal.rows import AuctionRow
from exchange.prices import CENT
from exchange.terms import SECOND, SELL
from tests.crosspit.server.journal.desk import CALL, EXPIRING, START
from tests.crosspit.server.simulation import network
from tests.crosspit.server.simulation.house import HOST, PORTS, House

FORMAT_1 = Path(__file__).with_name("fixtures") / "format-1"


def fills(client):
    return [(report.cl_ord_id, report.qty) for report in client.reports if report.kind == "filled"]


async def carry_on(folder):
    with capture_logs() as logs:
        house = await House(folder, START + SECOND).open()
    assert logs == []
    view = house.engine.view
    assert (view.date, set(view.halts), view.auctions()) == (20300102, {EXPIRING}, [])
    assert {order.order.cl_ord_id: order.leaves for order in view.orders()} == {
        "fix-bid": 6,
        "fix-spread": 3,
        "boe-smaller": 7,
        "boe-reserve": 20,
        "boe-quote": 8,
    }
    loop, fix, boe = asyncio.get_running_loop(), FixClient("FIRM7", reset=False), BoeClient("FRMH")
    fix.session.next_out = house.venue.ports["FIRM7"].sequences()["next_in"]
    assert fix.session.next_out > 8
    await loop.finish(fix.connect(HOST, PORTS["fix"]))
    await loop.finish(boe.connect(HOST, PORTS["boe"]))
    assert {("fix-bid", 4), ("fix-spread", 2), ("fix-agency", 30), ("fix-agency", 70)} <= set(fills(fix))
    assert [r.kind for r in fix.reports if r.cl_ord_id == "fix-running"] == ["accepted", "cancelled"]
    assert fills(boe) == [("boe-sale", 4), ("boe-spread", 2), ("boe-response", 30)]

    boe.order(Order(CALL, SELL, 8, 100 * CENT))
    await loop.finish(boe.sync())
    await loop.finish(fix.sync())
    assert fills(fix)[-1] == ("fix-bid", 6) and ("boe-smaller", 2) in fills(boe)
    house.journal.close()


@pytest.mark.parametrize("left_out", ["nothing", "*.snapshot"])
def test_an_exchange_carries_on_from_format_1(tmp_path, left_out):
    assert (FORMAT_1 / "000001.snapshot").exists()
    network.run(
        carry_on(shutil.copytree(FORMAT_1, tmp_path / "data", ignore=shutil.ignore_patterns(left_out)))
    )


def test_format_1_can_be_exported():
    auctions = [row for row in rows_of(read_days(FORMAT_1)) if isinstance(row, AuctionRow)]
    assert [(row.cl_ord_id, row.filled, row.ending) for row in auctions] == [
        ("fix-agency", 100, "timer"),
        ("fix-running", 0, "running"),
    ]


def test_format_1_replays_unchanged():
    assert [any(replay(day)) for day in read_days(FORMAT_1)] == [False]
