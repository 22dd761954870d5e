from collections import Counter

import pytest

from exchange.commands import Halt, NewCross, Resume
from exchange.events import AuctionStarted
from exchange.instruments import Leg
from exchange.prices import to_price
from exchange.reports import Accepted, CrossRejected, Filled, QuotesUpdated, Rejected
from exchange.terms import BUY, MILLISECOND, SECOND, SELL
from tests.crosspit.markets import CALL, exchange, market_in, move_to, order, settle, symbol_of

STEADY = (100, 1.00, 1.05, 100)


def record(server, *kinds):
    events = []
    for kind in kinds:
        server.venue.watch(kind, lambda event, now: events.append(event))
    return events


async def let_pass(server, seconds):
    for _ in range(seconds):
        server.venue.clock.advance(SECOND)
        server.venue.wall.advance(SECOND)
        await settle(server)


def run_auction(server, kind, symbol, side, qty, stop, **terms):
    """What each EFID traded, by price."""
    fills = record(server, Filled)
    agency = order(symbol, side, qty, stop, "C", **terms)
    contra = order(symbol, -side, qty, stop, "B", **terms)
    server.venue.run(NewCross("X", kind, to_price(stop), agency, (contra,)))
    server.venue.clock.advance(100 * MILLISECOND)
    traded = Counter()
    for fill in fills:
        if fill.order.side == -side and fill.auction_id:
            traded[fill.order.efid, fill.price] += fill.qty
    return traded


def demo(**settings):
    return exchange(traders=True, **settings)


async def test_a_first_order_trades_and_the_quote_comes_back_while_the_clock_stands_still():
    async with demo() as server:
        assert market_in(server) == STEADY
        events = server.venue.run(order(symbol_of(server), BUY, 100, "1.05"))
        assert [(e.qty, e.price) for e in events if type(e) is Filled and e.order.efid == "FRMA"] == [
            (100, 10_500)
        ]
        server.venue.wall.advance(100 * MILLISECOND)
        assert market_in(server) == STEADY


async def test_a_first_aim_gets_answers():
    async with demo() as server:
        traded = run_auction(server, "aim", symbol_of(server), BUY, 100, "1.04")
        # 30 improve. One other firm is at the stop, so the initiator gets 50% of the other 70 (A8).
        assert traded == {("RSPA", 10_300): 30, ("FRMA", 10_400): 35, ("RSPB", 10_400): 35}


async def test_a_first_sam_is_improved_in_full():
    async with demo() as server:
        traded = run_auction(server, "sam", symbol_of(server), SELL, 500, "1.01")
        assert traded == {("RSPA", 10_200): 250, ("RSPB", 10_200): 250}


@pytest.mark.parametrize(("sign", "stop", "better"), [(1, "0.55", 5_400), (-1, "-0.48", -4_900)])
async def test_a_first_complex_auction_gets_answers(sign, stop, better):
    async with demo() as server:
        legs = (Leg(symbol_of(server), sign), Leg(symbol_of(server, "XYZ 301220C00105000"), -sign))
        traded = run_auction(server, "aim", "", BUY, 100, stop, legs=legs)
        assert sum(traded.values()) == 100
        assert [(qty, abs(price)) for (efid, price), qty in traded.items() if efid == "RSPA"] == [
            (30, abs(better))
        ]


async def test_the_flow_is_lawful_varied_and_leaves_the_steady_series_alone():
    async with demo() as server:
        auctions, accepted = record(server, AuctionStarted), record(server, Accepted)
        refusals, updates = record(server, Rejected, CrossRejected), record(server, QuotesUpdated)
        await let_pass(server, 300)
        listing = server.venue.engine.listing
        kinds = {(auction.kind, auction.symbol in listing.strategies) for auction in auctions}
        assert kinds == {("aim", False), ("sam", False), ("aim", True), ("sam", True)}
        assert len(refusals) <= len(auctions) // 20
        assert not [result for update in updates for result in update.results if result.result == "rejected"]
        assert not [event for event in accepted if event.order.efid.startswith("FRM")]
        steady = {s.symbol for s in listing.series.values() if (s.root, s.expiry) == ("XYZ", 20301220)}
        steady |= {s.symbol for s in listing.strategies.values() if s.legs[0].symbol in steady}
        assert not steady & {auction.symbol for auction in auctions}
        assert market_in(server, CALL) == STEADY


async def test_the_same_seed_gives_the_same_market():
    async def fills(seed):
        async with demo(demo={"seed": seed}) as server:
            events = record(server, Filled)
            await let_pass(server, 20)
            return events

    assert await fills(1) == await fills(1) != await fills(2)


async def test_an_order_left_inside_the_steady_market_is_taken():
    async with demo() as server:
        server.venue.run(order(symbol_of(server), BUY, 5, "1.04"))
        await let_pass(server, 1)
        assert market_in(server) == (5, 1.04, 1.05, 100)
        await let_pass(server, 1)
        assert market_in(server) == STEADY


async def test_the_market_recovers_from_an_order_that_rests_through_it():
    async with demo() as server:
        server.venue.run(order(symbol_of(server), SELL, 5000, "0.50"))
        await let_pass(server, 4)
        assert market_in(server) == STEADY


async def test_the_market_is_back_after_a_halt_a_reset_and_a_day_roll():
    async with demo() as server:
        server.venue.run(Halt("XYZ"))
        await let_pass(server, 2)
        server.venue.run(Resume("XYZ"))
        await settle(server)
        assert market_in(server) == STEADY
        server.reset()
        assert market_in(server) == STEADY
        await move_to(server, "2027-01-09 10:00")
        assert market_in(server) == STEADY


async def test_a_restart_does_not_double_the_quotes_and_without_the_demo_they_go(tmp_path):
    for minute in ("00", "01"):
        async with demo(at=f"2027-01-04 10:{minute}", data=tmp_path) as server:
            assert market_in(server) == STEADY
            await let_pass(server, 10)
    async with exchange("2027-01-04 10:02", data=tmp_path) as server:
        assert server.venue.engine.view.open_order_count == 0


async def test_each_order_inside_the_steady_market_gets_its_two_seconds():
    async with demo() as server:
        server.venue.run(order(symbol_of(server), BUY, 5, "1.02"))
        await let_pass(server, 1)
        server.venue.run(order(symbol_of(server), BUY, 7, "1.03"))
        await let_pass(server, 1)
        assert market_in(server) == (7, 1.03, 1.05, 100)
