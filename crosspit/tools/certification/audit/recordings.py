"""The messages of several files, in the order in which they passed."""

import heapq
import re
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from itertools import chain, islice
from pathlib import Path

from crosspit.files import FileError
from crosspit.tools.capture.chunks import CaptureError
from crosspit.tools.capture.framing import Frame, Framer
from crosspit.tools.capture.reading import read_recording
from crosspit.tools.certification.conduct.fix.reading import read, time_of

Placed = tuple[str, Frame]  # with the name of its file

_SAMPLE = 50
_SENDING_TIME = re.compile(rb"\x0152=([^\x01]*)")


class Recordings:
    """Raises FileError for a file that cannot be opened, or that holds nothing readable."""

    def __init__(self, paths: Sequence[Path]) -> None:
        self.skipped: Counter[str] = Counter()
        self.damage: list[str] = []
        self._paths = paths

    def runs(self) -> Iterator[Iterator[Placed]]:
        """Each file; or two together, where an engine keeps a log for each direction of a session."""
        paths = list(dict.fromkeys(self._paths))
        directions = {path: self._direction(path) for path in paths if len(paths) > 1 and path.is_file()}
        while paths:
            path = paths.pop(0)
            way = directions.get(path)
            other = next((other for other in paths if way and directions.get(other) == way[::-1]), None)
            if other:
                paths.remove(other)
                yield heapq.merge(self._read(path), self._read(other), key=_sent)
            else:
                yield _once(self._read(path))

    def _direction(self, path: Path) -> tuple[str | None, ...] | None:
        """The sender and the target, if the log has only one of each."""
        frames = (frame for _, frame in islice(Recordings([path])._read(path), _SAMPLE) if frame.chunk.logged)
        ways = {tuple(map(read(frame.data).fields.get, (49, 56))) for frame in frames}
        return ways.pop() if len(ways) == 1 else None

    def _read(self, path: Path) -> Iterator[Placed]:
        piped = str(path) == "-"
        name, any_read = "standard input" if piped else str(path), False
        try:
            with nullcontext(sys.stdin.buffer) if piped else path.open("rb") as file:
                chunks, captured = read_recording(file, name)
                framer = Framer(tolerant=captured)
                for frame in framer.frames(chunks):
                    any_read = True
                    yield name, frame
                self.skipped.update(framer.skipped)
        except (CaptureError, OSError) as error:
            cause = getattr(error, "strerror", None) or str(error)
            if not any_read:
                raise FileError(name, cause) from None
            self.damage.append(f"{name}: {cause}")


def _sent(placed: Placed) -> tuple[int, bool]:
    """Within one tick of the clock, a request comes before its answer."""
    data = placed[1].data
    found = _SENDING_TIME.search(data)
    answer = b"\x0135=8\x01" in data or b"\x0135=9\x01" in data or (b"\x0135=0\x01" in data)
    return time_of(found[1].decode("latin-1")) if found else 0, answer


def _once(frames: Iterator[Placed]) -> Iterator[Placed]:
    """Where both engines write to one log, each message stands in it twice."""
    start = list(islice(frames, 4))
    counts = Counter(frame.data for _, frame in start if frame.chunk.logged)
    if list(counts.values()) != [2, 2]:
        return chain(start, frames)
    return _without_seconds(chain(start, frames))


def _without_seconds(frames: Iterator[Placed]) -> Iterator[Placed]:
    unpaired: dict[bytes, None] = {}
    for name, frame in frames:
        if frame.data in unpaired:
            del unpaired[frame.data]
            continue
        unpaired[frame.data] = None
        if len(unpaired) > 10_000:
            unpaired = dict.fromkeys(list(unpaired)[5_000:])
        yield name, frame
