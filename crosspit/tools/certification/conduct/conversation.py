"""What FIX and BOE conversations share: the time, what the client can have known, and what it still owes."""

from abc import ABC, abstractmethod
from typing import ClassVar, NamedTuple, Protocol

from msgspec import Struct

from crosspit.tools.certification.conduct import rules
from protocol.checks import Breach, Check

MILLISECOND = 1_000_000
SECOND = 1000 * MILLISECOND

IN_FLIGHT = SECOND  # a request this soon after a report may have crossed it
SURELY_READ = 2 * SECOND
PATIENCE = 5 * SECOND
_MOMENT = 250 * MILLISECOND
_FLOOD = 20  # heartbeats or logons in a second


class Finding(NamedTuple):
    breach: Breach
    protocol: str
    client: str
    place: str
    frame: bytes  # not yet masked


class Judge(Protocol):
    def find(self, finding: Finding) -> None: ...

    def show(self, protocol: str, item: str) -> None:
        """An item of the checklist was seen done."""


class Told(Struct, gc=False):
    """When the exchange said something."""

    number: int  # among its messages
    at: int


class Duty(Struct):
    """An answer that the client owes, and the finding if it never comes."""

    finding: Finding
    since: int
    said: int


class Rate:
    """Tells when something has happened too often within a second."""

    def __init__(self, most: int = _FLOOD) -> None:
        self._most, self._since, self._count = most, 0, 0

    def exceeded(self, now: int) -> bool:
        if now - self._since >= SECOND:
            self._since, self._count = now, 0
        self._count += 1
        return self._count == self._most and now > 0


class Conversation(ABC):
    """One login's messages in both directions, over any number of connections.

    `live` says that they are seen as they pass, at the exchange, by a true clock. Otherwise they come from a
    recording, which may begin and end anywhere, and may leave out heartbeats or one direction.
    """

    protocol: ClassVar[str]

    def __init__(self, judge: Judge, client: str, *, live: bool) -> None:
        self.judge = judge
        self.client = client
        self.live = live
        self.now = 0
        self.frame, self.place = b"", ""  # the message in hand
        self.said = self.heard = 0  # messages from the client, and from the exchange
        self.connections = 0
        self.whole = live  # seen from the session's first message
        self.behind = False  # the client has yet to recover some of the exchange's messages
        self.caught_up_at = 0
        self.read = Told(0, 0)  # the last message that it has shown it has read, and when it did
        self.accepted = False  # the exchange has taken one of its orders
        self.refusal: Finding | None = None  # the first reject that was the client's doing
        self.duties: dict[object, Duty] = {}
        self.withstood: dict[str, Told] = {}  # items that are shown if the client carries on
        self._upset: tuple[Finding, int] | None = None
        self._hang_up: Finding | None = None
        self._hang_ups: set[Check] = set()
        self._logons = Rate(10)

    @abstractmethod
    def opened(self) -> None:
        """A connection was seen to begin."""

    @abstractmethod
    def closed(self, by_client: bool, why: str = "") -> None: ...

    @abstractmethod
    def garbled(self, frame: bytes, place: str, problem: str) -> None:
        """The client sent bytes that are not a message."""

    @abstractmethod
    def tick(self, now: int) -> None:
        """Live time has passed."""

    @abstractmethod
    def finish(self) -> None:
        """Nothing more will be seen."""

    def charge(self, check: Check, cause: str, field: int | str | None = None) -> Finding:
        """A finding against the message in hand, which has yet to be made."""
        return Finding(Breach(check, cause, field), self.protocol, self.client, self.place, self.frame)

    def blame(self, check: Check, cause: str, field: int | str | None = None) -> None:
        self.judge.find(self.charge(check, cause, field))

    def show(self, item: str) -> None:
        self.judge.show(self.protocol, item)

    @property
    def told(self) -> Told:
        return Told(self.heard, self.now)

    def has_had(self, told: Told, long: int) -> bool:
        """Whether the client has had a message for this long."""
        return not self.behind and self.now - max(told.at, self.caught_up_at) > long

    def knows(self, told: Told) -> bool:
        shown = told.number <= self.read.number and not self.behind and self.now > self.read.at
        return shown or self.has_had(told, IN_FLIGHT)

    def expect(self, key: object, check: Check, cause: str) -> None:
        self.duties.setdefault(key, Duty(self.charge(check, cause), self.now, self.said))

    def review(self) -> None:
        """A client that goes on talking has had its chance to answer."""
        for key, duty in list(self.duties.items()):
            if self.now - duty.since > PATIENCE and self.said > duty.said:
                self.judge.find(self.duties.pop(key).finding)

    def settle(self, *, orderly: bool) -> None:
        """The connection is over. What was asked in its last moments may never have been read."""
        for duty in self.duties.values():
            age, later = self.now - duty.since, self.said - duty.said
            talked_on = later >= 2 and (not self.live or (orderly and age > 2 * _MOMENT))
            if self.said and (talked_on or age > (SURELY_READ if later else PATIENCE)):
                self.judge.find(duty.finding)
        self.duties.clear()
        self.withstood.clear()

    def carried_on(self) -> None:
        for item, told in list(self.withstood.items()):
            if not self.behind and (not self.live or self.knows(told) or self.has_had(told, _MOMENT)):
                del self.withstood[item]
                self.show(item)

    def may_upset(self, check: Check, what: str) -> None:
        """The exchange has just sent something at which a poor client hangs up."""
        self._upset = self.charge(check, f"the client hung up at {what}"), self.now

    def coped(self) -> None:
        self._upset = None

    def leaving(self, *, certain: bool = False) -> None:
        """The client is ending the connection. If it comes back, it was not merely shutting down."""
        if self._upset and certain and self.now - self._upset[1] <= SURELY_READ:
            self.judge.find(self._upset[0])
        elif self._upset and self.now - self._upset[1] < _MOMENT:
            self._hang_up = self._upset[0]
        self._upset = None

    def logging_on(self) -> None:
        self.connections += 1
        self.caught_up_at, self._upset = self.now, None
        if self._logons.exceeded(self.now):
            self.blame(rules.LOGON_STORM, "10 logons within a second")
        if finding := self._hang_up:  # once may be chance
            self._hang_up, breach = None, finding.breach
            again = breach.check in self._hang_ups
            self._hang_ups.add(breach.check)
            self.judge.find(finding if again else finding._replace(breach=rules.HUNG_UP.breach(breach.cause)))
