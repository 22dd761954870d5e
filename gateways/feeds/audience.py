"""Who gets one feed: the subscribers and the multicast groups of its two lines."""

import ipaddress

import structlog

from exchange.terms import SECOND
from gateways.clock import Clock
from gateways.feeds.line import Line
from gateways.feeds.multicast import Groups, Row
from gateways.feeds.settings import LINES, LineName, Multicast
from gateways.feeds.subscriber import StreamSubscriber, Subscriber, UdpSubscriber
from protocol.pitch.blocks import frame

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
        self.lines = {name: Line(wall, name) for name in LINES}
        self.heard: list[Line] = []  # the lines that go anywhere
        self.multicast = False
        self._gaps_sent_at: dict[int, int] = {}  # by unit, if there are gap groups
        self._feed = feed
        self._wall = wall
        self._limit = limit

    def __bool__(self) -> bool:
        return bool(self.heard)

    def join(self, settings: Multicast, table: list[Row]) -> None:
        for name, line in self.lines.items():
            if rows := [row for row in table if row.line == name]:
                self.multicast = True
                line.groups = Groups(settings, {row.unit: row.live for row in rows})
                if gaps := {row.unit: row.gaps for row in rows if row.gaps}:
                    line.gap_groups = Groups(settings, gaps)
                    self._gaps_sent_at = dict.fromkeys(gaps, 0)
        self._regroup()

    def add(self, host: str, port: int, line: LineName = "A", *, standing: bool = False) -> Subscriber:
        address = (plain_host(host), port)
        if known := self.subscribers.get(address):
            if known.line != line or not isinstance(known, UdpSubscriber):
                raise FeedError(
                    f"{host}:{port} has line {known.line} of {self._feed} by {known.carrier} already: "
                    "use another port"
                )
            return known
        if not 0 < port <= 65_535:
            raise FeedError(f"port must be 1 to 65535, not {port}")
        self._make_room()
        try:
            subscriber = self.subscribers[address] = UdpSubscriber(self._wall, *address, line)
        except OSError as error:
            raise FeedError(f"cannot send to {host}:{port}: {error.strerror}") from None
        subscriber.standing = standing
        self._regroup()
        return subscriber

    def add_stream(self, host: str, port: int, line: LineName) -> StreamSubscriber:
        self._make_room()
        host = plain_host(host)
        while (host, port) in self.subscribers:  # a UDP port may have the same number
            port = port % 65_535 + 1
        subscriber = self.subscribers[host, port] = StreamSubscriber(self._wall, host, port, line)
        self._regroup()
        return subscriber

    def remove(self, host: str, port: int) -> None:
        if subscriber := self.subscribers.pop((plain_host(host), port), None):
            subscriber.close()
            self._regroup()

    def drop_departed(self, patience: int = _GONE_NS) -> None:
        """A program that exits without unsubscribing must not keep its place for ever."""
        now = self._wall.now()
        for (host, port), subscriber in list(self.subscribers.items()):
            closed_for = subscriber.closed_for(now)
            if closed_for is not None and closed_for >= patience and not subscriber.standing:
                log.info("subscriber dropped: its port is closed", feed=self._feed, peer=f"{host}:{port}")
                self.remove(host, port)

    def send_background(self, unit: int, parts: list[bytes]) -> None:
        """Unsequenced reference data."""
        for line in self.heard:
            for datagram in line.frame(unit, 0, parts):
                line.send(datagram, background=True)

    def send_heartbeat(self, datagram: bytes) -> None:
        for line in self.heard:
            line.send(datagram, background=True)

    def replay(self, unit: int, first: int, parts: list[bytes], host: str, login: str) -> None:
        """To the gap groups, and to the asker's own subscriptions: those at its address that name its login,
        or else name none. A line's own trouble does not touch replays."""
        local = [subscriber for subscriber in self.subscribers.values() if subscriber.host == host]
        wanted = login if any(subscriber.login == login for subscriber in local) else ""
        for line in self.heard:
            askers = [each for each in local if each.login == wanted and each.line == line.name]
            for datagram in line.frame(unit, first, parts):
                if line.gap_groups:
                    line.gap_groups.send(datagram)
                    self._gaps_sent_at[unit] = self._wall.now()
                for subscriber in askers:
                    subscriber.send(datagram, background=True)

    def beat_gap_groups(self, now: int, idle_ns: int) -> None:
        for unit, sent_at in self._gaps_sent_at.items():
            if not 0 <= now - sent_at < idle_ns:
                self._gaps_sent_at[unit] = now
                for line in self.heard:
                    if line.gap_groups:
                        line.gap_groups.send(frame(unit, 0, []))

    def gaps_sent_at(self, now: int) -> int:
        """Since when the quietest gap group has been silent."""
        return min(self._gaps_sent_at.values(), default=now)

    def close(self) -> None:
        for line in self.lines.values():
            line.close()
        self.subscribers.clear()
        self._regroup()

    def _make_room(self) -> None:
        if len(self.subscribers) >= self._limit:
            self.drop_departed(patience=0)
        if len(self.subscribers) >= self._limit:
            raise FeedError(
                f"{self._feed} has {self._limit} subscribers, the most that limits.subscribers allows"
            )

    def _regroup(self) -> None:
        for name, line in self.lines.items():
            line.subscribers = [each for each in self.subscribers.values() if each.line == name]
        self.heard = [line for line in self.lines.values() if line.subscribers or line.groups]
