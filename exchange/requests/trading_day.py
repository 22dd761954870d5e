"""The operator's commands that open, halt and close (B5, B8), and the turn of the day."""

from collections.abc import Collection, Container

from exchange.auctions.endings import End
from exchange.books.order import Order
from exchange.commands import EndDay, Halt, ResetMarket, Restart, Resume, SetPhase, StartDay
from exchange.elections import elect_at_the_close
from exchange.events import DayStarted, HaltChanged, MarketReset, PhaseChanged, Refused
from exchange.flow import end_auctions
from exchange.market import Market
from exchange.requests.statuses import announce, can_open, statuses, stop_waiting
from exchange.terms import EXTENDED, Ending, Reason

_DAY_IS_OVER = Reason("expired", "B5", "Day orders expire at the close")


def set_phase(market: Market, command: SetPhase) -> None:
    phase, session = command.phase, command.session
    roots = set(command.roots) or market.listing.classes.keys() - set(command.spare)
    sessions = {root: market.hours_of(root)[1] for root in roots}
    if phase == "closed" or session == "curb":
        _elect_at_the_close(market, roots)
    # Between two sessions there is a queuing period, however short.
    turning = {
        root
        for root, during in sessions.items()
        if during != session and (during in EXTENDED or session in EXTENDED)
    }
    _end_all(market, "close", "E2", "the market closed", roots if phase != "open" else turning)
    for order in _orders_in(market, roots if phase == "closed" else turning if session == "curb" else ()):
        if order.ticket.tif not in ("gtc", "gtd") and (
            phase == "closed" or order.ticket.sessions == "regular"
        ):
            market.cancel(order, _DAY_IS_OVER)
    if turning and phase == "open":
        _change_phase(market, PhaseChanged("preopen", session, tuple(sorted(turning))))
    _change_phase(market, PhaseChanged(phase, session, command.roots, command.spare))
    if (phase, session) == ("open", "closing"):
        _elect_at_the_close(market, roots)


def halt_or_resume(market: Market, command: Halt | Resume) -> None:
    target, halted = command.target, isinstance(command, Halt)
    symbols = _covered_by(market, target)
    if not symbols:
        market.events.append(Refused(f"{target} is not a listed series, strategy, root or underlying"))
        return
    before = statuses(market, symbols)
    forced = not halted and target not in market.halts
    _set_halt(market, target, halted)
    announce(market, before, stop_waiting(market, symbols) if forced else {}, cross=not forced)


def open_waiting(market: Market) -> None:
    """O1: open a series that has been waiting, if it now can."""
    book = market.may_open.pop(next(iter(market.may_open)))
    if book.symbol in market.waiting and can_open(market, book):
        before = statuses(market, _covered_by(market, book.symbol))
        announce(market, before, stop_waiting(market, [book.symbol]))


def restart(market: Market, _: Restart) -> None:
    """Uses nothing that recovery does not rebuild."""
    for book in market.books.values():
        book.seen.clear()
        book.needs = ""
    left = {auction.id: auction.agency.leaves for auction in market.auctions.values()}
    text = "the exchange restarted during the auction"
    exposed, market.exposed = market.exposed, {}
    market.cancel_where(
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
    market.cancel_where(lambda _: True, Reason("admin", "", text))
    market.reset()
    market.events.append(MarketReset())
    before = statuses(market, _all_symbols(market)) if market.halts else {}
    for target in sorted(market.halts):
        _set_halt(market, target, False)
    announce(market, before)
    _change_phase(market, PhaseChanged("open"))


def end_day(market: Market, command: EndDay) -> None:
    _elect_at_the_close(market, market.listing.classes)
    _end_all(market, "close", "E2", "the day ended")
    market.cancel_where(lambda order: order.ticket.tif not in ("gtc", "gtd"), _DAY_IS_OVER)
    _expire_series(market, command.next_date)


def start_day(market: Market, command: StartDay) -> None:
    expired = _expire_series(market, command.date)
    in_use = {order.ticket.symbol for order in market.orders.values()}
    strategies = [symbol for symbol in market.listing.strategies if symbol not in in_use]
    delisted = (*strategies, *(symbol for symbol in market.listing.series if symbol in expired))
    for symbol in delisted:
        market.touched.pop(symbol, None)
        market.may_open.pop(symbol, None)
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
    market.cancel_where(lambda o: o.ticket.symbol in expired, Reason("expired", "B5", "the series expired"))
    return series


def _end_all(
    market: Market, ending: Ending, clause: str, text: str, roots: Container[str] | None = None
) -> None:
    auctions = [
        auction
        for auction in market.auctions.values()
        if roots is None or market.books[auction.notice.symbol].rules.root in roots
    ]
    end_auctions(market, [End(auction, ending, clause, text) for auction in auctions])


def _elect_at_the_close(market: Market, roots: Collection[str]) -> None:
    trading = {root for root in roots if market.hours_of(root) in (("open", "regular"), ("open", "closing"))}
    elect_at_the_close(
        market,
        (o for o in market.orders.values() if o.held and market.books[o.ticket.symbol].rules.root in trading),
    )


def _orders_in(market: Market, roots: Collection[str]) -> list[Order]:
    orders = market.orders.values() if roots else ()
    return sorted(
        (o for o in orders if market.books[o.ticket.symbol].rules.root in roots), key=lambda o: o.id
    )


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


def _set_halt(market: Market, target: str, halted: bool) -> None:
    market.set_halt(target, halted)
    market.events.append(HaltChanged(target, halted))


def _change_phase(market: Market, change: PhaseChanged) -> None:
    hours = (change.phase, change.session)
    if change.roots:
        unchanged = all(market.hours_of(root) == hours for root in change.roots)
    else:
        unchanged = (market.phase, market.session) == hours and market.apart.keys() <= set(change.spare)
    if unchanged:
        return
    before = statuses(market, _all_symbols(market))
    market.set_phase(change)
    market.events.append(change)
    for order in _orders_in(market, market.listing.classes if market.extended else ()):  # B8
        if order.display_id and not market.in_session(market.books[order.ticket.symbol], order.ticket):
            market.unbook(order)
            market.wait_for_opening(order)
    announce(market, before)
