"""Long lists must not hold up the market: they come in pages, and are built between turns of the loop."""

import asyncio
import time
from collections.abc import Callable, Iterable
from itertools import takewhile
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


async def first(items: Iterable[T], convert: Callable[[T], U | None], count: int) -> list[U]:
    """The first `count` that `convert` does not turn down, at the same pace."""
    found: list[U] = []

    def keep(item: T) -> None:
        if (converted := convert(item)) is not None:
            found.append(converted)

    await paced(takewhile(lambda _: len(found) < count, items), keep)
    return found


def mentions(search: str, *values: object) -> bool:
    text = " ".join(str(value) for value in values if value is not None).casefold()
    return all(word in text for word in search.casefold().split())
