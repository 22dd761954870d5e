"""A login. It outlives its connections: reports made while it is away wait in its stream."""

import asyncio
import hmac
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from itertools import islice
from typing import TYPE_CHECKING, Literal

from exchange.commands import (
    Cancel,
    CancelOnDisconnect,
    MassCancel,
    MassCancelSlice,
    NewOrder,
    PortCommand,
    Replace,
)
from exchange.reports import Cancelled, Rejected, Report
from exchange.terms import SECOND, Reason
from exchange.view import OpenOrder
from gateways.ports.delay import Latency
from gateways.ports.findings import PORT_CHECKS, Finding, FindingKind
from gateways.ports.settings import Limits, Login, admits
from protocol.checks import Breach, Kind

if TYPE_CHECKING:
    from gateways.ports.link import Link
    from gateways.venue import Venue

Direction = Literal["in", "out"]
Restatement = Literal["carried", "done_for_day"]

_CANCEL_SLICE = 64  # about 2 ms of work
_CANCEL_AT_ONCE = 256
_MOST_SLICED_CANCELS = 4
_REMEMBERED_IDS = 1024


class Port(ABC):
    protocol: Literal["fix", "boe"]

    def __init__(self, venue: "Venue", name: str, login: Login, limits: Limits) -> None:
        """`name` is the SenderCompID, or USERNAME:SUBID for BOE."""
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
        # Hooks for faults, experiments and certification. All may change while connected.
        self.taps: list[Callable[[Direction, bytes], object]] = []
        self.on_breach: list[Callable[[Breach], object]] = []  # every finding, as it is made
        self.on_session: list[Callable[[bool, str], object]] = []  # logged on, or gone and why
        self.screen: Callable[[PortCommand], Reason | None] | None = None  # a reason forces a reject
        self.inbound_latency = Latency.of(login.inbound_delay, f"from {name}")
        self.outbound_latency = Latency.of(login.outbound_delay, f"to {name}")
        self.fragment: Callable[[bytes], list[bytes]] | None = None  # pieces leave a millisecond apart
        self.silent = False  # output, heartbeats too, is held back until `link.release()`
        self._used_ids: set[str] = set()
        self._sliced_cancels = 0
        self._rate_second = 0
        self._rate_count = 0

    @abstractmethod
    def report(self, report: Report, now: int) -> None:
        """Encode, number and store a report, and `send` it. Must not raise, nor submit a command."""

    def restate(self, order: OpenOrder, why: Restatement, now: int) -> None:  # noqa: B027
        """Like `report`, for an order that outlives the day. Called only if the login's settings ask."""

    @abstractmethod
    def end_day(self) -> None:
        """Log the session out, and restart its sequence numbers."""

    @abstractmethod
    def log_out(self, why: str) -> None:
        """Send a Logout with this text, and close the connection, if there is one."""

    @abstractmethod
    def reset_sequences(self) -> None:
        """Forget both directions' numbers and the stored messages. Only while disconnected."""

    @abstractmethod
    def lose_messages(self, count: int) -> None:
        """Fault: store the next `count` sequenced messages without sending them, which leaves a gap."""

    @abstractmethod
    def send_low_sequence(self) -> None:
        """Fault: send a message under a number already used, not marked as a duplicate."""

    @abstractmethod
    def duplicate_last(self) -> None:
        """Fault: send the last report again under its own number, with PossDup where there is one."""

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

    def attach(self, link: "Link") -> None:
        self.link = link
        self.logons += 1
        link.logged_on(self)
        for watcher in self.on_session:
            watcher(True, "")

    def detach(self) -> None:
        """The session is over, by logout or by loss."""
        self.link = None
        scope = self.login.cancel_on_disconnect
        if scope != "none":
            last = self.venue.engine.view.last_order_id
            self._cancel_orders(CancelOnDisconnect(self.name, last, scope == "day", _CANCEL_SLICE))

    def received(self, frame: bytes, now: int) -> None:
        """Log an inbound message. Mask its secrets first."""
        self.received_count += 1
        self.messages.append((now, "in", frame))
        for tap in self.taps:
            tap("in", frame)

    def send(self, frame: bytes, now: int) -> None:
        """Queue a message on the connection, if there is one."""
        if self.link is not None:
            self.link.send(frame)
            self.sent(frame, now)

    def sent(self, frame: bytes, now: int) -> None:
        self.sent_count += 1
        self.messages.append((now, "out", frame))
        for tap in self.taps:
            tap("out", frame)

    def submit(self, command: PortCommand) -> None:
        if self.login.messages_per_second and self._throttled(command):
            return
        if self.screen is not None and (forced := self.screen(command)):
            self.refuse(command, forced)
            return
        if type(command) is MassCancel:
            self._mass_cancel(command)
            return
        events = self.venue.submit(command)
        if type(command) is NewOrder:
            self._note_id(command.cl_ord_id)
            last = events[-1]
            if type(last) is Rejected and last.reason.cause == "too_late":
                self.find("late_response", f"{command.cl_ord_id}: {last.reason.text}")

    def refuse(self, command: PortCommand, reason: Reason) -> None:
        """Reject a command without showing it to the market."""
        self.report(self.venue.engine.refusal(command, reason), self.venue.clock.now())

    def find(self, kind: FindingKind, text: str) -> None:
        self.breach(PORT_CHECKS[kind].breach(text))

    def breach(self, breach: Breach) -> bool:
        """Records a finding, and says whether this login's message must be refused for it."""
        check, login, now = breach.check, self.login, self.venue.wall.now()
        if check.name not in self.findings:
            self.findings[check.name] = Finding(check.name, 0, now, now, "", check.rule, check.source)
        finding = self.findings[check.name]
        finding.count += 1
        finding.last_at, finding.text = now, breach.cause
        for watcher in self.on_breach:
            watcher(breach)
        by_exchange = check.kind is not Kind.CONDUCT and login.refuse_as in check.refused_by
        return check.name in login.enforced_checks or (by_exchange and check.name not in login.waived_checks)

    def objection(self, breaches: Iterable[Breach]) -> Breach | None:
        """Records them all, and returns the first for which the message must be refused."""
        refused = [breach for breach in breaches if self.breach(breach)]
        return refused[0] if refused else None

    def forget_conduct(self) -> None:
        self.findings.clear()
        self._used_ids.clear()

    def _note_id(self, cl_ord_id: str) -> None:
        used = self._used_ids
        if cl_ord_id in used:
            self.find("reused_cl_ord_id", f"ClOrdID {cl_ord_id} was used before")
        elif len(used) >= _REMEMBERED_IDS:
            used.clear()
        used.add(cl_ord_id)

    def _throttled(self, command: PortCommand) -> bool:
        """As at Cboe: over the limit, cancels work, a replace becomes a cancel, and the rest is rejected."""
        second = self.venue.wall.now() // SECOND
        if second != self._rate_second:
            self._rate_second, self._rate_count = second, 0
        self._rate_count += 1
        limit = self.login.messages_per_second
        if self._rate_count <= limit or isinstance(command, Cancel | MassCancel):
            return False
        reason = Reason("rate", "", f"more than {limit} messages in a second")
        self.find("rate_exceeded", reason.text)
        self.refuse(command, reason)
        if isinstance(command, Replace):
            self.venue.submit(Cancel(self.name, "", command.orig_cl_ord_id, command.order_id))
        return True

    def _mass_cancel(self, request: MassCancel) -> None:
        count, order_ids = self.venue.engine.within_reach(request)
        if count <= _CANCEL_AT_ONCE:
            self.venue.submit(request)
        elif self._sliced_cancels >= _MOST_SLICED_CANCELS:
            self.refuse(request, Reason("rate", "", f"{_MOST_SLICED_CANCELS} mass cancels are still running"))
        else:
            self._sliced_cancels += 1
            self._cancel_slice(MassCancelSlice(request, (), first=True), order_ids)

    def _cancel_slice(self, part: MassCancelSlice, order_ids: Iterator[int]) -> None:
        if self.venue.closing or self.venue.stopped:
            return
        events = self.venue.submit(part)
        if part.last:
            self._sliced_cancels -= 1
            return
        done = sum(type(event) is Cancelled and event.reason.cause == "user" for event in events)
        ids = tuple(islice(order_ids, _CANCEL_SLICE))
        following = MassCancelSlice(part.request, ids, last=not ids, cancelled=part.cancelled + done)
        asyncio.get_running_loop().call_soon(self._cancel_slice, following, order_ids)

    def _cancel_orders(self, command: CancelOnDisconnect) -> None:
        venue = self.venue
        if venue.closing or venue.stopped or not venue.engine.view.has_orders(self.name):
            return
        if sum(type(event) is Cancelled for event in venue.submit(command)) >= command.most:
            asyncio.get_running_loop().call_soon(self._cancel_orders, command)
