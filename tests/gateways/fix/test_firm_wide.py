"""Mass cancels, purges, risk resets and drop copies."""

import pytest

from crosspit.clients.boe import BoeClient
from crosspit.clients.orders import Order, WantedLeg
from exchange.commands import NewOrder
from exchange.terms import SELL
from gateways.boe.gateway import BoeGateway
from gateways.boe.settings import BoeSettings
from gateways.fix.settings import FixLogin
from gateways.ports.settings import Limits
from tests.gateways.fix.harness import CALL, VERTICAL, Market
from tests.protocol.fix.wire import ORDER

LOGINS = [
    FixLogin(comp_id="FIRM1", efids=("FRMA", "FRMZ")),
    FixLogin(comp_id="DESK", efids=("FRMA",)),
    FixLogin(comp_id="PURGE", efids=("FRMA",), role="purge"),
    FixLogin(comp_id="FILLS", efids=("FRMA",), role="drop"),
    FixLogin(comp_id="ALL", efids=("FRMA",), role="drop-orders"),
]


@pytest.fixture
async def market():
    async with Market(LOGINS) as market:
        yield market


@pytest.mark.parametrize(
    ("fields", "cancelled"),
    [
        ("7700=A", {"day", "gtc", "z", "m"}),
        ("115=FRMZ|7700=F", {"z"}),
        ("7700=AMNC", {"m"}),
        ("7700=AMNSP", {"day", "z"}),
        ("7700=A|7698=2|7699=7|7699=8", {"gtc"}),
        ("7700=A|55=XYZ", {"day", "gtc", "z", "m"}),
    ],
)
async def test_mass_cancel_filters(market, firm, fields, cancelled):
    await (await market.log_on("DESK")).order()
    for changes in ("11=day", "11=gtc|59=1|7699=7", "11=z|115=FRMZ"):
        await firm.order(changes)
    await firm.ask("AB", f"11=m|38=1|40=2|44=0.05|47=M|9303=BL|{VERTICAL}", "150=0")
    firm.send("F", f"{fields}|11=all")
    assert {seen.check("150=4|41=")[11] for seen in await firm.rest()} == cancelled
    assert market.venue.engine.view.order("DESK", "a1")


@pytest.mark.parametrize(("letter", "kinds"), [("S", ["M"]), ("B", ["4", "M"])])
async def test_a_summary(firm, letter, kinds):
    await firm.order()
    firm.send("F", f"11=all|7700=A{letter}|7695=M1")
    reports = await firm.rest()
    assert [seen[150] for seen in reports] == kinds
    reports[-1].check("7695=M1|7696=1|11=all")


@pytest.mark.parametrize(
    ("fields", "text"),
    [("7700=Q", "is Q"), ("7700=F", "115"), ("7700=AML", "lockout"), ("7700=A|55=XYZ|7699=1", "exclude")],
)
async def test_a_refused_mass_cancel(firm, fields, text):
    await firm.ask("F", f"11=all|7695=M1|{fields}", "35=9|39=8|434=1|102=2|7695=M1|11=all", text)


async def test_a_purge_reaches_the_firms_ports_and_can_lock_it_out(market, firm, other):
    desk, purge = await market.log_on("DESK"), await market.log_on("PURGE")
    for client in (firm, desk, other):
        await client.order()
    await purge.ask("F", "115=FRMA|7700=FBL|7695=P1", "150=M|20=3|7696=2")
    for client in (firm, desk):
        await client.expect("150=4|11=a1")
    assert await other.rest() == []
    await desk.order("11=a2", "150=8", "f: ")
    await desk.order("11=a3|7692=F")
    await purge.order("", "150=8", "purge login")


async def test_drop_copies(market, firm, other):
    fills, everything = await market.log_on("FILLS"), await market.log_on("ALL")
    await firm.order("11=z|115=FRMZ|44=1")
    await other.order("115=FRMA", "150=8")
    ack = await firm.order()
    await other.order("54=2|38=4")
    fill = await firm.expect("150=1")
    (copy,) = await fills.rest()
    copy.check(f"150=1|17={fill[17]}|37={ack[37]}|{ORDER}|9688=FIRM1")
    assert [seen[17] for seen in await everything.rest()] == [ack[17], fill[17]]
    await fills.order("", "35=j|372=D|379=a1|380=3", "drop-copy")


async def test_a_drop_copy_holds_orders_of_other_protocols_even_while_away(market, other):
    await other.order()
    order = NewOrder("FRMA:0001", "b\x011", "FRMA", market.symbol(), SELL, 4, 10_500, "M", echo=b"\x00\xff")
    market.venue.run(order)
    fills = await market.log_on("FILLS")
    await fills.ask("2", "7=1|16=1", f"150=2|11=b 1|54=2|32=4|47=M|{CALL}|128=FRMA|9688=FRMA|9689=0001")


async def test_a_drop_copy_of_a_boe_logins_complex_fill(market, other):
    gateway = BoeGateway(market.venue, BoeSettings(port=0), Limits())
    await gateway.start("127.0.0.1")
    everything, client = await market.log_on("ALL"), BoeClient()
    await client.connect("127.0.0.1", gateway.addresses["boe"])
    strategy = await client.define([WantedLeg(market.symbol(), 1), WantedLeg(market.symbol(105), -1)])
    await other.ask("AB", f"11=m|38=1|40=2|44=0.50|47=M|9303=BL|{VERTICAL}", "150=0")
    client.order(Order(strategy, SELL, 1, 5_000, cl_ord_id="b", open_close="OC"))
    await client.close()
    await gateway.close()
    definition, ack, package, first, second = await everything.rest()
    definition.check(f"35=d|55={strategy.symbol}|9688=FRMA")
    ack.check(f"150=0|11=b|55={strategy.symbol}|167=MLEG|54=2")
    package.check("150=2|442=3|31=0.50")
    first.check("442=2|202=100|54=2|77=O")
    second.check("442=2|202=105|54=1|77=C")


async def test_a_large_mass_cancel_lets_other_messages_through_and_spares_later_orders(market, firm):
    for number in range(300):
        market.venue.submit(NewOrder("FIRM1", f"o{number}", "FRMA", market.symbol(), SELL, 1, 90_000, "M"))
    await firm.rest()
    firm.writer.write(firm.frame("F", "11=all|7700=AS|7695=many") + firm.frame("D", ORDER))
    await firm.expect("150=0|11=a1")
    await firm.expect("150=M|7695=many|7696=300")
    assert [each.order.cl_ord_id for each in market.venue.engine.view.orders()] == ["a1"]
