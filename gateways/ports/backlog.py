"""Resend streaming: a long run of messages leaves as fast as its client reads, and later ones wait."""

from collections import deque
from collections.abc import Callable, Iterator

_SLICE = 64  # messages for each turn of the loop
_RUN_SIZE = 4096  # what a run counts for, so that requests cannot pile up without bound


class Backlog(deque[bytes | Iterator[bytes]]):
    size = 0

    def add(self, item: bytes | Iterator[bytes]) -> None:
        self.append(item)
        self.size += len(item) if isinstance(item, bytes) else _RUN_SIZE

    def take(self, streamed: Callable[[bytes], object]) -> Iterator[bytes]:
        """One turn's messages. Those of a run are made only now, and `streamed` is told of each."""
        for _ in range(_SLICE):
            if not self:
                return
            if isinstance(head := self[0], bytes):
                self.size -= len(head)
                self.popleft()
                yield head
            elif (frame := next(head, None)) is None:
                self.size -= _RUN_SIZE
                self.popleft()
            elif frame:
                streamed(frame)
                yield frame
