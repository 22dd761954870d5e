"""A client of one market data feed."""

import asyncio
import logging
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Literal, Self
from urllib.parse import quote, urlsplit

import msgspec

from crosspit.clients.control import DEFAULT_URL, ControlClient, ControlError
from crosspit.clients.feed_stream import FeedStream
from exchange.terms import SECOND
from gateways.feeds.settings import LineName
from gateways.feeds.times import epoch_second_of
from protocol.pitch.blocks import Block, decode_block, wrap
from protocol.pitch.messages import (
    ComplexInstrumentDefinitionExpanded,
    Message,
    SymbolMapping,
    Time,
)
from protocol.pitch.types import PitchError

Address = tuple[str, int]
Carrier = Literal["auto", "udp", "http"]

log = logging.getLogger(__name__)

_RECEIVE_BUFFERS = (8 << 20, 4 << 20, 1 << 20, 256 << 10)  # Linux grants what it can, and the BSDs refuse
_QUEUED_MESSAGES = 100_000
_SILENCE_SECONDS = 3.0  # three heartbeats missed
_HTTP_SECONDS = 10.0


class FeedClientError(Exception):
    """The exchange cannot be reached, or refuses."""


class Datagram(msgspec.Struct, frozen=True):
    data: bytes
    received_at: int
    source: Address
    destination: Address


class Received(msgspec.Struct, frozen=True):
    """Times are in nanoseconds since 1970. `second` is what the message's offsets count from, or 0."""

    message: Message
    unit: int
    sequence: int  # 0 if unsequenced
    second: int
    received_at: int


class FeedClient:
    """Subscribes, and gives the messages as they arrive. `BookBuilder` adds ordering and recovery.

    async with FeedClient("auction") as feed:
        auction = await feed.next(AuctionNotification)
        print(feed.symbols[auction.symbol], auction.quantity)
    """

    def __init__(
        self,
        name: str,
        url: str = DEFAULT_URL,
        *,
        token: str = "",
        tls: ssl.SSLContext | None = None,
        login: str = "",
        multicast: bool = False,
        line: LineName = "A",
        carrier: Carrier = "auto",
    ) -> None:
        """With `multicast` it joins the exchange's groups instead of subscribing. The `carrier` "auto" is
        UDP, or the HTTP port if not one datagram gets through."""
        self.name = name
        self.line = line
        self.carrier = carrier
        try:
            self._control = ControlClient(url, token, tls=tls, timeout=_HTTP_SECONDS)
        except ControlError as error:
            raise FeedClientError(error) from None
        self.url = self._control.url
        self.signed = name.startswith("complex")
        self.host = ""  # the exchange's address
        self.port = 0  # our own
        self.facts: dict[str, Any] = {}  # the feed's units, recovery ports and groups
        self.symbols: dict[str, str] = {}  # feed symbol to OSI symbol
        self.strategies: dict[str, ComplexInstrumentDefinitionExpanded] = {}
        self.malformed = 0
        self.overflowed = 0  # messages dropped because nobody was reading
        self.on_datagram: Callable[[Datagram], object] | None = None  # instead of decoding
        self.on_block: Callable[[Block], object] | None = None  # instead of queueing
        self.on_silence: Callable[[str], object] = log.warning  # told when heartbeats stop, and why
        self._login = login
        self._stream = FeedStream(self.url, token, tls, name, line, login)
        self._multicast = multicast
        self._seconds: dict[int, int] = {}
        self._queue: deque[Received] = deque(maxlen=_QUEUED_MESSAGES)
        self._ready = asyncio.Event()
        self._heard = 0  # datagrams
        self._local = ""
        self._subscribed = self._closed = False
        self._streaming: asyncio.Task[None] | None = None
        self._sockets: list[socket.socket] = []
        self._watchdog: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        try:
            self._local = await self._find_route()
            if self._multicast:
                await self._join()
            elif self.carrier == "http":
                await self._open_stream()
            else:
                # On every address: behind a published port, the exchange sees another one of this machine.
                self.port = self._listen("::" if ":" in self._local else "0.0.0.0", 0).getsockname()[1]
                await self._subscribe()
            self._watchdog = asyncio.create_task(self._watch())
        except BaseException as error:
            self._close_sockets()
            await self._stream.close()
            if isinstance(error, OSError | ValueError):
                raise FeedClientError(f"cannot get {self.name} from {self.url}: {error}") from None
            raise

    async def close(self) -> None:
        self._closed = True
        self._ready.set()
        self._close_sockets()
        tasks = [task for task in (self._watchdog, self._streaming) if task]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        await self._stream.close()
        await self._unsubscribe()

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Received:
        while not self._queue:
            if self._closed:
                raise StopAsyncIteration
            self._ready.clear()
            await self._ready.wait()
        return self._queue.popleft()

    async def next[M: Message](self, kind: type[M]) -> M:
        """The next message of this type. Those before it are passed over."""
        async for received in self:
            if isinstance(received.message, kind):
                return received.message
        raise FeedClientError(f"the {self.name} client is closed")

    def learn(self, message: Message) -> None:
        """Note a symbol mapping or a strategy."""
        if isinstance(message, SymbolMapping):
            self.symbols[message.feed_symbol] = message.osi_symbol
        elif isinstance(message, ComplexInstrumentDefinitionExpanded):
            self.strategies[message.symbol] = message

    async def _find_route(self) -> str:
        """Our own address, as the exchange will see it."""
        host = urlsplit(self.url).hostname
        found = await asyncio.get_running_loop().getaddrinfo(host, 9, type=socket.SOCK_DGRAM)
        family, _, _, _, address = min(found, key=lambda entry: entry[0] != socket.AF_INET)
        self.host = str(address[0])
        with socket.socket(family, socket.SOCK_DGRAM) as probe:
            probe.connect(address)  # sends nothing
            return str(probe.getsockname()[0])

    async def _subscribe(self) -> None:
        body = {"port": self.port, "login": self._login} | ({} if self.line == "A" else {"line": self.line})
        self.facts = await self._ask("POST", f"/{quote(self.name, '')}/subscribers", body)
        self._subscribed = True

    async def _unsubscribe(self) -> None:
        if self._subscribed:
            self._subscribed = False
            with suppress(FeedClientError):  # the exchange drops a subscriber whose port has closed
                await self._ask("DELETE", f"/{quote(self.name, '')}/subscribers/{self.port}")

    async def _look_up(self) -> None:
        feeds = {feed["name"]: feed["addresses"] for feed in (await self._ask("GET", ""))["feeds"]}
        if self.name not in feeds:
            raise FeedClientError(f"there is no feed {self.name!r}; the feeds are {', '.join(feeds)}")
        self.facts = feeds[self.name]

    async def _join(self) -> None:
        await self._look_up()
        rows = [row for row in self.facts.get("multicast_addresses", ()) if row["line"] == self.line]
        if not rows:
            raise FeedClientError(
                f"the exchange sends no multicast on line {self.line}: see feeds.multicast.enabled and .lines"
            )
        live = {(row["group"], row["port"]) for row in rows}
        for group, port in live | {(row["gap_group"], row["gap_port"]) for row in rows if "gap_group" in row}:
            membership = socket.inet_aton(group) + socket.inet_aton(self._local)
            joined = self._listen(group, port, shared=True)
            joined.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

    async def _open_stream(self) -> None:
        await self._look_up()
        if self._streaming:
            self._streaming.cancel()
        self.port = await self._stream.open()
        ends = ((self.host, urlsplit(self.url).port or 80), (self._local, self.port))
        self._streaming = asyncio.create_task(self._stream.read(lambda data: self._arrived(data, *ends)))

    async def _watch(self) -> None:
        """Says once when the feed falls silent, and keeps trying to get it back."""
        told = ""
        while True:
            heard = self._heard
            await asyncio.sleep(_SILENCE_SECONDS)
            if self._heard != heard:
                told = ""
                continue
            try:
                cause = await self._recover()
            except (FeedClientError, OSError) as error:
                cause = f"The exchange may have stopped: {error}"
            if cause != told:
                told = cause
                self.on_silence(f"No heartbeat from {self.name} for {_SILENCE_SECONDS:g} s. {cause}")

    async def _recover(self) -> str:
        """Returns why the feed may be silent."""
        if self._multicast:
            await self._look_up()
            return (
                f"The exchange answers, but its multicast does not reach {self._local}: see "
                "feeds.multicast.interface and .ttl. Multicast does not cross Docker's published ports."
            )
        if self.carrier == "http":
            await self._open_stream()
            return "The exchange has restarted, or a proxy holds the stream back. Asking for it again."
        await self._subscribe()
        if self._heard:
            return "The exchange has restarted, or loses this line on purpose. Subscribing again."
        cause = (
            f"The exchange sends it to UDP port {self.port} of {self.facts['host']}, and nothing arrives: "
            "Docker Desktop, NAT or a firewall may be in the way."
        )
        if self.carrier == "udp":
            return f"{cause} `crosspit feed relay` brings a feed through the HTTP port."
        await self._unsubscribe()
        self._close_sockets()
        self.carrier = "http"
        await self._open_stream()
        return f"{cause} Taking it through the HTTP port instead."

    async def _ask(self, method: str, path: str, body: object = None) -> Any:
        try:
            return await asyncio.to_thread(self._control.request, method, f"/api/feeds{path}", body)
        except ControlError as error:
            raise FeedClientError(error) from None

    def _listen(self, host: str, port: int, *, shared: bool = False) -> socket.socket:
        udp = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        self._sockets.append(udp)
        udp.setblocking(False)
        udp.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, shared)
        for size in _RECEIVE_BUFFERS:
            with suppress(OSError):
                udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, size)
                break
        udp.bind((host, port))
        destination = (host if shared else self._local, udp.getsockname()[1])
        asyncio.get_running_loop().add_reader(udp.fileno(), self._read, udp, destination)
        return udp

    def _close_sockets(self) -> None:
        while self._sockets:
            udp = self._sockets.pop()
            asyncio.get_running_loop().remove_reader(udp.fileno())
            udp.close()

    def _read(self, udp: socket.socket, destination: Address) -> None:
        for _ in range(64):
            try:
                data, source = udp.recvfrom(65_535)
            except OSError:
                return
            self._arrived(data, source[:2], destination)

    def _arrived(self, data: bytes, source: Address, destination: Address) -> None:
        self._heard += 1
        if self.on_datagram:
            self.on_datagram(Datagram(data, time.time_ns(), source, destination))
        else:
            self._decode(data, time.time_ns())

    def _decode(self, data: bytes, now: int) -> None:
        try:
            block = decode_block(data, signed=self.signed)
        except PitchError:
            self.malformed += 1
            return
        for message in block.messages:
            self.learn(message)
        if self.on_block:
            self.on_block(block)
            return
        for index, message in enumerate(block.messages):
            if isinstance(message, Time):
                second = message.epoch_time or epoch_second_of(message.time, now // SECOND)
                self._seconds[block.unit] = second * SECOND
            self.overflowed += len(self._queue) == _QUEUED_MESSAGES
            sequence = block.sequence and wrap(block.sequence + index)
            self._queue.append(Received(message, block.unit, sequence, self._seconds.get(block.unit, 0), now))
        self._ready.set()
