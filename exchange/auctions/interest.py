"""The contra-side interest at an auction's conclusion: the price cap (R4) and the size cap (R5)."""

from msgspec import Struct

from exchange.auctions.auction import Auction
from exchange.books.allocation import divide, explain_share
from exchange.books.book import Book, best_of
from exchange.books.order import Order
from exchange.books.plan import LegPrices, Take
from exchange.complex.synthetic import Synthetic


class Participant(Struct):
    """One EFID's responses and displayed size at a price, oldest first, each with what it has left."""

    efid: str
    parts: list[tuple[Order, int]]
    size: int = 0


class Interest:
    """Everything at one price. Each method allocates to one kind of it, and returns what is still needed."""

    def __init__(self, price: int, orders: list[Order], cap: int, legs: LegPrices = ()) -> None:
        self.price = price
        self.legs = legs
        self.takes: list[Take] = []
        orders = sorted(orders, key=lambda order: order.rank)
        customers_first = sorted(orders, key=lambda order: not order.customer)
        self.aons = [order for order in customers_first if order.ticket.aon]
        self.customers = [order for order in orders if order.customer and not order.ticket.aon]
        self.reserves = [
            order for order in customers_first if order.display_id and order.leaves > order.shown
        ]
        sums: dict[str, Participant] = {}
        for order in orders:
            if not order.customer and not order.ticket.aon:
                size = order.shown if order.display_id else order.leaves
                participant = sums.setdefault(order.ticket.efid, Participant(order.ticket.efid, []))
                participant.parts.append((order, size))
                participant.size = min(participant.size + size, cap)
        self.participants = list(sums.values())
        self.size = (  # S in A6
            sum(order.shown for order in self.customers)
            + sum(participant.size for participant in self.participants)
            + sum(order.leaves - order.shown for order in self.reserves)
        )

    def give(self, order: Order, qty: int, clause: str, text: str) -> int:
        if qty:
            self.takes.append(Take(order, qty, self.price, clause, text, self.legs))
        return qty

    def to_customers(self, left: int, clause: str) -> int:
        for order in self.customers:
            left -= self.give(order, min(order.shown, left), clause, "Priority Customer, by time")
        return left

    def to_priority_orders(self, left: int, quoted: dict[str, int], by_size: bool) -> int:
        """A9: each weighs the lesser of its size at the Initial NBBO and its sum here."""
        weights = [
            min(quoted.get(participant.efid, 0), participant.size) for participant in self.participants
        ]
        return self._share(left, weights, by_size, "A9", "Priority Order, ")

    def to_participants(self, left: int, by_size: bool, clause: str) -> int:
        return self._share(left, [participant.size for participant in self.participants], by_size, clause, "")

    def to_reserves(self, left: int, clause: str) -> int:
        for order in self.reserves:
            left -= self.give(order, min(order.leaves - order.shown, left), clause, "reserve size")
        return left

    def to_aons(self, left: int, clause: str) -> int:
        for order in self.aons:
            if order.leaves <= left:
                left -= self.give(order, order.leaves, clause, "all or none, after all other size")
        return left

    def to_everyone(self, left: int, clause: str) -> int:
        """Customers by time, the sums pro rata, then reserve size."""
        return self.to_reserves(self.to_participants(self.to_customers(left, clause), True, clause), clause)

    def _share(self, left: int, weights: list[int], by_size: bool, clause: str, label: str) -> int:
        if not (left and weights):
            return left
        shares, total = divide(left, weights, by_size), sum(weights)
        for participant, weight, share in zip(self.participants, weights, shares, strict=True):
            if not share:
                continue
            text = label + (explain_share(left, weight, total) if by_size else "by time")
            participant.size -= share
            for index, (order, size) in enumerate(participant.parts):
                qty = self.give(order, min(size, share), clause, text)
                participant.parts[index] = (order, size - qty)
                share -= qty
        return left - sum(shares)


def floor_of(book: Book, auction: Auction, synthetic: Synthetic | None) -> int | None:
    """R4: interest priced through this counts at it."""
    side, tick = auction.agency.side, book.rules.auction_tick
    own = book.best(side)
    sweeps = auction.cross is not None and bool(auction.cross.sweep)
    if own is not None and book.customer_at_best(side) and not sweeps:
        own += side * book.auction_tick(auction.notice.kind, own + side)
    if synthetic is None:
        return own if sweeps else best_of(side, own, auction.initial_bid)
    legs = synthetic.best(side)
    if legs is not None and synthetic.has_customer(side):
        legs += side * tick
    return best_of(side, own, legs)


def gather(book: Book, auction: Auction, floor: int | None, worst: int | None) -> dict[int, list[Order]]:
    """Resting orders and responses by the price they count at, from the best to `worst`."""
    side = auction.agency.side
    at: dict[int, list[Order]] = {}

    def counts_at(price: int | None) -> int | None:
        price = best_of(side, price, floor)
        if price is None:  # a market response with no cap to take its price from
            price = auction.stop
        return price if worst is None or side * price <= side * worst else None

    for booked_at in book.prices(-side):
        if (price := counts_at(booked_at)) is None:
            break
        at.setdefault(price, []).extend(book.orders_at(-side, booked_at))
    for response in auction.responses.values():
        if (price := counts_at(response.limit)) is not None:
            at.setdefault(price, []).append(response)
    return dict(sorted(at.items(), key=lambda entry: side * entry[0]))
