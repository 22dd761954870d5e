"""Runs a journal's commands through today's rules, and compares the outcomes with those recorded."""

from collections.abc import Iterator
from itertools import zip_longest
from typing import NamedTuple

from crosspit.server.journal.reader import Day
from exchange.commands import AnyCommand
from exchange.events import AnyEvent


class Difference(NamedTuple):
    """The first event in which a step's two outcomes differ. None stands for a missing event."""

    offset: int
    time: int
    command: AnyCommand
    recorded: AnyEvent | None
    replayed: AnyEvent | None


def replay(day: Day) -> Iterator[Difference | None]:
    """One item for each command: None where the outcomes agree."""
    for now, command, recorded in day.steps():
        replayed = day.engine.handle(command, now)
        if replayed == recorded:
            yield None
        else:
            old, new = next(pair for pair in zip_longest(recorded, replayed) if pair[0] != pair[1])
            yield Difference(day.offset, now, command, old, new)
