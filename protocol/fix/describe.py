"""A FIX message as plain data for people: names for its fields and values, with secrets masked."""

import re
from typing import Any

from protocol.fix import tags
from protocol.fix.fields import split_fields, tag_of
from protocol.fix.framing import ENCODING, SOH
from protocol.fix.messages import MESSAGES
from protocol.fix.standard import STANDARD
from protocol.fix.versions import FIX42, FIX44, Version

MASK = "***"
_TYPES = STANDARD.messages | MESSAGES
_MAY_HOLD_SECRET = re.compile(rb"\x010*(?:%b)=" % b"|".join(b"%d" % tag for tag in tags.SECRETS))


def masked(frame: bytes) -> bytes:
    """The message with its secrets hidden. CheckSum goes too, as it would tell their byte sum."""
    if not _MAY_HOLD_SECRET.search(frame):
        return frame
    return "".join(_masked_field(field) + SOH for field in split_fields(frame)).encode(ENCODING)


def _masked_field(field: str) -> str:
    """A data field keeps its length, as the field before it says where it ends."""
    tag = tag_of(field)
    if tag not in tags.SECRETS and tag != tags.CHECK_SUM:
        return field
    number, _, value = field.partition("=")
    return f"{number}={'*' * len(value) if tag in tags.DATA_AFTER.values() else MASK}"


def describe(frame: bytes) -> dict[str, Any]:
    """Any bytes as `{"type", "name", "seq", "text", "fields"}`, whether or not they are a valid message.

    Each of the fields, in wire order, has `tag`, `name` and `value`; a coded value also has `meaning`.
    """
    texts = split_fields(masked(frame))
    version = FIX44 if texts[:1] == [f"8={FIX44.begin_string}"] else FIX42
    fields = [_describe_field(text, version) for text in texts]
    first = {field["tag"]: field for field in reversed(fields)}
    kind = first.get(tags.MSG_TYPE, {})
    sequence = first.get(tags.MSG_SEQ_NUM, {}).get("value", "")
    return {
        "type": kind.get("value", ""),
        "name": kind.get("meaning", "Unknown"),
        "seq": int(sequence) if sequence.isdecimal() and len(sequence) < 19 else None,
        "text": "".join(f"{text}|" for text in texts),
        "fields": fields,
    }


def _describe_field(text: str, version: Version) -> dict[str, Any]:
    tag = tag_of(text)
    value = text if tag is None else text.partition("=")[2]
    if tag is None or tag not in tags.FIELDS:
        return {"tag": tag, "name": "Unknown", "value": value}
    described = {"tag": tag, "name": version.name_of(tag), "value": value}
    if tag == tags.MSG_TYPE and value in _TYPES:
        described["meaning"] = _TYPES[value].name
    elif value in tags.FIELDS[tag].meanings:
        described["meaning"] = tags.FIELDS[tag].meanings[value]
    return described
