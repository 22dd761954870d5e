"""Cboe's price protections (section P): what is refused at entry, and how far an order may trade."""

from bisect import bisect_left

from exchange.books.book import Book
from exchange.books.order import Cap, Order
from exchange.complex.synthetic import Synthetic
from exchange.market import Market
from exchange.prices import CENT, DOLLAR, MAX_PRICE, format_price, round_passive
from exchange.terms import BUY, MILLISECOND, SELL, Reason

# P1: the highest limit of each tier; then by table, in regular hours or not, each tier's tolerance.
# These are in cents. Above the last tier, the standard table and regular hours allow a percentage.
_TIERS = (199, 500, 1000, 2000, 5000, 10_000)
_TOLERANCES = {
    ("standard", True): (50, 75, 100, 150, 200, 300),
    ("standard", False): (100, 150, 200, 300, 400, 600),
    ("exception", True): (100, 150, 200, 300, 400, 600),
    ("exception", False): (1500, 1500, 1500, 1500, 2000, 2000, 2500),
}
_PERCENTAGES = {("standard", True): 4, ("standard", False): 8, ("exception", True): 16}
_EXCEPTION_CLASSES = ("SPX", "SPXW")  # which table to advise by, where the class has none

# P3: the highest NBBO of each tier, in cents. The buffer is ten cents, and ten more for each tier passed.
_DRILL_TIERS = (500, 2000, 5000, 10_000)

_WORTHLESS = 50 * CENT  # P2


def check_price(market: Market, book: Book, order: Order) -> Reason | None:
    """P1, P2 and P5. Whether or not the class enforces them, they run the same way."""
    ticket, rules = order.ticket, book.rules
    if ticket.auction_id or ticket.cross_id or ticket.stop_price is not None or ticket.tif == "close":
        return None
    regular = market.in_regular_hours(book)
    if order.limit is None:
        text = _too_wide(book, order.side) if regular and not book.strategy else ""
        setting, clause, enforced = "market_order_width", "P2", rules.market_order_width
    elif (quote := opposite(market, book, order.side)) is None:
        return None
    elif ticket.quote:
        allowed = min(max(quote * 5 // 100, 5 * CENT), DOLLAR)
        text = _too_far(order, order.limit, quote, allowed) if book.status == "open" else ""
        setting, clause, enforced = "quote_price_check", "P5", rules.quote_price_check
    else:
        text = _too_far(order, order.limit, quote, _tolerance(book, order.limit, quote, regular))
        setting, clause, enforced = "fat_finger", "P1", rules.fat_finger != "off"
    return market.objection(ticket, setting, enforced, Reason("collar", clause, text)) if text else None


def opposite(market: Market, book: Book, side: int) -> int | None:
    """For a buyer, the NBO or the SNBO."""
    return Synthetic(market, book, national=True).best(-side) if book.strategy else book.national(-side)


def _too_far(order: Order, limit: int, quote: int, allowed: int) -> str:
    if order.side * (limit - quote) <= allowed:
        return ""
    price, market = (format_price(order.as_written(each)) for each in (limit, quote))
    return f"price {price} is more than {format_price(allowed)} through {market}"


def _tolerance(book: Book, limit: int, quote: int, regular: bool) -> int:
    table: str = book.rules.fat_finger
    if table == "off":
        table = "exception" if book.rules.root in _EXCEPTION_CLASSES else "standard"
    cents, tier = _TOLERANCES[table, regular], bisect_left(_TIERS, abs(limit) // CENT)
    return cents[tier] * CENT if tier < len(cents) else abs(quote) * _PERCENTAGES[table, regular] // 100


def _too_wide(book: Book, side: int) -> str:
    bid, offer = book.national(BUY), book.national(SELL)
    if side == SELL and bid is None:
        return "" if _is_worthless(book) else "a market order to sell needs a bid"
    if offer is None:
        return "a market order to buy needs an offer" if side == BUY else ""
    widest = min(max(((bid or 0) + offer) // 2, 5 * DOLLAR), 10 * DOLLAR)
    if offer - (bid or 0) <= widest:
        return ""
    return f"the NBBO, {format_price(bid or 0)} x {format_price(offer)}, is wider than {format_price(widest)}"


def _is_worthless(book: Book) -> bool:
    offer = book.national(SELL)
    return book.national(BUY) is None and offer is not None and offer <= _WORTHLESS


def first_cap(market: Market, book: Book, order: Order, quote: int | None) -> Cap | None:
    """P3 and P4: how far through `quote` an arriving order may go, if that is short of its price."""
    ticket, rules, side = order.ticket, book.rules, order.side
    if quote is None:
        sells_nothing = ticket.price is None and side == SELL and not book.strategy and _is_worthless(book)
        return Cap(rules.tick_at(0)) if sells_nothing and rules.market_order_width else None
    if ticket.drill_through is not None:
        limit = quote + side * ticket.drill_through
        return within(book, order, Cap(round_passive(limit, _tick(book, limit), side)))
    if ticket.quote or not (rules.complex_drill_through if book.strategy else rules.drill_through):
        return None
    if book.strategy:
        buffer = min(max(abs(quote) * 5 // 100 // CENT * CENT, 2 * CENT), rules.complex_drill_through)
    else:
        buffer = (bisect_left(_DRILL_TIERS, quote // CENT) + 1) * 10 * CENT
    step_at = market.now + rules.drill_through_ms * MILLISECOND
    return within(book, order, Cap(_widened(book, quote + side * buffer, side), buffer, step_at))


def next_cap(book: Book, order: Order, step_at: int) -> Cap:
    """One buffer further."""
    assert order.limit is not None
    further = Cap(_widened(book, order.limit + order.side * order.step, order.side), order.step, step_at)
    return within(book, order, further) or Cap(order.asked)


def within(book: Book, order: Order, cap: Cap) -> Cap | None:
    """The cap as it applies to this order: None once it has reached the order's own price."""
    assert cap.limit is not None
    ticket, side, asked = order.ticket, order.side, order.asked
    if asked is not None and side * cap.limit >= side * asked:
        return None
    # A market order ends at the highest price or the lowest. A strategy may be worth less than that already.
    end = order.as_written(MAX_PRICE if ticket.side == BUY else max(_tick(book, 0), CENT))
    if asked is None and side * cap.limit >= side * end:
        worth_less = book.strategy and side * (cap.limit - end) >= cap.step
        return Cap(cap.limit if worth_less else round_passive(end, _tick(book, end), side))
    return Cap(cap.limit) if ticket.tif in ("ioc", "fok") else cap


def _tick(book: Book, price: int) -> int:
    if book.strategy is None:
        return book.rules.tick_at(price)
    return 1 if book.has_stock else book.rules.net_tick


def _widened(book: Book, price: int, side: int) -> int:
    return round_passive(price, _tick(book, price), -side)
