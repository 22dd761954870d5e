"""The structure of one sequence of tags: checked once, and then used to nest every message that has it."""

from operator import itemgetter
from typing import Any

from protocol.fix import tags
from protocol.fix.flaws import Cause, Flaw, bad_value, missing, naming
from protocol.fix.messages import HEADER, MARKS, TRAILER, Block, Group, MessageType

Field = tuple[int, Any]


class _Entry:
    """The message itself, or one entry of a group: where each of its fields stands."""

    def __init__(self) -> None:
        self.places: dict[int, int] = {}
        self.groups: dict[int, list[_Entry]] = {}


class Layout:
    def __init__(
        self,
        fields: list[Field],
        places: list[int],
        kind: MessageType,
        *,
        header_first: bool,
        standard_order: bool,
    ) -> None:
        """Of the fields at `places`. Raises `Flaw`."""
        entries = [_Walk(fields, places, standard_order).message(kind, header_first)]
        self.groups: list[tuple[int, int, slice]] = []  # an entry, its count tag, and the entries under it
        shaping = [0, 2]  # the version, the type and each count
        for number, entry in enumerate(entries):  # which grows meanwhile
            for tag, members in entry.groups.items():
                self.groups.append((number, tag, slice(len(entries), len(entries) + len(members))))
                shaping.append(entry.places[tag])
                entries += members
        # The first field is picked twice, as itemgetter gives no tuple for a single place.
        self._picks = [itemgetter(min(entry.places.values()), *entry.places.values()) for entry in entries]
        self._shape_of = itemgetter(*shaping)
        self._shape = self._shape_of(fields)

    def nest(self, fields: list[Field]) -> dict[int, Any]:
        """Of fields with this layout's tags. Empty if their version, type or counts are not its own."""
        if self._shape_of(fields) != self._shape:
            return {}
        entries: list[dict[int, Any]] = [dict(pick(fields)) for pick in self._picks]
        for number, tag, members in self.groups:
            entries[number][tag] = entries[members]
        return entries[0]


def _require(entry: _Entry, required: tuple[int, ...], where: str = "") -> None:
    for tag in required:
        if tag not in entry.places:
            raise missing(tag, where)


class _Walk:
    """One pass over a message's fields, which finds its repeating groups."""

    def __init__(self, fields: list[Field], places: list[int], standard_order: bool) -> None:
        self._fields = fields
        self._ahead = places[::-1]
        self._standard_order = standard_order

    def message(self, kind: MessageType, header_first: bool) -> _Entry:
        message, body = _Entry(), kind.body
        in_body = False
        while self._ahead:
            tag, value = self._fields[self._ahead[-1]]
            if tag in body.tags:
                in_body = True
            elif tag not in HEADER.tags and tag not in TRAILER.tags:
                raise Flaw(Cause.TAG_NOT_FOR_MESSAGE, tag, f"{naming(tag, value)}, here in a {kind.name}")
            elif in_body and header_first and tag in HEADER.tags:
                raise Flaw(Cause.TAG_ORDER, tag, f"header field {tags.label(tag)} follows a body field")
            if tag in message.places:
                raise Flaw(Cause.REPEATED_TAG, tag, f"{naming(tag, value)} the second time")
            self._take(message, body)
        _require(message, HEADER.required + body.required)
        return message

    def _take(self, entry: _Entry, block: Block) -> None:
        place = self._ahead.pop()
        tag, value = self._fields[place]
        entry.places[tag] = place
        if tag in block.groups:
            group = block.groups[tag]
            opener = group.entry.required[0]
            shared = opener in block.tags and opener not in entry.places
            entry.groups[tag] = self._entries(group, value, shared=shared)

    def _entries(self, group: Group, count: int, *, shared: bool) -> list[_Entry]:
        """`shared` says that the opening tag can also stand after the group, as Side does in a cross."""
        if count > group.most:
            raise bad_value(group.tag, count, f"at most {group.most}")
        opener, *required = group.entry.required
        if self._standard_order and self._next_tag() in group.standard_openers:
            opener = self._next_tag()
        entries: list[_Entry] = []
        while self._next_tag() == opener and not (shared and len(entries) == count):
            entry = _Entry()
            while (tag := self._next_tag()) not in entry.places and self._belongs(tag, group):
                self._take(entry, group.entry)
            entries.append(entry)
        where, tag = tags.label(group.tag), self._next_tag()
        if len(entries) < count and tag in group.entry.tags:
            detail = f"each entry of {where} opens with {tags.label(opener)}, not {tags.label(tag)}"
            raise Flaw(Cause.GROUP_ORDER, tag, detail)
        if 0 < len(entries) < count and any(self._fields[place][0] == opener for place in self._ahead):
            detail = f"{tags.label(tag)} has no place in an entry of {where}, and cuts the group short"
            raise Flaw(Cause.GROUP_ORDER, tag, detail)
        if len(entries) != count:
            detail = f"{where} is {count}, but {len(entries)} follow, each opened by {tags.label(opener)}"
            raise Flaw(Cause.GROUP_COUNT, group.tag, detail)
        for number, entry in enumerate(entries, 1):
            _require(entry, tuple(required), f"in entry {number} of {where}")
        return entries

    def _belongs(self, tag: int, group: Group) -> bool:
        """A mark, which may stand anywhere, is an entry's if more of the group follows it."""
        if tag in group.entry.tags or tag not in MARKS:
            return tag in group.entry.tags
        following = (self._fields[place][0] for place in reversed(self._ahead))
        return next((each for each in following if each not in MARKS), 0) in group.entry.tags

    def _next_tag(self) -> int:
        return self._fields[self._ahead[-1]][0] if self._ahead else 0
