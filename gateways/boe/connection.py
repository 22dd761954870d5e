"""One BOE connection: finds its login by the Login Request, then feeds that login's session."""

import struct
from collections.abc import Iterator

from exchange.commands import PortCommand
from gateways.boe.port import BoePort
from gateways.boe.replies import REQUESTS
from gateways.ports.link import Link
from gateways.ports.listener import Door
from gateways.venue import Venue
from protocol.boe import layouts
from protocol.boe.codec import decode
from protocol.boe.describe import masked
from protocol.boe.framing import TYPE_AT, Framer, MalformedError
from protocol.boe.session import LoginRefusedError, SequenceError, fit, logout
from protocol.boe.shapes import Values, shape_of

_LOGIN = layouts.LOGIN_REQUEST.kind
_SEQUENCE = struct.Struct("<6xI").unpack_from


class BoeLink(Link):
    def __init__(self, venue: Venue, door: Door) -> None:
        super().__init__(venue, door)
        self._login: BoePort | None = None
        self._framer = Framer(door.limits.message_bytes)
        self._recorded = 0  # the last number received, as of the last output that the journal held

    def receive(self, data: bytes, now: int) -> None:
        try:
            self._take(self._framer.feed(data), now)
        except MalformedError as error:
            self._malformed(error)
        finally:
            if self._login:
                self._login.session.heard_at = now
                self._login.settle()

    def write_out(self) -> None:
        if self._login:
            self._recorded = self._login.session.last_received
        super().write_out()

    def farewell(self, why: str) -> bytes:
        return logout("A", why, self._recorded)

    def ended(self, why: str) -> None:
        if self._login and self._ended_by_client:
            self._login.find("no_logout", "the connection ended without a Logout Request")

    def _take(self, frames: Iterator[bytes], now: int) -> None:
        """Requests whose instructions are known go to the market in runs."""
        login = self._login
        run: list[PortCommand] = []
        try:
            for frame in frames:
                if login is None:
                    self._log_in(frame, now)
                    login = self._login
                elif (
                    (recall := login.shortcuts.get(frame[TYPE_AT]))
                    and not login.session.replaying
                    and (command := recall(frame))
                ):
                    login.received(frame, now)
                    login.session.count(_SEQUENCE(frame)[0])
                    if run or login.takes_runs():
                        run.append(command)
                    else:
                        login.submit(command)
                else:
                    if run:
                        before, run = run, []
                        login.pass_on(before)
                    login.received(masked(frame), now)
                    self._dispatch(login, frame)
                if self.closed:
                    break
        finally:  # what came before a malformed message still counts
            if login and run:
                login.pass_on(run)

    def _dispatch(self, login: BoePort, frame: bytes) -> None:
        shape = shape_of(frame)
        layout = shape.layout
        if layout in REQUESTS:
            login.entry.handle(shape, frame, _SEQUENCE(frame)[0])
            return
        if layout not in (layouts.CLIENT_HEARTBEAT, layouts.LOGOUT_REQUEST):
            raise MalformedError(f"{layout.name} is not expected from a client that is logged in")
        shape.read(frame)
        if layout is layouts.LOGOUT_REQUEST:
            login.leave("U", "user requested")

    def _malformed(self, error: MalformedError) -> None:
        if self._login is None:
            self.send(logout("!", str(error)))
            self.close(str(error))
            return
        self._login.find(
            "sequence_too_low" if isinstance(error, SequenceError) else "garbled_message", str(error)
        )
        self._login.leave("!", str(error))

    def _log_in(self, frame: bytes, now: int) -> None:
        if frame[TYPE_AT] != _LOGIN:
            raise MalformedError(f"the first message is 0x{frame[TYPE_AT]:02X}, not a Login Request")
        name, login = "a client", None
        try:
            request = _request(frame)
            name = fit(f"{request['Username']}:{request['SessionSubID']}")
            found = self.venue.ports.get(name)
            if not isinstance(found, BoePort):
                raise self._unknown(request)
            login = found
            self._admit(login, request)
            login.accept(self, frame, request, now)
            self._login = login
        except LoginRefusedError as refusal:
            if login:
                login.find("refused_logon", str(refusal))
            self.send(refusal.response)
            self.close(f"login of {name} refused: {refusal}")

    def _admit(self, login: BoePort, request: Values) -> None:
        if why := login.refuses(self.host, request["Password"]):
            raise LoginRefusedError("N", why, told="not authorized")
        if login.link is not None:
            raise LoginRefusedError("B", "the session is already connected")

    def _unknown(self, request: Values) -> LoginRefusedError:
        """Only someone with the user's password learns that the user exists."""
        for port in self.venue.ports.values():
            same_user = isinstance(port, BoePort) and port.settings.username == request["Username"]
            if same_user and not port.refuses(self.host, request["Password"]):
                return LoginRefusedError("S", "the user has no such SessionSubID")
        return LoginRefusedError("N", "no such login", told="not authorized")


def _request(frame: bytes) -> Values:
    try:
        return decode(frame)
    except MalformedError as error:
        raise LoginRefusedError("M", str(error)) from None
