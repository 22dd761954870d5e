"""Decoded messages as text for a terminal, or as JSON Lines."""

from collections.abc import Iterator
from typing import Any

import msgspec

from crosspit.tools.capture.decoding import Decoded
from gateways.dates import time_of_day
from gateways.escaping import printable


def as_json(decoded: Decoded) -> str:
    return msgspec.json.encode(decoded).decode()


def as_text(decoded: Decoded) -> str:
    """A feed's message takes one line. An order entry message has a line for each field."""
    message = decoded.message or {}
    time = message.get("time") if decoded.time is None else decoded.time
    head = [decoded.place, "" if time is None else time_of_day(time, 9), decoded.flow, decoded.protocol or ""]
    lines = ["  ".join(filter(None, [*head, _title(message)]))]
    if decoded.protocol in ("FIX", "BOE"):
        lines += [f"    {line}" for line in _field_lines(message.get("fields", ()))]
    elif message.get("fields"):
        lines[0] += "  " + _inline(message["fields"])
    if decoded.problem:
        lines.append(f"    ! {decoded.problem}")
    return "\n".join(map(printable, lines))


def _title(message: dict[str, Any]) -> str:
    sequence = message.get("sequence", message.get("seq"))
    parts = (
        f"unit {message['unit']}" if message.get("unit") else "",
        f"seq {sequence}" if sequence else "",
        message.get("name", ""),
    )
    return " ".join(filter(None, parts))


def _inline(fields: dict[str, Any]) -> str:
    return " ".join(f"{name}={_value(value)}" for name, value in fields.items() if value != "")


def _value(value: object) -> str:
    if isinstance(value, dict):
        return f"({_inline(value)})"
    if isinstance(value, list):
        return " ".join(map(_value, value))
    return str(value)


def _field_lines(fields: list[dict[str, Any]]) -> Iterator[str]:
    for field in fields:
        label = f"{field['name']} ({field['tag']})" if field.get("tag") else field["name"]
        meaning = f" ({field['meaning']})" if field.get("meaning") else ""
        yield f"{label:<30} {_value(field['value'])}{meaning}"
