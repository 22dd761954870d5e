"""A copy of one unit's books, kept only while a Spin client is connected.

It is built, changed, copied and freed in small pieces, so that its size never holds up the market.
"""

import asyncio
import heapq
from collections.abc import AsyncIterator, Iterable, Iterator
from itertools import islice
from operator import attrgetter

from msgspec import Struct
from msgspec.structs import replace

from exchange.events import Booked, StatusChanged, Unbooked
from exchange.terms import Status
from gateways.feeds.unit import BookChange, Shown

_SHARDS = 251  # one dict of a million orders would take tens of milliseconds to grow, copy or free
_SLICE = 128


async def in_slices[T](items: Iterable[T], size: int = _SLICE) -> AsyncIterator[list[T]]:
    """Lets the loop run between slices."""
    iterator = iter(items)
    while taken := list(islice(iterator, size)):
        yield taken
        await asyncio.sleep(0)


class _Resting(Struct, frozen=True, gc=False):
    arrival: int
    order: Booked


class Image:
    """Changes state sizes in full, so applying one that the image already reflects does no harm."""

    def __init__(self) -> None:
        self.statuses: dict[str, Status] = {}
        self.shown: dict[tuple[str, int], bytes] = {}  # of a TOP feed
        self._shards: list[dict[int, _Resting]] = [{} for _ in range(_SHARDS)]
        self._arrivals = 0

    def __len__(self) -> int:
        return sum(map(len, self._shards))

    async def apply(self, changes: Iterable[BookChange | None]) -> None:
        async for some in in_slices(changes):
            for change in some:
                if change is not None:
                    self._apply(change)

    async def copy(self) -> Image:
        other = Image()
        other._arrivals = self._arrivals
        async for statuses in in_slices(self.statuses.items(), 16 * _SLICE):
            other.statuses.update(statuses)
        async for shown in in_slices(self.shown.items(), 16 * _SLICE):
            other.shown.update(shown)
        async for indexes in in_slices(range(_SHARDS), 2):
            for index in indexes:
                other._shards[index] = self._shards[index].copy()
        return other

    def orders(self) -> Iterator[Booked]:
        """Within each price, in time priority."""
        merged = heapq.merge(*(shard.values() for shard in self._shards), key=attrgetter("arrival"))
        return (resting.order for resting in merged)

    def discard(self) -> None:
        del self._shards[:1]
        if self._shards:
            asyncio.get_running_loop().call_soon(self.discard)

    def _apply(self, change: BookChange) -> None:
        if isinstance(change, StatusChanged):
            self.statuses.update(dict.fromkeys(change.symbols, change.status))
            return
        if isinstance(change, Shown):
            self.shown[change.symbol, change.slot] = change.message
            return
        key = change.display_id
        shard = self._shards[key % _SHARDS]
        if isinstance(change, Booked):
            self._arrivals += 1
            shard.pop(key, None)
            shard[key] = _Resting(self._arrivals, change)
        elif isinstance(change, Unbooked) or not change.size:
            shard.pop(key, None)
        elif resting := shard.get(key):
            shard[key] = _Resting(resting.arrival, replace(resting.order, size=change.size))
