"""The steps of an order's life. Each changes the state and says so in an event."""

from collections import Counter
from collections.abc import Callable
from random import Random
from typing import Literal

from exchange.auctions.auction import Auction
from exchange.books.book import Book
from exchange.books.order import Cap, Order
from exchange.commands import Cancel, NewOrder
from exchange.events import (
    Advised,
    AnyEvent,
    AuctionEnded,
    Booked,
    Capped,
    Elected,
    Held,
    LastSale,
    Queued,
    Reduced,
    Unbooked,
)
from exchange.reports import Accepted, Cancelled, Restated
from exchange.state import State
from exchange.terms import Condition, Ending, Reason

CoveredBy = Literal["", "summary", "cross", "quotes"]

_RESPONSE_OVER = Reason("no_liquidity", "R3", "the auction has ended")
_ROUND_LOT = 100

# Where Cboe states each rule that a class may leave to advice.
SOURCES = {
    "max_order_size": "BOE3 8",
    "fat_finger": "BOE3 1.6.7.4",
    "market_order_width": "BOE3 1.6.7.1",
    "quote_price_check": "BOE3 1.6.7.5",
    "quotes_take_market_makers": "BOE3 1.6.12.4",
    "legging_limits": "Complex Book Process 1.2.74",
    "net_tick": "Complex Book Process 1.2.74",
    "reserve_orders": "BOE3 5, MaxFloor",
    **dict.fromkeys(
        ("mechanisms", "aim_max_size", "auction_tick", "aim_ticks"), "Cboe, Crossing Order Handling"
    ),
}


class Market(State):
    def __init__(self) -> None:
        super().__init__()
        self.now = 0
        self.events: list[AnyEvent] = []
        self.touched: dict[str, Book] = {}  # books changed by the command in hand
        self.may_open: dict[str, Book] = {}  # O1: waiting series in which something has changed
        self.advice: list[Advised] = []  # follows the command's other events
        self.overdue: list[Auction] = []  # K6: COAs that wait for queued input
        self.spent: list[Order] = []  # reserve orders whose displayed size has all traded
        # For each mass cancel under way, by its port and id: its count so far, by port and root.
        self.tallies: dict[tuple[str, str], dict[str, Counter[str]]] = {}

    def accept(self, order: Order, price: int | None = None) -> None:
        """`price` is where it will rest, if that is known."""
        self.admit(order, self.last_id + 1)
        ticket = order.ticket
        working = None if price == ticket.price and not ticket.inverted else working_price(order, price)
        self.events.append(Accepted(ticket, order.id, working, price is not None))

    def rest(self, book: Book, order: Order, price: int, display_id: int = 0, floor: int = 0) -> None:
        floor = floor or order.ticket.max_floor
        shown = floor if 0 < floor < order.leaves else order.leaves
        self.place(book, order, price, shown, display_id or order.alias or order.id)
        best = book.ladders[order.side].best
        if best is None or best.price == price or book.strategy or book.adjusted:  # else nothing follows
            self.touched[book.symbol] = book
        self.events.append(booked(order))

    def wait_for_opening(self, order: Order) -> None:
        self.enqueue(order)
        self.events.append(Queued(order.id))

    def reconsider(self, book: Book) -> None:
        if book.symbol in self.waiting:
            self.may_open[book.symbol] = book

    def hold(self, order: Order) -> None:
        self.set_aside(order)
        self.events.append(Held(order.id))

    def elect(self, order: Order) -> None:
        self.release(order)
        self.events.append(Elected(order.id))

    def cap(self, order: Order, cap: Cap) -> None:
        self.set_cap(order, cap)
        self.events.append(Capped(order.id, cap.limit, cap.step, cap.step_at, cap.wide))

    def objection(self, ticket: NewOrder, setting: str, enforced: bool, reason: Reason) -> Reason | None:
        """Cboe refuses the order for `reason`. Unless the class does too, its sender is only advised."""
        if enforced:
            return reason
        self.advice.append(
            Advised(ticket.port, ticket.cl_ord_id, setting, reason.clause, reason.text, SOURCES[setting])
        )
        return None

    def give_advice(self) -> None:
        self.events += self.advice
        self.advice.clear()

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
                self.rest(self.books[order.ticket.symbol], order, price, self.last_id, self._refill(order))
                self.restate(order, "reload", self.last_id)
        self.spent.clear()

    def _refill(self, order: Order) -> int:
        """B3: in round lots if the order's figures are. The same day draws the same sizes."""
        floor, spread = order.ticket.max_floor, min(order.ticket.display_range, order.ticket.max_floor)
        if not spread:
            return floor
        lot = 1 if floor % _ROUND_LOT or spread % _ROUND_LOT else _ROUND_LOT
        draw = Random(self.limits.seed << 64 | self.last_id)
        return draw.randrange(max(floor - spread, lot), floor + spread + 1, lot)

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
            self.withdraw(order, left, "its order was cancelled")
        if self.waiting:
            self.reconsider(self.books[order.ticket.symbol])

    def cancel_where(self, chosen: Callable[[Order], object], reason: Reason) -> None:
        for order in sorted(filter(chosen, self.orders.values()), key=lambda order: order.id):
            self.cancel(order, reason)

    def withdraw(self, order: Order, left: int, text: str) -> None:
        """End the order's COA or SUM with no more execution."""
        auction = self.exposed[order.id]
        self.close_auction(auction, left, "cancelled", "K6" if auction.notice.kind == "coa" else "U3", text)

    def close_auction(
        self, auction: Auction, left: int, ending: Ending, clause: str, text: str, by: NewOrder | None = None
    ) -> None:
        if auction.responses:
            for response in list(auction.responses.values()):
                self.cancel(response, _RESPONSE_OVER)
        self.unregister(auction)
        notice = auction.notice
        book = self.books[notice.symbol]
        self.touched[book.symbol] = book
        efid, cl_ord_id = ("", "") if by is None else (by.efid, by.cl_ord_id)
        self.events.append(
            AuctionEnded(book.symbol, notice.auction_id, ending, clause, text, left, efid, cl_ord_id)
        )


def working_price(order: Order, price: int | None) -> int | None:
    return None if price is None or price == order.asked else order.as_written(price)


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
