"""K5: the plan of a complex order, across the complex book and the books of its legs."""

from collections.abc import Callable, Iterator
from itertools import chain

from exchange.books.book import Book, best_of
from exchange.books.ladder import Ladder, Level
from exchange.books.order import Order
from exchange.books.plan import Legging, Plan, Prevent
from exchange.books.walk import Walk
from exchange.complex.synthetic import LegQuote, Synthetic
from exchange.state import State
from exchange.terms import Reason

_MOST_LEGS = 4

# Given a walk, the price at which interest stands, the price to trade at, and whether short sellers may.
Taker = Callable[[Walk, int, int, bool], None]


class _LegWalk:
    """The size that legging has yet to use in one leg. It keeps the leg's quote in step."""

    def __init__(self, ladder: Ladder, quote: LegQuote) -> None:
        self.ratio = abs(quote.ratio)
        self.level: Level | None = None
        self.size = self.customer_size = 0
        self._side = ladder.side
        self._levels = iter(ladder)
        self._quote = quote
        self.use(0)

    def use(self, units: int) -> None:
        self.size -= units * self.ratio
        self.customer_size = max(self.customer_size - units * self.ratio, 0)
        if not self.size:
            level = self.level = next(self._levels, None)
            if level:
                self.size = level.whole_size()
                self.customer_size = level.customer_size
        self._quote.set(self._side, self.level.price if self.level else None, self.customer_size > 0)


def plan_complex(state: State, book: Book, order: Order) -> Plan:
    side = -order.side

    def take(walk: Walk, booked_at: int, price: int, short_sellers: bool) -> None:
        if not short_sellers:
            walk.passed.update(
                other.id for other in book.orders_at(side, booked_at) if other.ticket.short_sale
            )
        if side in book.aons and not synthetic.is_inside(price):  # K3
            walk.passed.update(other.id for other in book.orders_at(side, booked_at) if other.ticket.aon)
        walk.through_price(book, side, booked_at, price, True)

    synthetic = Synthetic(state, book)
    walk = Walk(state.members, book.rules, order, order.leaves, "K5")
    walk_complex(state, book, walk, synthetic, book.prices(side), take)
    if walk.left and order.ticket.tif == "fok":
        return walk.plan(None)
    plan = walk.plan(_resting_price(book, walk, synthetic))
    if any(isinstance(step, Legging) for step in plan.steps) and (bar := _legging_bar(state, book, order)):
        plan.advice = ("legging_limits", Reason("rule", "K5", f"{bar} do not trade with the legs' books"))
    return plan


def walk_complex(
    state: State, book: Book, walk: Walk, synthetic: Synthetic, prices: Iterator[int], take: Taker
) -> None:
    """At each net price: customers in the legs, then the complex interest at `prices`, then the legs."""
    order = walk.order
    side, ticket = order.side, order.ticket
    legs = _leg_walks(state, book, order, synthetic)
    standing = next(prices, None)
    while walk.left:
        # Interest that the legs have moved through trades at the nearest price that K3 permits.
        price = None if standing is None else best_of(side, standing, synthetic.reach(-side, aon=ticket.aon))
        if price is not None and not order.accepts(price):
            price = None
        units = min((leg.size // leg.ratio for leg in legs), default=0)
        net = synthetic.best(-side) if units else None
        if net is not None and order.accepts(net):
            if price is None or side * net < side * price:
                _leg(walk, legs, units, net, "legging")
                continue
            customer_units = max(-(-leg.customer_size // leg.ratio) for leg in legs)
            if net == price and customer_units:
                _leg(
                    walk, legs, min(units, customer_units), net, "legging, for Priority Customers in the legs"
                )
                continue
        reach = synthetic.reach(side, aon=ticket.aon, short_sale=ticket.short_sale)
        if standing is None or price is None or (reach is not None and side * price > side * reach):
            return
        if permit := synthetic.permit(price, aon=ticket.aon, short_sale=ticket.short_sale):
            walk.legs, short_sellers = permit
            take(walk, standing, price, short_sellers)
        standing = next(prices, None)


def _leg_walks(state: State, book: Book, order: Order, synthetic: Synthetic) -> list[_LegWalk]:
    assert book.strategy is not None
    ticket = order.ticket
    if not ticket.legging or ticket.aon or ticket.post_only or book.has_stock:
        return []
    if book.rules.legging_limits and _legging_bar(state, book, order):
        return []
    return [
        _LegWalk(state.books[leg.symbol].ladders[-order.side if leg.ratio > 0 else order.side], quote)
        for leg, quote in zip(book.strategy.legs, synthetic.quotes, strict=True)
    ]


def _legging_bar(state: State, book: Book, order: Order) -> str:
    """K5: what Cboe keeps off the legs' books, where market makers' risk limits could not cope with it."""
    assert book.strategy is not None
    legs = book.strategy.legs
    if len(legs) > _MOST_LEGS:
        return f"more than {_MOST_LEGS} legs"
    if any(leg.ratio * legs[0].ratio < 0 for leg in legs):
        return ""
    if len(legs) > 2:
        return f"{len(legs)} legs on one side"
    first, second = (state.listing.series[leg.symbol].right for leg in legs)
    return (
        "two calls or two puts on one side"
        if first == second and not (order.customer and order.ticket.coa)
        else ""
    )


def _leg(walk: Walk, legs: list[_LegWalk], units: int, net: int, text: str) -> None:
    levels = [leg.level for leg in legs if leg.level]
    if walk.order.ticket.prevention:
        for resting in (resting for level in levels for resting in level.orders()):
            if walk.members.conflict(walk.order.ticket, resting.ticket):
                walk.steps.append(Prevent(resting, 0, walk.left))  # a leg cannot be decremented alone
                walk.left = 0
                return
    units = min(units, walk.left)
    walk.steps.append(Legging(units, net, tuple(level.price for level in levels), text))
    walk.left -= units
    for leg in legs:
        leg.use(units)


def _resting_price(book: Book, walk: Walk, synthetic: Synthetic) -> int | None:
    """Its limit, held back to a price that may trade, and short of any order it could not trade with."""
    order = walk.order
    side, ticket = order.side, order.ticket
    if not walk.left:
        return None
    price = best_of(-side, order.limit, synthetic.reach(side, aon=ticket.aon, short_sale=ticket.short_sale))
    if price is None or ticket.aon:
        return price
    gone: dict[int, int] = {}
    for step in walk.steps:
        if other := getattr(step, "order", None):
            gone[other.id] = gone.get(other.id, 0) + (
                step.resting_cut if isinstance(step, Prevent) else step.qty
            )
    for level in book.ladders[-side]:
        if side * level.price > side * price:
            break
        others = chain(level.customers.values(), level.others.values())
        if any(other.leaves > gone.get(other.id, 0) for other in others):
            return level.price - side * synthetic.tick
    return price
