"""What a paired order must meet. Each check yields the reasons it fails for, and the first is reported."""

from collections.abc import Iterator
from operator import attrgetter

from exchange.books.book import Book
from exchange.books.order import Order
from exchange.commands import NewCross
from exchange.complex.synthetic import Synthetic
from exchange.prices import format_price
from exchange.rules import ClassMechanism
from exchange.state import State
from exchange.terms import BUY, SELL, Reason

Reasons = Iterator[Reason]

_CAPACITY = attrgetter("capacity")
SMALL = 50
_QCC_MINIMUM = 1000
_MOST_CONTRAS = 10
_FOR_CUSTOMER = "because a Priority Customer rests"
_COMPLEX: dict[str, ClassMechanism] = {"aim": "c-aim", "sam": "c-sam", "qcc": "qcc"}
_NAMES = {
    "NBBO": {BUY: "NBB", SELL: "NBO"},
    "BBO": {BUY: "best bid", SELL: "best offer"},
    "SBBO": {BUY: "SBB", SELL: "SBO"},
}


def is_customer_cross(cross: NewCross) -> bool:
    return cross.kind == "aim" and cross.agency.capacity == "C" and {*map(_CAPACITY, cross.contras)} <= {"C"}


def smallest_leg(book: Book, qty: int) -> int:
    return qty * min(abs(leg.ratio) for leg in book.strategy.legs if not leg.stock) if book.strategy else qty


class Entry:
    def __init__(self, state: State, book: Book, cross: NewCross, agency: Order) -> None:
        self.state = state
        self.book = book
        self.rules = book.rules
        self.cross = cross
        self.agency = agency
        self.side = agency.side
        self.stop = agency.as_written(cross.price)
        self.tick = book.auction_tick(cross.kind, cross.price)
        self.size = smallest_leg(book, agency.leaves)
        self.nbbo = {BUY: book.national(BUY), SELL: book.national(SELL)}
        self.synthetic = Synthetic(state, book) if book.strategy else None

    def refusal(self) -> Reason | None:
        if self.cross.kind == "qcc":
            specific = self._qcc()
        elif is_customer_cross(self.cross):
            specific = self._complex_customer_cross() if self.synthetic else self._customer_cross()
        elif self.cross.kind == "aim":
            specific = self._c_aim() if self.synthetic else self._aim()
        else:
            specific = self._c_sam() if self.synthetic else self._sam()
        return next(self._paired(), None) or next(specific, None)

    def _paired(self) -> Reasons:
        cross, agency = self.cross, self.cross.agency
        mechanism = _COMPLEX[cross.kind] if self.synthetic else cross.kind
        if mechanism not in self.rules.mechanisms:
            yield _rule("G1", f"class {self.rules.root} is not enabled for {mechanism.upper()}")
        if not cross.cross_id:
            yield _rule("G1", "a cross needs an id")
        if not 1 <= len(cross.contras) <= _MOST_CONTRAS:
            yield _rule("G1", f"the contra side has 1 to {_MOST_CONTRAS} parties, not {len(cross.contras)}")
        total, empty, post_only = 0, False, agency.post_only
        for contra in cross.contras:
            if contra.side != -agency.side:
                yield _rule("G1", "the contra order must be on the other side")
            total += contra.qty
            empty |= contra.qty <= 0
            post_only |= contra.post_only
        if total != agency.qty or empty:
            yield _rule("G1", f"the contra side must total {agency.qty} with no empty party, not {total}")
        if post_only:
            yield _rule("G1", "a paired order cannot be Post Only")
        if cross.price <= 0 and not self.synthetic:
            yield _rule("G1", f"the price must be above zero, not {format_price(cross.price)}")
        for price in (cross.price, cross.auto_match_limit):
            if price and price % (tick := self.book.auction_tick(cross.kind, price)):
                yield _rule("G1", f"{format_price(price)} is not a multiple of {format_price(tick)}")
        if not self.agency.accepts(self.stop):
            yield _rule("A2", f"stop {format_price(cross.price)} is through the Agency Order's limit")
        if self.synthetic:
            yield from self._within_drill_through()
        if cross.auto_match and cross.last_priority:
            yield _rule("A5", "auto-match cannot be combined with last priority")
        if cross.kind != "aim" and (cross.auto_match or cross.last_priority):
            yield _rule("A5", "auto-match and last priority are for AIM and C-AIM only")
        if cross.sweep and (self.synthetic or cross.kind == "qcc"):
            yield _rule("A10", "only a simple AIM or SAM can be an ISO or a sweep")
        if cross.sweep == "route" and (cross.kind != "aim" or is_customer_cross(cross)):
            yield _rule("A10", "Sweep and AIM is for an AIM, and not of two Priority Customers")

    def _within_drill_through(self) -> Reasons:
        allowed = self.cross.agency.drill_through
        if allowed is None:
            return
        quote = Synthetic(self.state, self.book, national=True).best(-self.side)
        if quote is not None and self.side * (self.stop - quote) > allowed:
            text = (
                f"{self._stop} is more than {format_price(allowed)} through the SNBBO of {self._show(quote)}"
            )
            yield Reason("collar", "P4", text)

    def _aim(self) -> Reasons:
        if self.size > self.rules.aim_max_size and self.state.in_regular_hours(self.book):
            yield Reason(
                "size",
                "A1",
                f"an AIM in {self.rules.root} is for at most {self.rules.aim_max_size} contracts",
            )
        yield from self._not_crossed("A1")
        yield from self._not_appointed("A1")
        yield from self._within_market("A2")
        if small := self._is_small():
            bid, offer = self.nbbo[self.side], self.nbbo[-self.side]
            one_tick_wide = bid is not None and offer is not None and abs(offer - bid) <= self.tick
            if one_tick_wide or not self.rules.improve_only_when_one_tick_wide:
                yield from self._bound("A2", "NBBO", -self.side, offer, "for a small order")
        yield from self._improves_own_side("A3")
        for side, ladder in self.book.aons.items():
            best = self.book.best(side)
            aon = ladder.best
            if (
                aon
                and (best is None or side * aon.price >= side * best)
                and side * self.stop <= side * aon.price
            ):
                yield _rule("A4", f"{self._stop} is at or through an AON order at {self._show(aon.price)}")
        if small:
            yield from self._alone_if_small()

    def _customer_cross(self) -> Reasons:
        yield from self._within_market("A11")
        yield from self._no_customer_rests("A11")

    def _sam(self) -> Reasons:
        yield from self._solicitation("S1")
        yield from self._not_appointed("S1")
        yield from self._not_crossed("S1")
        yield from self._within_market("S2")
        yield from self._improves_own_side("S2")
        yield from self._inside_book("S2", -self.side)

    def _c_aim(self) -> Reasons:
        yield from self._within_sbbo("X2")
        yield from self._improves_own_side("X3")
        yield from self._alone_if_small()

    def _complex_customer_cross(self) -> Reasons:
        yield from self._within_sbbo("X5")
        for side in (BUY, SELL):
            yield from self._bound("X5", "BBO", side, self.book.best(side))
        yield from self._no_customer_rests("X5")

    def _c_sam(self) -> Reasons:
        assert self.synthetic is not None
        yield from self._solicitation("Y1")
        yield from self._within_sbbo("Y2")
        yield from self._improves_own_side("Y2")
        yield from self._inside_book("Y2", -self.side)
        if self.book.customer_at_best(-self.side):
            yield from self._bound("Y2", "SBBO", -self.side, self.synthetic.best(-self.side), _FOR_CUSTOMER)

    def _qcc(self) -> Reasons:
        yield from self._at_least("Q1", _QCC_MINIMUM)
        if not self.synthetic:  # a strategy's legs are held to their NBBOs when they are priced
            yield from self._within_market("Q1")
        yield from self._no_customer_rests("Q1")

    def _solicitation(self, clause: str) -> Reasons:
        agency = self.cross.agency
        yield from self._at_least(clause, self.rules.solicitation_minimum)
        for contra in self.cross.contras:
            if agency.capacity == contra.capacity == "C":
                yield _rule(clause, "both orders cannot be for Priority Customers")
            if contra.capacity == "F" and contra.efid == agency.efid:
                yield _rule(
                    clause, f"the solicited order cannot be capacity F of the same EFID, {agency.efid}"
                )

    def _at_least(self, clause: str, standard: int) -> Reasons:
        least = self.rules.contracts(standard)
        if self.size < least:
            what = "the smallest leg" if self.synthetic else "the order"
            yield _rule(clause, f"{what} needs at least {least} contracts, not {self.size}")

    def _not_appointed(self, clause: str) -> Reasons:
        appointed = () if self.rules.solicit_appointed_market_makers else self.rules.appointed_market_makers
        for contra in self.cross.contras:
            if contra.capacity == "M" and contra.efid in appointed:
                yield _rule(clause, f"{contra.efid} is a market maker appointed in {self.rules.root}")

    def _not_crossed(self, clause: str) -> Reasons:
        bid, offer = self.nbbo[BUY], self.nbbo[SELL]
        if bid is not None and offer is not None and bid > offer and not self.cross.sweep:
            text = f"the NBBO is crossed: {format_price(bid)} x {format_price(offer)}"
            yield Reason("crossed_market", clause, text)

    def _is_small(self) -> bool:
        return self.size < self.rules.contracts(SMALL)

    def _alone_if_small(self) -> Reasons:
        if self._is_small() and any(auction.notice.kind == "aim" for auction in self.book.auctions.values()):
            yield _rule("G6", f"a small order of {self.size} cannot start while another AIM runs")

    def _within_market(self, clause: str) -> Reasons:
        """The NBBO. A10: only this exchange's BBO for an ISO, and only its bid for Sweep and AIM."""
        for side in (self.side,) if self.cross.sweep == "route" else (-self.side, self.side):
            if self.cross.sweep:
                yield from self._bound("A10", "BBO", side, self.book.best(side))
            else:
                yield from self._bound(clause, "NBBO", side, self.nbbo[side])

    def _within_sbbo(self, clause: str) -> Reasons:
        assert self.synthetic is not None
        for side in (-self.side, self.side):
            why = _FOR_CUSTOMER if self.synthetic.has_customer(side) else ""
            yield from self._bound(clause, "SBBO", side, self.synthetic.best(side), why)

    def _improves_own_side(self, clause: str) -> Reasons:
        if self.agency.customer:
            yield from self._inside_book(clause, self.side)
        else:
            why = "for an order that is not a Priority Customer's"
            yield from self._bound(clause, "BBO", self.side, self.book.best(self.side), why)

    def _inside_book(self, clause: str, side: int) -> Reasons:
        why = _FOR_CUSTOMER if self.book.customer_at_best(side) else ""
        yield from self._bound(clause, "BBO", side, self.book.best(side), why)

    def _no_customer_rests(self, clause: str) -> Reasons:
        if self.book.customer_rests_at(self.stop):
            yield _rule(clause, f"a Priority Customer order rests at {format_price(self.cross.price)}")

    def _bound(self, clause: str, market: str, side: int, quote: int | None, why_inside: str = "") -> Reasons:
        """The stop may not be through the quote, and given a reason must be a tick inside it."""
        if quote is None or side * (self.stop - quote) >= (self.tick if why_inside else 0):
            return
        name = f"the {_NAMES[market][-side if self.cross.agency.inverted else side]} {self._show(quote)}"
        if why_inside:
            yield _rule(clause, f"{self._stop} must be a tick inside {name} {why_inside}")
        else:
            yield _rule(clause, f"{self._stop} is through {name}")

    @property
    def _stop(self) -> str:
        return f"stop {format_price(self.cross.price)}"

    def _show(self, price: int) -> str:
        return format_price(self.agency.as_written(price))


def _rule(clause: str, text: str) -> Reason:
    return Reason("rule", clause, text)
