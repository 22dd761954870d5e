"""A receiver's view of one unit: it puts messages in order, and knows which are missing."""

from collections.abc import Iterator

from protocol.pitch.blocks import Block, unwrap
from protocol.pitch.messages import EndOfSession, Message, Time, TimeReference
from protocol.pitch.recovery import MAX_GAP_COUNT

_MAX_AHEAD = 1_000_000
_STALE_HEARTBEATS = 3  # one or two may just have been overtaken


class Sequencer:
    def __init__(self) -> None:
        self.next = 1  # the number of the message that is due
        self.head = 0  # of the first that the exchange is not known to have sent; 0 until it is heard
        self.adrift = False  # the numbering began again unannounced, so only a spin can help
        self._ahead: dict[int, Message] = {}
        self._epoch_time = self._trade_date = self._stale_heartbeats = 0

    @property
    def current(self) -> bool:
        return self.next == self.head and not self.adrift

    @property
    def missing(self) -> int:
        return max(self.head - self.next - len(self._ahead), 0)

    def add(self, block: Block) -> None:
        """Takes a sequenced block, whether it is early, late, repeated or a heartbeat."""
        first = unwrap(block.sequence, self.next)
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
