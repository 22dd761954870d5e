"""Everything the market remembers, and the changes to it that trading and recovery share."""

import heapq

from exchange.auctions.auction import Auction
from exchange.books.book import Book
from exchange.books.order import Cap, Order, key_of
from exchange.books.stops import Stops
from exchange.commands import Configure, NewOrder, SetStock
from exchange.complex.triggers import Triggers
from exchange.hours import Hours
from exchange.members import Members
from exchange.reports import Filled, TradeAmended
from exchange.risk import Risk
from exchange.rules import ClassRules, MarketLimits
from exchange.tape import Tape
from exchange.tape import Trade as Trade
from exchange.terms import FinalStatus

FIRST_ORDER_ID = 36**11  # twelve base-36 digits, as Cboe's are


class State(Hours):
    def __init__(self) -> None:
        super().__init__()
        self.members = Members()
        self.limits = MarketLimits()
        self.profile = ""
        self.advisory: dict[str, ClassRules] = {}  # by root
        self.risk = Risk()
        self.date = 0
        self.stocks: dict[str, SetStock] = {}
        self.books: dict[str, Book] = {}  # made on first use
        self.triggers = Triggers(self.books, self.stocks)
        self.stock_dependents: dict[str, dict[str, Book]] = {}
        self.orders: dict[int, Order] = {}
        self.auctions: dict[int, Auction] = {}
        self.exposed: dict[int, Auction] = {}  # COAs and SUMs, by the id of their order
        self.deadlines: list[tuple[int, int]] = []  # a heap of times and the ids of auctions and orders
        self.tape = Tape(self.limits.bustable_trades)
        self.last_id = FIRST_ORDER_ID
        self.last_exec_id = 0
        self.last_rank = 0

    def book(self, symbol: str) -> Book | None:
        book = self.books.get(symbol)
        if book is None and (rules := self.listing.rules_of(symbol)):
            strategy = self.listing.strategies.get(symbol)
            is_box = strategy is not None and self.listing.is_box_or_roll(strategy)
            book = self.books[symbol] = Book(symbol, rules, self.status_of(symbol), strategy, is_box)
            for leg in strategy.legs if strategy else ():
                self.book(leg.symbol)
        return book

    def stock(self, ticker: str) -> SetStock:
        return self.stocks.get(ticker) or SetStock(ticker)

    def refresh_statuses(self) -> None:
        for book in self.books.values():
            book.status = self.status_of(book.symbol)

    def configure(self, rules: Configure) -> None:
        self.listing.classes.update((each.root, each) for each in rules.classes)
        self.advisory.update((each.root, each) for each in rules.advisory)
        for book in self.books.values():
            book.set_rules(self.listing.classes[book.rules.root])
        ports = {port.port: port for port in rules.ports}
        for name in (*ports, *self.members):
            self.members[name].rules = ports.get(name)
        self.members.preventions = {port.port: port.prevention for port in rules.ports if port.prevention}
        self.limits, self.profile, self.listing.others = rules.limits, rules.profile, rules.others
        self.tape.keep(rules.limits.bustable_trades)

    def start_day(self, date: int, delisted: tuple[str, ...]) -> None:
        self.date = date
        for symbol in delisted:
            book = self.books.pop(symbol, None)
            if book and book.strategy:
                self.unwatch_legs(book)
            self.halts.discard(symbol)
            self.waiting.pop(symbol, None)
            self.listing.remove(symbol)
        for order in self.orders.values():
            order.prior_cum, order.prior_notional = order.cum, order.notional
        self.tape.volumes.clear()
        self.tape.last_prices.clear()
        self._start_afresh()

    def _start_afresh(self) -> None:
        self.risk = Risk()
        self.tape.trades.clear()
        for member in self.members.values():
            member.strategies = 0
            member.finished.clear()
            member.seats.clear()

    def reset(self) -> None:
        self._start_afresh()
        self.stocks.clear()
        self.stale.clear()
        for book in self.books.values():
            book.away = None

    def admit(self, order: Order, order_id: int) -> None:
        ticket = order.ticket
        order.id = self.last_id = order_id
        self.orders[order_id] = order
        member = self.members[ticket.port]
        if ticket.quote:
            member.orders[key_of(ticket)] = order
            member.quotes += 1
        else:
            member.orders[ticket.cl_ord_id] = order
        if ticket.auction_id:
            order.rank = self.next_rank()
            self.auctions[ticket.auction_id].responses[order_id] = order
        elif ticket.tif == "gtd":
            self.set_deadline(ticket.expire_at, order_id)

    def forget(self, order: Order, status: FinalStatus) -> None:
        """The order is finished, and is no longer booked."""
        ticket = order.ticket
        order.leaves, order.status = 0, status
        if order.held:
            self.release(order)
        if order.step:
            self.books[ticket.symbol].set_step(order, Cap(order.limit))
        del self.orders[order.id]
        member = self.members[ticket.port]
        if ticket.quote:
            del member.orders[key_of(ticket)]
            member.quotes -= 1
        else:
            finished, cl_ord_id = member.finished, ticket.cl_ord_id
            del member.orders[cl_ord_id]
            if cl_ord_id in finished:
                del finished[cl_ord_id]
            finished[cl_ord_id] = order
            if len(finished) > self.limits.finished_orders:
                finished.popitem(last=False)
        if queue := self.books[ticket.symbol].queue:
            queue.pop(order.id, None)
        if ticket.auction_id:
            del self.auctions[ticket.auction_id].responses[order.id]

    def amend(self, order: Order, ticket: NewOrder, leaves: int) -> None:
        """Give an order new terms. Unless it keeps its priority, it is off the book by now."""
        old = order.ticket
        if order.display_id and bool(ticket.max_floor) != bool(old.max_floor):
            level = self.books[ticket.symbol].ladder_of(order).levels[order.price]
            level.reserves += 1 if ticket.max_floor else -1
        if ticket.auction_id and not keeps_priority(self.books[ticket.symbol].rules, old, ticket):
            order.rank = self.next_rank()
        if key_of(ticket) != key_of(old):
            orders = self.members[ticket.port].orders
            orders[key_of(ticket)] = orders.pop(key_of(old))
        if ticket.aon:  # a smaller one may now be filled
            self.books[ticket.symbol].seen.clear()
        stops = self.books[ticket.symbol].stops if order.held and old.stop_price is not None else None
        if stops:
            stops.remove(order)
        order.ticket = ticket
        if stops:
            stops.add(order)
        if ticket.price != old.price:
            self.books[ticket.symbol].set_step(order, Cap(order.asked))
        order.leaves = leaves
        if not leaves:
            self.forget(order, "filled" if order.cum >= ticket.qty else "cancelled")

    def place(self, book: Book, order: Order, price: int, shown: int, display_id: int) -> None:
        self.last_rank = order.rank = self.last_rank + 1
        order.price = price
        order.shown = shown
        order.display_id = display_id
        if display_id != order.id:
            order.alias = display_id
        book.add(order)
        if book.queue:
            book.queue.pop(order.id, None)
        if book.strategy:
            self.watch_legs(book)

    def set_cap(self, order: Order, cap: Cap) -> None:
        book = self.books[order.ticket.symbol]
        book.set_step(order, cap)
        if order.display_id:
            book.note_limit(order)
        if cap.step_at:
            self.set_deadline(cap.step_at, order.id)

    def set_aside(self, order: Order) -> None:
        """B6: it waits to be elected, behind those that wait already."""
        if not order.held:
            self.add_stop(order)
        order.held, order.rank = True, self.next_rank()

    def add_stop(self, order: Order) -> None:
        if order.ticket.stop_price is not None:
            book = self.books[order.ticket.symbol]
            book.stops = book.stops or Stops()
            book.stops.add(order)

    def release(self, order: Order) -> None:
        order.held = False
        book = self.books[order.ticket.symbol]
        if book.stops and order.ticket.stop_price is not None:
            book.stops.remove(order)
            if book.stops.is_empty():
                book.stops = None

    def enqueue(self, order: Order) -> None:
        queue = self.books[order.ticket.symbol].queue
        order.rank = self.next_rank()
        queue.pop(order.id, None)
        queue[order.id] = order

    def record(self, order: Order, fill: Filled, now: int) -> None:
        order.leaves, order.cum, order.notional = fill.leaves, fill.cum, fill.notional
        self.tape.add(fill, now)
        rules = self.members[fill.order.port].rules
        if rules is not None and rules.risk:
            self.risk.count(rules, self.books[fill.order.symbol].rules, fill, now)
        if not fill.leaves:
            self.forget(order, "filled")

    def amend_trade(self, amended: TradeAmended) -> None:
        """Each leg's report takes an ExecID of its own, after the package's."""
        self.last_exec_id = amended.exec_id + len(amended.fill.legs)
        self.tape.amend(amended)

    def register(self, auction: Auction) -> None:
        notice = auction.notice
        book, auction_id = self.books[notice.symbol], notice.auction_id
        self.auctions[auction_id] = book.auctions[auction_id] = auction
        if auction_id > self.last_id:
            self.last_id = auction_id
        self.set_deadline(notice.ends_at, auction_id)
        if notice.kind in ("coa", "sum"):
            self.exposed[auction.agency.id] = auction
            book.queue.pop(auction.agency.id, None)
        if book.strategy:
            self.watch_legs(book)
            for leg in self.leg_books(book):
                leg.auctioned[auction_id] = auction

    def unregister(self, auction: Auction) -> None:
        notice = auction.notice
        book, auction_id = self.books[notice.symbol], notice.auction_id
        del self.auctions[auction_id], book.auctions[auction_id]
        if book.strategy:
            for leg in self.leg_books(book):
                del leg.auctioned[auction_id]
        if self.exposed:
            self.exposed.pop(auction.agency.id, None)

    def next_rank(self) -> int:
        self.last_rank += 1
        return self.last_rank

    def set_deadline(self, when: int, id_: int) -> None:
        if len(self.deadlines) > 3 * len(self.orders) + 1024:  # most are of orders long gone
            self.deadlines = sorted(entry for entry in self.deadlines if self.is_live(*entry))
        heapq.heappush(self.deadlines, (when, id_))

    def is_live(self, when: int, id_: int) -> bool:
        """Whether anything still waits for this deadline."""
        order = self.orders.get(id_)
        return id_ in self.auctions if order is None else when in (order.step_at, order.ticket.expire_at)

    def watch_legs(self, book: Book) -> None:
        if book.symbol not in self.triggers:
            self.triggers.on_any_change(book)
            for dependents in self._dependents_of_legs(book):
                dependents[book.symbol] = book
            for leg in book.strategy.legs if book.strategy else ():
                if not leg.stock:
                    leg_book = self.books[leg.symbol]
                    leg_book.largest_ratio = max(leg_book.largest_ratio, abs(leg.ratio))

    def leg_books(self, book: Book) -> list[Book]:
        return [
            self.books[leg.symbol] for leg in (book.strategy.legs if book.strategy else ()) if not leg.stock
        ]

    def unwatch_legs(self, book: Book) -> None:
        self.triggers.clear(book)
        for dependents in self._dependents_of_legs(book):
            dependents.pop(book.symbol, None)

    def _dependents_of_legs(self, book: Book) -> list[dict[str, Book]]:
        return [
            self.stock_dependents.setdefault(leg.symbol, {})
            if leg.stock
            else self.books[leg.symbol].dependents
            for leg in (book.strategy.legs if book.strategy else ())
        ]


def keeps_priority(rules: ClassRules, old: NewOrder, new: NewOrder) -> bool:
    """B3: a replace that leaves the price, and does not raise the size. A class may ask for some change."""
    if new.price != old.price or new.qty > old.qty:
        return False
    terms = (new.qty, new.max_floor, new.stop_price)
    return rules.unchanged_keeps_priority or terms != (old.qty, old.max_floor, old.stop_price)
