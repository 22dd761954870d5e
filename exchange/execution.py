"""Carrying out a plan: fills for the parties, and prints for the feeds and OPRA."""

from collections.abc import Iterable

from msgspec import Struct, structs

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.books.plan import Legging, Prevent, Route, Step, Take
from exchange.books.walk import Walk
from exchange.events import AuctionTraded, AwayChanged, Executed, Printed
from exchange.instruments import Leg
from exchange.market import Market
from exchange.reports import Filled, LegFill
from exchange.terms import BUY, ROUTED, Condition, Liquidity, Mechanism, Reason

_SELF_MATCH = Reason("self_match", "B3", "match trade prevention")

# Simple, simple as an ISO, complex, and with a stock leg.
_AUCTION: tuple[Condition, ...] = ("auction", "auction_iso", "complex_auction", "stock_option_auction")
_CROSS: tuple[Condition, ...] = ("cross", "cross_iso", "complex_cross", "stock_option_cross")
_BOOK: tuple[Condition, ...] = ("regular", "iso", "complex", "stock_option")
_CONDITIONS: dict[Mechanism, tuple[Condition, ...]] = {
    "aim": _AUCTION,
    "sam": _AUCTION,
    "cross": _CROSS,
    "qcc": _CROSS,
    "opening": ("opening", "opening", "complex", "stock_option"),
}


class Occasion(Struct, gc=False):
    """What the trades of one order or auction have in common."""

    mechanism: Mechanism = "book"
    auction_id: int = 0
    iso: bool = False


def execute(market: Market, book: Book, order: Order, steps: Iterable[Step], occasion: Occasion) -> None:
    for step in steps:
        if isinstance(step, Take):
            trade(market, book, order, step, occasion)
        elif isinstance(step, Route):
            _route(market, book, order, step, occasion)
        elif isinstance(step, Legging):
            _leg(market, book, order, step, occasion)
        else:
            _prevent(market, order, step)
    if market.spent:
        market.reload()


def trade(market: Market, book: Book, order: Order, take: Take, occasion: Occasion) -> None:
    other, qty, price = take.order, take.qty, take.price
    form = (3 if book.has_stock else 2) if book.strategy else int(occasion.iso)
    condition = _CONDITIONS.get(occasion.mechanism, _BOOK)[form]
    if market.extended and _on_the_curb(market, book):
        condition = "curb"
    trade_id = market.last_exec_id + 1
    _print(market, book, other, trade_id, qty, price, condition)
    if order.display_id:  # the trade is printed once, against the other order
        market.show_at_most(order, order.leaves - qty)
    opening = occasion.mechanism == "opening"
    first = _fill(
        market, book, other, order, take, trade_id, "opening" if opening else "added", occasion, condition
    )
    _fill(
        market, book, order, other, take, trade_id, "opening" if opening else "removed", occasion, condition
    )
    _announce(market, book, occasion, trade_id, qty, price)
    if book.strategy is None:
        market.sale(book, qty, price, condition)
    for leg in first.legs:
        if not leg.stock:
            market.events.append(Printed(leg.symbol, leg.exec_id, leg.qty, leg.price, condition))
            market.sale(market.books[leg.symbol], leg.qty, leg.price, condition)


def _on_the_curb(market: Market, book: Book) -> bool:
    return market.hours_of(book.rules.root)[1] == "curb"


def _route(market: Market, book: Book, order: Order, route: Route, occasion: Occasion) -> None:
    """The away market fills at its quote, and its size falls."""
    assert book.away is not None
    left = book.away_size(-order.side) - route.qty
    price = route.price if left else None
    if order.side == BUY:
        book.away = structs.replace(book.away, ask=price, ask_size=left)
    else:
        book.away = structs.replace(book.away, bid=price, bid_size=left)
    trade_id = ROUTED + market.last_exec_id + 1
    market.events += (
        AwayChanged(book.away),
        Printed(book.symbol, trade_id, route.qty, route.price, "routed"),
    )
    market.touched[book.symbol] = book
    market.show_at_most(order, order.leaves - route.qty)
    clause = "A10" if occasion.auction_id else "B4"
    take = Take(order, route.qty, route.price, clause, "routed to a better away quote")
    _fill(market, book, order, None, take, trade_id, "routed", Occasion("route"), "routed")
    market.note_sale(book, route.price)


def _leg(market: Market, book: Book, order: Order, legging: Legging, occasion: Occasion) -> None:
    assert book.strategy is not None
    condition: Condition = "curb" if _on_the_curb(market, book) else "complex_against_legs"
    legs = list(zip(book.strategy.legs, legging.leg_prices, strict=True))
    takes = [_leg_takes(market, order, leg, legging.qty, price) for leg, price in legs]
    trade_id = market.last_exec_id + 1
    _print(market, book, order, trade_id, legging.qty, legging.price, condition)
    prices = tuple((index, abs(leg.ratio), price) for index, (leg, price) in enumerate(legs))
    package = Take(
        order, legging.qty, legging.price, "K5", legging.text, prices, tuple(map(_sole_contra, takes))
    )
    _fill(
        market,
        book,
        order,
        None,
        package,
        trade_id,
        "removed",
        Occasion("legging", occasion.auction_id),
        condition,
    )
    _announce(market, book, occasion, trade_id, legging.qty, legging.price)
    for (leg, price), in_leg in zip(legs, takes, strict=True):
        leg_book = market.books[leg.symbol]
        for take in in_leg:
            _print(market, leg_book, take.order, market.last_exec_id + 1, take.qty, price, condition)
            _fill(
                market, leg_book, take.order, order, take, trade_id, "added", Occasion("legging"), condition
            )
            market.sale(leg_book, take.qty, price, condition)


def _leg_takes(market: Market, order: Order, leg: Leg, units: int, price: int) -> list[Take]:
    """The plan has found no prevented match at this price."""
    book = market.books[leg.symbol]
    walk = Walk(market.members, book.rules, order, units * abs(leg.ratio), "K5")
    level = book.ladders[-order.side if leg.ratio > 0 else order.side].levels[price]
    walk.through_level(level, price, book.rules.algorithm == "pro-rata")
    return [step for step in walk.steps if isinstance(step, Take)]


def _sole_contra(takes: list[Take]) -> tuple[str, str]:
    contras = {(take.order.ticket.efid, take.order.ticket.capacity) for take in takes}
    return contras.pop() if len(contras) == 1 else ("", "")


def _prevent(market: Market, order: Order, step: Prevent) -> None:
    assert order.ticket.prevention is not None
    lowers_total = order.ticket.prevention.mode == "decrement"
    for party, cut, other in ((step.order, step.resting_cut, order), (order, step.incoming_cut, step.order)):
        if cut == party.leaves:
            market.cancel(party, _SELF_MATCH, other_id=other.id)
        elif cut:
            ticket = (
                structs.replace(party.ticket, qty=party.ticket.qty - cut) if lowers_total else party.ticket
            )
            market.decrement(party, ticket, cut, other.id)


def _print(
    market: Market, book: Book, order: Order, trade_id: int, qty: int, price: int, condition: Condition
) -> None:
    """Show a trade on the depth feed, and take it off the order's displayed size."""
    if order.shown:
        shown = max(order.shown - qty, 0)
        plain = price == order.price and qty <= order.shown
        market.events.append(
            Executed(
                book.symbol,
                order.id,
                order.display_id,
                trade_id,
                qty,
                price,
                shown,
                condition,
                plain,
                order.ticket.aon,
            )
        )
        book.ladder_of(order).levels[order.price].show(order, shown)
    else:
        market.events.append(Printed(book.symbol, trade_id, qty, price, condition))
    if order.display_id:
        market.touched[book.symbol] = book
        if qty == order.leaves:
            book.remove(order)
        elif not order.shown:
            market.spent.append(order)


def _announce(market: Market, book: Book, occasion: Occasion, trade_id: int, qty: int, price: int) -> None:
    if occasion.auction_id in book.auctions:
        market.events.append(AuctionTraded(book.symbol, occasion.auction_id, trade_id, qty, price))


def _fill(
    market: Market,
    book: Book,
    order: Order,
    contra: Order | None,
    take: Take,
    trade_id: int,
    liquidity: Liquidity,
    occasion: Occasion,
    condition: Condition,
) -> Filled:
    exec_id = market.last_exec_id = market.last_exec_id + 1
    qty, price = take.qty, order.as_written(take.price)
    other = take.order
    fill = Filled(
        order.ticket,
        order.id,
        trade_id if liquidity == "routed" else exec_id,
        trade_id,
        qty,
        price,
        order.leaves - qty,
        order.cum + qty,
        order.notional + qty * price,
        liquidity,
        occasion.mechanism,
        take.clause,
        take.text,
        contra.ticket.efid if contra else "",
        contra.ticket.capacity if contra else "",
        occasion.auction_id,
        0 < occasion.auction_id < other.id and not other.ticket.cross_id,
        _leg_fills(market, book, order, take) if take.legs else (),
        order.prior_cum,
        order.prior_notional,
        condition,
    )
    market.events.append(fill)
    market.record(order, fill, market.now)
    return fill


def _leg_fills(market: Market, book: Book, order: Order, take: Take) -> tuple[LegFill, ...]:
    assert book.strategy is not None
    listed = book.strategy.legs
    place = {leg.symbol: index for index, leg in enumerate(order.ticket.legs or listed)}
    fills = []
    for index, count, price in sorted(take.legs, key=lambda part: place[listed[part[0]].symbol]):
        leg = listed[index]
        side = order.side if leg.ratio > 0 else -order.side
        efid, capacity = take.contras[index] if take.contras else ("", "")
        market.last_exec_id += 1
        fills.append(
            LegFill(
                place[leg.symbol],
                leg.symbol,
                side,
                take.qty * count,
                price,
                market.last_exec_id,
                leg.stock,
                efid,
                capacity,
            )
        )
    return tuple(fills)
