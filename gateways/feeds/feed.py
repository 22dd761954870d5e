"""One feed: its units, its audience, and the traffic that goes on when the market is quiet."""

import heapq
from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from operator import itemgetter
from typing import Any, Final

from exchange.instruments import Series, Strategy
from exchange.terms import MILLISECOND, SECOND
from gateways.clock import Timer
from gateways.feeds.audience import Audience
from gateways.feeds.reference import Pacer
from gateways.feeds.settings import FeedSettings
from gateways.feeds.subscriber import Subscriber
from gateways.feeds.times import epoch_second_of
from gateways.feeds.unit import BookChange, Recent, Unit
from gateways.venue import Venue
from protocol.pitch.describe import describe
from protocol.pitch.messages import Message

# The feed, a username, and a message that it sent to a Gap Request Proxy or a Spin server.
RequestTap = Callable[[str, str, Message], object]

_RECENT_DATAGRAMS = 256
_SLACK_NS = 20 * MILLISECOND  # heartbeats that are nearly due share a timer


class Feed[U: Unit]:
    def __init__(
        self,
        name: str,
        kind: type[U],
        venue: Venue,
        audience: Audience,
        due: list[Unit],
        settings: FeedSettings,
    ) -> None:
        self.name = name
        self.venue = venue
        self.settings = settings
        self.c1 = c1 = settings.c1_messages
        self.complex = name.startswith("complex")
        self.audience = audience
        self.request_taps: list[RequestTap] = []
        # Its publisher sets these: to send what it has put off, and to give an instrument's part of a spin.
        self.publish_put_off: Callable[[], object] = lambda: None
        self.image_of: Callable[[str], Iterable[BookChange]] = lambda _: ()
        self._recent: Recent = deque(maxlen=_RECENT_DATAGRAMS)
        self.units: Final[Sequence[U]] = [
            kind(number, venue, audience, self._recent, due, c1) for number in range(1, venue.units + 1)
        ]
        self._pacer = Pacer(venue)
        self._timer: Timer | None = None
        self._cycle_ns = settings.mapping_seconds * SECOND
        self._next_cycle = 0

    def unit_of(self, symbol: str) -> U:
        return self.units[self.venue.unit_of(symbol) - 1]

    def catch_up(self) -> None:
        """Work is put off while nobody listens. Call this before reading a unit's sequence or history."""
        self.publish_put_off()
        for unit in self.units:
            if unit.pending:
                unit.flush()

    def start(self) -> None:
        self._next_cycle = self.venue.wall.now() + (0 if self.audience.multicast else self._cycle_ns)
        self._beat()

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._pacer.clear()
        self.audience.close()

    def welcome(self, subscriber: Subscriber) -> None:
        """A newcomer learns the symbols and each unit's sequence now, and the time with the next message."""

        def send(unit: int, parts: list[bytes]) -> None:
            if self.audience.subscribers.get(address) is subscriber:
                for datagram in self.audience.lines[subscriber.line].frame(unit, 0, parts):
                    subscriber.send(datagram, background=True)

        address = (subscriber.host, subscriber.port)
        self._pacer.begin(address, self.instruments(), send, prompt=True)
        for unit in self.units:
            subscriber.send(unit.heartbeat(), background=True)
            unit.repeat_time(reference=False)

    def remove(self, subscriber: Subscriber) -> None:
        self._pacer.cancel((subscriber.host, subscriber.port))
        self.audience.remove(subscriber.host, subscriber.port)

    def instruments(self) -> list[Series | Strategy]:
        listing = self.venue.engine.listing
        return [*listing.series.values(), *(listing.strategies.values() if self.complex else ())]

    def tell_all(self, instruments: Iterable[Series | Strategy]) -> None:
        if self.audience:
            self._pacer.begin(object(), instruments, self.audience.send_background, prompt=True)

    def start_day(self) -> None:
        self._pacer.clear()  # what it has yet to send may have been delisted
        self.tell_all(self.instruments())

    def recent(self, limit: int) -> list[dict[str, Any]]:
        """In time order, though units that nobody listens to send theirs late and in runs."""
        self.catch_up()
        by_unit = defaultdict(list)
        for place, (second, datagram) in enumerate(self._recent):
            by_unit[datagram[3]].append((place, second, datagram))
        newest = heapq.merge(*map(self._newest_first, by_unit.values()), key=itemgetter(0), reverse=True)
        found = [message for _, message in islice(newest, limit)][::-1]
        for message in found:  # a change to an order has no symbol, and its Add may be long gone
            if order := self.venue.engine.view.order_by_id(int(message["fields"].get("order_id", "0"), 36)):
                message["instrument"] = order.order.symbol
        return found

    def _newest_first(
        self, datagrams: list[tuple[int, int, bytes]]
    ) -> Iterator[tuple[tuple[int, int], dict[str, Any]]]:
        """One unit's messages, each with its `time`, under a key by which to merge them."""
        at, near = 0, self.venue.clock.now() // SECOND
        for place, second, datagram in reversed(datagrams):
            described = describe(datagram, signed=self.complex)
            for message in described:
                fields = message["fields"]
                if message["name"] == "time":
                    second = (fields.get("epoch_time") or epoch_second_of(fields["time"], near)) * SECOND
                elif message["name"] == "time_reference":
                    noon = fields["midnight_reference"] + 12 * 3600
                    second = epoch_second_of(fields["time"], noon) * SECOND
                message["time"] = second + fields.get("time_offset", 0)
            for message in reversed(described):
                if message["name"] != "time" or not at:  # Time stays with the message that it precedes
                    at = message["time"]
                yield (at, place), message

    def _beat(self) -> None:
        audience, now = self.audience, self.venue.wall.now()
        for unit in self.units:
            if not 0 <= now - unit.sent_at < SECOND - _SLACK_NS:
                unit.sent_at = now
                audience.send_heartbeat(unit.heartbeat())
        audience.beat_gap_groups(now, SECOND - _SLACK_NS)
        audience.drop_departed()
        if now >= self._next_cycle and self not in self._pacer:
            self._next_cycle = now + self._cycle_ns
            if audience:
                self._pacer.begin(self, self.instruments(), audience.send_background, prompt=False)
        oldest = min(audience.gaps_sent_at(now), *(unit.sent_at for unit in self.units))
        self._timer = self.venue.wall.call_at(oldest + SECOND, self._beat)
