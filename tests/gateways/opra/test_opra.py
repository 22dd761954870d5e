import asyncio
from contextlib import asynccontextmanager
from datetime import date
from typing import get_args

import pytest

from exchange import commands as c
from exchange.events import DayStarted, LastSale, StatusChanged, TopOfBook
from exchange.instruments import Leg, Series
from exchange.rules import ClassRules
from exchange.terms import BUY, MILLISECOND, SECOND, SELL, Condition
from gateways.feeds.conditions import OPRA_LETTERS
from gateways.opra.service import Opra, StubUnavailableError
from gateways.opra.settings import OpraSettings
from gateways.opra.stub import OpraStub
from protocol.opra import writing
from protocol.opra.codec import BlockReader, decode_block
from protocol.opra.layouts import SEPARATOR
from tests.gateways.feeds.rig import CALL, CALL_105, PUT, START, Market, until

OSI = "XYZ   301220C00100000"


@asynccontextmanager
async def running(market=None, **settings):
    market = market or Market()
    market.opra = Opra(market.venue, OpraSettings(**settings))
    await market.opra.start("127.0.0.1")
    try:
        yield market
    finally:
        await market.opra.close()


@pytest.fixture
async def market():
    async with running() as started:
        yield started
        assert started.opra.rejects == 0


@asynccontextmanager
async def recording(last=0, market=None):
    """A receiver that answers each inquiry with `last`, and keeps the other bytes until the line closes."""
    captured, closed = bytearray(), asyncio.Event()

    async def record(reader, writer):
        blocks = BlockReader()
        while data := await reader.read(65_536):
            blocks.feed(data)
            for block in iter(blocks.next_block, None):
                if block.endswith(writing.sequence_inquiry() + b"\0"):
                    writer.write(writing.block(0, 0, [writing.sequence_status(last)]))
                else:
                    captured.extend(SEPARATOR + block)
        writer.close()
        closed.set()

    server = await asyncio.start_server(record, "127.0.0.1", 0)
    async with running(market, stub=f"127.0.0.1:{server.sockets[0].getsockname()[1]}") as market:
        await until(lambda: market.opra.connected)
        market.captured = captured
        yield market
    await closed.wait()
    server.close()


def blocks_of(data):
    reader = BlockReader()
    reader.feed(data)
    return [decode_block(block) for block in iter(reader.next_block, None)]


async def quotes(market):
    fields = ("type", "bid_price", "bid_size", "offer_price", "offer_size")
    found = [x["fields"] for x in await market.opra.messages() if x["name"].endswith("quote")]
    return [tuple(quote[name] for name in fields) for quote in found]


async def sales(market):
    found = [x["fields"] for x in await market.opra.messages() if x["name"] == "last_sale"]
    return [(sale["type"], sale["volume"], sale["price"]) for sale in found]


@pytest.mark.parametrize(
    ("kind", "complex_auction"), [("aim", False), ("sam", False), ("aim", True), ("sam", True)]
)
async def test_an_auction_that_a_halt_ends_leaves_no_trace_in_the_bytes(kind, complex_auction):
    async def run(with_auction):
        async with recording() as market:
            spread = market.spread()
            symbol, stop, better = (spread, "1.00", "0.99") if complex_auction else (CALL, "2.10", "2.09")
            market.wait(10)
            if with_auction:
                auction = market.auction(500, stop, symbol, kind)
                assert market.order(SELL, 300, better, symbol, "FRMC", auction_id=auction)
                market.cancel(market.order(SELL, 200, stop, symbol, "FRMD", auction_id=auction))
            market.wait(10)
            market.order(BUY, 3, "0.50", PUT)
            market.wait(10)
            assert len(market.view.auctions()) == with_auction
            market.run(c.Halt("XYZ"))
            market.wait(200)
        return bytes(market.captured)

    quiet = await run(False)
    assert await run(True) == quiet
    assert [x["type"] for block in blocks_of(quiet) for x in block.messages] == [" "] * 5 + ["T"] * 2


HIDDEN = {
    "stop": lambda market, _: market.order(BUY, 5, None, stop_price=25_000),
    "stop limit": lambda market, _: market.order(SELL, 5, "1.50", stop_price=15_000),
    "at the close": lambda market, _: market.order(BUY, 5, "2.10", tif="close"),
    "all or none": lambda market, _: market.order(BUY, 50, "2.10", aon=True),
    "complex": lambda market, spread: market.order(BUY, 5, "1.00", spread),
    "coa": lambda market, spread: market.order(BUY, 5, "1.00", spread, coa=True, tif="ioc"),
    "sum": lambda market, _: market.order(BUY, 5, "2.15", step_up=True, tif="ioc"),
}


@pytest.mark.parametrize("kind", HIDDEN)
async def test_an_order_that_is_not_displayed_leaves_no_trace_in_the_bytes(kind):
    async def run(with_order):
        async with recording() as market:
            market.run(c.Configure((ClassRules("XYZ", step_up_ms=50),)))
            spread = market.spread()
            market.run(c.SetAwayQuote(CALL, 19_000, 21_500, 10, 10))
            market.wait(10)
            if with_order:
                assert HIDDEN[kind](market, spread)
                assert [auction.kind for auction in market.view.auctions()] == [kind] * (
                    kind in ("coa", "sum")
                )
                for auction in market.view.auctions():  # a response that cannot trade
                    assert market.order(
                        SELL, 5, "2.19", auction.symbol, "FRMC", auction_id=auction.auction_id
                    )
            market.wait(10)
            market.order(BUY, 3, "0.50", PUT)
            market.run(c.Halt("XYZ"))
            market.wait(200)
        return bytes(market.captured)

    assert await run(True) == await run(False) != b""


async def test_opra_is_shown_no_event_but_quotes_trades_and_statuses():
    market, watched = Market(), set()
    market.venue.watch = lambda kind, _: watched.add(kind)
    async with running(market):
        assert watched == {TopOfBook, LastSale, StatusChanged, DayStarted}


async def test_quotes_follow_the_displayed_bbo(market):
    bid = market.order(BUY, 10, "1.00")
    market.order(BUY, 5, "0.90")
    market.order(BUY, 50, "1.05", aon=True)
    market.order(SELL, 100, "1.20", capacity="C", max_floor=7)
    market.order(BUY, 1, "1.00", capacity="C")
    market.cancel(bid)
    assert await quotes(market) == [
        (" ", "1.00", 10, "0.00", 0),
        ("O", "1.00", 10, "1.20", 7),
        ("C", "1.00", 11, "1.20", 7),
        ("C", "1.00", 1, "1.20", 7),
    ]
    [first, *_] = await market.opra.messages()
    assert (first["name"], first["time"], first["fields"]["series"]) == ("short_quote", START, OSI)


async def test_a_halt_withdraws_the_quote_and_a_resumption_restores_it(market):
    market.order(BUY, 10, "1.00")
    market.run(c.Halt(CALL))
    market.run(c.Resume(CALL))
    standing = (" ", "1.00", 10, "0.00", 0)
    assert await quotes(market) == [standing, ("T", "0.00", 0, "0.00", 0), standing]


async def test_simple_trades_carry_their_conditions(market):
    market.order(SELL, 3, "1.20", efid="FRMC")
    market.order(BUY, 1, "1.20")
    market.order(BUY, 2, "1.20", iso=True)
    market.auction(60, "1.10")
    market.wait(100)
    market.auction(70, "1.10", sweep="iso")
    market.wait(100)
    market.auction(500, "1.10", kind="sam")
    market.wait(100)
    market.cross(8, "1.10", contra_capacity="C")
    market.cross(1000, "1.10", kind="qcc")
    assert [sale[:2] for sale in await sales(market)] == [
        ("I", 1),
        ("S", 2),
        ("a", 60),
        ("b", 70),
        ("a", 500),
        ("c", 8),
        ("c", 1000),
    ]


async def test_complex_trades_print_each_leg_with_its_condition(market):
    spread = market.spread()
    market.order(SELL, 1, "1.00", spread, "FRMC")
    market.order(BUY, 1, "1.00", spread)
    market.order(BUY, 2, "1.20", spread)
    market.auction(60, "1.00", spread)
    market.wait(100)
    market.cross(8, "1.00", spread, contra_capacity="C")
    legs = [sale[:2] for sale in await sales(market)]
    assert legs == [leg for leg in (("f", 1), ("j", 2), ("g", 60), ("h", 8)) for _ in (CALL, CALL_105)]


async def test_a_stock_leg_is_not_printed(market):
    market.spread()
    market.run(c.SetStock("XYZ", 1_000_000, 1_001_000))
    legs = (Leg(CALL, -1), Leg("XYZ", 100, stock=True))
    market.order(SELL, 4, "97.95", "", "FRMC", legs=legs)
    market.order(BUY, 4, "97.95", "", legs=legs)
    assert [sale[:2] for sale in await sales(market)] == [("n", 4)]


def test_every_condition_has_a_letter():
    assert set(OPRA_LETTERS) == set(get_args(Condition))


async def test_a_bust_says_which_sale_it_cancels(market):
    market.order(SELL, 10, "1.20", efid="FRMC")
    for size in (1, 2, 3, 4):
        market.order(BUY, size, "1.20")
    trades = market.view.trades()
    for index in (1, 3, 0):
        market.run(c.BustTrade(trades[index].fills[0].exec_id))
    assert (await sales(market))[4:] == [("A", 2, "1.20"), ("C", 4, "1.20"), ("E", 1, "1.20")]


async def test_quotes_that_stand_at_the_start_and_at_the_day_roll_are_sent():
    market = Market()
    market.order(BUY, 10, "1.00", tif="gtc")
    async with running(market):
        assert await quotes(market) == [(" ", "1.00", 10, "0.00", 0)]
        market.wait(1)
        market.order(BUY, 5, "1.00", tif="gtc")
        await market.opra.messages()
        market.venue.roll_day(20300103)
        last = (await market.opra.messages())[-1]
        assert (last["sequence"], last["fields"]["bid_size"]) == (1, 15)


async def test_only_the_latest_messages_are_kept():
    async with running(kept_messages=50) as market:
        for _ in range(200):
            market.order(BUY, 1, "1.00")
        assert [quote[2] for quote in await quotes(market)] == list(range(151, 201))
        assert [x["fields"]["bid_size"] for x in await market.opra.messages(2)] == [199, 200]


async def test_blocks_leave_within_5_ms_and_a_quiet_line_repeats_its_sequence():
    async with recording() as market:
        market.order(BUY, 1, "1.00")
        market.wall.advance(5 * MILLISECOND)
        await until(lambda: market.captured)
        market.wall.advance(4 * SECOND)
        await until(lambda: len(blocks_of(market.captured)) == 2)
    integrity = blocks_of(market.captured)[1]
    assert (integrity.header["block_sequence"], *integrity.messages[0].values()) == (1, "C", "H", "O", 0, 0)


async def test_the_line_reconnects_and_sends_what_was_missed_once(market):
    market.order(BUY, 1, "1.00")
    await market.opra.messages()
    for line in list(market.opra._stub.lines):
        line.transport.abort()
    market.order(BUY, 1, "1.00")
    await until(lambda: market.opra._line.flush() or market.opra._stub.last_sequence == 2)
    assert [quote[2] for quote in await quotes(market)] == [1, 2]


async def test_a_stub_that_starts_late_gets_what_the_buffer_held():
    market = Market()
    stub = OpraStub(market.wall, 100_000)
    port = await stub.start("127.0.0.1", 0)
    stub.close()
    async with running(market, stub=f"127.0.0.1:{port}", stub_http=f"127.0.0.1:{port}", buffer_bytes=65_536):
        for _ in range(3000):
            market.order(BUY, 1, "1.00")
        with pytest.raises(StubUnavailableError, match=str(port)):
            await market.opra.messages()
        await stub.start("127.0.0.1", port)
        await until(lambda: stub.last_sequence == market.opra._line.sequence)
        sizes = [x["fields"]["bid_size"] for x in await stub.messages()]
    stub.close()
    assert sizes == list(range(sizes[0], 3001))
    assert 2400 < len(sizes) < 65_536 / 25


async def test_after_a_restart_blocks_go_on_from_the_last_that_opra_has():
    restored = Market()
    restored.order(BUY, 1, "1.00")
    async with recording(last=700, market=restored) as market:
        market.wait(1)
        market.order(BUY, 1, "1.00")
    assert [block.header["block_sequence"] for block in blocks_of(market.captured)] == [701, 702]


@pytest.mark.parametrize(("phase", "kind"), [("open", " "), ("closed", "F")])
async def test_a_quote_that_went_before_the_line_was_up_again_is_withdrawn(phase, kind):
    restored = Market()
    restored.cancel(restored.order(BUY, 1, "1.00"))
    restored.run(c.SetPhase(phase))
    async with recording(last=700, market=restored) as market:
        pass
    [quote] = [x for block in blocks_of(market.captured) for x in block.messages]
    assert (quote["type"], quote["bid_size"], quote["offer_size"]) == (kind, 0, 0)


@pytest.mark.parametrize(("last", "numbers"), [(0, [1, 2, 3, 1]), (700, [701, 702, 703, 704])])
async def test_the_day_ends_with_the_summarys_marks_and_numbers_begin_again_if_opras_do(last, numbers):
    async with recording(last) as market:
        market.order(BUY, 1, "1.00", tif="gtc")
        market.venue.roll_day(20300103)
        market.wall.advance(SECOND)
        await until(lambda: len(blocks_of(market.captured)) == 4)
    found = [(b.header["block_sequence"], b.messages[0]["type"]) for b in blocks_of(market.captured)]
    assert found == list(zip(numbers, " EF ", strict=True))


@pytest.mark.parametrize(
    ("root", "strike", "reported"),
    [
        ("SPX", 50_000_000, True),
        ("NDXP", 199_995_000, True),
        ("BIG", 12_345_670, False),
        ("SIXSIX", 10_000, False),
    ],
)
async def test_a_series_is_reported_if_opras_fields_can_name_it(market, root, strike, reported):
    series = Series(root, 20301220, "C", strike, "BIG000")
    market.run(c.ListSeries((series,)))
    market.order(SELL, 999_999, "999999.99", series.symbol, "FRMC")
    market.order(SELL, 999_999, "999999.99", series.symbol, "FRMC")
    market.order(BUY, 999_999, "999999.99", series.symbol)
    assert {x["fields"]["series"] for x in await market.opra.messages()} == (
        {series.osi} if reported else set()
    )
    assert market.venue.watcher_failures == 0


async def test_edgx_reports_under_its_own_code():
    async with running(participant="E") as market:
        market.order(BUY, 1, "1.00")
        assert [x["fields"]["participant_id"] for x in await market.opra.messages()] == ["E"]


async def test_once_the_last_sale_is_cancelled_the_one_before_it_is_the_last(market):
    market.order(SELL, 15, "1.20", efid="FRMC")
    for size in (1, 2, 3, 4, 5):
        market.order(BUY, size, "1.20")
    trades = market.view.trades()
    for index in (4, 3, 0, 1, 2):
        market.run(c.BustTrade(trades[index].fills[0].exec_id))
    assert [sale[:2] for sale in (await sales(market))[5:]] == list(
        zip("CCEEG", (5, 4, 1, 2, 3), strict=True)
    )


@pytest.mark.parametrize("polling", [False, True])
async def test_the_line_and_the_stub_keep_up_however_much_each_turn_of_the_loop_brings(
    market, polling, monkeypatch
):
    await until(lambda: market.opra.connected)
    line, stub, wall = market.opra._line, market.opra._stub, market.venue.wall
    quote = writing.SeriesWriter("XYZ", date(2030, 12, 20), 1_000_000, call=True).quote(b" ", 100, 1, 200, 1)
    monkeypatch.setattr("gateways.ports.polling.monotonic_ns", wall.now)
    for _ in range(100):
        for _ in range(200):  # a block each
            wall.advance(MILLISECOND)
            line.send(quote, wall.now())
            market.venue.poller.after_read(wall.now(), 2 * MILLISECOND * polling)
        await asyncio.sleep(0)
    assert line.sequence > 19_000
    assert line.sequence - stub.last_sequence < 2_000


async def test_blocks_that_wait_for_a_lull_keep_their_times_and_their_order(monkeypatch):
    market, chores = Market(), []
    monkeypatch.setattr(market.venue.poller, "in_a_lull", lambda chore, patience_ns: chores.append(chore))
    async with recording(market=market):
        for _ in range(4):
            market.order(BUY, 1, "1.00")
            market.wait(2)
        chores[1]()
    for chore in chores:
        chore()
    found = [
        (head["block_sequence"], head["seconds"] * SECOND + head["nanoseconds"] - START, quote["bid_size"])
        for head, [quote] in ((block.header, block.messages) for block in blocks_of(market.captured))
    ]
    assert found == [(number + 1, 2 * number * MILLISECOND, number + 1) for number in range(4)]
    assert market.opra._line.sequence == 4
