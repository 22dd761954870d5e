"""The Spin server of one unit: its books as they stood at a recent sequence, over TCP."""

import asyncio
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from typing import NamedTuple

import structlog

from exchange.events import StatusChanged
from exchange.instruments import Series, Strategy
from exchange.terms import SECOND
from gateways.feeds.feed import Feed
from gateways.feeds.image import Image, in_slices
from gateways.feeds.orders import OrderWriter
from gateways.feeds.reference import definition, reference_message
from gateways.feeds.session import RecoverySession
from gateways.feeds.statuses import session_of, trading_status
from gateways.feeds.times import time_message, time_reference
from gateways.feeds.unit import BookChange, SequencedUnit
from gateways.ports.listener import Door
from protocol.pitch import recovery as r
from protocol.pitch.blocks import frame, unwrap, wrap
from protocol.pitch.codec import encode
from protocol.pitch.messages import Message

log = structlog.get_logger()

_OFFERED = 10
_BLOCK = 3  # messages; the link sends a fixed number of blocks in each turn of the loop

Request = r.SpinRequest | r.InstrumentDefinitionRequest


class Offer(NamedTuple):
    """An image that was advertised, as the changes since the one before it."""

    number: int  # of the unit's last message
    second: int  # of its last Time message
    changes: list[BookChange]


class SpinSession(RecoverySession):
    def __init__(self, door: Door, feed: Feed[SequencedUnit], unit: SequencedUnit) -> None:
        super().__init__(door, feed)
        self._unit = unit
        self._base = Image()  # the books before the oldest offer
        self._offers: deque[Offer] = deque()
        self._tap: list[BookChange] = []  # the changes since the newest
        self._spun: Image | None = None
        self._request: Request | None = None
        self._busy = False
        self._offer_due = False
        self._wake = asyncio.Event()
        self._task: asyncio.Task[None] | None = None

    def pulse(self, now: int) -> None:
        self._task = self._task or asyncio.create_task(self._serve())
        self._offer_due = True
        self._wake.set()

    def handle(self, message: Message, now: int) -> None:
        if not isinstance(message, Request):
            return
        if self._busy:
            self._refuse(message, "S")
        elif isinstance(message, r.InstrumentDefinitionRequest) and message.sequence:
            self._refuse(message, "O")
        else:
            self._busy = True
            self._request = message
            self._wake.set()

    def ended(self, why: str) -> None:
        super().ended(why)
        if self._task:
            self._task.cancel()
        self._untap()
        self._offers.clear()
        for image in (self._base, self._spun):
            if image is not None:
                image.discard()

    def _refuse(self, request: Request, status: str) -> None:
        if isinstance(request, r.SpinRequest):
            self.reply(r.SpinResponse(request.sequence, 0, status))
        else:
            self.reply(r.InstrumentDefinitionResponse(0, 0, status))

    async def _serve(self) -> None:
        try:
            # The market moves on during the scan. The first offer's changes put that right.
            self._unit.taps.append(self._tap)
            await self._base.apply(self._scan())
            while True:
                await self._wake.wait()
                self._wake.clear()
                await self._work()
        except Exception:
            log.exception("internal error", listener=self.door.what, peer=self.peer)
            self.close("internal error")

    async def _work(self) -> None:
        request = self._request
        offered = self._offer_due
        if offered:
            await self._offer()
        if isinstance(request, r.InstrumentDefinitionRequest):
            self._request = None
            await self._spin_definitions()
        elif request:
            wanted = unwrap(request.sequence, self._unit.history.last)
            count = next((n for n, offer in enumerate(self._offers, 1) if offer.number >= wanted), 0)
            if count:
                self._request = None
                await self._spin_books(request, list(islice(self._offers, count)))
            elif offered:  # it has waited for one image, and is still ahead
                self._request, self._busy = None, False
                self._refuse(request, "O")

    def _scan(self) -> Iterator[BookChange | None]:
        """None stands for another unit's instrument, so that passing over those is paced too."""
        listing, view = self.venue.engine.listing, self.venue.engine.view
        for symbol in list(listing.strategies if self.feed.complex else listing.series):
            if self.feed.unit_of(symbol) is self._unit:
                yield StatusChanged((symbol,), view.status(symbol))
                yield from self.feed.image_of(symbol)
            else:
                yield None

    def _untap(self) -> None:
        self._unit.taps = [tap for tap in self._unit.taps if tap is not self._tap]

    async def _offer(self) -> None:
        self._offer_due = False
        self.venue.flush()  # so that the feed has caught up with whatever the scan saw
        self.feed.catch_up()
        self._offers.append(Offer(self._unit.history.last, self._unit.second // SECOND, self._tap))
        self._untap()
        self._tap = []
        self._unit.taps.append(self._tap)
        self.reply(r.SpinImageAvailable(wrap(self._unit.history.last)))
        if len(self._offers) > _OFFERED:
            await self._base.apply(self._offers.popleft().changes)

    async def _spin_books(self, request: r.SpinRequest, offers: list[Offer]) -> None:
        image = self._spun = await self._base.copy()
        await image.apply(chain.from_iterable(offer.changes for offer in offers))
        self.reply(r.SpinResponse(wrap(offers[-1].number), len(image), r.ACCEPTED))
        self.stream(self._blocks(self._books(image, offers[-1].second), r.SpinFinished(request.sequence)))

    def _books(self, image: Image, second: int) -> Iterator[bytes]:
        listing = self.venue.engine.listing
        yield time_message(second, self.feed.c1)
        if self.feed.c1:
            yield time_reference(second, 0, self.venue.engine.view.date)
        for symbol, status in image.statuses.items():
            if self.feed.complex:
                yield definition(listing, listing.strategies[symbol])
            yield trading_status(0, symbol, status, session_of(self.venue.engine, symbol), self.feed.c1)
        yield from filter(None, image.shown.values())
        writer = OrderWriter(complex_book=self.feed.complex)
        for order in image.orders():
            yield writer.add(0, order)
        if self._unit.second // SECOND > second:
            yield time_message(self._unit.second // SECOND, self.feed.c1)
        self._spun = None
        image.discard()

    async def _spin_definitions(self) -> None:
        mine: list[Series | Strategy] = []
        async for some in in_slices(self.feed.instruments()):
            mine += [instrument for instrument in some if self.feed.unit_of(instrument.symbol) is self._unit]
        self.reply(r.InstrumentDefinitionResponse(0, len(mine), r.ACCEPTED))
        messages = (reference_message(self.venue.engine.listing, instrument) for instrument in mine)
        self.stream(self._blocks(messages, r.InstrumentDefinitionFinished()))

    def _blocks(self, messages: Iterable[bytes], finish: Message) -> Iterator[bytes]:
        iterator = iter(messages)
        while parts := list(islice(iterator, _BLOCK)):
            yield frame(self._unit.number, 0, parts)
        self._busy = False
        yield frame(0, 0, [encode(finish)])
