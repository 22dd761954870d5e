"""The control API as one service."""

import asyncio
from collections.abc import Callable
from typing import Any

from aiohttp import web

from gateways.control.auctions import AuctionRoutes
from gateways.control.blotter import BlotterRoutes
from gateways.control.connections import ConnectionRoutes
from gateways.control.counterparty.rules import CounterpartySettings
from gateways.control.counterparty.service import CounterpartyRoutes
from gateways.control.feeds import FeedRoutes
from gateways.control.guard import Guard, is_loopback
from gateways.control.history import AuctionHistory
from gateways.control.instruments import InstrumentRoutes
from gateways.control.listener import HttpListener
from gateways.control.market import MarketRoutes
from gateways.control.openapi import describe_api
from gateways.control.orders import OrderRoutes
from gateways.control.requests import Reset
from gateways.control.routing import Route, route, routes_of
from gateways.control.settings import HttpSettings
from gateways.control.trades import TradeRoutes
from gateways.feeds.service import Feeds
from gateways.opra.service import Opra
from gateways.ports.listener import ListenError
from gateways.ports.settings import Limits
from gateways.venue import StoppedError, Venue

_DEFAULT_LIMITS = Limits()
_NO_RULES = CounterpartySettings()


class ControlApi:
    """`reset` runs ResetMarket, and puts back whatever the market starts with."""

    def __init__(
        self,
        venue: Venue,
        settings: HttpSettings,
        feeds: Feeds,
        opra: Opra,
        reset: Callable[[], object],
        limits: Limits = _DEFAULT_LIMITS,
        counterparty: CounterpartySettings = _NO_RULES,
    ) -> None:
        self.addresses: dict[str, object] = {}
        self._routes: list[Route] = []
        self._venue = venue
        self._settings = settings
        self._reset_market = reset
        self._guard = Guard(settings)
        self._history = AuctionHistory(venue, settings.kept_auctions)
        self._description: dict[str, Any] = {}
        self._app = web.Application(middlewares=[self._guard.middleware], client_max_size=settings.body_bytes)
        self._listener = HttpListener(self._app, settings, limits)
        self._connections = ConnectionRoutes(venue)
        self._feeds = FeedRoutes(feeds, opra)
        self._blotter = BlotterRoutes(venue, self._history, settings.kept_orders)
        self._counterparty = CounterpartyRoutes(venue, counterparty)
        self.add(
            MarketRoutes(venue, self._reset),
            InstrumentRoutes(venue),
            OrderRoutes(venue, self._history),
            self._blotter,
            self._counterparty,
            TradeRoutes(venue),
            AuctionRoutes(venue, self._history),
            of_market=True,
        )
        self.add(self._connections, self._feeds, self)

    def add(self, *subjects: object, of_market: bool = False) -> None:
        """Serve their methods that are marked with `route`. Call it before `start`.

        Routes `of_market` answer 503 once the exchange has stopped, as memory is then ahead of the journal.
        """
        for found in (found for subject in subjects for found in routes_of(subject)):
            if of_market:
                found.check = self._check_running
            self._routes.append(found)
            added = self._app.router.add_route(found.method, found.path, found.handle)
            if found.method == "GET":
                self._app.router.add_route("HEAD", found.path, found.handle)
            if found.public and added.resource:
                self._guard.public.add(added.resource.canonical)

    async def start(self, host: str) -> None:
        self._guard.beyond_loopback = not is_loopback(host)
        if self._guard.beyond_loopback and not self._settings.token:
            raise ListenError(f"HTTP on {host} is beyond loopback, so it needs a token: set http.token")
        self.addresses = {"http": await self._listener.start(host)}

    async def close(self) -> None:
        await self._listener.close()

    @route("GET", "/api/openapi.json")
    async def openapi(self) -> dict[str, Any]:
        """This description."""
        if not self._description:  # tens of milliseconds of work, which touches nothing of the market
            described = [found for found in self._routes if found.path.startswith("/api/")]
            self._description = await asyncio.to_thread(describe_api, described)
        return self._description

    def _check_running(self) -> None:
        if self._venue.stopped:
            raise StoppedError(self._venue.stopped)

    def _reset(self, request: Reset) -> None:
        self._connections.calm()
        self._feeds.calm()
        self._counterparty.reset()
        self._reset_market()
        self._venue.flush()
        self._connections.forget(sessions=request.sessions)
        self._history.clear()
        self._blotter.clear()
        self._venue.flush()
