"""A FIX conversation from logon to logout. It hands each message to the checks that bear on it."""

import re
from typing import Literal

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import (
    IN_FLIGHT,
    SECOND,
    SURELY_READ,
    Conversation,
    Finding,
    Judge,
)
from crosspit.tools.certification.conduct.fix import form
from crosspit.tools.certification.conduct.fix.clock import Clock
from crosspit.tools.certification.conduct.fix.dialect import Dialect
from crosspit.tools.certification.conduct.fix.pulse import Pulse
from crosspit.tools.certification.conduct.fix.reading import Message, number
from crosspit.tools.certification.conduct.fix.received import LOW, Received
from crosspit.tools.certification.conduct.fix.requests import Requests
from crosspit.tools.certification.conduct.fix.sent import Sent
from protocol.fix.flaws import cited, naming
from protocol.fix.tags import SECRETS

State = Literal["unknown", "off", "logging on", "on", "logging out", "logged out"]

_DAY = 86_400 * SECOND
_LOGOUT = "logout"
_REJECTS = {  # by MsgType and reason
    **{("3", str(reason)): rules.MALFORMED for reason in (1, 4, 6, 9, 10, 13, 14, 15, 16, 17)},
    **{("3", str(reason)): rules.UNSUPPORTED for reason in (0, 2, 3, 5, 11)},
    ("j", "3"): rules.UNSUPPORTED,
    ("j", "5"): rules.MALFORMED,
}
_ITS_FAULT = re.compile(r"seq|password|comp ?id|sub ?id|auth|credential|missing|incorrect|accuracy", re.I)
_BROKEN = re.compile(r"heart|time|test|silen|invalid|violat|error|fail|exceed|too |disconn|drop|shut", re.I)


class FixConversation(Conversation):
    protocol = "fix"

    def __init__(self, judge: Judge, client: str, *, live: bool, cboe: bool) -> None:
        """`cboe` says that the client speaks Cboe's dialect, or is to be judged as if it did."""
        super().__init__(judge, client, live=live)
        self.sent, self.received = Sent(self), Received(self)
        self.state: State = "unknown"
        self.edited = False  # the exchange's messages are damaged too, so the recording is at fault
        self._clock, self._pulse = Clock(self, cboe=cboe), Pulse(self)
        self._requests = Requests(self, cboe=cboe)
        self._dialect = Dialect() if cboe and not live else None  # a port says so itself
        self._cboe = cboe
        self._sees_line = False
        self._parties: tuple[str | None, ...] = ()
        self._logon: tuple[Finding, int, int] | None = None  # one to be answered, its number and the one due
        self._logon_day = 0
        self._asked_to_leave = 0
        self._answer_awaited = False  # only an exchange that logs out for a fault may hang up at once
        self._damaged: list[Finding] = []

    def opened(self) -> None:
        self._end_connection(by_client=True)
        self._sees_line = True

    def closed(self, by_client: bool, why: str = "") -> None:
        if self._logon and not by_client:
            self._refused(why, certain=self.live)
        elif by_client and self._asked_to_leave and self.now - self._asked_to_leave < SURELY_READ:
            if duty := self.duties.pop(_LOGOUT, None):
                self.judge.find(duty.finding)
        elif by_client and self.state == "on" and self.now - self._pulse.heard_at <= self._pulse.interval:
            self.blame(rules.NO_LOGOUT, "the client closed the connection without a Logout")
        elif by_client and self.state == "logging out" and not self.live:
            self.blame(rules.NO_LOGOUT, "the client closed the connection before its Logout was answered")
        if by_client:
            self.leaving()
        self._end_connection(by_client=by_client)
        self._sees_line = False

    def tick(self, now: int) -> None:
        self.now = now
        self._pulse.tick()
        self.review()
        self._requests.orders.review()

    def finish(self) -> None:
        self._pulse.interval = 0
        self._end_connection(by_client=not self.live)
        self._flush_damaged()

    def garbled(self, frame: bytes, place: str, problem: str) -> None:
        self.frame, self.place = frame, place
        if self.live or self.heard:
            if not self.edited:
                self.blame(rules.FRAMING, problem)
        elif len(self._damaged) < 1000:
            self._damaged.append(self.charge(rules.FRAMING, problem))

    def from_client(self, message: Message, frame: bytes, place: str, at: int, problem: str = "") -> None:
        self.frame, self.place = frame, place
        fields = message.fields
        if problem and (self.live or SECRETS.isdisjoint(fields)):  # a log may hide a password
            self.garbled(frame, place, problem)
        kind, seq = fields.get(35, ""), number(fields.get(34))
        if kind == "A":
            self._before_logon(fields, seq)
        self.said += 1
        sent_at = self._clock.client(fields, at)
        flaws = form.breaches(message, kind, cboe=self._cboe)
        for breach in flaws:
            self.blame(*breach)
        if self.said == 2:
            for item in ("messages", "clock", "sequence"):
                self.show(item)
        if kind == "A":
            self._on_logon(message, seq)
            first_time = True
        else:
            first_time = self._in_session(message, kind, seq, sent_at)
        if kind in form.ADMIN:
            self._on_admin(fields, kind)
        elif first_time:
            self._on_request(message, kind, sent_at)
        if self._dialect and first_time and not (flaws or problem or 43 in fields):
            for breach in self._dialect.breaches(message, frame, sent_at, self._clock.lead):
                self.blame(*breach)
        if self.withstood and kind not in ("3", "5"):
            self.carried_on()
        if self.duties:
            self.review()

    def from_exchange(self, message: Message, frame: bytes, place: str, at: int, problem: str = "") -> None:
        if problem and self.live:
            return
        self.frame, self.place = frame, place
        fields, pulse = message.fields, self._pulse
        kind, seq = fields.get(35, ""), number(fields.get(34))
        self.heard += 1
        if self.heard == 1 or not problem:
            self.edited = bool(problem)
        if self._damaged:
            self._flush_damaged()
        self._clock.exchange(fields, at)
        if self._logon and kind in ("A", "5"):
            self._answer_to_logon(fields, kind, seq)
        elif kind == "A" and seq < self.received.next:
            self.received.restart(seq)
        gap = seq - self.received.next
        unlogged = gap > 0 and kind != "A" and pulse.could_hide(gap, pulse.heard_at)
        pulse.heard_at = self.now
        if seq < 0 or not self.received.take(fields, kind, seq, unlogged=unlogged):
            return
        if kind == "8":
            self._requests.report(fields)
        elif kind == "9":
            self._requests.change_rejected(fields)
        elif kind in ("3", "j"):
            self._on_reject(fields, kind)
        elif kind == "0":
            pulse.logged = True
        elif kind == "1":
            pulse.tested(fields.get(112, ""))
        elif kind == "2" and self.state in ("on", "unknown"):
            self.sent.asked(number(fields.get(7)), number(fields.get(16)))
        elif kind == "5":
            self._told_to_leave(fields.get(58, ""))

    def _in_session(self, message: Message, kind: str, seq: int, sent_at: int) -> bool:
        fields, pulse = message.fields, self._pulse
        if self.state == "off" and self._sees_line:
            self.blame(rules.LOGON_FIRST, f"the first message is of type {kind}", 35)
            self.state = "unknown"
        parties = fields.get(8), fields.get(49), fields.get(56)
        if parties != self._parties:
            for tag, first, value in zip((8, 49, 56), self._parties, parties, strict=False):
                if value and first and value != first:
                    self.blame(rules.HEADER, f"{naming(tag, value)}, but was {first!a}", tag)
            self._parties = self._parties or parties
        if seq <= 0:
            if 34 in fields:
                self.blame(rules.FIELD_FORMAT, f"{cited(fields, 34)}; expected a number from 1", 34)
            self.sent.next += self.sent.next > 0
            return True
        gap = seq - self.sent.next
        unlogged = gap > 0 and self.sent.next > 0 and pulse.client_could_hide(gap)
        if unlogged:
            pulse.unlogged()
        pulse.spoke(fields, kind, sent_at)
        return self.sent.take(message, kind, seq, unlogged=unlogged)

    def _on_request(self, message: Message, kind: str, sent_at: int) -> None:
        fields, requests = message.fields, self._requests
        if self.state != "on" and 43 not in fields:
            if self.state in ("logging out", "logged out"):
                self.blame(rules.AFTER_LOGOUT, f"a message of type {kind} follows the client's Logout")
            elif self.state == "logging on" and (self.live or self.heard):
                self.blame(rules.EARLY_REQUEST, f"a message of type {kind} came before the Logon's answer")
        if requests.orders.ids.find(fields.get(11, "")):
            if fields.get(97) == "Y" or (
                fields.get(43) == "Y" and number(fields.get(34)) < self.sent.next - 1
            ):
                requests.repeated(message)
                return
            if first := self.sent.copied(message):
                self.blame(rules.RESENT_AS_NEW, f"this is message {first} again, under a new number", 34)
                requests.repeated(message)
                return
        requests.request(message, kind, sent_at)
        if not self.said % 256:
            requests.orders.review()

    def _on_admin(self, fields: dict[int, str], kind: str) -> None:
        if kind == "2":
            self.received.asks(number(fields.get(7)), number(fields.get(16)))
        elif kind in ("3", "j"):
            seq, why = number(fields.get(45)), fields.get(58, "it gave no reason")
            check = rules.DUPLICATE_REFUSED if seq == self.received.duplicate else rules.REPORT_REJECTED
            self.blame(check, f"the client rejected message {seq}: {why}", 45)
        elif kind == "5" and 43 not in fields:
            self._on_logout(fields.get(58, ""))

    def _on_logout(self, text: str) -> None:
        self.duties.pop(LOW, None)
        if self._asked_to_leave:
            self.duties.pop(_LOGOUT, None)
            self.show("logout")
            self.state = "logged out"
            return
        self.leaving(certain=re.search("seq|dup|gap", text, re.I) is not None)
        self.show("own-logout")
        self.state = "logging out"
        self._pulse.stop()

    def _told_to_leave(self, why: str) -> None:
        if self.state in ("on", "unknown"):
            self._answer_awaited = not (self.duties or _ITS_FAULT.search(why) or _BROKEN.search(why))
            self._asked_to_leave = self.now or 1
            self.expect(_LOGOUT, rules.LOGOUT_UNANSWERED, "the client did not answer this Logout")
        elif self.state == "logging out":
            self.state = "logged out"
        self._pulse.interval = 0

    def _before_logon(self, fields: dict[int, str], seq: int) -> None:
        if not self._sees_line:  # a log does not show where a connection ends
            if self._answer_awaited and (duty := self.duties.pop(_LOGOUT, None)):
                self.judge.find(duty.finding)
            self.leaving()
            self._end_connection(by_client=self.state == "logged out")
        elif self.state != "off" and not (fields.get(141) == "Y" and seq == 1) and 43 not in fields:
            self.blame(rules.LOGON_FIRST, "a second Logon on the same connection", 35)

    def _on_logon(self, message: Message, seq: int) -> None:
        fields, due, orders = message.fields, self.sent.next, self._requests.orders
        if fields.get(43) == "Y" and seq < due:
            self.sent.take(message, "A", seq)
            return
        self._parties = fields.get(8), fields.get(49), fields.get(56)
        self.logging_on()
        if self._logon_day != (day := self.now // _DAY):
            orders.ids.new_day()
        if 98 not in fields and not self._cboe:
            self.blame(rules.REQUIRED_FIELD, cited(fields, 98), 98)
        if fields.get(141) == "Y":
            if seq != 1:
                self.blame(rules.RESET_NUMBER, f"ResetSeqNumFlag is Y, but {cited(fields, 34)}", 34)
            elif orders.ids.open and self.heard and day == self._logon_day:
                self.blame(
                    rules.RESET_LOSES_REPORTS, "the Logon resets the numbers while orders are open", 141
                )
            self.received.restart(1 if self.heard else 0)
            due = 0
        elif 789 in fields:
            self.received.expects()
        self._logon_day = day
        self._logon = self.charge(rules.LOGON_REFUSED, ""), seq, due
        self.whole = self.whole or seq == 1
        if seq < due or not due:
            self.sent.restart(seq)
        self.sent.take(message, "A", seq)
        self._pulse.start(number(fields.get(108)))
        self.state = "logging on"

    def _answer_to_logon(self, fields: dict[int, str], kind: str, seq: int) -> None:
        assert self._logon
        if kind == "5":
            self._refused(fields.get(58, ""), certain=self.live)
            return
        (_, sent, due), restarted = self._logon, seq < self.received.next or seq == 1
        if sent < due and not restarted:
            self._too_low()
        if restarted:
            self.received.restart(seq)
        self._logon, self.state = None, "on"
        self.received.sure_from = seq + 1
        self._pulse.start(number(fields.get(108)))
        self.show("logon")
        if self.connections > 1:
            self.show("reconnect")

    def _refused(self, why: str, *, certain: bool) -> None:
        assert self._logon
        finding, sent, due = self._logon
        if sent < due:
            self._too_low()
        else:
            fault = (certain or _ITS_FAULT.search(why)) and "already" not in why
            check = rules.LOGON_REFUSED if fault else rules.LOGON_TURNED_AWAY
            cause = f"the exchange refused the Logon: {why or 'it gave no reason'}"
            self.judge.find(finding._replace(breach=check.breach(cause)))
        self._logon, self.state, self.sent.next = None, "logged out", due
        self._pulse.interval = 0

    def _too_low(self) -> None:
        assert self._logon
        finding, sent, due = self._logon
        cause = f"the Logon has MsgSeqNum {sent} and does not reset, but {due} was next"
        self.judge.find(finding._replace(breach=rules.SEQUENCE_LOW.breach(cause, 34)))

    def _on_reject(self, fields: dict[int, str], kind: str) -> None:
        rejected = self.sent.message(number(fields.get(45)))
        id = rejected.fields.get(11, "") if rejected else fields.get(379, "")
        self._requests.orders.rejected(id)
        self._requests.orders.cross_rejected(rejected.fields.get(548, "") if rejected else "")
        reason = fields.get(373 if kind == "3" else 380, "")
        check = _REJECTS.get((kind, reason), rules.REJECTED)
        why = fields.get(58) or f"reason {reason or 'not given'}"
        self.blame(check, f"the exchange rejected message {fields.get(45, id)}: {why}", 58)

    def _end_connection(self, *, by_client: bool) -> None:
        if self._logon and 1 < self._logon[1] < self._logon[2]:
            self._too_low()
        elif self._logon and self.heard:  # it was never answered, so its number was not used up
            self.sent.next = self._logon[2]
        if (duty := self.duties.get(LOW)) and (self.now - duty.since < IN_FLIGHT and self.live):
            del self.duties[LOW]
        if (duty := self.duties.get(_LOGOUT)) and self.live and self.now - duty.since > IN_FLIGHT * 3 // 2:
            self.judge.find(self.duties.pop(_LOGOUT).finding)
        elif duty and self.said - duty.said < 2:
            del self.duties[_LOGOUT]
            if not self.live and self.said:
                self.judge.find(
                    duty.finding._replace(breach=rules.NO_LOGOUT.breach(duty.finding.breach.cause))
                )
        self.sent.disconnected()
        self.settle(orderly=self.state in ("logging out", "logged out") and not self._asked_to_leave)
        self._requests.orders.settle(by_client=by_client and not (self.live and self._asked_to_leave))
        self._requests.orders.lose_track()
        self.received.disconnected()
        self._pulse.stop()
        self._logon, self._asked_to_leave, self.state = None, 0, "off"

    def _flush_damaged(self) -> None:
        for finding in () if self.edited else self._damaged:
            self.judge.find(finding)
        self._damaged.clear()
