"""What one of Cboe's ports would say to a recorded message."""

from collections.abc import Callable, Iterator, Sequence
from functools import lru_cache
from operator import itemgetter

from crosspit.tools.certification.conduct import rules, terms
from crosspit.tools.certification.conduct.conversation import SECOND
from crosspit.tools.certification.conduct.fix.reading import Layout, Message, amount
from protocol.boe.validity import is_id, wrong_effect
from protocol.checks import Breach
from protocol.fix import checks
from protocol.fix.decoder import Decoder
from protocol.fix.fields import OBJECTION
from protocol.fix.flaws import naming
from protocol.fix.tags import label

# Their values change from message to message, and the standard's form is all that Cboe asks of them here.
_CHANGING = frozenset({9, 10, 34, 52, 60, 11, 41, 37, 548, 9370, 112, 38, 44, 80, 200, 202, 205, 611, 612})
_LONGEST_ID = 20
_REMEMBERED = 4096


def is_cboe_id(id: str) -> bool:
    return len(id) <= _LONGEST_ID and not id.startswith("~") and bool(is_id(id))


class Dialect:
    """It judges each combination of tags and settled values once."""

    def __init__(self) -> None:
        self._decoder = Decoder()
        self._judged: dict[tuple[Layout, object], tuple[Breach, ...]] = {}

    def breaches(self, message: Message, frame: bytes, sent_at: int, lead: int) -> Sequence[Breach]:
        """Of a message in the standard's form. `lead` is how far its clock is ahead."""
        fields = message.fields
        key = message.layout, _settled(message.layout)(message.values)
        found = self._judged.get(key)
        if found is None:
            found = tuple(self._judge(fields, frame))
            if len(self._judged) >= _REMEMBERED:
                self._judged.clear()
            if not any(breach.field in _CHANGING for breach in found) and fields.get(40) not in ("1", "3"):
                self._judged[key] = found
        if (id := fields.get(11)) and not is_cboe_id(id):
            found += (rules.CBOE_ID.breach(naming(11, id), 11),)
        if len(fields.get(38, "")) > 4 and fields[35] != "F":
            found += tuple(terms.size(amount(fields[38]) or 0))
        if abs(lead) >= SECOND and sent_at and fields[35] in checks.TIMED:
            stale = checks.stale_order({52: fields[52]}, sent_at - lead, sent_at - lead)
            found += (stale,) if stale else ()
        return found

    def _judge(self, fields: dict[int, str], frame: bytes) -> Iterator[Breach]:
        message, flaw = self._decoder.decode(frame)
        if flaw:
            yield rules.UNSUPPORTED.breach(f"Cboe's dialect does not take it. {flaw}", flaw.tag)
            return
        yield from checks.breaches(message)
        if OBJECTION in message:
            yield rules.UNSUPPORTED.breach(message[OBJECTION])
        capacity = fields.get(47) or fields.get(528)
        if fields[35] in ("D", "AB") and not capacity and 204 not in fields:
            yield rules.CBOE_REQUIRED.breach(f"{label(47)} is missing", 47)
        elif (
            fields[35] == "D"
            and capacity
            and (cause := wrong_effect(fields.get(77, ""), label(77), capacity))
        ):
            yield rules.CBOE_REQUIRED.breach(cause, 77)


@lru_cache(maxsize=1024)
def _settled(layout: Layout) -> Callable[[Sequence[str]], object]:
    return itemgetter(*(at for at, tag in enumerate(layout) if tag not in _CHANGING))
