"""The plan of a simple order: this book, then the away markets (B1, B4)."""

from collections.abc import Callable

from exchange.books.book import Book, best_of
from exchange.books.entitlement import entitlement_at
from exchange.books.order import Order
from exchange.books.plan import Plan, Route, Take
from exchange.books.walk import Walk
from exchange.commands import NewOrder
from exchange.members import Members
from exchange.prices import MAX_PRICE, format_price, round_passive
from exchange.state import State
from exchange.terms import Reason

_TAKES_A_MAKER = Reason("may_not_take", "B9", "a quote may not take a resting market maker")
_NOT_APPOINTED = Reason("may_not_take", "B9", "only an appointed market maker's quotes may take liquidity")


def _only_rests(book: Book, order: Order) -> bool:
    """The common case: a Day order in a series that reaches nothing, here or away."""
    side, limit = order.side, order.limit
    best = book.ladders[-side].best
    away = None if book.away is None or order.ticket.iso else book.away_price(-side)
    return (
        limit is not None
        and (best is None or side * limit < side * best.price)
        and (away is None or side * limit < side * away)
        and order.ticket.tif == "day"
        and not book.aons
    )


def plan_simple(state: State, book: Book, order: Order, may_expose: bool = False) -> Plan:
    ticket, side, limit = order.ticket, order.side, order.limit
    if _only_rests(book, order):
        return Plan((), limit)
    away = None if book.away is None or ticket.iso else book.away_price(-side)
    rules = book.rules
    walk = Walk(state.members, rules, order, order.leaves, "B1")
    if ticket.post_only and rules.post_only_slides and ticket.away != "cancel" and limit is not None:
        return _short_of(walk, book, best_of(-side, away, book.best(-side)))
    if ticket.away == "route" and not rules.min_qty_when_routable:
        walk.min_qty = 0
    port = state.members[ticket.port].rules
    quoting = ticket.quote or (port is not None and port.quoting)
    makers = quoting and not rules.quotes_take_market_makers
    openers = ticket.tif == "ioc" and ticket.open_close == "O" and book.symbol in state.listing.closing_only
    if makers or openers:
        plan = _plan_sparing(
            walk, book, away, lambda t: (makers and t.capacity == "M") or (openers and t.open_close == "O")
        )
    else:
        plain = not (ticket.quote or ticket.post_only or ticket.tif == "fok" or walk.min_qty)
        routable = plain and ticket.away == "route" and not ticket.aon
        asks = routable if ticket.step_up is None else plain and ticket.step_up
        exposed = asks and may_expose and rules.step_up_ms > 0 and book.has_room_to_expose()
        plan = _plan_order(walk, book, away, routable, exposed)
    if (
        quoting
        and plan.steps
        and not order.display_id
        and (reason := _may_not_take(walk.members, book, ticket, plan))
    ):
        if makers:
            return Plan((), None, reason, True)
        plan.advice = ("quotes_take_market_makers", reason)
    return plan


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


def _plan_sparing(walk: Walk, book: Book, away: int | None, spares: Callable[[NewOrder], bool]) -> Plan:
    """B9, P7: it trades with the others at the price of an order that it may not take, and stops there."""
    order = walk.order
    side = order.side
    for price in book.prices(-side):
        if not walk.left or not order.accepts(price) or (away is not None and side * price > side * away):
            break
        if order.display_id and order.price == behind(book, price, side) and price == book.best(-side):
            return _short_of(walk, book, price)  # it has slid, and the NBBO has not widened
        spared = [resting for resting in book.orders_at(-side, price) if spares(resting.ticket)]
        walk.passed.update(resting.id for resting in spared)
        _trade_at(walk, book, price)
        if not all(resting.ticket.aon for resting in spared):
            plan = _short_of(walk, book, price, _TAKES_A_MAKER)
            plan.rejected = plan.rejected or (plan.reason is _TAKES_A_MAKER and not plan.steps)
            return plan
    return _short_of(walk, book, away)


def _may_not_take(members: Members, book: Book, ticket: NewOrder, plan: Plan) -> Reason | None:
    """B9: why Cboe would not let a quote, or an order of a quoting port, do this on arrival."""
    taken = [step.order.ticket for step in plan.steps if isinstance(step, Take)]
    if taken and not members.is_appointed(ticket, book.rules):
        return _NOT_APPOINTED
    return _TAKES_A_MAKER if any(resting.capacity == "M" for resting in taken) else None


def _short_of(walk: Walk, book: Book, locking: int | None, reason: Reason | None = None) -> Plan:
    """B4: what is left rests short of a price that it may not lock, or else is cancelled."""
    order = walk.order
    ticket = order.ticket
    if locking is None or not order.accepts(locking):
        return walk.plan(order.limit)
    adjusted = behind(book, locking, order.side)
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


def behind(book: Book, quote: int, side: int) -> int:
    """The best whole tick that does not lock the quote."""
    price = quote - side
    return round_passive(price, book.rules.tick_at(price), side)
