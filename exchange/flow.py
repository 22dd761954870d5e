"""The order in which things happen: an arrival, and the auctions that it ends first."""

from collections import deque
from collections.abc import Iterable

from exchange.auctions.auction import Auction
from exchange.auctions.endings import End, ended_by
from exchange.auctions.lifecycle import conclude, start
from exchange.books.book import Book
from exchange.books.matching import plan_simple
from exchange.books.order import Cap, Order
from exchange.books.plan import Plan
from exchange.commands import NewOrder
from exchange.complex.matching import plan_complex
from exchange.execution import Occasion, execute
from exchange.market import Market
from exchange.terms import Reason


def plan_of(market: Market, book: Book, order: Order, may_expose: bool = False) -> Plan:
    if book.strategy is None:
        return plan_simple(market, book, order, may_expose)
    return plan_complex(market, book, order)


def interrupt(market: Market, book: Book, order: Order, price: int | None) -> bool:
    """E7: conclude the auctions that the order would end by posting at `price`. True if there were any."""
    if ends := _would_end(market, book, order, price):
        end_auctions(market, ends, order.ticket)
    return bool(ends)


def _would_end(market: Market, book: Book, order: Order, price: int | None) -> list[End]:
    if price is None or order.ticket.aon or not (book.auctions or book.auctioned):
        return []
    return ended_by(market, book, order, price)


def make_way(market: Market, book: Book, order: Order, may_expose: bool = False) -> Plan:
    """The order's plan, in the market as it stands once the auctions that it ends have concluded."""
    plan = plan_of(market, book, order, may_expose)
    while market.auctions and order.leaves and interrupt(market, book, order, plan.price):
        plan = plan_of(market, book, order, may_expose)
    return plan


def follow(market: Market, book: Book, order: Order, plan: Plan) -> None:
    """Carry out a plan. An order that is booked already keeps its place unless its price changes."""
    if plan.steps:
        execute(market, book, order, plan.steps, Occasion(iso=order.ticket.iso))
        if plan.advice:
            market.objection(order.ticket, plan.advice[0], False, plan.advice[1])
    if plan.reason:
        market.cancel(order, plan.reason)
    elif plan.exposure is not None:
        expose(market, book, order, plan.exposure)
    elif plan.price is not None:
        if plan.limit is not None:
            market.cap(order, Cap(plan.limit))
        if not order.display_id:
            market.rest(book, order, plan.price)
        elif order.price != plan.price:
            market.unbook(order)
            market.rest(book, order, plan.price)
            market.restate(order, "reprice")
            book.note_replaced(order)


def expose(market: Market, book: Book, order: Order, price: int) -> None:
    """Start the order's COA or SUM."""
    market.unbook(order)
    start(market, book, market.last_id + 1, "coa" if book.strategy else "sum", price, order)


def arrive(market: Market, book: Book, order: Order, cap: Cap | None) -> None:
    """An order that has been queued or held meets the market."""
    if cap or order.limit != order.asked:
        market.cap(order, cap or Cap(order.asked))
    book.note_replaced(order)
    rearrive(market, book, order, may_expose=True)


def rearrive(market: Market, book: Book, order: Order, may_expose: bool = False) -> None:
    """Treat an accepted order as if it had just come in."""
    if not order.leaves:
        return
    was_booked = order.display_id
    plan = plan_of(market, book, order, may_expose)
    if was_booked and not plan.steps and plan.price == order.price and plan.limit is None:
        return
    if market.auctions:
        plan = make_way(market, book, order, may_expose)
    if order.leaves:
        follow(market, book, order, plan)
        if not was_booked and order.display_id and order.price != order.asked:
            market.restate(order, "reprice")


def end_auctions(market: Market, ends: Iterable[End], by: NewOrder | None = None) -> None:
    """A COA's or SUM's balance arrives as it concludes. Auctions that it would end join the line first."""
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
    """Returns the balance of a COA or SUM, if it may go on to the book."""
    if end.auction.id not in market.auctions:  # it stood in the line twice
        return None
    if end.ending == "early" and end.auction.notice.ends_at <= market.now:  # E1
        end, by = timer(end.auction), None
    conclude(market, end, by)
    order = end.auction.agency
    if not order.leaves:
        return None
    is_open = market.books[order.ticket.symbol].status == "open"
    if is_open and end.ending != "halt":
        return order
    if is_open or order.ticket.tif in ("ioc", "fok") or order.ticket.price is None:
        market.cancel(order, Reason("halted", end.clause, end.text))
    else:
        market.wait_for_opening(order)
    return None


def timer(auction: Auction) -> End:
    return End(auction, "timer", "E1", "its period ran out")


def _due(market: Market, last_id: int) -> list[End]:
    """G7: those whose period has run out as well end by their timers, in the order they began."""
    auctions = market.auctions.values()
    return [timer(each) for each in auctions if each.id <= last_id and each.notice.ends_at <= market.now]
