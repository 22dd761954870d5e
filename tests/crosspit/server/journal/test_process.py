"""The real process, over real sockets: killed, out of space, and rolled to the next day."""

import asyncio
import contextlib
import random
import resource
import sys
from urllib.error import HTTPError

import aiohttp
import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Cross, Order
from exchange.instruments import Series
from exchange.prices import CENT, DOLLAR
from exchange.terms import BUY, SELL
from tests.crosspit.server.simulation.audit import audit
from tests.crosspit.serving import get, run, serving

CALL = Series("XYZ", 20301220, "C", 100 * DOLLAR)
PUT = Series("XYZ", 20301220, "P", 100 * DOLLAR)


@pytest.fixture
def clients():
    """These two keep their orders over a disconnect."""
    return {"FIRM7": FixClient("FIRM7"), "FRMH:0001": BoeClient("FRMH")}


async def log_on(clients, ready):
    for client in clients.values():
        await client.connect("127.0.0.1", ready["fix" if isinstance(client, FixClient) else "boe"])
    await sync(clients)


async def sync(clients):
    for client in [*clients.values()] * 2:
        await client.sync()


async def trade_until_cut_off(client, seed):
    dice = random.Random(seed)
    with contextlib.suppress(ConnectionError):
        while True:
            for _ in range(20):
                side = dice.choice((BUY, SELL))
                last = client.order(Order(CALL, side, dice.randint(1, 9), dice.randint(97, 103) * CENT, "C"))
            await client.until(lambda state=last: state.order_id)


async def test_sigkill_under_load_loses_and_doubles_nothing(tmp_path, clients):
    (tmp_path / "crosspit.toml").write_text("[journal]\nsnapshot_bytes = 200000\n")
    fix, boe = clients.values()
    crosses = []
    for life in range(2):
        # The manual clock stands still, so the auctions are running when the process dies.
        with serving(tmp_path, "--clock", "manual") as (process, ready):
            await log_on(clients, ready)
            for client in (fix, boe):
                crosses += client.cross(Cross("aim", Order(PUT, BUY, 50, DOLLAR, "C")))
            await sync(clients)
            assert [state.status for state in crosses[-4:]] == ["open"] * 4
            traders = asyncio.gather(trade_until_cut_off(fix, life), trade_until_cut_off(boe, life + 10))
            enough = len(fix.reports) + 600
            await fix.until(lambda enough=enough: len(fix.reports) > enough)
            process.kill()
            await traders
            for client in (fix, boe):
                await client.drop()
    with serving(tmp_path) as (_, ready):
        await log_on(clients, ready)
        assert [state.status for state in crosses] == ["cancelled"] * 8
        orders, fills = audit(clients, tmp_path / "crosspit-data")
    assert orders > 300 and fills > 300


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
async def test_a_full_disk_stops_acknowledgments_and_says_why(tmp_path, clients):
    fix, boe = clients.values()
    bystanders = {"FIRM1": FixClient("FIRM1"), "FRMB:0001": BoeClient("FRMB")}
    with serving(tmp_path) as (process, ready):
        await log_on(clients | bystanders, ready)
        room = (tmp_path / "crosspit-data" / "000001.journal").stat().st_size + 200_000
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (room, room))
        await asyncio.gather(trade_until_cut_off(fix, 1), trade_until_cut_off(boe, 2))
        for client in bystanders.values():
            with pytest.raises(ConnectionError, match="journal cannot be written"):
                await client.until(lambda: False)
        with pytest.raises(HTTPError, match="503"):
            get(f"http://127.0.0.1:{ready['http']}/api/health")
        assert "File too large" in (tmp_path / "output").read_text()
    with serving(tmp_path) as (_, ready):
        await log_on(clients | bystanders, ready)
        assert audit(clients, tmp_path / "crosspit-data")[0] > 20
        assert "torn" not in (tmp_path / "output").read_text()


async def test_the_day_roll_outlasts_a_kill(tmp_path, clients):
    with serving(tmp_path) as (_, ready):
        await log_on(clients, ready)
        states = [
            client.order(Order(CALL, BUY, 5, DOLLAR, "C", tif, tif))
            for client in clients.values()
            for tif in ("day", "gtc")
        ]
        await sync(clients)
        url = f"http://127.0.0.1:{ready['http']}/api/market/roll"
        async with aiohttp.ClientSession(raise_for_status=True) as http, http.post(url, json={}):
            pass
        for client in clients.values():
            with pytest.raises(ConnectionError):
                await client.until(lambda: False)
        assert [state.status for state in states] == ["cancelled", "open"] * 2
    clients = {"FIRM7": FixClient("FIRM7", reset=False), "FRMH:0001": BoeClient("FRMH")}  # both from number 1
    with serving(tmp_path) as (_, ready):
        await log_on(clients, ready)
        assert [len(client.reports) for client in clients.values()] == [0, 0]
        clients["FIRM7"].order(Order(CALL, SELL, 20, DOLLAR, tif="ioc"))
        await sync(clients)
        for client in clients.values():
            assert [(r.kind, r.qty) for r in client.reports if r.cl_ord_id == "gtc"] == [("filled", 5)]
        assert run("replay", cwd=tmp_path).stdout.count("no differences") == 2


def test_a_folder_in_use_or_damaged_is_refused_in_one_line(tmp_path):
    with serving(tmp_path) as (process, _):
        second = run("serve", "--ports", "auto", cwd=tmp_path)
    assert second.returncode == 2 and f"(process {process.pid})" in second.stderr
    path = tmp_path / "crosspit-data" / "000001.journal"
    path.write_bytes(path.read_bytes().replace(b"Configure", b"configure", 1))
    third = run("serve", "--ports", "auto", cwd=tmp_path)
    assert third.returncode == 2 and "damaged at offset" in third.stderr and third.stderr.count("\n") == 1
