import pytest

from exchange.commands import Cancel, Replace, StartDay
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Cancelled, CancelRejected, Rejected, Replaced
from exchange.rules import PortRules
from exchange.terms import BUY, MAX_QTY, SECOND, SELL, Reason
from tests.exchange.desk import Desk, only


def answer(desk, request):
    (refusal,) = desk.do(request)
    return refusal.reason.cause, refusal.status, refusal.cum


@pytest.mark.parametrize("through", ["events", "snapshot"])
def test_a_request_that_crosses_an_orders_end_is_too_late(through):
    desk = Desk()
    order_id = desk.order(SELL, 4, 1, name="filled")[0].order_id
    desk.order(BUY, 10, 1, name="cancelled", tif="ioc")
    desk.order(BUY, 1, 1, name="expired", tif="gtd", expire_at=desk.now + SECOND)
    desk.after(1000)
    desk.restart(through)
    assert answer(desk, Cancel("p", "c", "filled")) == ("too_late", "filled", 4)
    assert answer(desk, Cancel("p", "c", "", order_id)) == ("too_late", "filled", 4)
    assert answer(desk, Replace("p", "c", "cancelled", 5, to_price(1))) == ("too_late", "cancelled", 4)
    assert answer(desk, Cancel("p", "c", "expired")) == ("too_late", "expired", 0)
    assert answer(desk, Cancel("stranger", "c", "", order_id)) == ("unknown_order", None, 0)


def test_only_the_days_latest_orders_are_remembered():
    desk = Desk(finished_orders=2)
    for name in "abc":
        desk.order(BUY, 1, 1, name=name, tif="ioc")
    assert [bool(desk.view.finished("p", name)) for name in "abc"] == [False, True, True]
    desk.do(StartDay(20260105))
    assert desk.view.finished("p", "c") is None


def test_a_replace_below_the_filled_size_ends_the_order_at_that_size():
    desk = Desk()
    desk.order(SELL, 10, 1, name="a")
    desk.order(BUY, 4, 1, port="q")
    (replaced,) = only(Replaced, desk.do(Replace("p", "b", "a", 3, to_price(1))))
    assert (replaced.order.qty, replaced.cum, replaced.leaves) == (4, 4, 0)
    assert desk.live() == []


def test_a_cancel_may_not_take_another_live_orders_id():
    desk = Desk()
    desk.order(BUY, 1, 1, name="a")
    desk.order(BUY, 1, 1, name="b")
    assert answer(desk, Cancel("p", "b", "a")) == ("duplicate", None, 0)
    assert desk.live() == ["a", "b"]


@pytest.mark.parametrize(
    ("port", "sent", "cancels"), [(False, True, True), (True, None, True), (True, False, False)]
)
def test_cancel_on_reject_holds_when_the_gateway_refuses(port, sent, cancels):
    desk = Desk(PortRules("p", "FRMA", ("FRMA",), cancel_on_reject=port))
    desk.order(BUY, 1, 1, name="a")
    refusal = Reason("rule", "", "another side")
    events = desk.do(Replace("p", "b", "a", 1, to_price(1), cancel_on_reject=sent, refusal=refusal))
    assert only(CancelRejected, events)[0].reason == refusal
    assert bool(only(Cancelled, events)) == cancels


def test_no_leg_may_be_larger_than_a_last_sale_can_be():
    desk = Desk()
    ratio = {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -3))}
    assert only(Rejected, desk.order(BUY, MAX_QTY // 3 + 1, 1, **ratio))[0].reason.cause == "size"
    desk.order(BUY, MAX_QTY // 3, 1, name="most", **ratio)
    assert answer(desk, Replace("p", "more", "most", MAX_QTY, to_price(1)))[0] == "size"


def test_no_leg_trades_above_the_highest_price():
    desk = Desk()
    spread = {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -1))}
    desk.order(SELL, 1, 5_000_000, **spread)
    desk.order(BUY, 1, 5_000_000, **spread)
    assert desk.view.trades() == []
