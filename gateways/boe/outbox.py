"""Numbers, stores and sends a login's application messages."""

from collections.abc import Callable, Sequence

from gateways.boe.settings import BoeLogin
from gateways.venue import Venue
from protocol.boe.layouts import Layout
from protocol.boe.session import Session
from protocol.boe.shapes import Values
from protocol.store import Store


class Outbox:
    def __init__(
        self, venue: Venue, login: BoeLogin, session: Session, send: Callable[[bytes], None]
    ) -> None:
        self.venue, self.login, self.session = venue, login, session
        self.has_defaults = bool(login.account or login.prevent_match)  # which an order's echo lacks
        self.connected = False
        self.to_lose = 0  # a fault: sequenced messages to store and not send
        self.last = b""  # the latest sequenced message
        self.unit_of = venue.unit_of
        self.send = send

    def emit(
        self, layout: Layout, now: int, values: Values, symbol: str = "", entries: Sequence[Values] = ()
    ) -> None:
        """A sequenced message goes to the unit of `symbol`."""
        shape = self.session.shapes[layout.kind]
        values["TransactionTime"] = now - now % 1000  # Cboe stamps whole microseconds
        if not layout.sequenced:
            self.send(shape.write(0, 0, values, entries))
            return
        unit = self.unit_of(symbol)
        store = self.session.units[unit]
        seq = store.last + 1
        self.post(store, seq, shape.write(unit, seq, values, entries))

    def post(self, store: Store, seq: int, frame: bytes) -> None:
        self.last = frame
        store.append(seq, frame)
        if self.to_lose:
            self.to_lose -= 1
        else:
            self.send(frame)
