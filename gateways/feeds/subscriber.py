"""One address that gets a line of a feed: over UDP, or as a stream over a connection of its own."""

import asyncio
import socket
from typing import ClassVar

from exchange.terms import SECOND
from gateways.clock import Clock
from gateways.feeds.path import IN_FLIGHT_BYTES, Path
from gateways.feeds.settings import LineName

_QUIET_NS = 3 * SECOND  # longer than between heartbeats: so long without a refusal, the port is open


class Subscriber(Path):
    carrier: ClassVar[str]

    def __init__(self, wall: Clock, host: str, port: int, line: LineName) -> None:
        super().__init__(wall, line)
        self.host = host
        self.port = port
        self.line = line
        self.standing = False
        self.login = ""  # the username whose gap requests are replayed here
        self.sent = 0

    def closed_for(self, now: int) -> int | None:
        """How long its host has been saying that the port is closed, or None if it is not saying so."""
        return None


class UdpSubscriber(Subscriber):
    carrier = "udp"

    def __init__(self, wall: Clock, host: str, port: int, line: LineName) -> None:
        super().__init__(wall, host, port, line)
        self._wall = wall
        self._first_refusal = self._last_refusal = -_QUIET_NS
        # Connected, so that the system tells us when nothing listens at the other end.
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.connect((host, port))
        except OSError:
            self._socket.close()
            raise

    def transmit(self, datagram: bytes) -> None:
        try:
            try:
                self._socket.send(datagram)
            except ConnectionError:  # about an earlier datagram; this one has yet to be sent
                self._refused()
                self._socket.send(datagram)
        except OSError:
            self.lost += 1
        else:
            self.sent += 1

    def closed_for(self, now: int) -> int | None:
        return now - self._first_refusal if now - self._last_refusal < _QUIET_NS else None

    def close(self) -> None:
        super().close()
        self._socket.close()

    def _refused(self) -> None:
        now = self._wall.now()
        if self.closed_for(now) is None:
            self._first_refusal = now
        self._last_refusal = now


class StreamSubscriber(Subscriber):
    """A slow reader loses whole datagrams, as it would over UDP, and holds nobody up."""

    carrier = "http"

    def __init__(self, wall: Clock, host: str, port: int, line: LineName) -> None:
        super().__init__(wall, host, port, line)
        self._unsent = bytearray()
        self._ready = asyncio.Event()
        self._closed = False

    def transmit(self, datagram: bytes) -> None:
        if len(self._unsent) < IN_FLIGHT_BYTES:
            self._unsent += datagram
            self.sent += 1
            self._ready.set()
        else:
            self.lost += 1

    async def take(self) -> bytes:
        """The datagrams that have gathered, end to end. Empty once the subscription is over."""
        if not self._closed:
            await self._ready.wait()
        self._ready.clear()
        data = bytes(self._unsent)
        self._unsent.clear()
        return data

    def close(self) -> None:
        super().close()
        self._closed = True
        self._ready.set()
