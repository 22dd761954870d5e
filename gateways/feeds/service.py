"""The four feeds as one service."""

import asyncio
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from exchange.events import DayStarted, SeriesListed
from gateways.feeds.auctions import AuctionPublisher
from gateways.feeds.audience import Audience, FeedError, plain_host
from gateways.feeds.depth import UNIT_CLEAR, DepthPublisher
from gateways.feeds.feed import Feed, RequestTap
from gateways.feeds.gaps import Allowance, GapSession
from gateways.feeds.line import Line
from gateways.feeds.multicast import address_table, describe_table
from gateways.feeds.settings import FeedFaults, FeedSettings, LineName, RecoveryLogin
from gateways.feeds.spin import SpinSession
from gateways.feeds.subscriber import StreamSubscriber, Subscriber
from gateways.feeds.unit import SequencedUnit, Unit
from gateways.ports.link import Link
from gateways.ports.listener import Door, ListenError, listen
from gateways.ports.settings import FEEDS, Delay, Limits
from gateways.store import Step
from gateways.venue import Venue
from protocol.pitch.blocks import wrap
from protocol.pitch.codec import packer
from protocol.pitch.messages import EndOfSession

__all__ = ["FeedError", "Feeds"]

_END_OF_SESSION = packer(EndOfSession)


class Feeds:
    """Start it once the engine is restored: it begins by publishing the market as it stands."""

    def __init__(self, venue: Venue, settings: FeedSettings, limits: Limits) -> None:
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self._settings = settings
        self._limits = limits
        self._due: list[Unit] = []  # those with pending messages
        audiences = {name: Audience(name, venue.wall, limits.subscribers) for name in FEEDS}
        auction_feeds = [Feed(name, Unit, venue, audiences[name], self._due) for name in FEEDS[:2]]
        self._depth_feeds = [
            Feed(name, SequencedUnit, venue, audiences[name], self._due) for name in FEEDS[2:]
        ]
        self._feeds: dict[str, Feed[Unit]] = {
            feed.name: feed for feed in (*auction_feeds, *self._depth_feeds)
        }
        self._facts: dict[str, dict[str, object]] = {name: {"units": venue.units} for name in FEEDS}
        self._allowances: dict[str, dict[RecoveryLogin, Allowance]] = {name: {} for name in FEEDS}
        self._servers: list[asyncio.Server] = []
        self._doors: list[Door] = []
        self._day_started = False
        self._depth: DepthPublisher

    async def start(self, host: str) -> None:
        settings, venue = self._settings, self._venue
        venue.flush()
        for feed in self._depth_feeds:
            for unit in feed.units:
                unit.open(feed.name, settings.gap_messages)
        self._join_audiences()
        AuctionPublisher(venue, list(self._feeds.values()))
        self._depth = DepthPublisher(venue, *self._depth_feeds)
        venue.watch(SeriesListed, self._series_listed)
        venue.watch(DayStarted, self._note_day_start)
        venue.after_batch(self._flush)
        venue.at_day_end(self._end_day)
        self._restate(venue.clock.now())
        self._flush(())
        venue.flush()  # the journal now knows which sequences are taken
        for any_feed in self._feeds.values():
            any_feed.start(settings.mapping_seconds)
        simple, complex_ = self._depth_feeds
        await self._serve_recovery(simple, host, settings.gap_port, settings.spin_port)
        await self._serve_recovery(complex_, host, settings.complex_gap_port, settings.complex_spin_port)
        self.addresses = {"feeds": self._facts}

    async def close(self) -> None:
        for server in self._servers:
            server.close()
        for door in self._doors:
            door.close()
        self._venue.flush()
        for feed in self._feeds.values():
            feed.close()

    def subscribe(
        self, name: str, host: str, port: int, login: str = "", line: LineName = "A"
    ) -> dict[str, object]:
        """Returns the feed's units and recovery ports. Subscribing again sends the mappings again.

        `login` is the username that it will use with the Gap Request Proxy, if it is to get only the
        replays that it asks for. Raises FeedError.
        """
        feed = self._feed(name)
        subscriber = feed.audience.add(host, port, line)
        subscriber.login = login
        feed.welcome(subscriber)
        return {"feed": name, "host": subscriber.host, "port": port, "line": line, **self._facts[name]}

    def stream(self, name: str, host: str, port: int, login: str, line: LineName) -> StreamSubscriber:
        """Subscribes a TCP connection from that address. Raises FeedError."""
        feed = self._feed(name)
        subscriber = feed.audience.add_stream(host, port, line)
        subscriber.login = login
        feed.welcome(subscriber)
        return subscriber

    def line(self, name: str, line: LineName) -> Line:
        """Its `delay` and `faults` can be set at any time."""
        return self._feed(name).audience.lines[line]

    def calm_lines(self) -> None:
        """Back to the settings."""
        for name, feed in self._feeds.items():
            for line in feed.audience.lines.values():
                line.delay, line.faults = Delay(), FeedFaults()
                for given in self._settings.lines:
                    if given.line == line.name and name in given.feeds:
                        line.delay, line.faults = given.delay, given.faults

    def unsubscribe(self, name: str, host: str, port: int) -> bool:
        """Whether there was such a subscriber."""
        subscriber = self.subscriber(name, host, port)
        if subscriber:
            self._feed(name).remove(subscriber)
        return subscriber is not None

    def subscriber(self, name: str, host: str, port: int) -> Subscriber | None:
        return self._feed(name).audience.subscribers.get((plain_host(host), port))

    def subscribers(self, name: str) -> list[Subscriber]:
        return list(self._feed(name).audience.subscribers.values())

    def recent(self, name: str, limit: int = 200) -> list[dict[str, Any]]:
        """The latest messages, decoded, oldest first, without heartbeats and repeated reference data."""
        return self._feed(name).recent(limit)

    def next_sequences(self, name: str) -> dict[int, int]:
        """By unit. Empty for an auction feed, which has no sequences."""
        units = self._feed(name).units
        return {u.number: wrap(u.history.last + 1) for u in units if isinstance(u, SequencedUnit)}

    def request_taps(self, name: str) -> list[RequestTap]:
        """Add to this list to see what clients ask of a feed's recovery servers."""
        return self._feed(name).request_taps

    def _feed(self, name: str) -> Feed[Unit]:
        if name not in self._feeds:
            raise FeedError(f"there is no feed {name!r}; the feeds are {', '.join(FEEDS)}")
        return self._feeds[name]

    def _join_audiences(self) -> None:
        multicast = self._settings.multicast
        self.calm_lines()
        for name, feed in self._feeds.items() if multicast.enabled else ():
            table = address_table(multicast, name, self._venue.units)
            feed.audience.join(multicast, table)
            self._facts[name] |= describe_table(table)
        for standing in self._settings.subscribers:
            for name in standing.feeds:
                try:
                    subscriber = self._feeds[name].audience.add(
                        standing.host, standing.udp, standing.line, standing=True
                    )
                except FeedError as error:
                    raise ListenError(f"feeds.subscribers: {error}") from None
                subscriber.delay, subscriber.faults = standing.delay, standing.faults

    async def _serve_recovery(
        self, feed: Feed[SequencedUnit], host: str, gap_port: int, spin_port: int
    ) -> None:
        facts = self._facts[feed.name]
        gaps = partial(GapSession, feed=feed, allowances=self._allowances[feed.name])
        facts["gap_port"] = await self._listen(f"{feed.name} gap request", gaps, host, gap_port)
        facts["spin_ports"] = [
            await self._listen(
                f"{feed.name} unit {unit.number} spin",
                partial(SpinSession, feed=feed, unit=unit),
                host,
                spin_port and spin_port + unit.number - 1,
            )
            for unit in feed.units
        ]

    async def _listen(self, what: str, session: Callable[..., Link], host: str, port: int) -> int:
        door = Door(what, self._limits)
        server, port = await listen(
            what, partial(session, self._venue, door, self._settings.logins), host, port
        )
        self._doors.append(door)
        self._servers.append(server)
        return port

    def _flush(self, steps: Sequence[Step]) -> None:
        if self._day_started:
            self._restate(steps[-1][0])
        if self._due:
            for unit in self._due:
                unit.flush()
            self._due.clear()

    def _series_listed(self, event: SeriesListed, now: int) -> None:
        for feed in self._feeds.values():
            feed.tell_all(event.series)

    def _note_day_start(self, event: DayStarted, now: int) -> None:
        self._day_started = True

    def _restate(self, now: int) -> None:
        """The engine is at rest, so its state stands in for any messages still pending."""
        self._day_started = False
        self._drop_sessions("a new trading day has begun")
        for feed in self._feeds.values():
            feed.start_day()
            for unit in feed.units:
                unit.pending.clear()
                unit.repeat_time(reference=True)
                offset = unit.stamp(now)
                if feed.name == "auction":  # of the four, only it begins every day with one
                    unit.pending.append(UNIT_CLEAR(offset))
        for depth_feed in self._depth_feeds:
            self._depth.restate(depth_feed, now)

    def _end_day(self) -> None:
        self._drop_sessions("the trading day is over")
        now = self._venue.clock.now()
        for feed in self._feeds.values():
            self._allowances[feed.name].clear()
            for unit in feed.units:
                unit.pending.append(_END_OF_SESSION(unit.stamp(now)))
        self._flush(())
        for depth_feed in self._depth_feeds:
            for depth_unit in depth_feed.units:
                depth_unit.start_day()

    def _drop_sessions(self, why: str) -> None:
        for door in self._doors:
            for link in list(door.links):
                link.close(why)
