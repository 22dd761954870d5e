"""What a change of status does to an instrument: a halt (B5), or an opening (section O)."""

from collections.abc import Iterable

from exchange.auctions.endings import End
from exchange.books.book import Book, best_of
from exchange.books.plan import Take
from exchange.commands import NewOrder
from exchange.drill_through import Quotes, first_cap, national
from exchange.elections import resume_steps
from exchange.events import Opened, RotationStarted, StatusChanged, WaitChanged
from exchange.execution import Occasion, trade
from exchange.flow import arrive, end_auctions
from exchange.market import Market
from exchange.opening import Opening
from exchange.terms import BUY, SELL, Reason, Status

_HALTED = Reason("halted", "B5", "cancelled on a halt")
_MISSED = Reason("no_liquidity", "B5", "it did not trade in the opening")


def statuses(market: Market, symbols: Iterable[str]) -> dict[str, Status]:
    return {symbol: market.status_of(symbol) for symbol in symbols}


def announce(
    market: Market, before: dict[str, Status], waited: dict[str, bool] | None = None, *, cross: bool = True
) -> None:
    """Act on each status that is no longer what it was. `waited` is from `stop_waiting`."""
    _review_waiting(market, before, waited or {})
    changed: dict[Status, list[str]] = {}
    for symbol, status in statuses(market, before).items():
        if status != before[symbol]:
            changed.setdefault(status, []).append(symbol)
            if symbol in market.books:
                market.books[symbol].status = status
    halted = [a for a in market.auctions.values() if market.books[a.notice.symbol].status == "halted"]
    end_auctions(market, [End(auction, "halt", "E3", "trading was halted") for auction in halted])
    opening = changed.pop("open", [])
    market.events += [StatusChanged(tuple(symbols), status) for status, symbols in changed.items()]
    if stopped := set(changed.get("halted", ())):
        market.cancel_where(
            lambda o: o.ticket.symbol in stopped and _goes_on_a_halt(market, o.ticket), _HALTED
        )
    groups: dict[tuple[bool, bool], list[str]] = {}  # series come before strategies
    for symbol in opening:
        reopening = before[symbol] == "halted" or bool(waited and waited.get(symbol))
        groups.setdefault((symbol in market.listing.strategies, reopening), []).append(symbol)
    for (_, reopening), symbols in sorted(groups.items()):
        _rotate(market, tuple(symbols), reopening, cross)


def can_open(market: Market, book: Book) -> bool:
    """O1."""
    waits = book.rules.opening_needs_market and book.queue and not book.strategy
    book.needs = Opening(market, book).condition() if waits else "O"
    return book.needs == "O"


def stop_waiting(market: Market, symbols: Iterable[str]) -> dict[str, bool]:
    """Returns those that were waiting, each with whether that was after a halt."""
    waited = {symbol: market.waiting[symbol] for symbol in symbols if symbol in market.waiting}
    for symbol in waited:
        _set_waiting(market, WaitChanged(symbol, False))
    return waited


def _review_waiting(market: Market, before: dict[str, Status], waited: dict[str, bool]) -> None:
    """A series waits only while nothing else keeps it shut."""
    for symbol, was in before.items():
        if (book := market.books.get(symbol)) is None or symbol in waited:
            continue
        if symbol in market.waiting:
            if market.status_of(symbol) != "preopen" or market.hours_of(book.rules.root)[0] != "open":
                _set_waiting(market, WaitChanged(symbol, False))
        elif (
            was != "open" and book.queue and market.status_of(symbol) == "open" and not can_open(market, book)
        ):
            _set_waiting(market, WaitChanged(symbol, True, was == "halted"))


def _set_waiting(market: Market, change: WaitChanged) -> None:
    market.set_waiting(change)
    market.events.append(change)


def _goes_on_a_halt(market: Market, ticket: NewOrder) -> bool:
    port = market.members[ticket.port].rules
    scope = (port and port.cancel_on_halt) or market.books[ticket.symbol].rules.cancel_on_halt
    return scope == "all" or (scope == "day" and ticket.tif not in ("gtc", "gtd"))


def _rotate(market: Market, symbols: tuple[str, ...], reopening: bool, cross: bool) -> None:
    """The crosses, and then what is still queued arrives in time order."""
    books = [market.books[symbol] for symbol in symbols if symbol in market.books]
    market.events.append(RotationStarted(symbols, reopening))
    collars = {}
    for book in books:
        if book.queue:
            opening = Opening(market, book)
            collars[book.symbol] = opening.collar
            if cross:
                _cross(market, book, opening, reopening)
    market.events.append(StatusChanged(symbols, "open"))
    for book in books:
        market.touched[book.symbol] = book
        book.seen.clear()
        resume_steps(market, book)
        for order in market.arrivals(book):
            at_the_open = order.ticket.tif == "opening"
            if order.leaves and (book.strategy or not at_the_open):
                cap = None
                if book.protects or order.ticket.drill_through is not None:
                    cap = first_cap(
                        market, book, order, _opening_market(market, book, collars.get(book.symbol))
                    )
                arrive(market, book, order, cap)
            if at_the_open:
                market.cancel(order, _MISSED)


def _opening_market(market: Market, book: Book, collar: tuple[int | None, int | None] | None) -> Quotes:
    """P3: the quotes that a series opened in may still be in the queue, behind the order."""
    quotes = national(market, book)
    if collar and not book.strategy:
        return {BUY: best_of(BUY, quotes[BUY], collar[0]), SELL: best_of(SELL, quotes[SELL], collar[1])}
    return quotes


def _cross(market: Market, book: Book, opening: Opening, reopening: bool) -> None:
    if (price := opening.price) is None:
        return
    legs, trades = opening.leg_prices(price), opening.trades(price)
    clause = "O3" if book.strategy else "B5"
    for newer, older, qty in trades:
        trade(
            market,
            book,
            newer,
            Take(older, qty, price, clause, "the opening cross", legs),
            Occasion("opening"),
        )
    market.reload()
    market.events.append(Opened(book.symbol, sum(qty for _, _, qty in trades), price, reopening))
