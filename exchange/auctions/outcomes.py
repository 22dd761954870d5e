"""Who trades when an auction concludes. These functions change nothing."""

from exchange.auctions.auction import Auction
from exchange.auctions.interest import Interest, floor_of, gather
from exchange.books.allocation import divide
from exchange.books.book import Book, best_of
from exchange.books.plan import LegPrices, Step, Take
from exchange.books.walk import Walk
from exchange.complex.matching import walk_complex
from exchange.complex.synthetic import Synthetic
from exchange.state import State
from exchange.terms import BUY, SELL, Reason

_REMAINS = "the initiator takes what remains"
_FILLED = Reason("no_liquidity", "A8", "the Agency Order is filled")

# The trades, and the reason for cancelling whatever is then left of the paired orders.
Outcome = tuple[list[Step], Reason]


class _Initiator:
    """The contra order. Its parties share each allocation pro rata."""

    def __init__(self, auction: Auction) -> None:
        self._parties = auction.contras
        self._left = [party.leaves for party in auction.contras]

    def give(self, interest: Interest, qty: int, clause: str, text: str) -> int:
        for index, share in enumerate(divide(qty, self._left, True) if qty else ()):
            self._left[index] -= interest.give(self._parties[index], share, clause, text)
        return qty


def paired_outcome(state: State, book: Book, auction: Auction) -> Outcome:
    if auction.notice.kind == "aim" and _is_unopposed(book, auction):
        return _to_the_initiator(auction)
    prices = _permitted_interest(state, book, auction)
    if auction.notice.kind == "aim":
        return _improve(book, auction, prices)
    return _solicit(book, auction, prices)


def _is_unopposed(book: Book, auction: Auction) -> bool:
    """In a series, with no response and nothing resting at the stop or better: there is nothing to weigh."""
    side = auction.agency.side
    best = book.ladders[-side].best
    reached = best is not None and side * best.price <= side * auction.notice.price
    return not (reached or auction.responses or book.aons or book.strategy)


def _to_the_initiator(auction: Auction) -> Outcome:
    contras, qty, stop = auction.contras, auction.agency.leaves, auction.notice.price
    if len(contras) == 1:
        return [Take(contras[0], qty, stop, "A8", _REMAINS)], _FILLED
    takes = zip(contras, divide(qty, [party.leaves for party in contras], True), strict=True)
    return [Take(party, share, stop, "A8", _REMAINS) for party, share in takes if share], _FILLED


def _permitted_interest(state: State, book: Book, auction: Auction) -> list[Interest]:
    """From the best price to the stop, which is last unless K3 forbids it."""
    synthetic = Synthetic(state, book) if book.strategy else None
    at = gather(book, auction, floor_of(book, auction, synthetic), auction.stop)
    at.setdefault(auction.stop, [])
    prices = []
    for price, orders in at.items():
        legs: LegPrices = ()
        if synthetic:
            permit = synthetic.permit(price, short_sale=auction.short_sale)
            if permit is None:
                continue
            legs, short_sellers = permit
            orders = [o for o in orders if not o.ticket.aon and (short_sellers or not o.ticket.short_sale)]
        prices.append(Interest(price, orders, auction.agency.leaves, legs))
    return prices


def _improve(book: Book, auction: Auction, prices: list[Interest]) -> Outcome:
    """A6 to A9, and X4."""
    cross, agency = auction.cross, auction.agency
    assert cross is not None
    side, left = agency.side, agency.leaves
    limit = None if cross.auto_match_limit is None else agency.as_written(cross.auto_match_limit)
    by_size = book.strategy is not None or book.rules.algorithm == "pro-rata"
    initiator = _Initiator(auction)
    for interest in prices:
        size = interest.size
        matches = cross.auto_match and (limit is None or side * interest.price >= side * limit)
        final = interest.price == auction.stop or (2 * size if matches else size) >= left
        clause = "A8" if final else "A7"
        if matches and not final:
            left -= initiator.give(interest, size, clause, f"auto-match of the {size} at this price")
        left = interest.to_customers(left, clause)
        if final and left and (matches or interest.price == auction.stop) and not cross.last_priority:
            qty, text = _entitlement(auction, interest, left)
            left -= initiator.give(interest, qty, clause, text)
        if final and interest.participants:
            left = interest.to_priority_orders(left, _priority_sizes(book, auction), by_size)
        left = interest.to_reserves(interest.to_participants(left, by_size, clause), clause)
        if final:
            left -= initiator.give(interest, left, clause, _REMAINS)
        else:
            left = interest.to_aons(left, clause)
        if not left:
            break
    steps: list[Step] = [take for interest in prices for take in interest.takes]
    if left:
        return steps, Reason("no_liquidity", "X4", "the legs no longer permit the stop price")
    return steps, _FILLED


def _entitlement(auction: Auction, interest: Interest, left: int) -> tuple[int, str]:
    if not interest.participants:
        return 0, ""
    others = sum(participant.efid != auction.agency.ticket.efid for participant in interest.participants)
    percent = 40 if others >= 2 else 50
    qty = left * percent // 100
    return max(qty, 1), f"entitlement, {percent}% of {left}" + ("" if qty else ", and at least one contract")


def _priority_sizes(book: Book, auction: Auction) -> dict[str, int]:
    """A9: by EFID, what is left of the orders that stood at the Initial NBBO and are untouched since."""
    sizes: dict[str, int] = {}
    level = book.ladders[-auction.agency.side].levels.get(auction.priority_price or 0)
    for order in level.others.values() if level else ():
        if order.id < auction.id and order.id not in auction.replaced:
            sizes[order.ticket.efid] = sizes.get(order.ticket.efid, 0) + order.shown
    return sizes


def _solicit(book: Book, auction: Auction, prices: list[Interest]) -> Outcome:
    """Y3, and S3."""
    side, qty, stop = auction.agency.side, auction.agency.leaves, auction.stop
    clause = "Y3" if book.strategy else "S3"

    def outcome(text: str) -> Outcome:
        return [take for each in prices for take in each.takes], Reason("no_liquidity", clause, text)

    improved = sum(interest.size for interest in prices if interest.price != stop) >= qty
    if improved or any(interest.customers for interest in prices):
        available = sum(interest.size for interest in prices)
        if available < qty:
            return outcome(
                f"a Priority Customer rests at the stop or better, and only {available} of {qty} can trade"
            )
        for interest in prices:
            qty = interest.to_everyone(qty, clause)
        return outcome("better prices fill the order" if improved else "a Priority Customer has priority")
    resting = book.best(-side)
    if resting is not None and side * resting < side * stop:
        return outcome("an order rests at a better price than the stop")
    if not prices or prices[-1].price != stop or not all(_clears(book, each, stop) for each in (BUY, SELL)):
        return outcome("the stop price is no longer permitted")
    _Initiator(auction).give(
        prices[-1], qty, clause, f"solicited order, as better prices total less than {qty}"
    )
    return outcome("the Agency Order is filled")


def _clears(book: Book, side: int, price: int) -> bool:
    best = book.best(side)
    return best is None or side * price > side * best or (price == best and not book.customer_at_best(side))


def exposed_outcome(state: State, book: Book, auction: Auction) -> list[Step]:
    """K6: a COA allocates by K5, with its responses beside the complex book."""
    order = auction.agency
    synthetic = Synthetic(state, book)
    inside_sbbo = synthetic.reach(-order.side, aon=order.ticket.aon)  # K3 lifts an AON order's floor
    floor = best_of(order.side, floor_of(book, auction, synthetic), inside_sbbo)
    at = gather(book, auction, floor, order.limit)

    def take(walk: Walk, standing: int, price: int, short_sellers: bool) -> None:
        inside = synthetic.is_inside(price)
        orders = [
            other
            for other in at[standing]
            if (short_sellers or not other.ticket.short_sale)
            and (inside or not other.ticket.aon)
            and not (walk.left and walk.prevent(other))
        ]
        interest = Interest(price, orders, order.leaves, walk.legs)
        walk.left = interest.to_aons(interest.to_everyone(walk.left, "K6"), "K6")
        walk.steps += interest.takes

    walk = Walk(state.members, book.rules, order, order.leaves, "K6")
    walk_complex(state, book, walk, synthetic, iter(at), take)
    return list(walk.plan(None).steps)


def step_up_outcome(state: State, book: Book, auction: Auction, worst: int | None = None) -> list[Step]:
    """U2 and U3: responses and resting orders by price, never through the away quote as it now stands."""
    order = auction.agency
    worst = best_of(-order.side, worst, order.limit, book.away_price(-order.side))
    walk = Walk(state.members, book.rules, order, order.leaves, "U2")
    for price, orders in gather(book, auction, floor_of(book, auction, None), worst).items():
        if not walk.left:
            break
        interest = Interest(
            price, [other for other in orders if not (walk.left and walk.prevent(other))], order.leaves
        )
        walk.left = interest.to_aons(interest.to_everyone(walk.left, "U2"), "U2")
        walk.steps += interest.takes
    traded = sum(step.qty for step in walk.steps if isinstance(step, Take))
    return [] if order.ticket.aon and traded < order.leaves else walk.steps
