"""The state of the market, its clock and its surroundings."""

import asyncio
import datetime
import time
from collections.abc import Callable
from decimal import Decimal

from exchange.commands import Halt, Resume, SetAwayQuote, SetPhase, SetStale, SetStock
from exchange.terms import MILLISECOND, Phase
from gateways.clock import ManualClock
from gateways.control.errors import ApiError
from gateways.control.inputs import read_price
from gateways.control.lookup import find_root, find_series, find_symbol, is_underlying
from gateways.control.operator import carry_out
from gateways.control.paging import TURN_NS
from gateways.control.requests import (
    AwayQuote,
    ClockStep,
    DayRoll,
    Instrument,
    Name,
    Opening,
    Reset,
    Staleness,
    Stock,
    Target,
)
from gateways.control.routing import route
from gateways.control.views import Health, Market
from gateways.dates import calendar_date, date_number
from gateways.venue import Venue

_LAST_YEAR = 2099  # OSI symbols have two digits for the year


class MarketRoutes:
    def __init__(self, venue: Venue, reset: Callable[[Reset], object]) -> None:
        self._venue = venue
        self._reset = reset

    @route("GET", "/api/health", public=True)
    def health(self) -> Health:
        """Whether the exchange is serving; 503, with the cause, once it has stopped on an error."""
        return Health()

    @route("GET", "/api/market")
    def state(self) -> Market:
        """The phase, the trade date, the market's time, the halts and some counts."""
        venue = self._venue
        view, listing = venue.engine.view, venue.engine.listing
        return Market(
            view.phase,
            calendar_date(view.date) if view.date else None,
            venue.clock.now(),
            "manual" if isinstance(venue.clock, ManualClock) else "real",
            sorted(view.halts),
            len(listing.series),
            len(listing.strategies),
            view.open_order_count,
            len(view.auctions()),
            sum(port.link is not None for port in venue.ports.values()),
            venue.profile,
            view.session,
            sorted(view.stale),
        )

    @route("POST", "/api/market/preopen")
    def preopen(self) -> Market:
        """Queue orders for the opening."""
        return self._enter("preopen")

    @route("POST", "/api/market/open")
    def open(self, body: Opening) -> Market:
        """Open, with an opening cross of what has queued, or pass to another session."""
        roots = tuple(find_root(self._venue.engine.listing, root, "roots") for root in body.roots)
        carry_out(self._venue, SetPhase("open", body.session, roots))
        return self.state()

    @route("POST", "/api/market/close")
    def close(self) -> Market:
        """Close: auctions conclude and Day orders expire."""
        return self._enter("closed")

    @route("POST", "/api/market/halt")
    def halt(self, body: Target) -> Market:
        """Halt a series, a strategy, a root or an underlying."""
        carry_out(self._venue, Halt(self._target(body.target)))
        return self.state()

    @route("POST", "/api/market/resume")
    def resume(self, body: Target) -> Market:
        """Lift a halt or, if there is none, force open the series that wait for a market."""
        carry_out(self._venue, Resume(self._target(body.target)))
        return self.state()

    @route("POST", "/api/market/stale")
    def stale(self, body: Staleness) -> Market:
        """Say whether a class's NBBO is stale. While it is, new orders are rejected."""
        carry_out(self._venue, SetStale(self._target(body.target), body.stale))
        return self.state()

    @route("POST", "/api/market/reset")
    def reset(self, body: Reset) -> Market:
        """Start again from a clean, open market.

        Cancels every order and auction, and forgets halts, away quotes, faults, delays, findings and logs.
        Counterparty rules go back to those of the settings.
        """
        self._reset(body)
        return self.state()

    @route("POST", "/api/market/roll")
    def roll_day(self, body: DayRoll) -> Market:
        """End the trading day: Day orders expire, sessions are logged out, and sequence numbers restart."""
        today = calendar_date(self._venue.engine.view.date)
        date = body.date or today + datetime.timedelta(1)
        if date <= today or date.year > _LAST_YEAR:
            raise ApiError(400, f"must be after the trade date {today}, and by {_LAST_YEAR}", field="date")
        self._venue.roll_day(date_number(date))
        return self.state()

    @route("POST", "/api/clock/step")
    async def step(self, body: ClockStep) -> Market:
        """Move the manual clock."""
        venue, clock = self._venue, self._venue.clock
        if not isinstance(clock, ManualClock):
            raise ApiError(409, "the clock is real; start the exchange with --clock manual to step it")
        venue.flush()
        if body.ms is not None:
            await _advance(clock, round(body.ms * MILLISECOND))
        elif venue.engine.deadline is not None:
            await _advance(clock, max(venue.engine.deadline - clock.now(), 0))
        else:
            raise ApiError(409, "is required, as no auction is running", field="ms")
        venue.flush()
        return self.state()

    @route("PUT", "/api/away/{instrument}")
    def set_away(self, instrument: Instrument, body: AwayQuote) -> None:
        """Set the away markets' best quote in a series."""
        series = find_series(self._venue.engine.listing, instrument)
        bid, ask = _positive(body.bid, "bid"), _positive(body.ask, "ask")
        carry_out(self._venue, SetAwayQuote(series.symbol, bid, ask, body.bid_size, body.ask_size))

    @route("PUT", "/api/stocks/{ticker}")
    def set_stock(self, ticker: Name, body: Stock) -> None:
        """Set an underlying's quote, Limit Up-Limit Down bands and short sale price test."""
        if not is_underlying(self._venue.engine.listing, ticker.upper()):
            raise ApiError(404, f"{ticker!r} is not the underlying of a listed class", field="ticker")
        bid, ask = _positive(body.bid, "bid"), _positive(body.ask, "ask")
        lower, upper = _positive(body.lower_band, "lower_band"), _positive(body.upper_band, "upper_band")
        if lower and upper and lower > upper:
            raise ApiError(400, f"is above upper_band {body.upper_band}", field="lower_band")
        carry_out(self._venue, SetStock(ticker.upper(), bid, ask, lower, upper, body.short_sale_test))

    def _enter(self, phase: Phase) -> Market:
        if self._venue.engine.view.phase != phase:
            carry_out(self._venue, SetPhase(phase))
        return self.state()

    def _target(self, text: str) -> str:
        listing = self._venue.engine.listing
        if text.upper() in listing.classes or is_underlying(listing, text.upper()):
            return text.upper()
        try:
            return find_symbol(listing, text)
        except ApiError:
            cause = f"{text!r} is not a listed series, strategy, root or underlying"
            raise ApiError(404, cause, field="target") from None


def _positive(dollars: Decimal | None, field: str) -> int | None:
    """A price of zero is how quotes commonly say that there is none."""
    price = 0 if dollars is None else read_price(dollars, field)
    if price < 0:
        raise ApiError(400, f"must not be negative, and is {dollars}", field=field)
    return price or None


async def _advance(clock: ManualClock, duration_ns: int) -> None:
    """In strides that grow while they are cheap, so that a long step lets sessions be served."""
    stride = 100 * MILLISECOND
    while True:
        began, taken = time.perf_counter_ns(), min(stride, duration_ns)
        clock.advance(taken)
        duration_ns -= taken
        if not duration_ns:
            return
        stride = stride * 2 if time.perf_counter_ns() - began < TURN_NS else max(stride // 2, MILLISECOND)
        await asyncio.sleep(0)
