"""Captured frames to the payloads of UDP and TCP. dpkt takes longer over a packet than an audit may."""

import ipaddress
import struct
from collections.abc import Iterator
from functools import lru_cache

from crosspit.tools.capture.chunks import Chunk
from crosspit.tools.capture.framing import OTHER_PROTOCOLS
from crosspit.tools.capture.reassembly import Stream

Packet = tuple[int, int | None, bytes]  # link type, time and frame

# Where the EtherType stands, if there is one, and where the header ends.
LINK_TYPES: dict[int, tuple[int | None, int]] = {
    1: (12, 14),
    113: (14, 16),
    276: (0, 20),
    **dict.fromkeys((0, 108), (None, 4)),  # loopback on BSD, macOS and Windows
    **dict.fromkeys((12, 14, 101, 228, 229), (None, 0)),
}

_IP = (b"\x08\x00", b"\x86\xdd")
_VLAN = (b"\x81\x00", b"\x88\xa8", b"\x91\x00")
_MPLS = b"\x88\x47"
_TCP, _UDP, _FRAGMENT = 6, 17, 44
_IPV6_OPTIONS = (0, 43, 60)
_FIN, _SYN, _RST, _ACK = 1, 2, 4, 16
_IPV4 = struct.Struct(">BxHHHxB2x8s").unpack_from
_IPV6 = struct.Struct(">4xHBx32s").unpack_from
_SEGMENT = struct.Struct(">4xIIBB").unpack_from
_MOST_FRAGMENTED = 256  # datagrams that wait for their other pieces


class Network:
    """Puts datagrams and connections together again."""

    def __init__(self) -> None:
        self._streams: dict[str, Stream] = {}
        self._pieces: dict[tuple[bytes, int], dict[int, tuple[bytes, int]]] = {}
        self._unknown_links: set[int] = set()

    def add(self, place: str, packet: Packet) -> Iterator[Chunk]:
        link, time, frame = packet
        if link not in LINK_TYPES:
            problem = f"link type {link} is not Ethernet, loopback, Linux or raw IP"
            first = link not in self._unknown_links
            self._unknown_links.add(link)
            yield Chunk(
                data=b"", place=place, problem=problem * first, skipped=f"packets of link type {link}"
            )
            return
        try:
            protocol, hosts, body, cut = self._datagram(frame[_start_of_ip(link, frame) :])
            if cut:
                yield Chunk(data=b"", skipped="ends of packets that the capture cut short")
            if protocol == _UDP and len(body) >= 8:
                yield Chunk(
                    data=body[8:], place=place, flow=_flows(hosts, body[:4])[0], time=time, whole=True
                )
            elif protocol == _TCP:
                yield from self._segment(hosts, body, place, time)
            elif protocol != _FRAGMENT:
                yield Chunk(data=b"", skipped=OTHER_PROTOCOLS)
        except struct.error, IndexError:
            yield Chunk(data=b"", place=place, time=time, problem="the packet ends inside its headers")
        if len(self._pieces) > _MOST_FRAGMENTED:
            yield from self._drop_pieces()

    def finish(self) -> Iterator[Chunk]:
        for stream in self._streams.values():
            yield from stream.finish()
        yield from self._drop_pieces()

    def _drop_pieces(self) -> Iterator[Chunk]:
        for _ in self._pieces:
            yield Chunk(data=b"", skipped="fragmented packets that lack a piece")
        self._pieces.clear()

    def _datagram(self, packet: bytes) -> tuple[int, bytes, bytes, bool]:
        """Its protocol, its two addresses, its payload, and whether the capture lacks the end of that."""
        version = packet[0] >> 4 if packet else 0
        if version == 4:
            first, size, id, fragment, protocol, hosts = _IPV4(packet)
            body = packet[(first & 15) * 4 : size or None]  # a card that does the segmenting is given 0
            offset, more = (fragment & 0x1FFF) * 8, fragment & 0x2000
        elif version == 6:
            size, protocol, hosts = _IPV6(packet)
            size = size and size + 40
            body, id, offset, more = packet[40 : size or None], 0, 0, 0
            while protocol in _IPV6_OPTIONS:
                protocol, body = body[0], body[8 + 8 * body[1] :]
            if protocol == _FRAGMENT:
                protocol, fragment, id = struct.unpack_from(">BxHI", body)
                body, offset, more = body[8:], fragment & ~7, fragment & 1
        else:
            return 0, b"", b"", False
        if offset or more:
            body = self._whole((hosts, id), offset, body, more)
            protocol = protocol if body else _FRAGMENT
        return protocol, hosts, body, size > len(packet)

    def _whole(self, key: tuple[bytes, int], offset: int, piece: bytes, more: int) -> bytes:
        pieces = self._pieces.setdefault(key, {})
        pieces[offset] = piece, more
        body, more = b"", 1
        while more and pieces.get(len(body), (b"", 0))[0]:
            piece, more = pieces[len(body)]
            body += piece
        if more:
            return b""
        del self._pieces[key]
        return body

    def _segment(self, hosts: bytes, body: bytes, place: str, time: int | None) -> Iterator[Chunk]:
        sequence, acknowledged, words, flags = _SEGMENT(body)
        flow, back = _flows(hosts, body[:4])
        data = body[(words >> 4) * 4 :]
        if flags & _ACK and (other := self._streams.get(back)) and other.has_hole:
            yield from other.acknowledged(acknowledged)
        sequence += bool(flags & _SYN)
        stream = self._streams.get(flow)
        if stream is None or (flags & _SYN and sequence != stream.first_sequence):
            yield from stream.finish() if stream else ()
            stream = self._streams[flow] = Stream(sequence)
            if flags & _SYN and not flags & _ACK:
                yield Chunk(data=b"", place=place, flow=flow, time=time, event="opened")
        if data and not flags & _RST:
            yield from stream.add(sequence, Chunk(data=data, place=place, flow=flow, time=time))
        if flags & (_FIN | _RST):
            closed = Chunk(data=b"", place=place, flow=flow, time=time, event="closed")
            yield from stream.add(sequence + len(data), closed)


def _start_of_ip(link: int, frame: bytes) -> int:
    """The end of the frame, if it holds another protocol."""
    type_at, at = LINK_TYPES[link]
    if type_at is None:
        return at
    kind = frame[type_at : type_at + 2]
    while kind in _VLAN:
        kind, at = frame[at + 2 : at + 4], at + 4
    if kind == _MPLS:
        while not frame[at + 2] & 1:
            at += 4
        return at + 4
    return at if kind in _IP else len(frame)


@lru_cache(maxsize=4096)
def _flows(hosts: bytes, ports: bytes) -> tuple[str, str]:
    """The name of the packet's flow, and of the one that answers it."""
    half = len(hosts) // 2
    source, target = _end(hosts[:half], ports[:2]), _end(hosts[half:], ports[2:])
    return f"{source} > {target}", f"{target} > {source}"


def _end(host: bytes, port: bytes) -> str:
    address, number = ipaddress.ip_address(host), int.from_bytes(port)
    return f"{address}:{number}" if address.version == 4 else f"[{address}]:{number}"
