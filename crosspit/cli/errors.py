"""How a command refuses."""

import sys
from typing import NoReturn

import typer


def fail(message: object, code: int = 2) -> NoReturn:
    """Print the cause as plain text, with no traceback, and exit."""
    print(f"crosspit: {message}", file=sys.stderr)
    raise typer.Exit(code)
