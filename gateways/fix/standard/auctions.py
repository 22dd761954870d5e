"""Auction notifications as Indications of Interest (6). Each shows only what the auction feed shows."""

from exchange.events import AuctionEnded, AuctionStarted
from gateways.fix.echo import printable, side_code
from gateways.fix.port import FixPort
from gateways.fix.standard.instruments import Catalogue
from gateways.fix.standard.pacing import Job, Pacer
from gateways.fix.standard.service import Service
from gateways.identifiers import id_text
from gateways.words import mechanism_name
from protocol.fix import tags
from protocol.fix.framing import join_fields
from protocol.fix.values import price_text, timestamp_text

# A stock dictionary takes only S, M or L in IOIQty. These are the least sizes of the last two.
_MEDIUM, _LARGE = 50, 500


class Notices(Service):
    def __init__(self, port: FixPort, catalogue: Catalogue, pacer: Pacer) -> None:
        super().__init__(port, catalogue, pacer)
        self._running: dict[int, AuctionStarted] = {}  # those that the client has been told of
        self._waiting: dict[int, AuctionStarted] = {}  # for a client that is not reading
        self._scheduled = False

    def clear(self) -> None:
        self._running.clear()
        self._waiting.clear()
        self._scheduled = False

    def started(self, auction: AuctionStarted) -> None:
        if self.port.link and not self.port.link.congested:
            self._announce(auction)
            return
        self._waiting[auction.auction_id] = auction
        if not self._scheduled:
            self._scheduled = True
            self.pacer.stream(self._send_waiting())

    def ended(self, end: AuctionEnded, now: int) -> None:
        """As on the feed, a notification is cancelled if its order was not filled."""
        self._waiting.pop(end.auction_id, None)
        if (auction := self._running.pop(end.auction_id, None)) and end.left:
            ioi_id = id_text(end.auction_id)
            head = f"23={ioi_id}-C\x0128=C\x0126={ioi_id}\x01"
            self.publish("6", f"{head}{self._order(auction)}60={timestamp_text(now)}\x01")

    def _send_waiting(self) -> Job:
        while self._waiting:
            self._announce(self._waiting.pop(next(iter(self._waiting))))
            yield
        self._scheduled = False

    def _announce(self, auction: AuctionStarted) -> None:
        self._running[auction.auction_id] = auction
        name = mechanism_name(auction.kind, auction.symbol in self.catalogue.listing.strategies)
        marks = ("customer" * auction.customer, "all-or-none" * auction.aon * (auction.kind == "coa"))
        words = (name, str(auction.qty), *marks, auction.attribution, auction.client_id)
        fields = [
            (tags.PRICE, price_text(auction.price) if auction.show_price else None),  # G4
            (tags.VALID_UNTIL_TIME, timestamp_text(auction.ends_at)),
            (tags.TEXT, printable(" ".join(filter(None, words)))),
            (tags.TRANSACT_TIME, timestamp_text(auction.started_at)),
        ]
        self.publish(
            "6", f"23={id_text(auction.auction_id)}\x0128=N\x01{self._order(auction)}{join_fields(fields)}"
        )

    def _order(self, auction: AuctionStarted) -> str:
        size = "L" if auction.qty >= _LARGE else "M" if auction.qty >= _MEDIUM else "S"
        exact = f"38={auction.qty}\x01" if self.fix44 else ""
        named = self.with_legs(self.catalogue.instrument(auction.symbol))
        return f"{named}54={side_code(auction.side)}\x01{exact}27={size}\x01"
