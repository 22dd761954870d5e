"""Turns changes of the books into the messages of the two depth feeds."""

from collections.abc import Iterator, Sequence

from exchange import events as e
from exchange.prices import CENT
from gateways.feeds.conditions import FEED_LETTERS
from gateways.feeds.feed import Feed
from gateways.feeds.orders import OrderWriter
from gateways.feeds.top import TopPublisher
from gateways.feeds.unit import SequencedUnit
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_DELETE = packer(m.DeleteOrder)
_MODIFY_SHORT = packer(m.ModifyOrderShort)
_MODIFY_LONG = packer(m.ModifyOrderLong)
_REDUCE_SHORT = packer(m.ReduceSizeShort)
_REDUCE_LONG = packer(m.ReduceSizeLong)
_EXECUTED = packer(m.OrderExecuted)
_EXECUTED_AT = packer(m.OrderExecutedAtPriceSize)
_TRADE_BREAK = packer(m.TradeBreak)
_SHORT_PRICE = 0xFFFF * CENT

Route = tuple[SequencedUnit, OrderWriter, TopPublisher]


class DepthPublisher:
    """The complex feed cannot mark an order as all-or-none, so such an order stays off it.

    The busiest handlers do without a call of `stamp` for the later messages of one step.
    """

    def __init__(
        self, venue: Venue, feeds: Sequence[Feed[SequencedUnit]], tops: Sequence[TopPublisher]
    ) -> None:
        """Each pair has the simple feed first."""
        self._venue = venue
        self._simple_routes, self._complex_routes = (
            [(unit, OrderWriter(complex_book=feed.complex), top) for unit in feed.units]
            for feed, top in zip(feeds, tops, strict=True)
        )
        self._routes: dict[str, Route] = {}
        for feed in feeds:
            feed.image_of = self._shown
        venue.watch(e.Booked, self._booked)
        venue.watch(e.QuotesMoved, self._moved)
        venue.watch(e.Reduced, self._reduced)
        venue.watch(e.Unbooked, self._unbooked)
        venue.watch(e.Executed, self._executed)
        venue.watch(e.Printed, self._printed)
        venue.watch(e.TradeBroken, self._broken)

    def start_day(self) -> None:
        self._routes.clear()

    def restate(self, feed: Feed[SequencedUnit], now: int) -> None:
        for unit, writer, orders in self._books(feed):
            offset = unit.stamp(now)
            unit.pending += [writer.add(offset, order) for order in orders]

    def withdraw(self, feed: Feed[SequencedUnit], now: int) -> None:
        """The day is over: orders that are carried into the next leave the feed until then."""
        for unit, _, orders in self._books(feed) if feed.audience else ():
            offset = unit.stamp(now)
            unit.pending += [_DELETE(offset, order.display_id) for order in orders]

    def _books(
        self, feed: Feed[SequencedUnit]
    ) -> Iterator[tuple[SequencedUnit, OrderWriter, Iterator[e.Booked]]]:
        engine = self._venue.engine
        for symbol in engine.view.active_symbols():
            if (symbol in engine.listing.strategies) == feed.complex:
                unit, writer, _ = self._route(symbol)
                yield unit, writer, self._shown(symbol)

    def _shown(self, symbol: str) -> Iterator[e.Booked]:
        orders = self._venue.engine.view.walk_booked(symbol)
        if symbol in self._venue.engine.listing.strategies:
            return (order for order in orders if not order.aon)
        return orders

    def _route(self, symbol: str) -> Route:
        routes = (
            self._complex_routes if symbol in self._venue.engine.listing.strategies else self._simple_routes
        )
        route = self._routes[symbol] = routes[self._venue.unit_of(symbol) - 1]
        return route

    def _booked(self, order: e.Booked, now: int) -> None:
        unit, writer, top = self._routes.get(order.symbol) or self._route(order.symbol)
        if order.aon and writer.complex:
            return
        top.changed[order.symbol] = None
        if order.customer:
            top.with_customers.add(order.symbol)
        pending = unit.pending
        offset = unit.offset if unit.stamped_at == now else unit.stamp(now)
        if unit.deleted == order.display_id and pending and pending[-1] == _DELETE(offset, order.display_id):
            pending[-1] = writer.modify(offset, order)  # it left the book only to come back changed
        else:
            pending.append(writer.add(offset, order))
        for tap in unit.taps:
            tap.append(order)

    def _moved(self, event: e.QuotesMoved, now: int) -> None:
        routed = None
        for symbol, order_id, side, price, size, _index in event.moves:
            if symbol != routed:
                unit, _, top = self._routes.get(routed := symbol) or self._route(symbol)
                offset = unit.offset if unit.stamped_at == now else unit.stamp(now)
                top.changed[symbol] = None
            if size <= 0xFFFF and price <= _SHORT_PRICE:  # a quote is in whole cents
                unit.pending.append(_MODIFY_SHORT(offset, order_id, size, price // CENT, m.DISPLAYED))
            else:
                unit.pending.append(_MODIFY_LONG(offset, order_id, size, price, m.DISPLAYED))
            if unit.taps:
                for tap in unit.taps:
                    tap.append(e.Booked(symbol, order_id, order_id, side, price, size))

    def _unbooked(self, order: e.Unbooked, now: int) -> None:
        unit, writer, top = self._routes.get(order.symbol) or self._route(order.symbol)
        if order.aon and writer.complex:
            return
        top.changed[order.symbol] = None
        pending = unit.pending
        offset = unit.offset if unit.stamped_at == now else unit.stamp(now)
        pending.append(_DELETE(offset, order.display_id))
        unit.deleted = order.display_id
        for tap in unit.taps:
            tap.append(order)

    def _reduced(self, order: e.Reduced, now: int) -> None:
        unit, writer, top = self._routes.get(order.symbol) or self._route(order.symbol)
        if order.aon and writer.complex:
            return
        top.changed[order.symbol] = None
        write = _REDUCE_SHORT if order.cut <= 0xFFFF else _REDUCE_LONG
        unit.pending.append(write(unit.stamp(now), order.display_id, order.cut))
        for tap in unit.taps:
            tap.append(order)

    def _executed(self, fill: e.Executed, now: int) -> None:
        unit, writer, top = self._routes.get(fill.symbol) or self._route(fill.symbol)
        top.trade(fill, now)
        offset, letter = unit.stamp(now), FEED_LETTERS[fill.condition]
        if fill.aon and writer.complex:
            unit.pending.append(writer.trade(offset, fill))
            return
        top.changed[fill.symbol] = None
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
        unit, writer, top = self._routes.get(trade.symbol) or self._route(trade.symbol)
        unit.pending.append(writer.trade(unit.stamp(now), trade))
        if trade.condition != "routed":  # TOP has only this exchange's own trades
            top.trade(trade, now)

    def _broken(self, trade: e.TradeBroken, now: int) -> None:
        unit, writer, top = self._routes.get(trade.symbol) or self._route(trade.symbol)
        if not writer.complex:  # that feed has no Trade Break
            unit.pending.append(_TRADE_BREAK(unit.stamp(now), trade.trade_id))
        if not trade.routed:
            top.trade(trade, now)
