"""Sent messages, kept in the journal and found again with a few pointers in memory.

Each commit stores a stream's new messages as a chunk. The chunks form binomial trees, in which a chunk
points to earlier ones: n chunks need log2(n) roots in memory, and any message is log2(n) reads away.
"""

from collections.abc import Callable, Iterator
from itertools import batched, chain, takewhile

from msgspec import Struct, msgpack

Message = tuple[int, bytes]
Pointer = tuple[int, int, int]  # a chunk's last sequence number, its offset and its size
Chunk = tuple[str, int, int]  # as a batch lists it: stream, last sequence number, size. Size 0 is a reset

_CHUNK_MESSAGES = 64  # so that one read is short, however large the batch

_encode = msgpack.Encoder().encode
_decode = msgpack.Decoder(tuple[list[Pointer], list[Message]]).decode


class Index(Struct, array_like=True):
    count: int = 0
    roots: list[Pointer] = []

    def add(self, pointer: Pointer) -> None:
        self.count += 1
        self.roots[self.count.bit_count() - 1 :] = (pointer,)


class FileStream:
    __slots__ = ("_changed", "_fetch", "_name", "_pending", "_was_reset", "index", "last")

    def __init__(
        self, name: str, index: Index, changed: list[FileStream], fetch: Callable[[int, int], bytes]
    ) -> None:
        """It joins `changed` when it has something to commit. `fetch` takes an offset and a size."""
        self.index = index
        self.last = index.roots[-1][0] if index.roots else 0
        self._name = name
        self._changed = changed
        self._fetch = fetch
        self._pending: list[Message] = []
        self._was_reset = False

    def append(self, seq: int, frame: bytes) -> None:
        if not self._pending:
            self._changed.append(self)
        self._pending.append((seq, frame))
        self.last = seq

    def read(self, first: int, last: int) -> Iterator[Message]:
        messages = chain(self._walk(self.index.roots[:], first), self._pending[:])
        return (entry for entry in takewhile(lambda entry: entry[0] <= last, messages) if entry[0] >= first)

    def reset(self) -> None:
        self.index = Index()
        self.last = 0
        self._pending = []
        self._was_reset = True
        self._changed.append(self)

    def drain(self, parts: list[bytes], offset: int, chunks: list[Chunk]) -> int:
        """Add what is pending to a record's `parts`. It will lie at `offset`; returns where it will end."""
        if self._was_reset:
            self._was_reset = False
            chunks.append((self._name, 0, 0))
        pending, index = self._pending, self.index
        for part in (
            (pending,)
            if 0 < len(pending) <= _CHUNK_MESSAGES
            else batched(pending, _CHUNK_MESSAGES, strict=False)
        ):
            count = index.count = index.count + 1
            kept = count.bit_count() - 1  # the other roots become the new chunk's children
            data = _encode((index.roots[kept:], part))
            last, size = part[-1][0], len(data)
            index.roots[kept:] = ((last, offset, size),)
            chunks.append((self._name, last, size))
            parts.append(data)
            offset += size
        pending.clear()
        return offset

    def _walk(self, pointers: list[Pointer], first: int) -> Iterator[Message]:
        for last, offset, size in pointers:
            if last >= first:
                children, messages = _decode(self._fetch(offset, size))
                yield from self._walk(children, first)
                yield from messages


def index_chunks(indexes: dict[str, Index], chunks: list[Chunk], offset: int) -> None:
    """Follow a recorded batch, whose messages begin at `offset`."""
    for name, last, size in chunks:
        if size == 0 or name not in indexes:
            indexes[name] = Index()
        if size:
            indexes[name].add((last, offset, size))
            offset += size
