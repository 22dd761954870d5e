"""One of a feed's two lines. Both carry the same messages, and each cuts them into datagrams its own way."""

from collections.abc import Iterable
from itertools import chain

from gateways.clock import Clock
from gateways.feeds.multicast import Groups
from gateways.feeds.path import Path
from gateways.feeds.settings import LineName
from gateways.feeds.subscriber import Subscriber
from protocol.pitch.blocks import pack

_B_DATAGRAM = 1000


class Line(Path):
    def __init__(self, wall: Clock, name: LineName) -> None:
        super().__init__(wall, name)
        self.name = name
        self.subscribers: list[Subscriber] = []
        self.groups: Groups | None = None
        self.gap_groups: Groups | None = None

    def frame(self, unit: int, first: int, parts: list[bytes]) -> Iterable[bytes]:
        """A fills its datagrams. B sends a run's first message alone, and the rest in smaller ones."""
        if self.name == "A":
            return pack(unit, first, parts)
        return chain(pack(unit, first, parts[:1]), pack(unit, first and first + 1, parts[1:], _B_DATAGRAM))

    def send(self, datagram: bytes, background: bool = False) -> None:
        if self.troubled and (self._dice or self._latencies or self._in_flight.size):
            super().send(datagram, background)
            return
        if self.groups:
            self.groups.send(datagram)
        for subscriber in self.subscribers:
            if subscriber.troubled:
                subscriber.send(datagram, background)
            else:
                subscriber.transmit(datagram)

    def transmit(self, datagram: bytes) -> None:
        if self.groups:
            self.groups.send(datagram)
        for subscriber in self.subscribers:
            subscriber.send(datagram, background=not datagram[2])

    def close(self) -> None:
        super().close()
        for outlet in (*self.subscribers, self.groups, self.gap_groups):
            if outlet:
                outlet.close()
        self.subscribers.clear()
        self.groups = self.gap_groups = None
