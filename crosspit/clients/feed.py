"""A client of one market data feed."""

import asyncio
import socket
import ssl
import time
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self, TypeVar
from urllib.parse import quote, urlsplit

import msgspec

from crosspit.clients.control import DEFAULT_URL, ControlClient, ControlError
from exchange.terms import SECOND
from protocol.pitch.blocks import Block, decode_block, wrap
from protocol.pitch.messages import (
    ComplexInstrumentDefinitionExpanded,
    Message,
    SymbolMapping,
    Time,
)
from protocol.pitch.types import PitchError

M = TypeVar("M", bound=Message)
Address = tuple[str, int]

_RECEIVE_BUFFER = 8 << 20  # the system may grant less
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
    ) -> None:
        """With `multicast` it joins the exchange's groups instead of subscribing."""
        self.name = name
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
        self._login = login
        self._multicast = multicast
        self._seconds: dict[int, int] = {}
        self._queue: deque[Received] = deque(maxlen=_QUEUED_MESSAGES)
        self._ready = asyncio.Event()
        self._heard = self._closed = False
        self._sockets: list[socket.socket] = []
        self._watchdog: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        try:
            local = await self._find_route()
            await (self._join(local) if self._multicast else self._subscribe_from(local))
        except BaseException as error:
            self._close_sockets()
            if isinstance(error, OSError | ValueError):
                raise FeedClientError(f"cannot get {self.name} from {self.url}: {error}") from None
            raise

    async def close(self) -> None:
        self._closed = True
        self._ready.set()
        self._close_sockets()
        if self._watchdog:
            self._watchdog.cancel()
            self._watchdog = None
            with suppress(FeedClientError):  # the exchange drops a subscriber whose port has closed
                await self._ask("DELETE", f"/{quote(self.name, '')}/subscribers/{self.port}")

    def __aiter__(self) -> Self:
        return self

    async def __anext__(self) -> Received:
        while not self._queue:
            if self._closed:
                raise StopAsyncIteration
            self._ready.clear()
            await self._ready.wait()
        return self._queue.popleft()

    async def next(self, kind: type[M]) -> M:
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

    async def _subscribe_from(self, local: str) -> None:
        self.port = self._listen(local, 0).getsockname()[1]
        await self._subscribe()
        self._watchdog = asyncio.create_task(self._stay_subscribed())

    async def _subscribe(self) -> None:
        body = {"port": self.port} | ({"login": self._login} if self._login else {})
        self.facts = await self._ask("POST", f"/{quote(self.name, '')}/subscribers", body)

    async def _stay_subscribed(self) -> None:
        """A restarted exchange has forgotten its subscribers."""
        while True:
            self._heard = False
            await asyncio.sleep(_SILENCE_SECONDS)
            if not self._heard:
                with suppress(FeedClientError):
                    await self._subscribe()

    async def _join(self, local: str) -> None:
        feeds = {feed["name"]: feed["addresses"] for feed in (await self._ask("GET", ""))["feeds"]}
        if self.name not in feeds:
            raise FeedClientError(f"there is no feed {self.name!r}; the feeds are {', '.join(feeds)}")
        self.facts = feeds[self.name]
        if "multicast" not in self.facts:
            raise FeedClientError("the exchange sends no multicast: set feeds.multicast.enabled")
        for group in filter(None, (self.facts["multicast"], self.facts.get("gap_multicast"))):
            membership = socket.inet_aton(group["group"]) + socket.inet_aton(local)
            for port in group["ports"]:
                joined = self._listen(group["group"], port, shared=True)
                joined.setsockopt(socket.IPPROTO_IP, socket.IP_ADD_MEMBERSHIP, membership)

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
        with suppress(OSError):
            udp.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, _RECEIVE_BUFFER)
        udp.bind((host, port))
        asyncio.get_running_loop().add_reader(udp.fileno(), self._read, udp, udp.getsockname()[:2])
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
            self._heard = True
            if self.on_datagram:
                self.on_datagram(Datagram(data, time.time_ns(), source[:2], destination))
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
            if isinstance(message, Time) and message.epoch_time:
                self._seconds[block.unit] = message.epoch_time * SECOND
            self.overflowed += len(self._queue) == _QUEUED_MESSAGES
            sequence = block.sequence and wrap(block.sequence + index)
            self._queue.append(Received(message, block.unit, sequence, self._seconds.get(block.unit, 0), now))
        self._ready.set()
