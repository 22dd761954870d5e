"""Who may trade: each port's rules and live orders."""

from collections import OrderedDict

from msgspec import Struct, structs

from exchange.books.book import Book
from exchange.books.ladder import Ladder
from exchange.books.order import Order
from exchange.commands import NewOrder
from exchange.reports import QuoteResult
from exchange.rules import ClassRules, PortRules
from exchange.terms import Prevention


class Seat(Struct):
    """A standing quote that was found to have an update's common `ticket`, and so needs no second look."""

    ticket: NewOrder | None
    effect: str
    order: Order
    book: Book
    ladder: Ladder
    opposite: Ladder
    changed: QuoteResult


class Member:
    __slots__ = ("finished", "orders", "quotes", "rules", "seats", "strategies")

    def __init__(self) -> None:
        self.rules: PortRules | None = None
        self.orders: dict[str, Order] = {}  # by `key_of`
        self.finished: OrderedDict[str, Order] = OrderedDict()  # today's latest, by ClOrdID
        self.quotes = 0  # how many of `orders`
        self.seats: dict[tuple[str, int], Seat] = {}  # by symbol and side; never stored
        self.strategies = 0  # created today

    def find_finished(self, cl_ord_id: str, order_id: int) -> Order | None:
        if cl_ord_id:
            return self.finished.get(cl_ord_id)
        return next((order for order in reversed(self.finished.values()) if order.id == order_id), None)


class Members(dict[str, Member]):
    """By port name. A port comes into being when first named."""

    def __init__(self) -> None:
        super().__init__()
        self.preventions: dict[str, Prevention] = {}  # of the ports that have a default

    def __missing__(self, port: str) -> Member:
        member = self[port] = Member()
        return member

    def firm_of(self, port: str, efid: str) -> str:
        rules = self[port].rules
        return rules.firm if rules else efid

    def orders_of(self, firm: str) -> list[Order]:
        members = (member for member in self.values() if member.rules and member.rules.firm == firm)
        return [order for member in members for order in member.orders.values()]

    def is_appointed(self, ticket: NewOrder, rules: ClassRules) -> bool:
        """B9: an appointment of any one EFID serves its whole firm."""
        firm = self.firm_of(ticket.port, ticket.efid)
        ports = (member.rules for member in self.values() if member.rules and member.rules.firm == firm)
        return ticket.capacity == "M" and (
            rules.is_appointed(ticket.efid)
            or any(rules.is_appointed(e) for port in ports for e in port.efids)
        )

    def with_default_prevention(self, ticket: NewOrder) -> NewOrder:
        default = self.preventions.get(ticket.port)
        if default is None or ticket.prevention:
            return ticket
        if ticket.auction_id:  # R1 allows no other mode
            default = structs.replace(default, mode="newest")
        return structs.replace(ticket, prevention=default)

    def may_be_decremented(self, resting: NewOrder) -> bool:
        """B3: whether its sender is ready for a restatement."""
        rules = self[resting.port].rules
        asked = resting.prevention is not None and resting.prevention.mode in (
            "decrement",
            "decrement_leaves",
        )
        return asked or (rules is not None and rules.decrement_override)

    def conflict(self, one: NewOrder, other: NewOrder) -> bool:
        """B3: whether match trade prevention keeps these two apart."""
        ours, theirs = one.prevention, other.prevention
        if ours is None or theirs is None or ours.level != theirs.level:
            return False
        if ours.group and theirs.group and ours.group != theirs.group:
            return False
        if ours.level == "efid":
            return one.efid == other.efid
        return self.firm_of(one.port, one.efid) == self.firm_of(other.port, other.efid)
