"""`crosspit audit`"""

import sys
from contextlib import suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

from crosspit.cli import grading
from crosspit.cli.errors import fail, refusing
from crosspit.cli.output import print_any_text
from crosspit.files import FileError
from crosspit.server.settings.profiles import Profile
from crosspit.tools.certification.audit.auditor import Auditor
from crosspit.tools.certification.audit.recordings import Recordings
from crosspit.tools.certification.conduct.checklist import KEPT
from crosspit.tools.certification.conduct.text import finding_lines
from crosspit.tools.certification.reports.files import ReportFiles
from crosspit.tools.certification.reports.results import plain

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
@refusing(FileError)
def audit(
    files: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...", help="FIX logs, pcap or pcapng, compressed or not; - is standard input."
        ),
    ],
    profile: grading.Profile = None,
    require: grading.Require = None,
    ignore: grading.Ignore = None,
    client: Annotated[
        str, typer.Option(metavar="NAME", help="Grade only this SenderCompID, or BOE's USERNAME:SUBID.")
    ] = "",
    dialect: Annotated[
        Literal["auto", "cboe", "standard"],
        typer.Option(help="Whether FIX is Cboe's; by default the TargetCompID and profile tell."),
    ] = "auto",
    most: Annotated[int, typer.Option(metavar="N", min=1, help="Findings to show of each check.")] = KEPT,
    junit: grading.Junit = None,
    json: grading.Json = None,
    html: grading.Html = None,
) -> None:
    """Grade a client by its FIX or BOE traffic, from any engine or venue. No exchange runs.

    Exits 0 if it passes, 1 for an error in the client, and 2 if nothing could be graded.
    """
    print_any_text()
    started_at = datetime.now(UTC).isoformat(timespec="seconds")
    for report in filter(None, (junit, json, html)):
        if any(report.resolve() == file.resolve() for file in files):
            fail(f"{report} is to be audited, and a report would overwrite it")
    checklist = grading.new_checklist(Profile.chosen(profile).name, require, ignore, most)
    checklist.on_finding = lambda found: grading.say(finding_lines(found))
    reports = ReportFiles(junit, json, html)
    auditor = Auditor(checklist, checklist.profile, dialect, client)
    recordings, scope = Recordings(files), ["The audit was interrupted."]
    with suppress(KeyboardInterrupt):
        for frames in recordings.runs():
            auditor.read(frames)
        scope = []
    scope += [*auditor.finish(), *(f"Not read to its end: {damage}." for damage in recordings.damage)]
    scope += [f"Passed over {count} {what}." for what, count in recordings.skipped.items()]
    if not auditor.messages:
        print("crosspit: there is no FIX or BOE message to grade", file=sys.stderr)
    about = {
        "Login": ", ".join(auditor.clients),
        "Files": ", ".join(map(str, files)),
        "Messages": str(auditor.messages),
    }
    grading.conclude(checklist.verdict(started_at, about, list(map(plain, scope))), reports)
