from exchange.commands import BustTrade, EndDay, Halt, NewCross, ResetMarket, Restart, StartDay, Tick
from exchange.events import AuctionEnded, LastSale, Refused, TradeBroken
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Cancelled, Filled, TradeAmended
from exchange.terms import BUY, MILLISECOND, SELL
from tests.exchange.desk import Desk, only


def start_aim(desk):
    desk.do(NewCross("x", "aim", to_price(1), desk.ticket(BUY, 50, None), (desk.ticket(SELL, 50, None),)))


def test_an_auction_ends_at_its_deadline_and_not_a_nanosecond_before():
    desk = Desk()
    start_aim(desk)
    assert desk.engine.deadline == desk.now + 100 * MILLISECOND
    assert desk.engine.handle(Tick(), desk.engine.deadline - 1) == []
    assert only(AuctionEnded, desk.engine.handle(Tick(), desk.engine.deadline))
    assert desk.engine.deadline is None


def test_a_restart_cancels_even_an_overdue_auction():
    desk = Desk()
    start_aim(desk)
    desk.wait(500)
    events = desk.do(Restart())
    assert (len(only(Cancelled, events)), only(Filled, events)) == (2, [])


def test_a_gtd_order_expires_on_time():
    desk = Desk()
    desk.order(BUY, 1, 1, tif="gtd", expire_at=desk.now + 5 * MILLISECOND)
    desk.wait(5)
    assert only(Cancelled, desk.do(Tick()))[0].reason.cause == "expired"


def test_a_trade_is_corrected_then_busted_once():
    desk = Desk()
    desk.order(SELL, 10, 1.05)
    exec_id = only(Filled, desk.order(BUY, 10, 1.05))[1].exec_id
    events = desk.do(BustTrade(exec_id, to_price(1.04)))
    assert [(sale.price, sale.busted) for sale in only(LastSale, events)] == [(10_500, True), (10_400, False)]
    events = desk.do(BustTrade(exec_id))
    assert [(each.fill.price, each.qty) for each in only(TradeAmended, events)] == [(10_400, 0)] * 2
    assert len(only(TradeBroken, events)) == 1
    assert only(Refused, desk.do(BustTrade(exec_id)))
    assert desk.live() == []


def test_the_day_roll_carries_only_gtc_orders_in_living_series():
    desk = Desk()
    spread = (Leg(desk.a, 1), Leg(desk.b, -1))
    desk.order(BUY, 1, 1, name="day")
    desk.order(BUY, 1, 1, name="gtc", tif="gtc")
    desk.order(BUY, 1, 1, name="expiring", tif="gtc", on=desk.near)
    desk.order(BUY, 1, 1, name="spread", tif="gtc", on="", legs=spread)
    desk.order(BUY, 1, 1, name="calendar", tif="gtc", on="", legs=(Leg(desk.a, 1), Leg(desk.near, -1)))
    desk.do(EndDay(20270116))
    desk.do(StartDay(20270116))
    assert desk.live() == ["gtc", "spread"]
    assert desk.near not in desk.engine.listing.series
    assert [strategy.legs for strategy in desk.engine.listing.strategies.values()] == [spread]


def test_a_reset_leaves_an_open_and_empty_market():
    desk = Desk()
    desk.order(BUY, 1, 1, tif="gtc", on=desk.b)
    start_aim(desk)
    desk.do(Halt(desk.b))
    assert not only(Filled, desk.do(ResetMarket()))
    assert (desk.live(), desk.view.auctions(), desk.view.status(desk.b)) == ([], [], "open")
