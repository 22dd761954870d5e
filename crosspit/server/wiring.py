"""One exchange: the market, its journal and its gateways, started and stopped together."""

from contextlib import AsyncExitStack
from pathlib import Path
from typing import Protocol, Self

from crosspit.server.bots.demo import Demo
from crosspit.server.bots.recording import Recording
from crosspit.server.bots.trader import dismiss_traders
from crosspit.server.journal import open_journal
from crosspit.server.latency.routes import LatencyRoutes
from crosspit.server.listings.catalogue import Catalogue
from crosspit.server.listings.market import ListedMarket
from crosspit.server.listings.units import Units
from crosspit.server.logins import make_gateways
from crosspit.server.schedule import Schedule
from crosspit.server.settings import Profile, Settings, with_profile
from crosspit.server.settings.profiles import advisory_rules
from exchange.commands import Configure, ResetMarket, Restart
from exchange.engine import Engine
from exchange.rules import ClassRules
from gateways.clock import Clock, ManualClock
from gateways.console.service import Console
from gateways.control.service import ControlApi
from gateways.feeds.service import Feeds
from gateways.opra.service import Opra
from gateways.store import Journal, MemoryJournal
from gateways.venue import Venue


class Service(Protocol):
    addresses: dict[str, object]

    async def start(self, host: str) -> None: ...

    async def close(self) -> None: ...


class Server:
    """An async context manager. With `data=None` nothing outlives it.

    `clock` is the market's time and `wall` that of the sessions. Entering raises FileError, JournalError
    or ListenError, each with a message for the user, and leaves nothing open.
    """

    venue: Venue
    feeds: Feeds
    opra: Opra
    control: ControlApi

    def __init__(
        self,
        settings: Settings | None = None,
        *,
        data: Path | None = None,
        clock: Clock | None = None,
        wall: Clock | None = None,
        demo: bool = False,
    ) -> None:
        self.settings = with_profile(settings or Settings())
        self.profile = Profile(self.settings.profile)
        self.addresses: dict[str, object] = {}
        self.recovered = False
        self._data = data
        self._clock = clock
        self._wall = wall
        self._wants_demo = demo
        self._demo: Demo | None = None
        self._exits = AsyncExitStack()

    async def __aenter__(self) -> Self:
        try:
            await self._start()
        except BaseException:
            await self.close()
            raise
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.close()

    async def close(self) -> None:
        """Logs every session out. Orders stay: a shutdown is not a disconnect."""
        if hasattr(self, "venue"):
            self.venue.close()
        await self._exits.aclose()

    def reset(self) -> None:
        """A clean market: every order is cancelled, and the starting quotes are back."""
        self.venue.run(ResetMarket())
        self._schedule.impose()
        self._market.restore_quotes()
        self._recording.play(self.venue)
        if self._demo:
            self._demo.restore_quotes()

    def configure(self, *classes: ClassRules) -> None:
        """Sets the rules of these classes, under the profile and the settings, and those of every login."""
        settings = self.settings
        rules = tuple(self.profile.class_rules(listed, settings.classes) for listed in classes)
        others = self.profile.class_rules(ClassRules(""), settings.classes)
        ports, limits = self.venue.port_rules(), settings.market.limits()
        self.venue.run(Configure(rules, ports, limits, settings.profile, others, advisory_rules()))

    async def _start(self) -> None:
        settings = self.settings
        self._recording = Recording(settings.recording, settings.market)
        catalogue = Catalogue(settings.market, settings.classes, self._recording.series)
        engine = Engine()
        journal = self._open_journal(engine)
        units = Units(engine, journal, settings.market.units, catalogue.units)
        self.venue = venue = Venue(engine, self._clock, wall=self._wall, journal=journal, units=units.count)
        venue.unit_of_class = units.of
        venue.profile = settings.profile
        self._exits.callback(venue.flush)
        # The logins exist before the first command, so that each is told what became of its orders.
        gateways = make_gateways(venue, settings)
        self._open_market(catalogue)
        self.addresses["host"] = settings.address
        for service in self._make_services(gateways):
            self._exits.push_async_callback(service.close)
            await service.start(settings.address)
            self.addresses |= service.addresses
        self._exits.callback(self._recording.close)
        self._recording.play(venue)  # first, so that the demo fits itself to the recorded quotes
        if self._wants_demo:
            self._demo = Demo(venue, settings.demo, catalogue)
            self._exits.callback(self._demo.close)
            self._demo.start()

    def _make_services(self, gateways: tuple[Service, ...]) -> tuple[Service, ...]:
        """In the order in which they start."""
        venue, settings = self.venue, self.settings
        self.feeds = Feeds(venue, settings.feeds, settings.limits)
        self.opra = Opra(venue, settings.opra)
        self.control = ControlApi(
            venue, settings.http, self.feeds, self.opra, self.reset, settings.limits, settings.counterparty
        )
        self.control.add(LatencyRoutes(venue))
        Console(venue, self.control, self.feeds, self.opra)
        self._add_routes()
        return (self.opra, self.feeds, *gateways, self.control)

    def _add_routes(self) -> None:
        """For a subclass: the control API exists, and has not started."""

    def _open_journal(self, engine: Engine) -> Journal:
        if self._data is None:
            return MemoryJournal()
        journal = self._exits.enter_context(open_journal(self._data, self.settings.journal, engine))
        if isinstance(self._clock, ManualClock):  # it may have been stepped past the present
            self._clock.advance(max(0, journal.last_time - self._clock.now()))
        return journal

    def _open_market(self, catalogue: Catalogue) -> None:
        venue = self.venue
        stored_date = venue.engine.view.date
        self.recovered = bool(stored_date)
        if self.recovered:
            venue.run(Restart())
            venue.cancel_retired_orders()
        self._market = ListedMarket(venue, catalogue, self.settings.market)
        stored = venue.engine.listing.classes
        self.configure(*(stored | {rules.root: rules for rules in catalogue.rules_over(stored)}).values())
        self._schedule = Schedule(venue, self.settings.schedule)
        self._exits.callback(self._schedule.close)
        self._schedule.start()
        self._market.start(new_day=venue.engine.view.date != stored_date)
        if not self._wants_demo:
            dismiss_traders(venue)
