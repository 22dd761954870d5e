import pytest

from crosspit.clients.fix import FixClient
from crosspit.clients.order_client import RejectedError
from crosspit.clients.orders import Contra, Cross, MassCancel, Order, WantedLeg
from exchange.commands import BustTrade
from exchange.terms import BUY, SELL
from gateways.fix.settings import FixLogin
from tests.gateways.fix.harness import SERIES, Market, until

CALL, HIGHER = SERIES[:2]


@pytest.fixture(params=["4.2", "4.4"])
async def scene(request):
    logins = [FixLogin(comp_id=f"FIRM{n}", efids=(f"FRM{n}",), version=request.param) for n in (1, 2)]
    async with Market(logins) as market:
        clients = [FixClient(login.comp_id, version=request.param) for login in logins]
        for client in clients:
            await client.connect("127.0.0.1", market.port)
        yield market, *clients
        for client in clients:
            await client.close()


async def test_an_orders_life(scene):
    market, buyer, seller = scene
    state = buyer.order(Order(CALL, BUY, 10, 10_400))
    buyer.replace(state.cl_ord_id, 8, 10_500)
    await buyer.sync()
    seller.order(Order(market.symbol(), SELL, 3, None))
    fill = await buyer.next_report(lambda report: report.kind == "filled")
    buyer.cancel(state.cl_ord_id)
    buyer.cancel("nope")
    await buyer.sync()
    assert (state.status, state.filled, state.notional, state.reason) == ("cancelled", 3, 31_500, "U")
    assert (buyer.reports[-1].kind, buyer.reports[-1].cl_ord_id) == ("cancel_rejected", "nope")
    for amendment, position in [({"qty": 2}, 2), ({}, 0)]:
        market.venue.run(BustTrade(fill.exec_id, **amendment))
        await buyer.sync()
        assert buyer.positions[CALL.osi] == position


async def test_every_party_of_a_refused_cross_is_rejected(scene):
    _, client, _ = scene
    too_small = client.cross(Cross("sam", Order(CALL, BUY, 10, 10_400, "C")))
    too_many = client.cross(Cross("aim", Order(CALL, BUY, 11, 10_400, "C"), (Contra(1),) * 11))
    await client.sync()
    assert {state.status for state in too_small + too_many} == {"rejected"}
    assert "S1" in too_small[1].text
    assert "at most 10" in too_many[5].text


async def test_a_complex_auction_and_its_bust(scene):
    market, initiator, responder = scene
    strategy = await initiator.define([WantedLeg(CALL, 1), WantedLeg(market.symbol(105), -1)])
    assert [(leg.symbol, leg.ratio) for leg in strategy.legs] == [(CALL.osi, 1), (market.symbol(105), -1)]
    agency, contra = initiator.cross(Cross("aim", Order(strategy, BUY, 100, 5_000, "C")))
    await initiator.sync()
    responder.order(Order(strategy, SELL, 100, 4_500, auction_id=agency.auction_id))
    await responder.sync()
    market.pass_ms(100)
    await initiator.sync()
    assert (agency.status, agency.notional, contra.status) == ("filled", 450_000, "cancelled")
    assert initiator.positions == {CALL.osi: 100, market.symbol(105): -100}
    market.venue.run(
        BustTrade(next(report.exec_id for report in initiator.reports if report.kind == "filled"))
    )
    await initiator.sync()
    assert not any(initiator.positions.values())
    with pytest.raises(RejectedError):
        await initiator.define([WantedLeg(HIGHER, 1)])


async def test_a_mass_cancel(scene):
    _, client, _ = scene
    state = client.order(Order(CALL, BUY, 1, 100, group_id=4))
    request_id = client.mass_cancel(MassCancel(group_ids=(4,)))
    assert (await client.next_report(lambda report: report.cl_ord_id == request_id)).qty == 1
    assert state.status == "cancelled"
    client.mass_cancel(MassCancel(lockout=True))
    assert (await client.next_report()).kind == "rejected"


async def test_it_recovers_from_gaps_duplicates_and_reconnects(scene):
    market, client, _ = scene
    port = market.venue.ports["FIRM1"]
    port.lose_messages(2)
    state = client.order(Order(CALL, BUY, 1, 100))
    await until(lambda: market.venue.engine.view.open_order_count)
    port.send_heartbeat()
    port.duplicate_last()
    await client.sync()
    client.session.next_out += 2
    await client.sync()
    await client.drop()
    await market.gone("FIRM1")
    await client.connect("127.0.0.1", market.port)
    assert [report.kind for report in client.reports] == ["accepted", "cancelled"]
    assert state.status == "cancelled"


async def test_it_says_why_a_session_ended(scene):
    market, client, other = scene
    market.venue.ports["FIRM1"].send_low_sequence()
    market.venue.ports["FIRM2"].begin_logout("maintenance")
    await until(lambda: not client.connected and not other.connected)
    assert "too low" in client.ended
    assert "maintenance" in other.ended
    with pytest.raises(ConnectionError, match="refused the logon of NOBODY"):
        await FixClient("NOBODY").connect("127.0.0.1", market.port)
    await market.gone("FIRM2")
    with pytest.raises(ConnectionError, match="too low"):
        await FixClient("FIRM2", version=other.session.version, reset=False).connect("127.0.0.1", market.port)
