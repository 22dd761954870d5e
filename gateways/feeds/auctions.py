"""Turns auctions into messages, on the auction feed and on the depth feed of the same kind."""

from collections.abc import Sequence

from exchange.events import AuctionEnded, AuctionStarted, AuctionTraded
from exchange.terms import BUY, AuctionKind
from gateways.feeds.feed import Feed
from gateways.feeds.reference import definition, padded
from gateways.feeds.unit import SequencedUnit, Unit
from gateways.venue import Venue
from protocol.pitch import messages as m
from protocol.pitch.codec import packer

_NOTIFICATION = packer(m.AuctionNotification)
_CANCEL = packer(m.AuctionCancel)
_TRADE = packer(m.AuctionTrade)
_LETTERS: dict[AuctionKind, bytes] = {"aim": b"B", "sam": b"S", "coa": b"C", "sum": b"T"}
_ALL_OR_NONE_LETTERS: dict[AuctionKind, bytes] = {**_LETTERS, "coa": b"O", "sum": b"A"}


class AuctionPublisher:
    def __init__(self, venue: Venue, feeds: Sequence[Feed[Unit]]) -> None:
        self._venue = venue
        self._pairs = {  # for series and for strategies, by unit
            is_complex: list(zip(*(feed.units for feed in feeds if feed.complex == is_complex), strict=True))
            for is_complex in (False, True)
        }
        venue.watch(AuctionStarted, self._started)
        venue.watch(AuctionTraded, self._traded)
        venue.watch(AuctionEnded, self._ended)

    def _units(self, symbol: str) -> tuple[Unit, ...]:
        return self._pairs[symbol in self._venue.engine.listing.strategies][self._venue.unit_of(symbol) - 1]

    def _started(self, auction: AuctionStarted, now: int) -> None:
        listing = self._venue.engine.listing
        strategy = listing.strategies.get(auction.symbol)
        terms = (
            auction.symbol.encode().ljust(6),
            auction.auction_id,
            (_ALL_OR_NONE_LETTERS if auction.aon else _LETTERS)[auction.kind],
            b"B" if auction.side == BUY else b"S",
            auction.price if auction.show_price else 0,  # G4
            auction.qty,
            b"C" if auction.customer else b"N",
            padded(auction.attribution, 4),
        )
        client_id = padded(auction.client_id, 4)
        for unit in self._units(auction.symbol):
            offset = unit.stamp(now)
            if strategy and not isinstance(unit, SequencedUnit):  # that feed has no other way to recover it
                unit.pending.append(definition(listing, strategy, offset))
            unit.pending.append(_NOTIFICATION(offset, *terms, auction.ends_at - unit.second, client_id))

    def _traded(self, trade: AuctionTraded, now: int) -> None:
        for unit in self._units(trade.symbol):
            unit.pending.append(
                _TRADE(unit.stamp(now), trade.auction_id, trade.trade_id, trade.price, trade.qty)
            )

    def _ended(self, auction: AuctionEnded, now: int) -> None:
        if auction.left:
            for unit in self._units(auction.symbol):
                unit.pending.append(_CANCEL(unit.stamp(now), auction.auction_id))
