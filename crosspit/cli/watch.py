"""`crosspit certify watch`"""

import asyncio
import shlex
from contextlib import AsyncExitStack
from pathlib import Path
from typing import Annotated

import typer
import uvloop

from crosspit.cli import grading
from crosspit.cli.errors import fail, refusing
from crosspit.files import FileError
from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.process.running import on_stop_signal
from crosspit.server.settings import Settings
from crosspit.tools.certification.conduct.checklist import Checklist, Verdict
from crosspit.tools.certification.reports.files import ReportFiles
from crosspit.tools.certification.running.child import child, environment
from crosspit.tools.certification.running.ports import open_exchange, settings_to_try
from crosspit.tools.certification.service import CertifyingServer
from crosspit.tools.certification.watch.terminal import displayed
from crosspit.tools.certification.watch.watch import Watch
from gateways.ports.listener import ListenError
from gateways.ports.port import Port

_REDRAW_SECONDS = 0.25


@refusing(FileError, ListenError)
def watch(
    command: Annotated[
        list[str] | None, typer.Argument(metavar="[-- COMMAND...]", help="Your application, to be started.")
    ] = None,
    seconds: Annotated[
        float | None, typer.Option(metavar="N", min=0.1, max=10**7, help="End the run after this long.")
    ] = None,
    require: grading.Require = None,
    ignore: grading.Ignore = None,
    trouble: Annotated[bool, typer.Option(help="Cause gaps, fills, drops and the like.")] = True,
    seed: Annotated[int, typer.Option(metavar="N", help="Decides the order and size of the trouble.")] = 0,
    profile: grading.Profile = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings, for your own logins, ports and symbols.")
    ] = None,
    login: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="The login to put in the environment; else each protocol's first."),
    ] = None,
    demo: Annotated[bool, typer.Option("--demo", help="Fill the market with quotes and auctions.")] = False,
    junit: grading.Junit = None,
    json: grading.Json = None,
    html: grading.Html = None,
) -> None:
    """Grade an unchanged application, with no driver, as it trades on a private exchange.

    It ends after --seconds, when the COMMAND exits, or on Ctrl-C. Exits 0 if it passes, 1 for an error in
    the application or a required item not seen, and 2 if no order was seen.
    """
    choices = settings_to_try(config, profile, by_hand=not command)
    checklist = grading.new_checklist(choices[0].profile, require, ignore)
    files = ReportFiles(junit, json, html)
    configure_logging(LogSettings(level="error"))
    run = _Run(checklist, command or [], seconds, seed if trouble else None, login or [])
    verdict = uvloop.run(run.attend(choices, demo))
    grading.say([""])
    grading.conclude(verdict, files)


class _Run:
    def __init__(
        self,
        checklist: Checklist,
        command: list[str],
        seconds: float | None,
        seed: int | None,
        logins: list[str],
    ) -> None:
        self._checklist, self._command, self._logins = checklist, command, logins
        self._seconds, self._seed = seconds, seed

    async def attend(self, choices: list[Settings], demo: bool) -> Verdict:
        interrupted = asyncio.Event()
        on_stop_signal(interrupted.set)
        async with AsyncExitStack() as exits:
            server = await open_exchange(choices, exits, grading.say, demo=demo)
            ports = self._ports(server)
            watch = Watch(server.venue, self._checklist, self._seed, self._seconds)
            watch.about["Command"] = shlex.join(self._command)
            server.watching.progress = watch.progress
            variables = environment(server, ports)
            grading.say(_addresses(server, ports, variables))
            exited = None
            if self._command:
                try:
                    exited = await exits.enter_async_context(child(self._command, variables))
                except OSError as error:
                    fail(f"{self._command[0]!r} cannot start: {error.strerror or error}")
            with displayed(watch, grading.say, alone=not self._command) as redraw:
                while not (interrupted.is_set() or (exited and exited.done())):
                    left = self._seconds - watch.seconds if self._seconds else _REDRAW_SECONDS
                    if left <= 0:
                        break
                    redraw()
                    await asyncio.sleep(min(left, _REDRAW_SECONDS))
                if exited and exited.done():
                    await asyncio.sleep(0.1)  # its last messages may still be unread
                    watch.exited(exited.result())
                watch.close()  # before the application is stopped, which is no fault of its own
            return watch.verdict()

    def _ports(self, server: CertifyingServer) -> list[Port]:
        known = server.venue.ports
        if unknown := [name for name in self._logins if name not in known]:
            fail(f"no login is called {unknown[0]!r}. There are: {', '.join(known)}")
        first = {
            port.protocol: port for port in reversed([*map(known.__getitem__, self._logins), *known.values()])
        }
        return [first[protocol] for protocol in ("fix", "boe") if protocol in first]


def _addresses(server: CertifyingServer, ports: list[Port], variables: dict[str, str]) -> list[str]:
    host = variables["CROSSPIT_HOST"]
    return [
        f"A private exchange is running. The checklist is also at {variables['CROSSPIT_URL']}/#watch",
        *(
            f"  {port.protocol.upper()} {host}:{server.addresses[port.protocol]}, login {port.name}"
            for port in ports
        ),
    ]
