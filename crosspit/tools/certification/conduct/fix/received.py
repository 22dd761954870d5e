"""The exchange's sequence numbers, and how the client recovers what it has missed."""

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import Conversation
from crosspit.tools.certification.conduct.fix.reading import number

_GAP, LOW = "gap", "low"
_UNCHECKED = ("2", "5")  # engines act on a Resend Request or a Logout whatever its number
_NO_END = 999_999  # before FIX 4.2, in place of 0


class Received:
    def __init__(self, talk: Conversation) -> None:
        self.next = 0  # 0 until a message has been seen
        self.duplicate = 0  # the number of the latest message, if the client has had it before
        self.sure_from = 0  # every message from this one on has reached the client
        self._talk = talk
        self._missing = range(0)
        self._unasked = range(0)
        self._asked = (0, 0)  # the first number of the latest request, and how often it was asked for
        self._resending = False
        self._unnoticed = False  # only a message of the `_UNCHECKED` kinds has shown the gap

    def restart(self, next: int) -> None:
        self.next = next
        self._missing = self._unasked = range(0)
        self._talk.behind = False
        self._talk.duties.pop(_GAP, None)

    def take(self, fields: dict[int, str], kind: str, seq: int, *, unlogged: bool = False) -> bool:
        """Whether it is news to the client. `unlogged` says that a gap before it may be the log's."""
        talk = self._talk
        if self._unasked and _GAP not in talk.duties:  # it has been found to ignore the gap
            self.restart(self.next)
        if kind == "4" and fields.get(123) != "Y":
            self.restart(max(number(fields.get(36)), 0))
            return False
        after = max(number(fields.get(36)), seq + 1) if kind == "4" else seq + 1
        if seq >= self.next:
            if seq > self.next > 0 and not unlogged:
                self._gap(seq, kind)
            elif self._missing and (kind == "A" or (self._unnoticed and kind not in _UNCHECKED)):
                self._ask(self._missing)
            if self._missing:  # an engine need not keep what comes beyond a gap
                self.sure_from = after
            if self._resending and 43 not in fields and kind != "2":
                self._resending = False
            self.next = after
            return True
        if seq in self._missing or seq < self._missing.start < after:
            self._recovered(after)
            return True
        self.next = max(self.next, after)
        if fields.get(43) != "Y":
            if kind != "5" and (talk.live or kind == "0"):
                cause = f"the client carried on after message {seq} came again, without PossDupFlag"
                talk.expect(LOW, rules.LOW_IGNORED, cause)
            talk.coped()  # a Logout is now the right answer
            return False
        self.duplicate = seq
        talk.may_upset(rules.DUPLICATE_REFUSED, f"a possible duplicate of message {seq}")
        if self._resending:
            talk.caught_up_at = talk.now  # what was on its way when a line dropped was never read
        elif kind != "4":
            talk.withstood.setdefault("duplicate", talk.told)
        return False

    def asks(self, first: int, last: int) -> None:
        """The client's Resend Request."""
        talk, unasked = self._talk, self._unasked
        if first < 0 or last < 0:
            return
        self._resending, self._unnoticed = True, False
        talk.coped()
        if first == 0 or 0 < last < first:
            talk.blame(rules.RESEND_RANGE, f"it asks for messages {first} to {last}", 16 if first else 7)
        elif first >= self.next > 0 and talk.live:
            talk.blame(rules.RESEND_RANGE, f"BeginSeqNo is {first}, but the last sent is {self.next - 1}", 7)
        elif unasked and first > unasked.start:
            talk.blame(rules.GAP_IGNORED, f"BeginSeqNo is {first}, but message {unasked.start} is missing", 7)
        elif talk.live and first >= self.sure_from > 0:
            talk.blame(rules.RESEND_NEEDLESS, f"it asks for message {first}, which it had been sent", 7)
        self._asked = first, self._asked[1] + 1 if self._asked[0] == first else 1
        if self._asked[1] == 3:
            talk.blame(rules.RESEND_STORM, f"message {first} is asked for a third time", 7)
        if unasked:
            talk.duties.pop(_GAP, None)
            self._unasked = range(0)
            if last not in (0, _NO_END) and last + 1 < unasked.stop:  # it may be asking in pieces
                self._ask(range(max(last + 1, unasked.start), unasked.stop))

    def expects(self) -> None:
        """NextExpectedMsgSeqNum in a Logon does the work of a Resend Request."""
        self._resending = True
        self.restart(0)

    def disconnected(self) -> None:
        self._unasked, self._asked, self._resending = range(0), (0, 0), False

    def _gap(self, seq: int, kind: str) -> None:
        first = self._missing.start if self._missing else self.next
        already_asked = bool(self._missing) and not (self._unasked or self._unnoticed) and kind != "A"
        self._missing = range(first, seq)
        self._talk.behind, self.sure_from = True, seq + 1
        if kind in _UNCHECKED:
            self._unnoticed = not already_asked
        elif not already_asked:
            self._ask(self._unasked or self._missing)
            self._talk.may_upset(rules.GAP_IGNORED, f"a gap before message {seq}")

    def _ask(self, missing: range) -> None:
        self._unasked, self._unnoticed = missing, False
        which = f"message {missing[0]}" if len(missing) == 1 else f"messages {missing[0]} to {missing[-1]}"
        self._talk.expect(_GAP, rules.GAP_IGNORED, f"the client missed {which}, and never asked for that")

    def _recovered(self, after: int) -> None:
        talk = self._talk
        self.next = max(self.next, after)
        self._missing = range(after, self._missing.stop)
        talk.caught_up_at = talk.now
        if not self._missing:
            if self._resending:
                talk.show("gap")
            self.restart(self.next)
