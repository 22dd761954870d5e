"""What waits, steps or was cut short carries on after a restart as if there had been none."""

import pytest

from exchange.commands import EndDay, Halt, Replace, Resume, SetPhase, StartDay
from exchange.events import Booked, Opened, RotationStarted, StatusChanged
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Cancelled, Filled
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, only

pytestmark = pytest.mark.parametrize("through", ["events", "snapshot"])


def fills(events, name):
    return [(each.qty, each.price / 10_000) for each in only(Filled, events) if each.order.cl_ord_id == name]


def bid(desk):
    return desk.view.top(desk.a).bid / 10_000


def test_stops_and_at_the_close_orders_still_wait(through):
    desk = Desk()
    desk.order(SELL, 10, 1.05)
    desk.order(BUY, 2, None, name="stop", stop_price=to_price(1.05))
    desk.order(BUY, 3, None, name="moc", tif="close")
    assert desk.restart(through) == []
    assert fills(desk.order(BUY, 1, 1.05), "stop") == [(2, 1.05)]
    assert fills(desk.do(EndDay(20260105)), "moc") == [(3, 1.05)]


def test_an_order_steps_on_and_pauses_in_a_halt(through):
    desk = Desk(rules={"drill_through": True})
    desk.order(SELL, 1, 1)
    desk.order(BUY, 5, 1.35)
    desk.restart(through)
    assert (bid(desk), desk.after(999)) == (1.10, [])
    desk.after(1)
    desk.do(Halt(desk.a))
    desk.after(5000)
    desk.restart(through)
    assert (bid(desk), desk.engine.deadline) == (1.20, None)
    desk.do(Resume(desk.a))
    desk.after(1000)
    assert bid(desk) == 1.30


def test_an_elected_stop_queues_behind_an_order_that_is_stepping(through):
    desk = Desk(rules={"drill_through": True})
    desk.order(BUY, 5, None, name="stop", stop_price=to_price(1))
    desk.order(SELL, 1, 1)
    desk.order(SELL, 5, 1.2)
    desk.order(BUY, 6, 1.5, name="first")
    desk.restart(through)
    assert desk.view.top(desk.a).bid_size == 10
    events = desk.after(1000)
    assert (fills(events, "first"), fills(events, "stop"), bid(desk)) == ([(5, 1.2)], [], 1.2)


def test_a_limit_that_price_adjust_has_cut_stays_cut(through):
    desk = Desk(rules={"price_adjust_once": True})
    desk.away(1, 1.05)
    desk.order(BUY, 5, 1.1, name="a", away="adjust")
    desk.do(Replace("p", "b", "a", 4, to_price(1.1)))
    desk.restart(through)
    desk.away(1, 1.2)
    assert bid(desk) == 1.05


def test_a_series_still_waits_for_its_market(through):
    desk = Desk(rules={"opening_needs_market": True, "queue_when_halted": True})
    desk.do(Halt(desk.a))
    desk.order(BUY, 5, 2)
    desk.order(SELL, 5, 0.5)
    desk.do(Resume(desk.a))
    desk.restart(through)
    assert (desk.view.status(desk.a), desk.view.opening(desk.a).condition) == ("preopen", "Q")
    events = desk.quote((BUY, 1, 1), (SELL, 1, 1.1), port="maker")
    assert [event for event in events if type(event) in (RotationStarted, Opened, StatusChanged)] == [
        RotationStarted((desk.a,), True),
        Opened(desk.a, 5, to_price(1.05), True),
        StatusChanged((desk.a,), "open"),
    ]


def test_a_class_keeps_its_own_hours(through):
    desk = Desk()
    desk.order(BUY, 1, 1, name="xyz")
    desk.order(BUY, 1, 1, name="abc", on=desk.other)
    desk.do(SetPhase("closed", spare=("ABC",)))
    desk.restart(through)
    assert (desk.view.status(desk.a), desk.view.status(desk.other), desk.live()) == (
        "closed",
        "open",
        ["abc"],
    )
    desk.do(SetPhase("closed"))
    assert desk.live() == []


def test_a_sum_that_was_running_is_cancelled_to_its_owner(through):
    desk = Desk(rules={"step_up_ms": 10})
    desk.away(1, 1.05)
    desk.order(BUY, 5, 1.05, name="exposed")
    assert [each.order.cl_ord_id for each in only(Cancelled, desk.restart(through))] == ["exposed"]


def test_random_refills_are_round_lots_in_range_and_repeat(through):
    def refills(restart):
        desk, sizes = Desk(seed=7), []
        desk.order(SELL, 200_000, 1, max_floor=2000, display_range=200)
        for turn in range(40):
            if restart and turn == 20:
                desk.restart(through)
            sizes.append(only(Booked, desk.order(BUY, desk.view.top(desk.a).ask_size, 1))[0].size)
        return sizes

    assert refills(True) == refills(False)
    assert set(refills(False)) == {1800, 1900, 2000, 2100, 2200}


def test_a_reloaded_order_never_returns_under_its_first_id(through):
    desk = Desk()
    desk.order(SELL, 50, 1, name="a", max_floor=10)
    (reloaded,) = only(Booked, desk.order(BUY, 10, 1))
    desk.restart(through)
    (moved,) = only(Booked, desk.do(Replace("p", "b", "a", 50, to_price(1.01))))
    assert moved.display_id == reloaded.display_id != moved.order_id


def test_a_carried_order_knows_what_it_traded_before_today(through):
    desk = Desk()
    desk.order(SELL, 10, 1, tif="gtc")
    desk.order(BUY, 4, 1)
    desk.do(StartDay(20260105))
    desk.restart(through)
    fill = only(Filled, desk.order(BUY, 2, 1))[0]
    assert (fill.cum, fill.prior_cum, fill.prior_notional) == (6, 4, to_price(4))
    assert desk.view.volumes() == {desk.a: 2}


def test_a_strategy_whose_orders_queued_through_the_curb_still_follows_its_legs(through):
    desk = Desk(rules={"queue_when_halted": True})
    desk.do(SetPhase("open", "curb"))
    desk.do(Halt(desk.a))
    desk.order(BUY, 1, 1, name="spread", on="", legs=(Leg(desk.a, 1), Leg(desk.b, -1)))
    desk.restart(through)
    desk.do(Resume(desk.a))
    desk.do(SetPhase("open"))
    desk.order(SELL, 1, 3)
    assert fills(desk.order(BUY, 1, 2, on=desk.b), "spread") == [(1, 1)]
