"""Traffic written down as hex dumps."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, takewhile

from crosspit.tools.capture.chunks import CaptureError, Chunk
from crosspit.tools.capture.fix_logs import OPENING

_COMMENT = re.compile(r"\s*(#|//|;)")
_OFFSET = re.compile(r"\s*(?:0x)?([0-9a-f]{4,8})(:\s*|\s+|$)", re.IGNORECASE)
_PAIRS = re.compile(r"(?:[0-9a-f]{2})+", re.IGNORECASE)
_FIRST_HALF = re.compile(r"^((?:[0-9a-f]{2} ){8}) (?=\S)", re.IGNORECASE)
_DUMPED = re.compile(r"(?:(?:[0-9a-f]{2}){1,2}(?: +|$)){4}", re.IGNORECASE)
_MAX_REPEATED = 1 << 20


def is_fix_log(text: str) -> bool:
    """A dump shows FIX in its text column, and a log may number its lines from 00000000."""
    first = next((line for _, line in _lines(text.splitlines())), "")
    offset = _OFFSET.match(first)
    dumped = offset and _starts_dump(first) and _DUMPED.match(first, offset.end())
    return OPENING.search(text.encode(errors="replace")) is not None and not dumped


def read_hex_dump(text: str | Iterable[str]) -> Iterator[Chunk]:
    """Bare hex, or the output of xxd, hexdump, od or Wireshark, with offsets and a text column."""
    lines = _lines(text.splitlines() if isinstance(text, str) else text)
    if (first := next(lines, None)) is None:
        return
    if _starts_dump(first[1]):
        yield from _read_with_offsets(chain([first], lines))
        return
    for number, line in chain([first], lines):
        yield Chunk(data=_read_bare(number, line), place=f"line {number}")


def _lines(lines: Iterable[str]) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(lines, 1):
        if line.strip() and not _COMMENT.match(line):
            yield number, line


def _starts_dump(line: str) -> bool:
    # No message of ours begins with two zero bytes.
    offset = _OFFSET.match(line)
    return offset is not None and int(offset[1], 16) == 0


def _read_bare(number: int, line: str) -> bytes:
    words = re.sub(r"0x|\\x|[,:;\-\"'{}\[\]]", " ", line, flags=re.IGNORECASE).split()
    for word in words:
        if not _PAIRS.fullmatch(word):
            raise CaptureError(f"line {number}: {word[:40]!r} is neither pairs of hex digits nor FIX")
    return bytes.fromhex("".join(words))


def _read_with_offsets(lines: Iterable[tuple[int, str]]) -> Iterator[Chunk]:
    """Each line's offset says how long the one before it was, which tells its bytes from its text column."""
    held, place, position, repeats = b"", "", 0, False
    for number, line in lines:
        if line.strip() == "*":  # the line before, as often as it takes
            repeats = True
            continue
        found = _OFFSET.match(line)
        if found is None:
            raise CaptureError(f"line {number}: {line.strip()[:40]!r} does not begin with an offset")
        offset = int(found[1], 16)
        length = offset - position if offset else len(held)
        if repeats and held and length <= _MAX_REPEATED:
            held *= length // len(held)
        if not 0 <= length <= len(held):
            raise CaptureError(f"line {number}: offset {found[1]} does not follow from the line before")
        yield Chunk(data=held[:length], place=place)
        held = _read_columns(line[found.end() :], words=":" not in found[2])
        place, position, repeats = f"line {number}", offset, False
    yield Chunk(data=held, place=place)


def _read_columns(rest: str, *, words: bool) -> bytes:
    # Two spaces set off the text column, but also the second half of sixteen single bytes.
    joined = _FIRST_HALF.sub(r"\1", rest.strip())
    groups = list(takewhile(_PAIRS.fullmatch, re.split(r"\s{2}|\t", joined)[0].split()))
    # With no options, hexdump prints little-endian words.
    step = -1 if words and groups and len(groups[0]) == 4 else 1
    return b"".join(bytes.fromhex(group)[::step] for group in groups)
