from decimal import Decimal

from crosspit import PrivateExchange
from crosspit.server.settings import Settings
from gateways.control.settings import HttpSettings
from tests.gateways.control.rig import A, B, refusal

MS = 1_000_000


def shares(story):
    return [(fill.efid, fill.qty, str(fill.price)) for fill in story.allocation]


def test_a_counterparty_fills_a_login(control, firm):
    firm.order("one", qty=10, price="1.00")
    firm.next()
    entered = control.order(A, "sell", 15, 0.99)
    assert (entered.status, entered.leaves) == ("open", 5)
    assert [(fill.qty, fill.price) for fill in entered.fills] == [(10, Decimal("1.00"))]
    assert firm.next()[32] == "10"
    assert [(level.price, level.size) for level in control.book(entered.symbol).asks] == [
        (Decimal("0.99"), 5)
    ]


def test_an_ioc_says_why_it_was_cancelled(control):
    entered = control.order(A, "buy", 1, "1.00", tif="ioc")
    assert (entered.status, entered.leaves, bool(entered.reason)) == ("cancelled", 0, True)


def test_any_order_can_be_cancelled(control, firm):
    firm.order("one")
    theirs, ours = firm.next()[37], control.order(A, "buy", 1, "0.50").order_id
    assert [order.order_id for order in control.orders("FIRM1")] == [theirs]
    control.cancel(theirs.lower())
    control.cancel(ours.lstrip("0"))
    assert firm.next()[150] == "4"
    assert control.orders() == []
    assert refusal(control.cancel, ours).status == 404


def test_a_strategy_and_its_mirror_image_share_a_book(control):
    for series, bid, ask in ((A, "2.00", "2.20"), (B, "1.00", "1.10")):
        control.order(series, "buy", 10, bid)
        control.order(series, "sell", 10, ask)
    resting = control.order({A: 1, B: -1}, "buy", 5, "1.00")
    book = control.book(resting.symbol)
    assert (book.sbbo.bid, book.sbbo.ask) == (Decimal("0.90"), Decimal("1.20"))
    assert book.name == "XYZ 20Dec30 +1 100 C / -1 105 C"
    mirror = control.order({A: -1, B: 1}, "buy", 5, "-1.00", efid="OTHR")
    assert (mirror.status, mirror.fills[0].price) == ("filled", Decimal("-1.00"))
    assert control.trades()[-1].price == Decimal("1.00")
    assert [strategy.symbol for strategy in control.strategies("XYZ")] == [resting.symbol]


def test_a_reject_carries_its_clause(control):
    control.set_away(A, "1.00", "1.05")
    error = refusal(control.cross, A, "buy", 100, "1.10")
    assert (error.status, error.clause) == (422, "A2")


def test_a_running_auction_shows_only_its_notification(control):
    auction_id = control.cross(A, "buy", 100, "1.04").auction_id
    control.respond(auction_id, 50, "1.03")
    story = control.auction(auction_id)
    assert (story.auction.qty, story.auction.price, story.auction.responses) == (100, None, None)
    assert (story.responses, story.initiator, control.orders()) == ([], "", [])
    assert [auction.auction_id for auction in control.auctions().running] == [auction_id]


def test_a_finished_auction_tells_its_story(control):
    responses = [
        {"efid": "MM1", "qty": 20, "price": "1.03", "after_ms": 10},
        {"efid": "MM2", "qty": 100, "price": "1.04", "after_ms": 45},
        {"efid": "MM3", "qty": 100, "price": "1.01", "after_ms": 130},
    ]
    auction_id = control.cross(A, "buy", 100, "1.04", responses=responses).auction_id
    control.step(200)
    story = control.auction(auction_id)
    # A7 gives 20 to the better price. A8: the initiator takes 50% of the other 80 against one responder.
    assert shares(story) == [("MM1", 20, "1.03"), ("INIT", 40, "1.04"), ("MM2", 40, "1.04")]
    assert [fill.clause[:2] for fill in story.allocation] == ["A7", "A8", "A8"]
    assert [(one.what, one.after_ns, one.margin_ns, one.filled) for one in story.responses] == [
        ("entered", 10 * MS, 90 * MS, 20),
        ("entered", 45 * MS, 55 * MS, 40),
        ("late", 130 * MS, -30 * MS, 0),
    ]
    assert (story.auction.ending, story.clause, story.initiator) == ("timer", "E1", "INIT")
    assert (story.auction.traded, story.auction.responses, story.improvement) == (100, 2, Decimal(20))


def test_an_early_end_names_the_order(control):
    auction_id = control.cross(A, "buy", 100, "1.04").auction_id
    control.step(30)
    control.order(A, "buy", 1, "1.05", efid="FAST", cl_ord_id="jump")
    story = control.auction(auction_id)
    assert (story.auction.ending, story.clause, story.ended_by) == ("early", "E4", "FAST jump")
    assert story.auction.ended_at - story.auction.started_at == 30 * MS
    assert refusal(control.respond, auction_id, 1, "1.00").clause == "R1"


def test_responses_in_a_cross_follow_its_legs_as_written(control):
    control.order({A: 1, B: -1}, "buy", 1, "0.50")
    responses = [{"qty": 500, "price": "-1.01"}]
    entered = control.cross({A: -1, B: 1}, "buy", 500, "-1.00", kind="sam", responses=responses)
    control.step()
    story = control.auction(entered.auction_id)
    assert (story.auction.mechanism, story.auction.side, story.auction.price) == ("C-SAM", "sell", 1)
    assert (shares(story), story.improvement) == ([("RESP", 500, "1.01")], Decimal(500))


def test_waiting_for_the_end_and_forgetting_the_oldest():
    with PrivateExchange(Settings(http=HttpSettings(kept_auctions=2))) as exchange:
        control = exchange.control
        ids = [control.cross(A, "buy", 100, "1.00").auction_id for _ in range(3)]
        assert shares(control.auction(ids[-1], wait=20)) == [("INIT", 100, "1.00")]
        assert [auction.auction_id for auction in control.auctions().finished] == ids[1:]
        assert refusal(control.auction, ids[0]).status == 404


def test_a_trade_is_corrected_or_busted(control, firm):
    firm.order("one", qty=20)
    firm.next()
    for _ in range(2):
        control.order(A, "sell", 10, "1.00")
    first, second = firm.next()[17], firm.next()[17]
    control.correct(first, price="0.98")
    assert firm.next()[20] == "2"
    control.bust(second)
    assert firm.next()[20] == "1"
    assert refusal(control.bust, second).status == 409


def test_a_coa_that_legs_accounts_for_every_contract(control):
    control.order(A, "sell", 4, "2.00")
    control.order(B, "buy", 4, "1.00")
    auction_id = control.order({A: 1, B: -1}, "buy", 10, "1.00", coa=True).auction_id
    control.respond(auction_id, 3, "0.99")
    control.step()
    story = control.auction(auction_id)
    assert (story.auction.mechanism, story.auction.traded) == ("COA", 7)
    assert [(fill.qty, str(fill.price)) for fill in story.allocation] == [(3, "0.99"), (4, "1.00")]
    assert sorted(trade.qty for trade in control.trades() if trade.symbol == story.auction.symbol) == [3, 4]


def test_a_halt_ends_an_auction_with_nothing_traded(control):
    auction_id = control.cross(A, "buy", 100, "1.04", responses=[{"qty": 5, "price": "1.03"}]).auction_id
    control.halt("XYZ")
    story = control.auction(auction_id)
    assert (story.auction.ending, story.auction.traded, story.allocation) == ("halt", 0, [])
    assert (story.responses[0].what, story.responses[0].filled) == ("entered", 0)
