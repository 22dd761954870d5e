"""`crosspit export`"""

import enum
import sys
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated, TextIO

import typer

from crosspit.cli.errors import fail, refusing
from crosspit.cli.journals import Data, Source, days_of
from crosspit.server.journal import JournalError
from crosspit.server.journal.export import Format, row_writer
from crosspit.server.journal.ledger import rows_of
from crosspit.server.journal.rows import TABLES, Row

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


class Table(enum.StrEnum):
    ORDERS = "orders"
    TRADES = "trades"
    AUCTIONS = "auctions"


@app.command()
@refusing(JournalError)
def export(
    source: Source = None,
    data: Data = None,
    out: Annotated[
        Path,
        typer.Option("--out", "-o", metavar="DIR", help="The folder to write to, or - to print one table."),
    ] = Path("crosspit-export"),
    style: Annotated[Format, typer.Option("--format", case_sensitive=False)] = Format.CSV,
    table: Annotated[
        list[Table] | None, typer.Option(case_sensitive=False, help="Only this table. May be repeated.")
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace files that exist.")] = False,
) -> None:
    """Write a journal's orders, trades and auctions as CSV or JSON Lines, one file for each."""
    tables = list(dict.fromkeys(table or Table))
    rows = rows_of(days_of(source, data))
    if str(out) != "-":
        _save(rows, {name: out / f"{name}.{style}" for name in tables}, style, force)
    elif len(tables) == 1:
        _write(rows, {tables[0]: sys.stdout}, style)
    else:
        fail("--out - prints one table: add --table orders, trades or auctions")


def _save(rows: Iterator[Row], paths: dict[Table, Path], style: Format, force: bool) -> None:
    """A failed export leaves no half-written table."""
    drafts = {name: path.with_name(f".{path.name}.draft") for name, path in paths.items()}
    try:
        with ExitStack() as cleanup:
            for name, path in paths.items():
                if path.exists() and not force:
                    fail(f"{path} exists and is left as it is: name another --out, or pass --force")
                path.parent.mkdir(parents=True, exist_ok=True)
                cleanup.callback(drafts[name].unlink, missing_ok=True)
            with ExitStack() as opened:
                files: dict[Table, TextIO] = {
                    name: opened.enter_context(draft.open("w", encoding="utf-8", newline=""))
                    for name, draft in drafts.items()
                }
                counts = _write(rows, files, style)
            for name, path in paths.items():
                drafts[name].replace(path)
    except OSError as error:
        fail(f"cannot write to {error.filename or 'the export'}: {error.strerror}")
    for name, path in paths.items():
        print(f"{path}: {counts[TABLES[name]]:,} rows")


def _write(rows: Iterator[Row], files: dict[Table, TextIO], style: Format) -> Counter[type[Row]]:
    writers = {
        TABLES[name]: row_writer(file, TABLES[name], style, shown=file is sys.stdout)
        for name, file in files.items()
    }
    counts: Counter[type[Row]] = Counter()
    for row in rows:
        if write := writers.get(type(row)):
            write(row)
            counts[type(row)] += 1
    return counts
