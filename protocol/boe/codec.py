"""Messages as dictionaries under Cboe's field names. Text is `str` here, without its padding."""

import struct
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any

from protocol.boe.bitfields import bitfields_for
from protocol.boe.fields import FIELDS
from protocol.boe.framing import HEADER_SIZE, START, MalformedError
from protocol.boe.layouts import NAMED, RESET_RISK, Layout
from protocol.boe.parameters import read_parameters, write_parameters
from protocol.boe.shapes import HEADER, Run, Shape, Values, shape, shape_of

ENCODING = "latin-1"  # every byte survives a round trip

_HEADER_NAMES = ("MessageLength", "MessageType", "MatchingUnit", "SequenceNumber")


def as_text(values: Mapping[str, Any]) -> Values:
    return {
        name: value.rstrip(b"\0").decode(ENCODING) if type(value) is bytes else value
        for name, value in values.items()
    }


def decode(frame: bytes) -> Values:
    """The header and every field, with a group as a list under its key. Raises MalformedError."""
    if len(frame) < HEADER_SIZE or not frame.startswith(START):
        raise MalformedError("a message begins with BA BA and has at least 10 bytes")
    _, length, *header = HEADER.unpack_from(frame)
    if length != len(frame) - 2:
        raise MalformedError(f"MessageLength is {length}, but {len(frame) - 2} bytes follow BA BA")
    found = shape_of(frame)
    layout = found.layout
    values, entries = found.read(frame)
    message = dict(zip(_HEADER_NAMES, (length, *header), strict=True)) | as_text(values)
    if layout is RESET_RISK and not message["TargetMatchingUnit"]:  # before 2.11, a reserved byte
        del message["TargetMatchingUnit"]
    if layout.bits is not None:
        message["Bitfields"] = found.bitfields
    if layout.group:
        message[layout.group.key] = [as_text(entry) for entry in entries]
    if layout.parameters:
        message["ParamGroups"] = read_parameters(frame[found.size + len(entries) * found.entry.size :])
    return message


def encode(name: str, fields: Mapping[str, Any] | None = None, unit: int = 0, seq: int = 0) -> bytes:
    """Without `Bitfields`, each optional field that is given sets its bit. A field not given is zeros.

    Raises ValueError for a field that the message does not have, or a value that does not fit.
    """
    if name not in NAMED:
        raise ValueError(f"{name!r} is not a BOE message")
    layout = NAMED[name]
    values = {key: value for key, value in (fields or {}).items() if key not in _HEADER_NAMES}
    entries: Sequence[Values] = values.pop(layout.group.key, ()) if layout.group else ()
    tail = write_parameters(values.pop("ParamGroups", ())) if layout.parameters else b""
    if "Bitfields" in values:
        found = shape(layout, bytes(values.pop("Bitfields")))
    else:
        found = _shape_for(layout, frozenset(values), frozenset(key for entry in entries for key in entry))
    values = _as_bytes(values, name, found.fixed, found.optional)
    entries = [_as_bytes(entry, name, found.entry) for entry in entries]
    try:
        return found.write(unit, seq, values, entries, tail)
    except struct.error as error:
        raise ValueError(f"a value does not fit its field in {name}: {error}") from None


@lru_cache(maxsize=1024)
def _shape_for(layout: Layout, names: frozenset[str], entry_names: frozenset[str]) -> Shape:
    bare = shape(layout)
    optional = names.difference(bare.fixed.names) | entry_names.difference(bare.entry.names)
    return shape(layout, bitfields_for(layout.bits or tuple(layout.grown.split()), optional))


def _as_bytes(values: Mapping[str, Any], message: str, *runs: Run) -> Values:
    written = dict(values)
    for name, value in values.items():
        run = next((run for run in runs if name in run.names), None)
        if run is None:
            raise ValueError(f"{message} has no place for {name}")
        if FIELDS[name].kind == "text":
            written[name] = value.encode(ENCODING)
            if len(written[name]) > run.widths[name]:
                raise ValueError(f"{name} holds up to {run.widths[name]} characters, not {len(value)}")
    return written
