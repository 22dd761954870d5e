"""Puts the segments of one direction of a TCP connection back in order."""

import heapq
from collections.abc import Iterator

from msgspec.structs import replace

from crosspit.tools.capture.chunks import Chunk

MAX_WAITING = 4096  # segments held behind a hole, before the hole is taken to be lost


class Stream:
    def __init__(self, first_sequence: int) -> None:
        self.first_sequence = first_sequence
        self._next = first_sequence
        self._arrivals = 0
        self._waiting: list[tuple[int, int, Chunk]] = []

    def add(self, sequence: int, chunk: Chunk) -> Iterator[Chunk]:
        ahead = (sequence - self._next + 2**31) % 2**32 - 2**31  # sequence numbers wrap
        if not ahead and not self._waiting and chunk.data:
            self._next += len(chunk.data)
            return iter((chunk,))
        self._arrivals += 1
        heapq.heappush(self._waiting, (self._next + ahead, self._arrivals, chunk))
        return self._release(MAX_WAITING)

    @property
    def has_hole(self) -> bool:
        return bool(self._waiting)

    def acknowledged(self, sequence: int) -> Iterator[Chunk]:
        """A hole that the receiver has got past is the capture's, and will not be filled."""
        if (sequence - self._waiting[0][0]) % 2**32 < 2**31:
            yield from self._release(len(self._waiting) - 1)

    def finish(self) -> Iterator[Chunk]:
        return self._release(0)

    def _release(self, patience: int) -> Iterator[Chunk]:
        waiting = self._waiting
        while waiting and (waiting[0][0] <= self._next or len(waiting) > patience):
            start, _, chunk = heapq.heappop(waiting)
            fresh = chunk.data[max(self._next - start, 0) :]
            if fresh:
                yield replace(chunk, data=fresh, missing=max(start - self._next, 0))
                self._next = start + len(chunk.data)
            elif chunk.event and start >= self._next:
                self._next = start + 1  # a FIN takes a number
                yield chunk
