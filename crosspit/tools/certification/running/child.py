"""A firm's program as a child process, told where the exchange is."""

import asyncio
import os
import shlex
import signal
from collections.abc import AsyncIterator, Iterable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress

from crosspit.server.wiring import Server
from gateways.addresses import http_url, reachable
from gateways.ports.port import Port

GRACE_SECONDS = 2.0


def environment(server: Server, logins: Iterable[Port], suites: Iterable[str] = ()) -> dict[str, str]:
    """With one login for each protocol. Secrets travel this way, and never through the API."""
    settings = server.settings
    host = reachable(settings.address)
    values = {
        "URL": http_url(host, server.addresses["http"], settings.http.tls),
        "TOKEN": settings.http.token,
        "HOST": host,
        "SUITE": ",".join(dict.fromkeys(suites)),
        **{f"{name.upper()}_PORT": server.addresses[name] for name in ("fix", "boe", "http")},
    }
    for port in logins:
        values[f"{port.protocol.upper()}_LOGIN"] = port.name
        values[f"{port.protocol.upper()}_PASSWORD"] = port.login.password
    return {f"CROSSPIT_{name}": str(value) for name, value in values.items()}


def shown(command: Sequence[str], variables: Mapping[str, str]) -> str:
    """For a report, which is passed around: without the run's own passwords and token."""
    secrets = {value for name, value in variables.items() if value and name.endswith(("PASSWORD", "TOKEN"))}
    parts = (word.rpartition("=") for word in command)
    return shlex.join(key + sign + ("***" if value in secrets else value) for key, sign, value in parts)


@asynccontextmanager
async def child(command: Sequence[str], variables: Mapping[str, str]) -> AsyncIterator[asyncio.Task[int]]:
    """Yields the wait for its exit status. Afterwards it is gone, with all that it started.

    Raises OSError if it cannot start.
    """
    process = await asyncio.create_subprocess_exec(
        *command, stdin=asyncio.subprocess.DEVNULL, env={**os.environ, **variables}, start_new_session=True
    )
    exited = asyncio.create_task(process.wait())
    try:
        yield exited
    finally:
        for number in (signal.SIGTERM, signal.SIGKILL):
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(process.pid, number)
            await asyncio.wait([exited], timeout=GRACE_SECONDS)
