"""The demo in a firm's own series."""

import math

import pytest

from crosspit.server.bots.model import black
from exchange.commands import ListSeries, SetAwayQuote, SetPhase, SetStock
from exchange.events import AuctionStarted, StrategyListed
from exchange.instruments import Series, parse_osi
from exchange.prices import DOLLAR
from exchange.reports import CrossRejected, Filled, QuotesUpdated, Rejected
from exchange.terms import BUY, MILLISECOND, SELL
from tests.crosspit.markets import exchange, market_in, order, settle, symbol_of
from tests.crosspit.server.bots.test_demo import let_pass, record

# The stock is at 50 + 3.10 - 2.10 = 51, by parity.
CHAIN = """OSI Symbol,Bid,Ask
ABC 270618C00050000,3.00,3.20
ABC 270618P00050000,2.00,2.20
ABC 270618C00055000,1.10,1.21
ABC 270618P00055000,5.05,5.25
ABC 270618C00060000,,
ABC 270618P00030000,,0.05
"""
CALL, PUT = "ABC 270618C00050000", "ABC 270618P00050000"


def own_market(tmp_path, chain=CHAIN, profile="lenient", demo=(), **market):
    (tmp_path / "chain.csv").write_text(chain)
    market |= {"instruments": [str(tmp_path / "chain.csv")], "default_series": False}
    return exchange(traders=True, profile=profile, market=market, demo=dict(demo))


def test_blacks_formula():
    call, put = (Series("ABC", 20270618, right, 100) for right in "CP")
    assert black(call, 100, 0.2) == pytest.approx(100 * math.erf(0.1 / math.sqrt(2)))
    assert black(call, 110, 0.2) - black(put, 110, 0.2) == pytest.approx(10)


async def test_the_makers_begin_at_the_starting_quotes_and_fill_in_the_rest(tmp_path):
    async with own_market(tmp_path) as server:
        assert market_in(server, CALL) == (100, 3.00, 3.20, 100)
        assert market_in(server, "ABC 270618C00055000") == (100, 1.10, 1.21, 100)
        assert market_in(server, "ABC 270618P00030000") == (0, 0, 0.05, 100)
        _, bid, ask, _ = market_in(server, "ABC 270618C00060000")
        assert 0 < bid < ask < 1.10
        stock = server.venue.engine.view.stock("ABC")
        assert (stock.bid + stock.ask) // 2 == 51 * DOLLAR


@pytest.mark.parametrize("starting_quotes", ["book", "away"])
async def test_calls_and_puts_move_with_the_stock(tmp_path, starting_quotes):
    async with own_market(tmp_path, demo={"volatility": 5}, starting_quotes=starting_quotes) as server:
        fills, prices = record(server, Filled), set()
        for _ in range(20):
            await let_pass(server, 1)
            (_, *call, _), (_, *put, _) = market_in(server, CALL), market_in(server, PUT)
            stock = server.venue.engine.view.stock("ABC").bid / DOLLAR
            assert sum(call) / 2 - sum(put) / 2 == pytest.approx(stock - 50, abs=0.06)
            prices.add(stock)
        assert len(prices) > 10
        sold_by_makers = sum(f.qty for f in fills if f.order.efid.startswith("MMK"))
        assert 0 < sold_by_makers <= 3 * sum(f.qty for f in fills if f.order.efid == "BRKR")


@pytest.mark.parametrize("profile", ["lenient", "c1", "edgx"])
async def test_the_flow_has_verticals_ratios_and_credits_and_is_lawful(tmp_path, profile):
    async with own_market(tmp_path, profile=profile, demo={"orders_per_second": 20}) as server:
        listed, auctions = record(server, StrategyListed), record(server, AuctionStarted)
        refusals, updates = record(server, Rejected, CrossRejected), record(server, QuotesUpdated)
        await let_pass(server, 30)
        shapes = {tuple(sorted(leg.ratio for leg in event.strategy.legs)) for event in listed}
        assert {(1, 1), (-1, 1)} < shapes and shapes & {(-2, 1), (-1, 2)}
        assert any(auction.price < 0 for auction in auctions)
        assert len(refusals) <= len(auctions) // 10
        assert not [one for update in updates for one in update.results if one.result == "rejected"]


async def test_a_series_listed_later_is_quoted_but_not_one_for_certification(tmp_path):
    async with own_market(tmp_path) as server:
        names = ("NEW 270618C00020000", "CERT 270618C00020000")
        server.venue.run(ListSeries(tuple(map(parse_osi, names))))
        await settle(server)
        assert [market_in(server, name)[3] for name in names] == [100, 0]


async def test_what_a_user_sets_is_followed_and_left_alone(tmp_path):
    async with own_market(tmp_path, starting_quotes="away") as server:
        away, stock = SetAwayQuote(symbol_of(server, CALL), 70_000, 71_000), SetStock("ABC", 10_000, 20_000)
        server.venue.run(away)
        server.venue.run(stock)
        await let_pass(server, 2)
        view = server.venue.engine.view
        assert (view.away(away.symbol), view.stock("ABC")) == (away, stock)
        assert market_in(server, CALL)[1:3] == (7.00, 7.10)


async def test_the_cost_of_following_does_not_grow_with_the_listing(tmp_path):
    chain = "\n".join(f"ABC 270618C{strike * 100:08d}" for strike in range(500, 1500))
    async with own_market(tmp_path, chain, demo={"volatility": 20, "quotes_per_second": 30}) as server:
        updates = record(server, QuotesUpdated)
        await let_pass(server, 2)
        assert 2 * 60 <= len(updates) <= 3 * (60 + 30)  # two or three a series, and the broker's own


@pytest.mark.parametrize("profile", ["c1", "edgx"])
async def test_the_makers_give_a_waiting_series_its_opening_market(tmp_path, profile):
    async with own_market(tmp_path, profile=profile, demo={"orders_per_second": 0}) as server:
        symbol = symbol_of(server, "ABC 270618C00060000")
        for phase in ("closed", "preopen"):
            server.venue.run(SetPhase(phase))
        await settle(server)
        server.venue.run(order(symbol, BUY, 5, "0.60", "C"))
        server.venue.run(order(symbol, SELL, 5, "0.20", "C"))
        server.venue.run(SetPhase("open"))
        await settle(server)
        assert server.venue.engine.view.status(symbol) == "open"


async def test_a_file_of_a_default_class_sets_its_stock(tmp_path):
    (tmp_path / "chain.csv").write_text("\n".join(CHAIN.splitlines()[:3]).replace("ABC", "ACME"))
    async with exchange(traders=True, market={"instruments": [str(tmp_path / "chain.csv")]}) as server:
        assert server.venue.engine.view.stock("ACME").bid == 51 * DOLLAR - 100


async def test_an_away_quote_is_joined_without_waiting_for_its_turn(tmp_path):
    async with own_market(tmp_path, demo={"orders_per_second": 0}) as server:
        server.venue.run(SetAwayQuote(symbol_of(server, CALL), 10_000, 11_000))
        server.venue.wall.advance(100 * MILLISECOND)
        assert market_in(server, CALL)[1:3] == (1.00, 1.10)
