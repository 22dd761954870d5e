"""The demo's traders together."""

import asyncio

from crosspit.server.bots.flow import Flow
from crosspit.server.bots.makers import Makers
from crosspit.server.bots.responders import Responders
from crosspit.server.bots.settings import DemoSettings
from crosspit.server.listings.catalogue import Catalogue
from exchange.events import DayStarted, HaltChanged, PhaseChanged
from gateways.venue import Venue


class Demo:
    """Keeps to the catalogue's classes, which leaves certification its own."""

    def __init__(self, venue: Venue, settings: DemoSettings, catalogue: Catalogue) -> None:
        self._venue = venue
        self._makers = Makers(venue, {entry.series.osi for entry in catalogue.quoted})
        self._flow = Flow(venue, settings, self._makers)
        Responders(venue, catalogue.classes)
        for kind in (DayStarted, PhaseChanged, HaltChanged):
            venue.watch(kind, self._quote_after_batch)

    def start(self) -> None:
        self.restore_quotes()
        self._flow.start()

    def close(self) -> None:
        self._flow.close()

    def restore_quotes(self) -> None:
        self._makers.quote_all()
        self._venue.flush()

    def _quote_after_batch(self, event: object, now: int) -> None:
        asyncio.get_running_loop().call_soon(self.restore_quotes)
