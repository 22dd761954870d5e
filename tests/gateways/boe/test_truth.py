"""No report says something false, and none is lost, where requests and events cross."""

import pytest

from crosspit.clients import Order
from exchange.commands import BustTrade, NewOrder, SetAwayQuote
from exchange.instruments import Leg
from exchange.terms import BUY, Reason
from gateways.boe.settings import BoeLogin
from protocol.boe.codec import decode, encode
from tests.gateways.boe.harness import AS_CBOE, EVERYTHING, ORDER, SELL, Market, login, pick
from tests.protocol.boe import wire
from tests.protocol.boe.wire import units

MODIFY = {"ClOrdID": "b", "OrigClOrdID": "a", "OrderQty": 10, "Price": 10_000}
GTC = ORDER | {"TimeInForce": "1"}


async def leave(market, client, user="FRMG"):
    client.writer.close()
    await market.gone(user)


async def test_a_cancel_or_modify_that_crosses_a_fill_is_too_late(firm, other):
    await firm.tell("NewOrder", **ORDER)
    await other.tell("NewOrder", **SELL)
    assert pick((await firm.tell("CancelOrder", OrigClOrdID="a"))[1:], "CancelRejectReason") == [("J",)]
    assert pick(await firm.tell("ModifyOrder", **MODIFY), "ModifyRejectReason") == [("J",)]
    assert pick(await firm.tell("CancelOrder", OrigClOrdID="z"), "CancelRejectReason") == [("O",)]


async def test_a_modify_below_the_filled_size_ends_the_order(market, other):
    firm = await market.log_in(*EVERYTHING)
    await firm.tell("NewOrder", **ORDER)
    await other.tell("NewOrder", **SELL | {"OrderQty": 4})
    _, modified = await firm.tell("ModifyOrder", **MODIFY | {"OrderQty": 3})
    assert pick([modified], "name", "OrderQty", "LeavesQty", "WorkingPrice") == [("OrderModified", 4, 0, 0)]


async def test_a_second_correction_starts_from_the_first(market, other):
    firm = await market.log_in(*EVERYTHING)
    await firm.tell("NewOrder", **ORDER)
    await other.tell("NewOrder", **SELL)
    (fill,) = await firm.rest()
    for amendment in ({"price": 9_900, "qty": 6}, {"qty": 4}, {}):
        market.venue.run(BustTrade(fill["ExecID"], **amendment))
    heard = await firm.rest()
    assert pick(heard, "LastShares", "LastPx", "CorrectedSize", "CorrectedPrice") == [
        (10, 10_000, 6, 9_900),
        (6, 9_900, 4, 9_900),
        (4, 9_900, 0, 0),
    ]
    assert {message["ExecRefID"] for message in heard} == {fill["ExecID"]}


async def test_side_and_price_are_those_of_the_symbol_reported(market):
    firm = await market.log_in(*EVERYTHING)
    for cl_ord_id, sign in (("listed", 1), ("mirror", -1)):
        legs = Leg(market.a, sign), Leg(market.b, -sign)
        market.venue.run(
            NewOrder("FRMA:0001", cl_ord_id, "FRMA", "", BUY, 1, sign * 5_000 - 100, "M", legs=legs)
        )
    listed, mirror = await firm.rest()
    assert listed["Symbol"] == mirror["Symbol"]
    assert pick([listed, mirror], "Side", "Price") == [("1", 4_900), ("2", 5_100)]
    modified = await firm.tell("ModifyOrder", ClOrdID="b", OrigClOrdID="mirror", OrderQty=1, Price=5_200)
    assert pick(modified, "Side", "Price") == [("2", 5_200)]


@pytest.mark.parametrize(
    "changes",
    [{"Price": 10_001}, {"OrdType": "9"}, {"ExecInst": "G"}, {"StopPx": 1}, {"ClearingFirm": "FRMB"}, {}],
)
@pytest.mark.parametrize(
    ("flag", "default", "cancels"), [("Y", False, True), ("", True, True), ("N", True, False)]
)
async def test_every_reject_of_a_modify_can_cancel_the_order(changes, flag, default, cancels):
    async with Market(login(cancel_on_reject=default)) as market:
        firm = await market.log_in()
        await firm.tell("NewOrder", **ORDER)
        if not changes:
            market.port().screen = lambda command: Reason("admin", "", "forced")
        heard = await firm.tell("ModifyOrder", **MODIFY | changes, CancelOrigOnReject=flag)
        assert pick(heard, "name") == [("UserModifyRejected",), ("OrderCancelled",)][: 1 + cancels]


@pytest.mark.parametrize("terms", [{"PutOrCall": "0"}, {"StrikePrice": 1_050_000}])
async def test_terms_that_contradict_the_symbol_are_refused(market, firm, terms):
    fields = {"ClOrdID": "a", "Side": "1", "OrderQty": 1, "Price": 100, "Capacity": "M", "Symbol": market.a}
    assert pick(await firm.tell("NewOrder", **fields | terms), "OrderRejectReason") == [("Y",)]


async def test_a_fill_made_while_away_is_replayed_once_on_a_later_day(market, other):
    firm = await market.log_in(user="FRMG")
    await firm.tell("NewOrder", **GTC)
    await leave(market, firm)
    await other.tell("NewOrder", **SELL | {"OrderQty": 4})
    market.venue.roll_day(20300103)
    market.venue.roll_day(20300104)

    stale = await market.connect()
    stale.writer.write(wire.login(units(**{f"u{market.unit}": 1}), user="FRMG"))
    assert (await stale.expect(0x24)).text(10) == "Q"
    firm = await market.log_in(user="FRMG")
    assert [(seen.kind, seen.seq, seen.number(46, 4)) for seen in firm.replayed] == [(0x2C, 1, 4)]
    await leave(market, firm)
    market.venue.roll_day(20300107)
    assert (await market.log_in(user="FRMG")).replayed == []


async def test_the_bundled_client_catches_up_after_a_roll_that_it_slept_through(market, other):
    client = await market.client("FRMG")
    state = client.order(Order(market.a, BUY, 10, 10_000, tif="gtc"))
    await client.sync()
    await client.drop()
    await market.gone("FRMG")
    await other.tell("NewOrder", **SELL)
    market.venue.roll_day(20300103)
    await client.connect(*market.address)
    assert (state.status, state.filled) == ("filled", 10)


async def test_restatements_and_day_quantities_of_a_carried_order():
    async with Market(login(carried_restatements=True, done_for_day_restatements=True, **AS_CBOE)) as market:
        blind = await market.connect()
        blind.writer.write(wire.login())
        assert (await blind.expect(0x24)).text(10) == "F"
        firm, other = await market.log_in(*EVERYTHING), await market.log_in(user="FRMB")
        await firm.tell("NewOrder", **GTC)
        await other.tell("NewOrder", **SELL | {"OrderQty": 4})
        await firm.rest()
        market.venue.roll_day(20300103)
        done = decode(await firm.expect(0x25))
        assert (await firm.expect(0x08)).text(10) == "E"
        market.venue.roll_day(20300104)

        firm, other = await market.log_in(*EVERYTHING), await market.log_in(user="FRMB")
        restated = [done, *map(decode, firm.replayed)]
        assert pick(restated, "BaseLiquidityIndicator", "SubLiquidityIndicator", "LeavesQty") == [
            ("A", "D", 6),
            ("A", "C", 6),
        ]
        await other.tell("NewOrder", **SELL | {"OrderQty": 2})
        assert pick(await firm.rest(), "CumQty", "DayOrderQty", "DayCumQty", "DayAvgPx") == [
            (6, 6, 2, 10_000)
        ]


@pytest.mark.parametrize(("next_out", "replayed"), [(1, [(0x2C, 1)]), (50, [(0x25, 1), (0x2C, 50)])])
async def test_an_operator_sets_the_numbers_and_nothing_unsent_is_lost(market, other, next_out, replayed):
    firm = await market.log_in(user="FRMG")
    await firm.tell("NewOrder", **ORDER)
    await leave(market, firm)
    await other.tell("NewOrder", **SELL)
    market.port("FRMG").set_sequences(20, next_out, market.unit)
    firm = await market.log_in(user="FRMG")
    assert (firm.seq, [(seen.kind, seen.seq) for seen in firm.replayed]) == (19, replayed)
    with pytest.raises(ValueError, match="unit 9"):
        market.port("FRMG").set_sequences(None, 1, 9)


async def test_our_own_pause_is_not_the_clients_silence():
    async with Market(BoeLogin(efids=("FRMA",)), one_clock=True) as market:
        await market.log_in()
        market.wall.resumed_at = market.wall.now() + 8 * 10**9
        market.pass_ms(12_000)
        assert market.port().link
        market.pass_ms(2_000)
        assert "missed_heartbeat" in market.port().findings


async def test_the_logout_of_a_stopped_exchange_gives_the_last_number_that_it_recorded(market, firm):
    def fail(steps):
        raise OSError("no space")

    await firm.tell("NewOrder", **ORDER)
    recorded, market.venue.journal.commit = firm.seq, fail
    firm.writer.write(encode("NewOrder", SELL, seq=recorded + 1))
    assert decode(await firm.expect(0x08))["LastReceivedSequenceNumber"] == recorded


@pytest.mark.parametrize(("told", "more"), [(True, [("QuoteRestated",)]), (False, [])])
async def test_a_quote_that_slides_is_restated_only_if_the_login_asks(told, more):
    async with Market(login(quote_reprices=told)) as market:
        market.venue.run(SetAwayQuote(market.a, 9_000, 10_000))
        quote = {"Symbol": market.a, "Side": "1", "Price": 10_000, "OrderQty": 1}
        heard = await (await market.log_in()).tell(
            "QuoteUpdate", QuoteUpdateID="q", Capacity="M", PostingInstruction="B", Quotes=[quote]
        )
        assert pick(heard, "name") == [("QuoteUpdateAcknowledgment",), *more]


@pytest.mark.parametrize(
    ("routing", "ask", "routed"),
    [("R", 9_900, False), ("S", 10_000, True), ("X", 10_000, False), ("X", 9_900, True)],
)
async def test_a_resting_order_is_routed_again_if_it_asks(market, firm, routing, ask, routed):
    await firm.tell("NewOrder", **ORDER, RoutingInst=routing)
    market.venue.run(SetAwayQuote(market.a, 9_000, ask))
    assert (("X",) in pick(await firm.rest(), "BaseLiquidityIndicator")) == routed


async def test_a_leg_that_traded_in_the_simple_book_names_its_contra(market):
    firm, legs = await market.log_in(*EVERYTHING), (Leg(market.a, 1), Leg(market.b, -1))
    for symbol, side, efid in ((market.a, -BUY, "FRMC"), (market.b, BUY, "FRMD")):
        market.venue.run(NewOrder("operator", efid, efid, symbol, side, 1, 10_000, "C"))
    market.venue.run(NewOrder("FRMA:0001", "a", "FRMA", "", BUY, 1, 0, "M", legs=legs, coa=False))
    assert pick((await firm.rest())[1:], "ContraTrader") == [("",), ("FRMC",), ("FRMD",)]


async def test_the_bundled_client_can_ask_to_be_routed_again(market):
    client = await market.client()
    state = client.order(Order(market.a, BUY, 1, 10_000, reroute="lock"))
    await client.sync()
    market.venue.run(SetAwayQuote(market.a, 9_000, 10_000))
    await client.sync()
    assert state.status == "filled"
