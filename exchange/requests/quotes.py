"""B3: market makers' bulk quotes."""

from msgspec import structs

from exchange.books.book import Book
from exchange.books.order import Order, key_of, new_order
from exchange.commands import BulkQuote, NewOrder
from exchange.flow import make_way
from exchange.market import Market
from exchange.reports import QuoteResult, QuotesUpdated
from exchange.requests.checks import check_efid, check_terms, unknown_symbol
from exchange.requests.orders import USER_CANCEL, enter, replace
from exchange.terms import Reason

MAX_QUOTES = 20


def update_quotes(market: Market, request: BulkQuote) -> None:
    if reason := _refusal(market, request):
        market.events.append(QuotesUpdated(request.port, request, (), reason))
        return
    member = market.members[request.port]
    for quote in request.quotes if market.auctions else ():  # E7, while the old quotes still stand
        book, order = _book(market, quote), new_order(quote, quote.qty)
        if book.status == "open" and not check_terms(market, book, order, member.rules):
            make_way(market, book, order)
    acknowledge_at = len(market.events)
    # Withdraw first, so that a market that moves does not trade with its own old other side.
    moved = set()
    for quote in request.quotes:
        old = member.orders.get(key_of(quote))
        if old and not _stays(old, quote):
            moved.add(key_of(quote))
            market.cancel(old, USER_CANCEL, covered_by="quotes")
    results = tuple(_apply(market, quote, key_of(quote) in moved) for quote in request.quotes)
    market.events.insert(acknowledge_at, QuotesUpdated(request.port, request, results))


def _refusal(market: Market, request: BulkQuote) -> Reason | None:
    if not 1 <= len(request.quotes) <= MAX_QUOTES:
        return Reason("rule", "B3", f"an update has 1 to {MAX_QUOTES} quotes, not {len(request.quotes)}")
    for quote in request.quotes:
        if quote.symbol not in market.listing.series:
            return unknown_symbol(quote.symbol)
        if reason := check_efid(market, request.port, quote.efid):
            return reason
        if not quote.quote or quote.port != request.port or quote.auction_id:
            return Reason("rule", "B3", "an update holds only quotes of its own port")
        if quote.capacity != "M" and not quote.post_only:
            return Reason("may_not_take", "B3", "only a market maker's quotes may take liquidity")
    if len({market.listing.series[quote.symbol].root for quote in request.quotes}) > 1:
        return Reason("mixed_classes", "B3", "the quotes of one update must be in one class")
    return None


def _book(market: Market, quote: NewOrder) -> Book:
    book = market.book(quote.symbol)
    assert book is not None
    return book


def _stays(old: Order, quote: NewOrder) -> bool:
    """A quote's size is what it shows now, whatever has traded before."""
    return (
        quote.price == old.ticket.price
        and 0 < quote.qty <= old.leaves
        and quote.capacity == old.ticket.capacity
    )


def _apply(market: Market, quote: NewOrder, moved: bool) -> QuoteResult:
    old = market.members[quote.port].orders.get(key_of(quote))
    if old and _stays(old, quote):
        cut = old.leaves - quote.qty
        ticket = structs.replace(old.ticket, cl_ord_id=quote.cl_ord_id, qty=old.ticket.qty - cut)
        reason = replace(market, old, ticket)
        return QuoteResult("rejected" if reason else "reduced" if cut else "unchanged", old.id, False, reason)
    if old:  # the same quote came earlier in this update
        market.cancel(old, USER_CANCEL, covered_by="quotes")
    if not quote.qty:
        return QuoteResult("withdrawn")
    order = new_order(quote, quote.qty)
    if quote.price is None:
        return QuoteResult("rejected", reason=Reason("price", "B3", "a quote needs a price"))
    if reason := enter(market, _book(market, quote), order):
        return QuoteResult("rejected", reason=reason)
    return QuoteResult("changed" if moved or old else "new", order.id, order.cum > 0)
