import asyncio
from datetime import datetime

import pytest

from exchange import commands as c
from exchange.terms import BUY, SECOND, SELL
from gateways.dates import NEW_YORK
from protocol.pitch import messages as m
from tests.gateways.feeds.rig import CALL, CALL_105


def about(symbol, messages):
    return [x for x in messages if getattr(x, "symbol", None) == symbol]


async def rounds(rig, count):
    for _ in range(count):
        rig.wait(5000)
        await asyncio.sleep(0)


async def test_the_cross_and_its_summary_come_between_rotation_and_trading(rig):
    depth, auction = rig.listen("depth"), rig.listen("auction")
    rig.run(c.SetPhase("preopen"))
    rig.order(BUY, 8, "1.05")
    rig.order(SELL, 5, "1.05", efid="FRMB")
    rig.run(c.SetPhase("open"))
    messages = depth.messages()
    steps = [getattr(x, "status", type(x)) for x in about(CALL, messages)]
    assert steps == ["Q", "R", m.TradeShort, m.AuctionSummary, "T", m.AddOrderShort]
    assert [getattr(x, "status", x) for x in about(CALL_105, messages)] == [
        "Q",
        "R",
        m.AuctionSummary(0, CALL_105, "O", 0, 0),
        "T",
    ]
    assert {x.trade_condition for x in messages if isinstance(x, m.Trade)} == {"O"}
    assert about(CALL, auction.messages()) == [m.AuctionSummary(0, CALL, "O", 10_500, 5)]


async def test_a_strategy_reopens_with_a_summary_and_no_rotation(rig):
    spread = rig.spread()
    feed = rig.listen("complex-top")
    rig.run(c.Halt("XYZ"))
    rig.run(c.Resume("XYZ"))
    assert [getattr(x, "status", x) for x in feed.messages()] == [
        "H",
        m.AuctionSummary(0, spread, "H", 0, 0),
        "T",
    ]


async def test_updates_come_every_five_seconds_and_unchanged_ones_every_minute(rig):
    auction, top = rig.listen("auction"), rig.listen("top")
    rig.run(c.SetPhase("preopen"))
    rig.run(c.SetAwayQuote(CALL, 10_000, 11_000, 5, 5))
    rig.order(BUY, 8, "1.05")
    rig.order(SELL, 5, "1.05", efid="FRMB")
    await rounds(rig, 12)
    assert auction.messages() == [
        m.OptionsAuctionUpdate(0, CALL, "O", 10_500, 8, 5, 10_500, 10_500, "O", 10_000, 11_000)
    ]
    assert sum(isinstance(x, m.OptionsAuctionUpdate) for x in top.messages()) == 12
    await rounds(rig, 1)
    rig.order(SELL, 1, "1.05", efid="FRMB")
    await rounds(rig, 1)
    assert [x.sell_quantity for x in auction.messages()] == [5, 6]
    rig.run(c.SetPhase("open"))
    await rounds(rig, 13)
    assert not any(isinstance(x, m.OptionsAuctionUpdate) for x in auction.messages())


@pytest.mark.parametrize("day", [(2030, 3, 10), (2030, 11, 3)])
async def test_time_is_the_wall_clock_on_the_days_that_it_changes(rig, day):
    noon = int(datetime(*day, 12, tzinfo=NEW_YORK).timestamp())
    feed = rig.listen("depth")
    rig.clock.advance(noon * SECOND - rig.clock.now())
    rig.order(BUY, 1, "1.00")
    reference, time, _ = feed.messages(skip=())
    assert (reference.time, time) == (43_200, m.Time(43_200, noon))
    assert {x["time"] for x in rig.feeds.recent("depth", 3)} == {noon * SECOND}


async def test_global_hours_have_their_own_field_and_the_curb_its_own_letters(rig):
    rig.run(c.SetPhase("closed"))
    feed = rig.listen("top")
    for phase, session in (("preopen", "global"), ("open", "global"), ("preopen", "curb"), ("open", "curb")):
        rig.run(c.SetPhase(phase, session))
    rig.order(SELL, 1, "1.05", efid="FRMB", sessions="curb")
    rig.order(BUY, 1, "1.05", sessions="all")
    found = about(CALL, feed.messages())
    statuses = [x.status + x.gth_status for x in found if isinstance(x, m.TradingStatus)]
    assert statuses == ["HQ", "HR", "HT", "QH", "RH", "LH"]
    assert [x.auction_type for x in found if isinstance(x, m.AuctionSummary)] == ["G", "O"]
    assert [x.trade_condition for x in found if isinstance(x, m.TopTrade)] == ["v"]
