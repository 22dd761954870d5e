"""Who gets one feed: its subscribers, and its multicast groups."""

import ipaddress

import structlog

from exchange.terms import SECOND
from gateways.clock import Clock
from gateways.feeds.multicast import Group
from gateways.feeds.subscriber import Subscriber

log = structlog.get_logger()

_GONE_NS = 10 * SECOND


class FeedError(ValueError):
    """A subscription that cannot be made. The message says why."""


def plain_host(host: str) -> str:
    """One spelling for each address."""
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        raise FeedError(f"{host!r} is not an IP address") from None
    return str(getattr(address, "ipv4_mapped", None) or address)


class Audience:
    def __init__(self, feed: str, wall: Clock, limit: int) -> None:
        self.subscribers: dict[tuple[str, int], Subscriber] = {}
        self.group: Group | None = None
        self.gap_group: Group | None = None
        self._feed = feed
        self._wall = wall
        self._limit = limit

    def __bool__(self) -> bool:
        return bool(self.subscribers or self.group)

    def add(self, host: str, port: int, *, standing: bool = False) -> Subscriber:
        address = (plain_host(host), port)
        if address in self.subscribers:
            return self.subscribers[address]
        if not 0 < port <= 65_535:
            raise FeedError(f"port must be 1 to 65535, not {port}")
        if len(self.subscribers) >= self._limit:
            self.drop_departed(patience=0)
        if len(self.subscribers) >= self._limit:
            raise FeedError(
                f"{self._feed} has {self._limit} subscribers, the most that limits.subscribers allows"
            )
        try:
            subscriber = self.subscribers[address] = Subscriber(self._wall, *address, standing=standing)
        except OSError as error:
            raise FeedError(f"cannot send to {host}:{port}: {error.strerror}") from None
        return subscriber

    def remove(self, host: str, port: int) -> bool:
        subscriber = self.subscribers.pop((plain_host(host), port), None)
        if subscriber:
            subscriber.close()
        return subscriber is not None

    def drop_departed(self, patience: int = _GONE_NS) -> None:
        """A program that exits without unsubscribing must not keep its place for ever."""
        now = self._wall.now()
        for (host, port), subscriber in list(self.subscribers.items()):
            closed_for = subscriber.closed_for(now)
            if closed_for is not None and closed_for >= patience and not subscriber.standing:
                log.info("subscriber dropped: its port is closed", feed=self._feed, peer=f"{host}:{port}")
                self.remove(host, port)

    def send(self, unit: int, datagram: bytes, background: bool = False) -> None:
        if self.group:
            self.group.send(unit, datagram)
        for subscriber in self.subscribers.values():
            subscriber.send(datagram, background)

    def replay(self, unit: int, datagram: bytes, host: str, login: str) -> None:
        """To the asker's own subscriptions: those at its address that name its login, or else name none."""
        if self.gap_group:
            self.gap_group.send(unit, datagram)
        local = [subscriber for subscriber in self.subscribers.values() if subscriber.host == host]
        wanted = login if any(subscriber.login == login for subscriber in local) else ""
        for subscriber in local:
            if subscriber.login == wanted:
                subscriber.send(datagram, background=True)

    def close(self) -> None:
        for outlet in (*self.subscribers.values(), self.group, self.gap_group):
            if outlet:
                outlet.close()
        self.subscribers.clear()
        self.group = self.gap_group = None
