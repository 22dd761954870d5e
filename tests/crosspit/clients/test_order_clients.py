"""The same requests over either protocol, against one whole exchange."""

import asyncio
import sys
from pathlib import Path

import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.order_client import RejectedError
from crosspit.clients.orders import Contra, Cross, MassCancel, Order, WantedLeg
from crosspit.server.settings import Settings
from crosspit.server.settings.loading import with_free_ports
from crosspit.server.wiring import Server
from exchange.commands import BustTrade, SetAwayQuote
from exchange.instruments import Series
from exchange.terms import BUY, MILLISECOND, SELL
from gateways.clock import ManualClock
from tests.gateways.fix.harness import until

EXAMPLES = Path(__file__).parents[3] / "scripts/examples"
CALL = Series("XYZ", 20301220, "C", 1_000_000)
HIGHER_CALL = Series("XYZ", 20301220, "C", 1_050_000)
OTHER = {"fix": "boe", "boe": "fix"}


@pytest.fixture
async def server():
    async with Server(with_free_ports(Settings()), clock=ManualClock()) as server:
        yield server


@pytest.fixture(params=["fix", "boe"])
def via(request):
    return request.param


@pytest.fixture
async def connect(server):
    clients = []

    async def connect(via, firm):
        client = FixClient(f"FIRM{firm}") if via == "fix" else BoeClient(f"FRM{' ABCDEFGH'[firm]}")
        clients.append(client)
        await client.connect("127.0.0.1", server.addresses[via])
        return client

    yield connect
    for client in clients:
        await client.close()


async def settle(*clients):
    for client in clients:
        await client.sync()


def symbol(server, series):
    return server.venue.engine.listing.find_like(series).symbol


async def test_an_order_through_its_life(connect, via):
    mine, theirs = await connect(via, 1), await connect(OTHER[via], 2)
    state = mine.order(Order(CALL, BUY, 10, 10_000))
    await mine.until(lambda: state.status == "open")
    theirs.order(Order(CALL, SELL, 4, None))
    await settle(theirs, mine)
    new_id = mine.replace(state.cl_ord_id, 7, 9_900)
    await mine.sync()
    assert (state.cl_ord_id, state.filled, state.leaves, state.order.price) == (new_id, 4, 3, 9_900)
    mine.cancel(new_id)
    mine.cancel(new_id)
    await mine.sync()
    kinds = [report.kind for report in mine.reports]
    assert kinds == ["accepted", "filled", "replaced", "cancelled", "cancel_rejected"]
    assert (state.status, mine.positions[CALL.osi], theirs.positions[CALL.osi]) == ("cancelled", 4, -4)


async def test_both_protocols_meet_in_one_auction(server, connect, via):
    initiator, responder = await connect(via, 1), await connect(OTHER[via], 2)
    agency, *contras = initiator.cross(
        Cross("aim", Order(CALL, BUY, 100, 10_500, "C"), (Contra(60), Contra(40)))
    )
    await initiator.sync()
    response = responder.order(Order(CALL, SELL, 100, 10_500, auction_id=agency.auction_id))
    await responder.sync()
    server.venue.clock.advance(100 * MILLISECOND)
    await settle(initiator, responder)
    assert (agency.status, response.filled, response.status) == ("filled", 50, "cancelled")  # A8: half each
    assert sum(contra.filled for contra in contras) == 50


async def test_a_rejected_cross_rejects_every_party(connect, via):
    client = await connect(via, 1)
    states = client.cross(Cross("sam", Order(CALL, BUY, 100, 10_500, "C"), (Contra(100, "B"),)))
    await client.sync()
    assert [(state.status, "S1" in state.text) for state in states] == [("rejected", True)] * 2


async def test_legs_make_the_position_and_a_bust_undoes_it(server, connect, via):
    mine, theirs = await connect(via, 1), await connect(OTHER[via], 2)
    strategy = await mine.define([WantedLeg(CALL, 1), WantedLeg(HIGHER_CALL, -2)])
    state = mine.order(Order(strategy, BUY, 5, -1_000))
    await mine.sync()
    theirs.order(Order(strategy, SELL, 5, -1_000))
    await settle(theirs, mine)
    names = [leg.osi if via == "fix" else symbol(server, leg) for leg in (CALL, HIGHER_CALL)]
    assert dict(mine.positions) == dict(zip(names, (5, -10), strict=True))
    assert (state.filled, state.notional) == (5, -5_000)
    server.venue.run(BustTrade(next(report.exec_id for report in mine.reports if report.kind == "filled")))
    await mine.sync()
    assert (state.filled, set(mine.positions.values())) == (0, {0})
    with pytest.raises(RejectedError, match="K1"):
        await mine.define([WantedLeg(CALL, 1), WantedLeg(HIGHER_CALL, -4)])


async def test_mass_cancel(connect, via):
    client = await connect(via, 1)
    day, gtc = (client.order(Order(CALL, BUY, 1, 10_000, tif=tif)) for tif in ("day", "gtc"))
    request_id = client.mass_cancel(MassCancel(keep_gtc=True))
    summary = await client.next_report(lambda report: report.cl_ord_id == request_id)
    assert (summary.kind, summary.qty, day.status, gtc.status) == ("mass_cancelled", 1, "cancelled", "open")


async def test_a_fill_that_was_missed_counts_once(server, connect, via):
    mine, theirs = await connect(via, 7), await connect(via, 2)
    state = mine.order(Order(CALL, BUY, 10, 10_000))
    await mine.sync()
    await mine.drop()
    with pytest.raises(ConnectionError):
        await mine.until(lambda: state.done)
    port = server.venue.ports["FIRM7" if via == "fix" else "FRMG:0001"]
    await until(lambda: port.link is None)
    theirs.order(Order(CALL, SELL, 10, 10_000))
    await theirs.sync()
    await mine.connect("127.0.0.1", server.addresses[via])
    await mine.sync()
    port.duplicate_last()
    await mine.sync()
    assert (state.status, state.filled, mine.positions[CALL.osi]) == ("filled", 10, 10)


async def test_a_boe_gap_ends_the_connection_and_the_next_fills_it(server, connect):
    client, port = await connect("boe", 7), server.venue.ports["FRMG:0001"]
    port.lose_messages(1)
    states = [client.order(Order(CALL, BUY, 1, price)) for price in (100, 200)]
    with pytest.raises(ConnectionError, match="skipped from 1 to 2"):
        await client.sync()
    await until(lambda: port.link is None)
    await client.connect("127.0.0.1", server.addresses["boe"])
    assert [state.status for state in states] == ["open", "open"]


async def test_boe_quotes_and_risk_reset(server, connect):
    maker, taker, name = await connect("boe", 1), await connect("fix", 2), symbol(server, CALL)
    maker.mass_cancel(MassCancel(efid="FRMA", lockout=True))
    await maker.reset_risk()
    maker.quote([Order(name, BUY, 10, 9_000), Order(name, SELL, 10, 11_000)])
    await maker.sync()
    taker.order(Order(CALL, BUY, 3, 11_000))
    await settle(taker, maker)
    seen = [(report.kind, report.side, report.leaves) for report in maker.reports]
    assert seen[1:] == [("accepted", BUY, 10), ("accepted", SELL, 10), ("filled", SELL, 7)]
    assert maker.positions[name] == -3


@pytest.mark.parametrize("profile", ["lenient", "c1", "edgx"])
async def test_the_boe_client_gives_no_profile_a_finding(profile):
    async with Server(with_free_ports(Settings(profile=profile)), clock=ManualClock()) as server:
        client, name = BoeClient(), symbol(server, CALL)
        await client.connect("127.0.0.1", server.addresses["boe"])
        client.quote([Order(name, BUY, 10, 9_000), Order(name, SELL, 10, 11_000)])
        spread = await client.define([WantedLeg(CALL, 1), WantedLeg(HIGHER_CALL, -1)])
        orders = (
            Order(CALL, BUY, 10, 8_000, iso=True, routing_firm="FRMB", preferred="FRMC"),
            Order(CALL, BUY, 10, 8_000, max_floor=5, display_range=2, away="readjust", step_up=False),
            Order(CALL, BUY, 10, None, stop_price=20_000),
            Order(CALL, BUY, 10, 8_000, tif="close"),
            Order(spread, BUY, 1, 100, drill_through=0),
        )
        states = [client.order(order) for order in orders]
        await client.sync()
        assert [state.status for state in states] == ["open"] * 5
        client.replace(states[2].cl_ord_id, 10, None, stop_price=21_000)
        client.cancel(states[1].cl_ord_id)
        client.mass_cancel(MassCancel(efid="FRMA", routing_firm="FRMB", lockout=True))
        await client.reset_risk(keep_counters=True)
        assert [state.status for state in states] == ["cancelled"] * 2 + ["open"] * 3
        assert states[2].order.stop_price == 21_000
        client.mass_cancel(MassCancel(purge=True, unit=server.venue.unit_of(name)))
        await client.sync()
        assert client.reports[-1].qty == 5
        await client.close()
        assert not server.venue.ports["FRMA:0001"].findings


async def test_a_step_up_auction_over_boe():
    clock = ManualClock()
    async with Server(with_free_ports(Settings(profile="c1")), clock=clock) as server:
        taker, maker, marks = BoeClient(), BoeClient("FRMB"), []
        taker.session.taps.append(lambda name, message: marks.append(message.get("SubLiquidityIndicator")))
        for client in (taker, maker):
            await client.connect("127.0.0.1", server.addresses["boe"])
        server.venue.run(SetAwayQuote(symbol(server, CALL), 10_000, 11_000))
        state = taker.order(Order(CALL, BUY, 10, 11_000, "C"))
        await taker.sync()
        (auction,) = server.venue.engine.view.auctions()
        maker.order(Order(CALL, SELL, 10, 11_000, auction_id=auction.auction_id))
        await maker.sync()
        clock.advance(100 * MILLISECOND)
        await taker.sync()
        assert (state.status, taker.reports[-1].contra_efid, "B" in marks) == ("filled", "FRMB", True)
        for client in (taker, maker):
            await client.close()


async def test_a_refused_boe_login_says_why(server):
    with pytest.raises(ConnectionError, match=r"not authorized \(N\)"):
        await BoeClient(password="wrong").connect("127.0.0.1", server.addresses["boe"])


async def test_the_examples_trade_with_each_other(server, via):
    async def start(name, via, *arguments):
        command = (
            sys.executable,
            EXAMPLES / name,
            "--via",
            via,
            "--port",
            str(server.addresses[via]),
            *arguments,
        )
        return await asyncio.create_subprocess_exec(*command, stdout=asyncio.subprocess.PIPE)

    url = f"http://127.0.0.1:{server.addresses['http']}"
    responder = await start("responder.py", OTHER[via], "--url", url, "--auctions", "1")
    assert b"waiting" in await responder.stdout.readline()
    initiator = await start("initiator.py", via)
    assert b"responded" in await responder.stdout.readline()
    server.venue.clock.advance(100 * MILLISECOND)
    (initiated, _), (responded, _) = await initiator.communicate(), await responder.communicate()
    assert (initiator.returncode, responder.returncode) == (0, 0)
    assert b"agency: filled, 100 of 100 at 1.04" in initiated
    assert b"100 traded" in responded
