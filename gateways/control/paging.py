"""Long lists must not hold up the market: they come in pages, and are built between turns of the loop."""

import asyncio
import time
from collections.abc import Callable, Iterable
from typing import Annotated, TypeVar

from msgspec import Meta

T = TypeVar("T")
U = TypeVar("U")

Limit = Annotated[int, Meta(ge=1, le=1000, description="Most entries to return")]
Offset = Annotated[int, Meta(ge=0, le=1 << 40, description="Entries to skip")]

TURN_NS = 500_000


async def paced(items: Iterable[T], convert: Callable[[T], U]) -> list[U]:
    """Lets the market run every half millisecond, so `items` must be a copy."""
    converted = []
    since = time.perf_counter_ns()
    for item in items:
        converted.append(convert(item))
        if time.perf_counter_ns() - since > TURN_NS:
            await asyncio.sleep(0)
            since = time.perf_counter_ns()
    return converted
