"""Reading journals for replay, export and surveillance. It takes no lock, and changes nothing."""

from collections.abc import Iterator
from itertools import groupby
from pathlib import Path
from typing import BinaryIO

from msgspec.structs import astuple

from crosspit.server.journal.contents import BATCH, decode, first_state
from crosspit.server.journal.folder import journals
from crosspit.server.journal.records import JournalError, RecordReader
from crosspit.server.journal.restoring import follow, load
from exchange.commands import BulkQuote, NewOrder
from exchange.engine import Engine
from exchange.events import AnyEvent, Moved, QuotesMoved
from exchange.reports import QuotesUpdated, Replaced
from gateways.store import Step


class Day:
    """One journal. `engine` is in the state that the day began with, and is the caller's to move on."""

    def __init__(self, file: BinaryIO, name: object) -> None:
        self.name = name
        self.engine = Engine()
        self.offset = 0  # of the record that holds the latest step
        self._reader = RecordReader(file, name)
        load(self.engine, first_state(self._reader), name)

    @property
    def torn_bytes(self) -> int:
        """Once the steps are read: the size of an unfinished last record."""
        return self._reader.size - self._reader.end

    def steps(self) -> Iterator[Step]:
        for record in self._reader.records(self._reader.end):
            self.offset = record.offset
            for now, command, events in decode(BATCH, record, self._reader).steps:
                yield now, command, _with_moves_joined(events) if type(command) is BulkQuote else events

    def outcomes(self) -> Iterator[Step]:
        """The steps, with `engine` following what was recorded. No rule is run."""
        for step in self.steps():
            follow(self.engine, step[2], step[0], self._reader, self.offset)
            yield step


def with_quote_changes(events: list[AnyEvent]) -> Iterator[AnyEvent]:
    """A quote that only moved is recorded in short. This gives the Replaced that it stands for."""
    quotes: tuple[NewOrder, ...] = ()
    for event in events:
        if isinstance(event, QuotesUpdated):
            quotes = event.request.quotes
        if isinstance(event, QuotesMoved):
            for _, order_id, _, _, size, index in event.moves:
                yield Replaced(quotes[index], order_id, "", size, 0, 0)
        else:
            yield event


def _with_moves_joined(events: list[AnyEvent]) -> list[AnyEvent]:
    """An older journal has an event for each quote that moved."""
    joined: list[AnyEvent] = []
    for moved, run in groupby(events, lambda event: type(event) is Moved):
        same = list(run)
        joined += [QuotesMoved(tuple(map(astuple, same)))] if moved else same
    return joined


def read_days(source: Path) -> Iterator[Day]:
    """Each journal of a data folder, oldest first, or the one file. Raises JournalError."""
    paths = journals(source) if source.is_dir() else [source]
    if not paths:
        raise JournalError(f"{source} holds no journal: name the folder that `crosspit serve --data` uses")
    for path in paths:
        try:
            file = path.open("rb")
        except OSError as error:
            raise JournalError(f"cannot read {path}: {error.strerror}") from None
        with file:
            yield Day(file, path)
