"""Orders that move by themselves: stop and at-the-close orders (B6), and drill-through steps (P3, P4)."""

from collections.abc import Iterable

from exchange.auctions.lifecycle import exposure_price
from exchange.books.book import Book
from exchange.books.order import Cap, Order
from exchange.flow import arrive, expose, rearrive
from exchange.market import Market
from exchange.protections import first_cap, next_cap, opposite, within
from exchange.terms import BUY, MILLISECOND, SELL

_MOST_MISSED_STEPS = 60  # after a longer pause, such as an outage, an order does not catch up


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
    quotes = {side: opposite(market, book, side) for side in (BUY, SELL)}
    stepping = {side: _stepping(book, side) for side in (BUY, SELL)}
    for order in orders:
        market.elect(order)
        if book.status != "open":
            market.wait_for_opening(order)
            continue
        joined = stepping[order.side] if order.ticket.drill_through is None else None
        cap = within(book, order, joined) if joined else first_cap(market, book, order, quotes[order.side])
        arrive(market, book, order, cap)


def _stepping(book: Book, side: int) -> Cap | None:
    level = book.ladders[side].best
    caps = (Cap(o.limit, o.step, o.step_at) for o in (level.orders() if level else ()) if o.step_at)
    return next(caps, None)


def step(market: Market, order: Order) -> None:
    """Its time has come to move one buffer on. It pauses while it cannot trade."""
    book = market.books[order.ticket.symbol]
    period = book.rules.drill_through_ms * MILLISECOND
    in_time = market.now - order.step_at < _MOST_MISSED_STEPS * period
    step_at = (order.step_at if in_time else market.now) + period
    if book.status != "open" or order.id in book.queue:
        market.cap(order, Cap(order.limit, order.step))
    elif not order.display_id or book.rules.root in market.stale:
        market.cap(order, Cap(order.limit, order.step, market.now + period))
    else:
        market.cap(order, next_cap(book, order, step_at))
        market.touched[book.symbol] = book
        if order.ticket.coa and (price := exposure_price(market, book, order)) is not None:
            expose(market, book, order, price)
        else:
            rearrive(market, book, order, may_expose=True)


def resume_steps(market: Market, book: Book) -> None:
    step_at = market.now + book.rules.drill_through_ms * MILLISECOND
    for order in (*book.booked(BUY), *book.booked(SELL)):
        if order.step and not order.step_at:
            market.cap(order, Cap(order.limit, order.step, step_at))
