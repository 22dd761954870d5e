"""Blocks: a Sequenced Unit Header and the messages that follow it. One block fills one datagram."""

import struct
from bisect import bisect_right
from collections.abc import Iterable, Iterator
from itertools import accumulate

import msgspec

from protocol.pitch.codec import decode, encode
from protocol.pitch.messages import Message
from protocol.pitch.types import PitchError

HEADER = struct.Struct("<HBBI")  # length, count, unit, sequence
MAX_DATAGRAM = 1472
MAX_COUNT = 255
LAST_SEQUENCE = 0xFFFF_FFFF


class Block(msgspec.Struct, frozen=True):
    """A heartbeat has no messages. Sequence 0 marks an unsequenced block."""

    unit: int
    sequence: int
    messages: tuple[Message, ...] = ()


def wrap(number: int) -> int:
    """The sequence on the wire of a unit's n-th message: 4,294,967,295 is followed by 1."""
    return (number - 1) % LAST_SEQUENCE + 1 if number else 0


def unwrap(sequence: int, near: int) -> int:
    """The inverse of `wrap`: the message number that has this sequence and lies closest to `near`."""
    laps = (near - sequence + LAST_SEQUENCE // 2) // LAST_SEQUENCE
    return sequence + max(laps, 0) * LAST_SEQUENCE


def split(data: bytes) -> tuple[int, int, list[bytes]]:
    """A block's unit, its sequence and the bytes of each message."""
    if len(data) < HEADER.size:
        raise PitchError(f"a block of {len(data)} bytes is shorter than its header")
    length, count, unit, sequence = HEADER.unpack_from(data)
    if length != len(data):
        raise PitchError(f"the header gives {length} bytes, but the block has {len(data)}")
    parts = []
    at = HEADER.size
    while at < length:
        size = data[at]
        if size < 2 or at + size > length:
            raise PitchError(f"the message at byte {at} gives a length of {size}, in a block of {length}")
        parts.append(data[at : at + size])
        at += size
    if len(parts) != count:
        raise PitchError(f"the header counts {count} messages, but the block has {len(parts)}")
    return unit, sequence, parts


def decode_block(data: bytes, *, signed: bool = False) -> Block:
    unit, sequence, parts = split(data)
    return Block(unit, sequence, tuple([decode(part, signed=signed) for part in parts]))


def encode_block(block: Block, *, signed: bool = False) -> bytes:
    return frame(block.unit, block.sequence, [encode(message, signed=signed) for message in block.messages])


def frame(unit: int, sequence: int, parts: list[bytes]) -> bytes:
    body = b"".join(parts)
    return HEADER.pack(HEADER.size + len(body), len(parts), unit, sequence) + body


def pack(unit: int, first: int, parts: Iterable[bytes], room: int = MAX_DATAGRAM) -> Iterator[bytes]:
    """Fill datagrams with messages numbered from `first`, or with unsequenced ones if that is 0."""
    parts = list(parts)
    ends = [0, *accumulate(map(len, parts))]  # summed and searched without a step of Python for each message
    at = 0
    while at < len(parts):
        end = bisect_right(ends, ends[at] + room - HEADER.size, at + 1) - 1
        end = min(max(end, at + 1), at + MAX_COUNT)
        yield frame(unit, first and wrap(first + at), parts[at:end])
        at = end


class BlockReader:
    """Cuts a TCP stream into blocks."""

    def __init__(self) -> None:
        self.unread = bytearray()

    def feed(self, data: bytes) -> None:
        self.unread += data

    def next_block(self) -> bytes | None:
        unread = self.unread
        if len(unread) < 2:
            return None
        length = unread[0] | unread[1] << 8
        if length < HEADER.size:
            raise PitchError(f"a block gives its length as {length}, less than its header")
        if length > len(unread):
            return None
        block = bytes(unread[:length])
        del unread[:length]
        return block
