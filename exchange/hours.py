"""What may trade just now: each class's phase and session, halts, waits for an opening, and stale NBBOs."""

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import NewOrder
from exchange.events import PhaseChanged, WaitChanged
from exchange.listing import Listing
from exchange.terms import EXTENDED, Phase, Session, Status


class Hours:
    # CPython is quick with up to 30 attributes in an object's dictionary, and the market has more.
    __slots__ = ("apart", "extended", "halts", "listing", "phase", "session", "stale", "waiting")

    def __init__(self) -> None:
        self.listing = Listing()
        self.phase: Phase = "open"
        self.session: Session = "regular"
        self.apart: dict[str, tuple[Phase, Session]] = {}  # classes that keep other hours, by root
        self.extended = False  # whether any class is outside regular hours
        self.waiting: dict[str, bool] = {}  # O1: series that cannot open yet, and whether after a halt
        self.stale: set[str] = set()  # P8: roots
        self.halts: set[str] = set()

    def hours_of(self, root: str) -> tuple[Phase, Session]:
        return self.apart.get(root) or (self.phase, self.session)

    def status_of(self, symbol: str) -> Status:
        if not (self.halts or self.apart or self.waiting):
            return self.phase
        rules = self.listing.rules_of(symbol)
        phase = self.hours_of(rules.root)[0] if rules else self.phase
        strategy = self.listing.strategies.get(symbol)
        names = [symbol, *(leg.symbol for leg in (strategy.legs if strategy else ()))]
        if phase != "closed" and not self.halts.isdisjoint(
            [*names, rules.root, rules.stock] if rules else names
        ):
            return "halted"
        return "preopen" if phase == "open" and any(name in self.waiting for name in names) else phase

    def set_phase(self, change: PhaseChanged) -> None:
        hours = (change.phase, change.session)
        if change.roots:
            self.apart.update(dict.fromkeys(change.roots, hours))
        else:
            self.apart = {root: self.hours_of(root) for root in change.spare}
            self.phase, self.session = hours
        self.extended = any(
            each in EXTENDED for _, each in ((self.phase, self.session), *self.apart.values())
        )

    def set_waiting(self, change: WaitChanged) -> None:
        if change.waiting:
            self.waiting[change.symbol] = change.reopening
        else:
            del self.waiting[change.symbol]

    def in_regular_hours(self, book: Book) -> bool:
        return book.status == "open" and self.hours_of(book.rules.root)[1] not in EXTENDED

    def in_session(self, book: Book, ticket: NewOrder) -> bool:
        """B8: whether the order may trade in its class's present session."""
        session = self.hours_of(book.rules.root)[1]
        return session not in EXTENDED or (ticket.price is not None and ticket.sessions in ("all", session))

    def arrivals(self, book: Book) -> list[Order]:
        """The queued orders that the next opening takes in."""
        return [order for order in book.queue.values() if self.in_session(book, order.ticket)]

    def set_halt(self, target: str, halted: bool) -> None:
        if halted:
            self.halts.add(target)
        else:
            self.halts.discard(target)

    def set_stale(self, root: str, stale: bool) -> None:
        if stale:
            self.stale.add(root)
        else:
            self.stale.discard(root)
