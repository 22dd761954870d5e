"""Puts the connections of a running exchange to the checks, byte for byte as they pass."""

from collections.abc import Callable
from functools import partial
from typing import Literal

from crosspit.tools.capture.chunks import Chunk
from crosspit.tools.capture.framing import Flow
from crosspit.tools.certification.conduct.catalogue import FROM_PORTS
from crosspit.tools.certification.conduct.conversation import MILLISECOND, SECOND, Finding, Judge
from crosspit.tools.certification.conduct.lines import Line, Logins, Talk
from gateways.dates import time_of_day
from gateways.ports.findings import PORT_CHECKS
from gateways.ports.port import Port
from gateways.sequencer import Wiretap
from gateways.venue import Venue
from protocol.checks import Breach

_TICK = 100 * MILLISECOND


class Tap:
    """Sees the connections that are made from now until `close`, of every login.

    What a port finds for itself, such as an instruction that Cboe refuses, goes to the same judge.
    """

    def __init__(self, venue: Venue, judge: Judge) -> None:
        self.on_request: Callable[[str, bytes], object] | None = None  # hears of it before its port does
        self.venue = venue
        self.logins = Logins(judge, self._speaks_cboe, live=True)
        self.open = True
        self._judge = judge
        self._listeners = {port: partial(self._found_by, port) for port in venue.ports.values()}
        for port, listener in self._listeners.items():
            port.on_breach.append(listener)
        venue.wiretaps.append(self._connected)
        self._timer = venue.wall.call_at(venue.wall.now() + _TICK, self._tick)

    def talk(self, login: str) -> Talk | None:
        """Of a login that is connected."""
        return next((line.talk for key, line in self.logins.lines.items() if key[1] == login), None)

    def forget(self, login: str) -> None:
        """Its session begins afresh, as after `Port.reset_sequences`."""
        for key in [key for key in self.logins.talks if key[1] == login and key not in self.logins.lines]:
            del self.logins.talks[key]

    def close(self) -> None:
        if not self.open:
            return
        self.open = False
        self._timer.cancel()
        self.venue.wiretaps.remove(self._connected)
        for port, listener in self._listeners.items():
            port.on_breach.remove(listener)
        self.logins.finish()

    def _connected(self, listener: str) -> Wiretap | None:
        if listener == "fix":
            return _Connection(self, "fix")
        return _Connection(self, "boe") if listener == "boe" else None

    def _speaks_cboe(self, client: str, exchange: str, version: str) -> bool:
        port = self.venue.ports.get(client)
        return port is None or getattr(port.login, "dialect", "cboe") == "cboe"

    def _tick(self) -> None:
        wall = self.venue.wall
        now = wall.now()
        if now - wall.resumed_at > SECOND:  # after a pause of ours, the client's messages may lie unread
            for line in self.logins.lines.values():
                if line.talk:
                    line.talk.tick(now)
        self._timer = wall.call_at(now + _TICK, self._tick)

    def _found_by(self, port: Port, breach: Breach) -> None:
        if breach.check in FROM_PORTS or breach.check.name not in PORT_CHECKS:
            frame = next((frame for _, way, frame in reversed(port.messages) if way == "in"), b"")
            place = _place(self.venue.wall.now())
            self._judge.find(Finding(breach, port.protocol, port.name, place, frame))


class _Connection:
    def __init__(self, tap: Tap, protocol: Literal["fix", "boe"]) -> None:
        self._tap = tap
        self._protocol = protocol
        self._line = Line(tap.logins, protocol, from_start=True)
        self._in, self._out = (Flow("FIX" if protocol == "fix" else "BOE") for _ in range(2))
        self._refusals = tap.venue.refusals.count

    def received(self, data: bytes) -> None:
        tap = self._tap
        if tap.open:
            now = tap.venue.wall.now()
            for frame in self._in.add(Chunk(data=data, flow="in")):
                self._line.take(frame, _place(now), now, from_client=True)
                if tap.on_request and frame.data and not frame.problem and self._line.talk:
                    tap.on_request(self._line.talk.client, frame.data)

    def sent(self, data: bytes) -> None:
        if self._tap.open:
            now = self._tap.venue.wall.now()
            for frame in self._out.add(Chunk(data=data)):
                self._line.take(frame, _place(now), now, from_client=False)

    def closed(self, by_client: bool) -> None:
        if not self._tap.open:
            return
        venue, line = self._tap.venue, self._line
        now = venue.wall.now()
        if line.talk is None or (not line.talk.heard and not by_client):  # its first message never ended
            for frame in self._in.finish():
                line.take(frame, _place(now), now, from_client=True)
        if line.talk:
            line.talk.now = now
        refused = venue.refusals.count > self._refusals
        line.closed(by_client, venue.refusals.latest[-1].cause if refused else "")


def _place(now: int) -> str:
    return f"{time_of_day(now, 3)} UTC"
