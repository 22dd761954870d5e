"""A login. It outlives its connections: reports made while it is away wait in its stream."""

import hmac
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Iterable
from typing import Literal

import structlog
from msgspec.structs import replace

from exchange.commands import Cancel, MassCancel, NewOrder, PortCommand, Replace
from exchange.reports import Rejected, Report
from exchange.terms import Reason
from exchange.view import OpenOrder
from gateways.ports.findings import PORT_CHECKS, Finding, FindingKind
from gateways.ports.hooks import FaultHooks
from gateways.ports.link import Link
from gateways.ports.settings import Limits, Login, admits
from gateways.ports.slices import SlicedCancels
from gateways.ports.throttle import Throttle
from gateways.ports.unsent import Unsent
from gateways.sequencer import Sequencer
from protocol.checks import Breach, Check, Kind

log = structlog.get_logger()

Direction = Literal["in", "out"]
Restatement = Literal["carried", "done_for_day"]

_REMEMBERED_IDS = 1024


class Port(FaultHooks):
    protocol: Literal["fix", "boe"]
    # CPython is quick with up to 30 attributes in an object's dictionary, and a port has more.
    __slots__ = (
        "_most_carried", "_throttle", "_used_ids", "breaches", "cancels", "findings", "link", "login",
        "logons", "messages", "name", "on_breach", "on_session", "received_count", "sent_count", "taps",
        "unsent", "venue",
    )  # fmt: skip

    def __init__(self, venue: Sequencer[Port], name: str, login: Login, limits: Limits) -> None:
        """`name` is the SenderCompID, or USERNAME:SUBID for BOE."""
        super().__init__(name, login)
        if name in venue.ports:
            raise ValueError(f"login {name} is defined twice")
        venue.ports[name] = self
        self.venue = venue
        self.name = name
        self.login = login
        self.link: Link | None = None
        self.messages: deque[tuple[int, Direction, bytes]] = deque(maxlen=limits.logged_messages)
        self.received_count = 0
        self.sent_count = 0
        self.logons = 0
        self.findings: dict[str, Finding] = {}
        self.breaches = 0  # ever, unlike the findings' counts
        self.taps: list[Callable[[Direction, bytes], object]] = []
        self.on_breach: list[Callable[[Breach], object]] = []  # every finding, as it is made
        self.on_session: list[Callable[[bool, str], object]] = []  # logged on, or gone and why
        self._used_ids: set[str] = set()
        self._most_carried = limits.carried_reports
        self.unsent = Unsent(venue.journal, name)
        self.cancels = SlicedCancels(venue)
        self._throttle = Throttle(login.messages_per_second)

    @abstractmethod
    def report(self, report: Report, now: int) -> None:
        """Encode, number and store a report, and `send` it. Must not raise, nor submit a command."""

    def restate(self, order: OpenOrder, why: Restatement, now: int) -> None:
        """Like `report`, for an order that outlives the day. Called only if the login's settings ask."""

    @abstractmethod
    def reissue(self, stream: str, frame: bytes) -> None:
        """Number, store and `send` anew a message of `unsent`, unless it is one of the session's own."""

    @abstractmethod
    def end_day(self) -> None:
        """Log the session out, and restart its sequence numbers."""

    @abstractmethod
    def log_out(self, why: str) -> None:
        """Send a Logout with this text, and close the connection, if there is one."""

    @abstractmethod
    def reset_sequences(self) -> None:
        """Forget both directions' numbers and the stored messages, and tell `unsent`. Ends any connection."""

    @abstractmethod
    def set_sequences(self, next_in: int | None, next_out: int | None, unit: int | None = None) -> None:
        """While disconnected. None leaves a number as it is. Raises ValueError with the cause."""

    @abstractmethod
    def describe(self, frame: bytes) -> dict[str, object]:
        """One logged message with names for its fields and values."""

    @abstractmethod
    def sequences(self) -> dict[str, object]:
        """The session's sequence numbers, for display."""

    def refuses(self, host: str, password: str) -> str:
        """Why this logon may not proceed, or an empty string."""
        if not admits(self.login.sources, host):
            return f"{host} is not among the sources of login {self.name}"
        if self.login.password and not hmac.compare_digest(password.encode(), self.login.password.encode()):
            return f"wrong password for login {self.name}"
        return ""

    def attach(self, link: Link) -> None:
        self.link = link
        self.logons += 1
        self.unsent.connected()
        link.logged_on(self, self)
        for watcher in self.on_session:
            watcher(True, "")

    def detach(self) -> None:
        """The session is over, by logout or by loss."""
        self.link = None
        self.unsent.disconnected()
        if self.login.cancel_on_disconnect != "none" and not self.venue.rolling:
            self.cancels.disconnected(self.name, self.login)

    def undelivered(self, size: int) -> None:
        self.unsent.undelivered(size, (frame for _, way, frame in reversed(self.messages) if way == "out"))

    def roll(self) -> None:
        """Ends its session. What the login was not sent begins its new day."""
        if self.link and (self.silent or self.link.stalled):
            self.link.abort("the day ended while its output was held up")
        owed = list(self.unsent.messages())
        self.end_day()
        self.unsent.forget(rolled=True)
        self._used_ids.clear()
        if (excess := len(owed) - self._most_carried) > 0:
            log.warning("the oldest unsent reports are not carried over", login=self.name, count=excess)
        for stream, frame in owed[max(excess, 0) :]:
            self.reissue(stream, frame)

    def left(self, why: str) -> None:
        self.detach()
        for watcher in self.on_session:
            watcher(False, why)

    def received(self, frame: bytes, now: int) -> None:
        """Log an inbound message. Mask its secrets first."""
        self.received_count += 1
        self.messages.append((now, "in", frame))
        if self.taps:
            for tap in self.taps:
                tap("in", frame)

    def send(self, frame: bytes, now: int) -> None:
        """Queue a message on the connection, if there is one."""
        if self.link is not None:
            self.link.send(frame)
            if self.taps:
                self.sent(frame, now)
            else:  # the same without the call, as every report comes this way
                self.sent_count += 1
                self.messages.append((now, "out", frame))

    def sent(self, frame: bytes, now: int) -> None:
        self.sent_count += 1
        self.messages.append((now, "out", frame))
        for tap in self.taps:
            tap("out", frame)

    def submit(self, command: PortCommand) -> None:
        if self.login.messages_per_second and self._throttled(command):
            return
        venue = self.venue
        if (self.screen or venue.screen) and self._screened(command):
            return
        if type(command) is not MassCancel:
            self.pass_on((command,))
        elif busy := self.cancels.mass_cancel(command):
            self.refuse(command, busy)

    def takes_runs(self) -> bool:
        """Whether nothing stands between its requests and the market, or looks on between two of them."""
        venue = self.venue
        return not (
            self.taps
            or self.on_breach
            or self.screen
            or venue.screen
            or venue.copiers
            or self.login.messages_per_second
        )

    def pass_on(self, commands: Iterable[PortCommand]) -> None:
        """To the market, with no throttle or screen. A mass cancel cannot go this way."""
        used = self._used_ids
        for _, command, events in self.venue.submit_all(commands):
            if type(command) is NewOrder:
                if (cl_ord_id := command.cl_ord_id) in used:
                    self.find("reused_cl_ord_id", f"ClOrdID {cl_ord_id} was used before")
                elif len(used) >= _REMEMBERED_IDS:
                    used.clear()
                used.add(cl_ord_id)
                if (
                    command.auction_id
                    and type(last := events[-1]) is Rejected
                    and last.reason.cause == "too_late"
                ):
                    self.find("late_response", f"{cl_ord_id}: {last.reason.text}")

    def refuse(self, command: PortCommand, reason: Reason) -> None:
        """Reject a command without showing it to the market."""
        if type(command) is Replace:  # whose reject may cancel the order
            self.venue.submit(replace(command, refusal=reason))
            return
        refusal, now = self.venue.engine.refusal(command, reason), self.venue.clock.now()
        self.report(refusal, now)
        for watcher in self.venue.on_refusal:
            watcher(refusal, now)

    def find(self, kind: FindingKind, text: str) -> None:
        self.breach(PORT_CHECKS[kind].breach(text))

    def breach(self, breach: Breach) -> bool:
        """Records a finding, and says whether this login's message must be refused for it."""
        check, now = breach.check, self.venue.wall.now()
        if check.name not in self.findings:
            self.findings[check.name] = Finding(check.name, 0, now, now, "", check.rule, check.source)
        finding = self.findings[check.name]
        finding.count += 1
        self.breaches += 1
        finding.last_at, finding.text = now, breach.cause
        for watcher in self.on_breach:
            watcher(breach)
        return self.enforces(check)

    def enforces(self, check: Check) -> bool:
        login = self.login
        by_exchange = check.kind is not Kind.CONDUCT and login.refuse_as in check.refused_by
        return check.name in login.enforced_checks or (by_exchange and check.name not in login.waived_checks)

    def objection(self, breaches: Iterable[Breach]) -> Breach | None:
        """Records them all, and returns the first for which the message must be refused."""
        refused = [breach for breach in breaches if self.breach(breach)]
        return refused[0] if refused else None

    def forget_conduct(self) -> None:
        self.findings.clear()
        self._used_ids.clear()

    def _screened(self, command: PortCommand) -> bool:
        own, common = self.screen, self.venue.screen
        if forced := (own and own(command)) or (common and common(command)):
            self.refuse(command, forced)
        return bool(forced)

    def _throttled(self, command: PortCommand) -> bool:
        """As at Cboe: over the limit, cancels work, a replace becomes a cancel, and the rest is rejected."""
        if not self._throttle.exceeded(self.venue.wall.now()) or isinstance(command, Cancel | MassCancel):
            return False
        reason = Reason("rate", "", f"more than {self.login.messages_per_second} messages in a second")
        self.find("rate_exceeded", reason.text)
        self.refuse(replace(command, cancel_on_reject=False) if type(command) is Replace else command, reason)
        if type(command) is Replace:
            self.venue.submit(Cancel(self.name, "", command.orig_cl_ord_id, command.order_id))
        return True
