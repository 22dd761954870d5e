"""Recorded messages, with names for their fields and values."""

from collections.abc import Iterable, Iterator
from typing import Any

import msgspec

from crosspit.tools.capture.chunks import Chunk, Protocol
from crosspit.tools.capture.framing import Frame, Framer
from protocol.boe.describe import describe as describe_boe
from protocol.fix.describe import describe as describe_fix
from protocol.opra.describe import describe as describe_opra
from protocol.pitch.describe import describe as describe_pitch


class Decoded(msgspec.Struct, kw_only=True, omit_defaults=True):
    """A message as its protocol's `describe` gives it, a problem, or both."""

    place: str = ""
    flow: str = ""
    time: int | None = None
    protocol: Protocol | None = None
    message: dict[str, Any] | None = None
    problem: str = ""


class _Flow:
    """What a feed has told of itself."""

    def __init__(self, signed: bool | None) -> None:
        self.signed = signed
        self.names: dict[str, str] = {}


class Decoder:
    """`signed` says whether PITCH is from a complex feed. If it is None, a strategy's definition tells.

    With `tolerant`, flows in no protocol of ours are counted in `skipped`, and are not problems.
    """

    def __init__(self, *, signed: bool | None = None, tolerant: bool = False) -> None:
        self._framer = Framer(tolerant=tolerant)
        self.skipped = self._framer.skipped
        self._signed = signed
        self._flows: dict[str, _Flow] = {}

    def decode(self, chunks: Iterable[Chunk]) -> Iterator[Decoded]:
        for frame in self._framer.frames(chunks):
            yield from self._describe(frame)

    def add(self, chunk: Chunk) -> Iterator[Decoded]:
        for frame in self._framer.add(chunk):
            yield from self._describe(frame)

    def _describe(self, frame: Frame) -> Iterator[Decoded]:
        if not frame.data:
            if frame.problem:
                yield _at(frame, problem=frame.problem)
            return
        try:
            match frame.protocol:
                case "FIX":
                    messages = [describe_fix(frame.data)]
                case "BOE":
                    messages = [describe_boe(frame.data)]
                case "OPRA":
                    messages = describe_opra(frame.data)
                case _:
                    flow = self._flows.setdefault(frame.chunk.flow, _Flow(self._signed))
                    messages = _describe_pitch(frame.data, flow)
        except ValueError as error:  # each protocol's own error is one
            yield _at(frame, problem=str(error))
            return
        for message in messages:
            yield _at(frame, message, frame.problem or message.pop("error", ""))


def _describe_pitch(block: bytes, flow: _Flow) -> list[dict[str, Any]]:
    messages = describe_pitch(block, signed=bool(flow.signed))
    if flow.signed is None:
        as_complex = describe_pitch(block, signed=True)
        if any("legs" in message["fields"] for message in messages):
            flow.signed, messages = True, as_complex
        for message, other in zip(messages, as_complex, strict=True):
            if message != other:
                prices = (
                    field for field in other["fields"].items() if field not in message["fields"].items()
                )
                reading = " and ".join(f"this {name} is {price}" for name, price in prices)
                message["error"] = f"on a complex feed {reading}: pass --simple or --complex"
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


def _at(frame: Frame, message: dict[str, Any] | None = None, problem: str = "") -> Decoded:
    chunk = frame.chunk
    return Decoded(
        place=chunk.place,
        flow=chunk.flow,
        time=chunk.time,
        protocol=frame.protocol,
        message=message,
        problem=problem,
    )
