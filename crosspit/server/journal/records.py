"""The framing of journals and snapshots: a preamble, then checksummed records."""

import io
import mmap
import struct
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

from zlib_ng.zlib_ng import crc32

VERSION = 1

_MAGIC = b"CROSSPIT"
_MARKER = b"\xc1REC"  # MessagePack never uses 0xC1, so a search for the next record seldom stops in vain
_HEAD = struct.Struct("<4sIII")  # marker, size of the body, its complement, size of the messages in it
_CHECK = struct.Struct("<I")
_ONES = 0xFFFF_FFFF
_BLOCK = 1 << 20

# The CRC-32 of any bytes followed by their own CRC-32. Each record's checksum continues from it, and so
# comes back to it: one pass checks one record, or any run of them.
_RESIDUE = 0x2144_DF1C

HEAD_SIZE = _HEAD.size
CHECK_SIZE = _CHECK.size


class JournalError(Exception):
    """A data folder or journal cannot be used. The message says which, and why."""


class Record(NamedTuple):
    offset: int
    end: int
    messages_size: int
    contents: memoryview  # what follows the messages


def preamble(version: int = VERSION) -> bytes:
    head = _MAGIC + version.to_bytes(4, "little")
    return head + _CHECK.pack(crc32(head))


PREAMBLE_SIZE = len(preamble())


def seal(contents: bytes, messages: bytes = b"") -> bytes:
    size = len(messages) + len(contents)
    record = b"".join((_HEAD.pack(_MARKER, size, size ^ _ONES, len(messages)), messages, contents))
    return record + _CHECK.pack(crc32(record, _RESIDUE))


def intact(file: BinaryIO, end: int) -> bool:
    """Whether the file is whole records up to `end`. Other threads run meanwhile."""
    with mmap.mmap(file.fileno(), end, access=mmap.ACCESS_READ) as contents:
        return crc32(contents) == _RESIDUE


class RecordReader:
    """Reads the file as far as it went when opened, so a server may be appending to it."""

    def __init__(self, file: BinaryIO, name: object) -> None:
        self.name = name
        self.size = file.seek(0, io.SEEK_END)
        self.end = PREAMBLE_SIZE  # of the last good record
        self._file = file
        self._check_preamble()

    def records(self, start: int = PREAMBLE_SIZE) -> Iterator[Record]:
        """Stops at a torn tail, which leaves `end` short of `size`. Raises JournalError for other damage."""
        self.end = start
        while record := self._record_at(self.end):
            self.end = record.end
            yield record
        if self.end < self.size and self._any_record_after(self.end):
            raise self.damage(self.end, "a record fails its checksum, and good records follow it")

    def damage(self, offset: int, cause: object) -> JournalError:
        return JournalError(f"{self.name} is damaged at offset {offset}: {cause}. The file is left as it is")

    def _check_preamble(self) -> None:
        self._file.seek(0)
        head = self._file.read(PREAMBLE_SIZE)
        version = int.from_bytes(head[len(_MAGIC) : -CHECK_SIZE], "little")
        if head != preamble(version):
            raise self.damage(0, "it does not begin as a crosspit journal does")
        if version != VERSION:
            raise JournalError(
                f"{self.name} has format version {version}, and this release reads version {VERSION}: "
                "upgrade crosspit"
            )

    def _head_at(self, offset: int) -> tuple[bytes, int, int] | None:
        """The head, where its record ends, and the size of its messages."""
        self._file.seek(offset)
        head = self._file.read(HEAD_SIZE)
        if len(head) < HEAD_SIZE:
            return None
        marker, size, complement, messages_size = _HEAD.unpack(head)
        if marker != _MARKER or size ^ complement != _ONES:
            return None
        return head, offset + HEAD_SIZE + size + CHECK_SIZE, messages_size

    def _record_at(self, offset: int) -> Record | None:
        found = self._head_at(offset)
        if found is None or found[1] > self.size:
            return None
        head, end, messages_size = found
        rest = self._file.read(end - offset - HEAD_SIZE)
        if crc32(rest, crc32(head, _RESIDUE)) != _RESIDUE:
            return None
        return Record(offset, end, messages_size, memoryview(rest)[messages_size:-CHECK_SIZE])

    def _any_record_after(self, offset: int) -> bool:
        # A sound head is believed, so that a client's bytes inside a torn record cannot pass for a record.
        found = self._head_at(offset)
        for start in range(found[1] if found else offset + 1, self.size, _BLOCK):
            self._file.seek(start)
            block = self._file.read(_BLOCK + len(_MARKER) - 1)
            place = -1
            while (place := block.find(_MARKER, place + 1)) >= 0:
                if self._record_at(start + place):
                    return True
        return False
