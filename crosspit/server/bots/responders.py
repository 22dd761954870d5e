"""Two firms that answer every auction. Being inside the exchange, they see even an AIM's stop price."""

from crosspit.server.bots.trader import RESPONDERS, Trader, is_for_certification
from exchange.events import AuctionStarted
from gateways.venue import Venue


class Responders:
    """In an AIM, one improves by a tick for 30% and the other meets the stop for 60%. A SAM trades with
    responses only if they improve all of it, so there both improve, for 60% each."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._fast, self._slow = (Trader(venue, efid) for efid in RESPONDERS)
        venue.watch(AuctionStarted, self._on_auction)

    def _on_auction(self, auction: AuctionStarted, now: int) -> None:
        rules = self._venue.engine.listing.rules_of(auction.symbol)
        if rules is None or is_for_certification(rules.root):
            return
        better = auction.price - auction.side * rules.auction_tick
        if better <= 0 and auction.symbol in self._venue.engine.listing.series:
            better = auction.price
        is_sam = auction.kind == "sam"
        self._respond(self._fast, auction, 60 if is_sam else 30, better)
        self._venue.clock.call_at(
            now + (auction.ends_at - now) // 5,
            lambda: self._respond(self._slow, auction, 60, better if is_sam else auction.price),
        )

    def _respond(self, trader: Trader, auction: AuctionStarted, percent: int, price: int) -> None:
        if self._venue.engine.view.auction(auction.auction_id):
            qty = max(1, auction.qty * percent // 100)
            trader.send(
                trader.order(auction.symbol, -auction.side, qty, price, auction_id=auction.auction_id)
            )
