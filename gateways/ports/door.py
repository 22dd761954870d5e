"""The limits on who gets a connection."""

from typing import Protocol

from gateways.clock import RealClock
from gateways.ports.findings import Refusals
from gateways.ports.settings import Limits, admits


class Guest(Protocol):
    host: str
    authenticated: bool

    def close(self, why: str) -> None: ...

    def abort(self, why: str) -> None: ...


class Door:
    """The open connections of one listener."""

    def __init__(self, what: str, limits: Limits, refusals: Refusals | None = None) -> None:
        self.what = what
        self.refusals = refusals or Refusals(RealClock())
        self.limits = limits
        self.links: dict[Guest, None] = {}
        self._leaving: dict[Guest, None] = {}

    def admit(self, link: Guest) -> str:
        """Why the connection is turned away, or an empty string."""
        if not admits(self.limits.sources, link.host):
            return f"{link.host} is not among limits.sources"
        if len(self.links) >= self.limits.connections:
            # Idle sockets must not keep a member out: the oldest that has not logged on gives way.
            idle = next((other for other in self.links if not other.authenticated), None)
            if idle is None:
                return f"the limit of {self.limits.connections} connections is reached"
            idle.abort("made room for a new connection before logging on")
        self.links[link] = None
        return ""

    def see_off(self, link: Guest) -> None:
        """Its session is over, but it still holds a socket and unsent output. Those are limited too."""
        self._leaving[link] = None
        if len(self._leaving) > self.limits.connections:
            oldest = next(iter(self._leaving))
            self.forget(oldest)
            oldest.abort("too many connections are closing")

    def forget(self, link: Guest) -> None:
        self.links.pop(link, None)
        self._leaving.pop(link, None)

    def close(self) -> None:
        for link in list(self.links):
            link.close("the exchange is shutting down")
