"""What follows by itself from a change in the market, or from the passing of time."""

import heapq
from collections.abc import Iterable

from exchange.auctions.auction import Auction
from exchange.auctions.lifecycle import conclude, step_up
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import Tick
from exchange.elections import elect_stops, join_quotes, step
from exchange.events import LockoutChanged, TopOfBook
from exchange.flow import end_auctions, timer
from exchange.market import Market
from exchange.resting import readjust, reevaluate
from exchange.terms import MILLISECOND, Reason

_EXPIRED = Reason("expired", "B3", "its expiry time has passed")


def expire(market: Market, queued_since: int = 0) -> None:
    """Conclude the auctions, and cancel or step the orders, whose time has come."""
    while market.deadlines and (when := market.deadlines[0][0]) <= market.now:
        stepping = {}
        while market.deadlines and market.deadlines[0][0] == when:
            _, id_ = heapq.heappop(market.deadlines)
            if (auction := market.auctions.get(id_)) is not None:
                _time_out(market, auction, queued_since)
            elif order := market.orders.get(id_):
                if order.ticket.tif == "gtd" and order.ticket.expire_at <= when:
                    market.cancel(order, _EXPIRED)
                else:
                    stepping[order.id] = order
            if market.touched or market.risk.tripped:
                settle(market)
        if stepping:
            _step(market, stepping.values(), when)


def _step(market: Market, orders: Iterable[Order], when: int) -> None:
    for order in sorted(orders, key=lambda order: order.rank):  # so that each keeps its turn
        if order.leaves and order.step_at == when:
            step(market, order)
            settle(market)


def end_overdue(market: Market, tick: Tick) -> None:
    if not market.overdue:
        return
    overdue, market.overdue = market.overdue, []
    for auction in overdue:
        if auction.id in market.auctions:
            _time_out(market, auction, tick.queued_since)


def _time_out(market: Market, auction: Auction, queued_since: int) -> None:
    """K6: a COA waits a while for input that was read before its period ran out."""
    if auction.cross is not None:  # it leaves no balance, so it can end no other
        conclude(market, timer(auction))
        return
    notice = auction.notice
    latest = notice.ends_at + market.books[notice.symbol].rules.coa_grace_ms * MILLISECOND
    if notice.kind == "coa" and 0 < queued_since < notice.ends_at and market.now < latest:
        market.overdue.append(auction)
        market.set_deadline(latest, auction.id)
    else:
        end_auctions(market, [timer(auction)])


def settle(market: Market) -> None:
    """Follow up every change until none is left: risk limits, then series, then the oldest strategy."""
    touched = market.touched
    strategies: list[str] = []  # a heap; a later strategy has a higher symbol
    while touched or strategies or market.risk.tripped:
        if market.risk.tripped:
            _lock_out(market)
        elif not touched:
            symbol = heapq.heappop(strategies)
            if not strategies or strategies[0] != symbol:
                reevaluate(market, market.books[symbol])
        elif (book := touched.pop(next(iter(touched)))).strategy is not None:
            heapq.heappush(strategies, book.symbol)
        else:
            if book.auctions and book.rules.step_up_ms:
                step_up(market, book)
            if (
                (book.adjusted or book.stepping)
                and book.status == "open"
                and book.rules.root not in market.stale
            ):
                readjust(market, book)
                if book.rules.wide_market_widths:
                    join_quotes(market, book)
            if book.stops is not None:
                elect_stops(market, book)
            old, top = book.published, book.top()
            if top != old:
                book.published = top
                market.events.append(top)
                if book.dependents and _matters_to_strategies(book, old, top):
                    touched.update(market.triggers.tripped(book))


def _matters_to_strategies(book: Book, old: TopOfBook, new: TopOfBook) -> bool:
    """A change of size alone does not, unless there was too little for one unit of some strategy."""
    return (
        (old.bid, old.ask, old.bid_customer, old.ask_customer)
        != (new.bid, new.ask, new.bid_customer, new.ask_customer)
        or 0 < old.bid_size < book.largest_ratio
        or 0 < old.ask_size < book.largest_ratio
    )


def _lock_out(market: Market) -> None:
    scope, limit = market.risk.tripped.popitem()
    firm, efid, root, _ = scope
    change = LockoutChanged(*scope, locked=True)
    market.risk.change(change)
    market.events.append(change)
    text = f"{efid} reached its {limit.measure} limit of {limit.limit}" + (f" in {root}" if root else "")
    reason = Reason("risk_root" if root else "risk_efid", "", text)
    for order in sorted(market.members.orders_of(firm), key=lambda order: order.id):
        ticket = order.ticket
        if (
            ticket.efid == efid
            and not ticket.cross_id
            and root in ("", market.books[ticket.symbol].rules.root)
        ):
            market.cancel(order, reason)
