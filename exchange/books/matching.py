"""The plan of a simple order: this book, then the away markets (B1, B4)."""

from exchange.books.book import Book, best_of
from exchange.books.entitlement import entitlement_at
from exchange.books.order import Order
from exchange.books.plan import Plan, Route, Take
from exchange.books.walk import Walk
from exchange.members import Members
from exchange.prices import MAX_PRICE, format_price, round_passive
from exchange.terms import Reason

_TAKES_A_MAKER = Reason("may_not_take", "B9", "a quote may not take a resting market maker")
_NOT_APPOINTED = Reason("may_not_take", "B9", "only an appointed market maker's quotes may take liquidity")


def plan_simple(members: Members, book: Book, order: Order, may_expose: bool = False) -> Plan:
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

    rules = book.rules
    walk = Walk(members, rules, order, order.leaves, "B1")
    if ticket.post_only and rules.post_only_slides and ticket.away != "cancel" and limit is not None:
        return _short_of(walk, book, best_of(-side, away, book.best(-side)))
    if ticket.away == "route" and not rules.min_qty_when_routable:
        walk.min_qty = 0
    port = members[ticket.port].rules
    if ticket.quote or (port is not None and port.quoting and not rules.quotes_take_market_makers):
        return _plan_quote(walk, book, away)
    plain = not (ticket.post_only or ticket.tif == "fok" or walk.min_qty)
    routable = plain and ticket.away == "route" and not ticket.aon
    exposed = (
        may_expose and rules.step_up_ms and plain and (routable if ticket.step_up is None else ticket.step_up)
    )
    return _plan_order(walk, book, away, routable, bool(exposed))


def _plan_order(walk: Walk, book: Book, away: int | None, routable: bool, exposed: bool) -> Plan:
    order = walk.order
    side = order.side
    for price in book.prices(-side):
        if not walk.left or not order.accepts(price):
            break
        if away is not None and side * price > side * away:
            away = _route(walk, book, away) if routable and not exposed else away
            if away is not None:
                break
        _trade_at(walk, book, price)
    if away is not None and walk.left and order.accepts(away):
        if exposed:
            return Plan(() if order.ticket.aon else walk.steps, exposure=away)
        if routable:
            away = _route(walk, book, away)
    return _short_of(walk, book, away)


def _plan_quote(walk: Walk, book: Book, away: int | None) -> Plan:
    """B9: a quote, or an order of a quoting port. It never routes, and stops at a market maker's price."""
    order, rules = walk.order, book.rules
    ticket, side, barred = order.ticket, order.side, not rules.quotes_take_market_makers
    stopped_at = advice = None
    for price in book.prices(-side):
        if not walk.left or not order.accepts(price) or (away is not None and side * price > side * away):
            break
        if barred:
            makers = [resting for resting in book.orders_at(-side, price) if resting.ticket.capacity == "M"]
            walk.passed.update(resting.id for resting in makers)
            stopped_at = None if all(resting.ticket.aon for resting in makers) else price
        if stopped_at is None or not order.display_id:  # one that has slid stays behind them
            _trade_at(walk, book, price)
        if stopped_at is not None:
            break
    if walk.steps and not ticket.post_only:
        if not (order.display_id or (ticket.capacity == "M" and rules.is_appointed(ticket.efid))):
            advice = _NOT_APPOINTED
        elif any(isinstance(step, Take) and step.order.ticket.capacity == "M" for step in walk.steps):
            advice = _TAKES_A_MAKER
    if advice and barred:
        return Plan((), None, advice, True)
    if stopped_at is None:
        plan = _short_of(walk, book, away)
    else:
        plan = _short_of(walk, book, stopped_at, _TAKES_A_MAKER)
        plan.rejected = plan.rejected or (plan.reason is _TAKES_A_MAKER and not plan.steps)
    if advice and plan.steps:
        plan.advice = ("quotes_take_market_makers", advice)
    return plan


def _short_of(walk: Walk, book: Book, locking: int | None, reason: Reason | None = None) -> Plan:
    """B4: what is left rests short of a price that it may not lock, or else is cancelled."""
    order = walk.order
    ticket = order.ticket
    if locking is None or not order.accepts(locking):
        return walk.plan(order.limit)
    adjusted = _behind(book, locking, order.side)
    if ticket.away == "cancel" or ticket.price is None or not 0 < adjusted <= MAX_PRICE:
        text = f"it would lock, cross or trade through the away quote of {format_price(locking)}"
        return walk.plan(None, reason or Reason("locks_away", "B4", text))
    plan = walk.plan(adjusted)
    if (
        book.rules.price_adjust_once
        and ticket.away != "readjust"
        and plan.price
        and (order.limit != locking or order.step)
    ):
        plan.limit = locking
    return plan


def _trade_at(walk: Walk, book: Book, price: int) -> None:
    resting_side = -walk.order.side
    by_size = book.rules.algorithm == "pro-rata"
    if book.rules.designated_market_maker or walk.order.ticket.preferred:
        walk.entitlement = entitlement_at(book, walk.order, price)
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


def _behind(book: Book, quote: int, side: int) -> int:
    """The best whole tick that does not lock the quote."""
    price = quote - side
    return round_passive(price, book.rules.tick_at(price), side)
