"""One of the demo's firms. It has no login, so its reports go nowhere; it reads the market directly."""

import itertools
from typing import Any

from exchange.commands import AnyCommand, MassCancel, NewOrder
from exchange.terms import Capacity
from gateways.venue import Venue

MAKERS = ("MMKA", "MMKB")
RESPONDERS = ("RSPA", "RSPB")
BROKER = "BRKR"


def is_for_certification(root: str) -> bool:
    """Its tests need their class to themselves."""
    return root == "CERT"


class Trader:
    def __init__(self, venue: Venue, efid: str) -> None:
        self.efid = efid
        self.port = f"(demo {efid})"  # no login can have such a name
        self._venue = venue
        self._count = itertools.count(1)

    def next_id(self) -> str:
        """Also differs from the ids that are still open from before a restart."""
        return f"D{self._venue.engine.view.last_order_id % 10**9}.{next(self._count)}"

    def order(
        self, symbol: str, side: int, qty: int, price: int | None, capacity: Capacity = "M", **terms: Any
    ) -> NewOrder:
        return NewOrder(self.port, self.next_id(), self.efid, symbol, side, qty, price, capacity, **terms)

    def send(self, command: AnyCommand) -> None:
        if not (self._venue.stopped or self._venue.closing):
            self._venue.submit(command)


def dismiss_traders(venue: Venue) -> None:
    """Cancel what an earlier run with --demo left on the books."""
    for efid in (*MAKERS, *RESPONDERS, BROKER):
        port = Trader(venue, efid).port
        if venue.engine.view.has_orders(port):
            venue.run(MassCancel(port))
