import pytest

from exchange.commands import (
    Cancel,
    CancelOnDisconnect,
    Configure,
    DefineStrategy,
    MassCancel,
    MassCancelSlice,
    NewCross,
    ResetRisk,
)
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import (
    Accepted,
    CancelRejected,
    CrossRejected,
    MassCancelled,
    Purged,
    StrategyDefined,
    StrategyRejected,
)
from exchange.rules import ClassRules, PortRules, RiskLimit
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, only


def port(name="p", firm="FRMA", **rules):
    return PortRules(name, firm, (firm,), **rules)


def cause(events):
    return events[-1].reason.cause


def test_a_login_acts_only_for_its_own_efids_and_orders():
    desk = Desk(port(), port("q", "FRMB"))
    assert "FRMB" in desk.order(BUY, 1, 1, efid="FRMB")[0].reason.text
    order_id = desk.order(BUY, 1, 1, name="mine")[0].order_id
    for request in (Cancel("q", "c", "mine"), Cancel("q", "c", "", order_id)):
        (refusal,) = desk.do(request)
        assert type(refusal) is CancelRejected and refusal.order is None
    assert desk.live() == ["mine"]


def test_size_open_orders_and_collar():
    desk = Desk(port(max_order_size=100, max_open_orders=2, collar=to_price("0.10")))
    desk.order(SELL, 1, 1.05, port="other")
    assert cause(desk.order(BUY, 101, 1)) == "size"
    assert cause(desk.order(BUY, 1, 1.16)) == "collar"
    assert only(Accepted, desk.order(BUY, 100, 1.15))
    assert only(Accepted, desk.order(BUY, 1, 1))
    assert cause(desk.order(BUY, 1, 1)) == "open_orders"


@pytest.mark.parametrize(
    ("measure", "limit"), [("volume", 10), ("count", 2), ("notional", 1000), ("percent", 50)]
)
def test_a_risk_limit_cancels_the_root_and_locks_out_until_reset(measure, limit):
    desk = Desk(port(risk=(RiskLimit(measure, limit),)))
    desk.order(SELL, 20, 1, name="hit")
    desk.order(SELL, 20, 1, name="same root", on=desk.b)
    desk.order(SELL, 20, 1, name="other root", on=desk.other)
    desk.order(BUY, 5, 1, port="taker")
    assert len(desk.live()) == 3
    desk.order(BUY, 5, 1, port="taker")
    assert desk.live() == ["other root"]
    assert cause(desk.order(SELL, 20, 1)) == "risk_root"
    desk.do(ResetRisk("p", "r", "FRMA", root="XYZ"))
    desk.order(SELL, 20, 1, name="again")
    desk.order(BUY, 5, 1, port="taker")
    assert desk.live() == ["other root", "again"]


def test_a_rolling_window_forgets():
    desk = Desk(port(risk=(RiskLimit("volume", 10, window_ms=1000),)))
    desk.order(SELL, 100, 1, name="quote")
    for pause_ms, live in ((0, ["quote"]), (1000, ["quote"]), (999, [])):
        desk.wait(pause_ms)
        desk.order(BUY, 6, 1, port="taker")
        assert desk.live() == live


def test_a_mass_cancel_keeps_to_its_port_and_a_purge_to_its_firm():
    desk = Desk(port(), port("twin"), port("q", "FRMB"))
    desk.order(BUY, 1, 1, name="day")
    desk.order(BUY, 1, 1, name="gtc", tif="gtc")
    desk.order(BUY, 1, 1, name="twin's", port="twin")
    desk.order(BUY, 1, 1, name="stranger's", port="q", efid="FRMB")
    assert only(MassCancelled, desk.do(MassCancel("p", keep_gtc=True)))[0].count == 1
    assert desk.live() == ["gtc", "twin's", "stranger's"]
    desk.do(MassCancel("p", efid="FRMA", purge=True, lockout=True))
    assert desk.live() == ["stranger's"]
    assert cause(desk.order(BUY, 1, 1, port="twin")) == "risk_efid"


def test_a_disconnect_cancels_in_slices_and_spares_paired_and_later_orders():
    desk = Desk()
    pair = desk.ticket(BUY, 50, None, name="x", capacity="C"), desk.ticket(SELL, 50, None, name="y")
    desk.do(NewCross("x", "aim", to_price(1.04), pair[0], pair[1:]))
    for name in "abc":
        desk.order(BUY, 1, 1, name=name)
    command = CancelOnDisconnect("p", desk.view.last_order_id, False, 2)
    desk.order(BUY, 1, 1, name="later")
    desk.do(command)
    assert desk.live() == ["x", "y", "c", "later"]
    desk.do(command)
    assert desk.live() == ["x", "y", "later"]


def test_one_login_cannot_use_up_the_strategies_or_an_auctions_responses():
    desk = Desk(strategies_per_port=1, responses_per_port=1, responses_per_auction=2)
    spread, ratio = (Leg(desk.a, 1), Leg(desk.b, -1)), (Leg(desk.a, 1), Leg(desk.b, -2))
    assert only(StrategyDefined, desk.do(DefineStrategy("p", "1", spread)))
    assert only(StrategyRejected, desk.do(DefineStrategy("p", "2", ratio)))
    assert only(StrategyDefined, desk.do(DefineStrategy("q", "3", ratio)))
    cross = NewCross("x", "aim", to_price(1), desk.ticket(BUY, 50, None), (desk.ticket(SELL, 50, None),))
    auction_id = desk.do(cross)[0].auction_id
    answers = [desk.order(SELL, 1, 1, port=name, auction_id=auction_id)[0] for name in "qqrs"]
    assert [type(answer) is Accepted for answer in answers] == [True, False, True, False]


def test_a_mass_cancel_takes_every_root_of_the_underlying_and_keeps_to_its_filters():
    desk = Desk()
    desk.do(Configure((ClassRules("ABC", underlying="XYZ"),)))
    desk.order(BUY, 1, 1, name="routed", routing_firm="FRMB")
    desk.order(BUY, 1, 1, name="bid")
    desk.order(SELL, 1, 2, name="offer")
    desk.order(BUY, 1, 1, name="sibling", on=desk.other)
    for filters, left in (
        ({"roots": ()}, 4),
        ({"routing_firm": "FRMB"}, 3),
        ({"symbol": desk.a, "side": SELL}, 2),
        ({"root": "ABC"}, 0),
    ):
        desk.do(MassCancel("p", **filters))
        assert len(desk.live()) == left, filters


def test_a_purge_in_slices_notifies_each_port_once():
    desk = Desk(port(), port("twin"))
    ids = [desk.order(BUY, 1, 1, port="twin", on=on)[0].order_id for on in (desk.a, desk.b, desk.other)]
    request = MassCancel("p", "r", purge=True, acknowledge="notify")
    desk.do(MassCancelSlice(request, tuple(ids[:1]), first=True))
    events = desk.do(MassCancelSlice(request, tuple(ids[1:]), last=True, cancelled=1))
    counts = (("ABC", 1), ("XYZ", 2))
    assert only(Purged, events) == [Purged("twin", request, counts)]
    assert only(MassCancelled, events) == [MassCancelled("p", request, 3, None, counts)]


def test_unlocking_keeps_the_counters_and_lifts_only_the_members_own_lockout():
    desk = Desk(port(risk=(RiskLimit("volume", 10),)))
    for own_lockout in (True, False):
        desk.order(SELL, 6, 1)
        desk.order(BUY, 6, 1, port="taker")
        desk.do(MassCancel("p", efid="FRMA", root="XYZ", lockout=True))
        desk.do(ResetRisk("p", "r", "FRMA", unlock_root="XYZ"))
        assert bool(desk.view.lockouts()) != own_lockout


def test_drill_through_protection_bounds_a_complex_cross_stop():
    desk = Desk()
    desk.away(3, 3.1)
    desk.away(1.5, 1.6, on=desk.b)
    spread = {"on": "", "legs": (Leg(desk.a, 1), Leg(desk.b, -1))}
    for stop, clause in ((1.63, "P4"), (1.62, None)):
        agency = desk.ticket(BUY, 50, None, drill_through=to_price(0.02), **spread)
        events = desk.do(NewCross("x", "aim", to_price(stop), agency, (desk.ticket(SELL, 50, None),)))
        assert next((each.reason.clause for each in only(CrossRejected, events)), None) == clause
