"""Reads a framed message into a dict of tag to value, and checks it against the tables."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from protocol.fix import tags
from protocol.fix.fields import read_field, split_fields, tag_of
from protocol.fix.flaws import Cause, Flaw, bad_value, missing, naming
from protocol.fix.framing import ENCODING, SOH
from protocol.fix.messages import HEADER, MESSAGES, TRAILER, Block, Group

Message = dict[int, Any]
"""Numbers and prices are ints, a group's count tag holds a list of its entries, and the rest is text."""

_LAST_STANDARD_TAG = 956  # of FIX 4.4
_FIRST_PRIVATE_TAG = 5000
_MAX_FIELDS = 512
_MAX_LAYOUTS = 64
_NEVER_PLAIN = {*tags.DATA_AFTER, *tags.SECRETS}


class Decoder:
    """One client's decoder.

    A client sends the same few sequences of tags all day. The structure of each such layout is checked
    once; after that only its values are.
    """

    def __init__(
        self,
        *,
        strict: bool = False,
        outbound: bool = False,
        on_ignored: Callable[[int], None] | None = None,
    ) -> None:
        """`strict` refuses every unknown tag, and header fields after the body's first.

        `outbound` also admits the messages that only the exchange sends.
        """
        self._strict = strict
        self._outbound = outbound
        self._on_ignored = on_ignored
        self.was_plain = False  # the last message had a known layout, and those never hold a secret
        self._layouts: set[tuple[object, ...]] = set()

    def decode(self, frame: bytes) -> tuple[Message, Flaw | None]:
        """The message; or its first flaw, with the fields that could be read in spite of it."""
        fields = frame[:-1].decode(ENCODING).split(SOH, _MAX_FIELDS)
        try:
            flat: Message = dict(map(read_field, fields))
        except Flaw:
            flat = {}
        layout = (flat.get(tags.MSG_TYPE), len(fields), *flat)
        self.was_plain = layout in self._layouts
        if self.was_plain:
            return flat, None
        if len(fields) <= _MAX_FIELDS and not (flat and flat.keys().isdisjoint(tags.DATA_AFTER)):
            fields = split_fields(frame)  # a data field may hold separators
        try:
            message = self._check(fields)
        except Flaw as flaw:
            return _salvage(fields[:_MAX_FIELDS]), flaw
        if len(flat) != layout[1] or not _is_plain(message):
            return message, None
        if len(self._layouts) >= _MAX_LAYOUTS:
            self._layouts.clear()
        self._layouts.add(layout)
        return flat, None

    def _check(self, fields: list[str]) -> Message:
        if len(fields) > _MAX_FIELDS:
            raise Flaw(Cause.OTHER, None, f"a message may have at most {_MAX_FIELDS} fields")
        code = fields[2].partition("=")[2] if len(fields) > 2 else ""
        kind = MESSAGES.get(code)
        if kind is None or not (kind.inbound or self._outbound):
            raise Flaw(Cause.INVALID_TYPE, None, naming(tags.MSG_TYPE, code))
        known = [field for field in map(read_field, fields) if self._is_known(field[0])]
        message = _Walk(known).message(kind.body, kind.name, self._strict)
        _require(message, HEADER)
        _require(message, kind.body)
        return message

    def _is_known(self, tag: int) -> bool:
        if tag in tags.FIELDS:
            return True
        if self._strict or tag <= 0 or _LAST_STANDARD_TAG < tag < _FIRST_PRIVATE_TAG:
            raise Flaw(Cause.INVALID_TAG, tag, f"tag {tag} is not in the dictionary")
        if self._on_ignored:
            self._on_ignored(tag)
        return False


def _is_plain(message: Message) -> bool:
    """No group, no data field and no secret."""
    return message.keys().isdisjoint(_NEVER_PLAIN) and list not in map(type, message.values())


def _salvage(fields: list[str]) -> Message:
    message: Message = {}
    for field in fields:
        if tag_of(field) in tags.FIELDS:
            with suppress(Flaw):
                message.setdefault(*read_field(field))
    return message


def _require(entry: Message, block: Block, where: str = "") -> None:
    for tag in block.required:
        if tag not in entry:
            raise missing(tag, where)


class _Walk:
    """One pass over a message's fields, which nests the repeating groups."""

    def __init__(self, fields: list[tuple[int, Any]]) -> None:
        self._ahead = fields[::-1]

    def message(self, body: Block, name: str, header_first: bool) -> Message:
        message: Message = {}
        in_body = False
        while self._ahead:
            tag = self._ahead[-1][0]
            if tag in body.tags:
                in_body = True
            elif tag not in HEADER.tags and tag not in TRAILER.tags:
                raise Flaw(Cause.TAG_NOT_FOR_MESSAGE, tag, f"{naming(*self._ahead[-1])}, here in a {name}")
            elif in_body and header_first and tag in HEADER.tags:
                raise Flaw(Cause.TAG_ORDER, tag, f"header field {tags.label(tag)} follows a body field")
            if tag in message:
                raise Flaw(Cause.REPEATED_TAG, tag, f"{naming(*self._ahead[-1])} the second time")
            self._take(message, body)
        return message

    def _take(self, entry: Message, block: Block) -> None:
        tag, value = self._ahead.pop()
        entry[tag] = value
        if tag in block.groups:
            group = block.groups[tag]
            opener = group.entry.required[0]
            entry[tag] = self._entries(group, value, shared=opener in block.tags and opener not in entry)

    def _entries(self, group: Group, count: int, *, shared: bool) -> list[Message]:
        """`shared` says that the opening tag can also stand after the group, as Side does in a cross."""
        if count > group.most:
            raise bad_value(group.tag, count, f"at most {group.most}")
        opener = group.entry.required[0]
        entries: list[Message] = []
        while self._next_tag() == opener and not (shared and len(entries) == count):
            entry: Message = {}
            while (tag := self._next_tag()) in group.entry.tags and tag not in entry:
                self._take(entry, group.entry)
            entries.append(entry)
        where = tags.label(group.tag)
        if len(entries) < count and (tag := self._next_tag()) in group.entry.tags:
            detail = f"each entry of {where} opens with {tags.label(opener)}, not {tags.label(tag)}"
            raise Flaw(Cause.GROUP_ORDER, tag, detail)
        if len(entries) != count:
            detail = f"{where} is {count}, but {len(entries)} follow, each opened by {tags.label(opener)}"
            raise Flaw(Cause.GROUP_COUNT, group.tag, detail)
        for number, entry in enumerate(entries, 1):
            _require(entry, group.entry, f"in entry {number} of {where}")
        return entries

    def _next_tag(self) -> int:
        return self._ahead[-1][0] if self._ahead else 0
