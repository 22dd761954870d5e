"""The way that datagrams take, with the trouble injected along it."""

import random
from abc import ABC, abstractmethod

from gateways.clock import Clock
from gateways.feeds.settings import FeedFaults
from gateways.ports.delay import DelayLine, Latency
from gateways.ports.settings import Delay

IN_FLIGHT_BYTES = 4 << 20  # datagrams held beyond this are lost, as in a full router


class Path(ABC):
    """`delay` and `faults` can be set at any time, which starts their random draws afresh."""

    def __init__(self, wall: Clock, line: str) -> None:
        self.lost = 0
        self.troubled = False  # or ever was, so that nothing overtakes what is still in flight
        self._salt = "" if line == "A" else line  # one seed must not give both lines the same losses
        self._in_flight = DelayLine(wall, self.transmit)
        self._overtaken = b""
        self._delay = Delay()
        self._latencies: tuple[Latency, ...] = ()
        self._faults = FeedFaults()
        self._dice: tuple[random.Random, ...] = ()

    @abstractmethod
    def transmit(self, datagram: bytes) -> None:
        """It has come through."""

    @property
    def delay(self) -> Delay:
        return self._delay

    @delay.setter
    def delay(self, delay: Delay) -> None:
        self._delay = delay
        self._latencies = tuple(Latency(delay, self._salt) for _ in range(2)) if Latency.of(delay) else ()
        self.troubled |= bool(self._latencies)

    @property
    def faults(self) -> FeedFaults:
        return self._faults

    @faults.setter
    def faults(self, faults: FeedFaults) -> None:
        self._faults = faults
        any_fault = faults.loss or faults.duplication or faults.reordering
        seeds = [f"{self._salt} {seed}" if self._salt else seed for seed in (faults.seed, ~faults.seed)]
        self._dice = tuple(map(random.Random, seeds)) if any_fault else ()
        self.troubled |= bool(self._dice)
        self._release_overtaken(background=False)

    def send(self, datagram: bytes, background: bool = False) -> None:
        """Background traffic is timed by the wall clock. It has its own draws, so that a seed repeats."""
        if self._dice:
            self._disturb(datagram, background)
        else:
            self._carry(datagram, background)

    def close(self) -> None:
        self._in_flight.clear()

    def _disturb(self, datagram: bytes, background: bool) -> None:
        lose, duplicate, reorder = (self._dice[background].random() for _ in range(3))
        if lose < self._faults.loss:
            self.lost += 1
        elif reorder < self._faults.reordering and not self._overtaken:
            self._overtaken = datagram
        else:
            for _ in range(2 if duplicate < self._faults.duplication else 1):
                self._carry(datagram, background)
            self._release_overtaken(background)

    def _release_overtaken(self, background: bool) -> None:
        if self._overtaken:
            self._carry(self._overtaken, background)
            self._overtaken = b""

    def _carry(self, datagram: bytes, background: bool) -> None:
        if not self._latencies and not self._in_flight.size:
            self.transmit(datagram)
        elif self._in_flight.size < IN_FLIGHT_BYTES:
            self._in_flight.push(datagram, self._latencies[background].draw() if self._latencies else 0)
        else:
            self.lost += 1
