"""The opening, on every feed: Options Auction Update while orders queue, and Auction Summary at its end."""

import asyncio
from collections.abc import Callable, Iterable, Sequence
from itertools import filterfalse

from exchange import events as e
from exchange.terms import SECOND, Session
from gateways.clock import Timer
from gateways.feeds.feed import Feed
from gateways.feeds.reference import padded
from gateways.feeds.statuses import groups_of, session_of
from gateways.feeds.unit import Unit
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_SUMMARY = packer(m.AuctionSummary)
_UPDATE = packer(m.OptionsAuctionUpdate)
_ROUND_NS = 5 * SECOND
_UNCHANGED_NS = 60 * SECOND
_SPARING = ("depth", "auction")  # these repeat an unchanged update once a minute, the others every round
_SLICE = 50
_PAUSE_SECONDS = 0.01
_LARGEST = 0xFFFF_FFFF

Terms = tuple[bytes | int, ...]


def _kind(session: Session, reopening: bool) -> bytes:
    return b"H" if reopening else b"G" if session == "global" else b"O"


class OpeningPublisher:
    """Make it before the StatusPublisher, as a summary comes before the status that ends the opening."""

    def __init__(self, venue: Venue, feeds: Sequence[Feed[Unit]], flush: Callable[[], object]) -> None:
        self._venue = venue
        self._feeds = feeds
        self._flush = flush
        self._rotation: e.RotationStarted | None = None
        self._crossed: set[str] = set()  # those of the rotation that have had their summary
        self._told: dict[str, tuple[Terms, int]] = {}  # the last update on the sparing feeds, and when
        self._timer: Timer | asyncio.Handle | None = None
        venue.watch(e.RotationStarted, self._rotation_started)
        venue.watch(e.Opened, self._opened)
        venue.watch(e.StatusChanged, self._status_changed)
        venue.watch(e.Queued, self.wake)

    def wake(self, cause: object, now: int) -> None:
        """Orders may be waiting. The rounds go on until none is."""
        if not self._timer:
            self._timer = self._venue.clock.call_at(now + _ROUND_NS, self._round_due)

    def close(self) -> None:
        if self._timer:
            self._timer.cancel()

    def _rotation_started(self, event: e.RotationStarted, now: int) -> None:
        self._rotation = event

    def _opened(self, cross: e.Opened, now: int) -> None:
        self._crossed.add(cross.symbol)
        self._summarize([cross.symbol], cross.reopening, cross.price, cross.qty, now)

    def _status_changed(self, event: e.StatusChanged, now: int) -> None:
        if event.status == "open" and (rotation := self._rotation):
            untraded = filterfalse(self._crossed.__contains__, rotation.symbols)
            self._summarize(untraded, rotation.reopening, 0, 0, now)
            self._rotation = None
            self._crossed.clear()
        elif event.status in ("preopen", "halted"):
            self.wake(event, now)

    def _summarize(self, symbols: Iterable[str], reopening: bool, price: int, qty: int, now: int) -> None:
        for group in groups_of(self._venue, symbols):
            kind = _kind(group.session, reopening)
            summaries = group.messages(_SUMMARY(now % SECOND, padded("", 8), kind, price, min(qty, _LARGEST)))
            for feed in self._feeds:
                if feed.complex == group.complex:
                    unit = feed.units[group.unit - 1]
                    unit.stamp(now)
                    unit.pending += summaries

    def _round_due(self) -> None:
        # In a later turn, so that one long step of a manual clock makes one round and not thousands.
        self._timer = asyncio.get_running_loop().call_soon(self._begin_round)

    def _begin_round(self) -> None:
        symbols = self._venue.engine.view.queuing()
        if not any(feed.audience for feed in self._feeds):  # enough for the console to show
            del symbols[_SLICE:]
        self._told = {symbol: self._told[symbol] for symbol in symbols if symbol in self._told}
        self._timer = None
        if symbols:
            self._go_on(symbols, self._venue.clock.now())

    def _go_on(self, symbols: list[str], began: int) -> None:
        venue = self._venue
        self._timer = None
        venue.flush()
        if venue.stopped:
            return
        self._update(symbols[:_SLICE], began)
        self._flush()
        del symbols[:_SLICE]
        if symbols:
            self.close()
            self._timer = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self._go_on, symbols, began)
        else:
            self.wake(None, began)

    def _update(self, symbols: Iterable[str], began: int) -> None:
        engine, now = self._venue.engine, self._venue.clock.now()
        for symbol in symbols:
            book = engine.view.book(symbol)
            if book is None or book.status in ("open", "closed"):  # since the round began
                continue
            is_strategy = book.strategy is not None
            terms = self._terms(symbol, is_strategy)
            last, told_at = self._told.get(symbol, ((), 0))
            if news := terms != last or began - told_at >= _UNCHANGED_NS:
                self._told[symbol] = (terms, began)
            for feed in self._feeds:
                if feed.complex == is_strategy and (news or feed.name not in _SPARING):
                    unit = feed.unit_of(symbol)
                    unit.pending.append(_UPDATE(unit.stamp(now), *terms))

    def _terms(self, symbol: str, is_strategy: bool) -> Terms:
        view = self._venue.engine.view
        outlook = view.opening(symbol)
        head = (padded(symbol, 8), _kind(session_of(self._venue.engine, symbol), outlook.reopening))
        sizes = (min(outlook.buy_qty, _LARGEST), min(outlook.sell_qty, _LARGEST))
        if is_strategy:  # the complex feeds use only the sizes and the indicative price
            return (*head, 0, *sizes, outlook.price, 0, b"\0", 0, 0)
        composite = (outlook.condition.encode(), outlook.composite_bid, outlook.composite_ask)
        return (*head, outlook.price, *sizes, outlook.price, outlook.uncollared_price, *composite)
