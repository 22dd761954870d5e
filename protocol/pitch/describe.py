"""PITCH for people: names for fields and values, as plain data that can be written as JSON."""

import re
from decimal import Decimal
from functools import cache
from typing import Any

import msgspec

from protocol.pitch.blocks import decode_block, wrap
from protocol.pitch.codec import LEG, layout
from protocol.pitch.messages import ComplexInstrumentDefinitionExpanded, Message, Unknown
from protocol.pitch.types import Kind, Wire

_DIGITS = "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZ"


def describe(block: bytes, *, signed: bool = False) -> list[dict[str, Any]]:
    """The messages of one block, each with its unit and sequence. A heartbeat counts as a message."""
    found = decode_block(block, signed=signed)
    if not found.messages:
        return [{"name": "heartbeat", "unit": found.unit, "sequence": found.sequence, "fields": {}}]
    return [
        {
            "name": message_name(type(message)),
            "unit": found.unit,
            "sequence": found.sequence and wrap(found.sequence + index),
            "fields": describe_fields(message),
        }
        for index, message in enumerate(found.messages)
    ]


@cache
def message_name(kind: type[Message]) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", kind.__name__).lower()


def describe_fields(message: Message) -> dict[str, Any]:
    if isinstance(message, Unknown):
        return {"type": f"0x{message.type:02X}", "body": message.body.hex()}
    fields = _fields(message, layout(type(message)).fields)
    if isinstance(message, ComplexInstrumentDefinitionExpanded):
        fields["legs"] = [_fields(leg, LEG.fields) for leg in message.legs]
    return fields


def _fields(record: msgspec.Struct, wires: dict[str, Wire]) -> dict[str, Any]:
    return {
        name: "***" if name == "password" else _value(getattr(record, name), wire)
        for name, wire in wires.items()
        if not name.startswith("reserved") and getattr(record, name) is not None
    }


def _value(value: Any, wire: Wire) -> Any:
    match wire.kind:
        case Kind.PRICE | Kind.CENTS:
            return f"{Decimal(value).scaleb(-4):.{4 if value % 100 else 2}f}"
        case Kind.ID:
            return _base36(value).zfill(12)
        case Kind.EXECUTION_ID:
            return _base36(value).zfill(9)
    return f"{value} ({wire.values[value]})" if value in wire.values else value


def _base36(number: int) -> str:
    return _base36(number // 36) + _DIGITS[number % 36] if number else ""
