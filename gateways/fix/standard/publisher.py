"""Tells the standard logins that are connected what the market has done. It costs nothing before one is."""

from collections.abc import Sequence
from typing import NamedTuple

from exchange import events
from gateways.fix.port import FixPort
from gateways.fix.standard.auctions import Notices
from gateways.fix.standard.instruments import Catalogue
from gateways.fix.standard.market_data import MarketData, Sale
from gateways.fix.standard.securities import Securities
from gateways.store import Step
from gateways.venue import Venue

_BOOK_EVENTS = (events.Booked, events.Reduced, events.Unbooked)


class Audience(NamedTuple):
    market_data: MarketData
    securities: Securities
    notices: Notices


class Publisher:
    def __init__(self, venue: Venue) -> None:
        self.catalogue = Catalogue(venue.engine.listing)
        self.last_sales: dict[str, Sale] = {}
        self._venue = venue
        self._audiences: dict[FixPort, Audience] = {}
        self._watching = False

    def join(self, port: FixPort, audience: Audience) -> None:
        """The feeds watch from before any logon, so their datagrams leave before what is sent here."""
        if not self._watching:
            self._watching = True
            self._recall_sales()
            self._venue.after_batch(self._publish)
        self._audiences[port] = audience

    def leave(self, port: FixPort) -> None:
        for service in self._audiences.pop(port, ()):
            service.clear()

    def _recall_sales(self) -> None:
        for trade in self._venue.engine.view.trades():
            fill = trade.fills[0]
            if fill.liquidity != "routed":
                price = -fill.price if fill.order.inverted else fill.price
                self.last_sales[fill.order.symbol] = Sale(price, fill.qty, trade.traded_at)
                for leg in fill.legs:
                    self.last_sales[leg.symbol] = Sale(leg.price, leg.qty, trade.traded_at)

    def _publish(self, steps: Sequence[Step]) -> None:
        strategies = self.catalogue.listing.strategies
        for now, _, happened in steps:
            for event in happened:
                if isinstance(event, _BOOK_EVENTS):
                    self._changed(event.symbol)
                elif isinstance(event, events.QuotesMoved):
                    for move in event.moves:
                        self._changed(move[0])
                elif isinstance(event, events.LastSale):
                    self._changed(event.symbol, Sale(event.price, event.qty, now, event.busted))
                elif isinstance(event, events.Executed | events.Printed):  # a series has its LastSale
                    sale = Sale(event.price, event.qty, now) if event.symbol in strategies else None
                    self._changed(event.symbol, sale)
                elif isinstance(event, events.AuctionStarted | events.AuctionEnded | events.StatusChanged):
                    self._announce(event, now)
                elif isinstance(event, events.DayStarted | events.MarketReset):
                    self.last_sales.clear()

    def _changed(self, symbol: str, sale: Sale | None = None) -> None:
        if sale and not sale.busted:
            self.last_sales[symbol] = sale
        elif sale and self.last_sales.get(symbol, ())[:2] == sale[:2]:
            del self.last_sales[symbol]
        for audience in self._audiences.values():
            if symbol in audience.market_data.watches:
                audience.market_data.note_change(symbol, sale)

    def _announce(
        self, event: events.AuctionStarted | events.AuctionEnded | events.StatusChanged, now: int
    ) -> None:
        for port, audience in self._audiences.items():
            if isinstance(event, events.StatusChanged):
                audience.securities.note_change(event.symbols)
            elif isinstance(event, events.AuctionEnded):
                audience.notices.ended(event, now)
            elif port.settings.auction_notices:
                audience.notices.started(event)
            port.session.outbox.store_number()
