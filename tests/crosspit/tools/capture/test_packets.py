import io
import struct

import dpkt
import pytest

from crosspit.tools.capture.decoding import Decoder
from crosspit.tools.capture.reading import read_recording
from protocol.fix.framing import seal
from protocol.pitch import messages as m
from protocol.pitch.blocks import Block, encode_block, frame

PITCH = encode_block(Block(1, 7, (m.DeleteOrder(5, 9),)))
TIME = 1_893_594_600_123_456_789
HOSTS = {"src": b"\x7f\0\0\1", "dst": b"\x7f\0\0\2"}


def udp(payload):
    return dpkt.ip.IP(p=17, data=dpkt.udp.UDP(sport=1, dport=2, ulen=8 + len(payload), data=payload), **HOSTS)


def pcapng(interfaces, packets, order="<"):
    """An interface is a link type and an if_tsresol. A packet is an interface, ticks and bytes."""

    def block(kind, body):
        body += bytes(-len(body) % 4)
        length = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + length + body + length

    blocks = [block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))]
    blocks += [block(1, struct.pack(f"{order}H6xHHB3x", link, 9, 1, unit)) for link, unit in interfaces]
    for index, ticks, data in packets:
        head = struct.pack(f"{order}5I", index, ticks >> 32, ticks % 2**32, len(data), len(data))
        blocks.append(block(6, head + data))
    return b"".join(blocks)


def decode(data):
    decoder = Decoder(tolerant=True)
    return list(decoder.decode(read_recording(io.BytesIO(data), "input")[0])), dict(decoder.skipped)


def raw(*packets):
    return decode(pcapng([(101, 6)], [(0, 0, bytes(packet)) for packet in packets]))


@pytest.mark.parametrize("order", "<>")
def test_each_interface_has_its_own_link_type_and_clock(order):
    tagged = bytes(12) + b"\x81\x00\0\5\x08\x00" + bytes(udp(PITCH)) + bytes(6)
    packets = [(0, TIME, tagged), (1, 3 << 9, bytes(dpkt.sll.SLL(data=udp(PITCH))))]
    second_section = pcapng([(101, 6)], [(0, 7, bytes(udp(PITCH)))])
    found, skipped = decode(pcapng([(1, 9), (113, 128 + 10)], packets, order) + second_section)
    assert [(one.place, one.time, one.message["name"]) for one in found] == [
        ("packet 1", TIME, "delete_order"),
        ("packet 2", 1_500_000_000, "delete_order"),
        ("packet 3", 7000, "delete_order"),
    ]
    assert not skipped


def test_every_packet_that_is_not_read_is_accounted_for():
    arp = bytes(12) + b"\x08\x06" + bytes(28)
    packets = [(0, 0, arp), (1, 0, b"wireless"), (1, 0, b"wireless"), (0, 0, bytes(12) + b"\x08\0\x45")]
    found, skipped = decode(pcapng([(1, 6), (105, 6)], packets))
    assert [one.problem[:16] for one in found] == ["link type 105 is", "the packet ends "]
    assert skipped == {"packets of other protocols": 1, "packets of link type 105": 2}


def test_a_flow_may_begin_with_a_message_of_an_unknown_type():
    found, _ = raw(udp(frame(1, 6, [b"\x06\xf7" + bytes(4), PITCH[8:]])))
    assert [one.message["name"] for one in found] == ["unknown", "delete_order"]


def test_a_fragmented_datagram_is_put_together():
    body = bytes(udp(PITCH).data)
    last = dpkt.ip.IP(p=17, id=3, offset=2, data=body[16:], **HOSTS)
    first = dpkt.ip.IP(p=17, id=3, mf=1, data=body[:16], **HOSTS)
    assert [one.message["name"] for one in raw(last, first)[0]] == ["delete_order"]
    assert raw(last) == ([], {"fragmented packets that lack a piece": 1})


def test_a_message_inside_a_data_field_may_span_segments():
    inner = seal("FIX.4.2", "35=0\x01")
    outer = seal("FIX.4.2", f"35=8\x01212={len(inner)}\x01213={inner.decode()}\x0111=a\x01")
    cut = len(outer) - 10
    segments = (
        dpkt.tcp.TCP(seq=at, flags=16, data=data) for at, data in ((0, outer[:cut]), (cut, outer[cut:]))
    )
    found, _ = raw(*(dpkt.ip.IP(p=6, data=segment, **HOSTS) for segment in segments))
    assert [(one.message["type"], one.problem) for one in found] == [("8", "")]
