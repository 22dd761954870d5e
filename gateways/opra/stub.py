"""A stand-in for OPRA: a TCP receiver of participant input that checks each block and keeps the latest."""

import asyncio
from collections import deque
from typing import Any, cast

import structlog

from exchange.terms import SECOND
from gateways.clock import Clock, Timer
from gateways.ports.listener import listen
from gateways.ports.settings import admits
from protocol.opra import writing
from protocol.opra.codec import BlockReader, check_input, decode_block
from protocol.opra.describe import describe
from protocol.opra.layouts import BLOCK_HEADER, OpraError

log = structlog.get_logger()

_MAX_LINES = 16
_INTEGRITY_NS = 10 * SECOND
_SILENCE_NS = 20 * SECOND
_UNREAD_BYTES = 65_536
_SESSION_CATEGORIES = b"HN"
_FIRST_CATEGORY = BLOCK_HEADER.size + 1


class OpraStub:
    def __init__(self, wall: Clock, kept_messages: int, sources: tuple[str, ...] = ()) -> None:
        self.wall = wall
        self.sources = sources
        self.lines: set[_Input] = set()
        self.last_sequence = 0
        self.message_count = 0
        self._kept_messages = kept_messages
        self._blocks: deque[tuple[int, bytes]] = deque()  # each with its message count
        self._held = 0
        self._server: asyncio.Server | None = None

    async def start(self, host: str, port: int) -> int:
        self._server, port = await listen("OPRA stub", lambda: _Input(self), host, port)
        return port

    def close(self) -> None:
        if self._server:
            self._server.close()
        for line in list(self.lines):
            line.transport.abort()

    async def messages(self, limit: int | None = None) -> list[dict[str, Any]]:
        """The latest market data, oldest first. Fields are named only now, a few blocks at a time."""
        wanted = min(limit or self._kept_messages, self._kept_messages)
        found: deque[dict[str, Any]] = deque()
        paused_at = 0
        for _, block in reversed(list(self._blocks)):
            if len(found) >= wanted:
                break
            try:
                found.extendleft(reversed(describe(block)))
            except OpraError as error:
                log.warning("OPRA block dropped", reason=str(error))
            if len(found) - paused_at >= 32:
                paused_at = len(found)
                await asyncio.sleep(0)
        return list(found)[-wanted:]

    def accept(self, sequence: int, count: int, block: bytes) -> None:
        if sequence <= self.last_sequence and sequence != 1:  # 1 is a new day, or a restarted exchange
            log.warning("OPRA block dropped: its sequence is too low", got=sequence, last=self.last_sequence)
            return
        if sequence > self.last_sequence + 1:
            log.warning("OPRA blocks are missing", first=self.last_sequence + 1, last=sequence - 1)
        self.last_sequence = sequence
        self.message_count += count
        self._blocks.append((count, block))
        self._held += count
        while self._held - self._blocks[0][0] >= self._kept_messages:
            self._held -= self._blocks.popleft()[0]


class _Input(asyncio.Protocol):
    def __init__(self, stub: OpraStub) -> None:
        self.transport: asyncio.Transport
        self._stub = stub
        self._reader = BlockReader()
        self._heard_at = stub.wall.now()
        self._timer: Timer | None = None

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        if not admits(self._stub.sources, host):
            self._drop(f"{host} is not allowed")
        elif len(self._stub.lines) >= _MAX_LINES:
            self._drop(f"{_MAX_LINES} lines are open already")
        else:
            self._stub.lines.add(self)
            self._say(writing.control(writing.OPRA, writing.START_OF_DAY))
            self._wait()

    def connection_lost(self, exc: Exception | None) -> None:
        self._stub.lines.discard(self)
        if self._timer:
            self._timer.cancel()

    def data_received(self, data: bytes) -> None:
        self._heard_at = self._stub.wall.now()
        self._reader.feed(data)
        try:
            while block := self._reader.next_block():
                sequence, count = check_input(block)
                if count and block[_FIRST_CATEGORY] in _SESSION_CATEGORIES:
                    self._answer(block)
                elif count:
                    self._stub.accept(sequence, count, block)
        except OpraError as error:
            self._drop(str(error))

    def _answer(self, block: bytes) -> None:
        message = decode_block(block).messages[0]
        match message["category"] + message["type"]:
            case "NL":
                self._say(writing.sequence_status(self._stub.last_sequence))
            case "NR":
                self._say(writing.count_status(self._stub.message_count))

    def _say(self, message: bytes) -> None:
        if self.transport.get_write_buffer_size() > _UNREAD_BYTES:
            self._drop("it does not read the answers")
        if not self.transport.is_closing():
            self.transport.write(writing.block(0, self._stub.wall.now(), [message]))

    def _wait(self) -> None:
        self._timer = self._stub.wall.call_at(self._stub.wall.now() + _INTEGRITY_NS, self._beat)

    def _beat(self) -> None:
        if self._stub.wall.now() - self._heard_at > _SILENCE_NS:
            self._drop(f"silent for {_SILENCE_NS // SECOND} s")
        else:
            self._say(writing.control(writing.OPRA, writing.LINE_INTEGRITY))
            self._wait()

    def _drop(self, why: str) -> None:
        log.warning("OPRA line dropped", reason=why)
        self.transport.abort()
