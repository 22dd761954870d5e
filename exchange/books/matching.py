"""The plan of a simple order: this book, then the away markets (B1, B4)."""

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.books.plan import Plan, Route
from exchange.books.walk import Walk
from exchange.members import Members
from exchange.prices import format_price, round_passive
from exchange.terms import Reason


def plan_simple(members: Members, book: Book, order: Order) -> Plan:
    ticket = order.ticket
    side, limit = order.side, order.limit
    best = book.ladders[-side].best
    away = None if book.away is None or ticket.iso else book.away_price(-side)
    if (  # the common case: it reaches nothing, and rests
        limit is not None
        and (best is None or side * limit < side * best.price)
        and (away is None or side * limit < side * away)
        and ticket.tif == "day"
        and not book.aons
    ):
        return Plan((), limit)

    walk = Walk(members, order, order.leaves, "B1")
    routable = ticket.away == "route" and not (
        ticket.aon or ticket.post_only or ticket.quote or ticket.tif == "fok" or ticket.min_qty
    )
    for price in book.prices(-side):
        if not walk.left or not order.accepts(price):
            break
        if away is not None and side * price > side * away:
            away = _route(walk, book, away) if routable else away
            if away is not None:
                break
        _trade_at(walk, book, price)
    if away is not None and routable and walk.left and order.accepts(away):
        away = _route(walk, book, away)
    if away is None or not order.accepts(away):
        return walk.plan(limit)
    adjusted = _behind(book, away, side)
    if ticket.away == "cancel" or limit is None or adjusted <= 0:
        text = f"it would lock, cross or trade through the away quote of {format_price(away)}"
        return walk.plan(None, Reason("locks_away", "B4", text))
    return walk.plan(adjusted)


def _trade_at(walk: Walk, book: Book, price: int) -> None:
    resting_side = -walk.order.side
    by_size = book.rules.algorithm == "pro-rata"
    their_away = book.away_price(-resting_side)
    if their_away is not None and resting_side * price > resting_side * their_away:
        # An away market has crossed these orders. Displayed ones stand their ground; an AON order,
        # which no other market could see, would trade through.
        if level := book.ladders[resting_side].levels.get(price):
            walk.through_level(level, price, by_size)
    else:
        walk.through_price(book, resting_side, price, price, by_size)


def _route(walk: Walk, book: Book, away: int) -> int | None:
    """Returns the away price if any of its size is left."""
    size = book.away_size(-walk.order.side)
    qty = min(walk.left, size)
    walk.steps.append(Route(qty, away))
    walk.left -= qty
    return away if qty < size else None


def _behind(book: Book, away: int, side: int) -> int:
    """The best whole tick that does not lock the away quote."""
    price = away - side
    return round_passive(price, book.rules.tick_at(price), side)
