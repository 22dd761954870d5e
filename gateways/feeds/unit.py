"""One unit of one feed: its clock, its numbering, and the messages that wait for the end of the batch."""

from collections import deque
from collections.abc import Iterable

from msgspec import Struct

from exchange.events import Booked, Executed, Reduced, StatusChanged, Unbooked
from exchange.terms import SECOND
from gateways.feeds.audience import Audience
from gateways.feeds.history import History
from gateways.feeds.line import Line
from gateways.feeds.times import time_message, time_reference, wall_clock
from gateways.venue import Venue
from protocol.pitch.blocks import HEADER, LAST_SEQUENCE, pack, wrap


class Shown(Struct, frozen=True, gc=False):
    """The message by which a TOP spin gives one of an instrument's quotes, or its last trade, if any."""

    symbol: str
    slot: int
    message: bytes


BookChange = Booked | Reduced | Unbooked | Executed | StatusChanged | Shown
Recent = deque[tuple[int, bytes]]  # datagrams, each with the second of its unit's Time before it

_UNHEARD_RUN = 48  # with nobody listening, messages are numbered and stored so many at a time
_HEADER = HEADER.pack
_ALWAYS_FIT = 6  # so many of the longest message fit one datagram
_RESERVED = 1_000_000


class Unit:
    """Unsequenced, as on the auction feeds."""

    history: History | None = None
    _renew_at = 0

    def __init__(
        self, number: int, venue: Venue, audience: Audience, recent: Recent, due: list[Unit], c1: bool
    ) -> None:
        self.number = number
        self.c1 = c1  # whether it sends what only that exchange does
        self.pending: list[bytes] = []
        self.second = 0  # of the last Time message, in nanoseconds
        self.sent_at = 0
        self._venue = venue
        self._audience = audience
        self._recent = recent
        self._due = due
        # While `stamp` need not be called again for one time: that time, and its offset.
        self.stamped_at = -1
        self.offset = 0
        self._next_second = 0
        self._second_sent = 0
        self._midnight = -1

    def stamp(self, now: int) -> int:
        """Call before adding to `pending`. Returns the time offset, after a Time message if one is due."""
        new_second = not self.second <= now < self._next_second
        if self._audience.heard:
            if not self.pending:
                self._due.append(self)
            self.stamped_at = now
        elif self.pending and (new_second or len(self.pending) >= _UNHEARD_RUN):
            self.flush()
        if new_second:
            self._tell_time(now)
        self.offset = offset = now - self.second
        return offset

    def repeat_time(self, *, reference: bool) -> None:
        """For a newcomer: the next message will be preceded by Time, and perhaps by Time Reference."""
        self._next_second, self.stamped_at = 0, -1
        if reference:
            self._midnight = -1

    def flush(self) -> None:
        """Sends what is pending."""
        pending, history = self.pending, self.history
        count, first = len(pending), history.last + 1 if history else 0
        if 0 < count <= _ALWAYS_FIT:  # nearly always, and then line A's one datagram is quickly made
            body = b"".join(pending)
            sequence = first if first <= LAST_SEQUENCE else wrap(first)
            datagram = _HEADER(8 + len(body), count, self.number, sequence) + body
            for line in self._audience.heard:
                if line.name == "A" or count == 1:
                    line.send(datagram)
                else:
                    self._send_on(line, first)
            self._recent.append((self._second_sent, datagram))
            if history:
                history.append(body, count)
        else:
            self._flush_many(first)
        pending.clear()
        self.stamped_at = -1
        self._second_sent = self.second
        self.sent_at = self._venue.sent_at
        if history and history.last > self._renew_at:
            self._reserve()

    def heartbeat(self) -> bytes:
        return HEADER.pack(HEADER.size, 0, self.number, wrap(self.history.last + 1) if self.history else 0)

    def _flush_many(self, first: int) -> None:
        datagrams = list(pack(self.number, first, self.pending))
        for line in self._audience.heard:
            self._send_on(line, first, datagrams if line.name == "A" else ())
        for datagram in datagrams:
            self._recent.append((self._second_sent, datagram))
            self._second_sent = self.second
            if self.history:
                self.history.append(datagram[HEADER.size :], datagram[2])

    def _send_on(self, line: Line, first: int, framed: Iterable[bytes] = ()) -> None:
        for datagram in framed or line.frame(self.number, first, self.pending):
            line.send(datagram)

    def _reserve(self) -> None:
        """Only sequence numbers need it."""

    def _tell_time(self, now: int) -> None:
        second, offset = divmod(now, SECOND)
        self.second = now - offset
        self._next_second = self.second + SECOND
        midnight, _ = wall_clock(second)
        if self.c1 and self._midnight != midnight:
            self._midnight = midnight
            self.pending.append(time_reference(second, offset, self._venue.engine.view.date))
        self.pending.append(time_message(second, self.c1))


class SequencedUnit(Unit):
    """Numbers its messages and keeps the latest, as on the depth and TOP feeds."""

    history: History
    taps: list[list[BookChange]]  # of the Spin server's connections
    deleted = 0  # the order that the last pending message deletes, if it does

    def open(self, name: str, capacity: int) -> None:
        """Go on from above any number used today, so that a restart shows as a gap, never as duplicates."""
        self._mark = f"{name}:{self.number}"
        self._capacity = capacity
        self.taps = []
        self.history = History(capacity, self._venue.journal.marked(self._mark))
        self._reserve()

    def start_day(self) -> None:
        self.history = History(self._capacity)
        self._reserve()

    def leave_gap(self) -> None:
        """Nothing up to here can be replayed, so nobody can build the book without a spin."""
        self.history = History(self._capacity, self.history.last + 1)

    def _reserve(self) -> None:
        # The journal hears of numbers half a million ahead of their use, and not at every message.
        self._venue.journal.mark(self._mark, self.history.last + _RESERVED)
        self._renew_at = self.history.last + _RESERVED // 2
