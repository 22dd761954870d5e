"""Traffic written down as text: FIX logs and hex dumps."""

import re
from collections.abc import Iterator
from itertools import takewhile

from crosspit.tools.capture.chunks import CaptureError, Chunk

SOH = "\x01"

# Whatever stands between BeginString and BodyLength is the log's way of showing the SOH character.
_FIX_START = re.compile(r"8=FIXT?\.\d\.\d(.{1,8}?)9=", re.ASCII)
_COMMENT = re.compile(r"\s*(#|//|;)")
_OFFSET = re.compile(r"\s*(?:0x)?([0-9a-f]{4,8})(:\s*|\s+|$)", re.IGNORECASE)
_PAIRS = re.compile(r"(?:[0-9a-f]{2})+", re.IGNORECASE)
_FIRST_HALF = re.compile(r"^((?:[0-9a-f]{2} ){8}) (?=\S)", re.IGNORECASE)
_MAX_REPEATED = 1 << 20


def is_fix_log(text: str) -> bool:
    first = next((line for _, line in _lines(text)), "")
    return _FIX_START.search(text) is not None and not _starts_dump(first)


def read_fix_log(text: str) -> Iterator[Chunk]:
    """Every message of a log, whatever is written around it and whatever stands for SOH."""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text), 1):
        starts = list(_FIX_START.finditer(line))
        for start, following in zip(starts, [*starts[1:], None], strict=False):
            message = line[start.start() : following and following.start()].replace(start[1], SOH)
            if trailer := re.search(SOH + r"10=\d{3}", message):
                message = message[: trailer.end()] + SOH
            yield Chunk(data=_fix_bytes(message), place=f"line {number}", whole=True)


def _fix_bytes(message: str) -> bytes:
    """The bytes that were sent, in whichever of the usual two encodings agrees with BodyLength."""
    narrow = message.encode("latin-1", "replace")
    stated = re.search(rb"\x019=(\d{1,9})\x01", narrow)
    if stated and stated.end() + int(stated[1]) + len(b"10=000\x01") == len(narrow):
        return narrow
    return message.encode("utf-8", "replace")


def read_hex_dump(text: str) -> Iterator[Chunk]:
    """Bare hex, or the output of xxd, hexdump, od or Wireshark, with offsets and a text column."""
    lines = list(_lines(text))
    if lines and _starts_dump(lines[0][1]):
        yield from _read_with_offsets(lines)
        return
    for number, line in lines:
        yield Chunk(data=_read_bare(number, line), place=f"line {number}")


def _lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), 1):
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


def _read_with_offsets(lines: list[tuple[int, str]]) -> Iterator[Chunk]:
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
