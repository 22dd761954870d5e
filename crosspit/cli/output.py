"""How commands print."""

import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal

from gateways.escaping import escaped


def plain(value: object) -> str:
    return "-" if value is None else escaped(str(value))


def table(headings: str, rows: Iterable[Sequence[object]], empty: str = "none") -> Iterator[str]:
    """`headings` are separated by commas. Numbers are aligned to the right."""
    body = list(rows)
    if not body:
        yield empty
        return
    cells = [headings.upper().split(","), *([plain(value) for value in row] for row in body)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [
        any(isinstance(value, int | Decimal) for value in column) for column in zip(*body, strict=True)
    ]
    for row in cells:
        aligned = zip(row, widths, numeric, strict=True)
        yield "  ".join(
            text.rjust(width) if right else text.ljust(width) for text, width, right in aligned
        ).rstrip()


def print_any_text() -> None:
    """A letter that the locale lacks must not end a run."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")


def discard_output() -> None:
    """For when the reader has gone, as in `crosspit feed depth | head`."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
