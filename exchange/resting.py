"""Resting orders that the market has moved: those that adjust or route (B4), and complex ones (K5).

Planning an order again is dear, so each side of a book remembers what its orders were last judged on.
While that stays as it is, none of them can move or trade, however many there are.
"""

from itertools import takewhile

from exchange.books.book import Book
from exchange.books.matching import behind
from exchange.books.order import Order
from exchange.complex.synthetic import Synthetic
from exchange.flow import rearrive
from exchange.market import Market
from exchange.terms import BUY, SELL


def readjust(market: Market, book: Book) -> None:
    """B4: adjusted orders follow the NBBO back towards their limits, and take what equals the away quote."""
    moved, offered = set(), set()
    for side in (BUY, SELL):
        if book.adjusted_sides[side]:
            before, now = book.seen.get(side), _opposite(book, side)
            book.seen[side] = now
            if before is None or before[0] != now[0]:
                moved.add(side)
            elif now[1] and before != now:
                offered.add(side)
    for order in list(book.adjusted.values()) if moved or offered else ():
        side = order.side
        if side in offered and not (now := _opposite(book, side))[1]:  # those before it took everything
            offered.remove(side)
            book.seen[side] = now
        if not moved and not offered:
            return
        if (side in moved or side in offered) and order.display_id and not _stands_its_ground(book, order):
            rearrive(market, book, order)


def _stands_its_ground(book: Book, order: Order) -> bool:
    """The away quote has reached it. At Cboe, it also stays until that quote backs off."""
    side = order.side
    if (away := book.away_price(-side)) is None:
        return False
    return side * away <= side * order.price or (
        book.rules.price_adjust_once and behind(book, away, side) == order.price
    )


def reroute(market: Market, book: Book) -> None:
    """B4: orders that ask for it route to an away quote that has come to lock or cross them."""
    for side in (BUY, SELL):
        if (away := book.away_price(-side)) is None:
            continue
        for order in _reached(book, side, away):
            ticket = order.ticket
            routable = ticket.away == "route" and not (ticket.aon or ticket.post_only or ticket.iso)
            if routable and (ticket.reroute == "lock" or order.price != away) and book.away_price(-side):
                rearrive(market, book, order, may_expose=True)


def _reached(book: Book, side: int, away: int) -> list[Order]:
    prices = takewhile(lambda price: side * price >= side * away, book.prices(side))
    return [order for price in prices for order in book.orders_at(side, price) if order.ticket.reroute]


def _opposite(book: Book, side: int) -> tuple[object, list[object]]:
    """What holds this side's orders back, and what is offered to them here at the NBBO or better."""
    national = book.national(-side)
    prices = takewhile(lambda price: national is None or side * price <= side * national, book.prices(-side))
    offers: list[object] = [(price, book.sizes_at(-side, price)) if book.aons else price for price in prices]
    return (book.away_price(-side), national), offers


def reevaluate(market: Market, book: Book) -> None:
    """K5: resting complex orders that the legs have reached, or have stopped holding back."""
    if book.is_idle():
        market.unwatch_legs(book)
        return
    if book.status != "open":
        return
    market.watch_legs(book)  # its orders may all be queued
    synthetic = Synthetic(market, book)
    gaps: dict[int, int | None] = {}
    circumstances = {}
    for side in (BUY, SELL):
        if (best := next(book.prices(side), None)) is not None:
            reach = synthetic.reach(side, aon=True, short_sale=True)
            gaps[side] = None if reach is None else side * (reach - best)
            if book.adjusted_sides[side] or (gaps[side] or 0) < 0:
                circumstances[side] = _circumstances(market, book, synthetic, side)
    if circumstances:
        market.triggers.on_any_change(book)
    else:
        market.triggers.on_closing(book, gaps)
    if circumstances == book.seen:
        return
    events = len(market.events)
    sides = [side for side in circumstances if circumstances[side] != book.seen.get(side)]
    for order in _in_turn([order for side in sides for order in _candidates(book, synthetic, side)]):
        rearrive(market, book, order)
    book.seen = circumstances if len(market.events) == events else {}


def _circumstances(market: Market, book: Book, synthetic: Synthetic, side: int) -> tuple[object, ...]:
    """All that decides where this side's orders may rest, and whether they can trade."""
    assert book.strategy is not None
    reaches = [
        synthetic.reach(side, aon=aon, short_sale=short_sale)
        for aon in (False, True)
        for short_sale in {False, book.has_stock}
    ]
    can_leg = not book.has_stock and all(
        (level := market.books[leg.symbol].ladders[-side if leg.ratio > 0 else side].best)
        and level.whole_size() >= abs(leg.ratio)
        for leg in book.strategy.legs
    )
    furthest = reaches[0]
    near = list(
        takewhile(lambda price: furthest is None or side * price <= side * furthest, book.prices(-side))
    )
    # Whether it can trade with those depends on every leg, and with AON orders or short sellers on sizes too.
    legs = (synthetic.quotes, synthetic.stock) if near else None
    sizes = [book.sizes_at(-side, price) for price in near] if book.aons or book.has_stock else None
    return reaches, synthetic.best(-side), can_leg, near, legs, sizes


def _candidates(book: Book, synthetic: Synthetic, side: int) -> list[Order]:
    orders = {order.id: order for order in book.adjusted.values() if order.side == side}
    reach = synthetic.reach(side, aon=True, short_sale=True)
    for price in takewhile(
        lambda price: reach is not None and side * price > side * reach, book.prices(side)
    ):
        orders.update((order.id, order) for order in book.orders_at(side, price))
    return list(orders.values())


def _in_turn(orders: list[Order]) -> list[Order]:
    """The side with the oldest order first; within a side, by limit, Priority Customers, then time."""
    first = min(orders, key=lambda order: order.rank).side if orders else BUY
    return sorted(orders, key=lambda o: (o.side != first, -o.side * (o.limit or 0), not o.customer, o.rank))
