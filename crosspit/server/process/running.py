"""An exchange as a process: signals, the ready file, and what keeps its pauses short."""

import asyncio
import contextlib
import fcntl
import gc
import json
import os
import resource
import signal
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING

from crosspit.files import FileError

if TYPE_CHECKING:
    from crosspit.server.wiring import Server

_OPEN_FILES = 65_536


async def run_until_signal(server: Server, ready_file: Path | None, announce: Callable[[], object]) -> None:
    stop = asyncio.Event()
    on_stop_signal(stop.set)
    _raise_open_file_limit()
    gc.disable()  # recovery and listing only build what stays
    async with server:
        _tune_collector()
        announce()
        with published(ready_file, server.addresses | {"pid": os.getpid()}):
            await stop.wait()


def on_stop_signal(callback: Callable[[], object]) -> None:
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, callback)


def withdraw(ready_file: Path) -> None:
    """Remove the ready file of a server that was killed, so that nobody takes it for the new one's."""
    try:
        if ready_file.exists() and not ready_file.is_file():
            raise FileError(ready_file, "is not a regular file, so it cannot be the ready file")
        ready_file.parent.mkdir(parents=True, exist_ok=True)
        # A running server holds a lock on its ready file, which a mistaken second start must leave to it.
        with contextlib.suppress(FileNotFoundError, BlockingIOError), ready_file.open() as old:
            fcntl.flock(old, fcntl.LOCK_SH | fcntl.LOCK_NB)
            ready_file.unlink()
    except OSError as error:
        raise FileError(ready_file, f"cannot be the ready file: {error.strerror}") from None


@contextlib.contextmanager
def published(ready_file: Path | None, facts: dict[str, object]) -> Iterator[None]:
    if ready_file is None:
        yield
        return
    draft = ready_file.with_name(f".{ready_file.name}.{os.getpid()}")
    with contextlib.ExitStack() as held:
        try:
            file = held.enter_context(draft.open("w"))
            print(json.dumps(facts), file=file, flush=True)
            fcntl.flock(file, fcntl.LOCK_EX)
            draft.replace(ready_file)
        except OSError as error:
            raise FileError(ready_file, f"cannot be written: {error.strerror}") from None
        held.callback(ready_file.unlink, missing_ok=True)
        yield


def _raise_open_file_limit() -> None:
    """macOS starts a process with 256, fewer than one listener's connections."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    for wanted in (_OPEN_FILES, 10_240):
        limit = wanted if hard == resource.RLIM_INFINITY else min(wanted, hard)
        if 0 <= soft < limit:
            with contextlib.suppress(ValueError, OSError):
                resource.setrlimit(resource.RLIMIT_NOFILE, (limit, hard))
                return


def _tune_collector() -> None:
    """What exists by now is never scanned again, and the rest seldom: orders make no reference cycles."""
    gc.freeze()
    gc.set_threshold(5_000, 10, 1_000)
    gc.enable()
