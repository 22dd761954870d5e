"""The FIX listener."""

import asyncio
from functools import partial

from gateways.fix.connection import FixLink
from gateways.fix.drop import DropPort
from gateways.fix.entry import EntryPort
from gateways.fix.exec_ids import ExecIds
from gateways.fix.port import FixPort
from gateways.fix.settings import FixSettings
from gateways.fix.standard.port import StandardDrop, StandardPort
from gateways.fix.standard.publisher import Publisher
from gateways.ports.listener import Listener
from gateways.ports.settings import Limits
from gateways.venue import Venue

# Half a second for the clients to answer the Logout of a shutdown.
_ANSWER_POLLS = 100
_POLL_SECONDS = 0.005


class FixGateway:
    def __init__(self, venue: Venue, settings: FixSettings, limits: Limits) -> None:
        self.addresses: dict[str, object] = {}
        self._venue = venue
        self._settings = settings
        self._door = Listener("FIX", limits, venue.refusals)
        exec_ids = ExecIds(venue.journal)
        publisher = Publisher(venue)
        self._ports: list[FixPort] = []
        for login in settings.logins:
            parts, standard = (venue, login, limits, settings.comp_id, exec_ids), login.dialect == "standard"
            if login.role.startswith("drop"):
                self._ports.append(StandardDrop(*parts) if standard else DropPort(*parts))
            else:
                self._ports.append(StandardPort(*parts, publisher) if standard else EntryPort(*parts))

    async def start(self, host: str) -> None:
        link = partial(FixLink, self._venue, self._door)
        self.addresses["fix"] = await self._door.open(link, host, self._settings.port, self._settings.tls)

    async def close(self) -> None:
        self._door.stop_listening()
        for port in self._ports:
            if port.link:
                port.log_out("the exchange is shutting down")
                port.session.stop_heeding()
        self._venue.flush()
        for _ in range(_ANSWER_POLLS):
            if any(port.link for port in self._ports):
                await asyncio.sleep(_POLL_SECONDS)
        self._door.close()
        self._venue.flush()
