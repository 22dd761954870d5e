from exchange.commands import BustTrade
from exchange.events import Executed, LastSale, Printed, TradeBroken
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Filled, TradeAmended
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, only


def prints(events, *kinds):
    return [(each.symbol, each.trade_id, each.qty, each.price) for each in events if type(each) in kinds]


def test_a_bust_withdraws_the_strategys_print_and_each_legs():
    desk = Desk()
    ratio = {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -2))}
    desk.order(SELL, 3, 0.5, **ratio)
    events = desk.order(BUY, 3, 0.5, **ratio)
    assert [(symbol, qty) for symbol, _, qty, _ in prints(events, Printed)] == [(desk.a, 3), (desk.b, 6)]
    broken = desk.do(BustTrade(only(Filled, events)[1].legs[1].exec_id))
    assert prints(broken, TradeBroken) == prints(events, Executed, Printed)
    assert not any(desk.view.volumes().values())


def test_a_correction_prints_again_under_the_same_id_and_condition():
    desk = Desk()
    desk.order(SELL, 5, 1)
    trade_id = only(Filled, desk.order(BUY, 5, 1, iso=True))[0].trade_id
    first = desk.do(BustTrade(trade_id, to_price(1.01), 4))
    assert only(Printed, first) == [Printed(desk.a, trade_id, 4, to_price(1.01), "iso")]
    assert [(sale.qty, sale.condition, sale.busted) for sale in only(LastSale, first)] == [
        (5, "iso", True),
        (4, "iso", False),
    ]
    second = only(TradeAmended, desk.do(BustTrade(trade_id, qty=2)))
    assert [each.previous_id for each in second] == [each.exec_id for each in only(TradeAmended, first)]
    assert desk.view.volumes() == {desk.a: 2}


def test_a_routed_fill_has_an_id_that_begins_with_r_and_is_no_volume_here():
    desk = Desk()
    desk.away(1, 1.05)
    (fill,) = only(Filled, desk.order(BUY, 5, 1.05))
    assert fill.exec_id // 36**8 == int("R", 36)
    assert desk.view.volumes() == {}
    assert only(TradeBroken, desk.do(BustTrade(fill.exec_id)))[0].routed


def test_a_legged_order_knows_the_contra_of_each_leg_that_has_only_one():
    desk = Desk()
    desk.order(SELL, 4, 2, efid="FRMB", capacity="C")
    desk.order(BUY, 2, 1, on=desk.b, efid="FRMC")
    desk.order(BUY, 2, 1, on=desk.b, efid="FRMD")
    package = only(Filled, desk.order(BUY, 4, 1, on="", legs=(Leg(desk.a, 1), Leg(desk.b, -1))))[0]
    assert [(leg.contra_efid, leg.contra_capacity) for leg in package.legs] == [("FRMB", "C"), ("", "")]
    assert package.contra_efid == ""
