"""Rebuilding the market from a snapshot and recorded events. No rule runs, so no later fix rewrites a day."""

from collections.abc import Iterable
from operator import attrgetter
from typing import get_args

from msgspec import field, structs

from exchange import events, reports
from exchange.auctions.auction import Auction
from exchange.books.order import Cap, Order, key_of, new_order
from exchange.commands import BulkQuote, Configure, Quotes, SetAwayQuote, SetStock
from exchange.engine import Engine
from exchange.events import AnyEvent, AuctionStarted
from exchange.instruments import Series, Strategy
from exchange.risk import Counter, Scope
from exchange.rules import RiskLimit
from exchange.state import State
from exchange.tape import Trade
from exchange.terms import ROUTED, Phase, Record, Session

_REPORTS = frozenset(get_args(reports.Report))
_NO_UPDATE = BulkQuote("", "", ())
_NEWS = frozenset({events.LastSale, events.Printed, events.AuctionTraded})  # frequent, and change nothing


class RiskCount(Record, frozen=True):
    scope: Scope
    limit: RiskLimit
    total: int
    recent: tuple[tuple[int, int], ...]


class Snapshot(Record, frozen=True):
    rules: Configure
    date: int
    phase: Phase
    halts: list[str]
    series: list[Series]
    strategies: list[Strategy]
    issued: int
    strategies_created: dict[str, int]
    away: list[SetAwayQuote]
    stocks: list[SetStock]
    orders: list[Order]
    queued: list[int]
    auctions: list[AuctionStarted]
    trades: list[Trade]
    lockouts: list[Scope]
    risk: list[RiskCount]
    last_id: int
    last_exec_id: int
    last_rank: int
    session: Session = "regular"
    apart: dict[str, tuple[Phase, Session]] = field(default_factory=dict)
    waiting: dict[str, bool] = field(default_factory=dict)
    stale: tuple[str, ...] = ()
    self_imposed: tuple[Scope, ...] = ()
    finished: tuple[Order, ...] = ()
    volumes: dict[str, int] = field(default_factory=dict)
    last_prices: dict[str, int] = field(default_factory=dict)


def snapshot(engine: Engine) -> Snapshot:
    state = engine.market
    listing = state.listing
    members = sorted(state.members.items())
    books = [book for _, book in sorted(state.books.items())]
    ports = tuple(member.rules for _, member in members if member.rules)
    return Snapshot(
        Configure(
            tuple(listing.classes.values()),
            ports,
            state.limits,
            state.profile,
            listing.others,
            tuple(state.advisory.values()),
        ),
        state.date,
        state.phase,
        sorted(state.halts),
        list(listing.series.values()),
        list(listing.strategies.values()),
        listing.issued,
        {port: member.strategies for port, member in members if member.strategies},
        [book.away for book in books if book.away],
        list(state.stocks.values()),
        [structs.replace(order) for _, member in members for order in member.orders.values()],
        [order_id for book in books for order_id in book.queue],
        [auction.notice for auction in state.auctions.values()],
        [structs.replace(trade) for trade in state.tape.trades],
        sorted(state.risk.lockouts),
        [RiskCount(*key, each.total, tuple(each.recent)) for key, each in state.risk.counters.items()],
        state.last_id,
        state.last_exec_id,
        state.last_rank,
        state.session,
        dict(state.apart),
        dict(state.waiting),
        tuple(sorted(state.stale)),
        tuple(sorted(state.risk.self_imposed)),
        tuple(order for _, member in members for order in member.finished.values()),
        dict(state.tape.volumes),
        dict(state.tape.last_prices),
    )


def load(engine: Engine, saved: Snapshot) -> None:
    """Into a new engine, which takes over the snapshot's orders and trades."""
    state = engine.market
    state.configure(saved.rules)
    state.date, state.halts = saved.date, set(saved.halts)
    state.set_phase(events.PhaseChanged(saved.phase, saved.session))
    for root, hours in saved.apart.items():
        state.set_phase(events.PhaseChanged(*hours, (root,)))
    state.waiting, state.stale = dict(saved.waiting), set(saved.stale)
    for series in saved.series:
        state.listing.add_series(series)
    for strategy in saved.strategies:
        state.listing.add_strategy(strategy)
    state.listing.issued = saved.issued
    for port, count in saved.strategies_created.items():
        state.members[port].strategies = count
    for quote in saved.away:
        _set_away(state, quote)
    state.stocks.update((stock.ticker, stock) for stock in saved.stocks)
    _load_orders(state, saved)
    for order in saved.finished:
        state.members[order.ticket.port].finished[order.ticket.cl_ord_id] = order
    state.tape.volumes, state.tape.last_prices = dict(saved.volumes), dict(saved.last_prices)
    state.tape.trades.extend(saved.trades)
    state.risk.lockouts, state.risk.self_imposed = set(saved.lockouts), set(saved.self_imposed)
    for each in saved.risk:
        counter = state.risk.counters[each.scope, each.limit] = Counter()
        counter.total = each.total
        counter.recent.extend(each.recent)
    state.last_id, state.last_exec_id, state.last_rank = saved.last_id, saved.last_exec_id, saved.last_rank


def _load_orders(state: State, saved: Snapshot) -> None:
    orders, members, books = state.orders, state.members, state.books
    for order in saved.orders:
        ticket = order.ticket
        if ticket.symbol not in books:
            state.book(ticket.symbol)
        orders[order.id] = members[ticket.port].orders[key_of(ticket)] = order
        members[ticket.port].quotes += ticket.quote
        if ticket.tif == "gtd" and not ticket.auction_id:
            state.set_deadline(ticket.expire_at, order.id)
        if order.step:
            books[ticket.symbol].set_step(order, order.cap(order.step_at))
        if order.step_at:
            state.set_deadline(order.step_at, order.id)
        if order.held:
            state.add_stop(order)
    for notice in saved.auctions:
        state.register(Auction(notice, orders[notice.order_id]))
    for order in sorted(saved.orders, key=attrgetter("rank")):
        if order.display_id:
            books[order.ticket.symbol].add(order)
        elif order.ticket.auction_id:
            state.auctions[order.ticket.auction_id].responses[order.id] = order
    for order_id in saved.queued:
        books[orders[order_id].ticket.symbol].queue[order_id] = orders[order_id]
    for book in books.values():
        book.published = book.top()
        if book.strategy:
            state.watch_legs(book)


def apply(engine: Engine, recorded: Iterable[AnyEvent], now: int) -> None:
    """Repeat the changes that one step's events record. Auctions come back only to be cancelled."""
    state = engine.market
    update: Quotes = _NO_UPDATE
    for event in recorded:
        if type(event) is events.QuotesMoved:
            for move in event.moves:
                _move(state, update, *move)
        elif type(event) is events.Moved:
            _move(state, update, *structs.astuple(event))
        elif type(event) is reports.QuotesUpdated:
            update = event.request
        elif type(event) in _REPORTS:
            _apply_report(state, event, now)
        elif type(event) not in _NEWS:
            _apply_market_event(state, event)
    state.risk.tripped.clear()


def _move(
    state: State, update: Quotes, symbol: str, order_id: int, side: int, price: int, size: int, index: int
) -> None:
    ladder = state.books[symbol].ladders[side]
    ladder.requote(state.orders[order_id], update.quote(index), price, size, state.next_rank())


def _apply_report(state: State, event: reports.Event, now: int) -> None:
    match event:
        case reports.Accepted():
            state.book(event.order.symbol)
            state.admit(new_order(event.order, event.order.qty), event.order_id)
        case reports.Cancelled():
            state.forget(state.orders[event.order_id], event.reason.status)
        case reports.Filled():
            order = state.orders[event.order_id]
            if not event.leaves:
                _unbook(state, order)
            state.last_exec_id = event.exec_id % ROUTED + len(event.legs)
            state.record(order, event, now)
        case reports.Replaced():
            order = state.orders[event.order_id]
            order.replaces += 1
            order.cum, order.notional = event.cum, event.notional  # a quote's begin again
            state.amend(order, event.order, event.leaves)
        case reports.Restated():
            state.amend(state.orders[event.order_id], event.order, event.leaves)
        case reports.CrossAccepted():
            state.book(event.cross.agency.symbol)
            for ticket, order_id in zip(
                (event.cross.agency, *event.cross.contras), event.order_ids, strict=True
            ):
                state.admit(new_order(ticket, ticket.qty), order_id)
        case reports.TradeAmended():
            state.amend_trade(event)


def _apply_market_event(state: State, event: AnyEvent) -> None:
    match event:
        case events.Booked():
            order = state.orders[event.order_id]
            _unbook(state, order)
            state.place(state.books[event.symbol], order, event.price, event.size, event.display_id)
            state.last_id = max(state.last_id, event.display_id)
        case events.TopOfBook():
            state.books[event.symbol].published = event
        case events.Unbooked():
            _unbook(state, state.orders[event.order_id])
        case events.Executed() | events.Reduced():
            order = state.orders[event.order_id]
            if event.size:
                state.books[event.symbol].ladder_of(order).levels[order.price].show(order, event.size)
            else:
                _unbook(state, order)
        case events.Queued():
            state.enqueue(state.orders[event.order_id])
        case events.Capped():
            state.set_cap(
                state.orders[event.order_id], Cap(event.limit, event.step, event.step_at, event.wide)
            )
        case events.Held():
            state.set_aside(state.orders[event.order_id])
        case events.Elected():
            state.release(state.orders[event.order_id])
        case events.AuctionStarted():
            state.register(Auction(event, state.orders[event.order_id]))
        case events.AuctionEnded():
            state.unregister(state.auctions[event.auction_id])
        case _:
            _apply_operation(state, event)


def _apply_operation(state: State, event: AnyEvent) -> None:
    match event:
        case events.AwayChanged():
            _set_away(state, event.quote)
        case events.StockChanged():
            state.stocks[event.stock.ticker] = event.stock
        case events.StrategyListed():
            state.listing.add_strategy(event.strategy)
            state.members[event.creator].strategies += 1
        case events.SeriesListed():
            for series in event.series:
                state.listing.add_series(series)
        case events.LockoutChanged():
            state.risk.change(event)
        case events.HaltChanged():
            state.set_halt(event.target, event.halted)
            state.refresh_statuses()
        case events.PhaseChanged():
            state.set_phase(event)
            state.refresh_statuses()
        case events.WaitChanged():
            state.set_waiting(event)
        case events.StatusChanged():
            for symbol in event.symbols:
                if book := state.books.get(symbol):
                    book.status = event.status
        case events.StaleChanged():
            state.set_stale(event.root, event.stale)
        case events.Configured():
            state.configure(event.rules)
        case events.DayStarted():
            state.start_day(event.date, event.delisted)
        case events.MarketReset():
            state.reset()


def _unbook(state: State, order: Order) -> None:
    if order.display_id:
        state.books[order.ticket.symbol].remove(order)


def _set_away(state: State, quote: SetAwayQuote) -> None:
    if book := state.book(quote.symbol):
        book.away = quote
