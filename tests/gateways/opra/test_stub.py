import asyncio
from datetime import date

import pytest

from exchange.terms import SECOND
from gateways.clock import ManualClock
from gateways.opra.stub import OpraStub
from protocol.opra import writing
from protocol.opra.codec import decode_block
from tests.gateways.feeds.rig import until

SERIES = writing.SeriesWriter("XYZ", date(2030, 12, 20), 1_000_000, call=True)


def sale(sequence):
    return writing.block(sequence, 0, [SERIES.sale(b"I", sequence, 10_000)])


async def read_message(reader):
    head = await reader.readexactly(5)
    return decode_block(head + await reader.readexactly(int.from_bytes(head[3:]) - 3)).messages[0]


@pytest.fixture
async def line():
    stub = OpraStub(ManualClock(0), 100)
    reader, writer = await asyncio.open_connection("127.0.0.1", await stub.start("127.0.0.1", 0))
    greeting = await read_message(reader)
    assert (greeting["participant_id"], greeting["category"], greeting["type"]) == ("O", "H", "C")
    yield stub, reader, writer
    writer.close()
    stub.close()


async def test_a_block_whose_sequence_is_too_low_is_dropped(line):
    stub, reader, writer = line
    count_inquiry = writing.block(0, 0, [b"CNR" + bytes(13)])
    writer.write(b"".join(map(sale, (1, 2, 2, 5, 3, 1))))
    writer.write(writing.block(0, 0, [writing.sequence_inquiry()]) + count_inquiry)
    assert (await read_message(reader))["last_block_sequence"] == 5
    assert (await read_message(reader))["message_count"] == 3
    assert [x["fields"]["volume"] for x in await stub.messages()] == [1, 2, 5]


def changed(at, value):
    message = SERIES.sale(b"I", 1, 10_000)
    return message[:at] + value + message[at + len(value) :]


async def settled(reader, writer):
    writer.write(writing.block(0, 0, [writing.sequence_inquiry()]))
    return (await read_message(reader))["last_block_sequence"]


@pytest.mark.parametrize(
    ("message", "cause"),
    [
        (changed(0, b"O"), "participant id 'O'"),
        (changed(3, b"\6"), "session 6"),
        (changed(8, b"X Z"), "symbol 'X Z  '"),
        (changed(14, b"Y"), "expiration month"),
        (changed(15, b"\x20"), "expiration day 32"),
        (changed(17, b"F"), "strike denominator"),
        (changed(17, b"C" + (1_000_000).to_bytes(4)), "strike 1000000"),
        (changed(22, (1_000_000).to_bytes(4)), "volume 1000000"),
        (changed(27, (100_000_000).to_bytes(4)), "price 100000000"),
        (changed(27, b"\xff" * 4), "price -1"),
    ],
)
async def test_a_message_with_a_bad_field_is_rejected_alone(line, message, cause):
    stub, reader, writer = line
    writer.write(writing.block(1, 0, [message, SERIES.sale(b"I", 999_999, 9_999_999_900)]))
    assert await settled(reader, writer) == 1
    assert [x["fields"]["volume"] for x in await stub.messages()] == [999_999]
    assert [cause in text for text in stub.rejects] == [True]


async def test_a_hundred_session_rejects_cost_the_line_for_a_minute(line):
    stub, reader, writer = line
    writer.write(sale(1) * 100)
    assert await settled(reader, writer) == 1
    writer.write(sale(1))
    assert (await reader.read(), stub.reject_count, stub.denied_until) == (b"", 100, 60 * SECOND)


@pytest.mark.parametrize(
    "data",
    [
        b"GET / HTTP/1.1\r\n",
        sale(1)[:-1] + b"\1",
        b"\xa5\x5a\x04\xff\xff",
        writing.block(1, 0, [changed(2, b"?")]),
        writing.block(1, 0, [writing.control(b"C", writing.START_OF_DAY)]),
        writing.block(1, 0, [changed(2, b"I"), writing.sequence_inquiry()]),
    ],
)
async def test_a_malformed_block_ends_the_line(line, data):
    stub, reader, writer = line
    writer.write(data)
    assert (await reader.read(), await stub.messages()) == (b"", [])


async def test_a_silent_line_hears_line_integrity_and_is_then_dropped(line):
    stub, reader, _ = line
    stub.wall.advance(20 * SECOND)
    assert [(await read_message(reader))["type"] for _ in range(2)] == ["O", "O"]
    stub.wall.advance(10 * SECOND)
    assert await reader.read() == b""


async def test_blocks_that_wait_to_be_checked_still_count_once_their_line_is_gone():
    chores = []
    stub = OpraStub(ManualClock(0), 100, later=chores.append)
    reader, writer = await asyncio.open_connection("127.0.0.1", await stub.start("127.0.0.1", 0))
    await read_message(reader)
    writer.write(b"".join(map(sale, (1, 2, 3))))
    await until(lambda: chores)
    chores.pop()()
    assert stub.last_sequence == 1
    next(iter(stub.lines)).transport.abort()
    await until(lambda: not stub.lines)
    writer.close()
    stub.close()
    chores.pop()()
    assert [x["fields"]["volume"] for x in await stub.messages()] == [1, 2, 3]
    assert (chores, stub.reject_count) == ([], 0)


async def test_a_sender_that_closes_its_half_is_still_answered(line):
    _, reader, writer = line
    writer.write(b"".join(map(sale, range(1, 11))) + writing.block(0, 0, [writing.sequence_inquiry()]))
    writer.write_eof()
    assert (await read_message(reader))["last_block_sequence"] == 10


async def test_input_beyond_a_megabyte_waits_in_the_socket_and_none_is_lost():
    chores, count = [], 3000
    stub = OpraStub(ManualClock(0), 100, later=chores.append)
    _, writer = await asyncio.open_connection("127.0.0.1", await stub.start("127.0.0.1", 0))
    full = [SERIES.sale(b"I", 1, 10_000)] * 24
    writer.write(b"".join(writing.block(number + 1, 0, full) for number in range(count)))
    await until(lambda: any(not line.transport.is_reading() for line in stub.lines))

    def checked():
        while chores:
            chores.pop()()
        return stub.last_sequence == count

    await until(checked)
    writer.close()
    stub.close()
    assert (stub.message_count, stub.reject_count) == (24 * count, 0)
