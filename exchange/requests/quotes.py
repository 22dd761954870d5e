"""B3: market makers' bulk quotes."""

from typing import Literal

from msgspec import structs

from exchange.books.book import Book
from exchange.books.order import Order, key_of, new_order
from exchange.commands import BulkQuote, NewOrder
from exchange.events import Moved
from exchange.flow import make_way
from exchange.market import Market
from exchange.members import Member
from exchange.prices import CENT, MAX_PRICE
from exchange.reports import QuoteResult, QuotesUpdated
from exchange.requests.checks import check_efid, check_terms, unknown_symbol
from exchange.requests.orders import USER_CANCEL, enter, replace
from exchange.rules import USUAL_MAX_SIZE
from exchange.terms import BUY, Reason

MAX_QUOTES = 20


def update_quotes(market: Market, request: BulkQuote) -> None:
    if reason := _refusal(market, request):
        market.events.append(QuotesUpdated(request.port, request, (), reason))
        return
    if request.port in market.members.preventions:
        quotes = tuple(map(market.members.with_default_prevention, request.quotes))
        request = structs.replace(request, quotes=quotes)
    member, quotes = market.members[request.port], request.quotes
    if market.auctions:
        _end_auctions(market, member, quotes)
    acknowledge_at = len(market.events)
    results = _move(market, member, quotes)
    if len(results) < len(quotes):
        rest = [(index, quote) for index, quote in enumerate(quotes) if index not in results]
        # Withdraw first, so that a market that moves does not trade with its own old other side.
        for _, quote in rest:
            old = member.orders.get(key_of(quote))
            if old and not _stays(market, old, quote):
                market.unbook(old)
        for index, quote in rest:
            advice = len(market.advice)
            results[index] = _apply(market, quote)
            if results[index].reason:
                del market.advice[advice:]
    in_order = tuple(map(results.__getitem__, range(len(quotes))))
    market.events.insert(acknowledge_at, QuotesUpdated(request.port, request, in_order))


def _refusal(market: Market, request: BulkQuote) -> Reason | None:
    if not 1 <= len(request.quotes) <= MAX_QUOTES:
        return Reason("rule", "B3", f"an update has 1 to {MAX_QUOTES} quotes, not {len(request.quotes)}")
    listing, efid, roots = market.listing, None, set()
    for quote in request.quotes:
        if (series := listing.series.get(quote.symbol)) is None:
            return unknown_symbol(quote.symbol)
        roots.add(series.root)
        if quote.efid != efid and (reason := check_efid(market, request.port, efid := quote.efid)):
            return reason
        if not quote.quote or quote.port != request.port or quote.auction_id:
            return Reason("rule", "B3", "an update holds only quotes of its own port")
        if quote.capacity != "M" and not quote.post_only:
            return Reason("may_not_take", "B3", "only a market maker's quotes may take liquidity")
    if len(roots) > 1 and len({listing.classes[root].stock for root in roots}) > 1:
        return Reason("mixed_classes", "B3", "the quotes of one update must be on one underlying")
    return None


def _end_auctions(market: Market, member: Member, quotes: tuple[NewOrder, ...]) -> None:
    """E7, while the old quotes still stand."""
    advice = len(market.advice)
    for quote in quotes:
        book = _book(market, quote)
        if (book.auctions or book.auctioned) and book.status == "open":
            order = new_order(quote, quote.qty)
            if not check_terms(market, book, order, member.rules):
                make_way(market, book, order)
    del market.advice[advice:]  # they are checked again


def _move(market: Market, member: Member, quotes: tuple[NewOrder, ...]) -> dict[int, QuoteResult]:
    """The short way, by index, for the usual quote: one that only moves, and reaches nothing.

    It does what `_apply` would. Whatever needs a rule or a check of its own is left to that.
    """
    keys = list(map(key_of, quotes))
    if market.extended or market.stale or market.risk.lockouts or len(set(keys)) < len(keys):
        return {}
    results: dict[int, QuoteResult] = {}
    line = list(range(len(quotes)))
    most = (member.rules and member.rules.max_order_size) or USUAL_MAX_SIZE
    for turn, index in enumerate(line):
        quote, order = quotes[index], member.orders.get(keys[index])
        if order is None or order.display_id != order.id or order.limit != order.price:
            continue
        old, price, qty, side = order.ticket, quote.price, quote.qty, quote.side
        book = market.books[quote.symbol]
        rules = book.rules
        if (
            price is None
            or not (0 < price <= MAX_PRICE and 0 < qty <= most and qty <= rules.max_order_size)
            or (rules.ticks != "all-penny" and price % rules.tick_at(price))
            or price % CENT
            or (price == old.price and qty <= order.leaves - (not rules.unchanged_keeps_priority))
            or book.status != "open"
            or (book.auctions or book.auctioned or book.aons or book.symbol in market.listing.closing_only)
            or (old.capacity != "M" or old.attributed or old.client_id or old.max_floor)
            or structs.replace(old, cl_ord_id=quote.cl_ord_id, qty=qty, price=price, echo=quote.echo) != quote
        ):
            continue
        best, away = book.ladders[-side].best, book.away
        if away and (locking := away.ask if side == BUY else away.bid) and side * price >= side * locking:
            continue
        if best and side * price >= side * best.price:
            if turn < len(quotes):  # it may be its own other side, which is about to move too
                line.append(index)
            continue
        if len(results) < turn and _overtakes(quote, quotes[:index]):
            continue
        market.requote(book, order, quote)
        market.touched[book.symbol] = book
        market.events.append(Moved(book.symbol, order.id, side, price, qty, index))
        results[index] = QuoteResult("changed", order.id)
    return results


def _overtakes(quote: NewOrder, earlier: tuple[NewOrder, ...]) -> bool:
    """Whether it would be booked before a quote of its own update that it locks or crosses."""
    symbol, side, price = quote.symbol, quote.side, quote.price or 0
    return any(
        q.symbol == symbol and q.side != side and side * price >= side * (q.price or 0) for q in earlier
    )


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
