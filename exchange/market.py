"""The steps of an order's life. Each changes the state and says so in an event."""

from collections import Counter
from typing import Literal

from exchange.auctions.auction import Auction
from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import Cancel, NewOrder
from exchange.events import AnyEvent, AuctionEnded, Booked, LastSale, Queued, Reduced, Unbooked
from exchange.reports import Accepted, Cancelled, Restated
from exchange.state import State
from exchange.terms import Condition, Ending, Reason

CoveredBy = Literal["", "summary", "cross", "quotes"]

_RESPONSE_OVER = Reason("no_liquidity", "R3", "the auction has ended")


class Market(State):
    def __init__(self) -> None:
        super().__init__()
        self.now = 0
        self.events: list[AnyEvent] = []
        self.touched: dict[str, Book] = {}  # books changed by the command in hand
        self.spent: list[Order] = []  # reserve orders whose displayed size has all traded
        # For each mass cancel under way, by its port and id: its count so far, by port and root.
        self.tallies: dict[tuple[str, str], dict[str, Counter[str]]] = {}

    def accept(self, order: Order, price: int | None = None) -> None:
        """`price` is where it will rest, if that is known."""
        self.admit(order, self.last_id + 1)
        self.events.append(Accepted(order.ticket, order.id, working_price(order, price)))

    def rest(self, book: Book, order: Order, price: int, display_id: int = 0) -> None:
        floor = order.ticket.max_floor
        shown = floor if 0 < floor < order.leaves else order.leaves
        self.place(book, order, price, shown, display_id or order.alias or order.id)
        best = book.ladders[order.side].best
        if best is None or best.price == price or book.strategy or book.adjusted:  # else nothing follows
            self.touched[book.symbol] = book
        self.events.append(booked(order))

    def wait_for_opening(self, order: Order) -> None:
        self.enqueue(order)
        self.events.append(Queued(order.id))

    def unbook(self, order: Order) -> None:
        if order.display_id:
            book = self.books[order.ticket.symbol]
            if order.shown:
                self.events.append(Unbooked(book.symbol, order.id, order.display_id, order.ticket.aon))
            book.remove(order)
            self.touched[book.symbol] = book

    def show_at_most(self, order: Order, size: int) -> None:
        """The order is about to have only `size` left."""
        if not size:
            self.unbook(order)
        elif order.shown > size:
            book = self.books[order.ticket.symbol]
            cut = order.shown - size
            self.events.append(Reduced(book.symbol, order.id, order.display_id, cut, size, order.ticket.aon))
            book.ladder_of(order).levels[order.price].show(order, size)
            self.touched[book.symbol] = book

    def reload(self) -> None:
        """Refill spent reserve orders: at the back of their price, under a new id on the feed."""
        for order in self.spent:
            if order.display_id and not order.shown:
                price = order.price
                self.unbook(order)
                self.last_id += 1
                self.rest(self.books[order.ticket.symbol], order, price, self.last_id)
                self.restate(order, "reload", self.last_id)
        self.spent.clear()

    def sale(self, book: Book, qty: int, price: int, condition: Condition) -> None:
        self.events.append(LastSale(book.symbol, qty, price, condition))
        if book.stops:
            self.note_sale(book, price)

    def note_sale(self, book: Book, price: int) -> None:
        """B6: a sale here or away may elect stop orders."""
        if book.stops:
            book.stops.note_sale(price)
            self.touched[book.symbol] = book

    def restate(
        self, order: Order, why: Literal["reload", "reprice", "decrement"], other_id: int = 0
    ) -> None:
        price = order.as_written(order.price) if order.display_id else None
        self.events.append(
            Restated(order.ticket, order.id, why, order.leaves, order.cum, order.notional, price, other_id)
        )

    def decrement(self, order: Order, ticket: NewOrder, cut: int, other_id: int) -> None:
        self.show_at_most(order, order.leaves - cut)
        self.amend(order, ticket, order.leaves - cut)
        self.restate(order, "decrement", other_id)

    def cancel(
        self,
        order: Order,
        reason: Reason,
        request: Cancel | None = None,
        covered_by: CoveredBy = "",
        other_id: int = 0,
    ) -> None:
        """Cancel what is left of an order, if anything is."""
        if not order.leaves:
            return
        self.unbook(order)
        left = order.leaves
        self.events.append(
            Cancelled(
                order.ticket, order.id, left, order.cum, order.notional, reason, request, covered_by, other_id
            )
        )
        self.forget(order, reason.status)
        if self.exposed and order.id in self.exposed:
            self.close_auction(self.exposed[order.id], left, "cancelled", "K6", "its order was cancelled")

    def close_auction(
        self, auction: Auction, left: int, ending: Ending, clause: str, text: str, by: NewOrder | None = None
    ) -> None:
        for response in list(auction.responses.values()):
            self.cancel(response, _RESPONSE_OVER)
        self.unregister(auction)
        symbol = auction.notice.symbol
        self.touched[symbol] = self.books[symbol]
        efid, cl_ord_id = (by.efid, by.cl_ord_id) if by else ("", "")
        self.events.append(AuctionEnded(symbol, auction.id, ending, clause, text, left, efid, cl_ord_id))


def working_price(order: Order, price: int | None) -> int | None:
    return None if price is None or price == order.limit else order.as_written(price)


def booked(order: Order) -> Booked:
    ticket = order.ticket
    return Booked(
        ticket.symbol,
        order.id,
        order.display_id,
        order.side,
        order.price,
        order.shown,
        order.customer,
        ticket.aon,
        ticket.efid if ticket.attributed else "",
        ticket.client_id,
    )
