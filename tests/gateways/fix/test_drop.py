"""What a drop copy shows of the orders and quotes of a BOE login."""

import pytest

from exchange.commands import BulkQuote, DefineStrategy, NewOrder, SetStock
from exchange.instruments import Leg
from exchange.terms import BUY, SELL
from gateways.boe.port import BoePort
from gateways.boe.settings import BoeLogin
from gateways.fix.settings import FixLogin
from gateways.ports.settings import Limits
from protocol.boe.codec import encode
from protocol.boe.shapes import shape_of
from tests.gateways.fix.harness import Market


@pytest.fixture
async def market():
    async with Market([FixLogin(comp_id="DROP", efids=("FRMA",), role="drop-orders")]) as market:
        market.boe = BoePort(market.venue, BoeLogin(efids=("FRMA",)), Limits())
        yield market


def enter(market, name, **fields):
    frame = encode(name, {"ClOrdID": "a", "Side": "1", "OrderQty": 1, "Capacity": "M"} | fields)
    market.boe.entry.handle(shape_of(frame), frame, 0)


async def test_it_has_the_clearing_fields_and_the_expiry(market):
    drop = await market.log_on("DROP")
    clearing = {"CMTANumber": 551, "ClearingAccount": "MM01", "ClearingOptionalData": "desk 4"}
    expiry = {"TimeInForce": "6", "ExpireTime": 1_923_940_800 * 10**9}
    enter(market, "NewOrder", Symbol=market.symbol(), Price=10_000, **clearing, **expiry)
    await drop.expect("150=0|439=551|440=MM01|9324=desk 4|59=6|126=20301219-20:00:00.000")


async def test_a_stock_leg_keeps_its_exempt_mark(market):
    venue, legs = market.venue, (Leg(market.symbol(), 1), Leg("XYZ", -100, stock=True))
    venue.run(SetStock("XYZ", 1_000_000, 1_000_200))
    symbol = venue.run(DefineStrategy("operator", "d", legs))[-1].strategy.symbol
    venue.run(NewOrder("operator", "s", "OPER", symbol, SELL, 1, -990_000, "M", coa=False))
    drop = await market.log_on("DROP")
    effects = [{"LegPositionEffect": effect} for effect in "ON"]
    terms = {"Symbol": symbol, "Price": -990_000, "RoutingInst": "BL", "EquityLegShortSell": "6"}
    enter(market, "NewComplexOrder", **terms, Legs=effects)
    assert [seen[54] for seen in await drop.rest() if seen[167] == "EQ"] == ["6"]


async def test_of_a_quote_it_has_only_the_trades(market):
    drop, name = await market.log_on("DROP"), market.boe.name
    for price in (10_000, 10_100):
        quote = NewOrder(name, "q", "FRMA", market.symbol(), BUY, 5, price, "M", quote=True)
        market.venue.run(BulkQuote(name, "q", (quote,)))
    market.venue.run(NewOrder("operator", "s", "OPER", market.symbol(), SELL, 2, 10_100, "C"))
    assert [(seen[150], seen[31]) for seen in await drop.rest()] == [("1", "1.01")]
