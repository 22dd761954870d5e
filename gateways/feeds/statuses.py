"""What every sequenced feed says of its instruments: strategies' definitions, and trading statuses."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal, NamedTuple

from exchange import events as e
from exchange.engine import Engine
from exchange.terms import Session, Status
from gateways.feeds.feed import Feed
from gateways.feeds.reference import definition
from gateways.feeds.unit import SequencedUnit
from gateways.venue import Venue
from protocol.pitch.codec import packer
from protocol.pitch.messages import TradingStatus

Stage = Status | Literal["rotation"]

_LETTERS: dict[Stage, bytes] = {
    "preopen": b"Q",
    "rotation": b"R",
    "open": b"T",
    "halted": b"H",
    "closed": b"H",
}
_TRADING_STATUS = packer(TradingStatus)


class Group(NamedTuple):
    """Series of one class, or its strategies. Their statuses and summaries differ only in the symbol."""

    symbols: list[str]
    complex: bool
    unit: int
    session: Session

    def messages(self, blank: bytes) -> list[bytes]:
        """`blank` has spaces where the symbol goes, after the time offset."""
        head, tail = blank[:6], blank[12:]
        return [head + symbol.encode().ljust(6) + tail for symbol in self.symbols]


def groups_of(venue: Venue, symbols: Iterable[str]) -> Iterator[Group]:
    listing, hours = venue.engine.listing, venue.engine.view.hours
    series: dict[str, list[str]] = defaultdict(list)
    strategies: dict[str, list[str]] = defaultdict(list)
    for symbol in symbols:
        if symbol in listing.series:
            series[listing.series[symbol].root].append(symbol)
        elif symbol in listing.strategies:
            strategies[listing.strategies[symbol].root].append(symbol)
    for by_root in (series, strategies):
        for root, some in by_root.items():
            yield Group(some, by_root is strategies, venue.unit_of(some[0]), hours(root)[1])


def session_of(engine: Engine, symbol: str) -> Session:
    rules = engine.listing.rules_of(symbol)
    return engine.view.hours(rules.root)[1] if rules else "regular"


def trading_status(offset: int, symbol: str, stage: Stage, session: Session, c1: bool) -> bytes:
    """Global trading hours have a field of their own. Whichever session is not running shows as halted."""
    letter, overnight = _LETTERS[stage], b"H" if c1 else b" "
    if c1 and session == "global":
        letter, overnight = b"H", letter
    elif session == "curb" and stage == "open":
        letter = b"L"
    return _TRADING_STATUS(offset, symbol.encode().ljust(6), b"  ", letter, b" ", overnight, b" ")


class StatusPublisher:
    def __init__(self, venue: Venue, feeds: Sequence[Feed[SequencedUnit]]) -> None:
        self._venue = venue
        self._feeds = feeds
        venue.watch(e.RotationStarted, self._rotating)
        venue.watch(e.StatusChanged, self._status_changed)
        venue.watch(e.SeriesListed, self._series_listed)
        venue.watch(e.StrategyListed, self._strategy_listed)

    def restate(self, feed: Feed[SequencedUnit], now: int) -> None:
        listing = self._venue.engine.listing
        self._introduce([feed], listing.strategies if feed.complex else listing.series, now)

    def _series_listed(self, event: e.SeriesListed, now: int) -> None:
        self._introduce(self._feeds, [series.symbol for series in event.series], now)

    def _strategy_listed(self, event: e.StrategyListed, now: int) -> None:
        self._introduce(self._feeds, [event.strategy.symbol], now)

    def _introduce(self, feeds: Sequence[Feed[SequencedUnit]], symbols: Iterable[str], now: int) -> None:
        listing, status_of = self._venue.engine.listing, self._venue.engine.view.status
        by_status: dict[Status, list[str]] = defaultdict(list)
        for symbol in symbols:
            by_status[status_of(symbol)].append(symbol)
            if strategy := listing.strategies.get(symbol):
                for unit in (feed.unit_of(symbol) for feed in feeds if feed.complex):
                    unit.pending.append(definition(listing, strategy, unit.stamp(now)))
        for status, some in by_status.items():
            self._tell(feeds, some, status, now)

    def _status_changed(self, event: e.StatusChanged, now: int) -> None:
        self._tell(self._feeds, event.symbols, event.status, now)

    def _rotating(self, event: e.RotationStarted, now: int) -> None:
        """The complex feeds have no such status. It is over within the batch, so no spin shows it."""
        self._tell([feed for feed in self._feeds if not feed.complex], event.symbols, "rotation", now)

    def _tell(
        self, feeds: Sequence[Feed[SequencedUnit]], symbols: Sequence[str], stage: Stage, now: int
    ) -> None:
        for group in groups_of(self._venue, symbols):
            written: list[bytes] = []  # depth and TOP send the same messages
            for feed in feeds:
                if feed.complex != group.complex:
                    continue
                unit = feed.units[group.unit - 1]
                offset = unit.stamp(now)
                written = written or group.messages(trading_status(offset, "", stage, group.session, feed.c1))
                unit.pending += written
                if stage != "rotation":
                    for tap in unit.taps:
                        tap += [e.StatusChanged((symbol,), stage) for symbol in group.symbols]
