"""A running auction."""

from msgspec import Struct, field

from exchange.books.order import Order
from exchange.commands import NewCross
from exchange.events import AuctionStarted


class Auction(Struct, eq=False):
    notice: AuctionStarted
    agency: Order
    cross: NewCross | None = None  # None for a COA or SUM
    contras: tuple[Order, ...] = ()
    responses: dict[int, Order] = field(default_factory=dict)
    initial_bid: int | None = None  # the Initial NBB, for a buyer
    priority_price: int | None = None  # A9: the Initial NBO, if orders here stood at it
    replaced: set[int] = field(default_factory=set)  # ids of orders in the series replaced or repriced since

    @property
    def id(self) -> int:
        return self.notice.auction_id

    @property
    def stop(self) -> int:
        return self.notice.price

    @property
    def short_sale(self) -> bool:
        return any(order.ticket.short_sale for order in (self.agency, *self.contras))
