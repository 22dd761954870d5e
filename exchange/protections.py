"""Cboe's price checks (P1, P2, P5): what is refused at entry."""

from bisect import bisect_left

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.complex.synthetic import Synthetic
from exchange.market import Market
from exchange.prices import CENT, DOLLAR, format_price
from exchange.terms import BUY, SELL, Reason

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
        text = too_far(order, order.limit, quote, allowed) if book.status == "open" else ""
        setting, clause, enforced = "quote_price_check", "P5", rules.quote_price_check
    else:
        text = too_far(
            order, order.limit, quote, _tolerance(_table(market, book), order.limit, quote, regular)
        )
        setting, clause, enforced = "fat_finger", "P1", rules.fat_finger != "off"
    return market.objection(ticket, setting, enforced, Reason("collar", clause, text)) if text else None


def opposite(market: Market, book: Book, side: int) -> int | None:
    """For a buyer, the NBO or the SNBO."""
    return Synthetic(market, book, national=True).best(-side) if book.strategy else book.national(-side)


def too_far(order: Order, limit: int, quote: int, allowed: int) -> str:
    if order.side * (limit - quote) <= allowed:
        return ""
    price, market = (format_price(order.as_written(each)) for each in (limit, quote))
    return f"price {price} is more than {format_price(allowed)} through {market}"


def _table(market: Market, book: Book) -> str:
    """The class's own, or else the one to advise by."""
    rules = book.rules
    table = (market.advisory.get(rules.root, rules) if rules.fat_finger == "off" else rules).fat_finger
    return "standard" if table == "off" else table


def _tolerance(table: str, limit: int, quote: int, regular: bool) -> int:
    cents, tier = _TOLERANCES[table, regular], tier_of(limit)
    return cents[tier] * CENT if tier < len(cents) else abs(quote) * _PERCENTAGES[table, regular] // 100


def _too_wide(book: Book, side: int) -> str:
    bid, offer = book.national(BUY), book.national(SELL)
    if side == SELL and bid is None:
        return "" if is_worthless(bid, offer) else "a market order to sell needs a bid"
    if offer is None:
        return "a market order to buy needs an offer" if side == BUY else ""
    widest = min(max(((bid or 0) + offer) // 2, 5 * DOLLAR), 10 * DOLLAR)
    if offer - (bid or 0) <= widest:
        return ""
    return f"the NBBO, {format_price(bid or 0)} x {format_price(offer)}, is wider than {format_price(widest)}"


def is_worthless(bid: int | None, offer: int | None) -> bool:
    return bid is None and offer is not None and offer <= _WORTHLESS


def tier_of(price: int) -> int:
    return bisect_left(_TIERS, abs(price) // CENT)
