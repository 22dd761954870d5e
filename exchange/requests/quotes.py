"""B3: market makers' bulk quotes."""

from typing import Literal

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
    member, quotes = market.members[request.port], request.quotes
    if request.port in market.members.preventions:
        quotes = tuple(map(market.members.with_default_prevention, quotes))
    if market.auctions:  # E7, while the old quotes still stand
        advice = len(market.advice)
        for quote in quotes:
            book, order = _book(market, quote), new_order(quote, quote.qty)
            if book.status == "open" and not check_terms(market, book, order, member.rules):
                make_way(market, book, order)
        del market.advice[advice:]  # they are checked again
    acknowledge_at = len(market.events)
    # Withdraw first, so that a market that moves does not trade with its own old other side.
    for quote in quotes:
        old = member.orders.get(key_of(quote))
        if old and not _stays(market, old, quote):
            market.unbook(old)
    results = tuple([_apply(market, quote) for quote in quotes])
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
    if len({_book(market, quote).rules.stock for quote in request.quotes}) > 1:
        return Reason("mixed_classes", "B3", "the quotes of one update must be on one underlying")
    return None


def _book(market: Market, quote: NewOrder) -> Book:
    book = market.book(quote.symbol)
    assert book is not None
    return book


def _same_instructions(old: NewOrder, quote: NewOrder) -> bool:
    """If so, the quote keeps its order id."""
    return (old.capacity, old.post_only, old.away, old.tif) == (
        quote.capacity,
        quote.post_only,
        quote.away,
        quote.tif,
    )


def _stays(market: Market, old: Order, quote: NewOrder) -> bool:
    """Whether it keeps its place. A quote's size is what it shows now, whatever has traded before."""
    return (
        quote.price == old.ticket.price
        and 0 < quote.qty <= old.leaves
        and (quote.qty < old.leaves or market.books[quote.symbol].rules.unchanged_keeps_priority)
        and _same_instructions(old.ticket, quote)
    )


def _apply(market: Market, quote: NewOrder) -> QuoteResult:
    book, old = _book(market, quote), market.members[quote.port].orders.get(key_of(quote))
    if old and _stays(market, old, quote) and (old.display_id or old.id in book.queue):
        cut = old.leaves - quote.qty
        ticket = structs.replace(old.ticket, cl_ord_id=quote.cl_ord_id, qty=old.ticket.qty - cut)
        if not (reason := replace(market, old, ticket)):
            return QuoteResult("reduced" if cut else "unchanged", old.id)
    elif old and quote.qty and quote.price and _same_instructions(old.ticket, quote):
        market.unbook(old)
        if not (reason := replace(market, old, quote, afresh=True)):
            return QuoteResult("changed", old.id, old.cum > 0)
    else:
        if old:
            market.cancel(old, USER_CANCEL, covered_by="quotes")
        return _enter(market, book, quote, "changed" if old else "new")
    market.cancel(old, USER_CANCEL, covered_by="quotes")  # a change that is rejected takes the quote with it
    return QuoteResult("rejected", reason=reason)


def _enter(market: Market, book: Book, quote: NewOrder, result: Literal["new", "changed"]) -> QuoteResult:
    if not quote.qty or quote.price == 0:
        return QuoteResult("withdrawn")
    if quote.price is None:
        return QuoteResult("rejected", reason=Reason("price", "B3", "a quote needs a price"))
    order = new_order(quote, quote.qty)
    if reason := enter(market, book, order):
        return QuoteResult("rejected", reason=reason)
    return QuoteResult(result, order.id, order.cum > 0)
