"""How a command refuses."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NoReturn

import typer


def fail(message: object, code: int = 2) -> NoReturn:
    """Print the cause as plain text, with no traceback, and exit."""
    print(f"crosspit: {message}", file=sys.stderr)
    raise typer.Exit(code)


@contextmanager
def refusing(*kinds: type[Exception]) -> Iterator[None]:
    """Decorates a command. These errors are worded for the user, so it fails with them as they are."""
    try:
        yield
    except kinds as error:
        fail(error)
