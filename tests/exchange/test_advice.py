"""The lenient rules advise of exactly what Cboe's would refuse."""

import pytest
from msgspec.structs import replace

from crosspit.server.settings.profiles import advisory_rules, all_rules
from exchange.commands import Configure, NewCross
from exchange.events import Advised
from exchange.instruments import Leg
from exchange.market import SOURCES
from exchange.prices import to_price
from exchange.reports import CrossRejected, Filled, QuotesUpdated, Rejected
from exchange.terms import BUY, SELL
from tests.exchange.desk import Desk, only


def market(rules, ask=1.05):
    desk = Desk(rules=rules)
    desk.away(1, ask)
    desk.away(0.5, 0.55, on=desk.b)
    return desk


def refusals(events):
    results = [result for update in only(QuotesUpdated, events) for result in update.results]
    return [
        each.reason
        for each in (*only(Rejected, events), *only(CrossRejected, events), *results)
        if each.reason
    ]


def spread(desk, price):
    return desk.order(BUY, 1, price, on="", legs=(Leg(desk.a, 1), Leg(desk.b, -1)))


@pytest.mark.parametrize(
    ("setting", "value", "ask", "send", "last_allowed", "first_refused"),
    [
        ("fat_finger", "standard", 1.05, lambda desk, price: desk.order(BUY, 1, price), 1.55, 1.56),
        ("fat_finger", "standard", 4.25, lambda desk, price: desk.order(BUY, 1, price), 5.25, 5.26),
        ("fat_finger", "standard", 200, lambda desk, price: desk.order(BUY, 1, price), 208, 208.01),
        ("fat_finger", "standard", 1.05, spread, 1.05, 1.06),
        ("quote_price_check", True, 30, lambda desk, price: desk.quote((BUY, 1, price)), 31, 31.01),
        ("quote_price_check", True, 1.05, lambda desk, price: desk.quote((SELL, 1, price)), 0.95, 0.94),
        ("market_order_width", True, 7, lambda desk, price: desk.order(BUY, 1, price), 7, None),
    ],
)
def test_one_check_refuses_or_advises(setting, value, ask, send, last_allowed, first_refused):
    allowed = send(market({}, ask), last_allowed) + send(market({setting: value}, ask), last_allowed)
    assert (only(Advised, allowed), refusals(allowed)) == ([], [])
    (reason,) = refusals(send(market({setting: value}, ask), first_refused))
    events = send(market({}, ask), first_refused)
    (advice,) = only(Advised, events)
    assert (advice.port, advice.setting, advice.clause, advice.text) == (
        "p",
        setting,
        reason.clause,
        reason.text,
    )
    assert advice.source.startswith("BOE3") and not refusals(events)


def test_an_order_over_cboes_size_is_advised_unless_it_is_rejected_anyway():
    assert not only(Advised, Desk().order(BUY, 25_000, 1))
    assert only(Advised, Desk().order(BUY, 25_001, 1))[0].setting == "max_order_size"
    desk = Desk()
    desk.order(SELL, 1, 1)
    assert [type(event) for event in desk.order(BUY, 25_001, 1, post_only=True)] == [Rejected]


def test_quotes_that_trade_with_each_other_are_advised():
    desk = Desk()
    desk.quote((SELL, 1, 1), port="q", efid="FRMB")
    events = desk.quote((BUY, 1, 1))
    assert len(only(Filled, events)) == 2
    assert only(Advised, events)[0].setting == "quotes_take_market_makers"


def cross(desk, kind, qty, price):
    agency, contra = desk.ticket(BUY, qty, None, capacity="C"), desk.ticket(SELL, qty, None, capacity="B")
    return desk.do(NewCross("x", kind, to_price(price), agency, (contra,)))


@pytest.mark.parametrize(
    ("send", "settings"),
    [
        (lambda desk: desk.order(BUY, 1, 2.60), []),
        (lambda desk: desk.order(BUY, 1, 2.61), ["fat_finger"]),
        (lambda desk: desk.order(BUY, 10, 1, max_floor=1), ["reserve_orders"]),
        (lambda desk: spread(desk, 0.45), []),
        (lambda desk: spread(desk, 0.46), ["net_tick"]),
        (lambda desk: cross(desk, "aim", 10, 1.05), []),
        (lambda desk: cross(desk, "aim", 11, 1.05), ["aim_max_size"]),
        (lambda desk: cross(desk, "aim", 10, 1.04), ["auction_tick"]),
        (lambda desk: cross(desk, "sam", 500, 1.05), ["mechanisms"]),
    ],
)
def test_an_index_class_is_advised_by_its_own_limits(send, settings):
    desk = market({}, 1.1)
    spx = next(rules for rules in advisory_rules() if rules.root == "SPX")
    desk.do(Configure((), advisory=(replace(spx, root="XYZ"),)))
    desk.restart("snapshot")
    events = send(desk)
    assert ([advice.setting for advice in only(Advised, events)], refusals(events)) == (settings, [])


def test_advice_cites_what_the_profiles_cite():
    cited = {(rule.key, rule.source) for rule in all_rules()}
    assert set(SOURCES.items()) <= cited
