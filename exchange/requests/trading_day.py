"""B5: opening, halting and closing, and the turn of the day."""

from collections.abc import Callable, Iterable

from exchange.auctions.endings import End
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.books.plan import Take
from exchange.commands import EndDay, Halt, ResetMarket, Restart, Resume, SetPhase, StartDay
from exchange.events import (
    DayStarted,
    HaltChanged,
    MarketReset,
    Opened,
    PhaseChanged,
    Refused,
    StatusChanged,
)
from exchange.execution import Occasion, trade
from exchange.flow import end_auctions, rearrive
from exchange.market import Market
from exchange.opening import Opening
from exchange.terms import Ending, Phase, Reason, Status


def set_phase(market: Market, command: SetPhase) -> None:
    if command.phase != "open":
        _end_all(market, "close", "E2", "the market closed")
    if command.phase == "closed":
        _expire_day_orders(market)
    _change_phase(market, command.phase)


def halt_or_resume(market: Market, command: Halt | Resume) -> None:
    target, halted = command.target, isinstance(command, Halt)
    symbols = _covered_by(market, target)
    if not symbols:
        market.events.append(Refused(f"{target} is not a listed series, strategy, root or underlying"))
        return
    before = _statuses(market, symbols)
    _set_halt(market, target, halted)
    _announce(market, before)


def restart(market: Market, _: Restart) -> None:
    """Uses nothing that recovery does not rebuild."""
    for book in market.books.values():
        book.seen.clear()
    left = {auction.id: auction.agency.leaves for auction in market.auctions.values()}
    text = "the exchange restarted during the auction"
    exposed, market.exposed = market.exposed, {}
    _cancel_where(
        market,
        lambda o: bool(o.ticket.cross_id or o.ticket.auction_id) or o.id in exposed,
        Reason("admin", "", text),
    )
    for auction in list(market.auctions.values()):
        market.close_auction(auction, left[auction.id], "cancelled", "", text)


def reset_market(market: Market, _: ResetMarket) -> None:
    text = "the market was reset"
    for auction in list(market.exposed.values()):
        market.cancel(auction.agency, Reason("admin", "", text))
    _end_all(market, "cancelled", "", text)
    _cancel_where(market, lambda _: True, Reason("admin", "", text))
    market.reset()
    market.events.append(MarketReset())
    before = _statuses(market, _all_symbols(market)) if market.halts else {}
    for target in sorted(market.halts):
        _set_halt(market, target, False)
    _announce(market, before)
    _change_phase(market, "open")


def end_day(market: Market, command: EndDay) -> None:
    _end_all(market, "close", "E2", "the day ended")
    _expire_day_orders(market)
    _expire_series(market, command.next_date)


def start_day(market: Market, command: StartDay) -> None:
    expired = _expire_series(market, command.date)
    books = market.books
    strategies = [s for s in market.listing.strategies if s not in books or books[s].is_idle()]
    delisted = (*strategies, *(symbol for symbol in market.listing.series if symbol in expired))
    for symbol in delisted:
        market.touched.pop(symbol, None)
    market.start_day(command.date, delisted)
    market.events.append(DayStarted(command.date, delisted))


def _expire_series(market: Market, date: int) -> set[str]:
    """Cancels the orders in series that expire before the date, and in their strategies."""
    listing = market.listing
    series = {symbol for symbol, each in listing.series.items() if each.expiry < date}
    strategies = {
        s.symbol for s in listing.strategies.values() if any(leg.symbol in series for leg in s.legs)
    }
    expired = series | strategies
    _cancel_where(market, lambda o: o.ticket.symbol in expired, Reason("expired", "B5", "the series expired"))
    return series


def _end_all(market: Market, ending: Ending, clause: str, text: str) -> None:
    end_auctions(market, [End(auction, ending, clause, text) for auction in market.auctions.values()])


def _expire_day_orders(market: Market) -> None:
    reason = Reason("expired", "B5", "Day orders expire at the close")
    _cancel_where(market, lambda order: order.ticket.tif not in ("gtc", "gtd"), reason)


def _cancel_where(market: Market, chosen: Callable[[Order], bool], reason: Reason) -> None:
    for order in sorted(filter(chosen, market.orders.values()), key=lambda order: order.id):
        market.cancel(order, reason)


def _all_symbols(market: Market) -> list[str]:
    return [*market.listing.series, *market.listing.strategies]


def _covered_by(market: Market, target: str) -> list[str]:
    listing = market.listing
    if target in listing.strategies:
        return [target]
    if target in listing.series:
        strategies = listing.strategies.values()
        return [target, *(s.symbol for s in strategies if any(leg.symbol == target for leg in s.legs))]
    roots = {rules.root for rules in listing.classes.values() if target in (rules.root, rules.stock)}
    series = [symbol for symbol, each in listing.series.items() if each.root in roots]
    return series + [symbol for symbol, each in listing.strategies.items() if each.root in roots]


def _statuses(market: Market, symbols: Iterable[str]) -> dict[str, Status]:
    return {symbol: market.status_of(symbol) for symbol in symbols}


def _set_halt(market: Market, target: str, halted: bool) -> None:
    market.set_halt(target, halted)
    market.events.append(HaltChanged(target, halted))


def _change_phase(market: Market, phase: Phase) -> None:
    if phase != market.phase:
        before = _statuses(market, _all_symbols(market))
        market.phase = phase
        market.events.append(PhaseChanged(phase))
        _announce(market, before)


def _announce(market: Market, before: dict[str, Status]) -> None:
    """Act on each status that is no longer what it was. Series come before strategies."""
    changed: dict[Status, list[str]] = {}
    for symbol, status in _statuses(market, before).items():
        if status != before[symbol]:
            changed.setdefault(status, []).append(symbol)
            if symbol in market.books:
                market.books[symbol].status = status
    halted = [a for a in market.auctions.values() if market.books[a.notice.symbol].status == "halted"]
    end_auctions(market, [End(auction, "halt", "E3", "trading was halted") for auction in halted])
    market.events += [StatusChanged(tuple(symbols), status) for status, symbols in changed.items()]
    for symbol in changed.get("open", ()):
        if book := market.books.get(symbol):
            _open(market, book, before[symbol] == "halted")


def _open(market: Market, book: Book, reopening: bool) -> None:
    """The cross, and then what is still queued arrives in time order. A complex book has no cross."""
    market.touched[book.symbol] = book
    if not book.queue:
        return
    if book.strategy is None:
        opening = Opening(market, book)
        price, trades = opening.price or 0, opening.trades(opening.price) if opening.price else []
        for newer, older, qty in trades:
            trade(
                market, book, newer, Take(older, qty, price, "B5", "the opening cross"), Occasion("opening")
            )
        market.reload()
        if trades:
            market.events.append(Opened(book.symbol, sum(qty for _, _, qty in trades), price, reopening))
    for order in list(book.queue.values()):
        if order.ticket.tif != "opening" or book.strategy:
            rearrive(market, book, order)
        if order.ticket.tif == "opening":
            market.cancel(order, Reason("no_liquidity", "B5", "it did not trade in the opening"))
