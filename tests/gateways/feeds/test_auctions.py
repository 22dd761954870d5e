import pytest

from exchange import commands as c
from exchange.rules import ClassRules
from exchange.terms import BUY, MILLISECOND, SELL
from protocol.pitch import messages as m
from tests.gateways.feeds.rig import CALL


async def test_an_aim_is_announced_without_its_price_and_its_fills_follow(rig):
    feed, depth = rig.listen("auction"), rig.listen("depth")
    rig.wait(950)
    auction = rig.auction(100, "1.10")
    rig.order(SELL, 30, "1.09", efid="FRMC", auction_id=auction)
    start, end = 950 * MILLISECOND, 1050 * MILLISECOND
    notification = m.AuctionNotification(start, CALL, auction, "B", "B", 0, 100, "C", "", end)
    [block] = feed.blocks()
    assert (block.unit, block.sequence, block.messages[-1]) == (rig.unit, 0, notification)
    assert depth.messages() == [notification]

    rig.wait(100)
    fills = feed.messages()
    assert [(type(x), x.auction_id, x.quantity, x.price) for x in fills] == [
        (m.AuctionTrade, auction, 30, 10_900),
        (m.AuctionTrade, auction, 70, 11_000),
    ]
    offset = 50 * MILLISECOND
    assert [x for x in depth.messages() if x not in fills] == [
        m.TradeShort(offset, 0, "B", x.quantity, CALL, x.price, x.execution_id, "a") for x in fills
    ]


async def test_an_auction_that_ends_with_size_left_is_cancelled(rig):
    auction = rig.auction(100, "1.10")
    feed = rig.listen("auction")
    rig.run(c.Halt(CALL))
    assert feed.messages() == [m.AuctionCancel(0, auction)]


async def test_a_sam_shows_its_price(rig):
    feed = rig.listen("auction")
    rig.auction(500, "1.10", kind="sam")
    assert [(x.auction_type, x.price) for x in feed.messages()] == [("S", 11_000)]


@pytest.mark.parametrize(("kind", "letter"), [("aim", "B"), ("sam", "S")])
async def test_a_complex_auction_follows_its_definition_and_stays_off_the_simple_feed(rig, kind, letter):
    spread = rig.spread()
    simple, feed = rig.listen("auction"), rig.listen("complex-auction")
    auction = rig.auction(500, "1.00", spread, kind)
    definition, notification = feed.messages()
    assert (type(definition), definition.symbol) == (m.ComplexInstrumentDefinitionExpanded, spread)
    assert notification == m.AuctionNotification(
        0, spread, auction, letter, "B", 10_000, 500, "C", "", 100 * MILLISECOND
    )
    assert simple.messages() == []


async def test_what_a_coa_leaves_is_cancelled_and_then_rests(rig):
    spread = rig.spread()
    feed = rig.listen("complex-depth")
    rig.order(BUY, 5, "1.00", spread, coa=True)
    rig.wait(100)
    notification, cancel, add = feed.messages()
    assert (notification.auction_type, cancel.auction_id) == ("C", notification.auction_id)
    assert (add.quantity, add.price) == (5, 10_000)


@pytest.mark.parametrize(("aon", "letter"), [(False, "T"), (True, "A")])
async def test_a_step_up_auction_shows_the_opposite_nbbo(rig, aon, letter):
    rig.run(c.Configure((ClassRules("XYZ", step_up_ms=50),)))
    rig.run(c.SetAwayQuote(CALL, 10_000, 11_000, 20, 20))
    feed, top = rig.listen("auction"), rig.listen("top")
    rig.order(BUY, 10, "1.15", step_up=True, aon=aon, client_id="DESK")
    [notice] = feed.messages()
    assert (notice.auction_type, notice.price, notice.quantity, notice.client_id) == (
        letter,
        11_000,
        10,
        "DESK",
    )
    assert top.messages() == []
    rig.order(SELL, 10, "1.10", efid="FRMB", auction_id=notice.auction_id)
    rig.wait(50)
    assert [(type(x), x.quantity) for x in (*feed.messages(), *top.messages())] == [
        (m.AuctionTrade, 10),
        (m.TopTrade, 10),
    ]
