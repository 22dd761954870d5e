"""Runs a firm's driver as a child process, beside the run that grades it."""

import asyncio
import os
import signal
from collections.abc import Sequence
from contextlib import suppress

from crosspit.server.wiring import Server
from crosspit.tools.certification.running.run import Run
from gateways.addresses import http_url, reachable

_GRACE_SECONDS = 2.0


def environment(server: Server, run: Run) -> dict[str, str]:
    """What a driver needs to know. Secrets travel this way, and never through the API."""
    settings = server.settings
    host = reachable(settings.address)
    values = {
        "URL": http_url(host, server.addresses["http"], settings.http.tls),
        "TOKEN": settings.http.token,
        "HOST": host,
        "SUITE": ",".join(dict.fromkeys(result.suite for result in run.results)),
        **{f"{name.upper()}_PORT": server.addresses[name] for name in ("fix", "boe", "http")},
    }
    for protocol, port in run.ports.items():
        values[f"{protocol.upper()}_LOGIN"] = port.name
        values[f"{protocol.upper()}_PASSWORD"] = port.login.password
    return {f"CROSSPIT_{name}": str(value) for name, value in values.items()}


async def drive(server: Server, run: Run, command: Sequence[str]) -> None:
    """Returns when the run is over, and the driver and all that it started are gone."""
    try:
        driver = await asyncio.create_subprocess_exec(
            *command,
            stdin=asyncio.subprocess.DEVNULL,
            env=os.environ | environment(server, run),
            start_new_session=True,
        )
    except OSError as error:
        await run.stop(f"the driver {command[0]!r} cannot start: {error.strerror or error}")
        return
    exited, over = asyncio.create_task(driver.wait()), asyncio.create_task(run.wait())
    try:
        await asyncio.wait([exited, over], return_when=asyncio.FIRST_COMPLETED)
        if not over.done():
            code = exited.result()
            how = f"with status {code}" if code >= 0 else f"on signal {-code}"
            await run.stop(f"the driver exited early, {how}")
        await asyncio.wait([exited], timeout=_GRACE_SECONDS)
    finally:
        over.cancel()
        for number in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(driver.pid, number)
            await asyncio.wait([exited], timeout=_GRACE_SECONDS)
