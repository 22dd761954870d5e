"""GET /api/latency, on clocks that the test moves."""

import asyncio
import math
import random

import pytest
from msgspec.structs import replace

from crosspit.clients.control import ControlClient
from crosspit.server.latency.histogram import Histogram
from crosspit.server.latency.routes import LatencyRoutes
from exchange.commands import Halt, NewCross, ResetMarket, Resume, Tick
from exchange.engine import Engine
from exchange.terms import BUY, MILLISECOND, SELL
from gateways.clock import ManualClock
from gateways.store import MemoryJournal
from gateways.venue import Venue
from tests.crosspit.markets import exchange, order, symbol_of


@pytest.fixture
async def server():
    async with exchange() as server:
        yield server


async def ask(server, method="GET", **query):
    control = ControlClient(f"127.0.0.1:{server.addresses['http']}")
    return await asyncio.to_thread(control.request, method, "/api/latency", **query)


async def timings(server, **query):
    responses = (await ask(server, **query))["responses"]
    return [(one["after_ns"] / MILLISECOND, one["margin_ns"] / MILLISECOND, one["late"]) for one in responses]


def start_auction(server):
    agency, contra = order(symbol_of(server), BUY, 100, "1.04", "C"), order("", SELL, 100, "1.04")
    server.venue.run(NewCross("X", "aim", agency.price, agency, (contra,)))
    return server.venue.engine.view.auctions()[0].auction_id


def respond(server, auction_id, wait_ms):
    server.venue.clock.advance(wait_ms * MILLISECOND)
    response = order(symbol_of(server), SELL, 10, "1.03", auction_id=auction_id)
    server.venue.run(replace(response, port="FIRM2", efid="FRMB"))


async def test_responses_in_time_and_late(server):
    auction_id = start_auction(server)
    respond(server, auction_id, 40)
    assert await timings(server) == []  # R3
    respond(server, auction_id, 60)
    respond(server, auction_id, 25)
    assert await timings(server) == [(40, 60, False), (100, 0, True), (125, -25, True)]
    assert await timings(server, limit=1) == [(125, -25, True)]
    assert await timings(server, after=1, limit=1) == [(100, 0, True)]
    assert await timings(server, after=10**30) == []
    answer = await ask(server)
    assert answer["responses"][0]["login"] == "FIRM2"
    assert [(one["name"], one["count"]) for one in answer["timings"]] == [
        ("arrival", 3),
        ("made by", 1),
        ("missed by", 2),
    ]


async def test_margins_count_from_an_early_end(server):
    auction_id = start_auction(server)
    respond(server, auction_id, 10)
    server.venue.clock.advance(20 * MILLISECOND)
    server.venue.run(Halt("XYZ"))
    server.venue.run(Resume("XYZ"))
    respond(server, auction_id, 15)
    assert await timings(server) == [(10, 20, False), (45, -15, True)]


async def test_a_response_to_no_auction_is_not_timed(server):
    respond(server, 999, 1)
    assert await timings(server) == []


@pytest.mark.parametrize("by_reset", [False, True])
async def test_starting_afresh(server, by_reset):
    respond(server, start_auction(server), 150)
    assert await timings(server)
    if by_reset:
        server.venue.run(ResetMarket())
    else:
        await ask(server, "DELETE")
    answer = await ask(server)
    assert not answer["responses"] and not any(one["count"] for one in answer["timings"])


class SlowJournal(MemoryJournal):
    def __init__(self, clock):
        super().__init__()
        self.clock = clock

    def commit(self, steps):
        self.clock.advance(5_000)


def extremes(routes):
    stages = routes.latency().stages
    return {
        one.name: (one.count, one.percentiles[0][1], one.percentiles[-1][1]) for one in stages if one.count
    }


@pytest.mark.parametrize("manual_market", [False, True])
def test_stages(manual_market):
    wall = ManualClock()
    venue = Venue(Engine(), ManualClock(0) if manual_market else None, wall=wall, journal=SlowJournal(wall))
    routes = LatencyRoutes(venue)
    for received_at in (
        wall.now(),
        0,
        wall.now() + 10**9,
    ):  # a read; a timer; a read before the clock went back
        venue.begin_batch(received_at)
        for _ in range(2):
            wall.advance(10_000)
            venue.submit(Tick())
        venue.flush()
    expected = {"receipt to send": (2, 25_000, 25_000)}
    if not manual_market:
        expected |= {"receipt to engine": (2, 10_000, 20_000), "engine to send": (2, 5_000, 15_000)}
    assert extremes(routes) == {name: pytest.approx(row, rel=0.006) for name, row in expected.items()}


def test_percentiles_match_the_sorted_values():
    draw = random.Random(1)
    values = sorted(round(draw.lognormvariate(12, 2)) + 1000 for _ in range(10_000))
    histogram = Histogram()
    for value in values:
        histogram.record(value)
    for percentile, ns in histogram.percentiles():
        assert ns == pytest.approx(values[max(math.ceil(round(percentile * 100)), 1) - 1], rel=0.006)
