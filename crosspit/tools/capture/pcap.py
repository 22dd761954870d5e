"""Packet captures: pcap for writing, pcap and pcapng for reading."""

import ipaddress
import struct
from collections.abc import Iterator
from decimal import Decimal
from typing import BinaryIO, NamedTuple

import dpkt

from crosspit.tools.capture.chunks import CaptureError, Chunk
from crosspit.tools.capture.packets import LINK_TYPES, Network, Packet

Address = tuple[str, int]

_SECOND = 10**9
_LONGEST_RECORD = 1 << 24
_PCAPNG = b"\x0a\x0d\x0d\x0a"
_PCAP = {  # byte order, and nanoseconds in a tick
    b"\xa1\xb2\xc3\xd4": (">", 1000),
    b"\xd4\xc3\xb2\xa1": ("<", 1000),
    b"\xa1\xb2\x3c\x4d": (">", 1),
    b"\x4d\x3c\xb2\xa1": ("<", 1),
}
_BYTE_ORDERS = {b"\x1a\x2b\x3c\x4d": ">", b"\x4d\x3c\x2b\x1a": "<"}
_INTERFACE, _OLD_PACKET, _SIMPLE_PACKET, _PACKET = 1, 2, 3, 6  # pcapng's block types
_RESOLUTION, _OFFSET = 9, 14  # an interface's options


class _Interface(NamedTuple):
    link: int
    ticks_a_second: int = 10**6
    offset: int = 0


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
    """The UDP payloads and the reassembled TCP streams of a capture, and an account of its other packets."""
    network, number = Network(), 0
    try:
        magic = _take(file, 4)
        for number, packet in enumerate(_pcapng(file) if magic == _PCAPNG else _pcap(file, magic), 1):
            yield from network.add(f"packet {number}", packet)
    except EOFError, struct.error, LookupError:
        yield from network.finish()
        where = f"after packet {number}" if number else "before its first packet"
        raise CaptureError(f"the capture is cut short or damaged {where}") from None
    yield from network.finish()


def _take(file: BinaryIO, size: int) -> bytes:
    if not 0 <= size <= _LONGEST_RECORD or len(data := file.read(size)) < size:
        raise EOFError
    return data


def _pcap(file: BinaryIO, magic: bytes) -> Iterator[Packet]:
    order, tick = _PCAP[magic]
    link = struct.unpack(f"{order}16xI", _take(file, 20))[0] & 0xFFFF  # the rest is about checksums
    if link not in LINK_TYPES:
        raise CaptureError(f"link type {link} is not Ethernet, loopback, Linux or raw IP")
    record = struct.Struct(f"{order}III4x")
    while head := file.read(record.size):
        seconds, ticks, size = record.unpack(head)
        yield link, seconds * _SECOND + ticks * tick, _take(file, size)


def _pcapng(file: BinaryIO) -> Iterator[Packet]:
    """Each section has its own byte order and interfaces, and each interface its own link type and clock."""
    interfaces: list[_Interface] = []
    order, start = "<", _PCAPNG
    while start:
        head = start + _take(file, 8)
        if start == _PCAPNG:
            order, interfaces = _BYTE_ORDERS[head[8:]], []
        kind, length = struct.unpack_from(f"{order}II", head)
        body = head[8:] + _take(file, length - len(head))
        if body[-4:] != head[4:8]:
            raise EOFError
        if kind == _INTERFACE:
            interfaces.append(_interface(body[:-4], order))
        elif kind in (_PACKET, _OLD_PACKET):
            index, high, low, size = struct.unpack_from(
                order + ("IIII" if kind == _PACKET else "H2xIII"), body
            )
            link, ticks_a_second, offset = interfaces[index]
            yield link, (high << 32 | low) * _SECOND // ticks_a_second + offset, body[20:-4][:size]
        elif kind == _SIMPLE_PACKET:
            yield interfaces[0].link, None, body[4:-4][: struct.unpack_from(f"{order}I", body)[0]]
        start = file.read(4)


def _interface(body: bytes, order: str) -> _Interface:
    found, at = _Interface(struct.unpack_from(f"{order}H", body)[0]), 8
    while at < len(body):
        code, size = struct.unpack_from(f"{order}HH", body, at)
        if code == _RESOLUTION:
            power = body[at + 4]
            found = found._replace(ticks_a_second=2 ** (power & 127) if power & 128 else 10**power)
        elif code == _OFFSET:
            found = found._replace(offset=struct.unpack_from(f"{order}q", body, at + 4)[0] * _SECOND)
        at += 4 + size + -size % 4
    return found
