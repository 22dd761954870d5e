"""Short ways for the usual order and the usual AIM: those on which no rule has anything to say.

They decide nothing. Whatever needs a check, a plan or advice of its own is left, untouched, to the long way,
and a property test holds the two ways to the same events.
"""

from exchange.auctions.entry import SMALL
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import NewCross, NewOrder
from exchange.events import Booked
from exchange.market import Market
from exchange.members import Member
from exchange.prices import MAX_PRICE
from exchange.reports import Accepted
from exchange.rules import TICK_BREAK
from exchange.terms import BUY, SELL


def _is_plain(market: Market, member: Member, book: Book, ticket: NewOrder, price: int) -> bool:
    """A Day order with no instruction to check, within all limits, in a series that is simply open."""
    rules = member.rules
    if rules is None:
        most = book.usual_size
    elif ticket.efid in rules.efids and len(member.orders) < rules.max_open_orders:
        most = rules.max_order_size or book.usual_size
    else:
        return False
    return not (
        book.status != "open"
        or book.strategy is not None
        or book.aons
        or market.extended
        or market.stale
        or market.risk.lockouts
        or book.symbol in market.listing.closing_only
        or ticket.cl_ord_id in member.orders
        or ticket.tif != "day"
        or ticket.stop_price is not None
        or ticket.drill_through is not None
        or ticket.auction_id
        or ticket.max_floor
        or ticket.display_range
        or ticket.short_sale
        or ticket.inverted
        or ticket.aon
        or ticket.quote
        or not (0 < ticket.qty <= most and 0 < price <= MAX_PRICE)
    )


def post(market: Market, book: Book, ticket: NewOrder) -> bool:
    """Accepts and books a plain limit order, if it reaches no order, away quote or auction's stop."""
    side, price, qty = ticket.side, ticket.price, ticket.qty
    member, ladder = market.members[ticket.port], book.ladders.get(side)
    if price is None or ladder is None or not _is_plain(market, member, book, ticket, price):
        return False
    key, opposite = side * price, book.ladders[-side].best
    if (
        price % book.ticks[price >= TICK_BREAK]
        or (opposite is not None and key >= side * opposite.price)
        or (book.away is not None and (away := book.away_price(-side)) is not None and key >= side * away)
        or book.auctioned
    ):
        return False
    if book.auctions:
        for auction in book.auctions.values():
            if auction.notice.side == side and key >= side * auction.notice.price:
                return False

    order_id = market.last_id = market.last_id + 1
    rank = market.last_rank = market.last_rank + 1
    symbol, customer = book.symbol, ticket.capacity == "C"
    order = Order(ticket, side, price, qty, customer, order_id, rank, price, qty, order_id)
    market.orders[order_id] = member.orders[ticket.cl_ord_id] = order
    if ladder.add(order) is ladder.best or book.adjusted:
        market.touched[symbol] = book
    shown_as = ticket.efid if ticket.attributed else ""
    events = market.events
    events.append(Accepted(ticket, order_id))
    events.append(
        Booked(symbol, order_id, order_id, side, price, qty, customer, False, shown_as, ticket.client_id)
    )
    return True


def starts_an_aim(market: Market, book: Book, cross: NewCross) -> bool:
    """Whether it is a plain AIM against one contra, with a stop that is at least a tick inside the NBBO."""
    agency, stop, rules = cross.agency, cross.price, book.rules
    member = market.members[agency.port]
    if cross.kind != "aim" or len(cross.contras) != 1 or not _is_plain(market, member, book, agency, stop):
        return False
    contra, tick = cross.contras[0], rules.aim_tick_at(stop)
    bid, offer = book.national(BUY), book.national(SELL)
    return not (
        not cross.cross_id
        or cross.sweep
        or cross.auto_match_limit
        or (cross.auto_match and cross.last_priority)
        or "aim" not in rules.mechanisms
        or rules.root in market.advisory
        or stop % tick
        or (bid is not None and stop < bid + tick)
        or (offer is not None and stop > offer - tick)
        or agency.side not in book.ladders
        or (agency.price is not None and agency.side * agency.price < agency.side * stop)
        or agency.qty > rules.aim_max_size
        or (agency.qty < rules.contracts(SMALL) and book.auctions)
        or agency.post_only
        or contra.side != -agency.side
        or contra.qty != agency.qty
        or contra.cl_ord_id == agency.cl_ord_id
        or contra.cl_ord_id in member.orders
        or contra.post_only
        or contra.short_sale
        or contra.capacity == "C"
        or contra.efid in rules.appointed_market_makers
    )
