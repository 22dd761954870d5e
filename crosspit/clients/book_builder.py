"""Keeps the books of a depth or TOP feed, and recovers by itself from joining late, loss and restarts."""

import asyncio
import ssl
from collections.abc import Callable
from contextlib import closing
from functools import partial
from typing import Literal, Self

from crosspit.clients.book import Book
from crosspit.clients.control import DEFAULT_URL
from crosspit.clients.feed import Carrier, FeedClient, FeedClientError
from crosspit.clients.feed_recovery import LoginRefusedError, RecoveryClient
from gateways.feeds.settings import LINES
from protocol.pitch import recovery as r
from protocol.pitch.blocks import Block, wrap
from protocol.pitch.messages import EndOfSession, Message
from protocol.pitch.sequencer import Sequencer
from protocol.pitch.types import PitchError

_REORDER_SECONDS = 0.005  # a datagram that was only overtaken arrives within this
_REPLAY_SECONDS = 0.1
_RETRY_SECONDS = 0.5
_REQUESTS_AT_ONCE = 16
_LARGEST_GAP = 5000  # beyond this, a spin is quicker
_FRUITLESS_ROUNDS = 8


class BookBuilder:
    """Each builder that runs at the same time needs its own login.

    async with BookBuilder("depth") as builder:
        await builder.synced()
        print(builder.book.levels(symbol, "B"))
    """

    def __init__(
        self,
        name: str = "depth",
        url: str = DEFAULT_URL,
        *,
        token: str = "",
        tls: ssl.SSLContext | None = None,
        username: str = "FRMA",
        session_sub_id: str = "0001",
        password: str = "TEST",
        multicast: bool = False,
        lines: Literal["A", "B", "AB"] = "A",
        carrier: Carrier = "auto",
        patience: float = 0.1,
    ) -> None:
        """With both `lines`, it takes each message from whichever brings it first, and requests a gap only
        when both have passed it, or after `patience` seconds."""
        if not name.endswith(("depth", "top")):
            raise ValueError(f"books are built from the depth and top feeds, not from {name!r}")
        self.book = Book()
        self.feeds = [
            FeedClient(
                name,
                url,
                token=token,
                tls=tls,
                login=username,
                multicast=multicast,
                line=line,
                carrier=carrier,
            )
            for line in LINES
            if line in lines
        ]
        if not self.feeds:
            raise ValueError(f"lines must be A, B or AB, not {lines!r}")
        self.feed = self.feeds[0]
        for feed in self.feeds:
            feed.on_block = partial(self._arrived, feed.line)
            feed.symbols, feed.strategies = self.feed.symbols, self.feed.strategies
        self._patience = patience
        # Each sees a unit and a message: once and in order, but not those that a spin stood in for.
        self.listeners: list[Callable[[int, Message], object]] = []
        self.spins = 0
        self.gap_requests = 0
        self._login = r.Login(session_sub_id, username, "", password)
        self._units: dict[int, Sequencer] = {}
        self._to_spin: set[int] = set()  # their messages wait
        self._changed = asyncio.Event()
        self._proxy: RecoveryClient | None = None
        self._proxy_turn = asyncio.Lock()
        self._tasks: list[asyncio.Task[None]] = []

    async def __aenter__(self) -> Self:
        await self.connect()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def connect(self) -> None:
        try:
            for feed in self.feeds:
                await feed.connect()
        except BaseException:
            await self.close()
            raise
        for unit in range(1, self.feed.facts["units"] + 1):
            self._units[unit] = Sequencer("".join(feed.line for feed in self.feeds))
            self._to_spin.add(unit)
            task = asyncio.create_task(self._keep_up(unit))
            task.add_done_callback(lambda _: self._signal())
            self._tasks.append(task)

    async def close(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)
        self._drop_proxy()
        for feed in self.feeds:
            await feed.close()

    @property
    def in_sync(self) -> bool:
        """Nothing is known to be missing. The loss of the very last datagram shows at the next heartbeat."""
        return bool(self._units) and not self._to_spin and all(u.current for u in self._units.values())

    async def synced(self) -> None:
        """Waits until `in_sync`. Raises FeedClientError if the login is refused."""
        while not self.in_sync:
            for task in self._tasks:
                if task.done():
                    raise FeedClientError(
                        "the book builder is closed" if task.cancelled() else task.exception()
                    )
            await self._changed.wait()

    def _signal(self) -> None:
        self._changed.set()
        self._changed.clear()

    def _arrived(self, line: str, block: Block) -> None:
        if block.sequence and block.unit in self._units:
            self._units[block.unit].add(block, line)
            self._release(block.unit)

    def _release(self, unit: int) -> None:
        if unit not in self._to_spin:
            for message in self._units[unit].release():
                self.book.apply(unit, message)
                if isinstance(message, EndOfSession):
                    self.book.clear(unit)  # the next day adds whatever is carried over
                for listener in self.listeners:
                    listener(unit, message)
            self._signal()

    async def _keep_up(self, unit: int) -> None:
        sequencer = self._units[unit]
        while True:
            try:
                if unit in self._to_spin or sequencer.adrift:
                    await self._spin(unit)
                elif not sequencer.missing:
                    await self._changed.wait()
                elif not await self._fill_gaps(unit):
                    self._to_spin.add(unit)
            except LoginRefusedError as error:
                if error.status != "B":  # in use, perhaps by our own last connection
                    raise
                await asyncio.sleep(_RETRY_SECONDS)
            except OSError, PitchError, FeedClientError:
                await asyncio.sleep(_RETRY_SECONDS)

    async def _connect(self, port: int) -> RecoveryClient:
        return await RecoveryClient.connect(self.feed.host, port, self._login, signed=self.feed.signed)

    async def _spin(self, unit: int) -> None:
        self._to_spin.add(unit)
        self._units[unit].forget()
        with closing(await self._connect(self.feed.facts["spin_ports"][unit - 1])) as server:
            available = await server.next(r.SpinImageAvailable)
            sequence, image = await server.spin(available.sequence)
            for message in await server.definitions():
                self.feed.learn(message)
        self.book.clear(unit)
        for message in image:
            self.book.apply(unit, message)
        self.spins += 1
        self._units[unit].skip_to(sequence, image)
        self._to_spin.discard(unit)
        self._release(unit)

    async def _fill_gaps(self, unit: int) -> bool:
        """Whether gap requests were enough."""
        sequencer, fruitless = self._units[unit], 0
        await asyncio.sleep(_REORDER_SECONDS)
        await self._await_other_line(sequencer)
        while sequencer.missing and not sequencer.adrift:
            if sequencer.missing > _LARGEST_GAP or fruitless == _FRUITLESS_ROUNDS:
                return False
            before = sequencer.next
            gaps = sequencer.gaps(_REQUESTS_AT_ONCE)
            statuses = await self._request([r.GapRequest(unit, wrap(first), count) for first, count in gaps])
            if set(statuses) - {r.ACCEPTED, "S"}:
                return False
            await self._await_replay(sequencer, until=sum(gaps[-1]))
            fruitless = 0 if sequencer.next != before else fruitless + 1
        return True

    async def _await_other_line(self, sequencer: Sequencer) -> None:
        """A line that keeps bringing what is due is given its time again."""
        while len(self.feeds) > 1 and sequencer.missing and sequencer.may_come:
            due = sequencer.next
            await self._await_replay(sequencer, due + 1, self._patience)
            if sequencer.next == due:
                return

    async def _await_replay(self, sequencer: Sequencer, until: int, seconds: float = _REPLAY_SECONDS) -> None:
        try:
            async with asyncio.timeout(seconds):
                while sequencer.next < until and sequencer.missing:
                    await self._changed.wait()
        except TimeoutError:
            pass  # it was lost too

    async def _request(self, requests: list[r.GapRequest]) -> list[str]:
        async with self._proxy_turn:
            try:
                self._proxy = self._proxy or await self._connect(self.feed.facts["gap_port"])
                self.gap_requests += len(requests)
                return await self._proxy.request_gaps(requests)
            except BaseException:
                self._drop_proxy()
                raise

    def _drop_proxy(self) -> None:
        if self._proxy:
            self._proxy.close()
            self._proxy = None
