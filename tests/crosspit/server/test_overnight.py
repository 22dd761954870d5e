"""Every change to an order reaches its owner: over the day roll, a restart, and a change of settings."""

import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Order
from exchange.commands import NewOrder, SetPhase
from exchange.prices import DOLLAR
from exchange.terms import BUY, SELL
from gateways.ports.delay import Latency
from gateways.ports.settings import Delay
from tests.crosspit.markets import exchange, move_to, symbol_of
from tests.gateways.fix.harness import until

KEEPERS = ["FIRM7", "FRMG:0001"]  # their orders outlive a connection


async def log_on(server, login, *, reset=False, numbers=None):
    if ":" in login:
        client = BoeClient(login.partition(":")[0])
    else:
        client = FixClient(login, reset=reset)
        client.session.next_out = numbers.session.next_out if numbers else 1
    await client.connect("127.0.0.1", server.addresses["boe" if ":" in login else "fix"])
    await client.sync()
    return client


async def rest(server, login, tif="gtc"):
    client = await log_on(server, login)
    client.order(Order(symbol_of(server), BUY, 10, DOLLAR, tif=tif, cl_ord_id="mine"))
    await client.sync()
    return client


async def leave(server, login, client):
    await client.close()
    await until(lambda: server.venue.ports[login].link is None)


def sell(server, qty):
    server.venue.run(NewOrder("operator", "s", "OPER", symbol_of(server), SELL, qty, DOLLAR, "F", "ioc"))


async def heard(server, login, **how):
    client = await log_on(server, login, **how)
    await leave(server, login, client)
    return [(report.kind, report.qty if report.kind == "filled" else 0) for report in client.reports]


@pytest.mark.parametrize("login", ["FIRM1", "FRMA:0001"])
async def test_the_rolls_logout_cancels_no_gtc_order(login):
    async with exchange() as server:
        client = await rest(server, login)
        await move_to(server, "2027-01-05 10:00")
        await until(lambda: not client.connected)
        assert server.venue.engine.view.order(login, "mine").leaves == 10
        assert await heard(server, login) == []


@pytest.mark.parametrize(("login", "reset"), [("FIRM7", False), ("FIRM7", True), ("FRMG:0001", False)])
async def test_fills_made_in_an_absence_arrive_once_and_in_order_days_later(tmp_path, login, reset):
    async with exchange(data=tmp_path) as server:
        await leave(server, login, await rest(server, login))
        sell(server, 1)
        await move_to(server, "2027-01-05 10:00")
        sell(server, 2)
    async with exchange("2027-01-07 10:00", data=tmp_path) as server:
        sell(server, 3)
        assert await heard(server, login, reset=reset) == [("filled", 1), ("filled", 2), ("filled", 3)]
        await move_to(server, "2027-01-08 10:00")
        assert await heard(server, login) == []


@pytest.mark.parametrize("login", KEEPERS)
async def test_a_restart_after_midnight_reports_the_day_orders_that_it_expires(tmp_path, login):
    async with exchange(data=tmp_path) as server:
        await rest(server, login, "day")
    async with exchange("2027-01-05 10:00", data=tmp_path) as server:
        assert await heard(server, login) == [("cancelled", 0)]


@pytest.mark.parametrize("login", KEEPERS)
async def test_what_a_silence_swallowed_counts_as_unsent(login):
    async with exchange() as server:
        await rest(server, login)
        server.venue.ports[login].silent = True
        sell(server, 4)
        await move_to(server, "2027-01-05 10:00")
        server.venue.ports[login].silent = False
        assert await heard(server, login) == [("filled", 4)]


async def test_what_was_still_delayed_at_a_shutdown_counts_as_unsent(tmp_path):
    async with exchange(data=tmp_path) as server:
        client = await rest(server, "FRMG:0001")
        server.venue.ports["FRMG:0001"].outbound_latency = Latency(Delay(ms=500))
        sell(server, 4)
    await client.drop()
    async with exchange("2027-01-05 10:00", data=tmp_path) as server:
        assert await heard(server, "FRMG:0001") == [("filled", 4)]


async def test_only_the_latest_reports_are_carried_beyond_the_limit():
    async with exchange(limits={"carried_reports": 2}) as server:
        await leave(server, "FIRM7", await rest(server, "FIRM7"))
        for qty in (1, 2, 3):
            sell(server, qty)
        await move_to(server, "2027-01-05 10:00")
        assert await heard(server, "FIRM7") == [("filled", 2), ("filled", 3)]


@pytest.mark.parametrize("login", KEEPERS)
async def test_a_login_that_left_the_settings_has_its_orders_cancelled_and_hears_on_its_return(
    tmp_path, login
):
    others = {"fix": {"logins": {"comp_id": "A", "efids": "A"}}, "boe": {"logins": {"efids": "A"}}}
    async with exchange(data=tmp_path) as server:
        await rest(server, login)
    for at in ("2027-01-04 11:00", "2027-01-05 11:00", "2027-01-06 11:00"):
        async with exchange(at, data=tmp_path, **others) as server:
            assert server.venue.engine.view.open_order_count == 0
            assert list(server.venue.retired) == [login]
            with pytest.raises(ConnectionError):
                await log_on(server, login)
    async with exchange("2027-01-06 12:00", data=tmp_path) as server:
        assert await heard(server, login) == [("cancelled", 0)]


async def test_a_login_that_left_the_settings_keeps_its_dialect(tmp_path):
    async with exchange(data=tmp_path) as server:
        server.venue.run(NewOrder("PLAIN1", "a", "FRMI", symbol_of(server), BUY, 1, DOLLAR, "C", "gtc"))
        kind = type(server.venue.ports["PLAIN1"])
    async with exchange(data=tmp_path, fix={"logins": []}) as server:
        assert type(server.venue.retired["PLAIN1"]) is kind


@pytest.mark.parametrize("ending", ["roll", "shutdown"])
async def test_a_sliced_cancel_on_disconnect_is_finished_first(ending):
    async with exchange() as server:
        venue, symbol = server.venue, symbol_of(server)
        for number in range(200):
            venue.submit(NewOrder("FIRM1", str(number), "FRMA", symbol, BUY, 1, DOLLAR, "F", "gtc"))
        venue.ports["FIRM1"].detach()
        assert venue.engine.view.open_order_count > 0
        venue.roll_day(20270105) if ending == "roll" else venue.close()
        assert venue.engine.view.open_order_count == 0


@pytest.mark.parametrize(("profile", "left"), [("lenient", 0), ("c1", 1)])
async def test_at_cboe_a_logout_after_the_close_cancels_nothing(profile, left):
    async with exchange(profile=profile) as server:
        client = await rest(server, "FRMA:0001")
        server.venue.run(SetPhase("closed"))
        await leave(server, "FRMA:0001", client)
        assert server.venue.engine.view.open_order_count == left


async def test_orders_are_restated_at_the_close_to_who_is_there_and_in_the_morning_to_all():
    restating = {"efids": "A", "carried_restatements": True, "done_for_day_restatements": True}
    logins = [{"comp_id": name, "cancel_on_disconnect": "none"} | restating for name in ("HERE", "GONE")]
    async with exchange(fix={"logins": logins}) as server:
        await rest(server, "HERE")
        await leave(server, "GONE", await rest(server, "GONE"))
        told = []
        for name in ("HERE", "GONE"):
            server.venue.ports[name].restate = lambda order, why, now: told.append((order.order.port, why))
        server.venue.run(SetPhase("closed"))
        await move_to(server, "2027-01-05 10:00")
        assert told == [("HERE", "done_for_day"), ("HERE", "carried"), ("GONE", "carried")]


async def test_reports_on_a_unit_that_the_settings_drop_still_arrive(tmp_path):
    async with exchange(data=tmp_path, market={"units": 35}) as server:
        await leave(server, "FRMG:0001", await rest(server, "FRMG:0001"))
        assert server.venue.unit_of(symbol_of(server)) > 1
        sell(server, 1)
    for day in "56":
        async with exchange(f"2027-01-0{day} 10:00", data=tmp_path, market={"units": 1}) as server:
            sell(server, 2)
    async with exchange("2027-01-06 11:00", data=tmp_path, market={"units": 1}) as server:
        assert sorted(await heard(server, "FRMG:0001")) == [("filled", 1), ("filled", 2), ("filled", 2)]


async def test_yesterdays_cl_ord_id_is_no_finding():
    async with exchange() as server:
        await leave(server, "FIRM7", await rest(server, "FIRM7", "day"))
        await move_to(server, "2027-01-05 10:00")
        await leave(server, "FIRM7", await rest(server, "FIRM7", "day"))
        assert "reused_cl_ord_id" not in server.venue.ports["FIRM7"].findings
