"""Keeps the events of recent auctions as they are. They are only worked on when someone asks."""

from collections import OrderedDict

from exchange.events import AuctionEnded, AuctionStarted
from exchange.reports import Accepted, Cancelled, CrossAccepted, Filled, Rejected, Replaced
from gateways.venue import Venue

ResponseEvent = Accepted | Replaced | Cancelled | Rejected

_MOST_RESPONSE_EVENTS = 4000  # of one auction; replaces and rejects have no other limit
_MOST_EVENTS = 50_000  # of all finished auctions


class AuctionRecord:
    __slots__ = ("ended", "ended_at", "fills", "initiator", "offered", "responses", "started")

    def __init__(self, started: AuctionStarted, initiator: str) -> None:
        self.started = started
        self.initiator = initiator
        self.responses: list[tuple[int, ResponseEvent]] = []
        self.fills: list[Filled] = []
        self.offered = 0  # responses accepted
        self.ended: AuctionEnded | None = None
        self.ended_at = 0


class AuctionHistory:
    def __init__(self, venue: Venue, kept: int) -> None:
        self.running: dict[int, AuctionRecord] = {}
        self.finished: OrderedDict[int, AuctionRecord] = OrderedDict()
        self._kept = kept
        self._events = 0
        self._last_cross = (0, "")
        venue.watch(CrossAccepted, self._crossed)
        venue.watch(AuctionStarted, self._started)
        venue.watch(Accepted, self._responded)
        venue.watch(Replaced, self._responded)
        venue.watch(Cancelled, self._responded)
        venue.watch(Rejected, self._responded)
        venue.watch(Filled, self._filled)
        venue.watch(AuctionEnded, self._ended)

    def find(self, auction_id: int) -> AuctionRecord | None:
        return self.running.get(auction_id) or self.finished.get(auction_id)

    def secret_orders(self) -> set[int]:
        """The orders being auctioned, of which only the notification may be known (G4)."""
        return {record.started.order_id for record in self.running.values()}

    def clear(self) -> None:
        self.finished.clear()
        self._events = 0

    def _crossed(self, event: CrossAccepted, now: int) -> None:
        self._last_cross = (event.auction_id, event.cross.agency.efid)

    def _started(self, event: AuctionStarted, now: int) -> None:
        auction_id, efid = self._last_cross
        self.running[event.auction_id] = AuctionRecord(event, efid if auction_id == event.auction_id else "")

    def _responded(self, event: ResponseEvent, now: int) -> None:
        if not event.order.auction_id:
            return
        record = self.find(event.order.auction_id)
        if record is None or len(record.responses) >= _MOST_RESPONSE_EVENTS:
            return
        if type(event) is Cancelled and event.request is None and event.reason.clause == "R3":
            return  # what was left at the end
        record.responses.append((now, event))
        record.offered += type(event) is Accepted
        if record.ended:
            self._events += 1
            self._trim()

    def _filled(self, event: Filled, now: int) -> None:
        if event.auction_id and (record := self.running.get(event.auction_id)):
            record.fills.append(event)

    def _ended(self, event: AuctionEnded, now: int) -> None:
        if record := self.running.pop(event.auction_id, None):
            record.ended, record.ended_at = event, now
            self.finished[event.auction_id] = record
            self._events += len(record.responses) + len(record.fills)
            self._trim()

    def _trim(self) -> None:
        finished = self.finished
        while len(finished) > self._kept or (self._events > _MOST_EVENTS and len(finished) > 1):
            _, oldest = finished.popitem(last=False)
            self._events -= len(oldest.responses) + len(oldest.fills)
