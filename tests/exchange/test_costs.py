"""Cost follows the work done: each case runs at two sizes, ten times apart, and counts calls."""

import pytest

from exchange.commands import ListSeries, NewCross, SetAwayQuote, SetStock
from exchange.instruments import Leg, Series
from exchange.prices import CENT, DOLLAR, to_price
from exchange.reports import Filled
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, calls, only


def spread_desk():
    """The spread's SBBO is 0.80 x 1.20."""
    desk = Desk()
    for on, bid, ask in ((desk.a, 2, 2.2), (desk.b, 1, 1.2)):
        desk.order(BUY, 50, bid, on=on)
        desk.order(SELL, 50, ask, on=on)
    desk.do(SetStock("XYZ", 100 * DOLLAR, 100 * DOLLAR + 2 * CENT))
    return desk, {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -1))}


def held_back(count):
    desk, spread = spread_desk()
    for _ in range(count):
        desk.order(BUY, 1, 1.5, legging=False, **spread)
    return desk, spread


def with_stock(count):
    desk, _ = spread_desk()
    for shares in range(13, 13 + count):
        desk.order(BUY, 1, 1, on="", legs=(Leg(desk.a, 1), Leg("XYZ", shares, stock=True)))
    return desk


def price_adjusted(count):
    desk = Desk()
    desk.away(1, 1.05)
    for _ in range(count):
        desk.order(BUY, 1, 1.2, away="adjust")
    return desk


def another_held_back_order(count):
    desk, spread = held_back(count)
    return lambda: desk.order(BUY, 1, 1.5, legging=False, **spread)


def an_offer_beyond_held_back_orders(count):
    desk, spread = held_back(count)
    return lambda: desk.order(SELL, 1, 1.3, **spread)


def a_leg_moves_away_from_held_back_orders(count):
    desk, _ = held_back(count)
    return lambda: desk.order(BUY, 1, 2.01)


def a_leg_moves_in_stock_option_strategies(count):
    desk = with_stock(count)
    return lambda: desk.order(SELL, 1, 2.19)


def the_stock_moves(count):
    desk = with_stock(count)
    return lambda: desk.do(SetStock("XYZ", 99 * DOLLAR, 99 * DOLLAR + CENT))


def a_leg_moves_during_an_auction(count):
    desk = with_stock(count)
    pair = desk.ticket(BUY, 50, None, capacity="C"), desk.ticket(SELL, 50, None)
    desk.do(NewCross("x", "aim", to_price(2.1), pair[0], pair[1:]))
    assert desk.view.auctions()
    return lambda: desk.order(SELL, 1, 2.19)


def a_leg_grows_in_many_held_back_strategies(count):
    desk, _ = spread_desk()
    desk.do(ListSeries(tuple(Series("XYZ", 20301220, "P", (n + 1) * DOLLAR) for n in range(count))))
    for put in list(desk.engine.listing.series)[4:]:
        desk.order(BUY, 1, 2.5, on="", legs=(Leg(desk.a, 1), Leg(put, -1)))
    return lambda: desk.order(SELL, 1, 2.2)


def another_price_adjusted_order(count):
    desk = price_adjusted(count)
    desk.order(BUY, 1, 1, port="q")
    return lambda: desk.order(BUY, 1, 1.2, away="adjust")


def an_offer_to_price_adjusted_orders(count):
    desk = price_adjusted(count)
    return lambda: desk.order(SELL, 1, 1.05)


def only_the_away_size_changes(count):
    desk = price_adjusted(count)
    return lambda: desk.do(SetAwayQuote(desk.a, to_price(1), to_price(1.05), 7, 7))


def a_sale_short_of_many_stops(count):
    desk, _ = spread_desk()
    for _ in range(count):
        desk.order(BUY, 1, None, stop_price=3 * DOLLAR)
    return lambda: desk.order(BUY, 1, 2.2)


@pytest.mark.parametrize(
    "case",
    [
        another_held_back_order,
        an_offer_beyond_held_back_orders,
        a_leg_moves_away_from_held_back_orders,
        a_leg_moves_in_stock_option_strategies,
        the_stock_moves,
        a_leg_moves_during_an_auction,
        a_leg_grows_in_many_held_back_strategies,
        another_price_adjusted_order,
        an_offer_to_price_adjusted_orders,
        only_the_away_size_changes,
        a_sale_short_of_many_stops,
    ],
)
def test_a_command_costs_the_same_in_a_crowd(case):
    assert calls(case(200)) <= 1.2 * calls(case(20))


def test_sixteen_legs_among_customers_need_one_search_a_price():
    desk = Desk()
    desk.do(ListSeries(tuple(Series("XYZ", 20301220, "P", (n + 1) * DOLLAR) for n in range(16))))
    puts = list(desk.engine.listing.series)[4:]
    for put in puts:
        desk.order(BUY, 1, 1, on=put, capacity="C")
        desk.order(SELL, 1, 3, on=put, capacity="C")
    legs = tuple(Leg(put, (10 + n) * (-1) ** n) for n, put in enumerate(puts))
    desk.order(SELL, 1, 0.37, on="", legs=legs)
    assert calls(lambda: desk.order(BUY, 1, 0.37, on="", legs=legs)) < 5000
    assert len(only(Filled, desk.steps[-1][0])) == 2
