"""Keeps the catalogue listed on a running exchange, with its starting quotes, from one day to the next."""

import asyncio
from collections import Counter
from collections.abc import Iterable

import structlog

from crosspit.files import FileError
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.listings.entries import Entry
from crosspit.server.settings.market import MarketSettings
from exchange.commands import ListSeries, NewOrder, SetAwayQuote
from exchange.events import DayStarted, PhaseChanged
from exchange.reports import Rejected
from exchange.terms import BUY, SELL
from gateways.venue import Venue

log = structlog.get_logger()

# No login can have this name, so no login gets these orders' reports or can cancel them.
QUOTING_PORT = "(starting quotes)"
QUOTING_EFID = "SEED"

_BATCH = 500  # instruments a flush


class ListedMarket:
    def __init__(self, venue: Venue, catalogue: Catalogue, settings: MarketSettings) -> None:
        self._venue = venue
        self._catalogue = catalogue
        self._settings = settings
        self._waiting: list[Entry] = []  # for a closed market to take orders again

    def start(self, *, new_day: bool) -> None:
        """A restart within the day leaves the books as they were: only new series get quotes."""
        venue = self._venue
        listing = venue.engine.listing
        self._catalogue.check_expiries(venue.engine.view.date)
        quoted = self._catalogue.quoted
        due = [entry for entry in quoted if new_day or not listing.find_like(entry.series)]
        self._list()
        self._quote(due)
        if venue.engine.view.phase == "closed":
            self._waiting = quoted
        venue.watch(DayStarted, self._on_day)
        venue.watch(PhaseChanged, self._on_phase)

    def restore_quotes(self) -> None:
        self._quote(self._catalogue.quoted)

    # Both wait until the batch is over: the feeds restate the market when they see these events.
    def _on_day(self, event: DayStarted, now: int) -> None:
        self._waiting = self._catalogue.quoted
        asyncio.get_running_loop().call_soon(self._catch_up)

    def _on_phase(self, event: PhaseChanged, now: int) -> None:
        if event.phase == "closed":  # which expired them
            self._waiting = self._catalogue.quoted
        elif self._waiting:
            asyncio.get_running_loop().call_soon(self._catch_up)

    def _catch_up(self) -> None:
        if self._venue.closing or self._venue.stopped:
            return
        try:
            self._list()
        except FileError as error:
            log.error("the new day's series are not listed", reason=error)
        self._quote(self._waiting)

    def _list(self) -> None:
        engine = self._venue.engine
        if missing := self._catalogue.missing_from(engine.listing, engine.view.date):
            self._venue.run(ListSeries(tuple(missing)))

    def _quote(self, entries: list[Entry]) -> None:
        venue = self._venue
        if venue.engine.view.phase == "closed":
            self._waiting = entries
            return
        self._waiting = []
        refusals: Counter[str] = Counter()
        for first in range(0, len(entries), _BATCH):
            for command in self._commands(entries[first : first + _BATCH]):
                for event in venue.submit(command):
                    if type(event) is Rejected:
                        refusals[str(event.reason)] += 1
            venue.flush()
        for reason, count in refusals.most_common(3):
            log.warning("starting quotes were rejected", count=count, reason=reason)

    def _commands(self, entries: list[Entry]) -> Iterable[NewOrder | SetAwayQuote]:
        find = self._venue.engine.listing.find_like
        for entry in entries:
            series, quote = find(entry.series), entry.quote
            if series is None or quote is None:
                continue
            symbol = series.symbol
            if self._settings.starting_quotes == "away":
                yield SetAwayQuote(
                    symbol, quote.bid or None, quote.ask or None, quote.bid_size, quote.ask_size
                )
                continue
            if quote.bid:
                yield NewOrder(
                    QUOTING_PORT, f"{symbol}B", QUOTING_EFID, symbol, BUY, quote.bid_size, quote.bid, "M"
                )
            if quote.ask:
                yield NewOrder(
                    QUOTING_PORT, f"{symbol}S", QUOTING_EFID, symbol, SELL, quote.ask_size, quote.ask, "M"
                )
