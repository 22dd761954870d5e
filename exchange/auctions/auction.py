"""A running auction."""

from msgspec import Struct, field

from exchange.books.order import Order
from exchange.commands import NewCross, NewOrder
from exchange.events import AuctionStarted


class Auction(Struct, eq=False):
    notice: AuctionStarted
    agency: Order
    cross: NewCross | None = None  # None for a COA
    contras: tuple[Order, ...] = ()
    responses: dict[int, Order] = field(default_factory=dict)
    initial_bid: int | None = None  # the Initial NBB, for a buyer
    priority_orders: list[tuple[Order, NewOrder]] = field(
        default_factory=list
    )  # A9, with tickets as they were

    @property
    def id(self) -> int:
        return self.notice.auction_id

    @property
    def stop(self) -> int:
        return self.notice.price

    @property
    def short_sale(self) -> bool:
        return any(order.ticket.short_sale for order in (self.agency, *self.contras))
