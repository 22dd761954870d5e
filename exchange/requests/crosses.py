"""Paired orders: they start an auction, or cross at once."""

from msgspec import structs

from exchange.auctions.entry import Entry, is_customer_cross
from exchange.auctions.lifecycle import start
from exchange.books.book import Book
from exchange.books.order import Order, new_order
from exchange.books.plan import LegPrices, Route, Take
from exchange.commands import NewCross, NewOrder
from exchange.complex.synthetic import Synthetic
from exchange.execution import Occasion, execute
from exchange.market import Market
from exchange.prices import format_price
from exchange.reports import CrossAccepted, CrossRejected
from exchange.requests import usual
from exchange.requests.advice import CROSS_LIMITS, advise
from exchange.requests.checks import (
    check_closing_only,
    check_new,
    check_short_sale,
    duplicate,
    resolve,
    unknown_symbol,
)
from exchange.terms import BUY, SELL, Reason


def enter_cross(market: Market, cross: NewCross) -> None:
    ticket = market.members.with_default_prevention(cross.agency)
    agency = resolve(market, ticket) if ticket.legs else ticket
    if isinstance(agency, Reason):
        reason: Reason | None = agency
    else:
        contras = tuple([_party(cross, agency, contra, cross.price) for contra in cross.contras])
        cross = structs.replace(cross, agency=_party(cross, agency, agency, agency.price), contras=contras)
        book = market.books.get(agency.symbol) or market.book(agency.symbol)
        if book is not None and usual.starts_an_aim(market, book, cross):
            agent, contra = new_order(cross.agency, agency.qty), new_order(contras[0], agency.qty)
            auction_id = _accept(market, cross, [agent, contra])
            start(market, book, auction_id, "aim", cross.price, agent, cross, (contra,))
            return
        reason = _enter(market, book, cross) if book else unknown_symbol(agency.symbol)
    if reason:
        market.advice.clear()
        market.events.append(CrossRejected(cross, reason))


def _accept(market: Market, cross: NewCross, parties: list[Order]) -> int:
    """Returns the auction's id."""
    auction_id = order_id = market.last_id + 1
    order_ids = []
    for party in parties:
        market.admit(party, order_id := order_id + 1)
        order_ids.append(order_id)
    market.events.append(CrossAccepted(cross, auction_id, tuple(order_ids)))
    return auction_id


def _party(cross: NewCross, agency: NewOrder, party: NewOrder, price: int | None) -> NewOrder:
    return structs.replace(
        party,
        port=agency.port,
        symbol=agency.symbol,
        legs=agency.legs,
        inverted=agency.inverted,
        price=price,
        cross_id=cross.cross_id,
        tif="day",
        auction_id=0,
    )


def _enter(market: Market, book: Book, cross: NewCross) -> Reason | None:
    agency, *contras = parties = [new_order(party, party.qty) for party in (cross.agency, *cross.contras)]
    reason = _check_parties(market, book, cross, parties) or Entry(market, book, cross, agency).refusal()
    if reason:
        return reason
    if book.rules.root in market.advisory:
        advise(
            market,
            book,
            cross.agency,
            CROSS_LIMITS,
            lambda trial: Entry(market, trial, cross, agency).refusal(),
        )
    stop = agency.as_written(cross.price)
    immediate = cross.kind == "qcc" or is_customer_cross(cross)
    legs = _leg_prices(market, book, cross, stop) if immediate and book.strategy else ()
    if legs is None:
        clause, where = ("Q1", "NBBOs") if cross.kind == "qcc" else ("X5", "markets")
        return Reason(
            "rule", clause, f"no leg prices within the legs' {where} make {format_price(cross.price)}"
        )

    auction_id = _accept(market, cross, parties)
    if cross.kind == "qcc" or immediate:
        clause = "Q1" if cross.kind == "qcc" else "X5" if book.strategy else "A11"
        takes = [Take(contra, contra.leaves, stop, clause, "crossed at once", legs) for contra in contras]
        occasion = Occasion("qcc" if cross.kind == "qcc" else "cross", auction_id, bool(cross.sweep))
        execute(market, book, agency, takes, occasion)
        return None
    if cross.sweep == "route":
        _sweep(market, book, agency, stop, auction_id)
    if agency.leaves:
        start(market, book, auction_id, cross.kind, stop, agency, cross, tuple(contras))
    else:
        for contra in contras:
            market.cancel(contra, Reason("no_liquidity", "A10", "the sweep filled the Agency Order"))
    return None


def _check_parties(market: Market, book: Book, cross: NewCross, parties: list[Order]) -> Reason | None:
    at_stop = parties[0]
    if cross.agency.price != cross.price:
        at_stop = new_order(structs.replace(cross.agency, price=cross.price), cross.agency.qty)
    if reason := check_new(market, book, at_stop):
        return reason
    live = market.members[cross.port].orders
    seen = set()
    for party in parties:
        cl_ord_id = party.ticket.cl_ord_id
        if cl_ord_id in live or cl_ord_id in seen:
            return duplicate(cl_ord_id)
        seen.add(cl_ord_id)
        if party.ticket.short_sale and (reason := check_short_sale(book, party)):
            return reason
        if market.listing.closing_only and (reason := check_closing_only(market, book, party.ticket)):
            return reason
    return None


def _leg_prices(market: Market, book: Book, cross: NewCross, net: int) -> LegPrices | None:
    assert book.strategy is not None
    synthetic = Synthetic(market, book)
    short_sale = any(party.short_sale for party in (cross.agency, *cross.contras))
    if cross.kind != "qcc":
        return synthetic.leg_prices(net, short_sale=short_sale)
    for leg, quote in zip(book.strategy.legs, synthetic.quotes, strict=False):
        leg_book = market.books[leg.symbol]
        for side in (BUY, SELL):
            price = leg_book.national(side)
            quote.set(side, price, price is not None and leg_book.customer_rests_at(price))
    return synthetic.clear_of_customers(net, short_sale)


def _sweep(market: Market, book: Book, agency: Order, stop: int, auction_id: int) -> None:
    """A10: take the away quote if it is better than the stop."""
    away = book.away_price(-agency.side)
    if away is not None and agency.side * away < agency.side * stop:
        route = Route(min(agency.leaves, book.away_size(-agency.side)), away)
        execute(market, book, agency, [route], Occasion("route", auction_id))
