from operator import attrgetter

import pytest

from crosspit.server.settings.profiles import PROFILES
from exchange import recovery
from exchange.commands import BulkQuote, Restart
from exchange.engine import Engine
from exchange.events import Booked, QuotesMoved
from exchange.prices import to_price
from exchange.reports import Accepted, Cancelled, Filled, QuotesUpdated, Rejected
from exchange.requests import quotes
from exchange.rules import PortRules
from exchange.terms import BUY, SELL, Prevention
from tests.exchange.desk import Desk, only, stored
from tests.exchange.properties.markets import Run, random_market

BY_ID = attrgetter("order_id")


def results(events):
    return only(QuotesUpdated, events)[0].results


def test_a_quote_keeps_its_id_until_its_instructions_change():
    desk = Desk()
    (first,) = results(desk.quote((BUY, 5, 1)))
    desk.order(SELL, 2, 1, port="q")
    (moved,) = results(desk.quote((BUY, 5, 1.01)))
    (fill, _) = only(Filled, desk.order(SELL, 1, 1, port="q"))
    assert (moved.result, moved.order_id, fill.order_id) == ("changed", first.order_id, first.order_id)
    assert (fill.order.qty, fill.cum, fill.leaves) == (5, 1, 4)
    assert results(desk.quote((BUY, 5, 1.02), post_only=True))[0].order_id != first.order_id


def test_a_market_that_moves_does_not_trade_with_itself():
    desk = Desk()
    desk.quote((BUY, 5, 1), (SELL, 5, 1.05))
    for bid, ask in ((1.10, 1.15), (0.90, 0.95)):
        assert not only(Filled, desk.quote((BUY, 5, bid), (SELL, 5, ask)))
        assert desk.view.nbbo(desk.a) == (to_price(bid), to_price(ask))


def test_a_rejected_change_cancels_the_old_quote():
    desk = Desk(rules={"quote_price_check": True})
    desk.away(1, 1.05)
    desk.quote((BUY, 5, 1))
    events = desk.quote((BUY, 5, 2))
    assert (results(events)[0].result, len(only(Cancelled, events)), desk.live()) == ("rejected", 1, [])


def test_a_quoting_ports_orders_take_only_as_an_appointed_makers_quotes_do():
    ports = (PortRules(name, name, (name,), quoting=True) for name in ("FRMA", "FRMB"))
    desk = Desk(*ports, rules={"quotes_take_market_makers": False, "appointed_market_makers": ("FRMA",)})
    desk.order(SELL, 1, 1, capacity="C")
    desk.order(SELL, 1, 1.01)
    assert only(Rejected, desk.order(BUY, 1, 1, port="FRMB", efid="FRMB"))[0].reason.cause == "may_not_take"
    events = desk.order(BUY, 2, 1.05, port="FRMA")
    assert [fill.price for fill in only(Filled, events)] == [to_price(1)] * 2
    assert only(Booked, events)[0].price == to_price(1)


def test_a_ports_default_prevention_covers_its_quotes_and_orders():
    desk = Desk(PortRules("p", "FRMA", ("FRMA",), prevention=Prevention("oldest")))
    (quote,) = results(desk.quote((SELL, 5, 1)))
    events = desk.order(BUY, 5, 1)
    (cancelled,) = only(Cancelled, events)
    assert (cancelled.order_id, cancelled.secondary_id) == (
        quote.order_id,
        only(Accepted, events)[0].order_id,
    )


def test_a_port_can_consent_to_decrements():
    desk = Desk(
        PortRules("p", "FRMA", ("FRMA",), decrement_override=True), rules={"decrement_needs_consent": True}
    )
    desk.order(SELL, 10, 1, prevention=Prevention("newest"))
    desk.order(BUY, 3, 1, prevention=Prevention("decrement"))
    assert desk.view.top(desk.a).ask_size == 7


@pytest.mark.parametrize("profile", PROFILES)
def test_the_short_way_leaves_the_market_as_the_long_way_does(profile, monkeypatch):
    rules, moves = random_market(5, 700, profile=profile)
    run, moved = Run(rules), 0
    for move in moves:
        if not isinstance(move.command, BulkQuote):
            run.play(move)
            continue
        run.engine.handle(Restart(), run.now)  # a snapshot does not carry auctions on
        other = Engine()
        recovery.load(other, stored(recovery.snapshot(run.engine), recovery.Snapshot))
        moved += len(only(QuotesMoved, run.play(move)))
        with monkeypatch.context() as patch:
            patch.setattr(quotes, "move", lambda _, __, request: [None] * len(request.quotes))
            other.handle(move.command, run.now)
        assert sorted(other.view.orders(), key=BY_ID) == sorted(run.engine.view.orders(), key=BY_ID)
    assert moved
