"""`crosspit certify`"""

import asyncio
import runpy
import textwrap
from collections.abc import Sequence
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Annotated

import typer
import uvloop
from msgspec.structs import replace

from crosspit.cli.errors import fail
from crosspit.cli.output import discard_output, print_any_text
from crosspit.files import FileError
from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.process.running import on_stop_signal
from crosspit.server.settings import Settings, load_settings, with_free_ports
from crosspit.server.settings.market import ScheduleSettings
from crosspit.tools.certification.grading.attempt import Options
from crosspit.tools.certification.reports.files import ReportFiles
from crosspit.tools.certification.reports.formats import explain
from crosspit.tools.certification.reports.results import Report, Result
from crosspit.tools.certification.running.guided import Terminal
from crosspit.tools.certification.running.run import Run, RunError
from crosspit.tools.certification.running.unattended import drive, environment
from crosspit.tools.certification.service import CertifyingServer
from crosspit.tools.certification.testfiles import catalogue
from gateways.clock import ManualClock
from gateways.ports.listener import ListenError

app = typer.Typer(
    add_completion=False,
    pretty_exceptions_enable=False,
    no_args_is_help=True,
    help="Grade a firm's order-entry software, by hand or unattended.",
)

_DEFAULTS = Options()

OwnTests = Annotated[
    list[Path] | None, typer.Option("--tests", metavar="PATH", help="Add your own tests: a file or a folder.")
]

Junit = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a JUnit XML report.")]
Json = Annotated[Path | None, typer.Option(metavar="FILE", help="Write a JSON report.")]
Html = Annotated[Path | None, typer.Option(metavar="FILE", help="Write an HTML report.")]


@app.callback()
def _prepare() -> None:
    print_any_text()


@app.command("list")
def list_tests(
    suite: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this suite.")] = None,
    own: OwnTests = None,
) -> None:
    """List the suites and their tests."""
    tests = _select(own, suite or ["all"], [])
    for name in dict.fromkeys(test.suite for test in tests):
        members = [test for test in tests if test.suite == name]
        print(f"{name} ({len(members)} {'test' if len(members) == 1 else 'tests'})")
        print("".join(f"  {test.name:<29} {test.title}\n" for test in members))


@app.command()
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
) -> None:
    """Run tests on a private exchange. Exits 0 if all pass, and 1 if not.

    Without a COMMAND it prompts in the terminal. With one, it runs it as your driver, with the exchange's
    addresses in its environment.
    """
    tests = _select(own, suite, test or [])
    options = Options(
        guided=not command, timeout_seconds=timeout, window_ms=window_ms, logins=tuple(login or ())
    )
    try:
        settings = replace(
            load_settings(config) if config else Settings(), schedule=ScheduleSettings(day_roll=False)
        )
        files = ReportFiles(junit, json, html)
        configure_logging(LogSettings(level="warning"))
        report = uvloop.run(_certify(settings, tests, options, command or []))
        files.write(report)
    except (FileError, ListenError, RunError) as error:
        fail(error)
    _say(f"\n{report.tally}")
    raise typer.Exit(0 if report.ok else 1)


@app.command()
def driver() -> None:
    """Be the reference driver: crosspit certify run --suite all -- crosspit certify driver"""
    runpy.run_module("crosspit.tools.certification.driver")


def _select(own: list[Path] | None, suites: list[str], only: list[str]) -> list[catalogue.Test]:
    try:
        return catalogue.select(catalogue.load(own or ()), suites, only)
    except catalogue.CatalogueError as error:
        fail(error)


async def _certify(
    settings: Settings, tests: Sequence[catalogue.Test], options: Options, command: list[str]
) -> Report:
    async with AsyncExitStack() as exits:
        server = await _open_exchange(settings, options.guided, exits)
        run = server.certification.begin(tests, options)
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


async def _open_exchange(settings: Settings, usual_ports: bool, exits: AsyncExitStack) -> CertifyingServer:
    """A person's software is set up for the usual ports. The manual clock makes every race certain."""
    if usual_ports:
        try:
            return await exits.enter_async_context(CertifyingServer(settings, clock=ManualClock()))
        except ListenError as error:
            print(f"Using free ports, since {str(error).partition(': ')[0]}.")
    return await exits.enter_async_context(CertifyingServer(with_free_ports(settings), clock=ManualClock()))


def _print_addresses(server: CertifyingServer, run: Run) -> None:
    known = environment(server, run)
    print(f"A private exchange is running. Its API is at {known['CROSSPIT_URL']}.")
    for protocol, port in run.ports.items():
        print(
            f"  {protocol.upper()} {known['CROSSPIT_HOST']}:{server.addresses[protocol]}, login {port.name}"
        )


def _print_result(result: Result) -> None:
    _say(f"{'FAIL' if result.failure else 'pass'}  {result.suite} {result.name}")
    if result.failure:
        _say(textwrap.indent(explain(result.failure), " " * 6))


def _say(text: str) -> None:
    """A reader that goes away, such as `head`, changes neither the reports nor the exit status."""
    try:
        print(text, flush=True)
    except BrokenPipeError:
        discard_output()
