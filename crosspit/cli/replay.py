"""`crosspit replay`"""

from typing import Annotated

import typer

from crosspit.cli.errors import refusing
from crosspit.cli.journals import Data, Source, days_of
from crosspit.server.journal import JournalError
from crosspit.server.journal.reader import Day
from crosspit.server.journal.replay import Difference, replay
from crosspit.server.journal.rows import time_text

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

_LONGEST = 1000


@app.command()
@refusing(JournalError)
def main(
    source: Source = None,
    data: Data = None,
    show: Annotated[int, typer.Option(min=0, metavar="N", help="Differences to print for each day.")] = 5,
) -> None:
    """Run a journal's commands through this release's rules. Exits with 1 if any outcome differs."""
    differences = sum(_replay_day(day, show) for day in days_of(source, data))
    raise typer.Exit(1 if differences else 0)


def _replay_day(day: Day, show: int) -> int:
    commands = differences = 0
    for difference in replay(day):
        commands += 1
        if difference:
            differences += 1
            if differences <= show:
                _print(day, difference)
    verdict = f"{differences:,} with a different outcome" if differences else "no differences"
    hint = " (later ones may follow from the first)" if differences > 1 else ""
    print(f"{day.name}: trade date {day.engine.view.date}, {commands:,} commands, {verdict}{hint}")
    return differences


def _print(day: Day, difference: Difference) -> None:
    print(f"Difference at offset {difference.offset} of {day.name}, {time_text(difference.time)}")
    for label in ("command", "recorded", "replayed"):
        value = getattr(difference, label)
        print(f"  {label + ':':<10}{ascii(value)[:_LONGEST] if value else 'nothing more'}")
