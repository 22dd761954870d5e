"""Orders that move by themselves: stop and at-the-close orders (B6), and those that step (P3, P4, P9)."""

from collections.abc import Iterable

from exchange.auctions.lifecycle import exposure_price
from exchange.books.book import Book
from exchange.books.order import Cap, Order
from exchange.drill_through import cap_at, first_cap, foremost_cap, national, next_cap, next_step_at, within
from exchange.flow import arrive, expose, rearrive
from exchange.market import Market
from exchange.terms import BUY, SELL


def elect_stops(market: Market, book: Book) -> None:
    assert book.stops is not None
    reached = book.stops.elected(book.national(BUY), book.national(SELL))
    if reached and market.in_regular_hours(book) and book.rules.root not in market.stale:
        elect(market, book, reached)


def elect_at_the_close(market: Market, orders: Iterable[Order]) -> None:
    by_symbol: dict[str, list[Order]] = {}
    for order in sorted((o for o in orders if o.held and o.ticket.tif == "close"), key=lambda o: o.rank):
        by_symbol.setdefault(order.ticket.symbol, []).append(order)
    for symbol, waiting in by_symbol.items():
        elect(market, market.books[symbol], waiting)


def elect(market: Market, book: Book, orders: list[Order]) -> None:
    """They arrive in turn. All measure from one NBBO, or else join an order that is already stepping."""
    quotes = national(market, book)
    stepping = {side: foremost_cap(book, side) for side in book.stepping}
    for order in orders:
        market.elect(order)
        if book.status != "open":
            market.wait_for_opening(order)
            continue
        joined = stepping.get(order.side) if order.ticket.drill_through is None else None
        cap = within(book, order, joined) if joined else first_cap(market, book, order, quotes)
        arrive(market, book, order, cap)


def step(market: Market, order: Order) -> None:
    """Its time has come to move one buffer on. It pauses while it cannot trade."""
    book = market.books[order.ticket.symbol]
    if book.status != "open" or order.id in book.queue:
        market.cap(order, order.cap(0))
    elif not order.display_id or book.rules.root in market.stale:
        market.cap(order, order.cap(next_step_at(market, book, order.wide)))
    else:
        _move(market, book, order, next_cap(market, book, order))


def join_quotes(market: Market, book: Book) -> None:
    """P9: an order that is working through a wide market is never left behind a market maker's quote."""
    for side in (BUY, SELL):
        level = book.ladders[side].best
        if level and side in book.stepping and any(order.ticket.quote for order in level.others.values()):
            price = level.price
            behind = [
                order for order in book.stepping[side].values() if order.wide and not order.accepts(price)
            ]
            for order in sorted(behind, key=lambda order: order.rank):
                if order.display_id:
                    _move(market, book, order, cap_at(market, book, order, price))


def _move(market: Market, book: Book, order: Order, cap: Cap) -> None:
    market.cap(order, cap)
    market.touched[book.symbol] = book
    price = exposure_price(market, book, order) if order.ticket.coa and book.has_room_to_expose() else None
    if price is None:
        rearrive(market, book, order, may_expose=True)
    else:
        expose(market, book, order, price)


def resume_steps(market: Market, book: Book) -> None:
    paused = [
        o for orders in book.stepping.values() for o in orders.values() if o.display_id and not o.step_at
    ]
    for order in sorted(paused, key=lambda order: order.rank):
        market.cap(order, order.cap(next_step_at(market, book, order.wide)))
