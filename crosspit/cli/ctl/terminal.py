"""Where a command gets its client, and how it prints."""

from collections.abc import Callable, Iterable
from typing import TypeVar

import msgspec
import typer

from crosspit.cli.output import plain
from crosspit.clients.control import ControlClient

T = TypeVar("T")


class Terminal:
    def __init__(self, control: ControlClient, json: bool) -> None:
        self.control = control
        self._json = json

    def show(self, answer: T, lines: Callable[[T], Iterable[str]]) -> None:
        if self._json:
            print(msgspec.json.encode(answer).decode())
        else:
            print(*map(plain, lines(answer)), sep="\n")

    def done(self, text: str) -> None:
        self.show({"done": text}, lambda _: [text])


def terminal(context: typer.Context) -> Terminal:
    found: Terminal = context.obj
    return found
