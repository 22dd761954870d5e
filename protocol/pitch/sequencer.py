"""A receiver's view of one unit: it merges the lines' messages in order, and knows which are missing."""

from collections.abc import Iterator

from protocol.pitch.blocks import Block, unwrap
from protocol.pitch.messages import EndOfSession, Message, Time, TimeReference
from protocol.pitch.recovery import MAX_GAP_COUNT

_MAX_AHEAD = 1_000_000
_STALE_HEARTBEATS = 3  # one or two may just have been overtaken


class Sequencer:
    def __init__(self, lines: str = "A") -> None:
        self.next = 1  # the number of the message that is due
        self.head = 0  # of the first that the exchange is not known to have sent; 0 until it is heard
        self.adrift = False  # the numbering began again unannounced, so only a spin can help
        self._ahead: dict[int, Message] = {}
        self._positions = dict.fromkeys(lines, 0)  # by line: the number after its latest block
        self._ended: set[str] = set()  # the lines that have brought today's End of Session
        self._behind: set[str] = set()  # those that are still in yesterday
        self._last_end = 0  # the number of yesterday's End of Session
        self._epoch_time = self._trade_date = self._stale_heartbeats = 0

    @property
    def current(self) -> bool:
        return self.next == self.head and not self.adrift

    @property
    def missing(self) -> int:
        return max(self.head - self.next - len(self._ahead), 0)

    @property
    def may_come(self) -> bool:
        """Whether some line has not yet passed the message that is due, and so may still bring it."""
        return bool(self._behind) or any(position <= self.next for position in self._positions.values())

    def add(self, block: Block, line: str = "A") -> None:
        """Takes a sequenced block, whether it is early, late, repeated or a heartbeat."""
        first = unwrap(block.sequence, self.next)
        if self._is_yesterdays(block, first, line):
            return
        self.head = max(self.head, first + len(block.messages))
        self._stale_heartbeats = self._stale_heartbeats + 1 if first < self.next and not block.messages else 0
        self.adrift |= self._stale_heartbeats >= _STALE_HEARTBEATS
        for number, message in enumerate(block.messages, first):
            if number < self.next:
                self.adrift |= self._is_news(message)
            elif len(self._ahead) < _MAX_AHEAD or number < self.next + MAX_GAP_COUNT:
                self._ahead[number] = message

    def release(self) -> Iterator[Message]:
        """The messages that are now in order. After End of Session, numbers begin again at 1."""
        while not self.adrift and (message := self._ahead.pop(self.next, None)) is not None:
            self.next += 1
            self._note_time(message)
            if isinstance(message, EndOfSession):
                self._last_end = self.next - 1
                self._behind, self._ended = self._positions.keys() - self._ended, set()
                self._positions = {
                    line: n if line in self._behind else 1 for line, n in self._positions.items()
                }
                self.forget()
            yield message

    def gaps(self, limit: int) -> list[tuple[int, int]]:
        """The first number and the count of the earliest gaps, each small enough for one request."""
        found: list[tuple[int, int]] = []
        for number in range(self.next, self.head):
            if number in self._ahead:
                continue
            if found and sum(found[-1]) == number and found[-1][1] < MAX_GAP_COUNT:
                found[-1] = (found[-1][0], found[-1][1] + 1)
            elif len(found) < limit:
                found.append((number, 1))
            else:
                break
        return found

    def forget(self) -> None:
        """Before a spin, whose image will be later than all that has arrived so far."""
        self.next, self.head, self.adrift = 1, 0, False
        self._ahead.clear()

    def skip_to(self, sequence: int, image: list[Message]) -> None:
        """A spin has given the books as they were after this sequence."""
        self.next = unwrap(sequence, self.head) + 1
        self.head = max(self.head, self.next)
        self._ahead = {number: message for number, message in self._ahead.items() if number >= self.next}
        for message in image[:2]:
            self._note_time(message)

    def _is_yesterdays(self, block: Block, first: int, line: str) -> bool:
        """A slower line goes on with the old day's numbers until its own End of Session, or, if that is
        lost, until its numbers fall."""
        end = first + len(block.messages)
        fell, self._positions[line] = first < self._positions.get(line, 0), end
        if block.messages and isinstance(block.messages[-1], EndOfSession):
            if line in self._behind or end - 1 == self._last_end > self.head:  # or it came twice
                self._behind.discard(line)
                self._positions[line] = 1
                return True
            self._ended.add(line)
        elif line in self._behind:
            if not fell or (block.messages and first > max(self.head, 1)):
                return True
            self._behind.discard(line)
        return False

    def _note_time(self, message: Message) -> None:
        if isinstance(message, Time):
            self._epoch_time = message.epoch_time or 0
        elif isinstance(message, TimeReference):
            self._trade_date = message.trade_date

    def _is_news(self, message: Message) -> bool:
        """Whether a message with a number already used is too recent to be a repeat."""
        if isinstance(message, Time):
            return (message.epoch_time or 0) > self._epoch_time
        return isinstance(message, TimeReference) and message.trade_date > self._trade_date
