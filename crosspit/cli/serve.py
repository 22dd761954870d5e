"""`crosspit serve`"""

from pathlib import Path
from typing import Annotated, Literal

import typer
import uvloop
from msgspec.structs import replace

from crosspit.cli.errors import fail, refusing
from crosspit.files import FileError
from crosspit.server.journal import JournalError
from crosspit.server.journal.folder import DEFAULT_FOLDER
from crosspit.server.process.banner import banner
from crosspit.server.process.logs import configure_logging
from crosspit.server.process.running import run_until_signal, withdraw
from crosspit.server.settings import DEFAULT_FILE, Settings, load_settings, settings_file, with_free_ports
from crosspit.tools.certification.service import CertifyingServer
from gateways.clock import ManualClock
from gateways.ports.listener import ListenError
from gateways.venue import StoppedError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
@refusing(FileError, JournalError, ListenError, StoppedError)
def serve(
    config: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=f"Settings. Without it, ./{DEFAULT_FILE} if that exists."),
    ] = None,
    profile: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Whose rules: lenient (the default), c1 or edgx."),
    ] = None,
    data: Annotated[Path, typer.Option(metavar="DIR", help="The journal's folder.")] = DEFAULT_FOLDER,
    instruments: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Also list these series: OSI symbols, or CSV.")
    ] = None,
    roots: Annotated[
        list[str] | None,
        typer.Option(metavar="SPX,SPXW", help="List only these roots or underlyings from the files."),
    ] = None,
    quotes: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replay these timestamped quotes as the away markets.")
    ] = None,
    quotes_speed: Annotated[
        float | None, typer.Option(metavar="X", help="At 60, a recorded minute takes a second.")
    ] = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Add market makers, order flow and responders.")
    ] = False,
    clock: Annotated[
        Literal["real", "manual"],
        typer.Option(case_sensitive=False, help="A manual clock moves only when it is stepped."),
    ] = "real",
    ports: Annotated[
        Literal["fixed", "auto"],
        typer.Option(case_sensitive=False, help="With auto, every listener picks a free port."),
    ] = "fixed",
    ready_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Written once all listen: the ports, as JSON.")
    ] = None,
) -> None:
    """Run the exchange until Ctrl-C or SIGTERM. It needs no configuration."""
    config = settings_file(config)
    if ready_file:
        withdraw(ready_file)
    settings = _with_quotes(load_settings(config, profile=profile), quotes, quotes_speed)
    settings = _with_series(settings, instruments or [], roots or [])
    if ports == "auto":
        settings = with_free_ports(settings)
    configure_logging(settings.log)
    server = CertifyingServer(
        settings, data=data, clock=ManualClock() if clock == "manual" else None, demo=demo
    )
    uvloop.run(
        run_until_signal(server, ready_file, lambda: print(banner(server, config, data, demo), flush=True))
    )


def _with_quotes(settings: Settings, file: Path | None, speed: float | None) -> Settings:
    quotes = str(file or settings.recording.quotes)
    if speed is not None and not quotes:
        fail("--quotes-speed needs --quotes, the file to replay")
    if speed is not None and not 0 < speed <= 1e9:
        fail(f"--quotes-speed must be above 0 and at most 1e9, not {speed:g}")
    recording = replace(settings.recording, quotes=quotes, speed=speed or settings.recording.speed)
    return replace(settings, recording=recording)


def _with_series(settings: Settings, instruments: list[Path], roots: list[str]) -> Settings:
    files = (*settings.market.instruments, *map(str, instruments))
    named = tuple(root for text in roots for root in text.upper().replace(",", " ").split())
    if roots and not (named and (files or settings.recording.quotes)):
        fail("--roots needs the roots to list, and --instruments or --quotes to pick them from")
    market = replace(settings.market, instruments=files, roots=named or settings.market.roots)
    return replace(settings, market=market)
