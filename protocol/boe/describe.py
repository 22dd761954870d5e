"""A BOE message as plain data for people: names for its fields and values, with the password masked."""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from decimal import Decimal
from typing import Any

from protocol.boe.bitfields import RETURN, name_at, set_bits
from protocol.boe.codec import decode
from protocol.boe.fields import FIELDS, MEANINGS
from protocol.boe.framing import HEADER_SIZE, TYPE_AT, MalformedError
from protocol.boe.layouts import LAYOUTS, LOGIN_REQUEST
from protocol.boe.shapes import HEADER, Values, shape_of

_PASSWORD = slice(18, 28)
_MASK = b"***".ljust(10, b"\0")
_UNSHOWN = frozenset({"MessageLength", "MatchingUnit", "SequenceNumber", "ReservedInternal", "Bitfields"})
_COUNTS = {layout.group.key: layout.group.count_field for layout in LAYOUTS.values() if layout.group}
_COUNTS["ParamGroups"] = "NumberOfParamGroups"
_EPOCH = datetime.fromtimestamp(0, UTC)


def masked(frame: bytes) -> bytes:
    if len(frame) <= _PASSWORD.start or frame[TYPE_AT] != LOGIN_REQUEST.kind:
        return frame
    return (frame[: _PASSWORD.start] + _MASK + frame[_PASSWORD.stop :])[: len(frame)]


def describe(frame: bytes) -> dict[str, Any]:
    """Any bytes as `{"type", "name", "unit", "seq", "text", "fields"}`, and `error` if they are amiss.

    Each of the fields has `name` and `value`; a coded value or a time also has `meaning`.
    """
    frame = masked(frame)
    _, _, kind, unit, seq = HEADER.unpack_from(frame.ljust(HEADER_SIZE, b"\0"))
    name = LAYOUTS[kind].name if kind in LAYOUTS else "Unknown"
    described: dict[str, Any] = {"type": f"0x{kind:02X}", "name": name, "unit": unit, "seq": seq}
    try:
        message = decode(frame)
    except MalformedError as error:
        return described | {"text": frame[:HEADER_SIZE].hex(" "), "fields": [], "error": str(error)}
    if refused := shape_of(frame).refused:
        described["error"] = f"{refused} is not for options"
    del message["MessageType"]
    fields = list(_fields(message))
    text = "".join(f"{field['name']}={field['value']}|" for field in fields if field["value"])
    return described | {"text": text, "fields": fields}


def _fields(values: Values) -> Iterator[dict[str, str]]:
    for name, value in values.items():
        if isinstance(value, list):
            yield {"name": _COUNTS[name], "value": str(len(value))}
            for entry in value:
                yield from _fields(entry)
        elif name == "MessageType":  # of a login's return bitfields
            asked = " ".join(name_at(RETURN, position) for position in set_bits(values["Bitfields"]))
            reply = LAYOUTS[value].name if value in LAYOUTS else "Unknown"
            bits = f"0x{value:02X}: {values['Bitfields'].hex(' ')}"
            yield {"name": "ReturnBitfields", "value": bits, "meaning": f"{reply}: {asked}"}
        elif name in FIELDS and name not in _UNSHOWN:
            yield {"name": name, **_value(name, value)}


def _value(name: str, value: Any) -> dict[str, str]:
    kind = FIELDS[name].kind
    if kind == "price":
        return {"value": f"{Decimal(value).scaleb(-4):.{4 if value % 100 else 2}f}"}
    if kind == "time" and value:
        moment = _EPOCH + timedelta(microseconds=value // 1000)
        return {"value": str(value), "meaning": f"{moment:%Y-%m-%d %H:%M:%S.%f} UTC"}
    if value in MEANINGS.get(name, ()):
        return {"value": value, "meaning": MEANINGS[name][value]}
    return {"value": str(value)}
