"""Tells what kind of recording a file is, and reads it as it arrives."""

import bz2
import codecs
import gzip
import io
import lzma
import re
import zlib
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from typing import Any, BinaryIO, cast

from crosspit.files import FileError, decode_text
from crosspit.tools.capture.chunks import CaptureError, Chunk
from crosspit.tools.capture.fix_logs import OPENING, read_log
from crosspit.tools.capture.framing import measure
from crosspit.tools.capture.pcap import is_capture, read_capture
from crosspit.tools.capture.text import is_fix_log, read_hex_dump

_PIECE = 65_536
_ENOUGH_TO_TELL = 10
_UNPACKERS: dict[bytes, Callable[[Any], Any]] = {
    b"\x1f\x8b": lambda file: gzip.GzipFile(fileobj=file),
    b"BZh": bz2.BZ2File,
    b"\xfd7zXZ": lzma.LZMAFile,
}
_NOT_UNPACKED = {b"\x28\xb5\x2f\xfd": "zstd", b"\x04\x22\x4d\x18": "lz4"}
_DOCUMENTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf", b"%PDF-")
_WIDE = (  # UTF-32 comes first: its little-endian mark begins with that of UTF-16
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"([^\0]\0){5}", "utf-16-le"),
    (rb"(\0[^\0]){5}", "utf-16-be"),
)


class _Joined(io.RawIOBase):
    """Pieces as a file again. A read waits for no more than one piece."""

    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces = pieces
        self._rest = memoryview(b"")

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        rest = self._rest or memoryview(next(self._pieces, b""))
        size = min(len(buffer), len(rest))
        buffer[:size], self._rest = rest[:size], rest[size:]
        return size


def read_recording(file: BinaryIO, name: str) -> tuple[Iterator[Chunk], bool]:
    """A file's chunks, and whether it is a packet capture. Raises CaptureError or FileError."""
    start, pieces = _peek(_pieces(file))
    if unpack := next((unpack for mark, unpack in _UNPACKERS.items() if start.startswith(mark)), None):
        start, pieces = _peek(_unpacked(unpack(_Joined(pieces))))
    if kind := _NOT_UNPACKED.get(start[:4]):
        raise FileError(name, f"is compressed with {kind}: unpack it, or pipe it in")
    if start.startswith(_DOCUMENTS):
        decode_text(start, name)  # which says what it is
    if is_capture(start):
        return read_capture(io.BufferedReader(_Joined(pieces))), True
    if encoding := next((name for mark, name in _WIDE if re.match(mark, start)), ""):
        start, pieces = _peek(text.encode() for text in codecs.iterdecode(pieces, encoding, "replace"))
    elif b"\0" in start[:32] and (measure(start) or not OPENING.search(start)) and start.strip(b"\0"):
        return (Chunk(data=data) for data in pieces), False
    return _read_text(start, pieces), False


def _pieces(file: BinaryIO) -> Iterator[bytes]:
    read = cast(Callable[[int], bytes], getattr(file, "read1", file.read))
    while piece := read(_PIECE):
        yield piece


def _unpacked(file: BinaryIO) -> Iterator[bytes]:
    try:
        yield from _pieces(file)
    except (EOFError, OSError, zlib.error, lzma.LZMAError) as error:
        raise CaptureError(f"the compressed file is cut short or damaged: {error}") from None


def _peek(pieces: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the pieces."""
    start = b""
    while len(start) < _ENOUGH_TO_TELL and (piece := next(pieces, b"")):
        start += piece
    return start, chain([start], pieces)


def _read_text(start: bytes, pieces: Iterator[bytes]) -> Iterator[Chunk]:
    """Text that does not begin as a hex dump may still be a log, with its first message further down."""
    head = start.decode("utf-8-sig", "replace")
    not_hex = None
    if not is_fix_log(head):
        try:
            next(filter(lambda chunk: chunk.data, read_hex_dump(head.rpartition("\n")[0] or head)), None)
        except CaptureError as error:
            not_hex = error
        else:
            yield from read_hex_dump(_lines(pieces))
            return
    for chunk in read_log(pieces):
        not_hex = not_hex if chunk.skipped else None
        yield chunk
    if not_hex:
        raise not_hex


def _lines(pieces: Iterable[bytes]) -> Iterator[str]:
    for line in io.TextIOWrapper(io.BufferedReader(_Joined(iter(pieces))), "utf-8", "replace"):
        yield line.replace("\ufeff", "").rstrip("\n\x1a")
