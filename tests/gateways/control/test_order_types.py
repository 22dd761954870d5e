"""Today's order types and rules, as the control API takes and tells them."""

import pytest

from crosspit import PrivateExchange
from crosspit.server.settings import load_settings
from tests.gateways.control.rig import A, refusal


@pytest.fixture
def c1():
    with PrivateExchange(load_settings(None, profile="c1"), clock="manual") as exchange:
        yield exchange.control


def test_a_stop_order_is_held_until_a_sale_elects_it(control):
    control.order(A, "sell", 20, "1.10")
    control.order(A, "buy", 5, "1.20", stop_price="1.10")
    held = control.blotter()[0]
    assert (held.instructions, held.note[:2], held.working_price) == (["stop 1.10"], "B6", None)
    control.order(A, "buy", 1, "1.10")
    assert [trade.qty for trade in control.trades()] == [1, 5]


def test_the_closing_session_elects_an_at_the_close_order(control):
    control.order(A, "sell", 5, "1.10")
    assert control.order(A, "buy", 5, tif="close").leaves == 5
    assert control.open_market("closing").session == "closing"
    assert control.blotter()[0].status == "filled"


def test_a_stale_nbbo_and_a_closing_only_series_reject_with_their_clauses(control):
    assert control.set_stale("ACME").stale == ["ACME"]
    assert refusal(control.order, control.series("ACME")[0].osi, "buy", 1, "0.05").clause == "P8"
    assert control.add_series(A, closing_only=True)[0].closing_only
    assert refusal(control.order, A, "buy", 1, "1.00", open_close="O", capacity="F").clause == "P7"
    assert control.order(A, "buy", 1, "1.00", open_close="C", capacity="F").leaves == 1


def test_a_fat_finger_names_its_clause(c1):
    c1.set_away(A, "1.00", "1.10")
    assert refusal(c1.order, A, "buy", 1, "50.00").clause == "P1"


def test_a_sum_tells_its_story(c1):
    c1.set_away(A, "1.00", "1.10")
    auction_id = c1.order(A, "buy", 10, "1.12", capacity="C", step_up=True).auction_id
    assert (c1.auctions().running[0].mechanism, c1.orders(), c1.blotter()) == ("SUM", [], [])
    assert c1.respond(auction_id, 4, "1.09").status == "filled"
    c1.step()
    story = c1.auction(auction_id)
    assert [(fill.efid, fill.qty, fill.clause[0]) for fill in story.allocation] == [("RESP", 4, "U")]
    assert [(one.what, one.filled) for one in story.responses] == [("entered", 4)]
    assert c1.blotter(side="buy")[0].filled == 10  # the rest was routed


def test_a_rule_steps_up(c1):
    c1.add_rule("respond", login="(control)", ticks_better=1)
    c1.set_away(A, "1.00", "1.10")
    c1.order(A, "buy", 10, "1.10", capacity="C", step_up=True)
    assert [(trade.qty, str(trade.price), trade.mechanism) for trade in c1.trades()] == [(10, "1.09", "sum")]
