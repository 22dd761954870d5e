"""The journal of a running exchange."""

import contextlib
import os
from collections.abc import Sequence
from pathlib import Path
from typing import BinaryIO, Self

import structlog

from crosspit.server.journal.contents import State, encode_batch
from crosspit.server.journal.folder import (
    failure_note,
    journal_after,
    journals,
    lock,
    snapshot_of,
    write_state,
)
from crosspit.server.journal.records import CHECK_SIZE, HEAD_SIZE, JournalError, seal
from crosspit.server.journal.restoring import restore
from crosspit.server.journal.settings import JournalSettings
from crosspit.server.journal.snapshots import Snapshotter
from crosspit.server.journal.streams import Chunk, FileStream, Index
from exchange import recovery
from exchange.engine import Engine
from exchange.terms import MILLISECOND
from gateways.store import FAILURES, Step

log = structlog.get_logger()

_FORK_NS = 50 * MILLISECOND  # more than a fork takes with a million orders resting

_sync = getattr(os, "fdatasync", os.fsync)


def open_journal(folder: Path, settings: JournalSettings, engine: Engine) -> FileJournal:
    """Lock the folder, and bring a new engine to the state recorded there. Raises JournalError."""
    try:
        with contextlib.ExitStack() as undo:
            held = undo.enter_context(lock(folder))
            if not journals(folder):
                write_state(journal_after(folder, None), State(recovery.snapshot(engine)), fsync=True)
            path = journals(folder)[-1]
            journal = FileJournal(path, settings, engine, restore(path, engine), held)
            undo.enter_context(journal)
            if failure_note(folder).exists():
                journal.mark(FAILURES, journal.marked(FAILURES) + 1)
                journal.commit(())
                failure_note(folder).unlink()
            undo.pop_all()
    except FileExistsError:
        raise JournalError(f"{folder} is a file, so it cannot be the data folder") from None
    except OSError as error:
        raise JournalError(
            f"cannot use {error.filename or folder} for the journal: {error.strerror}"
        ) from None
    return journal


class FileJournal:
    """A `gateways.store.Journal`. `recovered` says whether the folder held a market."""

    def __init__(
        self, path: Path, settings: JournalSettings, engine: Engine, restored: State, held: BinaryIO
    ) -> None:
        self.last_time = restored.last_time
        self.recovered = bool(restored.last_time)
        self._settings = settings
        self._engine = engine
        self._lock = held
        self._marks = restored.marks
        self._new_marks: dict[str, int] = {}
        self._wanted_marks: set[str] = set()
        self._unclaimed = restored.streams  # those of logins that the settings may no longer name
        self._streams: dict[str, FileStream] = {}
        self._changed: list[FileStream] = []
        self._failure: OSError | None = None
        self._snapshotter = Snapshotter()
        self._open(path)
        self._snapshot_at = restored.covers + settings.snapshot_bytes

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def stream(self, name: str) -> FileStream:
        if name not in self._streams:
            index = self._unclaimed.pop(name, Index())
            self._streams[name] = FileStream(name, index, self._changed, self._fetch)
        return self._streams[name]

    def mark(self, name: str, value: int) -> None:
        if self._marks.get(name, 0) != value:
            self._marks[name] = self._new_marks[name] = value

    def marked(self, name: str) -> int:
        self._wanted_marks.add(name)
        return self._marks.get(name, 0)

    def commit(self, steps: Sequence[Step]) -> None:
        if steps:
            self.last_time = steps[-1][0]
        elif not self._changed and not self._new_marks:
            return
        self._append(self._record(steps, self.size))
        self._new_marks.clear()
        if self.size >= self._snapshot_at and not self._auction_is_near():
            try:
                self.snapshot()
            except Exception:  # the batch is recorded, and must be reported
                log.exception("no snapshot was written, so the next restart takes longer")

    def snapshot(self) -> None:
        """Start one in the background, unless one is under way. Call it only right after a commit."""
        if not self._snapshotter.busy():
            self._snapshot_at = self.size + self._settings.snapshot_bytes
            check = self._fetch(self.size - CHECK_SIZE, CHECK_SIZE)
            self._snapshotter.start(lambda: self._write_snapshot(check))

    def start_day(self, date: int) -> None:
        """Streams and marks that nothing has asked for stay behind: an absent login starts afresh too."""
        self.commit(())
        self._snapshotter.wait()
        # Left after the ports' resets: reports that are carried over, and a BOE login's return bitfields.
        for stream in self._streams.values():
            messages = list(stream.read(1, stream.last))
            stream.reset()
            for seq, frame in messages:
                stream.append(seq, frame)
        self._marks = {name: value for name, value in self._marks.items() if name in self._wanted_marks}
        self._unclaimed.clear()
        old, new = self.path, journal_after(self.path.parent, self.path)
        state = State(recovery.snapshot(self._engine), self.last_time, self._marks)
        write_state(new, state, fsync=True, then=lambda offset: self._record((), offset))
        self._close_file()
        self._open(new)
        self._opened_size = 0  # it has a batch already
        self._snapshot_at = self.size + self._settings.snapshot_bytes
        snapshot_of(old).unlink(missing_ok=True)

    def give_up(self) -> None:
        self._failure = self._failure or OSError("the exchange has stopped")
        with contextlib.suppress(OSError):
            os.ftruncate(self._descriptor, self.size)
        with contextlib.suppress(OSError):
            failure_note(self.path.parent).touch()

    def close(self) -> None:
        """What was not committed is dropped."""
        if not self._lock.closed:
            self._close_file()
            self._snapshotter.wait()
            self._lock.close()

    def _record(self, steps: Sequence[Step], offset: int) -> bytes:
        """The steps and all that is pending, as a record that will lie at `offset`."""
        parts: list[bytes] = []
        chunks: list[Chunk] = []
        offset += HEAD_SIZE
        for stream in self._changed:
            offset = stream.drain(parts, offset, chunks)
        self._changed.clear()
        return seal(encode_batch(steps, self._new_marks, chunks), b"".join(parts))

    def _open(self, path: Path) -> None:
        self._file = path.open("a+b", buffering=0)
        self._descriptor = self._file.fileno()
        self.path = path
        self.size = self._opened_size = self._file.seek(0, os.SEEK_END)

    def _close_file(self) -> None:
        # After an empty batch, damage to the last real one cannot be taken for a torn tail.
        if self.size > self._opened_size:
            with contextlib.suppress(OSError):
                self._append(seal(encode_batch((), {}, [])))
        self._file.close()
        self._descriptor = -1

    def _append(self, record: bytes) -> None:
        if self._failure:
            raise self._failure
        descriptor = self._descriptor
        try:
            written = os.write(descriptor, record)
            while written < len(record):
                written += os.write(descriptor, record[written:])
            if self._settings.fsync:
                _sync(descriptor)
        except OSError as error:
            self._failure = error
            self.give_up()
            raise
        self.size += written

    def _fetch(self, offset: int, size: int) -> bytes:
        return os.pread(self._descriptor, size, offset)

    def _auction_is_near(self) -> bool:
        """A snapshot waits for a pause between auction ends, but only for half as long again."""
        deadline = self._engine.deadline
        overdue = self.size >= self._snapshot_at + self._settings.snapshot_bytes // 2
        return deadline is not None and deadline - self.last_time < _FORK_NS and not overdue

    def _write_snapshot(self, check: bytes) -> None:
        streams = self._unclaimed | {name: stream.index for name, stream in self._streams.items()}
        state = State(recovery.snapshot(self._engine), self.last_time, self._marks, streams, self.size, check)
        write_state(snapshot_of(self.path), state, fsync=self._settings.fsync)
