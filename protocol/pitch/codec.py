"""One PITCH message to bytes and back, driven by the annotations of the message classes."""

import struct
from collections.abc import Callable
from functools import partial
from itertools import accumulate
from typing import Any, get_type_hints

import msgspec

from protocol.pitch import messages, recovery
from protocol.pitch.messages import ComplexInstrumentDefinitionExpanded, Leg, Message, Unknown
from protocol.pitch.types import Kind, PitchError, Wire

CENT = 100
_PREFIX = 2  # the length and the type


class Layout[S: msgspec.Struct]:
    """The fixed fields of a message, or of a leg."""

    def __init__(self, record: type[S], *, signed: bool) -> None:
        hints = get_type_hints(record, include_extras=True)
        self.record = record
        self.fields: dict[str, Wire] = {
            name: hints[name].__metadata__[0] for name in record.__struct_fields__ if name != "legs"
        }
        self.formats = ["h" if signed and w.kind is Kind.CENTS else w.format for w in self.fields.values()]
        required = len(self.fields) - len(record.__struct_defaults__)
        # One struct for each version of the message, the longest first.
        self._versions = [
            struct.Struct("<" + "".join(self.formats[:count]))
            for count in range(len(self.fields), required - 1, -1)
        ]
        self.size = self._versions[0].size
        self.pack = self._versions[0].pack
        kinds = [wire.kind for wire in self.fields.values()]
        self._texts = [index for index, kind in enumerate(kinds) if kind is Kind.TEXT]
        self._cents = [index for index, kind in enumerate(kinds) if kind is Kind.CENTS]

    def read(self, data: bytes, start: int) -> list[Any]:
        for version in self._versions:
            if start + version.size <= len(data):
                break
        else:
            raise PitchError(f"{self.record.__name__} takes {start + version.size} bytes, not {len(data)}")
        values = list(version.unpack_from(data, start))
        for index in self._texts:
            if index < len(values):
                values[index] = values[index].decode("latin-1").rstrip(" ")
        for index in self._cents:
            values[index] *= CENT
        return values

    def write(self, record: S) -> bytes:
        return b"".join(
            _write_field(name, wire, form, value)
            for (name, wire), form in zip(self.fields.items(), self.formats, strict=True)
            if (value := getattr(record, name)) is not None
        )

    def offsets(self) -> dict[str, int]:
        """Where each field of a message starts."""
        sizes = [struct.calcsize("<" + form) for form in self.formats]
        return dict(zip(self.fields, accumulate(sizes, initial=_PREFIX), strict=False))


def _write_field(name: str, wire: Wire, form: str, value: Any) -> bytes:
    size = struct.calcsize("<" + form)
    try:
        if wire.kind is Kind.TEXT:
            if len(value) <= size:
                return bytes(value.encode("latin-1").ljust(size))
        elif wire.kind is not Kind.CENTS:
            return struct.pack("<" + form, value)
        elif value % CENT == 0:
            return struct.pack("<" + form, value // CENT)
    except struct.error, UnicodeEncodeError:
        pass
    shown = "" if name == "password" else f" {value!r}"
    raise PitchError(f"{name}{shown} does not fit its {size} bytes")


MESSAGES: dict[int, type[Message]] = {
    kind.TYPE: kind
    for module in (messages, recovery)
    for kind in vars(module).values()
    if isinstance(kind, type) and hasattr(kind, "TYPE")
}
_LAYOUTS = {
    signed: {code: Layout(kind, signed=signed) for code, kind in MESSAGES.items()} for signed in (False, True)
}
LEG = Layout(Leg, signed=True)


def layout(kind: type[Message], *, signed: bool = False) -> Layout[Message]:
    return _LAYOUTS[signed][kind.TYPE]


def decode(data: bytes, *, signed: bool = False) -> Message:
    """Decode one whole message. `signed` is for the complex feeds, whose short prices can be negative."""
    if len(data) < _PREFIX or data[0] != len(data):
        raise PitchError(f"a message of {len(data)} bytes does not begin with its length and type")
    found = _LAYOUTS[signed].get(data[1])
    if found is None:
        return Unknown(data[1], data[_PREFIX:])
    values = found.read(data, _PREFIX)
    if found.record is ComplexInstrumentDefinitionExpanded:
        values.append(_read_legs(data, _PREFIX + found.size))
    return found.record(*values)


def _read_legs(data: bytes, at: int) -> tuple[Leg, ...]:
    if at >= len(data):
        raise PitchError("a complex instrument definition ends before its leg count")
    return tuple(Leg(*LEG.read(data, at + 1 + index * LEG.size)) for index in range(data[at]))


def encode(message: Message, *, signed: bool = False) -> bytes:
    if isinstance(message, Unknown):
        code, body = message.type, message.body
    else:
        code, body = message.TYPE, layout(type(message), signed=signed).write(message)
    if isinstance(message, ComplexInstrumentDefinitionExpanded):
        body += bytes([len(message.legs) & 0xFF]) + b"".join(map(LEG.write, message.legs))
    if _PREFIX + len(body) > 0xFF:
        raise PitchError(f"a message of {_PREFIX + len(body)} bytes is longer than 255")
    return bytes([_PREFIX + len(body), code]) + body


def packer(kind: type[Message], *, signed: bool = False) -> Callable[..., bytes]:
    """A fast encoder for a publisher. It takes each field as on the wire: padded bytes, and cents."""
    found = layout(kind, signed=signed)
    whole = struct.Struct("<BB" + "".join(found.formats))
    return partial(whole.pack, whole.size, kind.TYPE)
