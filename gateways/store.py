"""What the gateways need of a journal, and a journal that keeps nothing beyond the process."""

from collections import deque
from collections.abc import Iterator, Sequence
from typing import Protocol

from exchange.commands import AnyCommand
from exchange.events import AnyEvent
from protocol.store import Store

Stream = Store
# The time, a command, and all that came of it.
Step = tuple[int, AnyCommand, list[AnyEvent]]

# The journal's own mark: how often the exchange has stopped with a batch that it could not record.
FAILURES = "journal:failures"


class Journal(Protocol):
    """Appends and marks become durable with the next `commit`, all together or not at all."""

    def stream(self, name: str) -> Stream: ...

    def mark(self, name: str, value: int) -> None:
        """Remember a number, such as the sequence number that a session expects next."""

    def marked(self, name: str) -> int:
        """The number last marked, or 0."""

    def commit(self, steps: Sequence[Step]) -> None:
        """Raises OSError if it cannot. The engine is at rest, in the state after the last step."""

    def start_day(self, date: int) -> None:
        """Begin a new journal, with what the streams and marks hold now that the ports have reset them."""

    def give_up(self) -> None:
        """The engine is ahead of the record, so nothing more may be recorded. Never raises."""


class MemoryStream:
    def __init__(self, capacity: int) -> None:
        self.last = 0
        self._frames: deque[tuple[int, bytes]] = deque(maxlen=capacity)

    def append(self, seq: int, frame: bytes) -> None:
        self.last = seq
        self._frames.append((seq, frame))

    def read(self, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        return iter([entry for entry in self._frames if first <= entry[0] <= last])

    def reset(self) -> None:
        self.last = 0
        self._frames.clear()


class MemoryJournal:
    """For a throwaway exchange. It can resend the latest `capacity` messages of each stream."""

    def __init__(self, capacity: int = 100_000) -> None:
        self._capacity = capacity
        self._streams: dict[str, MemoryStream] = {}
        self._marks: dict[str, int] = {}

    def stream(self, name: str) -> Stream:
        return self._streams.setdefault(name, MemoryStream(self._capacity))

    def mark(self, name: str, value: int) -> None:
        self._marks[name] = value

    def marked(self, name: str) -> int:
        return self._marks.get(name, 0)

    def commit(self, steps: Sequence[Step]) -> None:
        pass

    def start_day(self, date: int) -> None:
        pass

    def give_up(self) -> None:
        pass
