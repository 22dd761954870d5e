"""The demo's traders together."""

import asyncio
import random

from crosspit.server.bots.flow import Flow
from crosspit.server.bots.makers import Makers
from crosspit.server.bots.pulse import Pulse
from crosspit.server.bots.responders import Responders
from crosspit.server.bots.settings import DemoSettings
from crosspit.server.listings.catalogue import Catalogue
from exchange.events import DayStarted, HaltChanged, PhaseChanged, SeriesListed
from exchange.terms import SECOND
from gateways.venue import Venue

_MOVES_PER_SECOND = 10


class Demo:
    def __init__(self, venue: Venue, settings: DemoSettings, catalogue: Catalogue) -> None:
        self._venue = venue
        self._makers = makers = Makers(venue, settings, catalogue)
        Responders(venue)
        dice, rate = random.Random(settings.seed), settings.orders_per_second
        at_once = -(-settings.quotes_per_second // _MOVES_PER_SECOND)
        orders = Pulse(
            venue, Flow(venue, dice, makers).act, lambda: round(dice.expovariate(rate) * SECOND), 100
        )
        moves = Pulse(venue, lambda: makers.follow(at_once), lambda: SECOND // _MOVES_PER_SECOND, 20)
        self._pulses = (orders, moves) if rate else ()
        # Each waits until the batch is over, and so until the day's series and starting quotes are in.
        soon = asyncio.get_running_loop().call_soon
        venue.watch(DayStarted, lambda event, now: soon(self.restore_quotes))
        venue.watch(SeriesListed, lambda event, now: soon(self._adopt, event))
        for kind in (PhaseChanged, HaltChanged):
            venue.watch(kind, lambda event, now: soon(makers.reopen))

    def start(self) -> None:
        self._makers.begin_day()
        self._makers.catch_up(most=None)
        for pulse in self._pulses:
            pulse.start()

    def close(self) -> None:
        for pulse in self._pulses:
            pulse.close()

    def restore_quotes(self) -> None:
        self._makers.begin_day()
        self._makers.catch_up()

    def _adopt(self, event: SeriesListed) -> None:
        self._makers.adopt(event.series)
        self._makers.catch_up()
