"""The BOE listener."""

from functools import partial

from gateways.boe.connection import BoeLink
from gateways.boe.port import BoePort
from gateways.boe.settings import BoeSettings
from gateways.ports.listener import Listener
from gateways.ports.settings import Limits
from gateways.venue import Venue


class BoeGateway:
    def __init__(self, venue: Venue, settings: BoeSettings, limits: Limits) -> None:
        self.ports = [BoePort(venue, login, limits) for login in settings.logins]
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self._settings = settings
        self._door = Listener("BOE", limits, venue.refusals)

    async def start(self, host: str) -> None:
        link = partial(BoeLink, self._venue, self._door)
        self.addresses["boe"] = await self._door.open(link, host, self._settings.port, self._settings.tls)

    async def close(self) -> None:
        for port in self.ports:
            port.log_out("the exchange is shutting down")
        self._door.close()
        self._venue.flush()
