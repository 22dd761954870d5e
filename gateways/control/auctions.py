"""Running auctions, and the story of finished ones."""

import asyncio
from collections import Counter
from decimal import Decimal
from typing import Annotated, cast

from msgspec import Meta

from exchange.events import AuctionEnded
from exchange.prices import DOLLAR
from exchange.reports import Cancelled, Filled, Rejected, Replaced
from exchange.terms import side_name
from gateways.control.errors import ApiError
from gateways.control.history import AuctionHistory, AuctionRecord, ResponseEvent
from gateways.control.inputs import read_id
from gateways.control.naming import fill_view, listed_sign, name_of
from gateways.control.paging import Limit, first, mentions, paced
from gateways.control.requests import Name, Search
from gateways.control.routing import route
from gateways.control.views import Auction, Auctions, AuctionStory, Mechanism, Response
from gateways.identifiers import id_text
from gateways.venue import Venue
from gateways.words import mechanism_name, optional_dollars

Wait = Annotated[float, Meta(ge=0, le=30, description="Seconds to wait for its end")]

_POLL_SECONDS = 0.005


class AuctionRoutes:
    def __init__(self, venue: Venue, history: AuctionHistory) -> None:
        self._venue = venue
        self._history = history

    @route("GET", "/api/auctions")
    async def recent(self, search: Search = "", limit: Limit = 100) -> Auctions:
        """Running auctions and the latest finished ones, each oldest first."""
        secret = self._history.secret_orders()

        def wanted(record: AuctionRecord) -> Auction | None:
            one = self._summary(record, secret)
            terms = (
                one.auction_id,
                one.mechanism,
                one.symbol,
                one.name,
                one.side,
                one.qty,
                one.price,
                one.ending,
            )
            return one if mentions(search, *terms) else None

        kept = [
            list(reversed(records.values())) for records in (self._history.running, self._history.finished)
        ]
        running, finished = [(await first(records, wanted, limit))[::-1] for records in kept]
        return Auctions(running, finished)

    @route("GET", "/api/auctions/{auction_id}")
    async def story(self, auction_id: Name, wait: Wait = 0) -> AuctionStory:
        """One auction: its responses and their timing, how it ended, and each fill with its clause.

        Responses stay hidden while it runs (R3).
        """
        record = self._history.find(read_id(auction_id, "auction_id"))
        if record is None:
            raise ApiError(404, f"no auction {auction_id} is running or remembered", field="auction_id")
        loop = asyncio.get_running_loop()
        deadline = loop.time() + wait
        while (
            not record.ended and not (self._venue.closing or self._venue.stopped) and loop.time() < deadline
        ):
            await asyncio.sleep(_POLL_SECONDS)
        summary = self._summary(record, self._history.secret_orders())
        return await self._told(summary, record, record.ended) if record.ended else AuctionStory(summary)

    def _summary(self, record: AuctionRecord, secret: set[int]) -> Auction:
        """A replace ends a COA and starts another, perhaps at the same limit, so the first keeps it too."""
        started, ended, listing = record.started, record.ended, self._venue.engine.listing
        auction = Auction(
            id_text(started.auction_id),
            cast(Mechanism, mechanism_name(started.kind, started.symbol in listing.strategies)),
            started.symbol,
            name_of(listing, started.symbol),
            side_name(started.side),
            started.qty,
            optional_dollars(started.price if started.show_price or started.order_id not in secret else None),
            started.started_at,
            started.ends_at,
        )
        if ended:
            auction.ended_at, auction.ending = record.ended_at, ended.ending
            auction.traded, auction.responses = started.qty - ended.left, record.offered
        return auction

    async def _told(self, summary: Auction, record: AuctionRecord, ended: AuctionEnded) -> AuctionStory:
        agency = [fill for fill in record.fills if fill.order_id == record.started.order_id]
        opposed = {fill.trade_id for fill in record.fills if fill.order_id != record.started.order_id}
        # A routed or legged trade has no single counterparty, so the Agency Order's own fill stands for it.
        shares = [
            fill
            for fill in record.fills
            if fill.order_id != record.started.order_id or fill.trade_id not in opposed
        ]
        filled: Counter[int] = Counter()
        for fill in shares:
            filled[fill.order_id] += fill.qty
        return AuctionStory(
            summary,
            record.initiator or (agency[0].order.efid if agency else ""),
            ended.clause,
            ended.text,
            f"{ended.ended_by} {ended.ended_by_order}".strip(),
            None if summary.price is None else self._improvement(record, agency),
            await paced(list(record.responses), lambda entry: _response(record, filled, *entry)),
            await paced(shares, lambda fill: fill_view(fill, listed_sign(fill.order))),
        )

    def _improvement(self, record: AuctionRecord, agency: list[Filled]) -> Decimal | None:
        """Dollars that the Agency Order did better than the stop."""
        started = record.started
        rules = self._venue.engine.listing.rules_of(started.symbol)
        if rules is None:
            return None
        saved = sum(fill.qty * (started.price - listed_sign(fill.order) * fill.price) for fill in agency)
        return round(Decimal(started.side * saved * rules.multiplier) / DOLLAR, 2)


def _response(record: AuctionRecord, filled: Counter[int], time: int, event: ResponseEvent) -> Response:
    order, started = event.order, record.started
    response = Response(
        "replaced" if isinstance(event, Replaced) else "entered",
        time - started.started_at,
        min(started.ends_at, record.ended_at) - time,
        order.port,
        order.efid,
        order.cl_ord_id,
        order.qty,
        optional_dollars(order.price, listed_sign(order)),
        0,
        "",
    )
    if isinstance(event, Rejected):
        response.what = "late" if event.reason.cause == "too_late" else "rejected"
        response.reason = str(event.reason)
    elif isinstance(event, Cancelled):
        response.what, response.reason = "cancelled", str(event.reason)
    else:
        response.filled = filled[event.order_id]
    return response
