"""Turns changes of the books into the messages of the two depth feeds."""

from collections import defaultdict
from collections.abc import Iterable

from exchange import events as e
from exchange.terms import Status
from gateways.feeds.conditions import FEED_LETTERS
from gateways.feeds.feed import Feed
from gateways.feeds.orders import OrderWriter, trading_status
from gateways.feeds.reference import definition
from gateways.feeds.unit import SequencedUnit
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

UNIT_CLEAR = packer(m.UnitClear)
_DELETE = packer(m.DeleteOrder)
_REDUCE_SHORT = packer(m.ReduceSizeShort)
_REDUCE_LONG = packer(m.ReduceSizeLong)
_EXECUTED = packer(m.OrderExecuted)
_EXECUTED_AT = packer(m.OrderExecutedAtPriceSize)
_TRADE_BREAK = packer(m.TradeBreak)

# With nobody listening, a larger market is not worth a slower start: whoever comes later gets it by a spin.
_MOST_RESTATED_UNHEARD = 20_000

Route = tuple[SequencedUnit, OrderWriter]


class DepthPublisher:
    def __init__(self, venue: Venue, simple: Feed[SequencedUnit], complex_: Feed[SequencedUnit]) -> None:
        self._venue = venue
        self._simple = simple
        self._simple_routes, self._complex_routes = (
            [(unit, OrderWriter(complex_book=feed.complex)) for unit in feed.units]
            for feed in (simple, complex_)
        )
        self._routes: dict[str, Route] = {}
        venue.watch(e.Booked, self._booked)
        venue.watch(e.Reduced, self._reduced)
        venue.watch(e.Unbooked, self._unbooked)
        venue.watch(e.Executed, self._executed)
        venue.watch(e.Printed, self._printed)
        venue.watch(e.TradeBroken, self._broken)
        venue.watch(e.StatusChanged, self._status_changed)
        venue.watch(e.SeriesListed, self._series_listed)
        venue.watch(e.StrategyListed, self._strategy_listed)

    def restate(self, feed: Feed[SequencedUnit], now: int) -> None:
        """Publish all of a feed's market: after a restart, and at the start of a day."""
        listing, view = self._venue.engine.listing, self._venue.engine.view
        self._routes.clear()
        instruments = listing.strategies if feed.complex else listing.series
        if not feed.audience and len(instruments) + view.open_order_count > _MOST_RESTATED_UNHEARD:
            for unit in feed.units:
                unit.leave_gap()
            return
        for unit in feed.units:
            if unit.history.last:
                unit.pending.append(UNIT_CLEAR(unit.stamp(now)))
        if feed.complex:
            for strategy in listing.strategies.values():
                self._strategy_listed(e.StrategyListed(strategy, ""), now)
        else:
            self._state_status(instruments, now)
        for symbol in filter(instruments.__contains__, view.active_symbols()):
            unit, writer = self._route(symbol)
            offset = unit.stamp(now)
            unit.pending += [writer.add(offset, order) for order in view.booked(symbol)]

    def _route(self, symbol: str) -> Route:
        routes = (
            self._complex_routes if symbol in self._venue.engine.listing.strategies else self._simple_routes
        )
        route = self._routes[symbol] = routes[self._venue.unit_of(symbol) - 1]
        return route

    def _booked(self, order: e.Booked, now: int) -> None:
        unit, writer = self._routes.get(order.symbol) or self._route(order.symbol)
        offset, pending = unit.stamp(now), unit.pending
        if unit.deleted == order.display_id and pending and pending[-1] == _DELETE(offset, order.display_id):
            pending[-1] = writer.modify(offset, order)  # it left the book only to come back changed
        else:
            pending.append(writer.add(offset, order))
        for tap in unit.taps:
            tap.append(order)

    def _unbooked(self, order: e.Unbooked, now: int) -> None:
        unit, _ = self._routes.get(order.symbol) or self._route(order.symbol)
        unit.pending.append(_DELETE(unit.stamp(now), order.display_id))
        unit.deleted = order.display_id
        for tap in unit.taps:
            tap.append(order)

    def _reduced(self, order: e.Reduced, now: int) -> None:
        unit, _ = self._routes.get(order.symbol) or self._route(order.symbol)
        write = _REDUCE_SHORT if order.cut <= 0xFFFF else _REDUCE_LONG
        unit.pending.append(write(unit.stamp(now), order.display_id, order.cut))
        for tap in unit.taps:
            tap.append(order)

    def _executed(self, fill: e.Executed, now: int) -> None:
        unit, _ = self._routes.get(fill.symbol) or self._route(fill.symbol)
        offset, letter = unit.stamp(now), FEED_LETTERS[fill.condition]
        if fill.plain:
            message = _EXECUTED(offset, fill.display_id, fill.qty, fill.trade_id, letter)
        else:
            message = _EXECUTED_AT(
                offset, fill.display_id, fill.qty, fill.size, fill.trade_id, fill.price, letter
            )
        unit.pending.append(message)
        for tap in unit.taps:
            tap.append(fill)

    def _printed(self, trade: e.Printed, now: int) -> None:
        unit, writer = self._routes.get(trade.symbol) or self._route(trade.symbol)
        unit.pending.append(writer.trade(unit.stamp(now), trade))

    def _broken(self, trade: e.TradeBroken, now: int) -> None:
        if trade.symbol in self._venue.engine.listing.series:  # the complex feed has no Trade Break
            unit = self._simple.unit_of(trade.symbol)
            unit.pending.append(_TRADE_BREAK(unit.stamp(now), trade.trade_id))

    def _series_listed(self, event: e.SeriesListed, now: int) -> None:
        self._state_status([series.symbol for series in event.series], now)

    def _strategy_listed(self, event: e.StrategyListed, now: int) -> None:
        unit, _ = self._route(event.strategy.symbol)
        unit.pending.append(definition(self._venue.engine.listing, event.strategy, unit.stamp(now)))
        self._state_status([event.strategy.symbol], now)

    def _state_status(self, symbols: Iterable[str], now: int) -> None:
        status_of = self._venue.engine.view.status
        groups: dict[Status, list[str]] = defaultdict(list)
        for symbol in symbols:
            groups[status_of(symbol)].append(symbol)
        for status, group in groups.items():
            self._status_changed(e.StatusChanged(tuple(group), status), now)

    def _status_changed(self, event: e.StatusChanged, now: int) -> None:
        for symbol in event.symbols:
            unit, _ = self._routes.get(symbol) or self._route(symbol)
            unit.pending.append(trading_status(unit.stamp(now), symbol, event.status))
            for tap in unit.taps:
                tap.append(e.StatusChanged((symbol,), event.status))
