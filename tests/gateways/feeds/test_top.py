from crosspit.clients.book import Book, Level
from exchange import commands as c
from exchange.terms import BUY, SELL
from gateways.feeds import top
from protocol.pitch import messages as m
from protocol.pitch import recovery as r
from tests.gateways.feeds.rig import CALL, CALL_105, PUT, only, running, until

One, Two = m.SingleSideUpdateShort, m.TwoSideUpdateShort


def book_of(messages):
    book = Book()
    for message in messages:
        book.apply(1, message)
    return book


async def test_only_a_change_of_the_inside_market_is_sent(rig):
    feed = rig.listen("top")
    best = rig.order(BUY, 10, "1.00")
    rig.order(BUY, 5, "0.90")
    rig.order(SELL, 50, "1.20", max_floor=7)
    rig.cancel(best)
    assert feed.messages() == [
        One(0, CALL, "B", 0, 10_000, 10, 0),
        One(0, CALL, "S", 0, 12_000, 7, 0),
        One(0, CALL, "B", 0, 9000, 5, 0),
    ]


async def test_a_sweep_is_its_trades_and_then_both_sides(rig):
    rig.order(SELL, 3, "1.10", efid="FRMB")
    rig.order(SELL, 4, "1.20", efid="FRMB")
    feed = rig.listen("top")
    rig.order(BUY, 9, "1.20")
    first, second = (trade.fills[0].trade_id for trade in rig.view.trades())
    assert feed.messages() == [
        m.TopTrade(0, CALL, 3, 11_000, first, 3, "I"),
        m.TopTrade(0, CALL, 4, 12_000, second, 7, "I"),
        Two(0, CALL, 0, 12_000, 2, 0, 0, 0, 0),
    ]


async def test_the_long_forms_are_for_what_does_not_fit(rig):
    feed = rig.listen("top")
    rig.order(BUY, 65_535, "655.35")
    rig.order(BUY, 1, "655.35")
    rig.order(SELL, 1, "655.36")
    assert feed.messages() == [
        One(0, CALL, "B", 0, 6_553_500, 65_535, 0),
        m.SingleSideUpdateLong(0, CALL, "B", 0, 6_553_500, 65_536, 0),
        m.SingleSideUpdateLong(0, CALL, "S", 0, 6_553_600, 1, 0),
    ]


async def test_customers_and_all_or_none_orders_have_quotes_of_their_own(rig):
    rig.order(BUY, 10, "1.00")
    feed = rig.listen("top")
    rig.order(BUY, 2, "0.90", capacity="C")
    rig.order(BUY, 3, "1.00", capacity="C")
    rig.order(BUY, 50, "0.95", aon=True)
    rig.order(BUY, 60, "1.05", aon=True)
    rig.order(BUY, 1, "1.06")
    assert feed.messages() == [
        One(0, CALL, "B", 0x10, 9000, 0, 2),
        One(0, CALL, "B", 0x10, 10_000, 0, 3),
        One(0, CALL, "B", 0, 10_000, 13, 3),
        One(0, CALL, "B", 0x08, 10_500, 60, 0),
        One(0, CALL, "B", 0x08, 0, 0, 0),
        One(0, CALL, "B", 0, 10_600, 1, 0),
    ]


async def test_edgx_has_a_short_time_and_no_customer_quote():
    async with running(c1_messages=False) as rig:
        feed = rig.listen("top")
        rig.order(BUY, 3, "1.00", capacity="C")
        assert feed.messages(skip=()) == [m.Time(34_200), One(0, CALL, "B", 0, 10_000, 3, 3)]
        recent = rig.feeds.recent("top")
        assert {(x["name"] == "time_reference", x["time"]) for x in recent} == {(False, rig.clock.now())}


async def test_a_strategys_price_can_be_negative_and_its_all_or_none_orders_are_unseen(rig):
    spread = rig.spread()
    feeds = rig.listen("complex-top"), rig.listen("complex-depth")
    rig.order(BUY, 50, "1.05", spread, aon=True)
    rig.order(BUY, 5, "-0.10", spread)
    rig.order(SELL, 50, "1.05", spread, "FRMB")
    tops, depth = (feed.messages() for feed in feeds)
    assert tops[0] == One(0, spread, "B", 0, -1000, 5, 0)
    assert [(type(x), x.quantity) for x in (*tops[1:], *depth)] == [
        (m.TopTrade, 50),
        (m.AddOrderShort, 5),
        (m.TradeShort, 50),
    ]


async def test_a_correction_is_a_break_and_a_trade_and_a_routed_fill_is_neither(rig):
    rig.order(SELL, 10, "1.10", efid="FRMB")
    rig.order(BUY, 10, "1.10", iso=True)
    trade = rig.view.trades()[0].fills[0].trade_id
    feed, depth = rig.listen("top"), rig.listen("depth")
    rig.run(c.BustTrade(trade, price=10_500, qty=8))
    rig.run(c.SetAwayQuote(CALL, 10_000, 11_000, 5, 5))
    rig.order(BUY, 5, "1.10", away="route")
    assert feed.messages() == [
        m.TopTrade(0, CALL, 10, 11_000, trade, 0, "X"),
        m.TopTrade(0, CALL, 8, 10_500, trade, 8, "S"),
    ]
    broken, corrected, routed = depth.messages()
    assert (broken, corrected) == (
        m.TradeBreak(0, trade),
        m.TradeShort(0, 0, "B", 8, CALL, 10_500, trade, "S"),
    )
    assert routed.execution_id // 36**8 == int("R", 36)


async def test_a_spin_has_the_quotes_and_the_volume_even_after_a_restart(rig):
    rig.order(SELL, 10, "1.10", efid="FRMB", capacity="C")
    rig.order(BUY, 4, "1.10")
    rig.order(BUY, 20, "1.00", aon=True)
    async with running(rig.venue.engine) as restarted:
        for exchange in (rig, restarted):
            server = await exchange.spin_server("top")
            server.send(r.SpinRequest((await server.next(r.SpinImageAvailable)).sequence))
            assert (await server.next(r.SpinResponse)).order_count == 0
            await server.next(r.SpinFinished)
            _, image = await server.spin(1)
            book, trade = book_of(image), only(image, m.TopTrade)
            assert (trade.price, trade.trade_condition) == (11_000, "I")
            assert (book.volume(CALL), book.status(CALL_105)) == (4, "T")
            assert book.best(CALL, "S") == book.best(CALL, "S", "customer") == Level(11_000, 6, 6)
            assert (book.best(CALL, "B"), book.best(CALL, "B", "all-or-none")) == (None, Level(10_000, 20, 0))


async def test_what_changed_while_nobody_listened_is_merged_and_can_be_replayed(rig, monkeypatch):
    monkeypatch.setattr(top, "_SLICE", 1)
    for symbol in (CALL, CALL_105, PUT) * 5:
        rig.order(BUY, 1, "1.00", symbol)
    feed = rig.listen("top")
    await until(lambda: len([x for x in rig.feeds.recent("top") if "update" in x["name"]]) == 3)
    feed.datagrams()
    count = rig.feeds.next_sequences("top")[rig.unit] - 1
    assert await (await rig.gap_proxy("top")).request_gaps([r.GapRequest(rig.unit, 1, count)]) == ["A"]
    rig.wall.advance(2_000_000)
    replayed = feed.messages()
    assert (replayed[0], book_of(replayed).levels(CALL_105, "B")) == (m.UnitClear(0), [(10_000, 5)])


async def test_carried_orders_leave_both_feeds_before_the_day_ends(rig):
    order = rig.order(BUY, 5, "1.00", tif="gtc")
    feeds = rig.listen("depth"), rig.listen("top")
    rig.venue.roll_day(20300103)
    depth, tops = (
        [x for block in feed.blocks() if block.unit == rig.unit for x in block.messages] for feed in feeds
    )
    skipped = (m.Time, m.TimeReference, m.SymbolMapping, m.TradingStatus)
    assert [x for x in depth if not isinstance(x, skipped)] == [
        m.DeleteOrder(0, order),
        m.EndOfSession(0),
        m.AddOrderShort(0, order, "B", 5, CALL, 10_000, 1),
    ]
    assert [x for x in tops if not isinstance(x, skipped)] == [
        One(0, CALL, "B", 0, 0, 0, 0),
        m.EndOfSession(0),
        m.UnitClear(0),
        One(0, CALL, "B", 0, 10_000, 5, 0),
    ]
