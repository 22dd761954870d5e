"""What every sequenced feed says of its instruments: strategies' definitions, and trading statuses."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from exchange import events as e
from exchange.terms import Status
from gateways.feeds.feed import Feed
from gateways.feeds.reference import definition
from gateways.feeds.unit import SequencedUnit
from gateways.venue import Venue
from protocol.pitch.codec import packer
from protocol.pitch.messages import TradingStatus

STATUS_LETTERS: dict[Status, bytes] = {"preopen": b"Q", "open": b"T", "halted": b"H", "closed": b"H"}
_ROTATION = b"R"
_TRADING_STATUS = packer(TradingStatus)


def trading_statuses(offset: int, symbols: Iterable[str], letter: bytes, c1: bool) -> list[bytes]:
    overnight = b"H" if c1 else b" "
    return [
        _TRADING_STATUS(offset, symbol.encode().ljust(6), b"  ", letter, b" ", overnight, b" ")
        for symbol in symbols
    ]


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
        groups: dict[Status, list[str]] = defaultdict(list)
        for symbol in symbols:
            groups[status_of(symbol)].append(symbol)
        for status, group in groups.items():
            for feed in feeds:
                for unit, some in feed.by_unit(group) if feed.complex else ():
                    offset = unit.stamp(now)
                    unit.pending += [definition(listing, listing.strategies[each], offset) for each in some]
            self._tell(feeds, group, status, now)

    def _status_changed(self, event: e.StatusChanged, now: int) -> None:
        self._tell(self._feeds, event.symbols, event.status, now)

    def _rotating(self, event: e.RotationStarted, now: int) -> None:
        """The complex feeds have no such status. It is over within the batch, so no spin shows it."""
        for feed in self._feeds:
            for unit, some in () if feed.complex else feed.by_unit(event.symbols):
                offset = unit.stamp(now)
                unit.pending += trading_statuses(offset, some, _ROTATION, unit.c1)

    def _tell(
        self, feeds: Sequence[Feed[SequencedUnit]], symbols: Sequence[str], status: Status, now: int
    ) -> None:
        for feed in feeds:
            for unit, some in feed.by_unit(symbols):
                offset = unit.stamp(now)
                unit.pending += trading_statuses(offset, some, STATUS_LETTERS[status], unit.c1)
                for tap in unit.taps:
                    tap += [e.StatusChanged((symbol,), status) for symbol in some]
