"""Sorts recorded messages into conversations, and tells the client's from the exchange's."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import Literal

from crosspit.tools.capture.framing import Frame
from crosspit.tools.certification.audit.recordings import Placed
from crosspit.tools.certification.conduct.boe.session import CLIENT_TYPES
from crosspit.tools.certification.conduct.conversation import Judge
from crosspit.tools.certification.conduct.fix.reading import Message, number, read
from crosspit.tools.certification.conduct.fix.session import FixConversation
from crosspit.tools.certification.conduct.lines import Key, Line, Logins
from protocol.boe.framing import TYPE_AT
from protocol.boe.layouts import LOGIN_REQUEST

Dialect = Literal["auto", "cboe", "standard"]
Parties = tuple[str, str]  # sender and target

_CBOE = frozenset({"CBOE", "EDGX", "CTWO", "BATS"})
_REQUESTS = frozenset({"D", "F", "G", "AB", "AC", "s", "As", "E", "H", "q", "V", "x", "c", "AF"})
_REPLIES = frozenset({"8", "9", "W", "X", "y", "d", "r", "UCC"})
_WHOLE = re.compile(rb"\x0110=[^\x01]{3}\x01?\Z")
_MOST_NOTED = 10


class Auditor:
    """`client` is the SenderCompID or BOE login to grade. Without it, whoever sends the orders is graded."""

    def __init__(self, judge: Judge, profile: str, dialect: Dialect = "auto", client: str = "") -> None:
        self.messages = 0
        self.clients: dict[str, None] = {}
        self._logins = Logins(judge, self._speaks_cboe, live=False)
        self._profile, self._dialect, self._client = profile, dialect, client
        self._is_client: dict[Parties, bool] = {}
        self._guessed: set[Parties] = set()
        self._sub_ids: dict[Parties, list[str]] = {}  # of each session between a client and an exchange
        self._lines: dict[str, tuple[Line, bool]] = {}  # by flow, with whether that is the client's
        self._opened: set[str] = set()
        self._seams: set[Key] = set()
        self._unread: list[str] = []
        self._left_out: Counter[str] = Counter()
        self._remarks: dict[str, None] = {}

    def read(self, frames: Iterable[Placed]) -> None:
        """One file. A session goes on from the file before, if its numbers do."""
        self._seams = set(self._logins.talks)
        unended: tuple[Frame, str] | None = None
        for name, frame in frames:
            chunk = frame.chunk
            place = f"{name}, {chunk.place}" if chunk.place else f"{name}, message {self.messages + 1}"
            if unended:
                self._logged(*unended)
                unended = None
            if frame.protocol == "FIX" and frame.data and not chunk.flow:
                if frame.problem and not _WHOLE.search(frame.data):
                    unended = frame, place
                else:
                    self._logged(frame, place)
            elif chunk.event and not frame.problem:
                self._event(chunk.flow, opened=chunk.event == "opened")
            elif frame.protocol in ("PITCH", "OPRA") and chunk.flow not in self._lines:
                self._left_out["feed messages"] += 1
            elif frame.data:
                self._captured(frame, place)
            else:
                self._unreadable(frame, place)
        if unended:
            self._note(unended[1], "the file ends inside a message")

    def finish(self) -> list[str]:
        """Says what the recordings did not show."""
        for talk in self._logins.talks.values():
            self._remark_on(talk.client, talk.said, talk.heard, getattr(talk, "edited", False))
        self._logins.finish()
        counted = [f"Passed over {count} {what}." for what, count in self._left_out.items()]
        return [*self._remarks, *self._unread, *counted]

    def _remark_on(self, client: str, said: int, heard: int, edited: bool) -> None:
        if said:
            self.clients[client] = None
        if said and not heard:
            self._remarks[f"There is none of the exchange's messages to {client}."] = None
        if edited:
            self._remarks[f"The log of {client} was edited, so its framing is not checked."] = None

    def _speaks_cboe(self, client: str, exchange: str, version: str) -> bool:
        if self._dialect != "auto":
            return self._dialect == "cboe"
        standard = client in ("PLAIN1", "PLAIN2")
        return not standard and (self._profile != "lenient" or (exchange in _CBOE and version == "FIX.4.2"))

    def _logged(self, frame: Frame, place: str) -> None:
        self.messages += 1
        message = read(frame.data)
        get = message.fields.get
        parties, kind = (get(49, ""), get(56, "")), get(35, "")
        if parties not in self._is_client and kind != "A":
            parties = self._meant(parties, number(get(34)))
        from_client = self._is_client.get(parties)
        if from_client is None or self._guessed:
            from_client = self._side(parties, kind)
        client, exchange = parties if from_client else parties[::-1]
        if self._client and client != self._client:
            self._left_out["messages of other clients"] += 1
            return
        sub_id = get(50 if from_client else 57, "")
        if ("fix", client, sub_id, exchange) not in self._logins.talks:
            sub_id = self._sub_id(message, client, exchange, from_client)
        key: Key = "fix", client, sub_id, exchange
        if key in self._seams:
            self._join(key, number(get(34)), from_client)
        talk = self._logins.talks.get(key) or self._logins.talk(key, get(8, ""))
        assert isinstance(talk, FixConversation)
        (talk.from_client if from_client else talk.from_exchange)(
            message, frame.data, place, 0, frame.problem
        )

    def _meant(self, parties: Parties, seq: int) -> Parties:
        """A message with one id wrong or missing still belongs to the session whose next number it has."""
        for (_, client, _, exchange), talk in self._logins.talks.items():
            alike = parties[0] == client or parties[1] == exchange or not any(parties)
            if alike and isinstance(talk, FixConversation) and talk.state == "on" and talk.sent.next == seq:
                return client, exchange
        return parties

    def _side(self, parties: Parties, kind: str) -> bool:
        """Until a request or a reply shows it, the client is taken to be whoever spoke first."""
        known = self._is_client.get(parties)
        if known is not None and (
            parties not in self._guessed or not (kind in _REQUESTS or kind in _REPLIES)
        ):
            return known
        back = parties[::-1]
        if self._client in parties and self._client:
            sure, is_client = True, parties[0] == self._client
        else:
            sure = kind in _REQUESTS or kind in _REPLIES
            is_client = kind in _REQUESTS if sure else parties[0] not in _CBOE
        if known not in (None, is_client):
            wrong = back if is_client else parties
            for key in [key for key in self._logins.talks if (key[1], key[3]) == wrong]:
                del self._logins.talks[key]
        self._is_client.update({back: not is_client, parties: is_client})
        (self._guessed.difference_update if sure else self._guessed.update)((parties, back))
        return is_client

    def _sub_id(self, message: Message, client: str, exchange: str, from_client: bool) -> str:
        """At Cboe a sub id names a session. Elsewhere it may name a trader, and change with each order."""
        sub_id = message.fields.get(50 if from_client else 57, "")
        known = self._sub_ids.setdefault((client, exchange), [])
        if sub_id in known:
            return sub_id
        if (
            not known
            or (from_client and message.fields.get(35) == "A")
            or (sub_id and self._own_numbers(message, client, exchange, from_client))
        ):
            known.append(sub_id)
        return known[-1]

    def _own_numbers(self, message: Message, client: str, exchange: str, from_client: bool) -> bool:
        """Whether a log that began after the logons has come to another session."""
        talk = self._logins.talks.get(("fix", client, self._sub_ids[client, exchange][-1], exchange))
        if exchange not in _CBOE or not isinstance(talk, FixConversation) or talk.connections:
            return False
        return number(message.fields.get(34)) != (talk.sent.next if from_client else talk.received.next)

    def _join(self, key: Key, seq: int, from_client: bool) -> None:
        self._seams.discard(key)
        talk = self._logins.talks.get(key)
        if isinstance(talk, FixConversation) and seq != (
            talk.sent.next if from_client else talk.received.next
        ):
            self._forget(key)

    def _forget(self, key: Key) -> None:
        talk = self._logins.talks.pop(key)
        self._remark_on(talk.client, talk.said, talk.heard, getattr(talk, "edited", False))
        talk.finish()

    def _captured(self, frame: Frame, place: str) -> None:
        """A message of a connection, or of a dump of BOE that may hold both directions."""
        self.messages += 1
        flow, boe = frame.chunk.flow, frame.protocol == "BOE"
        if not flow and frame.data[TYPE_AT : TYPE_AT + 1] == bytes([LOGIN_REQUEST.kind]):
            self._lines.pop(flow, None)
        if flow not in self._lines:
            self._connect(frame)
        line, from_client = self._lines[flow]
        if not flow:
            from_client = boe and frame.data[TYPE_AT:][:1] != b"" and frame.data[TYPE_AT] in CLIENT_TYPES
        if self._client and line.name(frame, from_client=from_client) != self._client:
            self._left_out["messages of other clients"] += 1
        else:
            line.take(frame, place, frame.chunk.time or 0, from_client=from_client)

    def _connect(self, frame: Frame) -> None:
        flow, back = frame.chunk.flow, _back(frame.chunk.flow)
        if flow in self._opened or back in self._opened:
            from_client = flow in self._opened
        elif frame.protocol == "BOE":
            from_client = frame.data[TYPE_AT:][:1] != b"" and frame.data[TYPE_AT] in CLIENT_TYPES
        else:
            get = read(frame.data).fields.get
            kind, ports = get(35, ""), [number(end.rpartition(":")[2]) for end in flow.split(" > ")]
            telling = (
                kind in _REQUESTS or kind in _REPLIES or kind == "A" or _CBOE.intersection(map(get, (49, 56)))
            )
            # Failing all else, a client's port is the higher one.
            from_client = self._side((get(49, ""), get(56, "")), kind) if telling else ports[0] > ports[-1]
        from_start = flow in self._opened or back in self._opened
        line = Line(self._logins, "boe" if frame.protocol == "BOE" else "fix", from_start=from_start)
        self._lines.update({back: (line, not from_client), flow: (line, from_client)})
        for key in self._seams.intersection(self._logins.talks):
            self._forget(key)

    def _event(self, flow: str, *, opened: bool) -> None:
        line, from_client = self._lines.get(flow, (None, False))
        if line and (opened or line.talk):
            line.closed(from_client and not opened)
        if opened:
            self._lines.pop(flow, None)
            self._lines.pop(_back(flow), None)
            self._opened.add(flow)
        else:
            self._opened.difference_update((flow, _back(flow)))

    def _unreadable(self, frame: Frame, place: str) -> None:
        line, from_client = self._lines.get(frame.chunk.flow, (None, False))
        if line and frame.problem.startswith("the capture lacks"):
            line.lose_track()
        elif line and from_client and frame.chunk.flow and "cut short" not in frame.problem and not line.lost:
            line.take(frame, place, frame.chunk.time or 0, from_client=True)
            return
        self._note(place, frame.problem)

    def _note(self, place: str, problem: str) -> None:
        if len(self._unread) < _MOST_NOTED:
            self._unread.append(f"Not read: {place}: {problem}.")
        else:
            self._left_out["more places that could not be read"] += 1


def _back(flow: str) -> str:
    return " > ".join(flow.split(" > ")[::-1])
