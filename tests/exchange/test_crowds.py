"""One command amid very many orders or auctions. Work is counted in calls, not timed."""

import sys
from unittest.mock import patch

from exchange import resting
from exchange.books.ladder import Level
from exchange.commands import SetAwayQuote, Tick
from exchange.events import AuctionEnded
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Cancelled, Filled
from exchange.terms import BUY, SELL, Prevention
from tests.exchange.desk import Desk, only


def test_a_chain_of_coas_that_end_each_other_does_not_overflow_the_stack():
    desk = Desk()
    count = sys.getrecursionlimit()
    for price in range(count, 0, -1):
        desk.order(BUY, 1, price, coa=True, on="", legs=(Leg(desk.a, 1), Leg(desk.b, -1)))
    desk.wait(100)
    ended = [event.auction_id for event in only(AuctionEnded, desk.do(Tick()))]
    assert ended == sorted(ended)
    assert len(ended) == len(desk.live()) == count


def test_prevention_clears_a_pro_rata_pool_in_one_pass():
    desk = Desk()
    oldest = Prevention("oldest")
    for _ in range(200):
        desk.order(SELL, 2, 1, prevention=oldest)
    desk.order(SELL, 1, 1, efid="FRMB", port="q", name="other")
    with patch.object(Level, "largest", autospec=True, side_effect=Level.largest) as rankings:
        events = desk.order(BUY, 1, 1, prevention=oldest, name="taker")
    assert rankings.call_count <= 3
    assert len(only(Cancelled, events)) == 200
    assert [fill.order.cl_ord_id for fill in only(Filled, events)] == ["other", "taker"]


def test_price_adjusted_orders_are_left_alone_until_they_can_move_or_trade():
    desk = Desk()
    desk.do(SetAwayQuote(desk.a, to_price(1), to_price(1.05), 10, 10))
    for _ in range(50):
        desk.order(BUY, 1, 2, away="adjust")
    with patch.object(resting, "rearrive", side_effect=resting.rearrive) as rearrivals:
        desk.order(BUY, 1, 0.5)
    assert not rearrivals.called
    assert [fill.price for fill in only(Filled, desk.order(SELL, 1, 1.05))] == [to_price(1.05)] * 2
    desk.do(SetAwayQuote(desk.a, to_price(1), to_price(1.10), 10, 10))
    assert desk.view.top(desk.a).bid == to_price(1.09)
