"""B3: market makers' bulk quotes."""

from typing import Literal, cast

from msgspec import structs

from exchange.books.book import Book
from exchange.books.order import Order, key_of, new_order
from exchange.commands import NewOrder, Quotes, QuoteUpdate
from exchange.flow import make_way
from exchange.market import Market
from exchange.members import Member
from exchange.reports import QuoteResult, QuotesUpdated
from exchange.requests.checks import check_efid, check_terms, unknown_symbol
from exchange.requests.moves import keeps_its_place, move
from exchange.requests.orders import USER_CANCEL, enter, replace
from exchange.terms import Reason

MAX_QUOTES = 20


def update_quotes(market: Market, request: Quotes) -> None:
    if reason := _refusal(market, request):
        market.events.append(QuotesUpdated(request.port, request, (), reason))
        return
    if request.port in market.members.preventions:
        request = _with_default_prevention(market, request)
    member = market.members[request.port]
    if market.auctions:
        _end_auctions(market, member, request)
    acknowledge_at = len(market.events)
    results = move(market, member, request)
    if not all(results):
        _apply_the_rest(market, member, request, results)
    in_order = cast("tuple[QuoteResult, ...]", tuple(results))
    market.events.insert(acknowledge_at, QuotesUpdated(request.port, request, in_order))


def _apply_the_rest(
    market: Market, member: Member, request: Quotes, results: list[QuoteResult | None]
) -> None:
    rest = [(index, request.quote(index)) for index, result in enumerate(results) if result is None]
    # Withdraw first, so that a market that moves does not trade with its own old other side.
    for _, quote in rest:
        member.seats.pop((quote.symbol, quote.side), None)
        old = member.orders.get(key_of(quote))
        if old and not _stays(market, old, quote):
            market.unbook(old)
    for index, quote in rest:
        advice = len(market.advice)
        result = results[index] = _apply(market, quote)
        if result.reason:
            del market.advice[advice:]


def _with_default_prevention(market: Market, request: Quotes) -> Quotes:
    with_default = market.members.with_default_prevention
    if isinstance(request, QuoteUpdate):
        return structs.replace(request, ticket=with_default(request.ticket))
    return structs.replace(request, quotes=tuple(map(with_default, request.quotes)))


def _refusal(market: Market, request: Quotes) -> Reason | None:
    names = request.names
    if not 1 <= len(names) <= MAX_QUOTES:
        return Reason("rule", "B3", f"an update has 1 to {MAX_QUOTES} quotes, not {len(names)}")
    series, efid = market.listing.series, None
    tickets = (request.ticket,) if isinstance(request, QuoteUpdate) else request.quotes
    for index, quote in enumerate(tickets):
        if (symbol := names[index][0]) not in series:
            return unknown_symbol(symbol)
        if quote.efid != efid and (reason := check_efid(market, request.port, efid := quote.efid)):
            return reason
        if not quote.quote or quote.port != request.port or quote.auction_id:
            return Reason("rule", "B3", "an update holds only quotes of its own port")
        if quote.capacity != "M" and not quote.post_only:
            return Reason("may_not_take", "B3", "only a market maker's quotes may take liquidity")
    try:
        roots = {series[symbol].root for symbol, _ in names}
    except KeyError as error:
        return unknown_symbol(error.args[0])
    if len(roots) > 1 and len({market.listing.classes[root].stock for root in roots}) > 1:
        return Reason("mixed_classes", "B3", "the quotes of one update must be on one underlying")
    return None


def _end_auctions(market: Market, member: Member, request: Quotes) -> None:
    """E7, while the old quotes still stand."""
    advice = len(market.advice)
    for index, (symbol, _) in enumerate(request.names):
        book = _book(market, symbol)
        if (book.auctions or book.auctioned) and book.status == "open":
            quote = request.quote(index)
            order = new_order(quote, quote.qty)
            if not check_terms(market, book, order, member.rules):
                make_way(market, book, order)
    del market.advice[advice:]  # they are checked again


def _book(market: Market, symbol: str) -> Book:
    book = market.book(symbol)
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
    return (
        quote.price == old.ticket.price
        and keeps_its_place(market.books[quote.symbol], old, quote.qty)
        and _same_instructions(old.ticket, quote)
    )


def _apply(market: Market, quote: NewOrder) -> QuoteResult:
    book, old = _book(market, quote.symbol), market.members[quote.port].orders.get(key_of(quote))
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
