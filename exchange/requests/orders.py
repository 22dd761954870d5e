"""New orders and responses, cancels and replaces."""

from msgspec import structs

from exchange.auctions.lifecycle import exposure_price, response_refusal
from exchange.books.book import Book
from exchange.books.order import Cap, Order, new_order
from exchange.books.plan import Plan
from exchange.commands import Cancel, DefineStrategy, NewOrder, Replace
from exchange.complex.strategies import define
from exchange.drill_through import first_cap, national
from exchange.elections import elect
from exchange.flow import follow, interrupt, make_way, plan_of
from exchange.market import Market, working_price
from exchange.protections import opposite
from exchange.reports import CancelRejected, Rejected, Replaced, StrategyDefined, StrategyRejected
from exchange.requests import usual
from exchange.requests.checks import check_new, check_stale, check_terms, duplicate, resolve, unknown_symbol
from exchange.state import keeps_priority
from exchange.terms import Reason

USER_CANCEL = Reason("user", "B3", "cancelled by request")
PAIRED = Reason("too_late", "G3", "a paired order cannot be modified or cancelled")


def enter_order(market: Market, ticket: NewOrder) -> None:
    if market.members.preventions:
        ticket = market.members.with_default_prevention(ticket)
    if ticket.legs:
        resolved = resolve(market, ticket)
        if isinstance(resolved, Reason):
            market.events.append(Rejected(ticket, resolved))
            return
        ticket = resolved
    book = market.books.get(ticket.symbol) or market.book(ticket.symbol)
    if book is not None and usual.post(market, book, ticket):
        return
    reason = enter(market, book, new_order(ticket, ticket.qty)) if book else unknown_symbol(ticket.symbol)
    if reason:
        market.advice.clear()
        market.events.append(Rejected(ticket, reason))


def enter(market: Market, book: Book, order: Order) -> Reason | None:
    """Returns why the order is rejected, if it is."""
    if reason := check_new(market, book, order):
        return reason
    ticket = order.ticket
    if ticket.auction_id:
        return _respond(market, book, order)
    if ticket.stop_price is not None or ticket.tif == "close":
        market.accept(order)
        _hold(market, book, order)
        return None
    if book.status != "open" or (market.extended and not market.in_session(book, ticket)):
        market.accept(order)
        market.wait_for_opening(order)
        if ticket.quote or book.needs not in ("Q", "C"):  # an order cures neither
            market.reconsider(book)
        return None
    cap = _protect(market, book, order) if book.protects or ticket.drill_through is not None else None
    if ticket.coa and (price := exposure_price(market, book, order)) is not None:
        plan = Plan((), exposure=price)
    else:
        plan = make_way(market, book, order, True) if market.auctions else plan_of(market, book, order, True)
    if plan.rejected:
        return plan.reason
    market.accept(order, plan.price)
    if cap:
        market.cap(order, cap)
    follow(market, book, order, plan)
    return None


def _protect(market: Market, book: Book, arrival: Order) -> Cap | None:
    """Cut the limit of an order that is about to be planned."""
    quote, limit = opposite(market, book, arrival.side), arrival.limit
    if limit is not None and (quote is None or arrival.side * limit < arrival.side * quote):
        return None
    if cap := first_cap(market, book, arrival, national(market, book)):
        arrival.limit, arrival.step = cap.limit, cap.step
    return cap


def _hold(market: Market, book: Book, order: Order) -> None:
    market.hold(order)
    if order.ticket.tif != "close":
        market.touched[book.symbol] = book  # the NBBO may be at its stop price already
    elif market.hours_of(book.rules.root) == ("open", "closing"):
        elect(market, book, [order])


def _respond(market: Market, book: Book, response: Order) -> Reason | None:
    if reason := response_refusal(market, book, response):
        return reason
    ticket, limits = response.ticket, market.limits
    auction = market.auctions[ticket.auction_id]
    count = len(auction.responses)
    if count >= limits.responses_per_auction:
        return Reason("open_orders", "", f"the auction has its limit of {count} responses")
    most = limits.responses_per_port
    if (
        count >= most
        and sum(other.ticket.port == ticket.port for other in auction.responses.values()) >= most
    ):
        return Reason("open_orders", "", f"a login may have {most} responses in one auction")
    market.accept(response)
    if market.members.conflict(ticket, auction.agency.ticket):
        reason = Reason("self_match", "R2", "match trade prevention with the auctioned order")
        market.cancel(response, reason, other_id=auction.agency.id)
    elif auction.notice.kind == "sum":
        market.touched[book.symbol] = book
    return None


def find(market: Market, request: Cancel | Replace) -> Order | None:
    """A port sees only its own orders, live or lately finished. Quotes change only through quote updates."""
    member, cl_ord_id = market.members[request.port], request.orig_cl_ord_id
    order = member.orders.get(cl_ord_id) if cl_ord_id else market.orders.get(request.order_id)
    if order and order.ticket.port == request.port and not order.ticket.quote:
        return order
    return member.find_finished(cl_ord_id, request.order_id)


def cancel_rejected(request: Cancel | Replace, order: Order | None, reason: Reason) -> CancelRejected:
    if order is None:
        return CancelRejected(request.port, request, reason)
    return CancelRejected(request.port, request, reason, order.ticket, order.id, order.cum, order.status)


def _out_of_reach(request: Cancel | Replace, order: Order | None) -> Reason:
    if order is None:
        return Reason("unknown_order", "", f"no live order {request.orig_cl_ord_id}".rstrip())
    return Reason("too_late", "B3", f"too late: the order is {order.status}") if order.status else PAIRED


def cancel_order(market: Market, request: Cancel) -> None:
    order = find(market, request)
    if order is None or order.status or order.ticket.cross_id:
        market.events.append(cancel_rejected(request, order, _out_of_reach(request, order)))
    elif request.cl_ord_id and market.members[request.port].orders.get(request.cl_ord_id, order) is not order:
        market.events.append(cancel_rejected(request, order, duplicate(request.cl_ord_id)))
    else:
        market.cancel(order, USER_CANCEL, request)


def replace_order(market: Market, request: Replace) -> None:
    order = find(market, request)
    if order is None or order.status or order.ticket.cross_id:
        reason = request.refusal or _out_of_reach(request, order)
        market.events.append(cancel_rejected(request, order, reason))
    elif refusal := request.refusal or replace(market, order, _replacement(order.ticket, request)):
        market.advice.clear()
        market.events.append(cancel_rejected(request, order, refusal))
        rules = market.members[request.port].rules
        if request.cancel_on_reject or (
            request.cancel_on_reject is None and rules and rules.cancel_on_reject
        ):
            market.cancel(order, Reason("user", "B3", "its replace was rejected"))


def _replacement(old: NewOrder, request: Replace) -> NewOrder:
    return structs.replace(
        old,
        cl_ord_id=request.cl_ord_id,
        qty=request.qty,
        price=request.price,
        max_floor=old.max_floor if request.max_floor is None else request.max_floor,
        stop_price=old.stop_price if request.stop_price is None else request.stop_price,
    )


def replace(market: Market, order: Order, ticket: NewOrder, *, afresh: bool = False) -> Reason | None:
    """Returns why the order stays as it was, if it does. `afresh` forgets its fills, as a new quote does."""
    old = order.ticket
    book = market.books[old.symbol]
    keeps = not afresh and keeps_priority(book.rules, old, ticket)
    keeps = keeps and (order.held or ticket.stop_price == old.stop_price)
    if reason := _check_replace(market, book, order, ticket, keeps):
        return reason
    queues = book.status != "open" or (market.extended and not market.in_session(book, ticket))
    while True:  # E7: it counts as an arrival, and an auction that it ends may trade with the order
        if not order.leaves:
            return Reason("too_late", "E7", "the order was filled as its replace arrived")
        leaves = ticket.qty if afresh else max(order.leaves + ticket.qty - old.qty, 0)
        arrival, cap = new_order(ticket, leaves), None
        if keeps or not leaves:
            plan = Plan((), order.price if leaves and order.display_id else None)
        elif ticket.auction_id or order.held or queues:
            plan = Plan(())
        else:
            cap = (
                _protect(market, book, arrival) if book.protects or ticket.drill_through is not None else None
            )
            exposure = exposure_price(market, book, arrival) if order.id in market.exposed else None
            plan = plan_of(market, book, arrival, True) if exposure is None else Plan((), exposure=exposure)
        if queues or not interrupt(market, book, arrival, plan.price):
            break
    if plan.rejected:
        return plan.reason
    market.show_at_most(order, leaves if keeps else 0)
    if order.id in market.exposed and not (keeps and leaves):
        market.withdraw(order, order.leaves, "its order was replaced")
    if not ticket.auction_id and (leaves, ticket.price) != (order.leaves, old.price):
        book.note_replaced(order)
    if afresh:
        order.cum = order.notional = 0
    elif ticket.qty < order.cum:  # no report shows more filled than ordered
        ticket = structs.replace(ticket, qty=order.cum)
    order.replaces += 1
    market.amend(order, ticket, leaves)
    price, rests = working_price(order, plan.price), plan.price is not None
    market.events.append(
        Replaced(ticket, order.id, old.cl_ord_id, leaves, order.cum, order.notional, price, rests)
    )
    if order.held or ticket.auction_id:
        market.touched[book.symbol] = book
    if market.waiting:
        market.reconsider(book)
    if keeps or not leaves or ticket.auction_id:
        return None
    if cap or order.limit != order.asked:
        market.cap(order, cap or Cap(order.asked))
    if order.held:
        market.hold(order)
    elif queues:
        market.wait_for_opening(order)
    else:
        follow(market, book, order, plan)
    return None


def _check_replace(market: Market, book: Book, order: Order, ticket: NewOrder, keeps: bool) -> Reason | None:
    member, old = market.members[ticket.port], order.ticket
    holder = None if ticket.quote else member.orders.get(ticket.cl_ord_id)
    if holder is not None and not (holder is order and keeps):
        return duplicate(ticket.cl_ord_id)
    if old.stop_price is None and ticket.stop_price is not None:
        return Reason("rule", "B6", "a replace cannot make an order a stop order")
    if keeps and ticket.qty > 0 and (ticket.max_floor, ticket.stop_price) == (old.max_floor, old.stop_price):
        return check_stale(market, book)  # lowering the size is otherwise always allowed
    if not order.held and (ticket.stop_price is not None or ticket.tif == "close"):
        # B6: once it is elected, it has the price checks of any other order.
        ticket = structs.replace(ticket, stop_price=None, tif="day" if ticket.tif == "close" else ticket.tif)
    arrival = new_order(ticket, order.leaves)
    reason = check_terms(market, book, arrival, member.rules)
    return reason or (response_refusal(market, book, arrival) if ticket.auction_id else None)


def define_strategy(market: Market, request: DefineStrategy) -> None:
    strategy = define(market, request.port, request.legs)
    created = market.members[request.port].strategies
    if isinstance(strategy, Reason):
        market.events.append(StrategyRejected(request.port, request, strategy, created))
    else:
        revised = strategy.legs != request.legs
        market.events.append(StrategyDefined(request.port, request, strategy, revised, created))
