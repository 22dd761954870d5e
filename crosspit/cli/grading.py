"""What `crosspit audit` and `crosspit certify watch` share: their options, and how they end."""

from collections.abc import Iterable
from pathlib import Path
from typing import Annotated, NoReturn

import typer

from crosspit.cli.errors import fail
from crosspit.cli.output import discard_output
from crosspit.tools.certification.conduct.catalogue import CHECKS, chosen
from crosspit.tools.certification.conduct.checklist import ITEMS, KEPT, Checklist, Verdict
from crosspit.tools.certification.conduct.text import verdict_lines
from crosspit.tools.certification.reports.files import ReportFiles

Profile = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="lenient, c1 or edgx. What c1 or edgx would refuse is then an error."),
]
Require = Annotated[
    list[str] | None, typer.Option(metavar="ITEM", help="An item that must be seen. May be repeated.")
]
Ignore = Annotated[
    list[str] | None, typer.Option(metavar="CHECK", help="A check to switch off. The report says so.")
]
Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a JUnit XML report.")]
Json = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a JSON report.")]
Html = Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report.")]


def new_checklist(
    profile: str, require: list[str] | None, ignore: list[str] | None, kept: int = KEPT
) -> Checklist:
    try:
        required, ignored = chosen(require, ITEMS, "item"), chosen(ignore, CHECKS, "check")
    except ValueError as error:
        fail(error)
    return Checklist(profile, required=required, ignored=ignored, kept=kept)


def say(lines: Iterable[str]) -> None:
    """A reader that goes away, such as `head`, changes neither the reports nor the exit status."""
    try:
        print("\n".join(lines), flush=True)
    except BrokenPipeError:
        discard_output()


def conclude(verdict: Verdict, files: ReportFiles) -> NoReturn:
    """Raises FileError."""
    say(verdict_lines(verdict))
    files.write(verdict)
    raise typer.Exit(verdict.exit_code)
