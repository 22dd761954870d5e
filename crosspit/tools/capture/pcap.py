"""Packet captures: pcap for writing, pcap and pcapng for reading."""

import ipaddress
import struct
from collections.abc import Callable, Iterator
from decimal import Decimal
from typing import Any, BinaryIO

import dpkt

from crosspit.tools.capture.chunks import CaptureError, Chunk
from crosspit.tools.capture.reassembly import Stream

Address = tuple[str, int]

_PCAPNG = b"\x0a\x0d\x0d\x0a"
_PCAP = (b"\xa1\xb2\xc3\xd4", b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\x3c\x4d", b"\x4d\x3c\xb2\xa1")
_DAMAGE = (dpkt.Error, ValueError, IndexError, AttributeError, OverflowError, MemoryError, struct.error)


def _bare_ip(frame: bytes) -> Any:
    return dpkt.ip6.IP6(frame) if frame[0] >> 4 == 6 else dpkt.ip.IP(frame)


_LINK_TYPES: dict[int, Callable[[bytes], Any]] = {
    1: lambda frame: dpkt.ethernet.Ethernet(frame).data,
    113: lambda frame: dpkt.sll.SLL(frame).data,
    276: lambda frame: dpkt.sll2.SLL2(frame).data,
    **dict.fromkeys((0, 108), lambda frame: _bare_ip(frame[4:])),  # loopback on BSD, macOS and Windows
    **dict.fromkeys((12, 14, 101, 228, 229), _bare_ip),
}


class PcapWriter:
    """Records datagrams inside made-up Ethernet, IP and UDP headers, with nanosecond times."""

    def __init__(self, file: BinaryIO) -> None:
        self._file = file
        self._writer = dpkt.pcap.Writer(file, snaplen=0xFFFF, nano=True)
        file.flush()

    def write(self, time: int, source: Address, destination: Address, payload: bytes) -> None:
        udp = dpkt.udp.UDP(sport=source[1], dport=destination[1], ulen=8 + len(payload), data=payload)
        sender, receiver = ipaddress.ip_address(source[0]), ipaddress.ip_address(destination[0])
        ends = {"src": sender.packed, "dst": receiver.packed, "data": udp}
        if sender.version == 4:
            frame = dpkt.ethernet.Ethernet(data=dpkt.ip.IP(p=dpkt.ip.IP_PROTO_UDP, **ends))
        else:
            packet = dpkt.ip6.IP6(nxt=dpkt.ip.IP_PROTO_UDP, plen=udp.ulen, hlim=64, **ends)
            frame = dpkt.ethernet.Ethernet(type=dpkt.ethernet.ETH_TYPE_IP6, data=packet)
        self._writer.writepkt(bytes(frame), Decimal(time).scaleb(-9))
        self._file.flush()  # so that the file is whole whenever the recording is stopped


def is_capture(start: bytes) -> bool:
    return start.startswith((_PCAPNG, *_PCAP))


def read_capture(file: BinaryIO) -> Iterator[Chunk]:
    """The UDP payloads and the reassembled TCP streams of a capture. Other traffic is passed over."""
    streams: dict[str, Stream] = {}
    try:
        for segment, chunk in _segments(file):
            if chunk.whole:
                yield chunk
                continue
            opening = bool(segment.flags & dpkt.tcp.TH_SYN)
            sequence = segment.seq + opening
            stream = streams.get(chunk.flow)
            if stream is None or (opening and sequence != stream.first_sequence):
                yield from stream.finish() if stream else ()
                stream = streams[chunk.flow] = Stream(sequence)
            if chunk.data:
                yield from stream.add(sequence, chunk)
    except CaptureError:
        yield from _leftovers(streams)
        raise
    yield from _leftovers(streams)


def _leftovers(streams: dict[str, Stream]) -> Iterator[Chunk]:
    for stream in streams.values():
        yield from stream.finish()


def _segments(file: BinaryIO) -> Iterator[tuple[Any, Chunk]]:
    for number, time, packet in _packets(file):
        segment = packet.data
        if isinstance(segment, dpkt.udp.UDP | dpkt.tcp.TCP):
            flow = f"{_end(packet.src, segment.sport)} > {_end(packet.dst, segment.dport)}"
            whole = isinstance(segment, dpkt.udp.UDP)
            data = bytes(segment.data)
            yield segment, Chunk(data=data, place=f"packet {number}", flow=flow, time=time, whole=whole)


def _end(host: bytes, port: int) -> str:
    address = ipaddress.ip_address(host)
    return f"{address}:{port}" if address.version == 4 else f"[{address}]:{port}"


def _packets(file: BinaryIO) -> Iterator[tuple[int, int, Any]]:
    number = 0
    try:
        reader = dpkt.pcap.UniversalReader(file)
        unwrap = _LINK_TYPES.get(reader.datalink())
        if unwrap is None:
            raise CaptureError(f"link type {reader.datalink()} is not Ethernet, loopback, Linux or raw IP")
        for number, (seconds, frame) in enumerate(reader, 1):
            packet = unwrap(frame)
            if isinstance(packet, dpkt.ip.IP | dpkt.ip6.IP6):
                yield number, int(Decimal(str(seconds)).scaleb(9)), packet
    except CaptureError:
        raise
    except _DAMAGE:
        where = f"at or after packet {number}" if number else "in its header"
        raise CaptureError(f"the capture is cut short or damaged {where}") from None
