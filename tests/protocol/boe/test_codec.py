import json
import runpy
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.boe import bitfields
from protocol.boe.codec import decode, encode
from protocol.boe.describe import describe, masked
from protocol.boe.fields import FIELDS
from protocol.boe.framing import Framer, MalformedError
from protocol.boe.layouts import LAYOUTS
from protocol.boe.shapes import shape
from tests.protocol.boe import wire

ROOT = Path(__file__).parents[3]
VECTORS = ROOT.parent / "shared/wire/vectors/boe/vectors.json"
FUZZ = runpy.run_path(str(ROOT / "scripts/fuzz/boe.py"))
ORDER = wire.frame(0x38, wire.order("a", "000001"), seq=7)


def vectors():
    if not VECTORS.exists():
        return [pytest.param(None, marks=pytest.mark.skip(reason=f"{VECTORS.name} is not in ../shared"))]
    return [pytest.param(vector, id=vector["name"]) for vector in json.loads(VECTORS.read_text())]


@pytest.mark.parametrize("vector", vectors())
def test_vector_decodes_and_encodes(vector):
    frame, expected = bytes.fromhex(vector["hex"]), dict(vector["fields"])
    optional = expected.pop("Optional", {})
    message = decode(frame)
    assert json.loads(json.dumps(message, default=list)) == expected | optional
    assert [name for name in message if name in optional] == list(optional)
    assert encode(vector["message"], expected | optional, frame[5], message["SequenceNumber"]) == frame


def test_optional_fields_set_their_own_bits():
    fields = {"ClOrdID": "a", "Side": "1", "OrderQty": 10, "AuctionId": 0, "OpenClose": "O", "Capacity": "M"}
    assert encode("NewOrder", fields | {"Symbol": "000001", "Price": 10_000}, seq=7) == ORDER


@pytest.mark.parametrize(
    ("kind", "size"),
    [
        *[(0x25, 48), (0x26, 101), (0x27, 48), (0x28, 49), (0x29, 101), (0x2A, 41), (0x2B, 101), (0x2C, 70)],
        *[(0x2D, 94), (0x36, 43), (0x43, 50), (0x44, 101), (0x46, 43), (0x48, 81), (0x4D, 54), (0x4E, 105)],
        *[(0x51, 53), (0x52, 62), (0x53, 50), (0x54, 88), (0x55, 83), (0x56, 50), (0x57, 27), (0x58, 52)],
        *[(0x59, 51), (0x5A, 47), (0x08, 76), (0x24, 78), (0x37, 29)],
    ],
)
def test_bare_sizes_follow_the_specification(kind, size):
    assert len(encode(LAYOUTS[kind].name)) == size


def test_every_bit_that_may_be_set_has_a_field():
    for layout in LAYOUTS.values():
        assert len(layout.bits or ()) % 8 == 0
        assert all(name in FIELDS or name[0] in "(-" for name in layout.bits or ()), layout.name
    for kind, mask in bitfields.REQUESTABLE.items():
        assert not shape(LAYOUTS[kind], mask).refused


def test_a_field_of_unknown_size_hides_those_after_it():
    body = wire.text("a", 20) + b"1" + wire.u(1, 4) + wire.bits(0x04, 0x44) + wire.px(5) + b"USDC"
    message = decode(wire.frame(0x38, body))
    assert message["Price"] == 5
    assert "Capacity" not in message
    assert describe(wire.frame(0x38, body))["error"] == "byte 2 bit 0x04 (Currency) is not for options"


def test_quote_reports_may_grow():
    frame = encode("QuoteCancelled", {"CancelReason": "U"})
    assert decode(wire.frame(0x53, frame[10:] + b"more"))["CancelReason"] == "U"


@pytest.mark.parametrize(
    ("name", "fields", "cause"),
    [
        ("Order", {}, "not a BOE message"),
        ("NewOrder", {"Colour": "red"}, "no place for Colour"),
        ("NewOrder", {"ClOrdID": "x" * 21}, "up to 20 characters"),
        ("NewOrder", {"OrderQty": -1}, "does not fit"),
        ("QuoteUpdate", {"Quotes": [{"Symbol": "1234567"}]}, "up to 6 characters"),
    ],
)
def test_encoding_never_truncates(name, fields, cause):
    with pytest.raises(ValueError, match=cause):
        encode(name, fields)


@pytest.mark.parametrize(
    "whole", [ORDER, wire.frame(0x41, wire.cross("x", "000001")), wire.login(wire.units(u1=3))]
)
def test_every_wrong_length_is_malformed(whole):
    for body in [whole[10:end] for end in range(10, len(whole))] + [whole[10:] + b"\0"]:
        with pytest.raises(MalformedError):
            decode(wire.frame(whole[4], body))


@pytest.mark.parametrize("step", [1, 3, 64, 10_000])
def test_framing_takes_any_split(step):
    frames, framer = FUZZ["SEEDS"], Framer()
    stream = b"".join(frames)
    pieces = [stream[at : at + step] for at in range(0, len(stream), step)]
    assert [frame for piece in pieces for frame in framer.feed(piece)] == frames


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"8", "StartOfMessage"),
        (b"\xba\xbb", "BA BB"),
        (b"\xba\xba\x07\0", "7"),
        (b"\xba\xba\xff\xff", "65535"),
    ],
)
def test_framing_gives_what_came_before_the_damage(data, cause):
    frames = Framer(1024).feed(ORDER + data)
    assert next(frames) == ORDER
    with pytest.raises(MalformedError, match=cause):
        next(frames)


def test_description_names_values():
    described = describe(ORDER)
    assert (described["name"], described["seq"]) == ("NewOrder", 7)
    assert {"name": "Side", "value": "1", "meaning": "buy"} in described["fields"]
    assert {"name": "Price", "value": "1.00"} in described["fields"]


def test_the_password_is_never_shown():
    login = wire.login(wire.returned(0x25, 0x01, 0x41), password="opensesame")
    assert "OrderAcknowledgment: Side Symbol Capacity" in json.dumps(describe(login))
    for end in range(len(login) + 1):
        assert b"o" not in masked(login[:end])
        assert "opens" not in json.dumps(describe(login[:end]))


@st.composite
def messages(draw):
    layout = draw(st.sampled_from([layout for layout in LAYOUTS.values() if not layout.parameters]))
    names = [name for name in layout.bits or () if name in FIELDS and f" {name} " not in f" {layout.fixed} "]
    chosen = draw(st.frozensets(st.sampled_from(names))) if names else frozenset()
    found = shape(layout, bitfields.bitfields_for(layout.bits or (), chosen))

    def values(run):
        return {
            name: draw(st.text("AZaz09 ", max_size=run.widths[name]) if blank == b"" else st.integers(0, 127))
            for name, blank in zip(run.names, run.blanks, strict=True)
        }

    fields = values(found.fixed) | values(found.optional)
    if layout.group:
        fields[layout.group.key] = [values(found.entry) for _ in range(draw(st.integers(1, 3)))]
    return layout.name, fields


@settings(derandomize=True, max_examples=150, deadline=None)
@given(messages())
def test_round_trip(message):
    name, fields = message
    decoded = decode(encode(name, fields))
    assert {key: decoded[key] for key in fields} == fields


@settings(derandomize=True, max_examples=400, deadline=None)
@given(st.sampled_from(FUZZ["SEEDS"]), st.integers(0, 200), st.binary(max_size=12), st.integers(0, 12))
def test_damage_raises_nothing_else(seed, at, inserted, removed):
    at %= len(seed)
    damaged = seed[:at] + inserted + seed[at + removed :]
    FUZZ["feed"](damaged)
    assert json.dumps(describe(damaged))
