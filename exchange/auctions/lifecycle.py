"""The one state machine of every auction: it starts, takes responses, and concludes."""

from exchange.auctions.auction import Auction
from exchange.auctions.endings import End
from exchange.auctions.outcomes import exposed_outcome, paired_outcome, step_up_outcome
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import NewCross, NewOrder
from exchange.complex.synthetic import Synthetic
from exchange.events import AuctionStarted
from exchange.execution import Occasion, execute
from exchange.market import CoveredBy, Market
from exchange.prices import format_price
from exchange.reports import CrossCancelled
from exchange.terms import MILLISECOND, AuctionKind, Reason


def start(
    market: Market,
    book: Book,
    auction_id: int,
    kind: AuctionKind,
    stop: int,
    agency: Order,
    cross: NewCross | None = None,
    contras: tuple[Order, ...] = (),
) -> None:
    rules, ticket, side, now = book.rules, agency.ticket, agency.side, market.now
    period_ms = rules.step_up_ms if kind == "sum" else rules.auction_period_ms
    notice = AuctionStarted(
        book.symbol,
        auction_id,
        kind,
        side,
        agency.leaves,
        stop,
        show_price=_shows_price(book, kind),
        customer=agency.customer,
        started_at=now,
        ends_at=now + period_ms * MILLISECOND,
        order_id=agency.id,
        aon=cross is None and ticket.aon,
        attribution=ticket.efid if ticket.attributed else "",
        client_id=ticket.client_id,
    )
    auction = Auction(notice, agency, cross, contras, initial_bid=book.national(side))
    level = book.ladders[-side].best
    simple_aim = kind == "aim" and book.strategy is None
    if level is not None and simple_aim and rules.priority_orders and level.price == book.national(-side):
        auction.priority_price = level.price
    market.register(auction)
    market.events.append(notice)


def _shows_price(book: Book, kind: AuctionKind) -> bool:
    """G4."""
    if kind == "aim":
        return book.rules.show_c_aim_stop_price if book.strategy else book.rules.show_aim_stop_price
    return kind != "coa" or book.rules.show_coa_price


def exposure_price(market: Market, book: Book, order: Order) -> int | None:
    """K6: the price at which a complex order starts a COA, or None if it is not eligible."""
    ticket, side = order.ticket, order.side
    if book.strategy is None or "coa" not in book.rules.mechanisms or ticket.post_only:
        return None
    if ticket.capacity not in book.rules.coa_capacities:
        return None
    synthetic = Synthetic(market, book)
    price = synthetic.best(-side) if order.limit is None else order.limit
    own, legs = book.best(side), synthetic.best(side)
    if price is None or (own is not None and side * price <= side * own):
        return None
    if legs is not None and side * price < side * legs + synthetic.has_customer(side):
        return None
    return price


def response_refusal(market: Market, book: Book, response: Order) -> Reason | None:
    """R1 and R2."""
    ticket = response.ticket
    auction = market.auctions.get(ticket.auction_id)
    if auction is None:
        return Reason("too_late", "R1", "the auction is unknown or has ended")
    tick = book.auction_tick(auction.notice.kind, ticket.price or 0)
    if auction.notice.symbol != book.symbol:
        text = "the auction is in another series or strategy"
    elif response.side == auction.agency.side:
        text = "a response must be on the side opposite the auctioned order"
    elif ticket.price is not None and ticket.price % tick:
        text = f"price {format_price(ticket.price)} is not a multiple of {format_price(tick)}"
    elif ticket.tif in ("ioc", "fok") or ticket.aon:
        text = f"a response cannot be {'AON' if ticket.aon else ticket.tif.upper()}"
    elif ticket.prevention and ticket.prevention.mode != "newest":
        text = "a response may only use Cancel Newest match trade prevention"
    elif (
        ticket.efid == auction.agency.ticket.efid
        and auction.cross
        and (book.strategy or auction.cross.kind == "sam")
    ):
        return Reason("rule", "R2", f"the initiator, {ticket.efid}, may not respond")
    else:
        return None
    return Reason("rule", "R1", text)


def step_up(market: Market, book: Book) -> None:
    """U2: interest at the exposed price or better trades at once, and a SUM ends when its order is filled."""
    for auction in [each for each in book.auctions.values() if each.notice.kind == "sum"]:
        order = auction.agency
        if order.leaves and market.now < auction.notice.ends_at:
            steps = step_up_outcome(market, book, auction, auction.stop)
            execute(market, book, order, steps, Occasion("sum", auction.id))
            if not order.leaves and auction.id in market.auctions:
                market.close_auction(auction, 0, "early", "U2", "its order is filled")


def conclude(market: Market, end: End, by: NewOrder | None = None) -> None:
    """What is left of a COA's or SUM's order stays live, for the caller to book."""
    auction = end.auction
    agency, cross, notice = auction.agency, auction.cross, auction.notice
    book = market.books[notice.symbol]
    trades = end.ending not in ("halt", "cancelled")
    occasion = Occasion(notice.kind, notice.auction_id, cross is not None and cross.sweep != "")
    if cross is None:
        market.exposed.pop(agency.id)
        if trades:
            outcome_of = exposed_outcome if book.strategy else step_up_outcome
            execute(market, book, agency, outcome_of(market, book, auction), occasion)
        left = agency.leaves
    else:
        if trades:
            steps, reason = paired_outcome(market, book, auction)
        else:
            steps, reason = [], Reason("halted" if end.ending == "halt" else "admin", end.clause, end.text)
        execute(market, book, agency, steps, occasion)
        left = agency.leaves
        covered_by: CoveredBy = "" if agency.cum else "cross"
        if covered_by:
            order_ids = tuple(party.id for party in (agency, *auction.contras))
            market.events.append(CrossCancelled(cross, auction.id, order_ids, reason))
        if left:
            market.cancel(agency, reason, None, covered_by)
        for contra in auction.contras:
            if contra.leaves:
                market.cancel(contra, reason, None, covered_by)
    market.close_auction(auction, left, end.ending, end.clause, end.text, by)
