"""The FIX messages of a log, whatever is written around them and whatever stands for SOH.

A message ends where its BodyLength says. Only one for which that fails is ended by its looks.
"""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from itertools import chain

from crosspit.tools.capture.chunks import Chunk
from crosspit.tools.capture.framing import LONGEST_FIX
from protocol.fix.framing import checksum

SOH = b"\x01"
OTHER_LINES = "lines with no message"

# What stands between BeginString and the next tag is the log's way of showing SOH. It may end in digits,
# as in \001. Text may hold "58=FIX.4.2", so after a digit only BodyLength will do for the next tag.
OPENING = re.compile(
    rb"8=FIXT?[._]?\d[._]?\d(?:SP\d)?(\x01|[\\#%][xu]?0{1,3}1|[^\d\r\n=]{0,8})"
    rb"(?:9=(\d*)|(?<!\d8=FIX.{5})\d{1,4}=)"
)
_PLAIN = re.compile(rb"8=FIXT?\.\d\.\d([\x01|])9=(\d{1,6})\1")
_STRAY = re.compile(rb"(?<!\d)35=\w{1,2}(?:[\x01|]|\^A)|(?:[\x01|]|\^A)10=\d{3}(?!\d)")
_LINE_END = re.compile(rb"[\r\n]")
_DATA = re.compile(rb"\x01(?:90|95|212|354)=")
_FIELD = re.compile(rb"\d+=")
_LONG_LINE = 4096


def read_log(pieces: Iterable[bytes]) -> Iterator[Chunk]:
    """Each message is given as soon as it has arrived whole."""
    log = _Log()
    for piece in chain(filter(None, pieces), [b""]):
        yield from log.read(piece)


class _Log:
    def __init__(self) -> None:
        self._text = b""
        self._offset = 0  # of the text, in the file
        self._line = 1
        self._line_at = 0
        self._used_line = 0  # the last that had a message
        self._newline = b""

    def read(self, piece: bytes) -> Iterator[Chunk]:
        """An empty piece is the end of the log."""
        text, at = self._text + piece, 0
        if not self._newline and (found := re.search(rb"\n|\r[^\r\n]", text)):
            self._newline = b"\n" if b"\n" in text else found[0][:1]
        while opening := OPENING.search(text, at):
            start = opening.start()
            plain = _PLAIN.match(text, start)
            trailer = plain.end() + int(plain[2]) if plain else 0
            if (
                plain
                and text[trailer - 1 : trailer + 7 : 7] == plain[1] * 2
                and text.startswith(b"10=", trailer)
            ):
                message, end, problem = _with_soh(text[start : trailer + 7], plain[1]), trailer + 7, ""
            else:
                message, end, problem = _cut(text, opening, last=not piece)
                if not end:
                    break
            if text.find(b"=", at, start) < 0 and self._is_next_line(text, at, start):
                self._line, self._line_at = self._line + 1, self._offset + at
            else:
                yield from self._pass(text, at, start)
            yield Chunk(
                data=message, place=self._place(start), whole=True, logged=not problem, problem=problem
            )
            if text.find(self._newline, start, end) >= 0:
                self._advance(text, start, end)
            self._used_line, at = self._line, end
        else:
            lines_end = text.rfind(self._newline or b"\n", at) + 1
            end = max(lines_end, at, len(text) - _LONG_LINE) if piece else len(text)
            yield from self._pass(text, at, end, last=not piece)
            at = end
        self._text, self._offset = text[at:], self._offset + at

    def _is_next_line(self, text: bytes, start: int, end: int) -> bool:
        return self._used_line == self._line and text.count(b"\n", start, end) == 1

    def _place(self, at: int) -> str:
        far = self._offset + at - self._line_at > _LONG_LINE
        return f"line {self._line}, byte {self._offset + at}" if far else f"line {self._line}"

    def _advance(self, text: bytes, start: int, end: int) -> None:
        if self._newline and (count := text.count(self._newline, start, end)):
            self._line += count
            self._line_at = self._offset + text.rindex(self._newline, start, end)

    def _pass(self, text: bytes, start: int, end: int, *, last: bool = False) -> Iterator[Chunk]:
        """What lies between messages."""
        lines = text[start:end].split(self._newline or b"\n")
        for number, line in enumerate(lines, self._line):
            if b"=" in line and _STRAY.search(line):
                problem = "part of a FIX message, without its BeginString (8)"
                yield Chunk(data=b"", place=f"line {number}", problem=problem)
            elif (
                number != self._used_line and (last or number < self._line + len(lines) - 1) and line.strip()
            ):
                yield Chunk(data=b"", skipped=OTHER_LINES)
        self._advance(text, start, end)


@lru_cache(maxsize=16)
def _trailer(separator: bytes) -> re.Pattern[bytes]:
    mark = re.escape(separator)
    return re.compile(rb"%b10=([\d*]{0,4})(%b)?" % (mark, mark))


def _cut(text: bytes, opening: re.Match[bytes], *, last: bool) -> tuple[bytes, int, str]:
    """The message, where it ends, and why there is none. The end is 0 until it is known."""
    start, separator = opening.start(), opening[1]
    last = last or len(text) - start > 8 * LONGEST_FIX
    line = _LINE_END.search(text, start)
    line_end = line.start() if line else len(text)
    if not separator:
        problem = "nothing stands between the fields: the SOH characters were lost, as in a paste"
        return b"", line_end if line or last else 0, problem
    stated = int(opening[2][:7] or 0) if opening[2] else 0
    reach, first = opening.end() + min(stated, LONGEST_FIX) * (len(separator) + 1) + 16, None
    for trailer in _trailer(separator).finditer(text, opening.end() - 1, max(reach, line_end)):
        open_ended = not trailer[2] and trailer.end() + len(separator) > len(text)
        if open_ended and not last and not _LINE_END.search(text, trailer.end()):
            return b"", 0, ""
        written = text[start : trailer.end(1)] + separator
        if message := next(filter(_fits, _spellings(written, separator)), b""):
            return message, trailer.end(), ""
        first = first or trailer
        if trailer.start() > reach or not _DATA.search(written.replace(separator, SOH)):
            last = last or (bool(line) and trailer.end() <= line_end)
            if trailer.start() > reach or trailer.end() >= line_end:
                break
    following = OPENING.search(text, opening.end(), line_end)
    if not last and (len(text) < reach or not (line or first or following)):
        return b"", 0, ""
    end = following.start() if following else line_end
    if first and first.start() < end:
        return (text[start : first.end(1)] + separator).replace(separator, SOH), first.end(), ""
    return text[start:end].replace(separator, SOH), end, ""


def _spellings(written: bytes, separator: bytes) -> Iterator[bytes]:
    """What may have been sent, before a logger or an editor changed its encoding or its lines."""
    message = _with_soh(written, separator)
    yield message
    if not message.isascii():
        with suppress(UnicodeError):
            yield message.decode().encode("latin-1")
        yield message.decode("latin-1").encode()
    if b"\n" in message:
        yield message.replace(b"\r\n", b"\n")
        yield message.replace(b"\r", b"").replace(b"\n", b"")


def _fits(message: bytes) -> bool:
    opening = _PLAIN.match(message)
    return bool(opening and opening.end() + int(opening[2]) == message.rindex(b"\x0110=") + 1)


def _with_soh(written: bytes, separator: bytes) -> bytes:
    """The separator may also stand for itself inside a value. The checksum tells."""
    message = written.replace(separator, SOH)
    if separator == SOH or _adds_up(message):
        return message
    first, *others = written.split(separator)[:-1]
    kept = b"".join((first, *((SOH if _FIELD.match(part) else separator) + part for part in others), SOH))
    return kept if _adds_up(kept) else message


def _adds_up(message: bytes) -> bool:
    return message[-4:-1] == b"%03d" % checksum(message[:-7])
