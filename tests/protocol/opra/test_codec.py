from datetime import date

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.opra import writing
from protocol.opra.codec import BlockReader, byte_sum, check_input, decode_block, encode_block
from protocol.opra.describe import describe
from protocol.opra.layouts import OpraError
from scripts.fuzz import opra as fuzz
from tests.protocol.feed_vectors import vectors

SEEDED = settings(derandomize=True, deadline=None, max_examples=150)
EXPIRY = date(2030, 12, 20)
CALL = writing.SeriesWriter("XYZ", EXPIRY, 1_000_000, call=True)
PUT = writing.SeriesWriter("XYZ", EXPIRY, 975_000, call=False)


def fields(message):
    [named] = describe(writing.block(1, 0, [message]))
    return {"name": named["name"], **named["fields"]}


@pytest.mark.parametrize(("data", "expected"), vectors("opra_output"))
def test_captured_packets_decode_and_encode_again(data, expected):
    block = decode_block(data)
    assert block.header == {name: value for name, value in expected["header"].items() if name != "pad_bytes"}
    assert block.messages == expected["messages"]
    assert encode_block(block) == data
    assert len(describe(data)) == len(block.messages)


def test_a_block_byte_by_byte():
    header = "04 002e 000000 00000007 01 00000002 00000003"
    quote = "43 71 42 00 00000000 58595a20 4c 14 1e 03e8 0064 0005 006e 0007"
    checksum = sum(bytes.fromhex(header + quote)).to_bytes(2).hex()
    block = writing.block(7, 2_000_000_003, [CALL.quote(b"B", 10_000, 5, 11_000, 7)])
    assert block == bytes.fromhex("a55a" + header + checksum + quote)


def test_a_last_sale_byte_by_byte():
    expected = (
        "43 61 67 00 00000000 58595a2020 00 58 14 1e 43 00017cdc 00000050 42 00000069 00000000 00000000"
    )
    assert PUT.sale(b"g", 80, 10_500) == bytes.fromhex(expected)


def test_an_odd_block_is_padded():
    block = writing.block(0, 0, [writing.control(writing.OPRA, writing.START_OF_DAY)])
    assert (len(block), block[-1]) == (2 + 21 + 8 + 1, 0)


@pytest.mark.parametrize(
    ("root", "strike", "bid", "size", "name", "shown"),
    [
        ("XYZW", 65_535_000, 6_553_500, 65_535, "short_quote", "655.35"),
        ("XYZWV", 1_000_000, 10_000, 1, "long_quote", "1.00"),
        ("XYZ", 1_002_500, 10_000, 1, "long_quote", "1.00"),
        ("XYZ", 65_536_000, 10_000, 1, "long_quote", "1.00"),
        ("XYZ", 1_000_000, 6_553_600, 1, "long_quote", "655.36"),
        ("XYZ", 1_000_000, 10_050, 1, "long_quote", "1.005"),
        ("XYZ", 1_000_000, 10_000, 65_536, "long_quote", "1.00"),
    ],
)
def test_a_quote_is_short_whenever_it_fits(root, strike, bid, size, name, shown):
    quote = fields(writing.SeriesWriter(root, EXPIRY, strike, call=False).quote(b" ", bid, size, 0, 0))
    assert (quote["name"], quote["bid_price"], quote["bid_size"]) == (name, shown, size)
    assert quote["series"] == f"{root:<6}301220P{strike // 10:08}"


def test_a_quote_size_stops_at_the_most_that_opra_takes():
    assert fields(CALL.quote(b" ", 100, 5_000_000, 200, 1))["bid_size"] == 999_999


@SEEDED
@given(st.binary(max_size=1000) | st.just(b"\xff" * 1000))
def test_byte_sum(data):
    assert byte_sum(data) == sum(data)


@SEEDED
@given(st.sampled_from(fuzz.SEEDS), st.integers(0, 90), st.binary(max_size=4), st.integers(0, 4))
def test_damage_raises_only_the_codecs_error(seed, at, insert, cut):
    fuzz.feed(seed[:at] + insert + seed[at + cut :])


@pytest.mark.parametrize("read", [decode_block, check_input])
def test_a_changed_byte_fails_the_checksum(read):
    block = bytearray(fuzz.SEEDS[0][2:])
    block[30] ^= 1
    with pytest.raises(OpraError, match="checksum"):
        read(bytes(block))


@pytest.mark.parametrize("read", [decode_block, check_input])
@pytest.mark.parametrize(
    ("messages", "cause"),
    [([b"CZ \0\0\0\0\0"], "category 'Z'"), ([CALL.sale(b"I", 1, 100) * 2], "messages end at byte 60")],
)
def test_messages_must_be_known_and_fill_the_block(read, messages, cause):
    with pytest.raises(OpraError, match=cause):
        read(writing.block(1, 0, messages)[2:])


@pytest.mark.parametrize("step", [1, 7, 1000])
def test_a_stream_is_cut_into_blocks_however_it_arrives(step):
    stream, reader, blocks = b"".join(fuzz.SEEDS), BlockReader(), []
    for at in range(0, len(stream), step):
        reader.feed(stream[at : at + step])
        blocks += iter(reader.next_block, None)
    assert blocks == [seed[2:] for seed in fuzz.SEEDS]
    assert [check_input(block) for block in blocks] == [(1, 2), (1, 1), (1, 1), (1, 1)]


def test_one_series_quotes_change_their_type():
    kinds = [b" ", b"B", b"B", b" ", b"T"]
    assert [CALL.quote(kind, 100, 1, 200, 1)[:3] for kind in kinds] == [b"Cq" + kind for kind in kinds]
