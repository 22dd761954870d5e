"""An incoming order's way through the orders at a price (B1), with match trade prevention (B3)."""

from collections.abc import Iterable

from msgspec import Struct, field

from exchange.books.allocation import explain_share, pro_rata
from exchange.books.book import Book
from exchange.books.entitlement import Entitlement
from exchange.books.ladder import Level
from exchange.books.order import Order
from exchange.books.plan import LegPrices, Plan, Prevent, Route, Step, Take
from exchange.members import Members
from exchange.rules import ClassRules
from exchange.terms import Reason

_POST_ONLY = Reason("post_only", "B3", "a Post Only order would take liquidity")
_NOT_WHOLE = Reason("no_liquidity", "B3", "fill or kill: the whole size is not available")
_IMMEDIATE = Reason("no_liquidity", "B3", "immediate or cancel: nothing more to trade with")
_MARKET = Reason("no_liquidity", "B3", "market order: nothing more to trade with")


class Walk(Struct, gc=False):
    members: Members
    rules: ClassRules
    order: Order
    left: int
    clause: str
    min_qty: int = 0
    entitlement: Entitlement | None = None  # at the price in hand
    legs: LegPrices = ()
    steps: list[Step] = field(default_factory=list)
    passed: set[int] = field(default_factory=set)  # orders that cannot be traded with

    def __post_init__(self) -> None:
        self.min_qty = self.order.ticket.min_qty

    def through_price(self, book: Book, side: int, booked_at: int, price: int, by_size: bool) -> None:
        """Trade at `price` with the orders booked at `booked_at`, AON orders last."""
        if level := book.ladders[side].levels.get(booked_at):
            self.through_level(level, price, by_size)
        if self.left and side in book.aons and (level := book.aons[side].levels.get(booked_at)):
            for resting in level.orders():
                if resting.leaves <= self.left:
                    self._take(resting, resting.leaves, price, "all or none, after all other size")

    def through_level(self, level: Level, price: int, by_size: bool) -> None:
        if level.customers:
            self._by_time(level.customers.values(), price, "Priority Customer, by time")
        if self.left and level.others:
            if self.entitlement:
                self._entitled_first(self.entitlement, level, price, by_size)
            else:
                self._to_others(level, price, by_size)
        if self.left and level.reserves:
            for resting in level.orders():
                self._take(resting, resting.leaves - resting.shown, price, "reserve size")

    def prevent(self, resting: Order) -> bool:
        """Apply match trade prevention if the two conflict. The incoming order's mode decides."""
        prevention = self.order.ticket.prevention
        if prevention is None or not self.members.conflict(self.order.ticket, resting.ticket):
            return False
        theirs, ours = resting.leaves, self.left
        smaller = min(theirs, ours)
        resting_cut, incoming_cut = {
            "newest": (0, ours),
            "oldest": (theirs, 0),
            "both": (theirs, ours),
            "smallest": (theirs if theirs == smaller else 0, ours if ours == smaller else 0),
        }.get(prevention.mode, (smaller, smaller))
        trims = 0 < resting_cut < theirs
        if (
            trims
            and self.rules.decrement_needs_consent
            and not self.members.may_be_decremented(resting.ticket)
        ):
            resting_cut = theirs
        self.steps.append(Prevent(resting, resting_cut, incoming_cut))
        self.passed.add(resting.id)
        self.left -= incoming_cut
        return True

    def plan(self, price: int | None, reason: Reason | None = None) -> Plan:
        """Apply the order's own conditions. What is left may rest at `price`, unless there is a `reason`."""
        ticket = self.order.ticket
        steps = self.steps
        if steps and ticket.post_only:
            return Plan((), None, _POST_ONLY, True)
        if self.left and ticket.tif == "fok":
            return Plan((), None, _NOT_WHOLE)
        if self.left and ticket.aon:
            steps = []
        if self.min_qty and ticket.tif == "ioc" and self._traded() < min(self.min_qty, self.order.leaves):
            return Plan((), None, Reason("no_liquidity", "B3", f"less than the minimum of {ticket.min_qty}"))
        if (ticket.aon or ticket.tif == "fok") and 0 < self._traded() < self.order.leaves and not self.left:
            return Plan((), None, Reason("self_match", "B3", "its whole size needs a prevented match"))
        if not self.left:
            return Plan(steps)
        if ticket.tif == "ioc":
            return Plan(steps, None, _IMMEDIATE)
        if reason is None and self.order.limit is None:
            reason = _MARKET
        return Plan(steps, None if reason else price, reason)

    def _traded(self) -> int:
        return sum(step.qty for step in self.steps if not isinstance(step, Prevent | Route))

    def _take(self, resting: Order, size: int, price: int, text: str, clause: str = "") -> int:
        if size and self.left and resting.id not in self.passed and not self.prevent(resting):
            qty = min(size, self.left)
            self.steps.append(Take(resting, qty, price, clause or self.clause, text, self.legs))
            self.left -= qty
            return qty
        return 0

    def _to_others(self, level: Level, price: int, by_size: bool) -> None:
        if by_size:
            self._pro_rata(level, price)
        else:
            self._by_time(level.others.values(), price, "by time")

    def _entitled_first(self, entitlement: Entitlement, level: Level, price: int, by_size: bool) -> None:
        """B7: its entitlement in place of its ordinary share, if that is more."""
        pool = [resting for resting in level.others.values() if resting.id not in self.passed]
        due, text = entitlement.due(pool, self.left, by_size)
        taken = []
        for resting in filter(entitlement.holds, pool) if due else ():
            qty = self._take(resting, min(resting.shown, due), price, text, "B7")
            due -= qty
            if resting.id not in self.passed:
                taken.append((resting, qty))
        self.passed.update(resting.id for resting, _ in taken)
        self._to_others(level, price, by_size)
        for resting, qty in taken:
            self.passed.remove(resting.id)
            self._take(resting, resting.shown - qty, price, "what the others left")

    def _by_time(self, orders: Iterable[Order], price: int, text: str) -> None:
        for resting in orders:
            if not self.left:
                return
            self._take(resting, resting.shown, price, text)

    def _pro_rata(self, level: Level, price: int) -> None:
        while qty := self.left:
            ranked = level.largest(qty + len(self.passed))
            total = level.size - level.customer_size
            if self.passed:
                ranked = [resting for resting in ranked if resting.id not in self.passed]
                total -= sum(level.others[id_].shown for id_ in self.passed if id_ in level.others)
            shares = pro_rata(qty, [resting.shown for resting in ranked], total)
            winners = [(resting, share) for resting, share in zip(ranked, shares, strict=True) if share]
            # A prevented match changes the pool, so it is settled before anyone in the pool trades.
            if self.order.ticket.prevention and any(self.prevent(resting) for resting, _ in winners):
                for resting in level.largest(len(level.others)):
                    if self.left and resting.id not in self.passed:
                        self.prevent(resting)
                continue
            clause = "B2" if total > qty and self.clause == "B1" else self.clause
            for resting, share in winners:
                text = explain_share(qty, resting.shown, total)
                self.steps.append(Take(resting, share, price, clause, text, self.legs))
                self.left -= share
            return
