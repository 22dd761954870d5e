"""A FIX login as the venue sees it: its session, its place in the journal, and the fault hooks."""

import asyncio
import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator

from exchange.terms import SECOND, Cause
from gateways.clock import Timer
from gateways.fix.echo import printable
from gateways.fix.refusal import breached
from gateways.fix.settings import FixLogin
from gateways.ports.link import Link
from gateways.ports.port import Port
from gateways.ports.settings import Limits
from gateways.store import FAILURES
from gateways.venue import Venue
from protocol.checks import Breach
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.describe import describe, masked
from protocol.fix.framing import join_fields
from protocol.fix.messages import CBOE
from protocol.fix.profile import QUICKFIX, Habits, Profile
from protocol.fix.session import Session
from protocol.fix.versions import FIX44, VERSIONS

_RESTATEMENT = re.compile(rb"\x01(?:150=3|378=1)\x01")
_NO_SEQUENCE = 10**9


class FixPort(Port):
    protocol = "fix"
    dialect = CBOE

    def __init__(self, venue: Venue, login: FixLogin, limits: Limits, exchange_id: str) -> None:
        super().__init__(venue, login.comp_id, login, limits)
        self.settings = login
        self.now = venue.wall.system_time
        profile = Profile(
            own_id=exchange_id,
            client_id=login.comp_id,
            versions=tuple(VERSIONS.values()) if login.version == "any" else (VERSIONS[login.version],),
            min_heartbeat_seconds=login.min_heartbeat_seconds,
            ready_heartbeat=login.ready_heartbeat,
            reset_on_logon=login.reset_on_logon,
            max_clock_skew_seconds=login.max_clock_skew_seconds,
            strict_tags=login.strict_tags,
            habits=QUICKFIX if login.quickfix_habits else Habits(),
            dialect=self.dialect,
        )
        self._record = f"fix:{self.name}"
        next_in = venue.journal.marked(self._record) + 1
        self._fix44_mark = f"{self._record}:fix44"
        version = FIX44 if venue.journal.marked(self._fix44_mark) else None
        self.session = Session(profile, self.unsent.stream(self._record), self, next_in, version)
        self.emit = self.emitter()
        self.answering = False  # at length, so that the client's next message must wait
        self._alarm: Timer | None = None
        self._alarm_at = 0
        self._catching_up = False
        self._count_farewell()

    @abstractmethod
    def deliver(self, message: Message) -> None:
        """Act on an application message."""

    def receive(self, frame: bytes, now: int) -> None:
        self.session.receive(frame, now)

    def take_repeats(self, data: bytes, text: str, at: int, now: int) -> int:
        """Act on the messages from this offset for which there is a short cut. Returns where they end."""
        return at

    def emitter(self) -> Callable[[str, str], None]:
        """What takes a message's type and its fields, and sends it."""
        return self.session.outbox.post

    def judge(self, breaches: Iterable[Breach], cause: Cause = "rule") -> None:
        """Records what Cboe would refuse, and raises `Refusal` if this login is held to it."""
        if objection := self.objection(breaches):
            raise breached(objection, cause, recorded=True)

    def accept(self, link: Link, frame: bytes, logon: Message, now: int) -> None:
        """Begin a connection. Its version also shapes the reports that are made after it has ended."""
        self.attach(link)
        self.received(masked(frame), now)
        self.session.accept(logon, now)
        self.venue.journal.mark(self._fix44_mark, int(self.session.version is FIX44))

    def settle(self) -> None:
        """After any input: record how far it went, and see to whatever the session waits for."""
        session = self.session
        self.venue.journal.mark(self._record, session.next_in - 1)
        if not session.logged_on or (session.steady and self._alarm):
            return
        session.steady = not session.is_waiting
        deadline = session.deadline
        if self._alarm is None or deadline < self._alarm_at:
            self._stop_alarm()
            self._alarm, self._alarm_at = self.venue.wall.call_at(deadline, self._wake), deadline
        if session.behind and not self._catching_up:
            self._catching_up = True
            asyncio.get_running_loop().call_soon(self._catch_up)

    def detach(self) -> None:
        self._stop_alarm()
        self.session.disconnected()
        super().detach()

    def resend(self, frames: Iterator[bytes], first: int, last: int) -> None:
        def noting_the_end() -> Iterator[bytes]:
            yield from frames
            self.unsent.delivered(self._record, last)

        self.unsent.delivered(self._record, first - 1)
        if self.link:
            self.link.stream(noting_the_end())

    def start_afresh(self) -> list[bytes]:
        owed = [frame for _, frame in self.unsent.carried_over()]
        self.session.reset()
        self.unsent.forget()
        return owed

    def reissue(self, stream: str, frame: bytes) -> None:
        if not _RESTATEMENT.search(frame):  # the new day has its own
            self.session.outbox.reissue(frame, self.venue.wall.now())

    def set_sequences(self, next_in: int | None, next_out: int | None, unit: int | None = None) -> None:
        if unit is not None:
            raise ValueError(f"{self.name} is a FIX login, whose numbers are not kept by unit")
        if any(number is not None and not 1 <= number < _NO_SEQUENCE for number in (next_in, next_out)):
            raise ValueError(f"a FIX sequence number is 1 to {_NO_SEQUENCE - 1}")
        session, unsent = self.session, self.unsent
        session.next_in = next_in or session.next_in
        if next_out and next_out >= session.outbox.next_seq:
            session.outbox.renumber(next_out)
        elif next_out:
            owed = list(unsent.messages())
            session.outbox.renumber(next_out)
            unsent.connected()  # as though it had caught up with all that is kept
            unsent.delivered(self._record, _NO_SEQUENCE)
            unsent.disconnected()
            for stream, frame in owed:
                self.reissue(stream, frame)
        self.settle()

    def disconnect(self, why: str) -> None:
        if self.link:
            self.link.close(why)

    def log_out(self, why: str) -> None:
        """The connection ends when the client answers, so that its Logout is counted."""
        self.begin_logout(why)

    def end_day(self) -> None:
        self.log_out("the trading day has ended; both sequence numbers restart at 1")
        self.reset_sequences()

    def reset_sequences(self) -> None:
        if self.link:  # its answer to the Logout would belong to the old numbers
            self.session.log_out("both sequence numbers restart at 1", self.venue.wall.now())
        self.session.reset()
        self.unsent.forget()
        self.session.outbox.to_lose = 0
        self.settle()

    def lose_messages(self, count: int) -> None:
        self.session.outbox.to_lose = count

    def send_low_sequence(self) -> None:
        outbox, now = self.session.outbox, self.venue.wall.now()
        self.send(outbox.frame("0", max(outbox.next_seq - 1, 1), "", self.now()), now)

    def duplicate_last(self) -> None:
        self.session.outbox.repeat_last_report(self.venue.wall.now())

    def send_heartbeat(self) -> None:
        self.emit("0", "")

    def send_test_request(self, request_id: str) -> None:
        self.emit("1", join_fields([(tags.TEST_REQ_ID, printable(request_id))]))

    def send_resend_request(self, first: int, last: int) -> None:
        """Ask again for messages that did arrive. What comes back as a possible duplicate is dropped."""
        self.emit("2", join_fields([(tags.BEGIN_SEQ_NO, first), (tags.END_SEQ_NO, last)]))

    def begin_logout(self, why: str, wait_ns: int = 2 * SECOND) -> None:
        """Send a Logout, and keep reading until the client answers it."""
        if self.link:
            self.session.begin_logout(printable(why), self.venue.wall.now(), wait_ns)
            self.settle()

    def describe(self, frame: bytes) -> dict[str, object]:
        return describe(frame)

    def sequences(self) -> dict[str, object]:
        return {"next_in": self.session.next_in, "next_out": self.session.outbox.next_seq}

    def _count_farewell(self) -> None:
        """The Logout that told of a failed journal could not be stored, but the client counted it."""
        journal, counted = self.venue.journal, f"{self._record}:failures"
        if journal.marked(counted) != (failures := journal.marked(FAILURES)):
            journal.mark(counted, failures)
            if self.session.outbox.next_seq > 1:
                self.emit("5", "")

    def _stop_alarm(self) -> None:
        if self._alarm:
            self._alarm.cancel()
            self._alarm = None

    def _wake(self) -> None:
        self._alarm = None
        self.session.tick(self.venue.wall.now())
        self.settle()

    def _catch_up(self) -> None:
        self._catching_up = False
        if self.session.logged_on:
            self.session.catch_up(self.venue.wall.now())
            self.settle()
            self.venue.flush()
