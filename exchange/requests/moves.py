"""The short way for the usual quote: one that only moves, and reaches nothing.

It does what a replace would. Whatever needs a rule or a check of its own is left to `quotes.py`.
"""

from collections.abc import Sequence

from msgspec.structs import replace

from exchange.books.book import Book
from exchange.books.order import Order, key_of
from exchange.commands import NewOrder, Quotes, QuoteUpdate
from exchange.events import Move, QuotesMoved
from exchange.market import Market
from exchange.members import Member, Seat
from exchange.prices import MAX_PRICE
from exchange.reports import QuoteResult
from exchange.rules import TICK_BREAK, USUAL_MAX_SIZE
from exchange.terms import BUY


def move(market: Market, member: Member, request: Quotes) -> list[QuoteResult | None]:
    """The result of each quote, or None for one that it has left alone."""
    if isinstance(request, QuoteUpdate):
        names, effects, prices, sizes = request.names, request.effects, request.prices, request.sizes
        common, seats, distinct = request.ticket, member.seats, len(set(names))
    else:
        rows = (((q.symbol, q.side), q.open_close, q.price or 0, q.qty) for q in request.quotes)
        names, effects, prices, sizes = zip(*rows, strict=True)
        common, seats, distinct = None, {}, len(set(map(key_of, request.quotes)))
    results: list[QuoteResult | None] = [None] * len(names)
    if market.extended or market.stale or market.risk.lockouts or distinct < len(names):
        return results
    moves: list[Move] = []
    put_off: list[int] = []
    most = (member.rules and member.rules.max_order_size) or USUAL_MAX_SIZE
    touched, closing_only, update_id = market.touched, market.listing.closing_only, request.update_id
    book, rank, in_turn = None, market.last_rank, 0
    line = list(range(len(names)))
    for index in line:
        seat = seats.get(names[index])
        if (
            seat is None
            or seat.ticket is not common
            or seat.effect != effects[index]
            or seat.order.status is not None
        ):
            if (seat := _seat(market, member, request.quote(index), common)) is None:
                continue
            if common is not None:
                seats[names[index]] = seat
        if seat.book is not book:
            book = seat.book
            symbol, ticks, quoted_away = book.symbol, book.ticks, book.away is not None
            busy = book.status != "open" or book.auctions or book.auctioned or book.aons
            largest = 0 if busy or symbol in closing_only else book.rules.max_order_size
        order, price, qty = seat.order, prices[index], sizes[index]
        side, order_id, quote = order.side, order.id, order.ticket
        if (
            (qty <= 0 or qty > largest or qty > most or price <= 0 or price > MAX_PRICE)
            or order.display_id != order_id
            or order.limit != order.price
            or price % (ticks[0] if price < TICK_BREAK else ticks[1])
            or (price == quote.price and keeps_its_place(seat.book, order, qty))
            or (quoted_away and (away := seat.book.away_price(-side)) and side * price >= side * away)
        ):
            continue
        best = seat.opposite.best  # compared by side, as multiplying by it is measurably slower here
        if best is not None and (price >= best.price if side == BUY else price <= best.price):
            if index not in put_off:  # it may be its own other side, which is about to move too
                put_off.append(index)
                line.append(index)
            continue
        if index == in_turn:  # all before it have moved
            in_turn += 1
        elif _overtakes(symbol, side, price, names[:index], prices):
            continue
        if common is None:
            quote = request.quote(index)
        else:
            quote = replace(quote, cl_ord_id=update_id, qty=qty, price=price)
        rank += 1
        seat.ladder.requote(order, quote, price, qty, rank)
        touched[symbol] = seat.book
        moves.append((symbol, order_id, side, price, qty, index))
        results[index] = seat.changed
    if moves:
        market.last_rank = rank
        market.events.append(QuotesMoved(tuple(moves)))
    return results


def _seat(market: Market, member: Member, quote: NewOrder, common: NewOrder | None) -> Seat | None:
    """If a plain quote stands that differs from this one in nothing but its id, size and price."""
    order = member.orders.get(key_of(quote))
    if order is None:
        return None
    old = order.ticket
    echo = quote.echo if common is None else old.echo  # a seat's next ticket is copied from its last
    moved = replace(old, cl_ord_id=quote.cl_ord_id, qty=quote.qty, price=quote.price, echo=echo)
    if (
        moved != quote
        or old.capacity != "M"
        or old.attributed
        or old.client_id
        or old.max_floor
        or old.inverted
    ):
        return None
    book = market.books[quote.symbol]
    ladders, changed = book.ladders, QuoteResult("changed", order.id)
    return Seat(common, quote.open_close, order, book, ladders[quote.side], ladders[-quote.side], changed)


def keeps_its_place(book: Book, order: Order, qty: int) -> bool:
    """B3, at an unchanged price. A quote's size is what it shows now, whatever has traded before."""
    return 0 < qty < order.leaves or (0 < qty == order.leaves and book.rules.unchanged_keeps_priority)


def _overtakes(
    symbol: str, side: int, price: int, earlier: Sequence[tuple[str, int]], prices: Sequence[int]
) -> bool:
    """Whether it would be booked before a quote of its own update that it locks or crosses."""
    return any(
        name[0] == symbol and name[1] != side and side * price >= side * other
        for name, other in zip(earlier, prices, strict=False)
    )
