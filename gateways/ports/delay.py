"""Injected network delay."""

import random
from collections import deque
from collections.abc import Callable

from exchange.terms import MILLISECOND
from gateways.clock import Clock, Timer
from gateways.ports.settings import Delay


class Latency:
    """Draws one-way delays, in nanoseconds. Each `path` has draws of its own, even with the same seed."""

    def __init__(self, delay: Delay, path: str = "") -> None:
        self.delay = delay
        self._random = random.Random(f"{path} {delay.seed}")

    @classmethod
    def of(cls, delay: Delay, path: str = "") -> Latency | None:
        return cls(delay, path) if delay.ms or delay.jitter_ms else None

    @property
    def longest(self) -> int:
        """What a draw hardly ever exceeds."""
        return round((self.delay.ms + 20 * self.delay.jitter_ms) * MILLISECOND)

    def draw(self) -> int:
        match self.delay.distribution:  # each has mean 1
            case "uniform":
                jitter = self._random.uniform(0, 2)
            case "exponential":
                jitter = self._random.expovariate(1)
            case "lognormal":
                jitter = self._random.lognormvariate(-0.5, 1)
        return round((self.delay.ms + jitter * self.delay.jitter_ms) * MILLISECOND)


class DelayLine:
    """Delivers chunks late but in order, as TCP would: one that is held up holds up those behind it."""

    def __init__(self, clock: Clock, deliver: Callable[[bytes], object]) -> None:
        self.size = 0  # bytes in flight
        self._clock = clock
        self._deliver = deliver
        self._chunks: deque[tuple[int, bytes]] = deque()
        self._timer: Timer | None = None

    def push(self, chunk: bytes, delay_ns: int) -> None:
        self.size += len(chunk)
        self._chunks.append((self._clock.now() + delay_ns, chunk))
        self._arm()

    def clear(self) -> None:
        self.size = 0
        self._chunks.clear()
        if self._timer:
            self._timer.cancel()
            self._timer = None

    def _arm(self) -> None:
        if self._chunks and not self._timer:
            self._timer = self._clock.call_at(self._chunks[0][0], self._release, precise=True)

    def _release(self) -> None:
        self._timer = None
        now = self._clock.now()
        while self._chunks and self._chunks[0][0] <= now:
            _, chunk = self._chunks.popleft()
            self.size -= len(chunk)
            self._deliver(chunk)
        self._arm()
