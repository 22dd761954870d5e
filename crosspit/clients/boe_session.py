"""The member's side of a BOE session. It keeps its sequence numbers over reconnects."""

import asyncio
import time
from collections.abc import Callable, Mapping, Sequence
from ssl import SSLContext
from typing import Any, cast

from protocol.boe.bitfields import RETURN, bitfields_for
from protocol.boe.codec import decode, encode
from protocol.boe.framing import TYPE_AT, Framer, MalformedError
from protocol.boe.layouts import LAYOUTS, NAMED
from protocol.boe.shapes import Values

_HEARTBEAT_SECONDS = 1.0
_PATIENCE_SECONDS = 5.0
_LOGIN_SECONDS = 30.0


class BoeSession(asyncio.Protocol):
    def __init__(
        self,
        username: str,
        sub_id: str,
        returned: Mapping[str, Sequence[str]],
        *,
        on_message: Callable[[str, Values], object],
        on_end: Callable[[str], object],
    ) -> None:
        """`returned` names the optional fields wanted in each reply.

        `on_message` gets each message's name and fields, once. `on_end` gets why a connection ended.
        """
        self.username = username
        self.sub_id = sub_id
        self.returned = returned
        self.next_out = 1
        self.seen: dict[int, int] = {}  # the last sequence number taken from each unit
        self.taps: list[Callable[[str, Values], object]] = []  # see every message, duplicates too
        self._on_message = on_message
        self._on_end = on_end
        self._transport: asyncio.Transport | None = None
        self._framer = Framer()
        self._timer: asyncio.TimerHandle | None = None
        self._ready = asyncio.Event()  # the replay is over, or the connection is
        self._over = asyncio.Event()
        self._sent_at = self._heard_at = 0.0
        self._why = "not connected"
        self._stale = False  # a login was refused for the numbers in `seen`

    @property
    def connected(self) -> bool:
        return self._transport is not None

    async def log_in(
        self, host: str, port: int, password: str, *, replay: bool = True, tls: SSLContext | None = None
    ) -> None:
        """Returns after Replay Complete. Without `replay`, it starts afresh from the exchange's numbers."""
        if self.connected:
            raise ConnectionError("already connected")
        if not replay:
            self.seen.clear()
        request = self.login_request(password, replay)
        self._stale = False
        await asyncio.get_running_loop().create_connection(lambda: self, host, port, ssl=tls)
        self.write(request)
        await self._ready.wait()
        if self._stale:  # the day rolled while we were away
            self.seen.clear()
            await self.log_in(host, port, password, replay=replay, tls=tls)
        if not self.connected:
            raise ConnectionError(self._why)

    def login_request(self, password: str, replay: bool) -> bytes:
        units = [{"UnitNumber": unit, "UnitSequence": seq} for unit, seq in self.seen.items()]
        groups: list[Values] = [{"NoUnspecifiedUnitReplay": int(not replay), "Units": units}]
        for name, fields in self.returned.items():
            groups.append(
                {"MessageType": NAMED[name].kind, "Bitfields": bitfields_for(RETURN, frozenset(fields))}
            )
        identity = {"SessionSubID": self.sub_id, "Username": self.username, "Password": password}
        return encode("LoginRequest", identity | {"ParamGroups": groups})

    async def log_out(self) -> None:
        if self._transport:
            self.write(encode("LogoutRequest"))
            await self._over.wait()

    async def drop(self) -> None:
        """Close without a Logout Request, as a crash would."""
        if self._transport:
            self._abort("the client dropped the connection")
            await self._over.wait()

    def send(self, name: str, fields: Mapping[str, Any] | None = None) -> int:
        """Send any application message. Returns its sequence number."""
        self.write(encode(name, fields, seq=self.next_out))
        self.next_out += 1
        return self.next_out - 1

    def write(self, data: bytes) -> None:
        if self._transport is None:
            raise ConnectionError(self._why)
        self._sent_at = time.monotonic()
        if not self._transport.is_closing():
            self._transport.write(data)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._framer = Framer()
        self._why = "the exchange closed the connection"
        self._ready.clear()
        self._over.clear()
        self._timer = asyncio.get_running_loop().call_later(
            _LOGIN_SECONDS, self._abort, "no Login Response came"
        )

    def connection_lost(self, exc: Exception | None) -> None:
        self._transport = None
        if self._timer:
            self._timer.cancel()
        self._ready.set()
        self._over.set()
        self._on_end(self._why)

    def data_received(self, data: bytes) -> None:
        self._heard_at = time.monotonic()
        try:
            for frame in self._framer.feed(data):
                if self._transport and not self._transport.is_closing() and frame[TYPE_AT] in LAYOUTS:
                    self.arrived(LAYOUTS[frame[TYPE_AT]].name, decode(frame))
        except MalformedError as error:
            self._abort(f"the exchange sent a malformed message: {error}")

    def arrived(self, name: str, message: Values) -> None:
        """Put a message in sequence."""
        for tap in self.taps:
            tap(name, message)
        unit, seq = message["MatchingUnit"], message["SequenceNumber"]
        if unit and seq:
            last = self.seen.get(unit, 0)
            if seq <= last:
                self.on_duplicate(name, message)
                return
            if seq > last + 1 and self._ready.is_set() and self.on_gap(unit, last + 1, seq):
                return
            self.seen[unit] = seq
        elif name == "LoginResponse":
            self.on_login_response(message)
        elif name == "ReplayComplete":
            self._ready.set()
        elif name == "Logout":
            self._why = f"logged out: {message['LogoutReasonText']}"
            if message["LogoutReason"] == "E":  # both sides' numbers restart with the day
                self.seen.clear()
        self._on_message(name, message)

    def on_login_response(self, response: Values) -> None:
        if response["LoginResponseStatus"] != "A":
            status, text = response["LoginResponseStatus"], response["LoginResponseText"]
            self._why = f"the exchange refused the login of {self.username}:{self.sub_id}: {text} ({status})"
            self._stale = status == "Q" and bool(self.seen)
            return
        self.next_out = response["LastReceivedSequenceNumber"] + 1
        if response["NoUnspecifiedUnitReplay"]:
            self.seen = {unit["UnitNumber"]: unit["UnitSequence"] for unit in response["Units"]} | self.seen
        self._keep_alive()

    def on_duplicate(self, name: str, message: Values) -> None:
        """A message whose number was taken before is dropped."""

    def on_gap(self, unit: int, expected: int, received: int) -> bool:
        """Only a new login fills a gap, so this ends the connection. Returns whether to drop the message."""
        self._abort(f"unit {unit} skipped from {expected} to {received}; connect again for a replay")
        return True

    def on_idle(self) -> None:
        self.write(encode("ClientHeartbeat"))

    def _keep_alive(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._tick(time.monotonic())

    def _tick(self, due: float) -> None:
        now = time.monotonic()
        if now - due > _HEARTBEAT_SECONDS:  # this process stood still, so the silence may be its own
            self._heard_at = now
        if now - self._heard_at > _PATIENCE_SECONDS:
            self._abort(f"the exchange was silent for {_PATIENCE_SECONDS:g} seconds")
            return
        if now - self._sent_at >= 0.8 * _HEARTBEAT_SECONDS:
            self.on_idle()
        pause = 0.2 * _HEARTBEAT_SECONDS
        self._timer = asyncio.get_running_loop().call_later(pause, self._tick, now + pause)

    def _abort(self, why: str) -> None:
        self._why = why
        if self._transport:
            self._transport.abort()
