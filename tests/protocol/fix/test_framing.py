from itertools import pairwise

import pytest
import simplefix
from hypothesis import given, settings
from hypothesis import strategies as st

from protocol.fix.framing import Garbled, OversizeError, checksum, cut, join_fields, seal
from tests.protocol.fix.wire import ORDER, framed, message

GOOD = message("D", 2, ORDER)
NEXT = message("0", 3)
seeded = settings(derandomize=True, deadline=None, max_examples=150)


def read(chunks):
    """Every message and piece of garbage, and the bytes left over."""
    found, data = [], b""
    for chunk in chunks:
        data += chunk
        while data:
            item, at = cut(data, 0, 4096)
            data = data[at:]
            if item is None:
                break
            found.append(item)
    return found, data


def bytewise(data):
    return [data[at : at + 1] for at in range(len(data))]


def messages(found):
    return [item for item in found if not isinstance(item, Garbled)]


def test_whole_byte_by_byte_and_with_trailing_bytes():
    assert read([GOOD]) == ([GOOD], b"")
    assert read(bytewise(GOOD)) == ([GOOD], b"")
    for length in range(len(NEXT)):
        assert read([GOOD + NEXT[:length]]) == ([GOOD], NEXT[:length])


def test_line_ends_between_messages_are_skipped():
    assert read([GOOD + b"\r\n" + NEXT + b"\n"]) == ([GOOD, NEXT], b"")


def test_body_length_may_have_leading_zeros():
    data = b"8=FIX.4.2\x019=000005\x0135=0\x01"
    data += b"10=%03d\x01" % (sum(data) % 256)
    assert read([data]) == ([data], b"")


def with_length(change):
    length = int(GOOD.split(b"\x01")[1][2:])
    return GOOD.replace(b"9=%d" % length, b"9=%d" % (length + change), 1)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (GOOD.replace(b"44=1.05", b"44=1.06"), "CheckSum (10) is"),
        (GOOD[:-4] + b"7\x01", "CheckSum (10) is '7'"),
        (with_length(-10), "BodyLength (9)"),
        (with_length(10), "BodyLength (9)"),
        (with_length(3000), "BodyLength (9)"),
        (framed("34=2|35=0"), "third field"),
        (b"35=0\x01" + GOOD[:30], "must begin with"),
        (b"8=FIX.4.2\x019=abc\x0135=0\x01", "must begin with"),
        (b"GET / HTTP/1.1\r\n\r\n", "must begin with"),
        (bytes(range(256)), "must begin with"),
    ],
)
@pytest.mark.parametrize("feed", [lambda data: [data], bytewise])
def test_garbage_is_named_and_costs_no_later_message(bad, cause, feed):
    found, rest = read(feed(bad + NEXT + GOOD))
    assert cause in found[0].cause
    assert (messages(found), rest) == ([NEXT, GOOD], b"")


def test_a_length_over_the_limit_is_refused_before_its_bytes_arrive():
    with pytest.raises(OversizeError, match="999999999"):
        cut(b"8=FIX.4.2\x019=999999999\x01", 0, 4096)


@seeded
@given(
    st.binary(max_size=2000)
    | st.integers(0, 2000).map(lambda n: b"\xff" * n)
    | st.integers(500, 530).map(lambda n: b"\x7f" * n)
)
def test_checksum_is_the_byte_sum(data):
    assert checksum(data) == sum(data) % 256


VALUES = st.text(st.characters(min_codepoint=2, max_codepoint=255), min_size=1, max_size=60)


@seeded
@given(st.lists(st.tuples(st.integers(5000, 9999), VALUES), max_size=20))
def test_we_frame_as_simplefix_does(fields):
    reference = simplefix.FixMessage()
    for tag, value in [(8, "FIX.4.2"), (35, "D"), *fields]:
        reference.append_pair(tag, value.encode("latin-1"))
    assert seal("FIX.4.2", join_fields([(35, "D"), *fields])) == reference.encode()
    assert read([reference.encode()]) == ([reference.encode()], b"")


@seeded
@given(st.binary(max_size=200), st.lists(st.integers(0, 600), max_size=6))
def test_any_garbage_in_any_pieces(garbage, cuts):
    data = GOOD + garbage + NEXT + GOOD
    edges = [0, *sorted(cuts), len(data)]
    found, _ = read(data[start:end] for start, end in pairwise(edges))
    assert messages(found) == [GOOD, NEXT, GOOD]
