"""What `bench` and `experiment` share: a progress bar, a folder for results, and a clean way out."""

import contextlib
import signal
from collections.abc import Callable, Iterator
from pathlib import Path

from rich.console import Console
from rich.progress import Progress

from crosspit.cli.errors import fail
from crosspit.cli.output import plain
from crosspit.tools.lab.launch import LabError


@contextlib.contextmanager
def measuring(folder: Path) -> Iterator[None]:
    """Makes the folder first, so that no run is wasted. SIGTERM cleans up as Ctrl-C does."""
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a background job inherits it ignored
    signal.signal(signal.SIGTERM, lambda number, frame: signal.raise_signal(signal.SIGINT))
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        fail(f"{folder} cannot be the folder for the results: {error.strerror}")
    try:
        yield
    except LabError as error:
        fail(plain(error), 1)
    except OSError as error:
        fail(f"{error.filename or folder}: {error.strerror or error}", 1)


@contextlib.contextmanager
def progress_bar(title: str, total: int) -> Iterator[Callable[[int], object]]:
    """On standard error, if that is a terminal. Yields the function that advances it."""
    console = Console(stderr=True)
    with Progress(
        console=console, transient=True, refresh_per_second=2, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task(title, total=total)
        yield lambda steps: bar.advance(task, steps)
