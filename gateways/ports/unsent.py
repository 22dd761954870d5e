"""Which of a login's stored messages it has not been sent, so that they can follow it into a new day."""

from collections.abc import Iterable, Iterator

from msgspec import Struct, msgpack

from gateways.store import Journal, Stream

_MOST_RUNS = 256
_BLOCK = 256  # messages read at a time, when looking back


class _Gaps(Struct, array_like=True):
    """In one stream."""

    runs: list[tuple[int, int]] = []  # the first and last number of each absence that is over
    away_from: int = 0  # the first number of this absence; 0 while the login is connected
    doubtful_from: int = 0  # the first of those that the last connection took, and did not deliver


class _Record(Struct, array_like=True):
    gaps: dict[str, _Gaps] = {}
    rolled: bool = False  # the login has not caught up since the day roll


class Unsent:
    """It is journaled with the batch in which it changes, and nothing changes it while orders flow."""

    def __init__(self, journal: Journal, login: str) -> None:
        self._journal = journal
        self._store = journal.stream(f"unsent:{login}")
        self._streams: dict[str, Stream] = {}
        self._record = _Record()
        for _, stored in self._store.read(1, 1):
            self._record = msgpack.decode(stored, type=_Record)

    def stream(self, name: str) -> Stream:
        """The journal's stream of that name, which holds numbered messages for this login."""
        stream = self._streams[name] = self._journal.stream(name)
        gaps = self._record.gaps.setdefault(name, _Gaps())
        if not gaps.away_from:  # it is new, or was connected when the exchange stopped
            gaps.away_from = stream.last + 1
            self._save()
        return stream

    def stored_streams(self) -> list[str]:
        """The names of those that held messages when the exchange started."""
        return [name for name in self._record.gaps if self._journal.stream(name).last]

    @property
    def has_messages(self) -> bool:
        return any(stream.last for stream in self._streams.values())

    def connected(self) -> None:
        """From here the client can see what it lacks, and ask for it."""
        for _, stream, gaps in self._each():
            if 0 < gaps.away_from <= stream.last:
                gaps.runs.append((gaps.away_from, stream.last))
            if len(gaps.runs) > _MOST_RUNS:  # it never asks: better to repeat a report than to lose one
                gaps.runs[:2] = [(gaps.runs[0][0], gaps.runs[1][1])]
            gaps.away_from = gaps.doubtful_from = 0
        self._save_progress()

    def disconnected(self) -> None:
        for _, stream, gaps in self._each():
            gaps.away_from = gaps.away_from or stream.last + 1
        self._save()

    def delivered(self, name: str, through: int) -> None:
        """The client has that stream's messages up to this number: it says so, or they were resent."""
        gaps = self._record.gaps[name]
        if gaps.runs and gaps.runs[0][0] <= through:
            gaps.runs = [(max(first, through + 1), last) for first, last in gaps.runs if last > through]
            self._save_progress()

    def undelivered(self, size: int, latest: Iterable[bytes]) -> None:
        """The last `size` bytes of a connection that is over never arrived.

        `latest` are the messages that it was given, newest first, as far back as they are known.
        """
        known = set()
        for frame in latest:
            if size <= 0:
                break
            known.add(frame)
            size -= len(frame)
        for _, stream, gaps in self._each():
            unknown = size
            for seq, frame in _backwards(stream, gaps.away_from - 1):
                if frame and frame not in known:  # an empty one only uses up numbers
                    if unknown <= 0:
                        break
                    unknown -= len(frame)
                gaps.doubtful_from = seq
        self._save()

    def messages(self) -> Iterator[tuple[str, bytes]]:
        """Each with its stream's name, oldest first. Read them before the streams are reset."""
        for name, stream, gaps in self._each():
            end = stream.last + 1
            tail = gaps.doubtful_from or gaps.away_from or end
            runs = [(first, min(last, tail - 1)) for first, last in gaps.runs if first < tail]
            for first, last in (*runs, (tail, stream.last)):
                yield from ((name, frame) for _, frame in stream.read(first, last))

    def carried_over(self) -> list[tuple[str, bytes]]:
        """What must survive if the client restarts its numbers, since it cannot know of it yet."""
        return list(self.messages()) if self._record.rolled else []

    def forget(self, *, rolled: bool = False) -> None:
        """The streams have been reset."""
        gaps = {name: _Gaps(away_from=min(gaps.away_from, 1)) for name, _, gaps in self._each()}
        self._record = _Record(gaps, rolled)
        self._save()

    def _each(self) -> list[tuple[str, Stream, _Gaps]]:
        return [(name, stream, self._record.gaps[name]) for name, stream in self._streams.items()]

    def _save_progress(self) -> None:
        self._record.rolled &= any(gaps.runs for gaps in self._record.gaps.values())
        self._save()

    def _save(self) -> None:
        self._store.reset()
        self._store.append(1, msgpack.encode(self._record))


def _backwards(stream: Stream, last: int) -> Iterator[tuple[int, bytes]]:
    """Stops at a long stretch of numbers that were skipped."""
    while last > 0 and (block := list(stream.read(last - _BLOCK + 1, last))):
        yield from reversed(block)
        last -= _BLOCK
