"""What records hold, in MessagePack: a state, or a batch."""

from collections.abc import Sequence
from typing import Any

import msgspec
from msgspec import Raw, Struct, msgpack, structs

from crosspit.server.journal.records import Record, RecordReader
from crosspit.server.journal.streams import Chunk, Index
from exchange.commands import AnyCommand, QuoteUpdate
from exchange.events import AnyEvent
from exchange.recovery import Snapshot
from exchange.reports import QuotesUpdated
from gateways.store import Step

_LARGEST = 2**63 - 1


class State(Struct, omit_defaults=True):
    """A journal's first record, and a snapshot's only one."""

    market: Snapshot
    last_time: int = 0
    marks: dict[str, int] = {}
    # A snapshot also says how much of its journal it stands for, and the checksum that ends that part.
    streams: dict[str, Index] = {}
    covers: int = 0
    check: bytes = b""


class Batch[C](Struct, array_like=True, gc=False):
    """One commit."""

    steps: list[tuple[int, C, list[AnyEvent]]]
    marks: dict[str, int]
    chunks: list[Chunk]


STATE = msgpack.Decoder(State)
BATCH = msgpack.Decoder(Batch[AnyCommand])
OUTCOMES = msgpack.Decoder(Batch[Raw])  # recovery needs no commands

encode = msgpack.Encoder().encode


def encode_batch(steps: Sequence[Step], marks: dict[str, int], chunks: list[Chunk]) -> bytes:
    try:
        quoted = steps and type(steps[0][1]) is QuoteUpdate  # a batch is mostly one client's read
        return encode((list(map(_encoded_once, steps)) if quoted else steps, marks, chunks))
    except OverflowError, UnicodeEncodeError:
        return encode(_storable(msgspec.to_builtins((steps, marks, chunks), builtin_types=(bytes,))))


def _encoded_once(step: Step) -> tuple[int, object, list[AnyEvent]]:
    """A quote update stands again in its answer. The same bytes serve for both."""
    now, command, events = step
    if events and type(answer := events[0]) is QuotesUpdated and answer.request is command:
        encoded = Raw(encode(command))
        return now, encoded, [structs.replace(answer, request=encoded), *events[1:]]
    return step


def decode[T](decoder: msgpack.Decoder[T], record: Record, reader: RecordReader) -> T:
    try:
        return decoder.decode(record.contents)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise reader.damage(record.offset, f"a record cannot be understood ({error})") from None


def first_state(reader: RecordReader) -> State:
    """The file was written whole and then named, so its first record is never a torn tail."""
    record = next(reader.records(), None)
    if record is None:
        raise reader.damage(reader.end, "its first record, the state it starts from, fails its checksum")
    return decode(STATE, record, reader)


def _storable(value: Any) -> Any:
    """A rejected request may hold a number beyond 64 bits, or text that is not Unicode."""
    if isinstance(value, dict):
        return {key: _storable(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_storable(item) for item in value]
    if isinstance(value, str):
        return value.encode(errors="replace").decode()
    return max(-_LARGEST, min(value, _LARGEST)) if type(value) is int else value
