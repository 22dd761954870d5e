"""Snapshots are written by a forked copy of the process, so the market waits only for the fork."""

import gc
import os
import signal
import warnings
from collections.abc import Callable
from typing import NoReturn

import structlog

log = structlog.get_logger()

_NOT_AN_ERRNO = 255


class Snapshotter:
    def __init__(self) -> None:
        self._child = 0

    def start(self, write: Callable[[], object]) -> None:
        """A failure is only logged: the journal alone is enough to recover from."""
        try:
            with warnings.catch_warnings():
                # Python warns of other threads' locks. The child takes none.
                warnings.simplefilter("ignore", DeprecationWarning)
                self._child = os.fork()
        except OSError as error:
            _warn(error.strerror)
            return
        if not self._child:
            _run_child(write)

    def busy(self) -> bool:
        self._reap(os.WNOHANG)
        return bool(self._child)

    def wait(self) -> None:
        self._reap(0)

    def _reap(self, options: int) -> None:
        if not self._child:
            return
        try:
            ended, status = os.waitpid(self._child, options)
        except ChildProcessError:  # a program that embeds the exchange reaped it
            ended, status = self._child, 0
        if ended:
            self._child = 0
            if code := os.waitstatus_to_exitcode(status):
                _warn(os.strerror(code) if 0 < code < _NOT_AN_ERRNO else f"its process ended with {code}")


def _warn(reason: str | None) -> None:
    log.warning("no snapshot was written, so the next restart takes longer", reason=reason)


def _run_child(write: Callable[[], object]) -> NoReturn:
    code = _NOT_AN_ERRNO
    try:
        gc.disable()
        signal.set_wakeup_fd(-1)
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_DFL)
        # Sockets and the folder's lock must close when the server closes them, or dies.
        for descriptor in map(int, os.listdir("/dev/fd")):
            os.closerange(descriptor, descriptor + 1)
        os.nice(5)
        write()
        code = 0
    except OSError as error:
        code = error.errno or _NOT_AN_ERRNO
    finally:
        os._exit(code)
