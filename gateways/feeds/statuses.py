"""What every sequenced feed says of its instruments: strategies' definitions, and trading statuses."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal

from exchange import events as e
from exchange.engine import Engine
from exchange.terms import SECOND, Session, Status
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


def session_of(engine: Engine, symbol: str) -> Session:
    instrument = engine.listing.series.get(symbol) or engine.listing.strategies.get(symbol)
    return engine.view.hours(instrument.root)[1] if instrument else "regular"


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
        self._tell([feed for feed in self._feeds if not feed.complex], event.symbols, "rotation", now)

    def _tell(
        self, feeds: Sequence[Feed[SequencedUnit]], symbols: Sequence[str], stage: Stage, now: int
    ) -> None:
        engine, offset = self._venue.engine, now % SECOND
        written: dict[str, bytes] = {}  # depth and TOP send the same message
        for feed in feeds:
            for unit, some in feed.by_unit(symbols):
                if some[0] not in written:
                    for symbol in some:
                        written[symbol] = trading_status(
                            offset, symbol, stage, session_of(engine, symbol), feed.c1
                        )
                unit.stamp(now)
                unit.pending += map(written.__getitem__, some)
                if stage != "rotation":
                    for tap in unit.taps:
                        tap += [e.StatusChanged((symbol,), stage) for symbol in some]
