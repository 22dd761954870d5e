"""Cuts a byte stream into FIX messages, and wraps a message body for the wire."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from zlib_ng.zlib_ng import adler32

SOH = "\x01"
ENCODING = "latin-1"  # one byte a character, so any value is echoed as it came

_START = b"8=FIX"
_OPENING = re.compile(rb"8=FIX[^\x01]{0,8}\x019=([0-9]{1,20})\x01")
_LONGEST_OPENING = 37
_TRAILER_SIZE = 7
# Adler-32's low half is the byte sum modulo 65,521: exact for 256 bytes, and for more of ASCII.
EXACT_FOR_ASCII = 515
_TRAILERS = [b"10=%03d\x01" % total for total in range(256)]


class Garbled(NamedTuple):
    """Bytes that are not a message. FIX has the receiver skip them and carry on."""

    cause: str


class OversizeError(ValueError):
    """A message is longer than the limit."""


def checksum(data: bytes) -> int:
    if len(data) <= EXACT_FOR_ASCII and data.isascii():
        return adler32(data, 0) & 255
    return sum(adler32(data[at : at + 256], 0) for at in range(0, len(data), 256)) & 255


def join_fields(fields: Iterable[tuple[int, object]]) -> str:
    """Fields as text, leaving out those whose value is None or empty."""
    return "".join(f"{tag}={value}\x01" for tag, value in fields if value is not None and value != "")


def seal(begin_string: str, body: str) -> bytes:
    """A whole message, from its fields between BodyLength and CheckSum."""
    text = f"8={begin_string}\x019={len(body)}\x01{body}"
    if text.isascii() and len(data := text.encode()) <= EXACT_FOR_ASCII:
        return data + _TRAILERS[adler32(data, 0) & 255]
    data = text.encode(ENCODING, "replace")
    return data + _TRAILERS[checksum(data)]


def cut(data: bytes, at: int, limit: int) -> tuple[bytes | Garbled | None, int]:
    """What `data` holds at offset `at`, and the offset after it. None means that more bytes are needed."""
    opening = _OPENING.match(data, at)
    if opening is None:
        return _without_opening(data, at, limit)
    body = opening.end()
    length = int(opening[1])
    trailer = body + length
    end = trailer + _TRAILER_SIZE
    if end - at > limit:
        raise OversizeError(f"BodyLength (9) is {length}, but a message may have at most {limit} bytes")
    if end > len(data):
        following = _OPENING.search(data, body)  # no need to wait for the rest if the next one has begun
        return (_wrong_length(length), following.start()) if following else (None, at)
    total = checksum(data[at:trailer])
    if data[trailer:end] != _TRAILERS[total] or data[trailer - 1] != 1:
        if not data.startswith(b"\x0110=", trailer - 1):
            return _wrong_length(length), _next_start(data, at)
        sent = data[trailer + 3 : end].partition(b"\x01")[0].decode(ENCODING)
        return Garbled(f"CheckSum (10) is {sent!a}, but the bytes add up to {total:03}"), _next_start(
            data, at
        )
    if not data.startswith(b"35=", body):
        return Garbled("MsgType (35) is not the third field"), end
    return data[at:end], end


def _wrong_length(length: int) -> Garbled:
    return Garbled(f"BodyLength (9) is {length}, but CheckSum (10) does not follow that many bytes")


def _without_opening(data: bytes, at: int, limit: int) -> tuple[bytes | Garbled | None, int]:
    head = data[at : at + _LONGEST_OPENING]
    if head.startswith((b"\r", b"\n")):  # as when a log is replayed line by line
        after = len(data) - len(data[at:].lstrip(b"\r\n"))
        return cut(data, after, limit)
    if _START.startswith(head[: len(_START)]) and len(head) < _LONGEST_OPENING and head.count(1) < 2:
        return None, at
    return Garbled("a message must begin with BeginString (8) and BodyLength (9)"), _next_start(data, at)


def _next_start(data: bytes, at: int) -> int:
    """Where the next message may begin, even if only its first bytes have arrived."""
    found = data.find(_START, at + 1)
    if found >= 0:
        return found
    tail = max(at + 1, len(data) - len(_START))
    return next(start for start in range(tail, len(data) + 1) if _START.startswith(data[start:]))
