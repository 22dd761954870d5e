"""Recorded bytes to whole messages. Each is recognised by how it begins, and all else is accounted for."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from msgspec import Struct

from crosspit.tools.capture.chunks import Chunk, Protocol
from protocol.fix import framing as fix
from protocol.opra.layouts import INPUT_VERSION, OUTPUT_VERSION, SEPARATOR
from protocol.pitch.blocks import split
from protocol.pitch.codec import MESSAGES
from protocol.pitch.types import PitchError

OTHER_PROTOCOLS = "packets of other protocols"
LONGEST_FIX = 1 << 20

_ENOUGH_TO_TELL = 10
_MTU = 1500
_VERSION = re.compile(rb"8=FIXT?\.\d\.\d\x01")
_HOLDS_DATA = re.compile(rb"\x01(?:90|95|212|354)=")
_FIX_START = re.compile(rb"8=FIXT?\.\d\.\d\x019=")
_SOUND_START = re.compile(rb"8=FIXT?\.\d\.\d\x019=(\d{1,6})\x0135=")
_TRAILERS = [b"\x0110=%03d\x01" % total for total in range(256)]
_STARTS = {"FIX": re.compile(rb"8=FIX"), "BOE": re.compile(rb"\xba\xba(?!\xba)")}


class Frame(Struct, gc=False):
    """A message's bytes, a problem, or both. With neither, the chunk has an event."""

    protocol: Protocol | None
    data: bytes
    problem: str
    chunk: Chunk  # the one in which it ends


def measure(data: bytes, at: int = 0, *, expect_pitch: bool = False) -> tuple[Protocol, int] | None:
    """The protocol of the message at `at`, and its length. FIX's own reader finds that."""
    head = data[at : at + _ENOUGH_TO_TELL]
    if head.startswith(b"8=FIX"):
        return "FIX", 0
    if len(head) < 8:
        return None
    if head.startswith(b"\xba\xba"):
        return "BOE", 2 + max(int.from_bytes(head[2:4], "little"), 2)
    if head.startswith(SEPARATOR) and head[2] == INPUT_VERSION:
        return "OPRA", len(SEPARATOR) + int.from_bytes(head[3:5])
    if head[0] == OUTPUT_VERSION and head[3:5] in (b"O ", b"OV"):
        return "OPRA", max(int.from_bytes(head[1:3]), len(head))
    length, count = int.from_bytes(head[:2], "little"), head[2]
    if not 8 + 2 * count <= length <= 8 + 255 * count:
        return None
    familiar = length <= _MTU and (not count or (len(head) > 9 and head[9] in MESSAGES))
    return ("PITCH", length) if familiar or expect_pitch or _adds_up(data[at : at + length]) else None


def _adds_up(block: bytes) -> bool:
    """Whether the lengths inside it are those of a PITCH block, whatever its messages are."""
    try:
        split(block)
    except PitchError:
        return False
    return True


class Flow:
    """One direction of a connection, or one sender's datagrams."""

    def __init__(self, protocol: Protocol | None = None, skipped: Counter[str] | None = None) -> None:
        """With `skipped`, a flow in no protocol of ours is counted there, and is not a problem."""
        self.protocol = protocol
        self._skipped = skipped
        self._unread = b""
        self._last: Chunk | None = None
        self._lost = 0  # bytes passed over since the last problem, in search of a message

    def add(self, chunk: Chunk) -> Iterator[Frame]:
        if chunk.missing and self.protocol:
            self._unread = b""
            yield self._problem(chunk, f"the capture lacks {chunk.missing} bytes of this connection")
        data, at = self._unread + chunk.data, 0
        self._last = chunk
        while at < len(data):
            if self.protocol == "FIX" and not self._lost and (end := _sound(data, at)):
                yield Frame("FIX", data[at:end], "", chunk)
                at = end
            elif self.protocol == "FIX" and data[at] in b"\r\n" and not self._lost:
                at = len(data) - len(data[at:].lstrip(b"\r\n"))
                if chunk.flow:  # a file of raw messages may well have them
                    yield self._problem(chunk, "a line break stands between two messages")
            elif found := measure(data, at, expect_pitch=self.protocol == "PITCH"):
                frame, end, problem = _cut(data, at, *found, whole=chunk.whole)
                if not frame:
                    break
                yield from self._found_again(chunk)
                self.protocol, at = found[0], end
                yield Frame(found[0], frame, problem, chunk)
            elif len(data) - at >= _ENOUGH_TO_TELL or chunk.whole:
                start = _STARTS.get(self.protocol or "", _FIX_START).search(data, at + 1)
                end = start.start() if start else len(data)
                self.protocol = self.protocol or ("FIX" if start else None)
                if not chunk.missing or at:
                    yield from self._pass_over(data[at:end], chunk)
                at = end
            else:
                break
        self._unread = data[at:]
        if chunk.whole:
            yield from self.finish()

    def finish(self) -> Iterator[Frame]:
        unread, self._unread, chunk = self._unread, b"", self._last
        if chunk is None:
            return
        if found := measure(unread, expect_pitch=self.protocol == "PITCH"):
            problem = f"a {found[0]} message is cut short, after {len(unread)} bytes"
            yield Frame(self.protocol, b"", problem, chunk)
        elif unread:
            yield from self._pass_over(unread, chunk)
        yield from self._found_again(chunk)

    def _pass_over(self, data: bytes, chunk: Chunk) -> Iterator[Frame]:
        if self._skipped is not None and not self.protocol:
            self._skipped[OTHER_PROTOCOLS] += 1
            return
        if not self._lost:
            yield self._problem(chunk, f"no FIX, BOE, PITCH or OPRA message begins {data[:8].hex(' ')}")
        self._lost += len(data)

    def _found_again(self, chunk: Chunk) -> Iterator[Frame]:
        lost, self._lost = self._lost, 0
        if lost > _MTU:
            yield self._problem(chunk, f"that went on for {lost} bytes")

    def _problem(self, chunk: Chunk, text: str) -> Frame:
        return Frame(self.protocol, b"", text, chunk)


class Framer:
    """With `tolerant`, flows in no protocol of ours are counted in `skipped`, and are not problems."""

    def __init__(self, *, tolerant: bool = False) -> None:
        self.skipped: Counter[str] = Counter()
        self._tolerant = tolerant
        self._flows: dict[str, Flow] = {}

    def frames(self, chunks: Iterable[Chunk]) -> Iterator[Frame]:
        for chunk in chunks:
            if chunk.logged:
                yield Frame("FIX", chunk.data, _flaw(chunk.data), chunk)
            else:
                yield from self.add(chunk)
        for flow in self._flows.values():
            yield from flow.finish()

    def add(self, chunk: Chunk) -> Iterator[Frame]:
        if chunk.skipped:
            self.skipped[chunk.skipped] += 1
        if chunk.logged:
            yield Frame("FIX", chunk.data, _flaw(chunk.data), chunk)
        elif chunk.problem:
            yield Frame(None, b"", chunk.problem, chunk)
        elif chunk.event:
            if flow := self._flows.pop(chunk.flow, None):
                yield from flow.finish()
            yield Frame(None, b"", "", chunk)
        elif chunk.data:
            if (flow := self._flows.get(chunk.flow)) is None:
                flow = self._flows[chunk.flow] = Flow(skipped=self.skipped if self._tolerant else None)
            yield from flow.add(chunk)


def _sound(data: bytes, at: int) -> int:
    """Where a FIX message with nothing wrong ends, or 0. Nearly all are such, so this is a short cut."""
    if opening := _SOUND_START.match(data, at):
        end = opening.end(1) + 1 + int(opening[1])
        if data[end - 1 : end + 7] == _TRAILERS[fix.checksum(data[at:end])]:
            return end + 7
    return 0


def _flaw(message: bytes) -> str:
    return "" if _sound(message, 0) else _cut(message, 0, "FIX", 0, whole=True)[2]


def _cut(data: bytes, at: int, protocol: Protocol, length: int, *, whole: bool) -> tuple[bytes, int, str]:
    """A message, where it ends, and what is wrong with its framing. It is empty if more must come."""
    if protocol != "FIX":
        return data[at : at + length] if at + length <= len(data) else b"", at + length, ""
    try:
        found, end = fix.cut(data, at, LONGEST_FIX)
    except fix.OversizeError as error:
        following = _FIX_START.search(data, at + 1)
        end = following.start() if following else len(data)
        return data[at:end], end, str(error)
    if isinstance(found, bytes):
        return found, end, "" if _VERSION.match(found) else "BeginString (8) is not a version such as FIX.4.2"
    if found is None:
        return data[at:] if whole else b"", len(data), "the message is shorter than BodyLength (9) says"
    if not whole and _awaits_data(data, at, end):
        return b"", at, ""
    return data[at:end], end, found.cause


def _awaits_data(data: bytes, at: int, end: int) -> bool:
    """What looks like the next message may be inside a data field of one that has yet to arrive whole."""
    stated = re.compile(rb"\x019=(\d{1,7})\x01").search(data, at, at + 32)
    return bool(
        stated and stated.end() + int(stated[1]) + 7 > len(data) and _HOLDS_DATA.search(data, at, end)
    )
