"""The data folder: one journal for each day, the latest one's snapshot, and a lock."""

import fcntl
import os
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

from crosspit.server.journal.contents import State, encode
from crosspit.server.journal.records import JournalError, preamble, seal

DEFAULT_FOLDER = Path("crosspit-data")


def journals(folder: Path) -> list[Path]:
    """Oldest first."""
    found = (path for path in folder.glob("*.journal") if path.stem.isascii() and path.stem.isdigit())
    return sorted(found, key=lambda path: int(path.stem))


def journal_after(folder: Path, previous: Path | None) -> Path:
    return folder / f"{int(previous.stem) + 1 if previous else 1:06d}.journal"


def snapshot_of(journal: Path) -> Path:
    return journal.with_suffix(".snapshot")


def failure_note(folder: Path) -> Path:
    """An empty file, which even a full disk has room for: the last exchange left a batch unrecorded."""
    return folder / "failed"


def lock(folder: Path) -> BinaryIO:
    """Held until the file is closed or the process ends, however it ends. Clears away unfinished files."""
    folder.mkdir(parents=True, exist_ok=True)
    file = (folder / "lock").open("a+b", buffering=0)
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        with file:
            holder = os.pread(file.fileno(), 20, 0).decode(errors="replace").strip()
        raise JournalError(
            f"{folder} is in use by another exchange (process {holder or 'unknown'}): "
            "stop it, or give this one its own --data folder"
        ) from None
    for draft in folder.glob(".crosspit-*.draft"):
        draft.unlink(missing_ok=True)
    file.truncate(0)
    file.write(b"%d\n" % os.getpid())
    return file


def write_state(path: Path, state: State, *, fsync: bool, then: Callable[[int], bytes] | None = None) -> None:
    """Writes this state, and any record that `then` makes for its offset, whole or not at all."""
    draft = path.with_name(f".crosspit-{os.getpid()}.draft")
    try:
        with draft.open("wb") as file:
            file.writelines((preamble(), seal(encode(state))))
            if then:
                file.write(then(file.tell()))
            file.flush()
            if fsync:
                os.fsync(file.fileno())
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    if fsync:
        entries = os.open(path.parent, os.O_RDONLY)
        try:
            os.fsync(entries)
        finally:
            os.close(entries)
