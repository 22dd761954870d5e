"""From the latest journal and its snapshot back to the engine's state, without running a rule."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import BinaryIO

import structlog

from crosspit.server.journal.contents import OUTCOMES, State, decode, first_state
from crosspit.server.journal.folder import snapshot_of
from crosspit.server.journal.records import CHECK_SIZE, HEAD_SIZE, JournalError, RecordReader, intact
from crosspit.server.journal.streams import index_chunks
from exchange import recovery
from exchange.engine import Engine
from exchange.events import AnyEvent

log = structlog.get_logger()

# What the engine raises when records that pass their checksums contradict each other.
_CONTRADICTIONS = (LookupError, AttributeError, TypeError, ValueError, ArithmeticError)


def restore(path: Path, engine: Engine) -> State:
    """The state's `covers` is how much of the journal the next restart need not apply.

    Changes no file unless the whole journal is sound.
    """
    with path.open("rb") as file, ThreadPoolExecutor(1) as checker:
        reader = RecordReader(file, path)
        snapshot = _snapshot(path, file)
        state = snapshot or first_state(reader)
        state.covers = state.covers or reader.end
        # Messages are resent from the part that the snapshot covers, so that is checked too, meanwhile.
        sound = checker.submit(intact, file, state.covers)
        load(engine, state, snapshot_of(path) if snapshot else path)
        if not sound.result():
            for _ in reader.records():  # raises at the damage, unless that is in the very last record
                pass
            raise reader.damage(reader.end, "a record that the snapshot covers fails its checksum")
        _apply(reader, state, engine)
    if snapshot is None:
        snapshot_of(path).unlink(missing_ok=True)
    if reader.end < reader.size:
        log.warning(
            "dropped the journal's torn tail",
            file=str(path),
            offset=reader.end,
            bytes=reader.size - reader.end,
        )
        os.truncate(path, reader.end)
    return state


def load(engine: Engine, state: State, name: object) -> None:
    try:
        recovery.load(engine, state.market)
    except _CONTRADICTIONS as error:
        raise JournalError(f"{name} begins with a state that contradicts itself ({error!r})") from error


def follow(engine: Engine, events: list[AnyEvent], now: int, reader: RecordReader, offset: int) -> None:
    try:
        recovery.apply(engine, events, now)
    except _CONTRADICTIONS as error:
        raise reader.damage(offset, f"a record does not follow from those before it ({error!r})") from error


def _snapshot(journal: Path, journal_file: BinaryIO) -> State | None:
    path = snapshot_of(journal)
    try:
        with path.open("rb") as file:
            state = first_state(RecordReader(file, path))
        if os.pread(journal_file.fileno(), CHECK_SIZE, max(state.covers - CHECK_SIZE, 0)) != state.check:
            raise JournalError(f"{path} does not match the journal")
    except FileNotFoundError:
        return None
    except (JournalError, OSError) as error:
        log.warning("recovering from the journal alone, without its snapshot", reason=str(error))
        return None
    return state


def _apply(reader: RecordReader, state: State, engine: Engine) -> None:
    for record in reader.records(state.covers):
        batch = decode(OUTCOMES, record, reader)
        for state.last_time, _, events in batch.steps:
            follow(engine, events, state.last_time, reader, record.offset)
        state.marks.update(batch.marks)
        index_chunks(state.streams, batch.chunks, record.offset + HEAD_SIZE)
