"""The acceptor's side of a FIX session, as a state machine without I/O. It outlives its connections."""

from collections.abc import Callable

from protocol.fix import tags
from protocol.fix.checks import UNKNOWN_TAG
from protocol.fix.decoder import Decoder, Message
from protocol.fix.describe import masked
from protocol.fix.flaws import Cause, Flaw, bad_value, cited, quoted
from protocol.fix.framing import join_fields
from protocol.fix.gaps import Gap
from protocol.fix.outbox import Outbox, Store, sub_ids_for
from protocol.fix.profile import Host, Profile
from protocol.fix.rejects import clock_flaw, duplicate_flaw, logon_flaw, reject, upset
from protocol.fix.values import SECOND, timestamp_text
from protocol.fix.versions import Version

MAX_HEARTBEAT_SECONDS = 300
_NEVER = 1 << 63
_LOGOUT_WAIT = 2 * SECOND
_HELD_UP = SECOND // 2  # a tick this late means that we were not running
_CATCH_UP_SLICE = 48  # held messages handled at a time: about 2 ms of orders


class Session:
    def __init__(
        self, profile: Profile, store: Store, host: Host, next_in: int = 1, version: Version | None = None
    ) -> None:
        """`next_in` and `version` are those of a session that is taken up again."""
        self.profile = profile
        self.version = version if version and version in profile.versions else profile.versions[0]
        self.next_in = next_in
        self.logged_on = False
        self.heartbeat_seconds = 0
        self.steady = False  # the host may set it; it is cleared whenever `deadline` may have come closer
        self.decoder = Decoder(dialect=profile.dialect, strict=profile.strict_tags, on_ignored=self._ignored)
        self._versions = {allowed.begin_string: allowed for allowed in profile.versions}
        self.outbox = Outbox(
            self.version.begin_string, profile.own_id, profile.client_id, store, host.send, host.now
        )
        self._host = host
        self._habits = profile.habits
        self._gap = Gap()
        self._ids: tuple[str | None, ...] = ()
        self._heard_at = 0
        self._probed_at = 0  # when the TestRequest that is still unanswered was sent
        self._ready_at = _NEVER
        self._leave_at = _NEVER  # when to stop waiting for the answer to our Logout
        self._leave_why = ""
        self._deaf = False  # to all but that answer
        self._handlers: dict[str, Callable[[Message, int], None]] = {
            "0": lambda heartbeat, now: None,
            "1": self._on_test_request,
            "2": self._on_resend_request,
            "3": self._on_reject,
            "4": self._on_gap_fill,
            "5": self._on_logout,
            "A": self._on_second_logon,
            "j": self._on_reject,
        }

    def refusal(self, logon: Message, flaw: Flaw | None, now: int) -> tuple[str, bytes]:
        """Why a Logon from this client cannot be accepted, and any Logout to say so.

        The Logout uses up its number, as the client may count it. Nothing else changes.
        """
        begin_string = logon.get(tags.BEGIN_STRING, "")
        if begin_string not in self._versions:
            allowed = " or ".join(self._versions)
            return f"{cited(logon, tags.BEGIN_STRING)}, but this login uses {allowed}", b""
        if self.logged_on:
            return f"{self.profile.client_id} is already logged on", b""
        if problem := flaw or self._clock_flaw(logon) or logon_flaw(logon):
            why = str(problem)
            if not self._habits.logout_for_faulty_logon:
                return why, b""
        elif self._resets(logon) or not (why := self._discontinuity(logon)):
            return "", b""
        return why, self.outbox.record(
            "5", sub_ids_for(logon) + join_fields([(tags.TEXT, why)]), begin_string
        )

    def accept(self, logon: Message, now: int) -> None:
        """Answer a Logon against which there is no `refusal`."""
        owed = self._host.start_afresh() if self._resets(logon) else []
        self.version = self._versions[logon[tags.BEGIN_STRING]]
        self.outbox.begin_string = self.version.begin_string
        wanted = min(logon[tags.HEART_BT_INT], MAX_HEARTBEAT_SECONDS)
        self.heartbeat_seconds = max(wanted, self.profile.min_heartbeat_seconds)
        self.logged_on, self.steady = True, False
        self._heard_at = now
        self._ready_at = now + SECOND if self.profile.ready_heartbeat else _NEVER
        self._ids = ()
        self.outbox.sub_ids = sub_ids_for(logon)
        reset = "Y" if logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y" else None
        self._send(
            "A",
            now,
            (tags.ENCRYPT_METHOD, 0),
            (tags.HEART_BT_INT, self.heartbeat_seconds),
            (tags.RESET_SEQ_NUM_FLAG, reset),
        )
        for frame in owed:
            self.outbox.reissue(frame, now)
        if logon[tags.MSG_SEQ_NUM] == self.next_in:
            self.next_in += 1
        else:
            self._gap.hold(logon[tags.MSG_SEQ_NUM], b"")
            self.catch_up(now)

    def receive(self, frame: bytes, now: int) -> None:
        message, flaw = self.decoder.decode(frame)
        self._heard_at, self._probed_at = now, 0
        get = message.get
        self._host.received(frame if self.decoder.was_plain else masked(frame), now)
        ids = get(tags.BEGIN_STRING), get(tags.SENDER_COMP_ID), get(tags.TARGET_COMP_ID)
        if ids != self._ids:  # as long as these stay the same, they need no second look
            if not self._admits(message, now):
                return
            self._ids = ids
        if self.profile.max_clock_skew_seconds and (skew := self._clock_flaw(message)):
            self._expel(message, skew, now)
        elif get(tags.MSG_SEQ_NUM) == self.next_in and tags.NEW_SEQ_NO not in message:
            self._process(message, flaw, now)
        else:
            self._out_of_turn(message, flaw, frame, now)
        if self._gap.highest:
            self.catch_up(now)

    def next_in_turn(self) -> int:
        """The number under which a request would simply be the next, or 0 if each needs a closer look."""
        return self.next_in if self.logged_on and self._ids and not self._gap.highest else 0

    def count(self, requests: int, now: int) -> None:
        """In place of `receive`, for flawless requests in their turn, with the ids of an earlier one.

        The host logs them, and acts on them.
        """
        self.next_in += requests
        self._heard_at, self._probed_at = now, 0

    def catch_up(self, now: int) -> None:
        """Handle a slice of the held messages whose turn has come, and ask for those still missing."""
        gap, self.steady = self._gap, False
        for _ in range(_CATCH_UP_SLICE):
            if not self.behind:
                break
            if frame := gap.take(self.next_in):
                self._process(*self.decoder.decode(frame), now)
            else:
                self.next_in += 1
        if gap is not self._gap:  # the session ended, or was reset
            return
        if self.next_in > gap.highest:
            self._gap = Gap()
        elif self.next_in > gap.asked_through and not self.behind:
            self._ask_for_gap(now)

    @property
    def has_gap(self) -> bool:
        return bool(self._gap.highest)

    @property
    def held_since(self) -> int:
        """When the first of the messages that wait behind a gap arrived, or 0."""
        return self._gap.opened_at

    @property
    def is_waiting(self) -> bool:
        """For the answer to a Test Request, which brings the next Heartbeat forward."""
        return bool(self._probed_at)

    @property
    def behind(self) -> bool:
        """Whether `catch_up` has work to do."""
        return self.next_in in self._gap

    @property
    def deadline(self) -> int:
        """When `tick` is next needed."""
        if self._leave_at != _NEVER:
            return self._leave_at
        interval = self.heartbeat_seconds * SECOND
        if self._probed_at:
            return self._probed_at + interval + SECOND
        return min(self.outbox.sent_at + interval, self._heard_at + interval + SECOND, self._ready_at)

    def tick(self, now: int) -> None:
        if not self.logged_on or now < self.deadline:
            return
        interval = self.heartbeat_seconds * SECOND
        if now > self.deadline + _HELD_UP:
            self._excuse(now)
        elif self._leave_at != _NEVER:
            self._close(self._leave_why)
        elif self._probed_at:
            self._give_up(now)
        elif now >= self._heard_at + interval + SECOND:
            self._host.find("missed_heartbeat", f"nothing arrived for {self.heartbeat_seconds + 1} s")
            self._probed_at = now
            self._send(
                "1", now, (tags.TEST_REQ_ID, self._habits.test_request_id.format(time=timestamp_text(now)))
            )
        elif self._gap.asked_at and now >= self._gap.asked_at + interval and not self.behind:
            self._ask_for_gap(now)
        else:
            self._ready_at = _NEVER
            self._send("0", now)

    def log_out(self, why: str, now: int) -> None:
        """Send a Logout, and close without waiting for the answer."""
        if self._leave_at == _NEVER:
            self._send("5", now, (tags.TEXT, why))
            self._leave_why = why
        self._close(self._leave_why)

    def begin_logout(self, why: str, now: int, wait: int = _LOGOUT_WAIT) -> None:
        """Send a Logout, and carry on until it is answered or `wait` has passed."""
        if self._leave_at == _NEVER:
            self._send("5", now, (tags.TEXT, why))
        self._leave_at, self._leave_why, self.steady = now + wait, why, False

    def stop_heeding(self) -> None:
        """After `begin_logout`. Any request goes uncounted, and so is asked for again at the next Logon."""
        self._deaf = True
        self._ids = ()
        self._gap = Gap()

    def disconnected(self) -> None:
        self.logged_on = False
        self._gap = Gap()
        self._probed_at = 0
        self._leave_at = _NEVER
        self._deaf = False

    def reset(self) -> None:
        self.outbox.reset()
        self.next_in = 1
        self._gap = Gap()

    def _admits(self, message: Message, now: int) -> bool:
        """Check whom a message is from and for."""
        if self._deaf:
            if message.get(tags.MSG_TYPE) in ("0", "5"):
                self._count(message)
            if message.get(tags.MSG_TYPE) == "5":
                self._close(self._leave_why)
            return False
        if message.get(tags.BEGIN_STRING) != (begin_string := self.outbox.begin_string):
            self._count(message)
            why = f"Incorrect BeginString: {cited(message, tags.BEGIN_STRING)}, not {begin_string}"
            self._leave(why, self._habits.wrong_version, now)
            return False
        ids = {tags.SENDER_COMP_ID: self.profile.client_id, tags.TARGET_COMP_ID: self.profile.own_id}
        for tag, expected in ids.items():
            if message.get(tag, expected) != expected:
                self._expel(message, upset(self._habits, Cause.COMP_ID, tag, message, f"not {expected}"), now)
                return False
        return True

    def _process(self, message: Message, flaw: Flaw | None, now: int) -> None:
        """Act on the message whose turn it is."""
        self.next_in += 1
        if flaw is not None:
            self._reject(message, flaw, now)
            return
        try:
            if handler := self._handlers.get(message[tags.MSG_TYPE]):
                handler(message, now)
            else:
                self._host.deliver(message)
        except Flaw as found:
            self._reject(message, found, now)

    def _out_of_turn(self, message: Message, flaw: Flaw | None, frame: bytes, now: int) -> None:
        seq = message.get(tags.MSG_SEQ_NUM)
        kind = message.get(tags.MSG_TYPE) if flaw is None else None
        if seq is None:
            self._host.find("invalid_message", why := "MsgSeqNum (34) is missing or not a number")
            self.log_out(why, now)
        elif kind == "4" and message.get(tags.GAP_FILL_FLAG) != "Y":
            self._on_hard_reset(message, now)
        elif seq == self.next_in:
            self._process(message, flaw, now)
        elif kind == "A" and seq == 1 and message.get(tags.RESET_SEQ_NUM_FLAG) == "Y":
            self.accept(message, now)
        elif seq < self.next_in:
            self._too_low(message, kind, now)
        elif kind == "5" and not self.behind:
            self._on_logout(message, now)
        elif kind == "2":  # served at once, or two sides that both have a gap would wait for each other
            self._heed(message, now)
            self._gap.hold(seq, b"")
        else:
            self._gap.hold(seq, frame)
            self._gap.opened_at = self._gap.opened_at or now

    def _too_low(self, message: Message, kind: str | None, now: int) -> None:
        if message.get(tags.POSS_DUP_FLAG) == "Y":
            self._on_duplicate(message, now)
            return
        why = self._too_low_text(message[tags.MSG_SEQ_NUM])
        self._host.find("sequence_too_low", why)
        if kind in self._habits.heeded_though_low:
            self._heed(message, now)
        else:
            self.log_out(why, now)

    def _on_duplicate(self, message: Message, now: int) -> None:
        if (flaw := duplicate_flaw(self._habits, message)) is None:
            return
        if not self.profile.strict_tags:
            self._host.find("invalid_message", str(flaw))
        elif flaw.cause is Cause.SENDING_TIME:
            self._expel(message, flaw, now)
        else:
            self._reject(message, flaw, now)

    def _on_test_request(self, message: Message, now: int) -> None:
        self._send("0", now, (tags.TEST_REQ_ID, message[tags.TEST_REQ_ID]), to=message)

    def _on_resend_request(self, message: Message, now: int) -> None:
        first, last = max(message[tags.BEGIN_SEQ_NO], 1), message[tags.END_SEQ_NO]
        latest = self.outbox.next_seq - 1
        if first > latest:
            raise bad_value(tags.BEGIN_SEQ_NO, first, f"the last message sent is {latest}")
        if 0 < last < first:
            raise bad_value(tags.END_SEQ_NO, last, f"expected 0, or at least {first}")
        last = min(last or latest, latest)
        self._host.resend(self.outbox.resend(first, last), first, last)

    def _heed(self, request: Message, now: int) -> None:
        """Act on a session message although it is not its turn."""
        try:
            self._handlers[request[tags.MSG_TYPE]](request, now)
        except Flaw as flaw:
            self._reject(request, flaw, now)

    def _on_reject(self, message: Message, now: int) -> None:
        seq, text = message.get(tags.REF_SEQ_NUM, "?"), message.get(tags.TEXT, "")
        self._host.find("invalid_message", f"the client rejected message {seq}: {quoted(text)}")

    def _on_gap_fill(self, message: Message, now: int) -> None:
        new = message[tags.NEW_SEQ_NO]
        if new < self.next_in:
            raise bad_value(tags.NEW_SEQ_NO, new, f"a gap fill must lead to {self.next_in} or beyond")
        self.next_in = new

    def _on_hard_reset(self, message: Message, now: int) -> None:
        if message[tags.NEW_SEQ_NO] < self.next_in:
            detail = f"but {self.next_in} is expected next"
            self._reject(message, upset(self._habits, Cause.BAD_VALUE, tags.NEW_SEQ_NO, message, detail), now)
        self.next_in = max(self.next_in, message[tags.NEW_SEQ_NO])

    def _on_logout(self, message: Message, now: int) -> None:
        if self._leave_at != _NEVER:
            self._close(self._leave_why)
            return
        self._send("5", now)
        self._close("the client logged out")

    def _on_second_logon(self, message: Message, now: int) -> None:
        raise Flaw(Cause.OTHER, None, "already logged on; a Logon may only reset, with 34=1 and 141=Y")

    def _ask_for_gap(self, now: int) -> None:
        gap = self._gap
        last = gap.first_held(self.next_in, gap.highest + 1) - 1
        self._host.find("sequence_gap", f"messages {self.next_in} to {last} did not arrive")
        end = 0 if self._habits.open_ended_resend else last
        gap.asked_through, gap.asked_at = end or gap.highest, now
        self._send("2", now, (tags.BEGIN_SEQ_NO, self.next_in), (tags.END_SEQ_NO, end))

    def _reject(self, message: Message, flaw: Flaw, now: int) -> None:
        self._host.find("invalid_message", str(flaw))
        kind, fields = reject(message, flaw, self.version, self._habits)
        self._send(kind, now, *fields.items(), to=message)

    def _expel(self, message: Message, flaw: Flaw, now: int) -> None:
        self._count(message)
        self._reject(message, flaw, now)
        self._leave(str(flaw), self._habits.expulsion, now)

    def _leave(self, why: str, template: str, now: int) -> None:
        """Send a Logout, and heed nothing more but its answer."""
        self.begin_logout(template.format(why=why), now)
        self._leave_why = why
        self.stop_heeding()

    def _excuse(self, now: int) -> None:
        """We were held up, and what the client sent meanwhile may lie unread: its time starts again."""
        self._heard_at, self._probed_at, self._ready_at = now, 0, _NEVER
        if self._leave_at == _NEVER:
            self._send("0", now)
        else:
            self._leave_at = now + _LOGOUT_WAIT

    def _give_up(self, now: int) -> None:
        why = f"no answer to a TestRequest within {self.heartbeat_seconds + 1} s"
        self._host.find("missed_heartbeat", why)
        if self._habits.logout_for_silence:
            self._send("5", now, (tags.TEXT, why))
        self._close(why)

    def _close(self, why: str) -> None:
        self.disconnected()
        self._host.disconnect(why)

    def _send(self, kind: str, now: int, *fields: tuple[int, object], to: Message | None = None) -> None:
        self.outbox.send(kind, sub_ids_for(to or {}) + join_fields(fields), now)

    def _count(self, message: Message) -> None:
        if message.get(tags.MSG_SEQ_NUM) == self.next_in:
            self.next_in += 1

    def _resets(self, logon: Message) -> bool:
        return self.profile.reset_on_logon or logon.get(tags.RESET_SEQ_NUM_FLAG) == "Y"

    def _discontinuity(self, logon: Message) -> str:
        """Why a Logon cannot take up the session. Stored messages can be resent only in their own version."""
        stored = self.outbox.begin_string
        if logon[tags.BEGIN_STRING] != stored and (self.next_in > 1 or self.outbox.has_reports()):
            return f"{cited(logon, tags.BEGIN_STRING)}, but today's session is in {stored}; 141=Y resets it"
        return self._too_low_text(logon[tags.MSG_SEQ_NUM]) if logon[tags.MSG_SEQ_NUM] < self.next_in else ""

    def _clock_flaw(self, message: Message) -> Flaw | None:
        return clock_flaw(self._habits, message, self.profile.max_clock_skew_seconds, self._host.now())

    def _too_low_text(self, seq: int) -> str:
        return f"MsgSeqNum too low, expecting {self.next_in} but received {seq}"

    def _ignored(self, tag: int) -> None:
        self._host.breach(UNKNOWN_TAG.breach(f"tag {tag} is not in the dictionary, and was ignored", tag))
