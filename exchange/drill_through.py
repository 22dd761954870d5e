"""How far an order may trade for now (P2 to P4, P9). These functions change nothing."""

from bisect import bisect_left

from exchange.books.book import Book, best_of
from exchange.books.order import Cap, Order
from exchange.complex.synthetic import Synthetic
from exchange.market import Market
from exchange.prices import CENT, MAX_PRICE, round_passive
from exchange.protections import is_worthless, tier_of
from exchange.terms import BUY, MILLISECOND, SELL

Quotes = dict[int, int | None]  # a bid and an offer, by side

# P3: the highest NBBO of each tier, in cents. The buffer is ten cents, and ten more for each tier passed.
_TIERS = (500, 2000, 5000, 10_000)


def national(market: Market, book: Book) -> Quotes:
    """The NBBO or the SNBBO."""
    best = Synthetic(market, book, national=True).best if book.strategy else book.national
    return {BUY: best(BUY), SELL: best(SELL)}


def first_cap(market: Market, book: Book, order: Order, quotes: Quotes) -> Cap | None:
    """How far an arriving order may go in that market, if that is short of its price."""
    ticket, rules, side = order.ticket, book.rules, order.side
    if (quote := quotes[-side]) is None:
        sells_nothing = ticket.price is None and side == SELL and is_worthless(None, quotes[SELL])
        return (
            Cap(rules.tick_at(0))
            if sells_nothing and rules.market_order_width and not book.strategy
            else None
        )
    if ticket.drill_through is not None:
        limit = quote + side * ticket.drill_through
        return within(book, order, Cap(round_passive(limit, book.tick_at(limit), side)))
    if ticket.quote:
        return None
    if rules.wide_market_widths and (cap := _in_a_wide_market(market, book, order, quotes)):
        return within(book, order, cap)
    if book.strategy and rules.complex_drill_through:
        buffer = min(max(abs(quote) * 5 // 100 // CENT * CENT, 2 * CENT), rules.complex_drill_through)
    elif rules.drill_through and not book.strategy:
        buffer = _buffer(quote)
    else:
        return None
    return within(
        book, order, Cap(_widened(book, quote + side * buffer, side), buffer, next_step_at(market, book))
    )


def foremost_cap(book: Book, side: int) -> Cap | None:
    """That of the best order which is stepping."""
    return next((order.cap(order.step_at) for order in book.booked(side) if order.step_at), None)


def next_cap(market: Market, book: Book, order: Order) -> Cap:
    """One buffer further."""
    assert order.limit is not None
    return cap_at(market, book, order, _widened(book, order.limit + order.side * order.step, order.side))


def cap_at(market: Market, book: Book, order: Order, limit: int) -> Cap:
    further = Cap(limit, order.step, next_step_at(market, book, order.wide), order.wide)
    return within(book, order, further) or Cap(order.asked)


def next_step_at(market: Market, book: Book, wide: bool = False) -> int:
    """From now, and not from when the last was due: after an outage, each price still has its time."""
    return market.now + (book.rules.wide_market_ms if wide else book.rules.drill_through_ms) * MILLISECOND


def within(book: Book, order: Order, cap: Cap) -> Cap | None:
    """The cap as it applies to this order: None once it has reached the order's own price."""
    assert cap.limit is not None
    ticket, side, asked = order.ticket, order.side, order.asked
    if asked is not None and side * cap.limit >= side * asked:
        return None
    # A market order ends at the highest price or the lowest. A strategy may be worth less than that already.
    end = order.as_written(MAX_PRICE if ticket.side == BUY else max(book.tick_at(0), CENT))
    if asked is None and side * cap.limit >= side * end:
        worth_less = book.strategy and side * (cap.limit - end) >= cap.step
        return Cap(cap.limit if worth_less else round_passive(end, book.tick_at(end), side))
    return Cap(cap.limit) if ticket.tif in ("ioc", "fok") else cap


def _in_a_wide_market(market: Market, book: Book, order: Order, quotes: Quotes) -> Cap | None:
    """P9: a marketable order starts from a benchmark near its own side."""
    ticket, side, widths = order.ticket, order.side, book.rules.wide_market_widths
    bid, offer = quotes[BUY] or 0, quotes[SELL]
    if book.strategy or offer is None or offer - bid <= widths[min(tier_of(bid), len(widths) - 1)]:
        return None
    own, far = (bid, offer) if side == BUY else (offer, bid)
    exempt = (
        ticket.tif in ("ioc", "fok")
        or ticket.iso
        or (ticket.capacity, ticket.tif) == ("M", "day")
        or market.hours_of(book.rules.root)[1] == "closing"
    )
    if exempt or (ticket.price is not None and side * ticket.price < side * far):
        return None
    if side in book.stepping and (joined := foremost_cap(book, side)):
        return joined
    prices = [own + side * _buffer(own), (bid + offer) // 2]
    if (last := market.tape.last_prices.get(book.symbol)) and side * last >= side * own:
        prices.append(last)
    benchmark = best_of(-side, *prices) or 0
    limit = max(round_passive(benchmark, book.tick_at(benchmark), side), book.tick_at(0))
    return Cap(limit, _buffer(own), next_step_at(market, book, wide=True), wide=True)


def _buffer(quote: int) -> int:
    return (bisect_left(_TIERS, quote // CENT) + 1) * 10 * CENT


def _widened(book: Book, price: int, side: int) -> int:
    return round_passive(price, book.tick_at(price), -side)
