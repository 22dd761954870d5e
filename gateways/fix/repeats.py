"""A short cut for a request that is like an earlier one but for its ids, series, size and price.

It has no rules of its own. It copies a command that the long way made of the same text with no finding, and
leaves to the long way, untouched, any message about which there might be something to say.
"""

from collections.abc import Callable

from zlib_ng.zlib_ng import adler32

from exchange.engine import Engine
from gateways.fix.forms import FORMS, Form, Repeatable, SubIds
from gateways.fix.refusal import Refusal
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Flaw
from protocol.fix.framing import ENCODING
from protocol.fix.patterns import BYTE_SUMS
from protocol.fix.values import is_timestamp

LESSONS_A_PATTERN = 16  # one takes a millisecond to make, which only a layout in common use repays
_MOST_PATTERNS = 8


class Repeats:
    """One connection's, which never outlasts a day's listing.

    `passes` says whether a SendingTime and sub ids are let through.
    """

    def __init__(self, engine: Engine, passes: Callable[[str, SubIds], bool]) -> None:
        self._engine = engine
        self._passes = passes
        self._forms: list[Form] = []
        self._lessons = 0

    def run_at(
        self, data: bytes, text: str, at: int, seq: int, most: int
    ) -> tuple[list[Repeatable], list[bytes]]:
        """The commands and frames of the repeats at this offset, from `seq` on. `text` is `data`, decoded."""
        commands: list[Repeatable] = []
        frames: list[bytes] = []
        end, passed_at, passed_for = len(data), "", None
        try:
            while at < end and most:
                for form in self._forms:
                    if match := form.match(text, at):
                        break
                else:
                    break
                groups, after = match.groups(), match.end()
                length, number, sent, transacted, checksum = form.envelope(groups)
                frame = data[at:after]
                if (
                    form.sizes.get(length) != after - at
                    or adler32(frame, 0) & 255 != BYTE_SUMS.get(checksum)
                    or int(number) != seq
                    or (form.reads_market and commands)
                    or (transacted != sent and not is_timestamp(transacted))
                ):
                    break
                command = form.command(groups)
                if sent != passed_at or form.sub_ids is not passed_for:
                    if not (is_timestamp(sent) and self._passes(sent, form.sub_ids)):
                        break
                    passed_at, passed_for = sent, form.sub_ids
                commands.append(command)
                frames.append(frame)
                at, seq, most = after, seq + 1, most - 1
        except Flaw, Refusal:
            pass
        return commands, frames

    def learn(self, frame: bytes, message: Message, command: Repeatable) -> None:
        """The long way has made this command of the message, and found nothing to say."""
        if not frame.isascii():  # whose bytes are not quickly summed
            return
        text = frame.decode(ENCODING)
        for form in self._forms:
            if match := form.match(text):
                form.learn(match.groups(), message, command)
                return
        self._lessons += 1
        if self._lessons % LESSONS_A_PATTERN == 0 and len(self._forms) < _MOST_PATTERNS:
            sub_ids = message.get(tags.SENDER_SUB_ID), message.get(tags.TARGET_SUB_ID)
            self._forms.append(FORMS[type(command)](frame, sub_ids, self._engine))
