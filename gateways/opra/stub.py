"""A stand-in for OPRA: a TCP receiver of participant input that checks each block and keeps the latest."""

import asyncio
from collections import deque
from collections.abc import Callable
from typing import Any, cast

import structlog

from exchange.terms import SECOND
from gateways.clock import Clock, Timer
from gateways.ports.listener import listen
from gateways.ports.polling import Chore, soon
from gateways.ports.settings import admits
from protocol.opra import writing
from protocol.opra.acceptance import Reject, judge
from protocol.opra.codec import BlockReader
from protocol.opra.describe import describe
from protocol.opra.layouts import BLOCK_HEADER, OpraError

log = structlog.get_logger()

_MAX_LINES = 16
_INTEGRITY_NS = 10 * SECOND
_SILENCE_NS = 20 * SECOND
_UNREAD_BYTES = 65_536
_SESSION_REJECTS = 100  # on one line, which is then dropped
_DENIAL_NS = 60 * SECOND
_MOST_UNCHECKED = 1 << 20  # bytes; the rest waits in the socket
_LEISURELY = 1 << 13  # bytes; more than this is a backlog


class OpraStub:
    def __init__(
        self,
        wall: Clock,
        kept_messages: int,
        sources: tuple[str, ...] = (),
        later: Callable[[Chore], object] = soon,
    ) -> None:
        """`later` takes the work of checking, a little at a time."""
        self.later = later
        self.wall = wall
        self.sources = sources
        self.lines: set[_Input] = set()
        self.last_sequence = 0
        self.message_count = 0
        self.reject_count = 0
        self.rejects: deque[str] = deque(maxlen=20)
        self.denied_until = 0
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
            found.extendleft(reversed(describe(block)))
            if len(found) - paused_at >= 32:
                paused_at = len(found)
                await asyncio.sleep(0)
        return list(found)[-wanted:]

    def reject(self, why: str) -> None:
        """OPRA never answers a reject. One that keeps coming does not fill the log."""
        self.reject_count += 1
        self.rejects.append(why)
        if self.reject_count.bit_count() == 1:
            log.warning("OPRA input rejected", reason=why, rejects=self.reject_count)

    def advance(self, sequence: int) -> bool:
        """Whether the block is new."""
        if sequence <= self.last_sequence and (sequence, self.last_sequence) != (1, writing.LAST_SEQUENCE):
            return False
        if sequence > self.last_sequence + 1:
            log.warning("OPRA blocks are missing", first=self.last_sequence + 1, last=sequence - 1)
        self.last_sequence = sequence
        return True

    def keep(self, count: int, block: bytes) -> None:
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
        self._session_rejects = 0
        self._checking = self._dropped = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        host = (transport.get_extra_info("peername") or ("0.0.0.0",))[0]
        if not admits(self._stub.sources, host):
            self._drop(f"{host} is not allowed")
        elif self._stub.wall.now() < self._stub.denied_until:
            self._drop("service is denied for a minute after too many session rejects")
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
        self._check_the_rest()  # before any that come on a new line

    def eof_received(self) -> None:
        self._check_the_rest()  # while the answers can still leave

    def data_received(self, data: bytes) -> None:
        self._heard_at = self._stub.wall.now()
        self._reader.feed(data)
        if len(self._reader.unread) > _MOST_UNCHECKED:
            self.transport.pause_reading()
        if not self._checking:
            self._checking = True
            self._stub.later(self._check)

    def _check(self) -> None:
        """A turn takes one block, and a quarter of any backlog, so that no flood outruns it."""
        unread = self._reader.unread
        leave = len(unread) - (len(unread) - _LEISURELY) // 4
        while (found := self._check_block()) and len(unread) > leave:
            pass
        self._checking = found
        if found:
            self._stub.later(self._check)
        if len(unread) <= _MOST_UNCHECKED and not self.transport.is_closing():
            self.transport.resume_reading()

    def _check_the_rest(self) -> None:
        while self._check_block():
            pass

    def _check_block(self) -> bool:
        """Whether there was one."""
        try:
            if not self._dropped and (block := self._reader.next_block()):
                self._take(block)
                return True
        except OpraError as error:
            self._stub.reject(str(error))
            self._drop(str(error))
        return False

    def _take(self, block: bytes) -> None:
        stub = self._stub
        sequence, accepted, rejects = judge(block)
        kind = block[BLOCK_HEADER.size + 1 : BLOCK_HEADER.size + 3]
        if kind not in (b"NL", b"NR", b"HO") and not stub.advance(sequence):  # those take no number
            accepted, rejects = [], [Reject(f"its sequence is not above {stub.last_sequence}", True)]
        for reject in rejects:
            stub.reject(f"block {sequence}: {reject.text}")
            self._session_rejects += reject.session_level
        if self._session_rejects >= _SESSION_REJECTS:
            stub.denied_until = stub.wall.now() + _DENIAL_NS
            self._drop(f"{_SESSION_REJECTS} session rejects")
        elif accepted and kind[0] in b"HN":
            self._answer(kind)
        elif accepted:
            stub.keep(len(accepted), _only(block, accepted) if rejects else block)

    def _answer(self, kind: bytes) -> None:
        match kind:
            case b"NL":
                self._say(writing.sequence_status(self._stub.last_sequence))
            case b"NR":
                self._say(writing.count_status(self._stub.message_count))
            case b"HF":  # the exchange's day is over, whatever the hour, and so the stub's is too
                self._stub.last_sequence = 0
                self._say(writing.control(writing.OPRA, writing.END_OF_DAY))
                self._say(writing.control(writing.OPRA, writing.START_OF_DAY))

    def _say(self, message: bytes) -> None:
        if self.transport.get_write_buffer_size() > _UNREAD_BYTES:
            self._drop("it does not read the answers")
        if not self.transport.is_closing():
            self.transport.write(writing.block(0, self._stub.wall.now(), [message]))

    def _wait(self) -> None:
        self._timer = self._stub.wall.call_at(self._stub.wall.now() + _INTEGRITY_NS, self._beat)

    def _beat(self) -> None:
        if self._stub.wall.now() - max(self._heard_at, self._stub.wall.resumed_at) > _SILENCE_NS:
            self._drop(f"silent for {_SILENCE_NS // SECOND} s")
        else:
            self._say(writing.control(writing.OPRA, writing.LINE_INTEGRITY))
            self._wait()

    def _drop(self, why: str) -> None:
        log.warning("OPRA line dropped", reason=why)
        self._dropped = True
        self.transport.abort()


def _only(block: bytes, messages: list[bytes]) -> bytes:
    header = BLOCK_HEADER.read(block, 0)
    return writing.block(
        header["block_sequence"], header["seconds"] * SECOND + header["nanoseconds"], messages
    )
