"""What `replay`, `export` and `surveil` share: naming a journal, and reading it."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated

import typer

from crosspit.cli.errors import fail
from crosspit.server.journal.folder import DEFAULT_FOLDER
from crosspit.server.journal.reader import Day, read_days

Source = Annotated[
    Path | None,
    typer.Argument(metavar="[SOURCE]", help=f"A data folder, or one journal. Default: ./{DEFAULT_FOLDER}"),
]
Data = Annotated[Path | None, typer.Option(metavar="DIR", help="The same as SOURCE.")]


def days_of(source: Path | None, data: Path | None) -> Iterator[Day]:
    if source and data and source != data:
        fail(f"give one journal or folder, not both {source} and --data {data}")
    for day in read_days(source or data or DEFAULT_FOLDER):
        yield day
        if day.torn_bytes:
            print(f"crosspit: {day.name} ends in an unfinished record, which is left out", file=sys.stderr)
