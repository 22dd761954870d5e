"""Recorded bytes to named messages. Each message is recognised by how it begins."""

from collections.abc import Iterable, Iterator
from typing import Any, Literal

import msgspec

from crosspit.tools.capture.chunks import Chunk
from protocol.boe.describe import describe as describe_boe
from protocol.fix import framing as fix
from protocol.fix.describe import describe as describe_fix
from protocol.opra.describe import describe as describe_opra
from protocol.opra.layouts import INPUT_VERSION, OUTPUT_VERSION, SEPARATOR
from protocol.pitch.codec import MESSAGES
from protocol.pitch.describe import describe as describe_pitch

Protocol = Literal["FIX", "BOE", "PITCH", "OPRA"]

_ENOUGH_TO_TELL = 10
_LONGEST_FIX = 1 << 20
_MTU = 1500


class Decoded(msgspec.Struct, kw_only=True, omit_defaults=True):
    """A message as its protocol's `describe` gives it, a problem, or both."""

    place: str = ""
    flow: str = ""
    time: int | None = None
    protocol: Protocol | None = None
    message: dict[str, Any] | None = None
    problem: str = ""


def _measure(data: bytes, at: int, *, expect_pitch: bool) -> tuple[Protocol, int] | None:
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
    familiar = length <= _MTU and (not count or (len(head) > 9 and head[9] in MESSAGES))
    if 8 + 2 * count <= length <= 8 + 255 * count and (familiar or expect_pitch):
        return "PITCH", length
    return None


class _Flow:
    def __init__(self, signed: bool | None) -> None:
        self.protocol: Protocol | None = None
        self.signed = signed
        self.unread = b""
        self.last: Chunk | None = None
        self.lost = False  # between a problem and the next message
        self.names: dict[str, str] = {}


class Decoder:
    """`signed` says whether PITCH is from a complex feed. If it is None, a strategy's definition tells.

    With `tolerant`, flows in no protocol of ours are counted in `passed_over`, and are not problems.
    """

    def __init__(self, *, signed: bool | None = None, tolerant: bool = False) -> None:
        self.passed_over = 0
        self._signed = signed
        self._tolerant = tolerant
        self._flows: dict[str, _Flow] = {}

    def decode(self, chunks: Iterable[Chunk]) -> Iterator[Decoded]:
        for chunk in chunks:
            yield from self.add(chunk)
        for flow in self._flows.values():
            if flow.last:
                yield from self._give_up(flow, flow.last)

    def add(self, chunk: Chunk) -> Iterator[Decoded]:
        flow = self._flows.get(chunk.flow) or self._flows.setdefault(chunk.flow, _Flow(self._signed))
        if chunk.missing and flow.protocol:
            flow.unread, flow.lost = b"", True
            yield _at(chunk, flow, problem=f"the capture lacks {chunk.missing} bytes of this connection")
        data, at = flow.unread + chunk.data, 0
        flow.last = chunk
        while found := _measure(data, at, expect_pitch=flow.protocol == "PITCH"):
            frame, end, problem = _cut(data, at, *found, whole=chunk.whole)
            if not frame:
                break
            flow.protocol, flow.lost, at = found[0], False, end
            yield from _describe(frame, chunk, flow, problem)
            while flow.protocol == "FIX" and data[at : at + 1] in (b"\r", b"\n"):
                at += 1
        flow.unread = data[at:]
        if chunk.whole or (not found and len(flow.unread) >= _ENOUGH_TO_TELL):
            yield from self._give_up(flow, chunk)

    def _give_up(self, flow: _Flow, chunk: Chunk) -> Iterator[Decoded]:
        unread, flow.unread = flow.unread, b""
        if not unread or (flow.lost and not chunk.whole):
            return
        found = _measure(unread, 0, expect_pitch=flow.protocol == "PITCH")
        if self._tolerant and not flow.protocol and not found:
            self.passed_over += 1
            return
        flow.lost = True
        if found:
            yield _at(chunk, flow, problem=f"a {found[0]} message is cut short, after {len(unread)} bytes")
        else:
            yield _at(chunk, flow, problem=f"no FIX, BOE, PITCH or OPRA message begins {unread[:8].hex(' ')}")


def _cut(data: bytes, at: int, protocol: Protocol, length: int, *, whole: bool) -> tuple[bytes, int, str]:
    """A message, where it ends, and what is wrong with its framing. It is empty if more must come."""
    if protocol != "FIX":
        return data[at : at + length] if at + length <= len(data) else b"", at + length, ""
    try:
        found, end = fix.cut(data, at, _LONGEST_FIX)
    except fix.OversizeError as error:
        return data[at:], len(data), str(error)
    if found is None:
        return data[at:] if whole else b"", len(data), "the message is shorter than BodyLength (9) says"
    return data[at:end], end, found.cause if isinstance(found, fix.Garbled) else ""


def _describe(frame: bytes, chunk: Chunk, flow: _Flow, problem: str) -> Iterator[Decoded]:
    try:
        match flow.protocol:
            case "FIX":
                messages = [describe_fix(frame)]
            case "BOE":
                messages = [describe_boe(frame)]
            case "OPRA":
                messages = describe_opra(frame)
            case _:
                messages = _describe_pitch(frame, flow)
    except ValueError as error:  # each protocol's own error is one
        yield _at(chunk, flow, problem=str(error))
        return
    for message in messages:
        yield _at(chunk, flow, message, problem or message.pop("error", ""))


def _describe_pitch(block: bytes, flow: _Flow) -> list[dict[str, Any]]:
    messages = describe_pitch(block, signed=bool(flow.signed))
    if flow.signed is None:
        as_complex = describe_pitch(block, signed=True)
        if any("legs" in message["fields"] for message in messages):
            flow.signed, messages = True, as_complex
        for message, other in zip(messages, as_complex, strict=True):
            if message != other:
                price = other["fields"]["price"]
                message["error"] = f"on a complex feed this price is {price}: pass --simple or --complex"
    for message in messages:
        _name_instrument(message["fields"], flow.names)
    return messages


def _name_instrument(fields: dict[str, Any], names: dict[str, str]) -> None:
    """A feed symbol says nothing by itself, so add what the flow has told of it."""
    if "osi_symbol" in fields:
        names[fields["feed_symbol"]] = fields["osi_symbol"]
    elif "legs" in fields:
        legs = (f"{leg['ratio']:+} {names.get(leg['symbol'], leg['symbol'])}" for leg in fields["legs"])
        names[fields["symbol"]] = ", ".join(legs)
    if fields.get("symbol") in names:
        fields["instrument"] = names[fields["symbol"]]


def _at(chunk: Chunk, flow: _Flow, message: dict[str, Any] | None = None, problem: str = "") -> Decoded:
    return Decoded(
        place=chunk.place,
        flow=chunk.flow,
        time=chunk.time,
        protocol=flow.protocol,
        message=message,
        problem=problem,
    )
