"""What the Gap Request Proxy and the Spin server share: login, framing and liveness."""

import hmac
from abc import abstractmethod

from exchange.terms import SECOND
from gateways.clock import Timer
from gateways.feeds.feed import Feed
from gateways.feeds.settings import RecoveryLogin
from gateways.feeds.unit import SequencedUnit
from gateways.ports.link import Link
from gateways.ports.listener import Door
from protocol.pitch.blocks import Block, BlockReader, decode_block, encode_block
from protocol.pitch.messages import Message
from protocol.pitch.recovery import ACCEPTED, Login, LoginResponse
from protocol.pitch.types import PitchError

_SILENCE_SECONDS = 10  # two heartbeats missed


class RecoverySession(Link):
    read_slice = 1024

    def __init__(self, door: Door, feed: Feed[SequencedUnit]) -> None:
        super().__init__(feed.venue, door)
        self.feed = feed
        self.login: RecoveryLogin | None = None
        self.spoke_at = 0
        self._reader = BlockReader()
        self._silent_beats = 0  # counted, not timed, so that a pause of ours is not taken for its silence
        self._pulse: Timer | None = None

    @abstractmethod
    def handle(self, message: Message, now: int) -> None:
        """A message after the login. Types that mean nothing here are passed over."""

    @abstractmethod
    def pulse(self, now: int) -> None:
        """Called at the login, and every second after it."""

    def receive(self, data: bytes, now: int) -> None:
        self._silent_beats = 0
        self._reader.feed(data)
        try:
            while not self.closed and (block := self._reader.next_block()):
                for message in decode_block(block).messages:
                    self._dispatch(message, now)
        except PitchError as error:
            self.close(str(error))

    def reply(self, *messages: Message) -> None:
        self.spoke_at = self.venue.wall.now()
        self.send(encode_block(Block(0, 0, messages)))

    def farewell(self, why: str) -> bytes:
        return b""  # the protocol has no logout

    def ended(self, why: str) -> None:
        if self._pulse:
            self._pulse.cancel()

    def _dispatch(self, message: Message, now: int) -> None:
        if self.closed:
            return
        if self.login:
            for tap in self.feed.request_taps:
                tap(self.feed.name, self.login.username, message)
            self.handle(message, now)
        elif isinstance(message, Login):
            self._log_in(message)
        else:
            self.close(f"{type(message).__name__} came before Login")

    def _log_in(self, request: Login) -> None:
        status, why, login = self._judge(request)
        self.reply(LoginResponse(status))
        if login is None:
            self.close(f"{why}: username {request.username!r}, session {request.session_sub_id!r}")
            return
        self.login = login
        self.logged_on(None)
        self._beat()

    def _judge(self, request: Login) -> tuple[str, str, RecoveryLogin | None]:
        # Some clients pad with NUL where the specification has spaces.
        username, session, password = (
            text.rstrip("\0") for text in (request.username, request.session_sub_id, request.password)
        )
        known = [login for login in self.feed.settings.logins if login.username == username]
        login = next((login for login in known if login.session_sub_id == session), None)
        if known and login is None:
            return "S", "unknown session", None
        if login is None or not hmac.compare_digest(password.encode(), login.password.encode()):
            return "N", "wrong username or password", None
        if any(isinstance(link, RecoverySession) and link.login is login for link in self.door.links):
            return "B", "the session is in use", None
        return ACCEPTED, "", login

    def _beat(self) -> None:
        now = self.venue.wall.now()
        if self._silent_beats > _SILENCE_SECONDS:
            self.close(f"no heartbeat for {_SILENCE_SECONDS} s")
            return
        self._silent_beats += 1
        self._pulse = self.venue.wall.call_at(now + SECOND, self._beat)
        self.pulse(now)
