"""What the public learns of a scenario: notifications, how auctions end, and OPRA's quotes and prints."""

from collections import defaultdict

from crosspit.tools.scenarios.expectations import size_text
from crosspit.tools.scenarios.ledger import Ledger, Record
from exchange import events, reports
from exchange.events import AnyEvent
from exchange.prices import format_price
from exchange.terms import Ending, side_name
from gateways.tickets.instruments import Instrument


def notification_text(start: events.AuctionStarted, instrument: Instrument) -> str:
    """All that G4 lets out, but for the auction id."""
    size = size_text(instrument.written_qty(start.qty))
    text = f"{side_name(instrument.side(start.side))} {size} {instrument.name}"
    return f"{text} at {format_price(instrument.written_price(start.price))}" if start.show_price else text


def _quote_text(top: events.TopOfBook) -> str:
    sides = ((top.bid_size, top.bid), (top.ask_size, top.ask))
    return " x ".join(f"{size}@{format_price(price)}" if size else "-" for size, price in sides)


class Tape:
    def __init__(self, instruments: dict[str, Instrument], ledger: Ledger) -> None:
        self.names = {instrument.symbol: name for name, instrument in reversed(instruments.items())}
        self.auctioned: dict[int, Record] = {}  # by auction id
        self.auctions: dict[str, Ending] = {}
        self.notifications: dict[str, str] = {}
        self.prints: defaultdict[str, list[str]] = defaultdict(list)
        self.quotes: defaultdict[str, list[str]] = defaultdict(list)
        self.by_order_id: dict[int, Record] = {}
        self._ledger = ledger

    def note(self, event: AnyEvent) -> None:
        match event:
            case reports.Accepted() | reports.Replaced():
                self.by_order_id[event.order_id] = self._ledger.find(event.order)
            case reports.CrossAccepted():
                self.by_order_id[event.order_ids[0]] = self._ledger.find(event.cross.agency)
            case events.AuctionStarted():
                record = self.auctioned[event.auction_id] = self.by_order_id[event.order_id]
                record.auction_id = event.auction_id
                self.notifications[record.name] = notification_text(event, record.instrument)
            case events.AuctionEnded():
                self.auctions[self.auctioned[event.auction_id].name] = event.ending
            case events.LastSale():
                sale = f"{event.qty}@{format_price(event.price)} {event.condition}"
                self.prints[self.names[event.symbol]].append(sale)
            case events.TopOfBook() if event.symbol in self.names:
                self.quotes[self.names[event.symbol]].append(_quote_text(event))
