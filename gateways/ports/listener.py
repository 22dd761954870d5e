"""Listening sockets, and the limits on who gets a connection."""

import asyncio
import errno
import os
import ssl
from collections.abc import Callable
from typing import Protocol

from gateways.ports.polling import Poller
from gateways.ports.settings import Limits, Tls, admits


class ListenError(Exception):
    """A listener cannot start. The message names the port and the cause."""


def tls_context(tls: Tls, what: str) -> ssl.SSLContext | None:
    if not tls.certificate:
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(tls.certificate, tls.key or None, password="")
        if tls.client_ca:
            context.load_verify_locations(tls.client_ca)
            context.verify_mode = ssl.CERT_REQUIRED
    except OSError as error:
        files = ", ".join(filter(None, (tls.certificate, tls.key, tls.client_ca)))
        raise ListenError(f"TLS for the {what} port cannot use {files}: {error.strerror or error}") from None
    return context


async def listen(
    what: str, factory: Callable[[], asyncio.BaseProtocol], host: str, port: int, tls: Tls | None = None
) -> tuple[asyncio.Server, int]:
    """Returns the server and its port, which is a free one if `port` is 0."""
    context = tls_context(tls, what) if tls else None
    try:
        server = await asyncio.get_running_loop().create_server(
            factory, host, port, ssl=context, ssl_handshake_timeout=10 if context else None, backlog=512
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ListenError(
                f"the {what} port {port} is in use on {host}: stop what holds it, "
                "set another port, or pass --ports auto"
            ) from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise ListenError(f"cannot listen for {what} on {host}:{port}: {cause}") from None
    return server, server.sockets[0].getsockname()[1]


class Guest(Protocol):
    host: str
    authenticated: bool

    def close(self, why: str) -> None: ...

    def abort(self, why: str) -> None: ...


class Door:
    """The open connections of one listener."""

    def __init__(self, what: str, limits: Limits) -> None:
        self.what = what
        self.limits = limits
        self.poller = Poller(limits.busy_poll_us * 1000)
        self.links: dict[Guest, None] = {}
        self._leaving: dict[Guest, None] = {}

    def admit(self, link: Guest) -> str:
        """Why the connection is turned away, or an empty string."""
        if not admits(self.limits.sources, link.host):
            return f"{link.host} is not among limits.sources"
        if len(self.links) >= self.limits.connections:
            # Idle sockets must not keep a member out: the oldest that has not logged on gives way.
            idle = next((other for other in self.links if not other.authenticated), None)
            if idle is None:
                return f"the limit of {self.limits.connections} connections is reached"
            idle.abort("made room for a new connection before logging on")
        self.links[link] = None
        return ""

    def see_off(self, link: Guest) -> None:
        """Its session is over, but it still holds a socket and unsent output. Those are limited too."""
        self._leaving[link] = None
        if len(self._leaving) > self.limits.connections:
            oldest = next(iter(self._leaving))
            self.forget(oldest)
            oldest.abort("too many connections are closing")

    def forget(self, link: Guest) -> None:
        self.links.pop(link, None)
        self._leaving.pop(link, None)

    def close(self) -> None:
        for link in list(self.links):
            link.close("the exchange is shutting down")
