import json
import struct
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.pitch import messages as m
from protocol.pitch import recovery
from protocol.pitch.blocks import Block, BlockReader, decode_block, encode_block, pack, split, unwrap, wrap
from protocol.pitch.codec import MESSAGES, decode, encode, layout, packer
from protocol.pitch.describe import describe
from protocol.pitch.types import Kind, PitchError
from scripts.fuzz import pitch as fuzz
from tests.protocol.feed_vectors import vectors

SEEDED = settings(derandomize=True, deadline=None, max_examples=150)

# Type, length, and the offset of each field after the prefix, as Cboe's specifications give them.
PUBLISHED = {
    0x01: (22, [2, 6, 10, 12]),
    0x02: (3, [2]),
    0x03: (9, [2, 3, 7]),
    0x04: (10, [2, 3, 7, 9]),
    0x20: (10, [2, 6]),
    0x21: (34, [2, 6, 14, 15, 19, 25, 33]),
    0x22: (26, [2, 6, 14, 15, 17, 23, 25]),
    0x23: (27, [2, 6, 14, 18, 26]),
    0x24: (39, [2, 6, 14, 18, 22, 30, 38]),
    0x25: (18, [2, 6, 14]),
    0x26: (16, [2, 6, 14]),
    0x27: (27, [2, 6, 14, 18, 26]),
    0x28: (19, [2, 6, 14, 16, 18]),
    0x29: (14, [2, 6]),
    0x2A: (42, [2, 6, 14, 15, 19, 25, 33, 41]),
    0x2B: (34, [2, 6, 14, 15, 17, 23, 25, 33]),
    0x2C: (14, [2, 6]),
    0x2D: (6, [2]),
    0x2E: (38, [2, 8, 29, 30]),
    0x2F: (50, [2, 6, 14, 15, 19, 27, 35, 36, 40, 41, 45]),
    0x30: (44, [2, 6, 14, 15, 19, 27, 35, 43]),
    0x31: (18, [2, 6, 12, 14, 15, 16, 17]),
    0x80: (6, [2]),
    0x81: (6, [2]),
    0x82: (11, [2, 6, 10]),
    0x83: (6, [2]),
    0x84: (6, [2]),
    0x85: (11, [2, 6, 10]),
    0x86: (2, []),
    0x96: (27, [2, 6, 14, 15, 23]),
    0x97: (6, [2]),
    0x9A: (24, [2, 6, 12, 20]),
    0xAD: (47, [2, 6, 12, 20, 21, 22, 30, 34, 35, 39, 43]),
    0xAE: (14, [2, 6]),
    0xAF: (34, [2, 6, 14, 22, 30]),
    0xB1: (18, [2, 6, 10, 14]),
    0xB8: (37, [2, 6, 12, 16, 24, 32, 36]),
    0xBC: (6, [2]),
    0xBD: (6, [2]),
    0xD1: (64, [2, 6, 14, 15, 23, 27, 31, 39, 47, 48, 56]),
    0xD4: (20, [2, 6, 12, 13, 14, 16, 18]),
    0xD5: (30, [2, 6, 12, 13, 14, 22, 26]),
    0xD6: (25, [2, 6, 12, 13, 15, 17, 19, 21, 23]),
    0xD7: (45, [2, 6, 12, 13, 21, 25, 29, 37, 41]),
}


def test_every_layout_is_the_published_one():
    ours = {code: (2 + layout(k).size, list(layout(k).offsets().values())) for code, k in MESSAGES.items()}
    assert ours == PUBLISHED


@pytest.mark.parametrize(("data", "expected"), vectors("pitch", "complex_pitch"))
def test_captured_packets_decode_and_encode_again(data, expected):
    signed = expected["protocol"] == "complex_pitch"
    block = decode_block(data, signed=signed)
    header = {"length": len(data), "count": len(block.messages), "unit": block.unit}
    assert header | {"sequence": block.sequence} == expected["header"]
    described = describe(data, signed=signed)
    for message, named, fields in zip(block.messages, described, expected["messages"], strict=False):
        for name, value in fields.items():
            assert_field(message, named, name, value, fields)
    assert encode_block(block, signed=signed) == data


def assert_field(message, named, name, value, fields):
    if name == "name":
        assert named["name"] == value
    elif name == "type":
        assert value == message.TYPE
    elif name == "length":
        assert len(encode(message, signed=True)) == value
    elif name == "leg_count":
        assert len(message.legs) == value
    elif name == "legs":
        assert message.legs == tuple(
            m.Leg(x["symbol"].strip(), x["ratio"], x["security_type"]) for x in value
        )
    elif name == "price":
        assert message.price == value * (100 if fields["name"].endswith("short") else 1)
    elif name == "price_decimal":
        assert Decimal(named["fields"]["price"]) == Decimal(value)
    elif name.endswith("_base36"):
        assert named["fields"][name.removesuffix("_base36")] == value
    else:
        ours = getattr(message, "flags" if name == "reserved_byte" else name)
        assert ours == (value.rstrip() if isinstance(value, str) else value)


@st.composite
def any_message(draw, signed):
    kind = draw(st.sampled_from(list(MESSAGES.values())))
    found = layout(kind, signed=signed)
    values = []
    for wire, form in zip(found.fields.values(), found.formats, strict=True):
        size = struct.calcsize("<" + form)
        if wire.kind is Kind.TEXT:
            values.append(draw(st.text("ABCxyz019", max_size=size)))
        else:
            low = -(2 ** (8 * size - 1)) if form.islower() else 0
            number = draw(st.integers(low, low + 2 ** (8 * size) - 1))
            values.append(number * 100 if wire.kind is Kind.CENTS else number)
    if kind is m.ComplexInstrumentDefinitionExpanded:
        leg = st.builds(m.Leg, st.just("00000A"), st.integers(-300, 300), st.sampled_from("OE"))
        values.append(tuple(draw(st.lists(leg, max_size=16))))
    return kind(*values)


@SEEDED
@given(st.data(), st.booleans())
def test_any_message_comes_back_as_it_went(data, signed):
    block = Block(3, 9, tuple(data.draw(st.lists(any_message(signed), max_size=3))))
    encoded = encode_block(block, signed=signed)
    assert decode_block(encoded, signed=signed) == block
    json.dumps(describe(encoded, signed=signed))


@SEEDED
@given(st.sampled_from(fuzz.SEEDS), st.integers(0, 80), st.binary(max_size=4), st.integers(0, 4))
def test_damage_raises_only_the_codecs_error(seed, at, insert, cut):
    fuzz.feed(seed[:at] + insert + seed[at + cut :])


def test_the_fast_encoder_agrees_with_the_general_one():
    fast = packer(m.AddOrderShort, signed=True)(5, 9, b"S", 10, b"C00001", -155, 1)
    assert fast == encode(m.AddOrderShort(5, 9, "S", 10, "C00001", -15_500, 1), signed=True)


def test_newer_and_older_senders_are_understood():
    assert decode(bytes([5, 0xEE, 1, 2, 3])) == m.Unknown(0xEE, b"\1\2\3")
    assert decode(bytes([8, 0x97, 7, 0, 0, 0, 9, 9])) == m.UnitClear(7)
    mapping = b"\x1e\x2e000001XYZ   301220C00100000N"
    assert decode(mapping) == m.SymbolMapping("000001", "XYZ   301220C00100000", "N", "")


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ("080000", "shorter than its header"),
        ("0900000101000000", "gives 9 bytes"),
        ("0a000101010000000097", "length of 0"),
        ("0a000101010000000697", "length of 6"),
        ("0a000101010000000297", "UnitClear takes 6 bytes"),
        ("0800010101000000", "counts 1 messages"),
    ],
)
def test_a_malformed_block_names_the_cause(data, cause):
    with pytest.raises(PitchError, match=cause):
        decode_block(bytes.fromhex(data))


@pytest.mark.parametrize(("price", "symbol"), [(10_050, "A"), (-100, "A"), (6_553_600, "A"), (0, "TOOLONG")])
def test_a_value_that_does_not_fit_is_refused(price, symbol):
    with pytest.raises(PitchError, match="does not fit"):
        encode(m.AddOrderShort(0, 1, "B", 1, symbol, price, 1))


@pytest.mark.parametrize("step", [1, 7, 1000])
def test_a_stream_is_cut_into_blocks_however_it_arrives(step):
    stream, reader, blocks = b"".join(fuzz.SEEDS), BlockReader(), []
    for at in range(0, len(stream), step):
        reader.feed(stream[at : at + step])
        blocks += iter(reader.next_block, None)
    assert blocks == fuzz.SEEDS


def test_datagrams_are_filled_and_numbered_across_the_wrap():
    delete = encode(m.DeleteOrder(0, 1))
    datagrams = list(pack(2, 2**32 - 4, [delete] * 110))
    # 104 messages of 14 bytes fit in 1,472; the first four use up the sequences before the wrap.
    assert [(s, len(parts)) for _, s, parts in map(split, datagrams)] == [(2**32 - 4, 104), (101, 6)]
    assert unwrap(101, near=2**32 - 4) == 2**32 + 100
    assert (wrap(2**32 - 1), wrap(2**32), wrap(0)) == (2**32 - 1, 1, 0)


def test_a_block_holds_at_most_255_messages():
    finished = encode(recovery.InstrumentDefinitionFinished())
    assert [(s, len(parts)) for _, s, parts in map(split, pack(0, 0, [finished] * 300))] == [
        (0, 255),
        (0, 45),
    ]


def test_describe_hides_the_password():
    block = encode_block(Block(0, 0, (recovery.Login("0001", "FRMA", "", "hunter2"),)))
    assert describe(block)[0]["fields"] == {"session_sub_id": "0001", "username": "FRMA", "password": "***"}
