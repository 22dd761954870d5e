import pytest

from exchange.commands import Halt, SetAwayQuote, SetStock
from tests.gateways.boe.harness import pick
from tests.protocol.boe.wire import bits, cross, order, px, returned, text, u


def definition(cl_ord_id, *legs):
    """With LegCFICode, LegMaturityDate and LegStrikePrice; each leg is a strike in dollars and a side."""
    entries = (
        text("XYZ", 8) + text("OC", 6) + u(20301220, 4) + px(k * 10_000) + u(1, 4) + side for k, side in legs
    )
    return text(cl_ord_id, 20) + bits(0x07) + u(len(legs), 1) + b"".join(entries)


def complex_order(cl_ord_id, symbol, side, qty, price, auction_id=0, effects=b"OC"):
    head = text(cl_ord_id, 20) + side + u(qty, 4) + bits(0xE4, 0x80) + u(len(effects), 1) + effects
    return head + px(price) + text(symbol, 8) + b"M" + text("BL", 4) + u(auction_id, 8)


@pytest.fixture
async def vertical(market, other):
    """Buys the 100 call and sells the 105 call."""
    accepted = await other.ask(0x4C, definition("d", (100, b"1"), (105, b"2")), 0x4D)
    assert (
        accepted[52:] == b"\0\x02" + text(market.a, 8) + u(1, 4) + b"1" + text(market.b, 8) + u(1, 4) + b"2"
    )
    assert (accepted.unit, accepted.text(46), accepted.number(47, 4)) == (market.unit, "1", 1)
    return accepted.text(38, 8)


async def test_aim_by_offset(market, other):
    firm = await market.log_in(returned(0x43, 0x01, 0x01), returned(0x2C, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0x21))
    accepted = await firm.ask(0x41, cross("x", market.a), 0x43)
    auction_id = accepted.number(38, 8)
    assert [auction.auction_id for auction in market.venue.engine.view.auctions()] == [auction_id]
    assert (accepted.seq, accepted.text(18, 20), accepted.number(50, 2)) == (1, "x", 2)
    assert [(accepted.text(at, 20), accepted.text(at + 28)) for at in (52, 81)] == [
        ("x.0", "1"),
        ("x.1", "2"),
    ]
    assert accepted[110:] == text(market.a, 8)

    await other.ask(0x38, order("r", market.a, "2", 30, 10_400, auction_id=auction_id), 0x25)
    market.pass_ms(100)
    names = ("ClOrdID", "LastShares", "LastPx", "SubLiquidityIndicator", "CrossID", "CrossExclusionIndicator")
    *fills, balance = await firm.rest()
    assert sorted(pick(fills, *names)) == [
        ("x.0", 30, 10_400, "b", "x", "Y"),
        ("x.0", 70, 10_500, "b", "x", "N"),
        ("x.1", 70, 10_500, "b", "x", "N"),
    ]
    assert pick([balance], "name", "ClOrdID") == [("OrderCancelled", "x.1")]
    assert pick(await other.rest(), "ClOrdID", "LastShares", "LeavesQty") == [("r", 30, 0)]

    late = await other.ask(0x38, order("late", market.a, "2", 30, 10_400, auction_id=auction_id), 0x26)
    assert late.text(38, 3) == "AR1"
    assert "late_response" in market.port("FRMB").findings


async def test_a_halt_cancels_the_cross_in_one_message(market, firm):
    accepted = await firm.ask(0x41, cross("x", market.a, contras=(60, 40)), 0x43)
    market.venue.run(Halt("XYZ"))
    cancelled = await firm.expect(0x46)
    assert (cancelled.seq, cancelled.text(18, 20), cancelled.text(38)) == (2, "x", "H")
    assert cancelled[41:] == accepted[48:]
    assert await firm.rest() == []


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"contras": ()}, "GroupCnt is 1"),
        ({"contras": (10,) * 11}, "GroupCnt is 12"),
        ({"contras": (99,)}, "G1"),
        ({"kind": "4"}, "CrossType is 4"),
        ({"kind": "3"}, "S1"),
        ({"price": 11_100}, "A2"),
    ],
)
async def test_rejected_cross(market, firm, changes, cause):
    market.venue.run(SetAwayQuote(market.a, 10_000, 11_000))
    reject = await firm.ask(0x41, cross("x", market.a, **changes), 0x44)
    assert (reject.seq, reject.text(18, 20)) == (0, "x")
    assert reject.text(39, 60).startswith(cause)


async def test_a_definition_comes_back_as_listed(market, vertical):
    firm = await market.log_in(returned(0x4D, *[0] * 13, 0x07))
    inverse = await firm.ask(0x4C, definition("d", (105, b"1"), (100, b"2")), 0x4D)
    assert (inverse.text(38, 8), inverse.text(46)) == (vertical, "2")
    assert inverse[67:] == definition("", (100, b"1"), (105, b"2"))[22:]
    assert (await firm.ask(0x4C, definition("e", (100, b"1"), (101, b"2")), 0x4E)).text(38) == "Y"
    assert (await firm.ask(0x4C, definition("f", (100, b"1")), 0x4E)).text(39, 2) == "K1"


async def test_a_complex_fill_is_a_package_then_its_legs(market, other, vertical):
    firm = await market.log_in(returned(0x2C, 0x01, 0x01, 0, 0x08, *[0] * 8, 0x80, 0x10))
    await other.ask(0x4B, complex_order("s", vertical, b"1", 5, -500), 0x25)
    await firm.ask(0x4B, complex_order("b", vertical, b"2", 8, -500), 0x25)
    package, *legs = await firm.rest()
    names = ("MultilegReportingType", "Symbol", "Side", "LastShares", "LeavesQty", "SecondaryExecID")
    assert pick([package, *legs], *names) == [
        ("3", vertical, "2", 5, 3, package["ExecID"]),
        ("2", market.a, "2", 5, 3, package["ExecID"]),
        ("2", market.b, "1", 5, 3, package["ExecID"]),
    ]
    assert [leg["OpenClose"] for leg in legs] == ["O", "C"]
    assert legs[0]["LastPx"] - legs[1]["LastPx"] == package["LastPx"] == -500


async def test_a_complex_order_needs_an_effect_for_each_leg(firm, vertical):
    reject = await firm.ask(0x4B, complex_order("a", vertical, b"1", 1, 100, effects=b"OOO"), 0x26)
    assert reject.text(39, 60) == "3 LegPositionEffects for 2 legs"


async def test_complex_sam_by_offset(market, firm, other, vertical):
    parties = b"".join(
        side + u(500, 4) + text(name, 20) + capacity + b"FRMA" + b"OO".ljust(12)
        for side, name, capacity in ((b"1", "agency", b"C"), (b"2", "contra", b"B"))
    )
    body = text("x", 20) + b"31" + px(15_500) + u(500, 4) + bits(0x01) + u(2, 2) + parties + text(vertical, 8)
    auction_id = (await firm.ask(0x5A, body, 0x43)).number(38, 8)
    await other.ask(0x4B, complex_order("r", vertical, b"2", 500, 15_400, auction_id), 0x25)
    market.pass_ms(100)
    heard = await firm.rest()
    assert pick(heard[:1], "ClOrdID", "LastShares", "LastPx", "SubLiquidityIndicator") == [
        ("agency", 500, 15_400, "s")
    ]
    assert pick(heard[3:], "name", "ClOrdID") == [("OrderCancelled", "contra")]


@pytest.fixture
async def short_stock(market, firm):
    """Buys the 100 call and sells 100 shares. The stock is asked for first, and listed last."""
    market.venue.run(SetStock("XYZ", 999_000, 1_001_000))
    legs = ((b"XYZ", b"E", 100, b"2"), (market.a.encode(), b"", 1, b"1"))
    entries = b"".join(s.ljust(8, b"\0") + code.ljust(6, b"\0") + u(n, 4) + side for s, code, n, side in legs)
    accepted = await firm.ask(0x4C, text("d", 20) + bits(0x01) + u(2, 1) + entries, 0x4D)
    assert accepted[52:] == b"\0\x02" + text(market.a, 8) + u(1, 4) + b"1" + text("XYZ", 8) + u(100, 4) + b"2"
    return accepted.text(38, 8)


async def test_a_stock_leg_is_reported_in_shares_and_as_sold_short(market, firm, short_stock):
    seller = await market.log_in(returned(0x2C, 0x01, 0x01), user="FRMC")
    head = text("s", 20) + b"1" + u(3, 4) + bits(0xE4, 0, 0, 0, 0x01) + u(2, 1) + b"ON"
    await seller.ask(0x4B, head + px(-980_000) + text(short_stock, 8) + b"F" + text("BL", 4) + b"5", 0x25)
    await firm.ask(0x4B, complex_order("b", short_stock, b"2", 3, -980_000, effects=b"ON"), 0x25)
    package, option, stock = fills = await seller.rest()
    assert pick(fills, "Symbol", "Side", "LastShares") == [
        (short_stock, "1", 3),
        (market.a, "1", 3),
        ("XYZ", "5", 300),
    ]
    assert option["LastPx"] - stock["LastPx"] == package["LastPx"] == -980_000


async def test_a_cross_with_a_stock_leg(market, firm, short_stock):
    parties = b"".join(
        side + u(10, 4) + text(name, 20) + capacity + b"FRMA" + b"ON".ljust(12)
        for side, name, capacity in ((b"1", "agency", b"C"), (b"2", "contra", b"F"))
    )
    head = text("x", 20) + b"11" + px(-980_000) + u(10, 4) + bits(0x01) + u(2, 2)
    await firm.ask(0x5A, head + parties + text(short_stock, 8), 0x43)
    market.pass_ms(100)
    fills = [fill for fill in await firm.rest() if fill["ClOrdID"] == "agency"]
    assert pick(fills, "LastShares", "LeavesQty") == [(10, 0), (10, 0), (1000, 0)]
