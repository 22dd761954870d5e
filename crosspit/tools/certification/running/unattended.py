"""Runs a firm's driver beside the run that grades it."""

import asyncio
from collections.abc import Sequence

from crosspit.server.wiring import Server
from crosspit.tools.certification.running import child
from crosspit.tools.certification.running.run import Run


def environment(server: Server, run: Run) -> dict[str, str]:
    return child.environment(server, run.ports.values(), (result.suite for result in run.results))


async def drive(server: Server, run: Run, command: Sequence[str]) -> None:
    """Returns when the run is over, and the driver and all that it started are gone."""
    over = asyncio.create_task(run.wait())
    try:
        async with child.child(command, environment(server, run)) as exited:
            await asyncio.wait([exited, over], return_when=asyncio.FIRST_COMPLETED)
            if not over.done():
                code = exited.result()
                how = f"with status {code}" if code >= 0 else f"on signal {-code}"
                await run.stop(f"the driver exited early, {how}")
            await asyncio.wait([exited], timeout=child.GRACE_SECONDS)
    except OSError as error:
        await run.stop(f"the driver {command[0]!r} cannot start: {error.strerror or error}")
    finally:
        over.cancel()
