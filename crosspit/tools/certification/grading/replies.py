"""What a client should have read in a message of the exchange's, field by field."""

import re
from contextlib import suppress
from decimal import Decimal
from typing import Any

from crosspit.tools.certification.grading.recorder import Recorder
from crosspit.tools.certification.reports.results import FailedError, Row, plain
from gateways.feeds.service import Feeds
from gateways.identifiers import id_number
from protocol.fix.messages import HEADER, TRAILER

_FRAME = frozenset({*map(str, HEADER.within | TRAILER.within), "MatchingUnit", "SequenceNumber"})
_NEVER_ECHOED = frozenset({"Text", "TransactTime", "OrderID"})
_UNSET_IN_BOE = ("", "0", "0.00")
_NUMBER = re.compile(r"-?[0-9]{1,20}(\.[0-9]{1,20})?")
_LOOKED_BACK = 5000  # a new day begins with a message for each series
_FORM = re.compile("(Short|Long|Expanded)$")
_ENTRIES = ", "


def latest(recorder: Recorder) -> tuple[str, dict[str, str]]:
    """Its name, and the fields that tell the client something that it did not itself send."""
    message = recorder.last_reply
    if message is None:
        raise FailedError("The test asks about a report, but the exchange has sent none.")
    own = {(f.name, f.value) for seen in recorder.seen if seen.is_request for f in seen.message.fields}
    values: dict[str, list[str]] = {}
    for field in message.fields:
        unset = field.tag == field.name and field.value.strip() in _UNSET_IN_BOE
        if not unset and field.tag not in _FRAME:
            values.setdefault(field.name, []).append(field.value)
    return message.name, {
        name: _ENTRIES.join(given)
        for name, given in values.items()
        if name in _NEVER_ECHOED or any((name, one) not in own for one in given)
    }


def published(feeds: Feeds, feed: str, family: str) -> tuple[str, dict[str, str]] | None:
    """The same of a feed's latest message of that name, in any form, but for a strategy's legs."""
    for message in reversed(feeds.recent(feed, _LOOKED_BACK)):
        name = message["name"].title().replace("_", "")
        if family in (name, _FORM.sub("", name)):
            values = {field: _code(value) for field, value in message["fields"].items() if field != "legs"}
            return name, {field: value for field, value in values.items() if value.strip(" \0")}
    return None


def _code(value: object) -> str:
    """Without the meaning that a description puts after it."""
    return str(value).partition(" (")[0]


def compare(wanted: dict[str, str], statement: dict[str, Any]) -> list[Row]:
    rows = []
    for name, sent in wanted.items():
        value = statement.get(name)
        stated = _ENTRIES.join(map(str, value)) if isinstance(value, list) else str(value)
        ours, theirs = sent.split(","), stated.split(",")
        same = len(ours) == len(theirs) and all(map(_same, ours, theirs, strict=True))
        rows.append(Row(name, plain(sent), "not stated" if value is None else plain(stated), not same))
    return rows


def _same(sent: str, stated: str) -> bool:
    """A number may be spelled in any way, and an id in base 10 or 36."""
    sent, stated = sent.strip(), stated.strip()
    if sent in (stated, _code(stated)):
        return True
    with suppress(ValueError):
        if len(sent) >= 9 and str(id_number(sent)) == stated:
            return True
    if not _NUMBER.fullmatch(sent):
        return False
    if _NUMBER.fullmatch(stated) and Decimal(sent) == Decimal(stated):
        return True
    with suppress(ValueError):
        return len(stated) >= 9 and sent == str(id_number(stated))
    return False
