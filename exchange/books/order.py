"""A live order."""

from msgspec import Struct

from exchange.commands import NewOrder
from exchange.terms import FinalStatus


class Cap(Struct, gc=False):
    """A limit in place of the ticket's. With a `step`, it moves on by that much at `step_at`."""

    limit: int | None
    step: int = 0
    step_at: int = 0  # 0 while its book is not open
    wide: bool = False  # P9: it met a wide market


class Order(Struct, gc=False, omit_defaults=True):
    """Side and prices refer to the instrument as listed. Snapshots store these fields by name."""

    ticket: NewOrder
    side: int
    limit: int | None  # the ticket's price, unless a protection or Price Adjust has cut it
    leaves: int
    customer: bool = False  # has Priority Customer standing, which a response never has (R5)
    id: int = 0
    rank: int = 0  # time priority: lower is older
    price: int = 0  # where it is booked, which may be short of its limit
    shown: int = 0
    display_id: int = 0  # 0 unless booked
    cum: int = 0
    notional: int = 0  # in the ticket's terms
    prior_cum: int = 0  # these two as they stood when the day began
    prior_notional: int = 0
    replaces: int = 0
    alias: int = 0  # a reserve order's latest id on the feed, once it has reloaded
    held: bool = False  # B6: not yet elected
    step: int = 0  # P3: how far `limit` moves on at `step_at`
    step_at: int = 0
    status: FinalStatus | None = None
    wide: bool = False  # P9

    def cap(self, step_at: int) -> Cap:
        """Its present one, with another time for the next step."""
        return Cap(self.limit, self.step, step_at, self.wide)

    @property
    def asked(self) -> int | None:
        """The ticket's price, as listed."""
        return None if self.ticket.price is None else self.as_written(self.ticket.price)

    def as_written(self, price: int) -> int:
        return -price if self.ticket.inverted else price

    def accepts(self, price: int) -> bool:
        return self.limit is None or self.side * price <= self.side * self.limit


# A Struct's own way of setting a field serves only the collector, and takes three times as long.
for _name in ("__setattr__", "__delattr__"):
    setattr(Order, _name, getattr(object, _name))


def new_order(ticket: NewOrder, leaves: int) -> Order:
    customer = ticket.capacity == "C" and not ticket.auction_id
    if ticket.inverted:
        return Order(ticket, -ticket.side, None if ticket.price is None else -ticket.price, leaves, customer)
    return Order(ticket, ticket.side, ticket.price, leaves, customer)


def key_of(ticket: NewOrder) -> str:
    """What names a live order within its port. There is one quote for each EFID, series and side."""
    return f"\0{ticket.efid}\0{ticket.symbol}\0{ticket.side}" if ticket.quote else ticket.cl_ord_id
