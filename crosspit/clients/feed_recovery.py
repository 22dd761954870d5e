"""A client of a Gap Request Proxy or a Spin server."""

import asyncio
from collections import deque
from typing import Self

from crosspit.clients.feed import FeedClientError
from protocol.pitch import recovery as r
from protocol.pitch.blocks import Block, BlockReader, decode_block, encode_block
from protocol.pitch.describe import describe_fields
from protocol.pitch.messages import Message

_HEARTBEAT_SECONDS = 1.0
_ANSWER_SECONDS = 30.0


class LoginRefusedError(FeedClientError):
    def __init__(self, response: r.LoginResponse) -> None:
        super().__init__(f"the recovery login was refused: {describe_fields(response)['status']}")
        self.status = response.status


class RecoveryClient:
    """One logged-in connection. Its methods raise OSError once that is lost."""

    def __init__(self, reader: asyncio.StreamReader, writer: asyncio.StreamWriter, signed: bool) -> None:
        self._reader = reader
        self._writer = writer
        self._signed = signed
        self._blocks = BlockReader()
        self._messages: deque[Message] = deque()
        self._heartbeat = asyncio.get_running_loop().call_later(_HEARTBEAT_SECONDS, self._beat)

    @classmethod
    async def connect(cls, host: str, port: int, login: r.Login, *, signed: bool = False) -> Self:
        client = cls(*await asyncio.open_connection(host, port), signed)
        try:
            client.send(login)
            response = await client.next(r.LoginResponse)
            if response.status != r.ACCEPTED:
                raise LoginRefusedError(response)
        except BaseException:
            client.close()
            raise
        return client

    def close(self) -> None:
        self._heartbeat.cancel()
        self._writer.close()

    def send(self, *messages: Message) -> None:
        if self._writer.is_closing():
            raise ConnectionResetError("the connection is closed")
        self._writer.write(encode_block(Block(0, 0, messages)))

    async def receive(self) -> Message:
        while not self._messages:
            if block := self._blocks.next_block():
                self._messages += decode_block(block, signed=self._signed).messages
                continue
            async with asyncio.timeout(_ANSWER_SECONDS):
                data = await self._reader.read(16_384)
            if not data:
                raise ConnectionResetError("the exchange closed the connection")
            self._blocks.feed(data)
        return self._messages.popleft()

    async def next[M: Message](self, kind: type[M]) -> M:
        while not isinstance(message := await self.receive(), kind):
            pass
        return message

    async def request_gaps(self, requests: list[r.GapRequest]) -> list[str]:
        """The status of each request. The messages themselves arrive on the feed."""
        self.send(*requests)
        return [(await self.next(r.GapResponse)).status for _ in requests]

    async def spin(self, sequence: int) -> tuple[int, list[Message]]:
        """The sequence of the image that was served, and its messages."""
        self.send(r.SpinRequest(sequence))
        response = await self.next(r.SpinResponse)
        return response.sequence, await self._collect(response, r.SpinFinished)

    async def definitions(self) -> list[Message]:
        self.send(r.InstrumentDefinitionRequest(0))
        response = await self.next(r.InstrumentDefinitionResponse)
        return await self._collect(response, r.InstrumentDefinitionFinished)

    async def _collect(
        self, response: r.SpinResponse | r.InstrumentDefinitionResponse, last: type[Message]
    ) -> list[Message]:
        if response.status != r.ACCEPTED:
            raise FeedClientError(f"the spin was refused: {describe_fields(response)['status']}")
        messages = []
        while not isinstance(message := await self.receive(), last):
            if not isinstance(message, r.SpinImageAvailable):
                messages.append(message)
        return messages

    def _beat(self) -> None:
        if not self._writer.is_closing():
            self.send()
            self._heartbeat = asyncio.get_running_loop().call_later(_HEARTBEAT_SECONDS, self._beat)
