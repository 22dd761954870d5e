"""Reads a framed message into a dict of tag to value, and checks it against the tables."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any

from protocol.fix import tags
from protocol.fix.fields import OBJECTION, split_fields, tag_of
from protocol.fix.flaws import Cause, Flaw, Unsupported, naming
from protocol.fix.framing import ENCODING, SOH
from protocol.fix.layouts import Field, Layout
from protocol.fix.messages import CBOE, HEADER, TRAILER, VALID_TYPES, Block, Dialect
from protocol.fix.uses import Use, having

Message = dict[int, Any]
"""Numbers and prices are ints, a group's count tag holds a list of its entries, and the rest is text."""

_LAST_STANDARD_TAG = 956  # of FIX 4.4
_FIRST_PRIVATE_TAG = 5000
_MAX_FIELDS = 512
_MAX_LAYOUTS = 64
_NEVER_KEPT = {*tags.DATA_AFTER, *tags.SECRETS, OBJECTION}
_HARMLESS = frozenset(having(Use.NOTED, Use.ECHOED))


class Decoder:
    """One client's decoder.

    A client sends the same few sequences of tags all day. The structure of each such layout is checked
    once; after that only its values are.
    """

    def __init__(
        self,
        *,
        dialect: Dialect = CBOE,
        strict: bool = False,
        outbound: bool = False,
        on_ignored: Callable[[int], None] | None = None,
    ) -> None:
        """`strict` refuses every unknown tag, and header fields after the body's first.

        `outbound` also admits the messages that only the exchange sends.
        """
        self._dialect = dialect
        self._read = dialect.read
        self._known = HEADER.within.union(TRAILER.within, *(k.body.within for k in dialect.messages.values()))
        self._strict = strict
        self._outbound = outbound
        self._on_ignored = on_ignored
        self.was_plain = False  # the last message had a known layout, and those never hold a secret
        self._flat: set[tuple[object, ...]] = set()
        self._nested: dict[tuple[int, ...], Layout] = {}

    def decode(self, frame: bytes) -> tuple[Message, Flaw | None]:
        """The message; or its first flaw, with the fields that could be read in spite of it."""
        texts = frame[:-1].decode(ENCODING).split(SOH, _MAX_FIELDS)
        try:
            fields = list(map(self._read, texts))
        except Flaw:
            fields = []
        flat: Message = dict(fields)
        key = (flat.get(tags.MSG_TYPE), len(texts), *flat)
        self.was_plain = True
        if key in self._flat:
            return flat, None
        order = next(zip(*fields, strict=True), ())
        if (layout := self._nested.get(order)) and (message := layout.nest(fields)):
            return message, None
        self.was_plain = False
        if len(texts) <= _MAX_FIELDS and not (flat and flat.keys().isdisjoint(tags.DATA_AFTER)):
            texts = split_fields(frame)  # a data field may hold separators
        try:
            fields, layout = self._check(texts)
        except Flaw as flaw:
            return self._salvage(texts[:_MAX_FIELDS]), flaw
        message = layout.nest(fields)
        if OBJECTION in (found := dict(fields)):
            message[OBJECTION] = found[OBJECTION]
        if flat and flat.keys().isdisjoint(_NEVER_KEPT):
            if len(self._flat) + len(self._nested) >= _MAX_LAYOUTS:
                self._flat.clear()
                self._nested.clear()
            if len(flat) == len(fields) and not layout.groups:
                self._flat.add(key)
                return flat, None
            self._nested[order] = layout
        return message, None

    def _check(self, texts: list[str]) -> tuple[list[Field], Layout]:
        if len(texts) > _MAX_FIELDS:
            raise Flaw(Cause.OTHER, None, f"a message may have at most {_MAX_FIELDS} fields")
        code = texts[2].partition("=")[2] if len(texts) > 2 else ""
        kind = self._dialect.messages.get(code)
        if kind is None or not (kind.inbound or self._outbound):
            if code in VALID_TYPES:
                raise Unsupported(f"{naming(tags.MSG_TYPE, code)}. {self._dialect.hint}")
            raise Flaw(Cause.INVALID_TYPE, None, naming(tags.MSG_TYPE, code))
        fields = list(map(self._read, texts))
        refused = any(tag == OBJECTION for tag, _ in fields)
        places = [place for place, (tag, _) in enumerate(fields) if self._counts(tag, kind.body, refused)]
        standard_order = fields[0][1] in self._dialect.standard_order_in
        return fields, Layout(fields, places, kind, header_first=self._strict, standard_order=standard_order)

    def _counts(self, tag: int, body: Block, refused: bool) -> bool:
        """Whether a field is part of the message's structure."""
        if tag in body.within:
            return True
        if tag == OBJECTION or tag in _HARMLESS or (refused and tag in (tags.NO_ALLOCS, tags.ALLOC_QTY)):
            return False  # the last two are the rest of a group whose opening field was refused
        if tag in self._known:
            return True
        if self._strict or tag <= 0 or _LAST_STANDARD_TAG < tag < _FIRST_PRIVATE_TAG:
            raise Flaw(Cause.INVALID_TAG, tag, f"tag {tag} is not in the dictionary")
        if self._on_ignored:
            self._on_ignored(tag)
        return False

    def _salvage(self, texts: list[str]) -> Message:
        message: Message = {}
        for text in texts:
            if tag_of(text) in tags.FIELDS:
                with suppress(Flaw):
                    message.setdefault(*self._read(text))
        return message
