"""B7: the share of an incoming order that a designated or preferred market maker is entitled to."""

from msgspec import Struct

from exchange.books.allocation import divide
from exchange.books.book import Book
from exchange.books.order import Order

_SMALL = 5


class Entitlement(Struct, gc=False):
    efid: str
    role: str
    percentages: tuple[int, ...]  # against one other firm, two, and so on
    whole: bool = False  # the order is a small one

    def holds(self, resting: Order) -> bool:
        return resting.ticket.efid == self.efid and resting.ticket.capacity == "M"

    def due(self, pool: list[Order], left: int, by_size: bool) -> tuple[int, str]:
        """Of what customers have left, and why. Nothing, unless that beats its ordinary share of the pool."""
        others = len({resting.ticket.efid for resting in pool} - {self.efid})
        percent = 100 if self.whole else self.percentages[min(max(others, 1), len(self.percentages)) - 1]
        due = min(
            max(left * percent // 100, 1), sum(resting.shown for resting in pool if self.holds(resting))
        )
        shares = divide(left, [resting.shown for resting in pool], by_size)
        if due <= sum(share for resting, share in zip(pool, shares, strict=True) if self.holds(resting)):
            return 0, ""
        how = f"an order of {_SMALL} or fewer" if self.whole else f"{percent}% of {left}"
        return due, f"{self.role} market maker's entitlement, {how}"


def entitlement_at(book: Book, order: Order, price: int) -> Entitlement | None:
    """Only at the best price here. The preferred market maker goes first, but must be at the NBBO."""
    rules, ticket, level = book.rules, order.ticket, book.ladders[-order.side].best
    if level is None or level.price != price:
        return None
    claims = []
    if ticket.preferred in rules.preferred_market_makers and price == book.national(-order.side):
        small = ticket.qty <= _SMALL and ticket.preferred == rules.designated_market_maker
        claims.append(Entitlement(ticket.preferred, "preferred", rules.entitlements, small))
    if rules.designated_market_maker:
        claims.append(
            Entitlement(rules.designated_market_maker, "designated", rules.entitlements, ticket.qty <= _SMALL)
        )
    return next((claim for claim in claims if any(map(claim.holds, level.others.values()))), None)
