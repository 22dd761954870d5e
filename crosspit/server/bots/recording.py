"""Recorded quotes, replayed as the away markets."""

import functools

import structlog
from msgspec import structs

from crosspit.files import FileError
from crosspit.files.moments import Moments
from crosspit.server.bots.settings import RecordingSettings
from crosspit.server.listings.entries import Entry
from crosspit.server.listings.reader import read_instruments
from crosspit.server.settings.market import MarketSettings
from exchange.commands import SetAwayQuote
from exchange.prices import CENT, format_price
from gateways.clock import Timer
from gateways.venue import Venue

log = structlog.get_logger()

_AT_ONCE = 100  # quotes, before anyone else has a turn


class Recording:
    """Reads the file, if the settings name one. Raises FileError."""

    def __init__(self, settings: RecordingSettings, market: MarketSettings) -> None:
        entries = read_instruments(settings.quotes, market, timed=True) if settings.quotes else []
        read = functools.cache(Moments({entry.time for entry in entries}, market.date_order).nanoseconds)
        timed = []
        for entry in entries:
            try:
                timed.append((read(entry.time), entry))
            except ValueError as error:
                raise FileError(entry.path, f"time {error}", entry.line) from None
            for price in (entry.quote.bid, entry.quote.ask) if entry.quote else ():
                if price % CENT:
                    raise FileError(entry.path, f"{format_price(price)} is not in whole cents", entry.line)
        if entries and not any(entry.quote for entry in entries):
            raise FileError(settings.quotes, "has no quote to replay: it needs Bid and Ask columns")
        timed.sort(key=lambda pair: pair[0])
        self._quotes = [(round((at - timed[0][0]) / settings.speed), entry) for at, entry in timed]
        self._timer: Timer | None = None

    @property
    def series(self) -> list[Entry]:
        """One entry for each, to be listed with no starting quote."""
        firsts = {entry.series: entry for _, entry in reversed(self._quotes)}
        return [structs.replace(entry, quote=None) for entry in sorted(firsts.values(), key=lambda e: e.line)]

    def play(self, venue: Venue) -> None:
        """From the beginning, whose quotes are in before this returns."""
        self.close()
        began = venue.clock.now()
        self._send(venue, began, 0, most=len(self._quotes))

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _send(self, venue: Venue, began: int, first: int, most: int = _AT_ONCE) -> None:
        if venue.closing or venue.stopped:
            return
        place, elapsed = first, venue.clock.now() - began
        while place < min(len(self._quotes), first + most) and self._quotes[place][0] <= elapsed:
            entry, place = self._quotes[place][1], place + 1
            if series := venue.engine.listing.find_like(entry.series):  # else it has expired
                quote = entry.quote
                terms = (
                    (quote.bid or None, quote.ask or None, quote.bid_size, quote.ask_size) if quote else None
                )
                venue.submit(SetAwayQuote(series.symbol, *terms or (None, None, 0, 0)))
        venue.flush()
        if place < len(self._quotes):
            due = began + self._quotes[place][0]
            self._timer = venue.clock.call_at(due, lambda: self._send(venue, began, place))
        elif place:
            log.info("the recorded quotes have all been replayed", count=place)
