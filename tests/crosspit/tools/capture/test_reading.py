import io
import shutil
import subprocess
from datetime import date

import dpkt
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crosspit.tools.capture.chunks import CaptureError
from crosspit.tools.capture.decoding import Decoder
from crosspit.tools.capture.pcap import PcapWriter
from crosspit.tools.capture.reading import read_recording
from protocol.fix.framing import seal
from protocol.opra import writing
from protocol.pitch import messages as m
from protocol.pitch.blocks import Block, encode_block
from scripts.fuzz import capture as fuzz
from tests.protocol.feed_vectors import vectors

FIX = seal("FIX.4.2", "35=D\x0149=FIRM1\x0156=CBOE\x0134=2\x0111=ab cd\x0154=1\x01")
BOE = bytes.fromhex("baba 0800 03 00 00000000")
PITCH = encode_block(Block(1, 7, (m.AddOrderShort(5, 9, "B", 10, "abcdef", 10_500, 1),)))
OPRA = writing.block(
    1, 0, [writing.SeriesWriter("XYZ", date(2030, 12, 20), 10**6, call=True).sale(b"I", 1, 100)]
)
ALL = PITCH + BOE + OPRA + FIX
PROTOCOLS = ["PITCH", "BOE", "OPRA", "FIX"]


def decode(data, **options):
    chunks, captured = read_recording(io.BytesIO(data), "input")
    return list(Decoder(tolerant=captured, **options).decode(chunks))


def protocols(data):
    return [found.problem or found.protocol for found in decode(data)]


def payload(text):
    return b"".join(chunk.data for chunk in read_recording(io.BytesIO(text), "input")[0])


def tcp(sequence, data, flags=dpkt.tcp.TH_ACK, port=40_000):
    segment = dpkt.tcp.TCP(sport=port, dport=9878, seq=sequence % 2**32, flags=flags, data=data)
    return dpkt.ip.IP(src=b"\x7f\0\0\1", dst=b"\x7f\0\0\1", p=6, data=segment)


def capture(packets, writer=dpkt.pcap.Writer, link=1):
    wrap = {
        1: lambda ip: bytes(dpkt.ethernet.Ethernet(data=ip)),
        0: lambda ip: b"\2\0\0\0" + bytes(ip),
        101: bytes,
        113: lambda ip: bytes(dpkt.sll.SLL(data=ip)),
        276: lambda ip: bytes(dpkt.sll2.SLL2(data=ip)),
    }[link]
    file = io.BytesIO()
    out = writer(file, snaplen=65_535, linktype=link)
    for packet in packets:
        out.writepkt(wrap(packet), 1.5)
    return file.getvalue()


@pytest.mark.parametrize(
    "data",
    [
        ALL,
        ALL.hex().encode(),
        ALL.hex(":").upper().encode("utf-16"),
        ("# a comment\r\n" + ", ".join(f"0x{byte:02x}" for byte in ALL)).encode("utf-8-sig"),
        "\n".join(ALL[at : at + 5].hex(" ") for at in range(0, len(ALL), 5)).encode(),
    ],
    ids=["raw", "hex", "utf-16", "array", "lines"],
)
def test_each_message_is_recognised(data):
    assert protocols(data) == PROTOCOLS


@pytest.mark.parametrize(
    "command", ["xxd", "xxd -g1", "xxd -p", "hexdump", "hexdump -C", "od -Ax -tx1", "od -Ax -tx1z"]
)
def test_dumps_by_the_usual_tools(command):
    if not shutil.which(command.split()[0]):
        pytest.skip(f"{command} is not installed")
    # Repeated lines are squeezed, and the text column of the last looks like hex.
    for length in (1, 8, 9, 16):
        data = BOE.ljust(80, b"\0") + b"ab cd ef 01 23 4"[:length] + b"a" * (length == 1)
        assert (
            payload(subprocess.run(command.split(), input=data, capture_output=True, check=True).stdout)
            == data
        )


def test_wiresharks_dumps_of_two_packets():
    text = b"0000   ba ba 08 00 03 00 00 00 00 00                     ..........\n\n" * 2
    assert payload(text) == BOE * 2


@pytest.mark.parametrize("separator", ["\x01", "|", "^A", "<SOH>", " | ", "\\x01", "\u2401"])
def test_a_fix_log_with_any_separator_and_text_around(separator):
    line = FIX.decode().replace("\x01", separator)
    log = (
        f"Logon at 10:00\n20300102-14:30:00.000 : {line}\n<in> ({line.removesuffix(separator)})\n{line}{line}"
    )
    assert payload(log.encode()) == FIX * 4
    assert [found.place for found in decode(log.encode())] == ["line 2", "line 3", "line 4", "line 4"]


@pytest.mark.parametrize("encoding", ["latin-1", "utf-8"])
def test_a_fix_log_keeps_the_bytes_that_were_sent(encoding):
    message = seal("FIX.4.2", "35=5\x0158=" + "é".encode(encoding).decode("latin-1") + "\x01")
    assert protocols(message + b"\n") == ["FIX"]


def test_a_damaged_fix_message_is_shown_with_its_problem():
    [found] = decode(FIX.replace(b"54=1", b"54=2"))
    assert (found.message["type"], found.problem[:13]) == ("D", "CheckSum (10)")


@pytest.mark.parametrize("writer", [dpkt.pcap.Writer, dpkt.pcapng.Writer])
@pytest.mark.parametrize("link", [0, 1, 101, 113, 276])
def test_tcp_is_reassembled_across_disorder_repeats_and_the_wrap(writer, link):
    start = 2**32 - 20
    spans = [(0, 3), (30, 70), (3, 12), (3, 12), (8, 35), (70, len(ALL))]
    packets = [tcp(start - 1, b"", dpkt.tcp.TH_SYN), *(tcp(start + a, ALL[a:b]) for a, b in spans)]
    packets.append(tcp(1, b"POST /api/feeds HTTP/1.1\r\n", port=40_001))
    found = decode(capture(packets, writer, link))
    assert [x.problem or x.protocol for x in found] == PROTOCOLS
    assert (found[0].flow, found[0].time) == ("127.0.0.1:40000 > 127.0.0.1:9878", 1_500_000_000)


def test_a_hole_in_a_connection_is_reported_and_decoding_goes_on():
    packets = [tcp(0, BOE + BOE[:4]), tcp(17, BOE[7:] + BOE), tcp(30, BOE)]
    assert protocols(capture(packets)) == [
        "BOE",
        "the capture lacks 3 bytes of this connection",
        "BOE",
        "BOE",
    ]


def test_what_we_record_is_read_back_to_the_nanosecond():
    file = io.BytesIO()
    writer = PcapWriter(file)
    writer.write(1_893_594_600_123_456_789, ("127.0.0.1", 1), ("239.255.67.3", 2), PITCH)
    writer.write(5, ("::1", 1), ("::1", 2), PITCH)
    assert [(x.time, x.flow, x.message["sequence"]) for x in decode(file.getvalue())] == [
        (1_893_594_600_123_456_789, "127.0.0.1:1 > 239.255.67.3:2", 7),
        (5, "[::1]:1 > [::1]:2", 7),
    ]


def test_a_short_price_that_may_be_negative_is_not_guessed():
    order = encode_block(Block(1, 7, (m.ModifyOrderShort(0, 9, 1, -5000, 1),)), signed=True)
    legs = (m.Leg("A", 1, "O"), m.Leg("B", -1, "O"))
    definition = encode_block(Block(1, 0, (m.ComplexInstrumentDefinitionExpanded(0, "C", "XYZ", "O", legs),)))
    assert "this price is -0.50" in decode(order)[0].problem
    readings = [decode(order, signed=False)[0], decode(order, signed=True)[0], decode(definition + order)[1]]
    assert [(x.message["fields"]["price"], x.problem) for x in readings] == [
        ("654.86", ""),
        ("-0.50", ""),
        ("-0.50", ""),
    ]


def test_top_is_read_and_its_short_prices_are_not_guessed_either():
    quotes = (m.TwoSideUpdateShort(0, "000001", 0, bid, 5, 0, 11_000, 7, 0) for bid in (10_000, -5000))
    simple, credit = decode(encode_block(Block(1, 7, tuple(quotes)), signed=True))
    assert (simple.message["fields"]["bid_price"], simple.problem) == ("1.00", "")
    assert "this bid_price is -0.50" in credit.problem


@pytest.mark.parametrize(("data", "expected"), vectors("pitch", "complex_pitch", "opra_output"))
def test_captured_packets_are_recognised(data, expected):
    found = decode(data.hex().encode(), signed=expected["protocol"] == "complex_pitch")
    protocol = "OPRA" if expected["protocol"] == "opra_output" else "PITCH"
    assert [x.problem or x.protocol for x in found] == [protocol] * (len(expected["messages"]) or 1)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"ba ba\n08 0", "line 2: '0' is neither"),
        (b"0000  ba ba\n0010  08 00", "line 2: offset 0010 does not follow"),
        (capture([tcp(0, BOE)])[:30], "cut short or damaged"),
        (capture([])[:20] + b"\x69\0\0\0", "link type 105"),
    ],
)
def test_an_unreadable_file_names_the_cause(data, cause):
    with pytest.raises(CaptureError, match=cause):
        decode(data)


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.sampled_from(fuzz.SEEDS), st.integers(0, 120), st.binary(max_size=4), st.integers(0, 4))
def test_damage_raises_only_the_readers_errors(seed, at, insert, cut):
    fuzz.feed(seed[:at] + insert + seed[at + cut :])
