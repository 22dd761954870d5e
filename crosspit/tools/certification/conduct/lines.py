"""Connections, each handed to the conversation of the login that it turns out to be for."""

from collections.abc import Callable
from typing import Literal

from crosspit.tools.capture.framing import Frame
from crosspit.tools.certification.conduct.boe.session import BoeConversation
from crosspit.tools.certification.conduct.conversation import Judge
from crosspit.tools.certification.conduct.fix.reading import read
from crosspit.tools.certification.conduct.fix.session import FixConversation
from protocol.boe.framing import TYPE_AT
from protocol.boe.layouts import LOGIN_REQUEST

Talk = FixConversation | BoeConversation
Key = tuple[Literal["fix", "boe"], str, str, str]  # the client, its sub id and the exchange

_UNNAMED = "an unnamed client"


class Logins:
    """`speaks_cboe` is asked of a FIX client, by its name, its exchange's name and its BeginString."""

    def __init__(self, judge: Judge, speaks_cboe: Callable[[str, str, str], bool], *, live: bool) -> None:
        self.talks: dict[Key, Talk] = {}
        self.lines: dict[Key, Line] = {}  # those that are open
        self.live = live
        self._judge = judge
        self._speaks_cboe = speaks_cboe

    def begin(self, key: Key, version: str = "") -> Talk:
        protocol, client, _, exchange = key
        if protocol == "boe":
            return BoeConversation(self._judge, client, live=self.live)
        cboe = self._speaks_cboe(client, exchange, version)
        return FixConversation(self._judge, client, live=self.live, cboe=cboe)

    def talk(self, key: Key, version: str = "") -> Talk:
        if key not in self.talks:
            self.talks[key] = self.begin(key, version)
        return self.talks[key]

    def finish(self) -> None:
        for talk in self.talks.values():
            talk.finish()
        self.talks.clear()
        self.lines.clear()


class Line:
    def __init__(self, logins: Logins, protocol: Literal["fix", "boe"], *, from_start: bool) -> None:
        self.talk: Talk | None = None
        self.lost = False  # the recording has a hole, and has yet to come to a message again
        self._logins = logins
        self._protocol = protocol
        self._from_start = from_start
        self._over = False
        self._key: Key | None = None
        self._version = ""

    def name(self, frame: Frame, *, from_client: bool) -> str:
        """The client's, as its first message gives it."""
        if self._key is None:
            self._key = self._protocol, _UNNAMED, frame.chunk.flow, ""
            if frame.protocol == "FIX" == self._protocol.upper() and frame.data:
                get = read(frame.data).fields.get
                client, sub_id, exchange = (
                    get(tag, "") for tag in ((49, 50, 56) if from_client else (56, 57, 49))
                )
                self._key = "fix", client or _UNNAMED, "" if self._logins.live else sub_id, exchange
                self._version = get(8, "")
            elif frame.data[TYPE_AT : TYPE_AT + 1] == bytes([LOGIN_REQUEST.kind]):
                sub_id, user = (frame.data[at : at + 4].rstrip(b"\0").decode("latin-1") for at in (10, 14))
                self._key = self._protocol, f"{user}:{sub_id}", "", ""
        return self._key[1]

    def take(self, frame: Frame, place: str, at: int, *, from_client: bool) -> None:
        if self._over:
            return
        talk, data = self.talk or self._bind(frame, from_client), frame.data
        self.lost = False
        if not data or frame.protocol != self._protocol.upper():
            if from_client:
                talk.garbled(
                    data, place, frame.problem or f"{frame.protocol} was sent to the other protocol's port"
                )
        elif isinstance(talk, BoeConversation):
            (talk.from_client if from_client else talk.from_exchange)(data, place, at)
        else:
            (talk.from_client if from_client else talk.from_exchange)(
                read(data), data, place, at, frame.problem
            )

    def closed(self, by_client: bool, why: str = "") -> None:
        if self.talk:
            self.talk.closed(by_client, why)
        if self._key and self._logins.lines.get(self._key) is self:
            del self._logins.lines[self._key]
        self.talk, self._over = None, True

    def lose_track(self) -> None:
        """Nobody can tell what was said in a hole of the recording, so what follows stands alone."""
        self.lost, self._from_start = True, False
        if self._key and self.talk:
            self.talk = self._logins.talks[self._key] = self._logins.begin(self._key, self._version)

    def _bind(self, frame: Frame, from_client: bool) -> Talk:
        logins = self._logins
        self.name(frame, from_client=from_client)
        assert self._key
        other = logins.lines.get(self._key)
        if logins.live and (other or self._key[1] == _UNNAMED):  # the exchange will turn it away
            self.talk = logins.begin(self._key, self._version)
        else:
            if other:  # its end was not captured
                other.closed(by_client=False)
            self.talk, logins.lines[self._key] = logins.talk(self._key, self._version), self
        if self._from_start:
            self.talk.opened()
        return self.talk
