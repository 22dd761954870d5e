"""One address that gets a feed, and the trouble injected on the way to it."""

import random
import socket

import msgspec

from exchange.terms import SECOND
from gateways.clock import Clock
from gateways.feeds.settings import FeedFaults
from gateways.ports.delay import DelayLine, Latency
from gateways.ports.settings import Delay

_IN_FLIGHT_BYTES = 4 << 20  # delayed datagrams beyond this are lost, as in a full router
_QUIET_NS = 3 * SECOND  # longer than between heartbeats: so long without a refusal, the port is open


class Subscriber:
    """`delay` and `faults` can be set at any time, which starts their random draws afresh."""

    def __init__(self, wall: Clock, host: str, port: int, *, standing: bool = False) -> None:
        self.host = host
        self.port = port
        self.standing = standing
        self.login = ""  # the username whose gap requests are replayed here
        self.sent = 0
        self.lost = 0
        self._wall = wall
        self._line = DelayLine(wall, self._transmit)
        self._overtaken = b""
        self._first_refusal = self._last_refusal = -_QUIET_NS
        self._delay = Delay()
        self._latencies: tuple[Latency, ...] = ()
        self._faults = FeedFaults()
        self._dice: tuple[random.Random, ...] = ()
        # Connected, so that the system tells us when nothing listens at the other end.
        self._socket = socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET, socket.SOCK_DGRAM)
        self._socket.setblocking(False)
        try:
            self._socket.connect((host, port))
        except OSError:
            self._socket.close()
            raise

    @property
    def delay(self) -> Delay:
        return self._delay

    @delay.setter
    def delay(self, delay: Delay) -> None:
        self._delay = delay
        self._latencies = (Latency(delay), Latency(delay)) if Latency.of(delay) else ()

    @property
    def faults(self) -> FeedFaults:
        return self._faults

    @faults.setter
    def faults(self, faults: FeedFaults) -> None:
        self._faults = faults
        any_fault = faults.loss or faults.duplication or faults.reordering
        self._dice = (random.Random(faults.seed), random.Random(~faults.seed)) if any_fault else ()
        self._release_overtaken(background=False)

    def send(self, datagram: bytes, background: bool = False) -> None:
        """Background traffic is timed by the wall clock. It has its own draws, so that a seed repeats."""
        if not self._dice:
            self._carry(datagram, background)
            return
        lose, duplicate, reorder = (self._dice[background].random() for _ in range(3))
        if lose < self._faults.loss:
            self.lost += 1
        elif reorder < self._faults.reordering and not self._overtaken:
            self._overtaken = datagram
        else:
            for _ in range(2 if duplicate < self._faults.duplication else 1):
                self._carry(datagram, background)
            self._release_overtaken(background)

    def closed_for(self, now: int) -> int | None:
        """How long its host has been saying that the port is closed, or None if it is not saying so."""
        return now - self._first_refusal if now - self._last_refusal < _QUIET_NS else None

    def describe(self) -> dict[str, object]:
        shaping = msgspec.to_builtins({"delay": self._delay, "faults": self._faults})
        counts = {"sent": self.sent, "lost": self.lost}
        return {"host": self.host, "port": self.port, "login": self.login, **counts, **shaping}

    def close(self) -> None:
        self._line.clear()
        self._socket.close()

    def _release_overtaken(self, background: bool) -> None:
        if self._overtaken:
            self._carry(self._overtaken, background)
            self._overtaken = b""

    def _carry(self, datagram: bytes, background: bool) -> None:
        if not self._latencies and not self._line.size:
            self._transmit(datagram)
        elif self._line.size < _IN_FLIGHT_BYTES:
            self._line.push(datagram, self._latencies[background].draw() if self._latencies else 0)
        else:
            self.lost += 1

    def _transmit(self, datagram: bytes) -> None:
        try:
            try:
                self._socket.send(datagram)
            except ConnectionError:  # about an earlier datagram; this one has yet to be sent
                self._refused()
                self._socket.send(datagram)
        except OSError:
            self.lost += 1
        else:
            self.sent += 1

    def _refused(self) -> None:
        now = self._wall.now()
        if self.closed_for(now) is None:
            self._first_refusal = now
        self._last_refusal = now
