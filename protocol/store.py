"""Where a session keeps what it has sent."""

from collections.abc import Iterator
from typing import Protocol


class Store(Protocol):
    """The numbered messages sent on a FIX session, or on one unit of a BOE session. Numbers only rise."""

    @property
    def last(self) -> int:
        """The highest number appended, or 0."""

    def append(self, seq: int, frame: bytes) -> None: ...

    def read(self, first: int, last: int) -> Iterator[tuple[int, bytes]]:
        """Lazily, in order, committed or not. Numbers that were never appended are absent."""

    def reset(self) -> None: ...
