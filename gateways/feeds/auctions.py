"""Turns auctions into messages, on the auction feed and on the depth feed of the same kind."""

from collections.abc import Sequence

from exchange.events import AuctionEnded, AuctionStarted, AuctionTraded, Opened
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
_SUMMARY = packer(m.AuctionSummary)
_LETTERS: dict[AuctionKind, bytes] = {"aim": b"B", "sam": b"S", "coa": b"C"}
_ALL_OR_NONE_COA = b"O"


class AuctionPublisher:
    def __init__(self, venue: Venue, feeds: Sequence[Feed[Unit]]) -> None:
        self._venue = venue
        self._feeds = feeds
        venue.watch(AuctionStarted, self._started)
        venue.watch(AuctionTraded, self._traded)
        venue.watch(AuctionEnded, self._ended)
        venue.watch(Opened, self._opened)

    def _units(self, symbol: str) -> list[Unit]:
        is_strategy = symbol in self._venue.engine.listing.strategies
        return [feed.unit_of(symbol) for feed in self._feeds if feed.complex == is_strategy]

    def _started(self, auction: AuctionStarted, now: int) -> None:
        listing = self._venue.engine.listing
        strategy = listing.strategies.get(auction.symbol)
        terms = (
            padded(auction.symbol, 6),
            auction.auction_id,
            _ALL_OR_NONE_COA if auction.kind == "coa" and auction.aon else _LETTERS[auction.kind],
            b"B" if auction.side == BUY else b"S",
            auction.price if auction.show_price else 0,  # G4
            auction.qty,
            b"C" if auction.customer else b"N",
            padded(auction.attribution, 4),
        )
        for unit in self._units(auction.symbol):
            offset = unit.stamp(now)
            if strategy and not isinstance(unit, SequencedUnit):  # that feed has no other way to recover it
                unit.pending.append(definition(listing, strategy, offset))
            unit.pending.append(_NOTIFICATION(offset, *terms, auction.ends_at - unit.second, b"    "))

    def _traded(self, trade: AuctionTraded, now: int) -> None:
        for unit in self._units(trade.symbol):
            unit.pending.append(
                _TRADE(unit.stamp(now), trade.auction_id, trade.trade_id, trade.price, trade.qty)
            )

    def _ended(self, auction: AuctionEnded, now: int) -> None:
        if auction.left:
            for unit in self._units(auction.symbol):
                unit.pending.append(_CANCEL(unit.stamp(now), auction.auction_id))

    def _opened(self, cross: Opened, now: int) -> None:
        terms = (padded(cross.symbol, 8), b"H" if cross.reopening else b"O", cross.price, cross.qty)
        for unit in self._units(cross.symbol):
            unit.pending.append(_SUMMARY(unit.stamp(now), *terms))
