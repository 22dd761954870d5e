"""Tells what kind of recording a file is, and reads it."""

import io
from collections.abc import Iterator
from typing import BinaryIO

from crosspit.files import decode_text
from crosspit.tools.capture.chunks import Chunk
from crosspit.tools.capture.pcap import is_capture, read_capture
from crosspit.tools.capture.text import is_fix_log, read_fix_log, read_hex_dump

_PIECE = 65_536


def read_recording(file: BinaryIO, name: str) -> tuple[Iterator[Chunk], bool]:
    """A file's chunks, and whether it is a packet capture. Raises CaptureError or FileError."""
    if not file.seekable():
        file = io.BytesIO(file.read())
    start = file.read(512)
    file.seek(0)
    if is_capture(start):
        return read_capture(file), True
    if _is_raw(start):
        return _read_raw(file), False
    text = _text(file.read(), name)
    return (read_fix_log(text) if is_fix_log(text) else read_hex_dump(text)), False


def _is_raw(start: bytes) -> bool:
    """The bytes of a binary protocol as they were on the wire. UTF-16 has zeros too, but evenly."""
    wide = start.startswith((b"\xff\xfe", b"\xfe\xff")) or any(
        len(half) > 4 and all(byte == 0 for byte in half[:32]) for half in (start[0::2], start[1::2])
    )
    return b"\0" in start[:32] and not wide


def _read_raw(file: BinaryIO) -> Iterator[Chunk]:
    while data := file.read(_PIECE):
        yield Chunk(data=data)


def _text(data: bytes, name: str) -> str:
    """FIX is bytes, so a log that is not UTF-8 is read one byte to a character."""
    try:
        data.decode()
    except UnicodeDecodeError:
        return decode_text(data, name, "" if b"\0" in data else "latin-1")
    return decode_text(data, name)
