"""Logins: their sessions, message logs and findings, and the trouble caused for them."""

import asyncio
from typing import Annotated

from msgspec import Meta

from gateways.control.errors import ApiError, refused_as
from gateways.control.lookup import find_login
from gateways.control.paging import Limit, first, mentions, paced
from gateways.control.requests import Delays, Name, Search, Sequences
from gateways.control.routing import route
from gateways.control.transcripts import transcribe
from gateways.control.views import Connection, Connections, Findings, LoggedMessage, MessageLog
from gateways.faults.fault import Fault, FaultError
from gateways.faults.injector import Injector
from gateways.ports.delay import Latency
from gateways.ports.port import Direction, Port
from gateways.ports.settings import Delay
from gateways.venue import Venue

After = Annotated[int, Meta(ge=0, description="Start after this message number; by default, give the latest")]

_ANSWER_SECONDS = 0.5


class ConnectionRoutes:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._injectors: dict[str, Injector] = {}

    @route("GET", "/api/connections")
    async def connections(self) -> Connections:
        """Every login, connected or not, and the latest refused logons."""
        logins = await paced(list(self._venue.ports.values()), self._connection)
        return Connections(logins, list(self._venue.refusals.latest))

    @route("GET", "/api/connections/{login}")
    def connection(self, login: Name) -> Connection:
        """One login: a SenderCompID, or USERNAME:SUBID for BOE."""
        return self._connection(self._port(login))

    @route("GET", "/api/connections/{login}/messages")
    async def messages(
        self, login: Name, after: After | None = None, search: Search = "", limit: Limit = 100
    ) -> MessageLog:
        """The login's recent messages, decoded, oldest first. Secrets are masked."""
        port = self._port(login)
        oldest = port.received_count + port.sent_count - len(port.messages) + 1
        numbered = list(enumerate(port.messages, oldest))

        def wanted(entry: tuple[int, tuple[int, Direction, bytes]]) -> LoggedMessage | None:
            one = transcribe(port, entry[0], *entry[1])
            meanings = (field.meaning for field in one.fields)
            return (
                one if mentions(search, one.name, one.text, one.instrument, one.problem, *meanings) else None
            )

        if after is None:
            return MessageLog((await first(reversed(numbered), wanted, limit))[::-1])
        return MessageLog(await first(numbered[max(after + 1 - oldest, 0) :], wanted, limit))

    @route("PUT", "/api/connections/{login}/sequences")
    async def set_sequences(self, login: Name, body: Sequences) -> Connection:
        """Set the login's sequence numbers, for its next logon."""
        port = self._port(login)
        if body.next_in is None and body.next_out is None:
            raise ApiError(400, "give it, next_out or both", field="next_in")
        if body.unit is not None and (port.protocol == "fix" or body.unit > self._venue.units):
            raise ApiError(400, f"{port.name} has no unit {body.unit}", field="unit")
        if port.link is not None:
            if not body.log_out:
                raise ApiError(409, f"is needed, as {port.name} is connected", field="log_out")
            await self._log_out(port, "the exchange is setting this login's sequence numbers")
        with refused_as(409, ValueError):
            port.set_sequences(body.next_in, body.next_out, body.unit)
        self._venue.flush()
        return self._connection(port)

    @route("POST", "/api/connections/{login}/faults")
    def inject(self, login: Name, body: Fault) -> Connection:
        """Cause a fault now, or arm one."""
        port = self._port(login)
        with refused_as(409, FaultError):
            self._injectors.setdefault(port.name, Injector(port)).inject(body)
        return self._connection(port)

    @route("DELETE", "/api/connections/{login}/faults")
    def clear_faults(self, login: Name) -> None:
        """Disarm the login's faults, and end a silence."""
        if injector := self._injectors.pop(self._port(login).name, None):
            injector.clear()

    @route("PUT", "/api/connections/{login}/delay")
    def set_delay(self, login: Name, body: Delays) -> None:
        """Set the one-way delay and jitter in each direction. Order is preserved."""
        port = self._port(login)
        port.inbound_latency = Latency.of(body.inbound, f"from {port.name}")
        port.outbound_latency = Latency.of(body.outbound, f"to {port.name}")

    @route("GET", "/api/findings")
    def findings(self) -> Findings:
        """What each login did that a certification would hold against it, and the latest refused logons."""
        ports = self._venue.ports.values()
        found = {port.name: list(port.findings.values()) for port in ports if port.findings}
        return Findings(found, list(self._venue.refusals.latest))

    @route("DELETE", "/api/findings")
    def clear_findings(self) -> None:
        """Forget the findings and the refused logons."""
        self._venue.refusals.latest.clear()
        for port in self._venue.ports.values():
            port.forget_conduct()

    def calm(self) -> None:
        """No faults, and the delays of the settings."""
        for name, port in self._venue.ports.items():
            self.clear_faults(name)
            self.set_delay(name, Delays(inbound=port.login.inbound_delay, outbound=port.login.outbound_delay))

    def forget(self, *, sessions: bool) -> None:
        for port in self._venue.ports.values():
            if sessions:
                port.log_out("the exchange was reset; sequence numbers restart")
                port.reset_sequences()
            port.messages.clear()
        self.clear_findings()

    async def _log_out(self, port: Port, why: str) -> None:
        """The client's answer belongs to the old numbers, so it is waited for, briefly."""
        link, loop = port.link, asyncio.get_running_loop()
        port.log_out(why)
        self._venue.flush()
        deadline = loop.time() + _ANSWER_SECONDS
        while port.link is link and loop.time() < deadline:
            await asyncio.sleep(_ANSWER_SECONDS / 100)
        if port.link:
            port.link.close(why)
        self._venue.flush()

    def _port(self, login: str) -> Port:
        return find_login(self._venue.ports, login)

    def _connection(self, port: Port) -> Connection:
        link, injector = port.link, self._injectors.get(port.name)
        return Connection(
            port.name,
            port.protocol,
            list(port.login.efids),
            link is not None,
            link.peer if link else "",
            link.connected_at if link else None,
            port.logons,
            port.received_count,
            port.sent_count,
            port.sequences(),
            list(port.findings.values()),
            injector.armed if injector else [],
            port.silent,
            Delays(inbound=_delay(port.inbound_latency), outbound=_delay(port.outbound_latency)),
        )


def _delay(latency: Latency | None) -> Delay:
    return latency.delay if latency else Delay()
