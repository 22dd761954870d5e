import asyncio
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from crosspit.clients import feed
from crosspit.clients.book_builder import BookBuilder
from crosspit.clients.feed import FeedClientError
from exchange.terms import BUY, SELL
from gateways.feeds.settings import FeedFaults, Multicast
from gateways.ports.settings import Delay
from protocol.pitch.messages import AuctionNotification
from tests.gateways.feeds.rig import CALL, CALL_105, PUT, held, serving, until


async def churn(rig, dice, symbols, steps, middle=200):
    """Orders of every kind that rest, trade, change and go."""
    for step in range(steps):
        price = f"{(middle + dice.randrange(-6, 7)) / 100:.2f}"
        roll = dice.random()
        orders = [order.order_id for order in rig.view.orders() if order.order.symbol in symbols]
        if roll < 0.15 and orders:
            rig.cancel(dice.choice(orders))
        elif roll < 0.35 and orders:
            rig.replace(dice.choice(orders), dice.randrange(1, 60), price)
        else:
            extra = dice.choice([{}, {}, {"capacity": "C"}, {"aon": True}, {"max_floor": 5}])
            side, efid = dice.choice([BUY, SELL]), dice.choice(["FRMA", "FRMB"])
            rig.order(side, dice.randrange(6, 60), price, dice.choice(symbols), efid, **extra)
        rig.wait(7)
        if step % 10 == 0:
            await asyncio.sleep(0)


async def agrees(builder, rig, symbols):
    def same():
        return all(held(builder.book, symbol) == rig.displayed(symbol) for symbol in symbols)

    await until(lambda: builder.in_sync and same())
    assert set(builder.book.symbols()) == {symbol for symbol in symbols if rig.displayed(symbol)} != set()


@pytest.mark.parametrize("name", ["depth", "complex-depth"])
async def test_a_late_joiner_that_loses_5_percent_ends_with_the_exchanges_book(name):
    dice = random.Random(4)
    async with serving() as rig:
        symbols, middle = ([CALL, CALL_105, PUT], 200) if name == "depth" else ([rig.spread()], 100)
        await churn(rig, dice, symbols, 200, middle)
        async with BookBuilder(name, rig.url) as builder:
            [subscriber] = rig.feeds.subscribers(name)
            subscriber.faults = FeedFaults(loss=0.05, duplication=0.02, reordering=0.02, seed=1)
            await churn(rig, dice, symbols, 200, middle)
            await builder.synced()
            await churn(rig, dice, symbols, 600, middle)
            await agrees(builder, rig, symbols)
            assert (builder.spins >= rig.venue.units, builder.gap_requests > 0, subscriber.lost > 10) == (
                True,
            ) * 3
            assert {builder.book.status(symbol) for symbol in symbols} == {"T"}


async def test_a_gap_too_old_to_replay_brings_another_spin():
    async with serving(gap_messages=100) as rig, BookBuilder("depth", rig.url) as builder:
        await builder.synced()
        [subscriber] = rig.feeds.subscribers("depth")
        subscriber.faults = FeedFaults(loss=1)
        for _ in range(150):
            rig.order(BUY, 1, "1.00")
        subscriber.faults = FeedFaults()
        rig.order(SELL, 2, "1.10")
        await agrees(builder, rig, [CALL])
        assert builder.spins == rig.venue.units + 1
        assert (builder.book.levels(CALL, "B"), builder.book.levels(CALL, "S")) == (
            [(10_000, 150)],
            [(11_000, 2)],
        )


async def test_it_follows_the_day_roll():
    async with serving() as rig, BookBuilder("depth", rig.url) as builder:
        await builder.synced()
        rig.order(BUY, 1, "1.00")
        rig.order(BUY, 2, "1.00", tif="gtc")
        rig.venue.roll_day(20300103)
        rig.order(SELL, 3, "1.10")
        await agrees(builder, rig, [CALL])


async def test_it_follows_a_restart(monkeypatch):
    monkeypatch.setattr(feed, "_SILENCE_SECONDS", 0.1)
    async with serving() as before:
        before.order(BUY, 1, "1.00")
        builder = BookBuilder("depth", before.url)
        await builder.connect()
        await builder.synced()
    async with serving(before.venue.engine, before.venue.journal, before.http_port) as rig:
        rig.order(SELL, 3, "1.10")
        await agrees(builder, rig, [CALL])
        await builder.close()


async def test_a_wrong_password_is_reported():
    async with serving() as rig, BookBuilder("depth", rig.url, password="NOPE") as builder:
        with pytest.raises(FeedClientError, match="wrong username or password"):
            await builder.synced()


async def over_multicast():
    async with serving(multicast=Multicast(enabled=True)) as rig:
        rig.order(BUY, 1, "1.00")
        async with (
            BookBuilder("depth", rig.url, multicast=True) as builder,
            feed.FeedClient("auction", rig.url, multicast=True) as auctions,
        ):
            await builder.synced()
            deliver, lost = builder.feed.on_block, []
            builder.feed.on_block = lambda block: (deliver if lost or not block.messages else lost.append)(
                block
            )
            rig.order(BUY, 2, "1.00")
            auction = rig.auction(100, "1.10")
            assert (await auctions.next(AuctionNotification)).auction_id == auction
            await agrees(builder, rig, [CALL])
            assert (builder.spins, builder.gap_requests > 0) == (rig.venue.units, True)
            assert rig.feeds.subscribers("depth") == rig.feeds.subscribers("auction") == []


def test_multicast_and_its_gap_groups_in_a_network_namespace():
    inside = ["unshare", "--map-root-user", "--net", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*inside, "true"], capture_output=True).returncode:
        pytest.skip("a network namespace cannot be made here: it takes unshare, ip and user namespaces")
    code = "import asyncio, tests.crosspit.clients.test_book_builder as t; asyncio.run(t.over_multicast())"
    root = Path(__file__).parents[3]
    result = subprocess.run([*inside, sys.executable, "-c", code], cwd=root, capture_output=True, timeout=150)
    assert result.returncode == 0, result.stderr.decode()


@pytest.mark.parametrize("name", ["depth", "top"])
async def test_with_both_lines_it_needs_no_gap_request_for_what_one_of_them_loses(name):
    dice = random.Random(5)
    async with serving() as rig, BookBuilder(name, rig.url, lines="AB", patience=30) as builder:
        await builder.synced()
        lines = [rig.feeds.line(name, line) for line in "AB"]
        lines[1].delay = Delay(ms=20)
        for lossy in lines:
            lossy.faults = FeedFaults(loss=0.3, seed=1)
            await churn(rig, dice, [CALL], 100)
            lossy.faults = FeedFaults()
        await churn(rig, dice, [CALL], 10)
        best = [[(level.price, level.size) for level in side] for side in rig.view.depth(CALL, 1)]
        await until(
            lambda: builder.in_sync and [builder.book.levels(CALL, side)[:1] for side in "BS"] == best
        )
        assert (builder.gap_requests, builder.spins, min(line.lost for line in lines) > 5) == (0, 4, True)


async def test_it_recovers_top_through_the_http_port():
    async with serving() as rig, BookBuilder("top", rig.url, carrier="http") as builder:
        await builder.synced()
        [subscriber] = rig.feeds.subscribers("top")
        subscriber.faults = FeedFaults(loss=1)
        rig.order(SELL, 9, "1.10", efid="FRMB")
        rig.order(BUY, 4, "1.10")
        subscriber.faults = FeedFaults()
        rig.order(BUY, 1, "1.00")
        await until(lambda: builder.book.levels(CALL, "B"))
        assert (builder.book.levels(CALL, "S"), builder.book.volume(CALL), builder.gap_requests) == (
            [(11_000, 5)],
            4,
            1,
        )
