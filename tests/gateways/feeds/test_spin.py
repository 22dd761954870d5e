import asyncio
import random

import pytest

from crosspit.clients.book import Book
from exchange import commands as c
from exchange.terms import BUY, SECOND, SELL
from gateways.feeds import service
from protocol.pitch import messages as m
from protocol.pitch import recovery as r
from tests.gateways.feeds.rig import CALL, CALL_105, START, Market, held, running, until


def book_of(messages):
    book = Book()
    for message in messages:
        book.apply(1, message)
    return book


async def next_image(rig, server):
    # A round trip first, so that the server has heard from us however far its clock is moved.
    await server.definitions()
    rig.wall.advance(SECOND)
    return (await server.next(r.SpinImageAvailable)).sequence


async def test_a_spin_is_time_statuses_and_open_orders(rig):
    gone, kept = rig.order(BUY, 1, "1.00"), rig.order(SELL, 10, "1.10")
    rig.cancel(gone)
    rig.order(BUY, 4, "1.10", efid="FRMB")
    rig.run(c.Halt(CALL_105))
    server = await rig.spin_server()
    sequence = rig.feeds.next_sequences("depth")[rig.unit] - 1
    assert await server.receive() == r.SpinImageAvailable(sequence)
    server.send(r.SpinRequest(sequence))
    opening = START // SECOND
    assert [await server.receive() for _ in range(7)] == [
        r.SpinResponse(sequence, 1, "A"),
        m.Time(34_200, opening),
        m.TimeReference(opening - 34_200, 34_200, 0, 20300102),
        m.TradingStatus(0, CALL, "", "T", "", "H", ""),
        m.TradingStatus(0, CALL_105, "", "H", "", "H", ""),
        m.AddOrderShort(0, kept, "S", 6, CALL, 11_000, 1),
        r.SpinFinished(sequence),
    ]


async def test_each_of_the_last_ten_images_is_served_as_it_stood(rig):
    server = await rig.spin_server()
    await server.next(r.SpinImageAvailable)
    images, orders = {}, []
    for step in range(1, 13):
        orders.append(rig.order(BUY, 10, "1.00"))
        rig.order(SELL, 1, "1.00", efid="FRMB")
        if step % 3 == 0:
            rig.cancel(orders.pop(0))
        displayed = rig.displayed(CALL)
        images[await next_image(rig, server)] = displayed
    rig.order(BUY, 99, "1.01")
    sequences = list(images)
    for asked, served in [(s, s) for s in sequences[:1:-1]] + [
        (1, sequences[2]),
        (sequences[5] + 1, sequences[6]),
    ]:
        sequence, messages = await server.spin(asked)
        assert (sequence, held(book_of(messages), CALL)) == (served, images[served])


@pytest.mark.parametrize(("orders", "status"), [(3, "A"), (0, "O")])
async def test_a_request_ahead_of_the_feed_waits_for_one_image(rig, orders, status):
    server = await rig.spin_server()
    latest = (await server.next(r.SpinImageAvailable)).sequence
    server.send(r.SpinRequest(latest + 2), r.SpinRequest(latest))
    assert await server.receive() == r.SpinResponse(latest, 0, "S")
    for _ in range(orders):
        rig.order(BUY, 1, "1.00")
    rig.wall.advance(SECOND)
    response = await server.next(r.SpinResponse)
    assert (response.status, response.order_count) == (status, orders)


async def test_the_market_moves_on_while_a_large_book_is_scanned_and_spun(rig):
    dice = random.Random(1)
    orders = [rig.order(BUY, 10, f"0.{dice.randrange(90, 99)}") for _ in range(3000)]
    feed = rig.listen("depth")
    server = await rig.spin_server()

    async def spin():
        return await server.spin((await server.next(r.SpinImageAvailable)).sequence)

    spinning, live, turns = asyncio.create_task(spin()), [], 0
    while not spinning.done():
        if len(orders) > 1:
            rig.cancel(orders.pop(dice.randrange(len(orders))))
            rig.replace(dice.choice(orders), dice.randrange(1, 20), f"0.{dice.randrange(90, 99)}")
        live += feed.blocks()
        turns += 1
        await asyncio.sleep(0)
    sequence, messages = spinning.result()
    later = [x for block in live if block.sequence > sequence for x in block.messages]
    assert held(book_of(messages + later), CALL) == rig.displayed(CALL)
    assert turns > 20


async def test_the_complex_server_spins_definitions_too(rig):
    spread = rig.spread()
    rig.order(BUY, 3, "-0.10", spread)
    server = await rig.spin_server("complex-depth")
    _, messages = await server.spin((await server.next(r.SpinImageAvailable)).sequence)
    assert [type(x) for x in messages[2:]] == [
        m.ComplexInstrumentDefinitionExpanded,
        m.TradingStatus,
        m.AddOrderShort,
    ]
    assert held(book_of(messages), spread) == rig.displayed(spread)
    *mappings, definition = await server.definitions()
    assert ([x.feed_symbol for x in mappings], definition.symbol) == ([CALL, CALL_105], spread)
    server.send(r.InstrumentDefinitionRequest(1))
    assert await server.receive() == r.InstrumentDefinitionResponse(0, 0, "O")


async def test_nothing_is_kept_for_spins_once_the_client_has_gone(rig):
    unit = rig.feeds._feed("depth").unit_of(CALL)
    server = await rig.spin_server()
    await server.next(r.SpinImageAvailable)
    assert len(unit.taps) == 1
    server.close()
    await until(lambda: not unit.taps)


async def test_the_day_roll_ends_recovery_sessions(rig):
    server = await rig.spin_server()
    await server.next(r.SpinImageAvailable)
    rig.venue.roll_day(20300103)
    with pytest.raises(ConnectionError):
        await server.receive()


@pytest.mark.parametrize(("most_restated", "status"), [(100, "A"), (0, "O")])
async def test_restored_orders_are_spun_even_if_too_many_to_restate(monkeypatch, most_restated, status):
    monkeypatch.setattr(service, "_MOST_RESTATED_UNHEARD", most_restated)
    market = Market()
    market.order(BUY, 3, "1.00")
    async with running(market.venue.engine) as rig:
        assert await (await rig.gap_proxy()).request_gaps([r.GapRequest(rig.unit, 1, 1)]) == [status]
        server = await rig.spin_server()
        _, messages = await server.spin((await server.next(r.SpinImageAvailable)).sequence)
        assert held(book_of(messages), CALL) == market.displayed(CALL) != []
