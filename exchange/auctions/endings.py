"""Which auctions an arriving order ends, and in what order (E3 to E8)."""

from msgspec import Struct

from exchange.auctions.auction import Auction
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.complex.synthetic import Synthetic
from exchange.prices import format_price
from exchange.state import State
from exchange.terms import BUY, Ending, side_name


class End(Struct):
    auction: Auction
    ending: Ending
    clause: str
    text: str


def ended_by(state: State, book: Book, order: Order, price: int) -> list[End]:
    """`price` is where the order would post, displayed."""
    who = f"{'a Priority Customer' if order.customer else 'an'} order to {side_name(order.side)}"
    posts = f"{who} would post at {format_price(price)}"
    own = [
        End(auction, "early", "E4", posts)
        for auction in book.auctions.values()
        if auction.agency.side == order.side and _passes(order, order.side, price, auction.stop)
    ]
    if not book.auctioned:
        return own
    best = book.best(order.side)
    if best is not None and order.side * price < order.side * best:
        return own
    symbols = dict.fromkeys(auction.notice.symbol for auction in book.auctioned.values())
    strategies = [
        end for symbol in symbols for end in _ended_by_leg(state, state.books[symbol], order, price, posts)
    ]
    if not strategies:
        return own
    return _best_stop_first(own) + _best_stop_first(sorted(strategies, key=lambda end: end.auction.id))


def ended_by_stock(state: State, ticker: str) -> list[End]:
    """E3, once the stock's quote, bands or price test have changed."""
    stock = state.stock(ticker)
    quoted = [price for price in (stock.bid, stock.ask) if price is not None]
    outside = any(price < (stock.lower_band or 0) or price > (stock.upper_band or price) for price in quoted)
    books = state.stock_dependents.get(ticker, {})
    return [
        _forbidden(auction)
        for auction in state.auctions.values()
        if (book := books.get(auction.notice.symbol))
        and (outside or Synthetic(state, book).stock_forbids(auction.stop, auction.short_sale))
    ]


def _ended_by_leg(state: State, book: Book, order: Order, price: int, posts: str) -> list[End]:
    assert book.strategy is not None
    index = [leg.symbol for leg in book.strategy.legs].index(order.ticket.symbol)
    synthetic = Synthetic(state, book)
    quote = synthetic.quotes[index]
    improves = price != (quote.bid if order.side == BUY else quote.ask)
    quote.set(order.side, price, order.customer)
    side = order.side if quote.ratio > 0 else -order.side
    best = synthetic.best(side)
    ends = []
    for auction in book.auctions.values():
        if best is None:
            reached = False
        elif auction.cross is None and book.rules.coa_ends_on_own_side:  # K6
            reached = (
                side == auction.agency.side
                and (improves or order.customer)
                and side * best >= side * auction.stop
            )
        else:
            reached = _passes(order, side, best, auction.stop)
        if best is not None and reached:
            text = f"{posts} in a leg, and make the {'SBB' if side == BUY else 'SBO'} {format_price(best)}"
            ends.append(End(auction, "early", "E5", text))
        elif synthetic.stock_forbids(auction.stop, auction.short_sale):
            ends.append(_forbidden(auction))
    return ends


def _passes(order: Order, side: int, price: int, stop: int) -> bool:
    """Beyond the stop; for a Priority Customer's order, at it too."""
    return side * price > side * stop or (order.customer and price == stop)


def _forbidden(auction: Auction) -> End:
    return End(auction, "halt", "E3", "the stock leg would break its price bands or Regulation SHO")


def _best_stop_first(ends: list[End]) -> list[End]:
    """E8: those on one instrument and side are reordered among their own places."""
    groups: dict[tuple[str, int], list[End]] = {}
    for end in sorted(ends, key=lambda end: (-end.auction.agency.side * end.auction.stop, end.auction.id)):
        groups.setdefault((end.auction.notice.symbol, end.auction.agency.side), []).append(end)
    return [groups[end.auction.notice.symbol, end.auction.agency.side].pop(0) for end in ends]
