"""A layout and one pattern of bitfields, compiled into `struct`s. Text is bytes here, padded when read."""

import struct
from collections.abc import Iterable, Mapping, Sequence
from functools import cache, lru_cache
from typing import Any

from protocol.boe.bitfields import name_at, place_of, set_bits
from protocol.boe.fields import FIELDS
from protocol.boe.framing import HEADER_SIZE, TYPE_AT, MalformedError
from protocol.boe.layouts import LAYOUTS, MAY_GROW, Layout

Values = dict[str, Any]

HEADER = struct.Struct("<HHBBI")
GROWN = b"\1"  # in place of bitfields, selects a layout's `grown` fields
_START = 0xBABA


class Run:
    """Fields that lie side by side."""

    def __init__(self, specs: Iterable[str]) -> None:
        parts = [(name, code or FIELDS[name].code) for name, _, code in (s.partition(":") for s in specs)]
        self.codes = "".join(code for _, code in parts)
        self.names = tuple(name for name, _ in parts if FIELDS[name].kind != "padding")
        self.blanks = tuple(b"" if FIELDS[name].kind == "text" else 0 for name in self.names)
        self.widths = {name: struct.calcsize(f"<{code}") for name, code in parts}
        self.struct = struct.Struct(f"<{self.codes}")
        self.size = self.struct.size

    def read(self, frame: bytes, at: int) -> Values:
        return dict(zip(self.names, self.struct.unpack_from(frame, at), strict=True))

    def write(self, values: Mapping[str, Any]) -> bytes:
        """A field that is not given is zeros."""
        return self.struct.pack(*map(values.get, self.names, self.blanks))


class Shape:
    def __init__(self, layout: Layout, bitfields: bytes) -> None:
        self.layout = layout
        self.bitfields = bitfields
        self.refused = ""  # names the first bit that an options port does not take
        self.readable = True  # False if a set bit has no known size, which hides the fields after it
        chosen = self._chosen()
        members = layout.group.members.split() if layout.group else []
        self.fixed = _fixed(layout)
        self.count = Run([layout.group.count_field] if layout.group else [])
        self.entry = Run(name.lstrip("?") for name in members if name[0] != "?" or name[1:] in chosen)
        self.optional = Run(name for name in chosen if f"?{name}" not in members)
        self.bits = b"" if layout.bits is None else bytes([len(bitfields)]) + bitfields
        self.count_at = HEADER_SIZE + self.fixed.size + len(self.bits)
        self.size = self.count_at + self.count.size + self.optional.size  # with no entries
        # Without a group, one `struct` reads the whole body, and another writes the whole message.
        self.names = self.fixed.names + self.optional.names
        self.body = struct.Struct(f"<{HEADER_SIZE}x{self.fixed.codes}{len(self.bits)}x{self.optional.codes}")
        self.whole = struct.Struct(f"{HEADER.format}{self.fixed.codes}{len(self.bits)}s{self.optional.codes}")
        self.start = (_START, self.size - 2, layout.kind)

    def read(self, frame: bytes) -> tuple[Values, list[Values]]:
        """The fields, and the group's entries. Raises MalformedError if the length does not fit."""
        if not self.count.size and len(frame) == self.size:
            return dict(zip(self.names, self.body.unpack(frame), strict=True)), []
        values = self.fixed.read(frame, HEADER_SIZE)
        first = self.count_at + self.count.size
        count = int.from_bytes(frame[self.count_at : first], "little")
        last = first + count * self.entry.size
        size = last + self.optional.size
        open_ended = not self.readable or self.layout.parameters or self.layout in MAY_GROW
        if len(frame) < size or (len(frame) > size and not open_ended):
            raise wrong_length(self.layout, frame, f"{size - 2}")
        values |= self.optional.read(frame, last)
        return values, [self.entry.read(frame, first + index * self.entry.size) for index in range(count)]

    def write(
        self,
        unit: int,
        seq: int,
        values: Mapping[str, Any],
        entries: Sequence[Values] = (),
        tail: bytes = b"",
    ) -> bytes:
        fixed, optional = self.fixed, self.optional
        if not self.count.size and not tail:
            return self.whole.pack(
                *self.start,
                unit,
                seq,
                *map(values.get, fixed.names, fixed.blanks),
                self.bits,
                *map(values.get, optional.names, optional.blanks),
            )
        count = self.count.struct.pack(len(entries)) if self.count.size else b""
        group = b"".join(map(self.entry.write, entries))
        body = fixed.write(values) + self.bits + count + group + optional.write(values) + tail
        return HEADER.pack(_START, HEADER_SIZE + len(body) - 2, self.layout.kind, unit, seq) + body

    def _chosen(self) -> list[str]:
        bits = self.layout.bits or tuple(self.layout.grown.split())
        chosen = []
        for position in set_bits(self.bitfields):
            name = name_at(bits, position)
            if name not in FIELDS:
                self.refused = self.refused or place_of(bits, position)
                name = name.strip("()")
                self.readable = self.readable and name in FIELDS
            if self.readable:
                chosen.append(name)
        return chosen


@cache
def _fixed(layout: Layout) -> Run:
    return Run(layout.fixed.split())


@lru_cache(maxsize=1024)
def shape(layout: Layout, bitfields: bytes = b"") -> Shape:
    return Shape(layout, bitfields)


_BITS_AT = {kind: HEADER_SIZE + _fixed(layout).size for kind, layout in LAYOUTS.items()}


def shape_of(frame: bytes) -> Shape:
    """Of one whole frame. Raises MalformedError."""
    kind = frame[TYPE_AT]
    layout = LAYOUTS.get(kind)
    if layout is None:
        raise MalformedError(f"MessageType 0x{kind:02X} is unknown")
    at = end = _BITS_AT[kind]
    if layout.bits is not None:
        end += 1 + (frame[at] if at < len(frame) else 0)
    if len(frame) < end:
        raise wrong_length(layout, frame, f"{end - 2}+")
    return shape(layout, GROWN if layout.grown and len(frame) > end else frame[at + 1 : end])


def wrong_length(layout: Layout, frame: bytes, needed: str) -> MalformedError:
    return MalformedError(f"{layout.name} MessageLength is {len(frame) - 2}, not {needed}")
