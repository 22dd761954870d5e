"""Long lists must not hold up the market: they come in pages, and are built between turns of the loop."""

import asyncio
import re
import time
from collections.abc import Callable, Iterable
from functools import lru_cache
from itertools import takewhile
from typing import Annotated

from msgspec import Meta

Limit = Annotated[int, Meta(ge=1, le=1000, description="Most entries to return")]
Offset = Annotated[int, Meta(ge=0, le=1 << 40, description="Entries to skip")]

TURN_NS = 500_000

_FIGURE = re.compile(r"(?:0|[1-9]\d{0,4})(?:\.\d+)?", re.ASCII)


async def paced[T, U](items: Iterable[T], convert: Callable[[T], U]) -> list[U]:
    """Lets the market run every half millisecond, so `items` must be a copy."""
    converted = []
    since = time.perf_counter_ns()
    for item in items:
        converted.append(convert(item))
        if time.perf_counter_ns() - since > TURN_NS:
            await asyncio.sleep(0)
            since = time.perf_counter_ns()
    return converted


async def first[T, U](items: Iterable[T], convert: Callable[[T], U | None], count: int) -> list[U]:
    """The first `count` that `convert` does not turn down, at the same pace."""
    found: list[U] = []

    def keep(item: T) -> None:
        if (converted := convert(item)) is not None:
            found.append(converted)

    await paced(takewhile(lambda _: len(found) < count, items), keep)
    return found


def mentions(search: str, *values: object) -> bool:
    text = " ".join(str(value) for value in values if value is not None).casefold()
    return all(word.search(text) for word in _words(search))


@lru_cache(16)
def _words(search: str) -> list[re.Pattern[str]]:
    return [re.compile(_pattern(word)) for word in search.casefold().split()]


def _pattern(word: str) -> str:
    """A strike, a size, a price or the C of a call would be found inside most ids, so these match whole."""
    if _FIGURE.fullmatch(word):
        zeros = "0*" if "." in word else r"(?:\.0+)?"
        return rf"(?<!\d)(?<!\d\.){re.escape(word)}{zeros}(?!\.?\d)"
    return rf"\b{word}\b" if len(word) == 1 and word.isalpha() else re.escape(word)
