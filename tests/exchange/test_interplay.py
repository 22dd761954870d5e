"""Where one of Cboe's rules meets another, on both sides of the market."""

import pytest

from exchange.commands import Cancel, Configure, Halt, NewCross, Replace, Resume, SetAwayQuote, SetPhase, Tick
from exchange.events import Advised, AuctionEnded
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import CancelRejected, Filled, QuotesUpdated
from exchange.rules import ClassRules, PortRules
from exchange.terms import BUY, MILLISECOND, SELL
from tests.exchange.desk import Desk, calls, only

both_sides = pytest.mark.parametrize("side", [BUY, SELL])


def best(desk, side, on=None):
    top = desk.view.top(on or desk.a)
    return (top.bid if side == BUY else top.ask) / 10_000


def at(side, cents):
    """So many cents from 3.00, in the direction in which this side is more aggressive."""
    return (300 + side * cents) / 100


@both_sides
@pytest.mark.parametrize("through", ["events", "snapshot"])
def test_an_outage_costs_an_order_one_step(side, through):
    desk = Desk(rules={"drill_through": True})
    desk.order(-side, 1, 3)
    desk.order(side, 5, None)
    desk.wait(30_000)
    desk.restart(through)
    desk.after(0)
    assert (best(desk, side), desk.after(999)) == (at(side, 20), [])


def test_a_paused_order_steps_on_to_its_limit_though_the_setting_has_gone():
    desk = Desk(rules={"drill_through": True})
    desk.order(SELL, 1, 1)
    desk.order(BUY, 5, 1.2)
    desk.do(Halt(desk.a))
    desk.after(1000)
    desk.do(Configure((ClassRules("XYZ"),)))
    desk.do(Resume(desk.a))
    desk.after(1000)
    assert best(desk, BUY) == 1.2


@both_sides
def test_a_stop_joins_a_stepping_order_that_is_behind_the_best(side):
    desk = Desk(rules={"drill_through": True})
    desk.order(-side, 1, 3)
    desk.order(-side, 5, at(side, 60))
    desk.order(side, 5, None, name="first")
    desk.order(side, 1, None, name="stop", stop_price=to_price(at(side, 15)))
    assert not only(Filled, desk.order(side, 1, at(side, 15)))
    assert {each.price for each in desk.view.booked(desk.a) if each.side == side} == {
        to_price(at(side, 10)),
        to_price(at(side, 15)),
    }


@both_sides
def test_an_elected_stop_is_replaced_like_any_order(side):
    desk = Desk(rules={"fat_finger": "standard", "algorithm": "price-time"})
    desk.order(-side, 5, at(side, 10))
    desk.order(side, 1, 3, name="a")
    desk.order(side, 1, 3, name="stop", stop_price=to_price(3))
    desk.order(side, 1, 3, name="b")
    (refused,) = only(CancelRejected, desk.do(Replace("p", "far", "stop", 1, to_price(at(side, 100)))))
    assert refused.reason.clause == "P1"
    desk.do(Replace("p", "moved", "stop", 1, to_price(3), stop_price=to_price(2)))
    fills = only(Filled, desk.order(-side, 3, 3))
    assert [fill.order.cl_ord_id for fill in fills if fill.liquidity == "added"] == ["a", "b", "moved"]


@both_sides
def test_an_adjusted_order_waits_for_the_away_quote_to_back_off(side):
    desk = Desk(rules={"price_adjust_once": True})
    desk.away(*sorted((3, at(side, -20))))
    desk.order(side, 5, 3, away="adjust")
    assert not only(Filled, desk.order(-side, 5, 3, post_only=True))
    assert len(only(Filled, desk.away(2, 4))) == 2


@both_sides
def test_a_slid_quote_waits_for_the_nbbo_to_widen(side):
    desk = Desk(rules={"quotes_take_market_makers": False})
    desk.order(-side, 5, 3, name="maker")
    desk.quote((side, 5, 3), port="q")
    desk.order(-side, 5, 3, name="customer", capacity="C")
    desk.restart("snapshot")
    assert not only(Filled, desk.do(Cancel("p", "x", "maker")))
    desk.do(Cancel("p", "y", "customer"))
    assert best(desk, side) == 3


@pytest.mark.parametrize(("appointed", "trades"), [("FRMA", True), ("FRMC", False)])
def test_an_appointment_serves_every_efid_of_its_firm(appointed, trades):
    ports = PortRules("p", "ONE", ("FRMA",)), PortRules("q", "ONE", ("FRMB",), quoting=True)
    desk = Desk(*ports, rules={"quotes_take_market_makers": False, "appointed_market_makers": (appointed,)})
    desk.order(SELL, 5, 1, port="other", capacity="C")
    assert bool(only(Filled, desk.quote((BUY, 5, 1), port="q", efid="FRMB"))) is trades


def test_an_order_of_a_quoting_port_that_takes_a_market_maker_is_advised():
    desk = Desk(PortRules("q", "FRMB", ("FRMB",), quoting=True))
    desk.order(SELL, 5, 1)
    (advice,) = only(Advised, desk.order(BUY, 5, 1, port="q", efid="FRMB"))
    assert advice.setting == "quotes_take_market_makers"


def test_a_rejected_quote_gets_no_advice():
    desk = Desk()
    desk.order(SELL, 5, 1)
    events = desk.quote((BUY, 5, 2), port="q", post_only=True)
    assert only(QuotesUpdated, events)[0].results[0].reason and not only(Advised, events)


@both_sides
def test_the_quotes_of_an_update_that_crosses_itself_arrive_in_its_order(side):
    desk = Desk()
    desk.quote((-side, 5, at(side, 20)))
    assert {fill.price for fill in only(Filled, desk.quote((side, 5, at(side, 5)), (-side, 5, 3)))} == {
        to_price(at(side, 5))
    }


def test_a_market_order_to_sell_opens_at_one_tick_where_nobody_bids():
    desk = Desk(rules={"market_order_width": True, "opening_needs_market": True})
    desk.do(SetPhase("preopen"))
    desk.order(SELL, 5, None)
    desk.quote((SELL, 10, 0.1), port="q")
    desk.do(SetPhase("open"))
    assert best(desk, SELL) == 0.01


@both_sides
def test_a_held_back_complex_order_rests_on_the_net_tick(side):
    desk = Desk(rules={"net_tick": to_price(0.05)})
    for on in (desk.a, desk.b):
        desk.order(-side, 5, 1.5, on=on, capacity="C")
    desk.order(side, 1, 3, on="", legs=(Leg(desk.a, 1), Leg(desk.b, 1)), legging=False)
    assert best(desk, side, *desk.engine.listing.strategies) == at(side, -5)


@pytest.mark.parametrize(
    ("side", "bid", "ask", "last", "rests_at"),
    [
        (BUY, 1, 1.5, None, None),  # no wider than the setting
        (BUY, 1, 1.51, None, 1.10),
        (BUY, 1, 1.51, 1.04, 1.04),
        (BUY, 1, 1.51, 0.99, 1.10),
        (SELL, 1, 1.51, None, 1.41),
        (SELL, 1, 1.51, 1.49, 1.49),
        (BUY, 2, 2.15, None, 2.07),  # the second tier, and its midpoint
        (SELL, 2, 2.15, None, 2.08),
        (SELL, 30, 31, None, 30.70),  # the last width serves the tiers above
    ],
)
def test_the_benchmark_in_a_wide_market(side, bid, ask, last, rests_at):
    desk = Desk(rules={"wide_market_widths": (to_price(0.5), to_price(0.1))})
    if last:
        desk.order(BUY, 1, last)
        desk.order(SELL, 1, last)
    desk.order(BUY, 5, bid)
    desk.order(SELL, 5, ask)
    fills = only(Filled, desk.order(side, 1, None, capacity="C"))
    assert (None if fills else best(desk, side)) == rests_at


@pytest.mark.parametrize("through", ["events", "snapshot"])
def test_orders_in_a_wide_market_keep_one_pace_across_a_restart(through):
    desk = Desk(rules={"wide_market_widths": (to_price(0.5),)})
    desk.away(1, 2)
    desk.order(BUY, 1, 2, capacity="C")
    desk.restart(through)
    desk.after(200)
    desk.order(BUY, 1, None, capacity="C")
    desk.after(200)
    assert (best(desk, BUY), desk.view.top(desk.a).bid_size) == (1.3, 2)


def test_stops_that_all_reach_the_away_quote_cost_the_same_each():
    def cost(count):
        desk = Desk(rules={"step_up_ms": 10})
        desk.away(0.5, 1)
        for _ in range(count):
            desk.order(BUY, 1, None, stop_price=to_price(0.9))
        desk.away(0.9, 1)
        assert len(desk.view.auctions()) == 100
        return calls(lambda: desk.after(10))

    assert cost(1000) <= 1.2 * cost(100)


@pytest.mark.parametrize(
    ("grace_ms", "read_at_ms", "late_ms", "in_time"),
    [(900, 99, 899, True), (900, 99, 900, False), (900, 100, 1, False), (0, 99, 1, False)],
)
def test_a_coa_waits_a_while_for_input_that_was_read_in_time(grace_ms, read_at_ms, late_ms, in_time):
    desk = Desk(rules={"coa_grace_ms": grace_ms})
    spread = {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -1))}
    desk.order(BUY, 5, 1, coa=True, **spread)
    (coa,) = desk.view.auctions()
    desk.wait(100)
    desk.do(Tick(coa.started_at + read_at_ms * MILLISECOND))
    desk.wait(late_ms)
    events = desk.order(SELL, 5, 1, auction_id=coa.auction_id, efid="FRMB", **spread) + desk.do(Tick())
    assert bool(only(Filled, events)) is in_time
    assert not desk.view.auctions() and not desk.engine.awaits_input


@both_sides
@pytest.mark.parametrize(
    ("reroute", "through", "routed"), [("", 1, 0), ("lock", 0, 3), ("cross", 0, 0), ("cross", 1, 3)]
)
def test_a_booked_order_routes_to_an_away_quote_only_if_it_asked(side, reroute, through, routed):
    desk = Desk()
    desk.order(side, 5, 3, reroute=reroute)
    bid, ask = map(to_price, sorted((at(side, -through), at(side, -20))))
    fills = only(Filled, desk.do(SetAwayQuote(desk.a, bid, ask, 3, 3)))
    assert [(fill.qty, fill.price) for fill in fills] == [(3, to_price(at(side, -through)))] * bool(routed)
    assert [(each.price, each.size) for each in desk.view.booked(desk.a)] == [(to_price(3), 5 - routed)]


@pytest.mark.parametrize(("count_quotes", "live"), [(True, 2), (False, 5)])
def test_quotes_may_be_left_out_of_the_limit_on_open_orders(count_quotes, live):
    desk = Desk(PortRules("p", "FRMA", ("FRMA",), max_open_orders=2, count_quotes=count_quotes))
    desk.quote((BUY, 1, 1), (SELL, 1, 2))
    desk.restart("snapshot")
    for _ in range(3):
        desk.order(BUY, 1, 1)
    desk.quote((BUY, 1, 1), on=desk.b)
    assert len(desk.live()) == live


def test_a_late_step_does_not_end_early_an_auction_whose_period_has_run_out():
    desk = Desk(rules={"drill_through": True})
    desk.order(SELL, 1, 1)
    desk.order(BUY, 5, 1.5)
    desk.wait(950)
    pair = desk.ticket(BUY, 50, None, capacity="C"), desk.ticket(SELL, 50, None)
    desk.do(NewCross("x", "aim", to_price(1.15), pair[0], pair[1:]))
    assert [each.ending for each in only(AuctionEnded, desk.after(100))] == ["timer"]
