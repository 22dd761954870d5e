"""What every order must meet before it meets the market."""

from msgspec import structs

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import NewOrder
from exchange.complex.strategies import check_legs, common_factor, define, is_inverted
from exchange.complex.synthetic import Synthetic
from exchange.instruments import Leg
from exchange.market import Market
from exchange.prices import CENT, MAX_PRICE, format_price
from exchange.protections import check_price, too_far
from exchange.requests.advice import ORDER_LIMITS, advise
from exchange.rules import USUAL_MAX_SIZE, PortRules
from exchange.terms import BUY, EXTENDED, MAX_QTY, SELL, Reason

_MAX_NET_PRICE = 1000 * MAX_PRICE
_MAX_SHARES = 100 * MAX_QTY


def resolve(market: Market, ticket: NewOrder) -> NewOrder | Reason:
    """The ticket of an order that spells out its legs, with their strategy named and listed."""
    if reason := check_legs(market.listing, ticket.legs):
        return reason
    if (factor := common_factor(ticket.legs)) > 1:
        return Reason("rule", "K1", f"an order's ratios must be in lowest terms; these divide by {factor}")
    strategy = define(market, ticket.port, ticket.legs)
    if isinstance(strategy, Reason):
        return strategy
    return structs.replace(ticket, symbol=strategy.symbol, inverted=is_inverted(strategy, ticket.legs))


def unknown_symbol(symbol: str) -> Reason:
    return Reason("unknown_symbol", "", f"{symbol} is not a listed series or strategy")


def check_efid(market: Market, port: str, efid: str) -> Reason | None:
    rules = market.members[port].rules
    if rules is not None and efid not in rules.efids:
        return Reason("admin", "", f"login {port} may not act for EFID {efid}")
    return None


def check_new(market: Market, book: Book, order: Order) -> Reason | None:
    ticket = order.ticket
    member = market.members[ticket.port]
    if ticket.cl_ord_id in member.orders and not ticket.quote:
        return duplicate(ticket.cl_ord_id)
    rules = member.rules
    if rules is not None:
        if ticket.efid not in rules.efids:
            return check_efid(market, ticket.port, ticket.efid)
        if len(member.orders) >= rules.max_open_orders and (
            rules.count_quotes
            or (not ticket.quote and len(member.orders) - member.quotes >= rules.max_open_orders)
        ):
            return Reason("open_orders", "", f"the limit of {rules.max_open_orders} open orders is reached")
    return check_terms(market, book, order, rules)


def duplicate(cl_ord_id: str) -> Reason:
    return Reason("duplicate", "", f"ClOrdID {cl_ord_id} belongs to a live order")


def check_terms(market: Market, book: Book, order: Order, rules: PortRules | None) -> Reason | None:
    """The checks that a replace must pass again."""
    ticket = order.ticket
    side, price = ticket.side, ticket.price
    most = (rules.max_order_size if rules else 0) or book.rules.max_order_size
    if not 0 < ticket.qty <= most:
        return Reason("size", "P6", f"the size must be 1 to {most}, not {ticket.qty}")
    if side != BUY and side != SELL:
        return Reason("rule", "", f"the side must be buy or sell, not {side}")
    restricted = book.status != "open" or market.extended or market.stale or market.listing.closing_only
    if restricted and (
        reason := _check_status(market, book, ticket) or check_closing_only(market, book, ticket)
    ):
        return reason
    if price is not None and (reason := _check_price(book, ticket, price)):
        return reason
    unusual = (
        ticket.tif != "day"
        or ticket.max_floor
        or ticket.short_sale
        or ticket.display_range
        or ticket.stop_price is not None
        or ticket.drill_through
        or book.strategy
    )
    if unusual and (reason := _check_unusual(market, book, order)):
        return reason
    if market.risk.lockouts:
        firm = market.members.firm_of(ticket.port, ticket.efid)
        if reason := market.risk.refusal(firm, ticket, book.rules.root):
            return reason
    if rules is not None and rules.collar and (reason := _check_collar(market, book, order, rules.collar)):
        return reason
    if ticket.qty > USUAL_MAX_SIZE and not (rules and rules.max_order_size) and most == MAX_QTY:
        text = f"the size must be 1 to {USUAL_MAX_SIZE} unless the port allows more, not {ticket.qty}"
        market.objection(ticket, "max_order_size", False, Reason("size", "P6", text))
    best, away = book.ladders[-side].best, book.away
    if price is None or book.strategy or (best is not None and side * price > side * best.price):
        return check_price(market, book, order)
    if away is not None and (quote := away.ask if side == BUY else away.bid) and side * price > side * quote:
        return check_price(market, book, order)
    return None


def _check_status(market: Market, book: Book, ticket: NewOrder) -> Reason | None:
    clause = "G1" if ticket.cross_id else "B5"
    if book.status == "closed":
        return Reason("closed", clause, "the market is closed")
    halted = book.status == "halted"
    at_once = ticket.cross_id or ticket.tif in ("ioc", "fok")
    if book.status != "open" and (at_once or (halted and not book.rules.queue_when_halted)):
        return Reason("halted", clause, "trading is halted" if halted else "the market has not opened")
    if (session := market.hours_of(book.rules.root)[1]) in EXTENDED and not ticket.auction_id:
        if ticket.sessions != "regular" and (ticket.price is None or ticket.stop_price is not None):
            return Reason("rule", "B8", f"the {session} session takes no market or stop orders")
        if at_once and not market.in_session(book, ticket):
            return Reason("closed", "B8", f"the order is not marked for the {session} session")
    return check_stale(market, book)


def check_stale(market: Market, book: Book) -> Reason | None:
    if book.rules.root in market.stale:
        return Reason("admin", "P8", f"the NBBO of {book.rules.root} is stale, so only cancels are taken")
    return None


def check_closing_only(market: Market, book: Book, ticket: NewOrder) -> Reason | None:
    """P7. A complex order marks each of its legs, or all at once."""
    legs = ticket.legs or (book.strategy.legs if book.strategy else (Leg(book.symbol, 1),))
    marks = ticket.open_close * len(legs) if len(ticket.open_close) == 1 else ticket.open_close
    if ticket.capacity == "M" and (ticket.post_only or (ticket.tif == "ioc" and ticket.away != "route")):
        return None
    for leg, mark in zip(legs, marks, strict=False):
        if mark == "O" and leg.symbol in market.listing.closing_only:
            return Reason("closing_only", "P7", f"{market.listing.series[leg.symbol].osi} is closing only")
    return None


def _check_price(book: Book, ticket: NewOrder, price: int) -> Reason | None:
    if book.strategy is None:
        if not 0 < price <= MAX_PRICE:
            return Reason("price", "", f"the price must be 0.01 to 999999.99, not {format_price(price)}")
        tick = book.rules.tick_at(price)
    else:
        if abs(price) > _MAX_NET_PRICE:
            return Reason("price", "", f"the net price {format_price(price)} is out of range")
        tick = book.net_tick
    if price % tick and not ticket.auction_id and not ticket.cross_id:  # auctions have their own tick
        return Reason("price", "B3", f"price {format_price(price)} is not a multiple of {format_price(tick)}")
    return None


def _check_unusual(market: Market, book: Book, order: Order) -> Reason | None:
    def check(trial: Book) -> Reason | None:
        ticket = order.ticket
        reason = None if ticket.price is None else _check_price(trial, ticket, ticket.price)
        return reason or _check_instructions(market, trial, order)

    reason = _check_instructions(market, book, order)
    if reason is None and book.rules.root in market.advisory:
        advise(market, book, order.ticket, ORDER_LIMITS, check)
    return reason


def _check_instructions(market: Market, book: Book, order: Order) -> Reason | None:
    ticket = order.ticket
    if ticket.tif == "opening" and book.status == "open" and market.in_session(book, ticket):
        return Reason("rule", "B5", "an at-the-open order must arrive before the opening")
    if ticket.tif == "gtd" and ticket.expire_at <= market.now:
        return Reason("expired", "B3", "a GTD order needs an expiry time in the future")
    if ticket.max_floor < 0 or (ticket.max_floor and ticket.aon):
        return Reason("rule", "B3", "a reserve order needs a displayed size above zero, and cannot be AON")
    if ticket.max_floor and not book.rules.reserve_orders:
        return Reason("rule", "B3", f"class {book.rules.root} takes no reserve orders")
    if ticket.display_range < 0:
        return Reason("rule", "B3", "a display range cannot be negative")
    if not 0 <= (ticket.drill_through or 0) <= MAX_PRICE:
        return Reason("price", "P4", "drill-through protection must be 0 to 999999.99")
    if ticket.stop_price is not None and (reason := _check_stop(book, ticket, ticket.stop_price)):
        return reason
    if book.strategy and ticket.iso:
        return Reason("rule", "B4", "a complex order cannot be an ISO")
    for leg in book.strategy.legs if book.strategy else ():
        size, most = ticket.qty * abs(leg.ratio), _MAX_SHARES if leg.stock else MAX_QTY
        if size > most:
            return Reason("size", "K1", f"size times ratio must be at most {most} in each leg, not {size}")
    return check_short_sale(book, order)


def _check_stop(book: Book, ticket: NewOrder, stop_price: int) -> Reason | None:
    if book.strategy or ticket.quote or ticket.auction_id or ticket.cross_id or ticket.iso:
        return Reason(
            "rule", "B6", "a complex or paired order, a quote, a response or an ISO cannot be a stop order"
        )
    if ticket.tif not in ("day", "gtc", "gtd"):
        return Reason("rule", "B6", "a stop order must be Day, GTC or GTD")
    if not 0 < stop_price <= MAX_PRICE or stop_price % CENT:
        return Reason(
            "price",
            "B6",
            f"the stop price must be whole cents, 0.01 to 999999.99, not {format_price(stop_price)}",
        )
    return None


def check_short_sale(book: Book, order: Order) -> Reason | None:
    sells_stock = (
        book.strategy is not None and book.has_stock and order.side * book.strategy.legs[-1].ratio < 0
    )
    if order.ticket.short_sale and not sells_stock:
        return Reason("rule", "K7", "only an order that sells stock can be marked short")
    return None


def _check_collar(market: Market, book: Book, order: Order, collar: int) -> Reason | None:
    side = order.side
    opposite = Synthetic(market, book).best(-side) if book.strategy else book.national(-side)
    waits = order.ticket.stop_price is not None or order.ticket.tif == "close"
    if waits or order.limit is None or opposite is None:
        return None
    return Reason("collar", "", text) if (text := too_far(order, order.limit, opposite, collar)) else None
