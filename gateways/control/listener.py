"""The HTTP listener: who gets a connection, and what aiohttp may log."""

import asyncio
import logging
from functools import partial
from typing import cast

import structlog
from aiohttp import web
from aiohttp.http import HttpProcessingError
from msgspec.structs import replace

from gateways.control.settings import HttpSettings
from gateways.ports.listener import Listener
from gateways.ports.settings import Limits, admits

log = structlog.get_logger()


def _quotes_no_request(record: logging.LogRecord) -> bool:
    """aiohttp logs the line of a request that it cannot parse, which may hold the token."""
    return not (record.exc_info and isinstance(record.exc_info[1], HttpProcessingError))


_library_log = logging.getLogger("crosspit.http")
_library_log.addFilter(_quotes_no_request)


class _Doorman(asyncio.Protocol):
    """Hands an admitted connection over to aiohttp."""

    def __init__(self, server: web.Server, settings: HttpSettings, limits: Limits) -> None:
        self._server = server
        self._settings = settings
        self._limits = limits

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        for name, sources in (("limits", self._limits.sources), ("http", self._settings.sources)):
            if not admits(sources, host):
                log.info("connection refused", listener="HTTP", reason=f"{host} is not among {name}.sources")
                cast(asyncio.Transport, transport).abort()
                return
        open_ones = [handler for handler in self._server.connections if handler.transport]
        if len(open_ones) >= self._limits.connections:  # idle sockets must not keep the operator out
            open_ones[0].force_close()
        handler = self._server()
        transport.set_protocol(handler)
        handler.connection_made(transport)


class HttpListener:
    def __init__(self, app: web.Application, settings: HttpSettings, limits: Limits) -> None:
        self._settings = settings
        self._limits = limits
        self._runner = web.AppRunner(
            app, access_log=None, logger=_library_log, shutdown_timeout=0.5, auto_decompress=False
        )
        self._door = Listener(
            "HTTP", replace(limits, sources=settings.sources or limits.sources)
        )  # for TLS handshakes

    async def start(self, host: str) -> int:
        await self._runner.setup()
        doorman = partial(_Doorman, cast(web.Server, self._runner.server), self._settings, self._limits)
        return await self._door.open(doorman, host, self._settings.port, self._settings.tls)

    async def close(self) -> None:
        self._door.close()
        await self._runner.cleanup()
