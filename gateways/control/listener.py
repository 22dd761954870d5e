"""The HTTP listener: who gets a connection, and what aiohttp may log."""

import asyncio
import logging
from typing import cast

import structlog
from aiohttp import web
from aiohttp.http import HttpProcessingError
from msgspec.structs import replace

from gateways.control.settings import HttpSettings
from gateways.ports.listener import Door, listen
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
        self._server: asyncio.Server | None = None
        self._door = Door(
            "HTTP", replace(limits, sources=settings.sources or limits.sources)
        )  # for TLS handshakes

    async def start(self, host: str) -> int:
        await self._runner.setup()
        handlers, settings = cast(web.Server, self._runner.server), self._settings
        self._server, port = await listen(
            "HTTP",
            lambda: _Doorman(handlers, settings, self._limits),
            host,
            settings.port,
            settings.tls,
            self._door,
        )
        return port

    async def close(self) -> None:
        if self._server:
            self._server.close()
        self._door.close()
        await self._runner.cleanup()
