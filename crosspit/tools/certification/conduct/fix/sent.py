"""The client's own sequence numbers, and how it sends messages again."""

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import SECOND, SURELY_READ, Conversation, Finding
from crosspit.tools.certification.conduct.fix.form import ADMIN, HEADER, TRAILER
from crosspit.tools.certification.conduct.fix.reading import Message, number, read, resolution, time_of
from protocol.fix.flaws import naming
from protocol.fix.framing import ENCODING
from protocol.fix.tags import label

_KEPT = 4096  # messages, to compare resends with
_ENVELOPE = HEADER | TRAILER
_RESEND = "resend"


class Sent:
    def __init__(self, talk: Conversation) -> None:
        self.next = 0  # 0 until a message has been seen
        self.asked_at = 0
        self._talk = talk
        self._frames: dict[int, bytes] = {}
        self._owed = range(0)  # what the exchange has asked for, and not had yet
        self._skip: tuple[Finding, range] | None = None
        self._skips = 0

    def restart(self, next: int) -> None:
        self.next = next
        self._frames.clear()

    def message(self, seq: int) -> Message | None:
        return read(self._frames[seq]) if seq in self._frames else None

    def take(self, message: Message, kind: str, seq: int, *, unlogged: bool = False) -> bool:
        """Whether it is sent for the first time. `unlogged` says that a gap before it may be the log's."""
        talk, fields = self._talk, message.fields
        if kind == "4":
            self._sequence_reset(message, seq)
            return False
        if seq < self.next:
            if fields.get(43) != "Y":
                self._reused(message, seq)
                return False
            return self._resent(message, kind, seq)
        if seq > self.next > 0 and kind != "A" and not unlogged:
            self._skipped(seq)
        if fields.get(43) == "Y":
            self._marks(fields)
            if self.next:
                talk.blame(rules.POSS_DUP_UNSENT, f"message {seq} is new, but has PossDupFlag", 43)
        self.next = seq + 1
        frames = self._frames
        frames[seq] = talk.frame
        if len(frames) > 2 * _KEPT:
            self._frames = dict(list(frames.items())[-_KEPT:])
        return True

    def asked(self, first: int, last: int) -> None:
        """The exchange's Resend Request."""
        talk = self._talk
        self.asked_at = talk.now
        last = min(last if last > 0 else self.next, self.next - 1)
        if 0 < first <= last and not self._owed:
            self._owed = range(first, last + 1)
            talk.expect(_RESEND, rules.RESEND_UNANSWERED, f"messages {first} to {last} were never sent again")
            talk.may_upset(rules.RESEND_UNANSWERED, "a Resend Request")

    def copied(self, message: Message) -> int:
        """The number of the earlier message that this one repeats, in answer to a Resend Request; or 0."""
        talk = self._talk
        if not self.asked_at or talk.now - self.asked_at > SURELY_READ:
            return 0
        id, body = f"\x0111={message.fields.get(11)}\x01".encode(ENCODING), _body(message, 60)
        earlier = ((seq, frame) for seq, frame in self._frames.items() if id in frame and seq < self.next - 1)
        return next((seq for seq, frame in earlier if _body(read(frame), 60) == body), 0)

    def disconnected(self) -> None:
        if self._skip:
            finding, _ = self._skip
            unrecovered = bool(self._owed) or not self._talk.live
            self._talk.judge.find(_graver(finding) if unrecovered else finding)
        self._owed, self._skip = range(0), None

    def _skipped(self, seq: int) -> None:
        """It is no fault if the messages turn out to have been lost on the way."""
        finding = self._talk.charge(rules.SEQUENCE_SKIP, f"MsgSeqNum is {seq}, after {self.next - 1}", 34)
        self._skips += 1
        if self._skips > 1:
            self._talk.judge.find(_graver(finding))
        else:
            self._skip = finding, range(self.next, seq)

    def _reused(self, message: Message, seq: int) -> None:
        talk, first = self._talk, self.message(seq)
        if seq in self._owed or (first and _body(first) and _body(first) == _body(message)):
            talk.blame(rules.POSS_DUP, f"message {seq} is sent again without PossDupFlag", 43)
            self._covered(seq, seq + 1)
        else:
            talk.blame(rules.SEQUENCE_LOW, f"MsgSeqNum is {seq}, but {self.next} was next", 34)
            self.next = seq + 1

    def _resent(self, message: Message, kind: str, seq: int) -> bool:
        talk, fields, first = self._talk, message.fields, self.message(seq)
        self._marks(fields)
        if kind in ADMIN and kind != "3":
            talk.blame(rules.RESEND_ADMIN, f"message {seq}, of type {kind}, is sent again", 35)
        elif first:
            self._compare(first, message, seq)
        elif self._skip and seq in self._skip[1]:
            self._skip, self._skips = None, 0
        self._covered(seq, seq + 1)
        return first is None and kind not in ADMIN

    def _marks(self, fields: dict[int, str]) -> None:
        if 122 not in fields:
            self._talk.blame(rules.POSS_DUP, f"PossDupFlag is Y, but {label(122)} is missing", 122)
        elif 0 < time_of(fields.get(52, "")) <= time_of(fields[122]) - resolution(fields.get(52, "")):
            self._talk.blame(rules.POSS_DUP, f"{naming(122, fields[122])}, later than SendingTime", 122)

    def _compare(self, first: Message, again: Message, seq: int) -> None:
        talk, was, now = self._talk, _body(first), _body(again)
        if first.fields.get(35) != again.fields.get(35):
            talk.blame(rules.RESEND_CHANGED, f"message {seq} was of type {first.fields.get(35)}", 35)
        elif was != now:
            tag, _ = min(set(was) ^ set(now), default=was[0] if was else now[0])
            before, after = (" ".join(one.every(tag)) or "absent" for one in (first, again))
            talk.blame(rules.RESEND_CHANGED, f"{label(tag)} was {before}, and is now {after}", tag)
        sent, claimed = first.fields.get(52, ""), again.fields.get(122, "")
        if 43 in first.fields or not time_of(sent) or not time_of(claimed):
            return
        if abs(time_of(sent) - time_of(claimed)) >= max(resolution(sent), resolution(claimed)):
            talk.blame(rules.POSS_DUP, f"{naming(122, claimed)}, but it was first sent at {sent}", 122)
        elif again.fields.get(52) == sent and talk.now - time_of(sent) > SECOND + resolution(sent):
            talk.blame(rules.POSS_DUP, f"{naming(52, sent)}, as when it was first sent", 52)

    def _sequence_reset(self, message: Message, seq: int) -> None:
        talk, fields = self._talk, message.fields
        new = number(fields.get(36))
        if new < 0:
            return
        if fields.get(123) != "Y":
            if new < self.next:
                talk.blame(rules.RESET_NUMBER, f"NewSeqNo is {new}, but {self.next} was next", 36)
            else:
                talk.blame(rules.HARD_RESET, f"a Sequence Reset to {new} has no GapFillFlag", 123)
            self._covered(0, new)
            self.next = new
            return
        if new <= seq:
            talk.blame(rules.GAP_FILL, f"NewSeqNo is {new}, in a gap fill numbered {seq}", 36)
        elif seq < self.next and fields.get(43) != "Y":
            talk.blame(rules.POSS_DUP, f"the gap fill numbered {seq} has no PossDupFlag", 43)
        elif self._owed and seq >= self.next:
            talk.blame(rules.GAP_FILL, f"the gap fill is numbered {seq}, not {self._owed.start}", 34)
            seq = 0
        self._covered(seq, new)
        self.next = max(self.next, new)

    def _covered(self, first: int, after: int) -> None:
        talk, owed = self._talk, self._owed
        if self._skip and first <= self._skip[1].start < after:
            talk.judge.find(self._skip[0])
            self._skip = None
        if not owed or after <= owed.start:
            return
        if first > owed.start:
            cause = f"the resend goes on at {first}, and leaves out message {owed.start}"
            talk.blame(rules.RESEND_UNANSWERED, cause, 34)
        self._owed = range(after, owed.stop)
        talk.coped()
        if talk.duties.pop(_RESEND, None) and self._owed:
            cause = f"the resend stops short: {after} to {owed.stop - 1} never came"
            talk.expect(_RESEND, rules.RESEND_UNANSWERED, cause)
        elif not self._owed:
            talk.show("resend-request")


def _graver(finding: Finding) -> Finding:
    return finding._replace(breach=finding.breach._replace(check=rules.SEQUENCE_BROKEN))


def _body(message: Message, ignored: int = 0) -> list[tuple[int, str]]:
    """An engine may put the fields in another order when it sends them again."""
    pairs = zip(message.layout, message.values, strict=True)
    return sorted((tag, value) for tag, value in pairs if tag not in _ENVELOPE and tag != ignored)
