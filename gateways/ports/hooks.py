"""Where faults, experiments and certification take hold of a login. All may change while it is connected."""

from abc import ABC, abstractmethod
from collections.abc import Callable

from exchange.commands import PortCommand
from exchange.terms import MILLISECOND, Reason
from gateways.clock import Clock
from gateways.ports.delay import DelayLine, Latency
from gateways.ports.settings import Login


class FaultHooks(ABC):
    def __init__(self, name: str, login: Login) -> None:
        self.screen: Callable[[PortCommand], Reason | None] | None = None  # a reason forces a reject
        self.inbound_latency = Latency.of(login.inbound_delay, f"from {name}")
        self.outbound_latency = Latency.of(login.outbound_delay, f"to {name}")
        self.fragment: Callable[[bytes], list[bytes]] | None = None  # pieces leave a millisecond apart
        self.silent = False  # output, heartbeats too, is held back until `link.release()`

    @abstractmethod
    def lose_messages(self, count: int) -> None:
        """Store the next `count` sequenced messages without sending them, which leaves a gap."""

    @abstractmethod
    def send_low_sequence(self) -> None:
        """Send a message under a number already used, not marked as a duplicate."""

    @abstractmethod
    def duplicate_last(self) -> None:
        """Send the last report again under its own number, with PossDup where there is one."""


class Shaper(DelayLine):
    """A connection's output, silenced, delayed and cut up as its login's hooks say."""

    def __init__(self, clock: Clock, deliver: Callable[[bytes], object]) -> None:
        super().__init__(clock, deliver)
        self.held = bytearray()  # in the journal, and waiting for a silence to end

    def shape(self, hooks: FaultHooks, data: bytes) -> None:
        self.held += data
        if self.held and not hooks.silent:
            data, self.held = bytes(self.held), bytearray()
            delay = hooks.outbound_latency.draw() if hooks.outbound_latency else 0
            for index, piece in enumerate(hooks.fragment(data) if hooks.fragment else [data]):
                self.push(piece, delay + index * MILLISECOND)
