"""What surveillance reports, and the auctions and crosses that it looks at."""

from decimal import Decimal
from typing import NamedTuple

from msgspec import Struct

from crosspit.server.journal.rows import Role, instrument_text, time_text
from exchange.commands import NewCross, NewOrder
from exchange.listing import Listing
from exchange.terms import side_name
from gateways.identifiers import id_text
from gateways.words import optional_dollars


class Involved(Struct, frozen=True):
    """An order in an alert."""

    time: str
    role: Role
    order_id: str
    cl_ord_id: str
    efid: str
    account: str
    instrument: str
    side: str
    qty: int
    price: Decimal | None


class Alert(Struct, frozen=True):
    pattern: str  # V1 to V4
    date: int
    efid: str
    text: str
    orders: list[Involved]


class Sighting(NamedTuple):
    """An order, and when it was entered, changed or cancelled."""

    time: int
    role: Role
    order_id: int
    order: NewOrder

    def involved(self, listing: Listing) -> Involved:
        order = self.order
        return Involved(
            time_text(self.time),
            self.role,
            id_text(self.order_id),
            order.cl_ord_id,
            order.efid,
            order.account,
            instrument_text(listing, order.symbol, order.legs),
            side_name(order.side),
            order.qty,
            optional_dollars(order.price),
        )


class Pair(NamedTuple):
    """An accepted cross. One that is not `auctioned` traded at once."""

    cross: NewCross
    agency: Sighting
    contras: list[Sighting]
    auctioned: bool

    @property
    def solicited(self) -> list[Sighting]:
        """The contras of other firms than the initiator."""
        return [contra for contra in self.contras if contra.order.efid != self.agency.order.efid]
