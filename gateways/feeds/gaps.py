"""The Gap Request Proxy: asked over TCP, it replays a unit's messages over UDP."""

import asyncio

from exchange.terms import MILLISECOND, SECOND
from gateways.feeds.audience import plain_host
from gateways.feeds.feed import Feed
from gateways.feeds.session import RecoverySession
from gateways.feeds.settings import RecoveryLogin
from gateways.feeds.unit import SequencedUnit
from gateways.ports.listener import Door
from protocol.pitch.blocks import unwrap
from protocol.pitch.messages import Message
from protocol.pitch.recovery import ACCEPTED, MAX_GAP_COUNT, GapRequest, GapResponse

_HOLD_NS = 2 * MILLISECOND  # so that overlapping requests are replayed once
_REPLAYS_PER_TURN = 4


class Allowance:
    """A login's gap requests. The day's count ends with the trading day, when the allowance is replaced."""

    LIMITS = (("D", 0, 100_000), ("M", 60 * SECOND, 1500), ("S", SECOND, 320))

    def __init__(self) -> None:
        self._spent: dict[str, tuple[int, int]] = {}  # the period, and the requests in it

    def spend(self, now: int) -> str:
        spent = {}
        for status, length, limit in self.LIMITS:
            period = now // length if length else 0
            last_period, count = self._spent.get(status, (period, 0))
            count = count if last_period == period else 0
            if count >= limit:
                return status
            spent[status] = (period, count + 1)
        self._spent = spent
        return ACCEPTED


class GapSession(RecoverySession):
    def __init__(
        self, door: Door, feed: Feed[SequencedUnit], allowances: dict[RecoveryLogin, Allowance]
    ) -> None:
        super().__init__(door, feed)
        self._allowances = allowances
        self._wanted: list[tuple[int, int, int]] = []  # unit, first message, and the one after the last

    def pulse(self, now: int) -> None:
        if now - self.spoke_at > SECOND // 2:
            self.reply()

    def handle(self, message: Message, now: int) -> None:
        if isinstance(message, GapRequest):
            self.reply(GapResponse(message.unit, message.sequence, message.count, self._accept(message, now)))

    def _accept(self, request: GapRequest, now: int) -> str:
        assert self.login
        if not 1 <= request.unit <= len(self.feed.units):
            return "I"
        if request.count > MAX_GAP_COUNT:
            return "C"
        self.feed.catch_up()
        history = self.feed.units[request.unit - 1].history
        first = unwrap(request.sequence, history.last)
        if not request.sequence or not history.holds(first, request.count):
            return "O"
        status = self._allowances.setdefault(self.login, Allowance()).spend(now)
        if status == ACCEPTED:
            if not self._wanted:
                self.venue.wall.call_at(now + _HOLD_NS, self._replay)
            self._wanted.append((request.unit, first, first + request.count))
        return status

    def _replay(self) -> None:
        assert self.login
        runs = _merged(self._wanted)
        self._wanted = runs[_REPLAYS_PER_TURN:]
        for unit, first, end in runs[:_REPLAYS_PER_TURN]:
            history = self.feed.units[unit - 1].history
            if history.holds(first, end - first):
                parts = history.read(first, end - first)
                self.feed.audience.replay(unit, first, parts, plain_host(self.host), self.login.username)
        if self._wanted:
            asyncio.get_running_loop().call_soon(self._replay)


def _merged(ranges: list[tuple[int, int, int]]) -> list[tuple[int, int, int]]:
    """In order, and with every message in one range only."""
    runs: list[tuple[int, int, int]] = []
    for unit, first, end in sorted(ranges):
        start = max(first, runs[-1][2]) if runs and runs[-1][0] == unit else first
        if start < end:
            runs.append((unit, start, end))
    return runs
