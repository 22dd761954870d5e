"""The publisher, its line and the stub, joined to a venue."""

import asyncio
from functools import partial
from typing import Any

import aiohttp

from exchange.events import DayStarted, LastSale, StatusChanged, TopOfBook
from exchange.terms import MILLISECOND
from gateways.opra.line import Line
from gateways.opra.publisher import OpraPublisher
from gateways.opra.settings import STUB_HTTP_PORT, OpraSettings, split_address
from gateways.opra.stub import OpraStub
from gateways.venue import Venue

_LOOPBACK = "127.0.0.1"
_CATCH_UP_SECONDS = 2.0
_LINGER_NS = 5 * MILLISECOND
# The stub inside shares the exchange's loop, and is brought up to date before anybody reads it.
_INSIDE_LINGER_NS = 50 * MILLISECOND


class StubUnavailableError(Exception):
    """The outside stub cannot be asked for its messages."""


class Opra:
    """Start it once the engine is restored: it begins by sending the quotes that stand."""

    def __init__(self, venue: Venue, settings: OpraSettings) -> None:
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self._settings = settings
        linger_ns = _LINGER_NS if settings.stub else _INSIDE_LINGER_NS
        later = partial(venue.poller.in_a_lull, patience_ns=linger_ns // 2)
        self._stub = None if settings.stub else OpraStub(venue.wall, settings.kept_messages, later=later)
        self._line = Line(venue.wall, settings.buffer_bytes, settings.participant.encode(), linger_ns, later)
        self._publisher: OpraPublisher

    @property
    def connected(self) -> bool:
        return self._line.connected

    @property
    def rejects(self) -> int:
        """Blocks and messages that the stub inside has turned down."""
        return self._stub.reject_count if self._stub else 0

    async def start(self, host: str) -> None:
        """The stub inside has one client, this exchange, so it listens on loopback whatever `host` is."""
        venue = self._venue
        if self._stub:
            self._line.start(_LOOPBACK, await self._stub.start(_LOOPBACK, 0))
        else:
            self._line.start(*split_address(self._settings.stub))
        venue.flush()
        self._publisher = OpraPublisher(
            venue.engine.listing.series, self._line.send, self._settings.participant.encode()
        )
        self._line.on_resumed = self._withdraw_stale_quotes
        venue.watch(TopOfBook, self._publisher.quote)
        venue.watch(LastSale, self._publisher.sale)
        venue.watch(StatusChanged, self._publisher.status)
        venue.watch(DayStarted, lambda event, now: self._restate(now))
        venue.at_day_end(lambda: self._line.end_day(venue.clock.now()))
        self._restate(venue.clock.now())

    async def close(self) -> None:
        await self._line.close()
        if self._stub:
            self._stub.close()

    async def messages(self, limit: int | None = None) -> list[dict[str, Any]]:
        """The latest that the stub decoded, oldest first, once it has had all that was published so far.

        Raises StubUnavailableError if the stub is outside and does not answer.
        """
        self._venue.flush()
        self._line.flush()
        line, stub, sequence = self._line, self._stub, None
        deadline = asyncio.get_running_loop().time() + _CATCH_UP_SECONDS
        while True:
            late = asyncio.get_running_loop().time() > deadline
            if sequence is None and line.connected:  # until then, the blocks' numbers may change
                sequence = line.sequence
            if stub is None:
                received, messages = await self._ask_outside()
                if late or (sequence is not None and received >= sequence):
                    return messages[-limit:] if limit else messages
            elif late or (sequence is not None and sequence <= stub.last_sequence <= line.sequence):
                return await stub.messages(limit)
            await asyncio.sleep(0.001 if stub else 0.05)

    async def _ask_outside(self) -> tuple[int, list[dict[str, Any]]]:
        """The stub checks the Host header, and cannot know the name by which we reach it."""
        settings = self._settings
        address = settings.stub_http or f"{settings.stub.rpartition(':')[0]}:{STUB_HTTP_PORT}"
        try:
            async with (
                aiohttp.ClientSession(timeout=aiohttp.ClientTimeout(_CATCH_UP_SECONDS)) as http,
                http.get(
                    f"http://{address}/api/opra", headers={"Host": "localhost"}, raise_for_status=True
                ) as response,
            ):
                messages = (await response.json())["messages"]
                return (messages[-1]["sequence"] if messages else 0), messages
        except (aiohttp.ClientError, TimeoutError, ValueError, LookupError, TypeError) as error:
            why = str(error) or "no answer"
            raise StubUnavailableError(f"the OPRA stub at {address} cannot be read: {why}") from None

    def _restate(self, now: int) -> None:
        view, series = self._venue.engine.view, self._venue.engine.listing.series
        self._publisher.forget(symbol for symbol, volume in view.volumes().items() if volume)
        for symbol in view.active_symbols():
            if symbol in series:
                status, top = view.status(symbol), view.top(symbol)
                if status != "open":
                    self._publisher.status(StatusChanged((symbol,), status), now)
                if top.bid_size or top.ask_size:
                    self._publisher.quote(top, now)

    def _withdraw_stale_quotes(self) -> None:
        """Orders may have gone, or the market closed, while the exchange was down or starting."""
        view, series, now = (
            self._venue.engine.view,
            self._venue.engine.listing.series,
            self._venue.clock.now(),
        )
        for symbol in view.active_symbols():
            if symbol in series:
                self._publisher.withdraw_unknown(symbol, view.status(symbol), now)
