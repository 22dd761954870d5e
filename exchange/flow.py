"""The order in which things happen: an arrival, the auctions it ends first, and what follows from both."""

import heapq
from collections import deque
from collections.abc import Iterable

from exchange.auctions.auction import Auction
from exchange.auctions.endings import End, ended_by
from exchange.auctions.lifecycle import conclude
from exchange.books.book import Book
from exchange.books.matching import plan_simple
from exchange.books.order import Order
from exchange.books.plan import Plan
from exchange.commands import NewOrder
from exchange.complex.matching import plan_complex
from exchange.complex.synthetic import Synthetic
from exchange.events import LockoutChanged
from exchange.execution import Occasion, execute
from exchange.market import Market
from exchange.terms import BUY, SELL, Reason

_EXPIRED = Reason("expired", "B3", "its expiry time has passed")


def plan_of(market: Market, book: Book, order: Order) -> Plan:
    if book.strategy is None:
        return plan_simple(market.members, book, order)
    return plan_complex(market, book, order)


def interrupt(market: Market, book: Book, order: Order, price: int | None) -> bool:
    """E7: conclude the auctions that the order would end by posting at `price`. True if there were any."""
    if ends := _would_end(market, book, order, price):
        end_auctions(market, ends, order.ticket)
    return bool(ends)


def _would_end(market: Market, book: Book, order: Order, price: int | None) -> list[End]:
    if price is None or order.ticket.aon or not market.auctions:
        return []
    return ended_by(market, book, order, price)


def make_way(market: Market, book: Book, order: Order) -> Plan:
    """The order's plan, in the market as it stands once the auctions that it ends have concluded."""
    plan = plan_of(market, book, order)
    while market.auctions and order.leaves and interrupt(market, book, order, plan.price):
        plan = plan_of(market, book, order)
    return plan


def follow(market: Market, book: Book, order: Order, plan: Plan) -> None:
    """Carry out a plan. An order that is booked already keeps its place unless its price changes."""
    if plan.steps:
        execute(market, book, order, plan.steps, Occasion(iso=order.ticket.iso))
    if plan.reason:
        market.cancel(order, plan.reason)
    elif plan.price is not None:
        if not order.display_id:
            market.rest(book, order, plan.price)
        elif order.price != plan.price:
            market.unbook(order)
            market.rest(book, order, plan.price)
            market.restate(order, "reprice")
            book.note_replaced(order)


def rearrive(market: Market, book: Book, order: Order) -> None:
    """Treat an accepted order as if it had just come in."""
    if not order.leaves:
        return
    was_booked = order.display_id
    plan = plan_of(market, book, order)
    if was_booked and not plan.steps and plan.price == order.price:
        return
    if market.auctions:
        plan = make_way(market, book, order)
    if order.leaves:
        follow(market, book, order, plan)
        if not was_booked and order.display_id and order.price != order.limit:
            market.restate(order, "reprice")


def end_auctions(market: Market, ends: Iterable[End], by: NewOrder | None = None) -> None:
    """A COA's balance arrives as it concludes. If it would end more auctions, they join the line first."""
    line = deque((end, by) for end in ends)
    balances: deque[Order] = deque()
    while line or balances:
        if line:
            balance = _end_auction(market, *line.popleft())
            if balance is None:
                continue
            balances.append(balance)
            if len(balances) > 1:  # an older balance is still waiting for the line
                continue
        order = balances[0]
        book = market.books[order.ticket.symbol]
        if more := _would_end(market, book, order, plan_of(market, book, order).price):
            line.extend((end, None) for end in _due(market, max(end.auction.id for end in more)))
            line.extend((end, order.ticket) for end in more)
        else:
            rearrive(market, book, balances.popleft())


def _end_auction(market: Market, end: End, by: NewOrder | None) -> Order | None:
    """Returns the balance of a COA, if it may go on to the book."""
    if end.auction.id not in market.auctions:  # it stood in the line twice
        return None
    conclude(market, end, by)
    order = end.auction.agency
    if not order.leaves:
        return None
    is_open = market.books[order.ticket.symbol].status == "open"
    if is_open and end.ending != "halt":
        return order
    if is_open or order.ticket.tif in ("ioc", "fok") or order.limit is None:
        market.cancel(order, Reason("halted", end.clause, end.text))
    else:
        market.wait_for_opening(order)
    return None


def _timer(auction: Auction) -> End:
    return End(auction, "timer", "E1", "its period ran out")


def _due(market: Market, last_id: int) -> list[End]:
    """G7: those whose period has run out as well end by their timers, in the order they began."""
    auctions = market.auctions.values()
    return [_timer(each) for each in auctions if each.id <= last_id and each.notice.ends_at <= market.now]


def expire(market: Market) -> None:
    """Conclude the auctions, and cancel the orders, whose time has come."""
    while market.deadlines and market.deadlines[0][0] <= market.now:
        _, id_ = heapq.heappop(market.deadlines)
        if auction := market.auctions.get(id_):
            end_auctions(market, [_timer(auction)])
        elif order := market.orders.get(id_):
            market.cancel(order, _EXPIRED)
        settle(market)


def settle(market: Market) -> None:
    """Follow up every change until none is left: risk limits, then series, then the oldest strategy."""
    touched = market.touched
    strategies: list[str] = []  # a heap; a later strategy has a higher symbol
    while touched or strategies or market.risk.tripped:
        if market.risk.tripped:
            _lock_out(market)
        elif not touched:
            symbol = heapq.heappop(strategies)
            if not strategies or strategies[0] != symbol:
                _reevaluate(market, market.books[symbol])
        elif (book := touched.pop(next(iter(touched)))).strategy:
            heapq.heappush(strategies, book.symbol)
        else:
            if book.adjusted and book.status == "open" and _may_move(book):
                _readjust(market, book)
            top = book.top()
            if top != book.published:
                book.published = top
                market.events.append(top)
                if book.dependents:
                    touched.update(market.triggers.tripped(book))


def _may_move(book: Book) -> bool:
    """Price-adjusted orders stay put until the away quote changes, or an opposite order equals it."""
    if book.followed is not book.away:
        return True
    for side in (BUY, SELL):
        here, away = next(book.prices(side), None), book.away_price(side)
        as_good = here is not None and away is not None and side * here >= side * away
        if as_good and any(order.side != side for order in book.adjusted.values()):
            return True
    return False


def _readjust(market: Market, book: Book) -> None:
    """B4: price-adjusted orders follow the away quote back towards their limits."""
    book.followed = book.away
    for order in sorted(book.adjusted.values(), key=lambda order: order.rank):
        away = book.away_price(-order.side)
        if away is None or order.side * away > order.side * order.price:  # else it stands its ground
            rearrive(market, book, order)


def _reevaluate(market: Market, book: Book) -> None:
    """K5: resting complex orders that the legs have reached, or have stopped holding back."""
    if book.is_idle():
        market.unwatch_legs(book)
        return
    if book.status != "open":
        return
    synthetic = Synthetic(market, book)
    orders = dict(book.adjusted)
    gaps: dict[int, int | None] = {}
    for side in (BUY, SELL):
        if (best := next(book.prices(side), None)) is not None:
            reach = synthetic.reach(side, aon=True, short_sale=True)
            gaps[side] = None if reach is None else side * (reach - best)
            for price in book.prices(side):
                if reach is None or side * price <= side * reach:
                    break
                orders.update((order.id, order) for order in book.orders_at(side, price))
    if orders or book.has_stock:
        market.triggers.on_any_change(book)
    else:
        market.triggers.on_closing(book, gaps)
    for order in _in_turn(list(orders.values())):
        rearrive(market, book, order)


def _in_turn(orders: list[Order]) -> list[Order]:
    """The side with the oldest order first; within a side, by limit, Priority Customers, then time."""
    first = min(orders, key=lambda order: order.rank).side if orders else BUY
    return sorted(orders, key=lambda o: (o.side != first, -o.side * (o.limit or 0), not o.customer, o.rank))


def _lock_out(market: Market) -> None:
    scope, limit = market.risk.tripped.popitem()
    firm, efid, root, _ = scope
    change = LockoutChanged(*scope, locked=True)
    market.risk.change(change)
    market.events.append(change)
    text = f"{efid} reached its {limit.measure} limit of {limit.limit}" + (f" in {root}" if root else "")
    reason = Reason("risk_root" if root else "risk_efid", "", text)
    for order in sorted(market.members.orders_of(firm), key=lambda order: order.id):
        ticket = order.ticket
        if (
            ticket.efid == efid
            and not ticket.cross_id
            and root in ("", market.books[ticket.symbol].rules.root)
        ):
            market.cancel(order, reason)
