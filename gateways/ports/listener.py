"""Listening sockets, plain or with TLS."""

import asyncio
import contextlib
import errno
import os
import socket
import ssl
from collections.abc import Callable
from functools import partial
from typing import cast

from gateways.ports.door import Door as Door
from gateways.ports.settings import Limits, Tls

Factory = Callable[[], asyncio.BaseProtocol]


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
    what: str, factory: Factory, host: str, port: int, tls: Tls | None = None, door: Door | None = None
) -> tuple[asyncio.Server, int]:
    """Returns the server and its port, which is a free one if `port` is 0.

    With TLS, the door's limits hold for the handshake, and `factory` is called once that is over.
    """
    if tls and (context := tls_context(tls, what)):
        factory = partial(_Handshake, door or Door(what, Limits()), context, factory)
    try:
        server = await asyncio.get_running_loop().create_server(factory, host, port, backlog=512)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise ListenError(
                f"the {what} port {port} is in use on {host}: stop what holds it, "
                "set another port, or pass --ports auto"
            ) from None
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error
        raise ListenError(f"cannot listen for {what} on {host}:{port}: {cause}") from None
    return server, server.sockets[0].getsockname()[1]


class Listener(Door):
    """A door, with the socket by which connections come to it."""

    _server: asyncio.Server | None = None

    async def open(self, factory: Factory, host: str, port: int, tls: Tls | None = None) -> int:
        self._server, port = await listen(self.what, factory, host, port, tls, self)
        return port

    def stop_listening(self) -> None:
        if self._server:
            self._server.close()

    def close(self) -> None:
        self.stop_listening()
        super().close()


class _Handshake(asyncio.Protocol):
    """A connection to a TLS port, from its first byte until the handshake is over."""

    authenticated = False

    def __init__(self, door: Door, context: ssl.SSLContext, factory: Factory) -> None:
        self.host = ""
        self._door = door
        self._context = context
        self._factory = factory
        self._why = ""

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        """Called with the plain connection, and then with the encrypted one, which is the real protocol's."""
        if self.host:
            self._door.forget(self)
            transport.set_protocol(protocol := self._factory())
            protocol.connection_made(transport)
            return
        self.host, number = (transport.get_extra_info("peername") or ("0.0.0.0", 0))[:2]
        self._peer = f"{self.host}:{number}"
        try:
            if not (why := self._door.admit(self)):
                # The loop starts TLS with a protocol's `connection_made` only on a socket that is new to it.
                self._socket: socket.socket = transport.get_extra_info("socket").dup()
                self._task = asyncio.create_task(self._shake_hands())
        except OSError as error:
            why = str(error.strerror)
        if why:
            self._refuse(why)
        cast(asyncio.Transport, transport).abort()

    def abort(self, why: str) -> None:
        self._why = why
        self._door.forget(self)
        with contextlib.suppress(OSError):
            self._socket.shutdown(socket.SHUT_RDWR)

    close = abort

    async def _shake_hands(self) -> None:
        seconds = self._door.limits.logon_seconds
        try:
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: self, self._socket, ssl=self._context, ssl_handshake_timeout=seconds
            )
        except ConnectionAbortedError:
            self._refuse(f"no TLS handshake within {seconds:g} s")
        except OSError as error:
            cause = getattr(error, "reason", None) or error.strerror or "the client closed the connection"
            self._refuse(self._why or f"the TLS handshake failed: {cause}")

    def _refuse(self, why: str) -> None:
        self._door.forget(self)
        self._door.refusals.note(self._door.what, self._peer, why)
