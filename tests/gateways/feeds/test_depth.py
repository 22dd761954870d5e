from itertools import pairwise

from exchange import commands as c
from exchange.instruments import Series
from exchange.terms import BUY, MILLISECOND, SECOND, SELL
from gateways.feeds.settings import StandingSubscriber
from protocol.pitch import messages as m
from protocol.pitch.recovery import GapRequest
from tests.gateways.feeds.rig import CALL, CALL_105, PUT, START, running


async def test_an_order_is_added_reduced_modified_and_deleted(rig):
    feed = rig.listen("depth")
    rig.wait(7)
    order = rig.order(BUY, 10, "1.05")
    rig.replace(order, 6, "1.05")
    rig.replace(order, 8, "1.06")
    rig.cancel(order)
    offset = 7 * MILLISECOND
    assert feed.messages() == [
        m.AddOrderShort(offset, order, "B", 10, CALL, 10_500, 0x01),
        m.ReduceSizeShort(offset, order, 4),
        m.ModifyOrderShort(offset, order, 8, 10_600, 0x01),
        m.DeleteOrder(offset, order),
    ]


async def test_each_add_takes_the_shortest_form_that_holds_it(rig):
    feed = rig.listen("depth")
    large = rig.order(BUY, 65_536, "1.00")
    dear = rig.order(SELL, 1, "655.36")
    short = rig.order(SELL, 65_535, "655.35")
    customer = rig.order(BUY, 2, "1.00", capacity="C")
    named = rig.order(BUY, 3, "1.00", attributed=True)
    whole = rig.order(BUY, 4, "1.00", aon=True)
    assert feed.messages() == [
        m.AddOrderLong(0, large, "B", 65_536, CALL, 10_000, 0x01),
        m.AddOrderLong(0, dear, "S", 1, CALL, 6_553_600, 0x01),
        m.AddOrderShort(0, short, "S", 65_535, CALL, 6_553_500, 0x01),
        m.AddOrderExpanded(0, customer, "B", 2, CALL, 10_000, 0x01, "", "C"),
        m.AddOrderExpanded(0, named, "B", 3, CALL, 10_000, 0x01, "FRMA", "N"),
        m.AddOrderShort(0, whole, "B", 4, CALL, 10_000, 0x09),
    ]


async def test_a_trade_is_an_execution_of_the_resting_order_and_can_be_broken(rig):
    order = rig.order(SELL, 10, "1.05")
    feed = rig.listen("depth")
    rig.order(BUY, 4, "1.06", efid="FRMB")
    [fill, _] = rig.view.trades()[-1].fills
    rig.run(c.BustTrade(fill.exec_id))
    assert feed.messages() == [
        m.OrderExecuted(0, order, 4, fill.trade_id, "I"),
        m.TradeBreak(0, fill.trade_id),
    ]


async def test_reserve_size_is_hidden_and_comes_back_under_a_new_id(rig):
    feed = rig.listen("depth")
    rig.order(SELL, 100, "1.05", max_floor=10)
    rig.order(BUY, 10, "1.05", efid="FRMB")
    shown, executed, reloaded = feed.messages()
    assert (shown.quantity, executed.order_id, reloaded.quantity) == (10, shown.order_id, 10)
    assert reloaded.order_id != shown.order_id


async def test_time_goes_ahead_of_the_first_message_of_each_second(rig):
    feed = rig.listen("depth")
    for pause in (0, 999, 3001):
        rig.wait(pause)
        rig.order(BUY, 1, "1.00")
    opening = START // SECOND
    assert [x if isinstance(x, m.Time) else x.time_offset for x in feed.messages(skip=())] == [
        m.Time(34_200, opening),
        0,
        999 * MILLISECOND,
        m.Time(34_204, opening + 4),
        0,
    ]


async def test_midnight_in_new_york_brings_a_time_reference(rig):
    feed = rig.listen("depth")
    rig.wait((86_400 - 34_200) * 1000 + 5)
    rig.order(BUY, 1, "1.00")
    midnight = START // SECOND + 86_400 - 34_200
    reference = m.TimeReference(midnight, 0, 5 * MILLISECOND, 20300102)
    assert feed.messages(skip=())[:2] == [reference, m.Time(0, midnight)]


async def test_a_large_batch_is_numbered_without_holes_in_datagrams_that_fit(rig):
    first = rig.feeds.next_sequences("depth")[rig.unit]
    feed = rig.listen("depth")
    for _ in range(200):
        rig.venue.submit(rig.ticket(BUY, 1, "1.00"))
    rig.venue.flush()
    blocks = feed.blocks()
    # Time takes 10 bytes and an add 26, so 55 and then 56 adds fit after the header.
    assert [(b.unit, b.sequence - first, len(b.messages)) for b in blocks] == [
        (rig.unit, 0, 56),
        (rig.unit, 56, 56),
        (rig.unit, 112, 56),
        (rig.unit, 168, 33),
    ]


async def test_a_halt_and_a_new_series_change_the_trading_status(rig):
    feed = rig.listen("depth")
    rig.run(c.Halt("XYZ"))
    rig.run(c.Resume("XYZ"))
    assert [(x.symbol, x.status) for x in feed.messages(skip=(m.Time, m.AuctionSummary))] == [
        (CALL, "H"),
        (CALL_105, "H"),
        (CALL, "R"),
        (CALL_105, "R"),
        (CALL, "T"),
        (CALL_105, "T"),
    ]
    rig.run(c.ListSeries((Series("XYZ", 20310117, "P", 950_000, "NEW001"),)))
    mapping, *_, status = feed.messages(skip=m.Time)
    assert mapping == m.SymbolMapping("NEW001", "XYZ   310117P00095000", "N", "XYZ")
    assert (status.symbol, status.status) == ("NEW001", "T")


async def test_a_strategy_is_defined_and_its_credit_prices_are_signed(rig):
    simple, feed = rig.listen("depth"), rig.listen("complex-depth")
    spread = rig.spread()
    simple.datagrams()
    definition, *statuses = feed.messages()
    legs = (m.Leg(CALL, 1, "O"), m.Leg(CALL_105, -1, "O"))
    assert definition == m.ComplexInstrumentDefinitionExpanded(0, spread, "XYZ", "O", legs)
    assert {(x.symbol, x.status) for x in statuses} == {(spread, "T")}
    short, long = rig.order(BUY, 1, "-327.68", spread), rig.order(SELL, 1, "327.68", spread)
    assert feed.messages() == [
        m.AddOrderShort(0, short, "B", 1, spread, -3_276_800, 1),
        m.AddOrderLong(0, long, "S", 1, spread, 3_276_800, 1),
    ]
    assert simple.messages() == []


async def test_the_day_ends_and_the_next_begins_at_one_with_the_orders_carried_over(rig):
    day, kept = rig.order(BUY, 1, "1.00"), rig.order(BUY, 2, "1.01", tif="gtc")
    feed = rig.listen("depth")
    rig.venue.roll_day(20300103)
    numbered = [
        (block.sequence + index, message)
        for block in feed.blocks()
        if block.unit == rig.unit and block.sequence
        for index, message in enumerate(block.messages)
    ]
    end = [message for _, message in numbered].index(m.EndOfSession(0))
    assert m.DeleteOrder(0, day) in [message for _, message in numbered[:end]]
    today = numbered[end + 1 :]
    assert [sequence for sequence, _ in today] == list(range(1, len(today) + 1))
    assert today[0][1].trade_date == 20300103
    assert [x for _, x in today if isinstance(x, m.AddOrder)] == [
        m.AddOrderShort(0, kept, "B", 2, CALL, 10_100, 1)
    ]


async def test_after_a_restart_the_unit_is_cleared_and_restated_above_its_old_numbers(rig):
    order = rig.order(BUY, 2, "1.01")
    used = rig.feeds.next_sequences("depth")[rig.unit]
    watcher = rig.listen("auction")
    standing = (StandingSubscriber(udp=watcher.port, feeds=("depth",)),)
    async with running(rig.venue.engine, rig.venue.journal, subscribers=standing):
        [block] = [b for b in watcher.blocks() if b.unit == rig.unit and b.sequence and b.messages]
    assert block.sequence > used
    assert [x for x in block.messages if isinstance(x, m.UnitClear | m.AddOrder)] == [
        m.UnitClear(0),
        m.AddOrderShort(0, order, "B", 2, CALL, 10_100, 1),
    ]


async def test_recent_messages_are_decoded_with_their_times(rig):
    rig.wait(2500)
    rig.order(BUY, 10, "1.05")
    rig.wait(1)
    rig.order(SELL, 3, "1.10")
    assert [(x["name"], x["time"] - START, x["fields"]["price"]) for x in rig.feeds.recent("depth", 2)] == [
        ("add_order_short", 2500 * MILLISECOND, "1.05"),
        ("add_order_short", 2501 * MILLISECOND, "1.10"),
    ]


async def test_what_nobody_heard_is_all_there_for_whoever_asks(rig):
    first = rig.feeds.next_sequences("depth")[rig.unit]
    orders = []
    for _ in range(120):
        orders.append(rig.order(BUY, 1, "1.00"))
        rig.wait(15)
    times = [x["time"] for x in rig.feeds.recent("depth") if x["name"] == "add_order_short"]
    assert times == [START + 15_000_000 * count for count in range(120)]
    feed = rig.listen("depth")
    requests = [GapRequest(rig.unit, first, 100), GapRequest(rig.unit, first + 100, 21)]
    assert await (await rig.gap_proxy()).request_gaps(requests) == ["A", "A"]
    rig.wall.advance(2_000_000)
    assert [x.order_id for x in feed.messages()] == orders


async def test_recent_messages_are_in_time_order_across_units(rig):
    assert rig.venue.unit_of(PUT) != rig.unit
    for symbol in (CALL, PUT) * 60:
        rig.wait(30)
        rig.order(BUY, 1, "1.00", symbol)
    added = [x for x in rig.feeds.recent("depth", 40) if x["name"] != "time"]
    assert [x["fields"]["symbol"] for x in added[-30:]] == [CALL, PUT] * 15
    assert {later["time"] - earlier["time"] for earlier, later in pairwise(added)} == {30 * MILLISECOND}


async def test_a_recent_change_to_an_open_order_says_which_instrument_it_is_in(rig):
    rig.replace(rig.order(BUY, 10, "1.05"), 10, "1.04")
    [modify] = rig.feeds.recent("depth", 1)
    assert (modify["name"], modify["instrument"]) == ("modify_order_short", CALL)
