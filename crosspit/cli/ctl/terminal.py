"""Where a command gets its client, and how it prints."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from typing import TypeVar

import msgspec
import typer

from crosspit.clients.control import ControlClient
from exchange.terms import SECOND

T = TypeVar("T")


class Terminal:
    def __init__(self, control: ControlClient, json: bool) -> None:
        self.control = control
        self._json = json

    @staticmethod
    def plain(value: object) -> str:
        """A client's text cannot steer the terminal."""
        text = "-" if value is None else str(value)
        return text if text.isprintable() else repr(text)[1:-1]

    def show(self, answer: T, lines: Callable[[T], Iterable[str]]) -> None:
        if self._json:
            print(msgspec.json.encode(answer).decode())
        else:
            print(*map(self.plain, lines(answer)), sep="\n")

    def done(self, text: str) -> None:
        self.show({"done": text}, lambda _: [text])


def terminal(context: typer.Context) -> Terminal:
    found: Terminal = context.obj
    return found


def table(headings: str, rows: Iterable[Sequence[object]], empty: str = "none") -> Iterator[str]:
    """`headings` are separated by commas. Numbers are aligned to the right."""
    body = list(rows)
    if not body:
        yield empty
        return
    cells = [headings.upper().split(","), *([Terminal.plain(value) for value in row] for row in body)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    numeric = [
        any(isinstance(value, int | Decimal) for value in column) for column in zip(*body, strict=True)
    ]
    for row in cells:
        aligned = zip(row, widths, numeric, strict=True)
        yield "  ".join(
            text.rjust(width) if right else text.ljust(width) for text, width, right in aligned
        ).rstrip()


def time_of_day(time_ns: int) -> str:
    """UTC, as on the wire."""
    moment = datetime.datetime.fromtimestamp(time_ns // SECOND, datetime.UTC)
    return f"{moment:%H:%M:%S}.{time_ns % SECOND // 1000:06}"
