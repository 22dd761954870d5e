"""`crosspit opra-stub`"""

import asyncio
from pathlib import Path
from typing import Annotated

import typer
import uvloop

from crosspit.cli.errors import refusing
from crosspit.files import FileError
from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.process.running import on_stop_signal, published, withdraw
from gateways.opra.settings import KEPT_MESSAGES, STUB_HTTP_PORT, STUB_PORT
from gateways.opra.standalone import StandaloneStub
from gateways.ports.listener import ListenError

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
@refusing(FileError, ListenError, ValueError)
def opra_stub(
    host: Annotated[str, typer.Option(help="The address to listen on.")] = "127.0.0.1",
    port: Annotated[
        int, typer.Option(min=0, max=65_535, help="For participant input; 0 is a free one.")
    ] = STUB_PORT,
    http_port: Annotated[int, typer.Option(min=0, max=65_535, help="For GET /api/opra.")] = STUB_HTTP_PORT,
    allow: Annotated[
        list[str] | None, typer.Option(metavar="NETWORK", help="Who may connect; needed beyond loopback.")
    ] = None,
    keep: Annotated[int, typer.Option(min=1, max=100_000, help="Latest messages kept.")] = KEPT_MESSAGES,
    ready_file: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Written once it listens: the ports, as JSON.")
    ] = None,
) -> None:
    """Receive and decode OPRA participant input. Point an exchange at it with the setting opra.stub."""
    configure_logging(LogSettings())
    if ready_file:
        withdraw(ready_file)
    uvloop.run(_serve(StandaloneStub(port, http_port, keep, tuple(allow or ())), host, ready_file))


async def _serve(stub: StandaloneStub, host: str, ready_file: Path | None) -> None:
    stop = asyncio.Event()
    on_stop_signal(stop.set)
    try:
        await stub.start(host)
        print(
            f"OPRA stub on {host}: input {stub.addresses['opra']}, HTTP {stub.addresses['http']}", flush=True
        )
        with published(ready_file, stub.addresses):
            await stop.wait()
    finally:
        await stub.close()
