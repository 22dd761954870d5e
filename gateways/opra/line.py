"""The exchange's end of an OPRA input line: it numbers blocks, and reconnects without losing them."""

import asyncio
from collections import deque
from collections.abc import Callable
from functools import partial
from itertools import islice
from typing import Any

import structlog

from exchange.terms import MILLISECOND, SECOND
from gateways.clock import Clock, Timer
from gateways.ports.polling import Chore
from protocol.opra import writing
from protocol.opra.codec import BlockReader, decode_block
from protocol.opra.layouts import OpraError

log = structlog.get_logger()

_BLOCK_SPAN_NS = MILLISECOND  # a block has one time for all its messages
_INTEGRITY_NS = 4 * SECOND
_BLOCKS_PER_WRITE = (64, 1024)  # between these, half of what waits, so that no flood outruns the line
_RETRY_SECONDS = (0.05, 2.0)  # the first wait, and the longest
_ANSWER_SECONDS = 2.0


class Line:
    def __init__(
        self,
        wall: Clock,
        buffer_bytes: int,
        participant: bytes,
        linger_ns: int,
        later: Callable[[Chore], object],
    ) -> None:
        """One write serves all the messages of `linger_ns`. `later` takes work that can wait for a lull."""
        self.sequence = 0  # of the last block made
        self.connected = False
        self.on_resumed: Callable[[], object] = lambda: None  # OPRA still holds what an earlier run sent
        self._wall = wall
        self._participant = participant
        self._linger_ns = linger_ns
        self._written = 0  # the sequence of the last block written
        self._later = later
        self._messages: list[bytes] = []  # of the open block
        self._room = 0
        self._time = 0
        self._closed: deque[tuple[int, list[bytes]]] = deque()  # blocks yet to be made, with their times
        # The latest blocks, with their sequences. The last `_unsent` of them have yet to be written.
        self._blocks: deque[tuple[int, bytes]] = deque()
        self._buffer_room = buffer_bytes
        self._unsent = 0
        self._day_ended = False  # whether the end of a day may be among the unsent blocks
        self._overflowed = False
        self._integrity_due = False
        self._wake = asyncio.Event()
        self._linger: Timer | None = None
        self._integrity: Timer | None = None
        self._task: asyncio.Task[None] | None = None

    def start(self, host: str, port: int) -> None:
        self._task = asyncio.create_task(self._keep_connected(host, port))
        self._beat(self.sequence, first=True)

    async def close(self) -> None:
        self.flush()
        await asyncio.sleep(0)  # lets the last blocks be written
        for timer in (self._linger, self._integrity):
            if timer:
                timer.cancel()
        if self._task:
            self._task.cancel()
            await asyncio.wait([self._task])

    def send(self, message: bytes, now: int) -> None:
        self._room -= len(message)
        if self._room < 0:  # a flood has no lulls
            self._seal()
            self._open(message, now)
        elif now - self._time >= _BLOCK_SPAN_NS:
            self._close()
            self._later(self._make_block)
            self._open(message, now)
        self._messages.append(message)

    def flush(self) -> None:
        if self._linger:
            self._linger.cancel()
            self._linger = None
        self._seal()
        self._wake.set()

    def end_day(self, now: int) -> None:
        """The summary's two marks are a participant's last blocks of the day. Then numbers begin again."""
        for kind in (writing.START_OF_SUMMARY, writing.END_OF_SUMMARY):
            self._seal()
            self.send(writing.control(self._participant, kind), now)
        self.flush()
        self._day_ended = True
        self.sequence = 0

    def _open(self, first: bytes, now: int) -> None:
        self._room, self._time = writing.MAX_BODY - len(first), now
        if not self._linger:
            flush = partial(self._later, self.flush)
            self._linger = self._wall.call_at(self._wall.now() + self._linger_ns, flush)

    def _close(self) -> None:
        self._room = 0
        if self._messages:
            self._closed.append((self._time, self._messages))
            self._messages = []

    def _seal(self) -> None:
        self._close()
        while self._closed:
            self._make_block()

    def _make_block(self) -> None:
        if not self._closed:
            return
        self.sequence = self.sequence % writing.LAST_SEQUENCE + 1
        block = writing.block(self.sequence, *self._closed.popleft())
        self._blocks.append((self.sequence, block))
        self._unsent += 1
        self._buffer_room -= len(block)
        while self._buffer_room < 0:
            self._buffer_room += len(self._blocks.popleft()[1])
        if self._unsent > len(self._blocks):
            self._unsent = len(self._blocks)
            if not self._overflowed:
                self._overflowed = True
                log.warning("OPRA is not keeping up: the oldest unsent blocks are being dropped")

    def _beat(self, sequence_before: int, *, first: bool = False) -> None:
        if not first and self.sequence == sequence_before:
            self._integrity_due = True
            self._wake.set()
        sequence = self.sequence
        self._integrity = self._wall.call_at(
            self._wall.now() + _INTEGRITY_NS // 2, lambda: self._beat(sequence)
        )

    async def _keep_connected(self, host: str, port: int) -> None:
        wait = _RETRY_SECONDS[0]
        while True:
            try:
                async with asyncio.timeout(_ANSWER_SECONDS):
                    reader, writer = await asyncio.open_connection(host, port)
                wait = _RETRY_SECONDS[0]
                await self._converse(reader, writer)
            except (OSError, OpraError) as error:
                if wait == _RETRY_SECONDS[0]:
                    why = str(error) or "no answer"
                    log.warning("no line to OPRA; trying again", address=f"{host}:{port}", reason=why)
            await asyncio.sleep(wait)
            wait = min(2 * wait, _RETRY_SECONDS[1])

    async def _converse(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter) -> None:
        answers: asyncio.Queue[int] = asyncio.Queue(1)
        listening = asyncio.create_task(_listen(reader, answers))
        listening.add_done_callback(lambda _: self._wake.set())
        try:
            if (last_received := await self._inquire(writer, answers, listening)) is not None:
                self._go_on_from(last_received)
            self.connected, self._overflowed = True, False
            while not listening.done():
                self._wake.clear()
                if not await self._write(writer):
                    await self._wake.wait()
                elif last_received := await self._inquire(writer, answers, listening):
                    self._renumber(max(last_received, self._written))  # OPRA's own day goes on
            raise listening.result()
        finally:
            self.connected = False
            listening.cancel()
            writer.close()

    async def _inquire(
        self, writer: asyncio.StreamWriter, answers: asyncio.Queue[int], listening: asyncio.Future[Any]
    ) -> int | None:
        """The last sequence that OPRA has received, if it says."""
        while not answers.empty():
            answers.get_nowait()
        _write_to(writer, writing.block(0, self._wall.now(), [writing.sequence_inquiry(self._participant)]))
        answer = asyncio.create_task(answers.get())
        try:
            await asyncio.wait(
                [answer, listening], timeout=_ANSWER_SECONDS, return_when=asyncio.FIRST_COMPLETED
            )
            return answer.result() if answer.done() else None
        finally:
            answer.cancel()

    def _go_on_from(self, last_received: int) -> None:
        """What OPRA missed is sent again. If it is ahead, as after a restart, our numbers follow it."""
        written = list(islice(reversed(self._blocks), self._unsent, None))  # the newest first
        for missed, (number, block) in enumerate(written):
            if number == last_received or (not last_received and writing.ends_summary(block)):
                self._unsent += missed
                return
        if last_received <= self._written:
            self._unsent = len(self._blocks)
        else:
            self._renumber(last_received)
            self.on_resumed()

    def _renumber(self, last_received: int) -> None:
        unsent = [self._blocks.pop()[1] for _ in range(self._unsent)]
        self.sequence = last_received
        for block in reversed(unsent):
            number = self.sequence % writing.LAST_SEQUENCE + 1
            self._blocks.append((number, writing.renumbered(block, number)))
            self.sequence = 0 if writing.ends_summary(block) else number

    async def _write(self, writer: asyncio.StreamWriter) -> bool:
        """Returns whether it has stopped at the end of a day."""
        while self._unsent:
            least, most = _BLOCKS_PER_WRITE
            later = max(self._unsent - min(max(self._unsent // 2, least), most), 0)
            unsent = list(islice(reversed(self._blocks), later, self._unsent))
            ends = self._day_ended and [at for at, each in enumerate(unsent) if writing.ends_summary(each[1])]
            if ends:
                del unsent[: ends[-1]]
            self._unsent -= len(unsent)
            self._day_ended &= self._unsent > 0
            self._written = unsent[0][0]
            _write_to(writer, b"".join([block for _, block in reversed(unsent)]))
            await writer.drain()
            if ends:
                return True
            if self._unsent:
                await asyncio.sleep(0)
        if self._integrity_due:
            self._integrity_due = False
            message = writing.control(self._participant, writing.LINE_INTEGRITY)
            _write_to(writer, writing.block(self.sequence, self._wall.now(), [message]))
            await writer.drain()
        return False


def _write_to(writer: asyncio.StreamWriter, data: bytes) -> None:
    if writer.is_closing():
        raise ConnectionResetError("the connection was lost")
    writer.write(data)


async def _listen(reader: asyncio.StreamReader, answers: asyncio.Queue[int]) -> OSError | OpraError:
    """Reads what OPRA says until the line is over, and returns why it is."""
    blocks = BlockReader()
    try:
        while data := await reader.read(4096):
            blocks.feed(data)
            for block in iter(blocks.next_block, None):
                for message in decode_block(block).messages:
                    if "last_block_sequence" in message and answers.empty():
                        answers.put_nowait(message["last_block_sequence"])
    except (OSError, OpraError) as error:
        return error
    return ConnectionResetError("the other end closed the connection")
