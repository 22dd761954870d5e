"""The six feeds as one service."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from exchange.events import DayStarted, SeriesListed
from gateways.feeds.auctions import AuctionPublisher
from gateways.feeds.audience import Audience, FeedError, plain_host
from gateways.feeds.depth import DepthPublisher
from gateways.feeds.feed import Feed, RequestTap
from gateways.feeds.gaps import Allowance, GapSession
from gateways.feeds.line import Line
from gateways.feeds.multicast import address_table, describe_table
from gateways.feeds.openings import OpeningPublisher
from gateways.feeds.settings import FeedFaults, FeedSettings, LineName, RecoveryLogin
from gateways.feeds.spin import SpinSession
from gateways.feeds.statuses import StatusPublisher
from gateways.feeds.subscriber import StreamSubscriber, Subscriber
from gateways.feeds.symbol_file import symbol_file
from gateways.feeds.top import TopPublisher
from gateways.feeds.unit import SequencedUnit, Unit
from gateways.ports.link import Link
from gateways.ports.listener import Listener, ListenError
from gateways.ports.settings import Delay, Limits
from gateways.store import Step
from gateways.venue import Venue
from protocol.pitch.blocks import wrap
from protocol.pitch.codec import packer
from protocol.pitch.messages import EndOfSession, UnitClear

__all__ = ["FeedError", "Feeds"]

_END_OF_SESSION = packer(EndOfSession)
_UNIT_CLEAR = packer(UnitClear)
_CLEARED_DAILY = ("auction", "top", "complex-top")  # the depth feeds are cleared only after a restart

# With nobody listening, a larger market is not worth a slower start: whoever comes later gets it by a spin.
_MOST_RESTATED_UNHEARD = 20_000


class Feeds:
    """Start it once the engine is restored: it begins by publishing the market as it stands."""

    def __init__(self, venue: Venue, settings: FeedSettings, limits: Limits) -> None:
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self.listing = venue.engine.listing
        self._settings = settings
        self._limits = limits
        self._due: list[Unit] = []  # those with pending messages
        self._auction_feeds = self._pair("auction", Unit)
        self._depth_feeds = self._pair("depth", SequencedUnit)
        self._top_feeds = self._pair("top", SequencedUnit)
        self._sequenced = [*self._depth_feeds, *self._top_feeds]
        self._feeds: dict[str, Feed[Unit]] = {
            feed.name: feed for feed in (*self._auction_feeds, *self._sequenced)
        }
        self.names = tuple(self._feeds)
        self._facts: dict[str, dict[str, object]] = {name: {"units": venue.units} for name in self._feeds}
        self._allowances: dict[str, dict[RecoveryLogin, Allowance]] = {name: {} for name in self._feeds}
        self._tops = [TopPublisher(venue, feed, self._flush) for feed in self._top_feeds]
        self._openings: OpeningPublisher | None = None
        self._statuses: StatusPublisher
        self._doors: list[Listener] = []
        self._day_started = False
        self._depth: DepthPublisher

    async def start(self, host: str) -> None:
        settings, venue = self._settings, self._venue
        venue.flush()
        for feed in self._sequenced:
            for unit in feed.units:
                unit.open(feed.name, settings.gap_messages)
        self._join_audiences()
        AuctionPublisher(venue, [*self._auction_feeds, *self._depth_feeds])
        self._openings = OpeningPublisher(venue, list(self._feeds.values()), self._flush)
        self._statuses = StatusPublisher(venue, self._sequenced)
        self._depth = DepthPublisher(venue, self._depth_feeds, self._tops)
        venue.watch(SeriesListed, self._series_listed)
        venue.watch(DayStarted, self._note_day_start)
        venue.after_batch(self._flush)
        venue.at_day_end(self._end_day)
        self._restate(venue.clock.now())
        self._flush()
        venue.flush()  # the journal now knows which sequences are taken
        for any_feed in self._feeds.values():
            any_feed.start()
            if any_feed.audience:
                any_feed.catch_up()
        for feed in self._sequenced:
            await self._serve_recovery(feed, host)
        self.addresses = {"feeds": self._facts}

    async def close(self) -> None:
        for door in self._doors:
            door.close()
        self._venue.flush()
        for part in (*self._tops, self._openings, *self._feeds.values()):
            if part:
                part.close()

    def subscribe(
        self, name: str, host: str, port: int, login: str = "", line: LineName = "A"
    ) -> dict[str, object]:
        """Returns the feed's units and recovery ports. Subscribing again sends the mappings again.

        `login` is the username that it will use with the Gap Request Proxy, if it is to get only the
        replays that it asks for. Raises FeedError.
        """
        feed = self._feed(name)
        feed.catch_up()
        subscriber = feed.audience.add(host, port, line)
        subscriber.login = login
        feed.welcome(subscriber)
        return {"feed": name, "host": subscriber.host, "port": port, "line": line, **self._facts[name]}

    def stream(self, name: str, host: str, port: int, login: str, line: LineName) -> StreamSubscriber:
        """Subscribes a TCP connection from that address. Raises FeedError."""
        feed = self._feed(name)
        feed.catch_up()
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

    async def symbol_file(self) -> str:
        return await symbol_file(self._venue)

    def next_sequences(self, name: str) -> dict[int, int]:
        """By unit. Empty for an auction feed, which has no sequences."""
        self._feed(name).catch_up()
        units = self._feed(name).units
        return {u.number: wrap(u.history.last + 1) for u in units if isinstance(u, SequencedUnit)}

    def request_taps(self, name: str) -> list[RequestTap]:
        """Add to this list to see what clients ask of a feed's recovery servers."""
        return self._feed(name).request_taps

    def _pair[U: Unit](self, name: str, kind: type[U]) -> list[Feed[U]]:
        """A simple feed, and its complex twin."""
        venue, limit = self._venue, self._limits.subscribers
        return [
            Feed(each, kind, venue, Audience(each, venue.wall, limit), self._due, self._settings)
            for each in (name, f"complex-{name}")
        ]

    def _feed(self, name: str) -> Feed[Unit]:
        if name not in self._feeds:
            raise FeedError(f"there is no feed {name!r}; the feeds are {', '.join(self._feeds)}")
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

    async def _serve_recovery(self, feed: Feed[SequencedUnit], host: str) -> None:
        gap_port = self._settings.recovery_port(feed.name, "gap")
        spin_port = self._settings.recovery_port(feed.name, "spin")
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
        door = Listener(what, self._limits)
        self._doors.append(door)
        return await door.open(partial(session, door), host, port)

    def _flush(self, steps: Sequence[Step] = ()) -> None:
        """If a watcher has submitted a command, the books are ahead of this batch, and wait for the next."""
        if self._day_started:
            if not self._venue.at_rest:
                return
            self._restate(steps[-1][0] if steps else self._venue.clock.now())
        for top in self._tops:
            if steps and top.changed and top.feed.audience.heard and self._venue.at_rest:
                top.publish(steps[-1][0])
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
                if feed.name in _CLEARED_DAILY or (unit.history and unit.history.last):
                    unit.pending.append(_UNIT_CLEAR(offset))
        engine = self._venue.engine
        self._depth.start_day()
        for sequenced in self._sequenced:
            instruments = engine.listing.strategies if sequenced.complex else engine.listing.series
            if (
                sequenced.audience
                or len(instruments) + engine.view.open_order_count <= _MOST_RESTATED_UNHEARD
            ):
                self._statuses.restate(sequenced, now)
                if sequenced in self._depth_feeds:
                    self._depth.restate(sequenced, now)
            else:
                for sequenced_unit in sequenced.units:
                    sequenced_unit.leave_gap()
        for feed in self._feeds.values():  # so that the journal reserves the numbers at once
            for unit in feed.units:
                unit.flush()
        for top in self._tops:
            top.restate()
        if self._openings:
            self._openings.wake(None, now)

    def _end_day(self) -> None:
        self._drop_sessions("the trading day is over")
        now = self._venue.clock.now()
        for depth_feed, top in zip(self._depth_feeds, self._tops, strict=True):
            self._depth.withdraw(depth_feed, now)
            top.withdraw(now)
        for feed in self._feeds.values():
            self._allowances[feed.name].clear()
            for unit in feed.units:
                unit.pending.append(_END_OF_SESSION(unit.stamp(now)))
                unit.flush()
        self._flush()
        for sequenced in self._sequenced:
            for sequenced_unit in sequenced.units:
                sequenced_unit.start_day()

    def _drop_sessions(self, why: str) -> None:
        for door in self._doors:
            for link in list(door.links):
                link.close(why)
