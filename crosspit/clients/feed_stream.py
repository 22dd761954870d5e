"""A feed read through the exchange's HTTP port, which reaches wherever the control API does."""

import ssl
from collections.abc import Callable
from contextlib import AsyncExitStack, suppress
from typing import TYPE_CHECKING
from urllib.parse import quote, urlencode

from gateways.feeds.settings import STREAM_PORT_HEADER
from protocol.pitch.blocks import BlockReader
from protocol.pitch.types import PitchError

if TYPE_CHECKING:
    import aiohttp

_ANSWER_SECONDS = 10.0


class FeedStream:
    """aiohttp is imported on first use: it is slow to load, and most clients get by on UDP."""

    def __init__(
        self, url: str, token: str, tls: ssl.SSLContext | None, name: str, line: str, login: str
    ) -> None:
        self._url = f"{url}/api/feeds/{quote(name, '')}/stream?{urlencode({'line': line, 'login': login})}"
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._tls = tls
        self._exits = AsyncExitStack()
        self._response: aiohttp.ClientResponse

    async def open(self) -> int:
        """Returns the port under which the exchange lists this subscriber. Raises OSError."""
        import aiohttp

        await self.close()
        timeout = aiohttp.ClientTimeout(sock_connect=_ANSWER_SECONDS, sock_read=_ANSWER_SECONDS)
        session = await self._exits.enter_async_context(aiohttp.ClientSession(timeout=timeout))
        try:
            request = session.get(self._url, headers=self._headers, ssl=self._tls or True)
            self._response = response = await self._exits.enter_async_context(request)
            if not response.ok:
                raise ConnectionRefusedError((await response.json())["error"])
            return int(response.headers[STREAM_PORT_HEADER])
        except (aiohttp.ClientError, LookupError, ValueError) as error:
            raise ConnectionError(f"the stream cannot be read: {error}") from None

    async def read(self, deliver: Callable[[bytes], object]) -> None:
        """Hands over each datagram, until the stream ends for any reason."""
        import aiohttp

        blocks = BlockReader()
        with suppress(aiohttp.ClientError, OSError, PitchError):
            async for data in self._response.content.iter_any():
                blocks.feed(data)
                for datagram in iter(blocks.next_block, None):
                    deliver(datagram)

    async def close(self) -> None:
        await self._exits.aclose()
