"""Single `tag=value` fields: splitting a message into them, and reading and checking each."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from protocol.fix import tags, uses
from protocol.fix.flaws import Cause, Flaw, bad_value, naming, quoted
from protocol.fix.framing import ENCODING, SOH
from protocol.fix.values import DATA, WORDS, FormatError, RangeError

OBJECTION = 10**10
"""No tag is this large. A request holds under it why one of its fields is refused."""

_TAG = re.compile(r"-?[0-9]{1,9}")
_DATA_AFTER = {str(length): f"{data}=" for length, data in tags.DATA_AFTER.items()}
_LONGEST_VALUE = 1024
_OBJECTIONABLE = {tag for tag, row in uses.ROWS.items() if row.why}

_MEMO_SIZE = 8192
_MEMO_FIELD_LENGTH = 40
_IDS = {str(tag): tag for tag in (tags.CL_ORD_ID, tags.ORIG_CL_ORD_ID, tags.ORDER_ID, tags.CROSS_ID)}
_NOT_MEMOISED = {tags.MSG_SEQ_NUM, *_IDS.values(), *tags.SECRETS}


def split_fields(frame: bytes) -> list[str]:
    """The `tag=value` texts of a message. A data field keeps the separators that its length covers."""
    text = frame.decode(ENCODING)
    fields: list[str] = []
    at = skip = 0
    while at < len(text):
        end = text.find(SOH, at + skip)
        end = len(text) if end < 0 else end
        fields.append(text[at:end])
        tag, _, length = fields[-1].partition("=")
        at, skip = end + 1, 0
        data = _DATA_AFTER.get(tag)
        if data and length.isdecimal() and len(length) < 9 and text.startswith(data, at):
            skip = len(data) + int(length)
    return fields


def tag_of(field: str) -> int | None:
    tag, equals, _ = field.partition("=")
    return int(tag) if equals and _TAG.fullmatch(tag) else None


class _Memo(dict[str, tuple[int, Any]]):
    """Most fields of a message were in the one before it, so each is read and checked only once."""

    def __init__(self, fields: Mapping[int, tags.Field], screened: bool) -> None:
        self._by_text = {str(tag): field for tag, field in fields.items()}
        self._screened = screened

    def _unusual_field(self, text: str) -> tags.Field:
        tag = tag_of(text)
        if tag is None:
            raise Flaw(Cause.INVALID_TAG, None, f"{quoted(text.partition('=')[0])} is not tag=value")
        return self._by_text.get(str(tag)) or tags.Field(tag, "", DATA, {})

    def __missing__(self, text: str) -> tuple[int, Any]:
        number, equals, written = text.partition("=")
        # A short cut for the fields that are new in every request.
        if number in _IDS and 0 < len(written) <= _LONGEST_VALUE:
            return _IDS[number], written
        if number == "34" and written.isdecimal() and len(written) < 10:
            return tags.MSG_SEQ_NUM, int(written)
        tag, _, kind, meanings = (equals and self._by_text.get(number)) or self._unusual_field(text)
        if not written:
            raise Flaw(Cause.NO_VALUE, tag, tags.label(tag))
        if len(written) > _LONGEST_VALUE and kind is not DATA:
            raise bad_value(tag, written, f"at most {_LONGEST_VALUE} characters")
        try:
            value = kind.read(written)
        except FormatError as error:
            raise Flaw(Cause.BAD_FORMAT, tag, f"{naming(tag, written)}; {error}") from None
        except RangeError as error:
            raise bad_value(tag, written, str(error)) from None
        if meanings and not meanings.keys() >= set(written.split() if kind is WORDS else [str(value)]):
            raise bad_value(tag, written, f"expected one of {', '.join(meanings)}")
        if self._screened and tag in _OBJECTIONABLE and (why := uses.objection(tag, written)):
            return OBJECTION, f"{naming(tag, written)}; {why}"
        if tag in _NOT_MEMOISED or len(text) > _MEMO_FIELD_LENGTH:
            return tag, value
        if len(self) >= _MEMO_SIZE:
            self.clear()
        self[text] = field = tag, value
        return field


Reader = Callable[[str], tuple[int, Any]]
"""Gives the tag and the typed value of one `tag=value` text. Raises `Flaw`."""

read_field: Reader = _Memo(tags.FIELDS, screened=False).__getitem__


def request_reader(fields: Mapping[int, tags.Field]) -> Reader:
    """It reads a field that is refused as an `OBJECTION`, so that other requests pay nothing for the rule."""
    return _Memo(fields, screened=True).__getitem__
