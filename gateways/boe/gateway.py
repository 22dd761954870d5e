"""The BOE listener."""

import asyncio
from functools import partial

from gateways.boe.connection import BoeLink
from gateways.boe.port import BoePort
from gateways.boe.settings import BoeSettings
from gateways.ports.listener import Door, listen
from gateways.ports.settings import Limits
from gateways.venue import Venue


class BoeGateway:
    def __init__(self, venue: Venue, settings: BoeSettings, limits: Limits) -> None:
        self.ports = [BoePort(venue, login, limits) for login in settings.logins]
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self._settings = settings
        self._door = Door("BOE", limits, venue.refusals)
        self._server: asyncio.Server | None = None

    async def start(self, host: str) -> None:
        link = partial(BoeLink, self._venue, self._door)
        self._server, self.addresses["boe"] = await listen(
            "BOE", link, host, self._settings.port, self._settings.tls, self._door
        )

    async def close(self) -> None:
        if self._server:
            self._server.close()
        for port in self.ports:
            port.log_out("the exchange is shutting down")
        self._door.close()
        self._venue.flush()
