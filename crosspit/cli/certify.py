"""`crosspit certify`"""

import asyncio
import runpy
from collections.abc import Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Annotated

import typer
import uvloop

from crosspit.cli.errors import refusing
from crosspit.cli.grading import Html, Json, Junit, say
from crosspit.cli.output import print_any_text
from crosspit.cli.watch import watch
from crosspit.files import FileError
from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.process.running import on_stop_signal
from crosspit.server.settings import Settings
from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.reports.files import ReportFiles, read_report
from crosspit.tools.certification.reports.formats import explain
from crosspit.tools.certification.reports.results import Report, Result
from crosspit.tools.certification.running import child
from crosspit.tools.certification.running.guided import Terminal
from crosspit.tools.certification.running.ports import open_exchange, settings_to_try
from crosspit.tools.certification.running.run import Run, RunError
from crosspit.tools.certification.running.unattended import drive, environment
from crosspit.tools.certification.service import CertifyingServer
from crosspit.tools.certification.testfiles import catalogue, tailoring
from gateways.clock import ManualClock
from gateways.ports.listener import ListenError

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    help="Grade a firm's order-entry software: as it is, by hand, or with a driver.",
)

_DEFAULTS = Options()

OwnTests = Annotated[
    list[Path] | None, typer.Option("--tests", metavar="PATH", help="Add your own tests: a file or a folder.")
]

OwnSeries = Annotated[
    list[str] | None,
    typer.Option(
        "--series",
        metavar="[NAME=]OSI",
        help="Your call to trade in place of CERT's 100 call; or, as in P97.5=OSI, in place of another.",
    ),
]


@app.callback()
def _prepare() -> None:
    print_any_text()


app.command()(watch)


@app.command("list")
@refusing(catalogue.CatalogueError)
def list_tests(
    suite: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this suite.")] = None,
    own: OwnTests = None,
    series: OwnSeries = None,
) -> None:
    """List the suites, with their tests, series and features."""
    tests = catalogue.select(catalogue.load(own or ()), suite or ["all"])
    tests = tailoring.in_own_series(tests, series or ())
    for name in dict.fromkeys(test.suite for test in tests):
        members = [test for test in tests if test.suite == name]
        print(f"{name} ({len(members)} {'test' if len(members) == 1 else 'tests'})")
        print("".join(f"  {test.name:<29} {test.title}\n" for test in members))
    print("Series:", ", ".join(sorted({one.osi for test in tests for one in test.series.values()})))
    print("Features:", ", ".join(sorted({name for test in tests for name in tailoring.features(test)})))


@app.command()
@refusing(FileError, ListenError, RunError, catalogue.CatalogueError)
def run(
    suite: Annotated[list[str], typer.Option(metavar="NAME", help="A suite, or all. May be repeated.")],
    command: Annotated[
        list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your driver, to run unattended.")
    ] = None,
    test: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only this test. May be repeated.")
    ] = None,
    own: OwnTests = None,
    junit: Junit = None,
    json: Json = None,
    html: Html = None,
    timeout: Annotated[
        float,
        typer.Option(metavar="SECONDS", min=0.1, max=3600, help="What a driver may take over one step."),
    ] = _DEFAULTS.timeout_seconds,
    window_ms: Annotated[
        int, typer.Option(metavar="MS", min=1, help="What a timed auction response may take.")
    ] = _DEFAULTS.window_ms,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings, for your own logins.")
    ] = None,
    login: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="The login to test; else each protocol's first.")
    ] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="Leave out a test, a suite or a feature. May be repeated."),
    ] = None,
    series: OwnSeries = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help="lenient; or c1 or edgx, to fail what they refuse.")
    ] = None,
    keep_sequences: Annotated[
        bool, typer.Option("--keep-sequences", help="Restart sequence numbers only where it must be.")
    ] = False,
    resume: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A JSON report, whose passed tests stand.")
    ] = None,
) -> None:
    """Run tests on a private exchange. Exits 0 if all pass, and 1 if not.

    Without a COMMAND it prompts in the terminal. With one, it runs it as your driver, with the exchange's
    addresses in its environment.
    """
    tests = catalogue.select(catalogue.load(own or ()), suite, test or ())
    options = Options(
        guided=not command,
        timeout_seconds=timeout,
        window_ms=window_ms,
        logins=tuple(login or ()),
        skip=tuple(skip or ()),
        series=tuple(series or ()),
        keep_sequences=keep_sequences,
    )
    choices = settings_to_try(config, profile, by_hand=not command)
    earlier = read_report(resume) if resume else None
    files = ReportFiles(junit, json, html)
    configure_logging(LogSettings(level="warning"))
    report = uvloop.run(_certify(choices, tests, options, command or [], earlier))
    files.write(report)
    say(["", *report.scope, report.tally])
    raise typer.Exit(0 if report.ok else 1)


@app.command()
def driver() -> None:
    """Be the reference driver, as the COMMAND of a run."""
    runpy.run_module("crosspit.tools.certification.driver")


async def _certify(
    choices: list[Settings],
    tests: Sequence[catalogue.Test],
    options: Options,
    command: list[str],
    earlier: Report | None,
) -> Report:
    async with AsyncExitStack() as exits:
        server = await open_exchange(choices, exits, say, clock=ManualClock())  # it makes every race certain
        run = server.certification.begin(tests, options, private=True)
        if command:
            run.about["Command"] = child.shown(command, environment(server, run))
        if earlier:
            run.carry_over(earlier)
        run.on_result = _print_result
        if options.guided:
            _print_addresses(server, run)
        work = asyncio.create_task(
            drive(server, run, command) if command else Terminal(server.certification.mailbox, run).attend()
        )
        on_stop_signal(work.cancel)
        await asyncio.wait([work])
        await run.stop("the run was interrupted")
        if not work.cancelled():
            work.result()
        return run.report()


def _print_addresses(server: CertifyingServer, run: Run) -> None:
    known = environment(server, run)
    print(f"A private exchange is running. Its API is at {known['CROSSPIT_URL']}.")
    for protocol, port in run.ports.items():
        print(
            f"  {protocol.upper()} {known['CROSSPIT_HOST']}:{server.addresses[protocol]}, login {port.name}"
        )


def _print_result(result: Result) -> None:
    verdict = {"failed": "FAIL", "skipped": "skip"}.get(result.status, "warn" if result.findings else "pass")
    details = explain(result.failure).splitlines() if result.failure else []
    details += [f"Warning: {finding}" for finding in result.findings]
    say([f"{verdict}  {result.suite} {result.name}", *(f"      {line}" for line in details)])
