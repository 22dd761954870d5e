"""Heartbeats and Test Requests: whether the client shows that it is alive, and sees when the line is not."""

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import MILLISECOND, SECOND, Conversation, Rate, Told
from protocol.fix.flaws import naming, quoted

_MOST_UNANSWERED = 64


class Pulse:
    def __init__(self, talk: Conversation) -> None:
        self.interval = 0  # 0 while there is none, or it is not known
        self.logged = False  # the recording has heartbeats in it
        self.heard_at = 0
        self._talk = talk
        self._spoke_at = self._sent_at = 0
        self._longest = 0
        self._tests: dict[str, Told] = {}
        self._beaten = self._prodded = False  # it has sent a heartbeat unasked; its last had to be asked for
        self._beats = Rate()

    def start(self, seconds: int) -> None:
        """If the two sides name different intervals, the longer is allowed."""
        self.interval = max(self.interval, seconds * SECOND)
        self._longest = self.interval * 6 // 5 + SECOND  # FIX allows a fifth; engines look once a second
        self._spoke_at = self.heard_at = self._talk.now
        self._sent_at = 0

    def stop(self) -> None:
        talk = self._talk
        if self.interval and talk.heard and talk.now - self.heard_at > self.interval * 3 // 2:
            talk.show("dead-line")
        self.interval, self._prodded = 0, False
        self._tests.clear()

    def could_hide(self, count: int, since: int) -> bool:
        """Whether so many missing messages may be heartbeats that the recording leaves out."""
        talk = self._talk
        if talk.live or self.logged:
            return False
        return (
            not self.interval or talk.now - since + SECOND >= (count - len(self._tests)) * self.interval * 0.8
        )

    def client_could_hide(self, count: int) -> bool:
        return self.could_hide(count, self._spoke_at)

    def unlogged(self) -> None:
        """Messages of the client's are missing from the recording, and any answers with them."""
        self._spoke_at, self._sent_at = self._talk.now, 0
        for id in self._tests:
            self._talk.duties.pop(("test", id), None)
        self._tests.clear()

    def tested(self, id: str) -> None:
        talk = self._talk
        if len(self._tests) < _MOST_UNANSWERED and not talk.behind:
            talk.expect(("test", id), rules.TEST_UNANSWERED, f"no Heartbeat had TestReqID {quoted(id)}")
            talk.may_upset(rules.TEST_UNANSWERED, "a Test Request")
        if len(self._tests) < _MOST_UNANSWERED:
            self._tests[id] = talk.told

    def spoke(self, fields: dict[int, str], kind: str, sent_at: int) -> None:
        talk = self._talk
        silence = talk.now - self._spoke_at
        if self._sent_at and sent_at > self._sent_at:  # time that it spent unread is not the client's
            silence = min(silence, sent_at - self._sent_at)
        self._spoke_at, self._sent_at = talk.now, sent_at
        answer = kind == "0" and 112 in fields
        if silence > self.interval > 0:
            self._broke_silence(silence, answer, coarse=len(fields.get(52, "")) == 17)
        if answer:
            self._answer(fields[112])
        elif kind == "0":
            self.logged, self._beaten, self._prodded = True, True, False
            talk.show("heartbeat")
            if self._beats.exceeded(talk.now):
                talk.blame(rules.HEARTBEAT_FLOOD, "20 heartbeats within a second")
        if kind in ("0", "1") and not talk.live:
            self._dead_line()

    def tick(self) -> None:
        talk = self._talk
        if self.interval and talk.now - self._spoke_at > self._longest + SECOND:
            self._missed(talk.now - self._spoke_at)
            self._spoke_at, self._sent_at = talk.now, 0
        self._dead_line()

    def _broke_silence(self, silence: int, answer: bool, *, coarse: bool) -> None:
        talk = self._talk
        if silence > self._longest + coarse * SECOND:
            self._missed(silence)
        elif answer and silence >= self.interval + 950 * MILLISECOND:
            again, self._prodded = self._prodded or not self._beaten, True
            cause = f"the client was silent for {silence / SECOND:.1f} s, and spoke only when it was asked to"
            talk.blame(rules.HEARTBEAT_MISSED if again else rules.HEARTBEAT_LATE, cause)

    def _missed(self, silence: int) -> None:
        cause = f"the client was silent for {silence / SECOND:.1f} s; HeartBtInt is {self.interval // SECOND}"
        self._talk.blame(rules.HEARTBEAT_MISSED, cause)

    def _answer(self, id: str) -> None:
        talk = self._talk
        if asked := self._tests.pop(id, None):
            talk.duties.pop(("test", id), None)
            talk.read = Told(asked.number, talk.now + 20 * MILLISECOND)
            talk.coped()
            talk.show("test-request")
        elif self._tests:
            asked_for = next(iter(self._tests))
            del self._tests[asked_for]
            talk.duties.pop(("test", asked_for), None)
            talk.blame(rules.TEST_UNANSWERED, f"{naming(112, id)}, not {quoted(asked_for)}", 112)
        elif talk.heard and talk.whole:
            talk.blame(rules.TEST_ID_UNASKED, f"{naming(112, id)}, but no Test Request was waiting", 112)

    def _dead_line(self) -> None:
        talk = self._talk
        if talk.heard and talk.now - self.heard_at > 3 * self.interval + 3 * SECOND > 3 * SECOND:
            quiet = (talk.now - self.heard_at) // SECOND
            talk.blame(
                rules.DEAD_LINE, f"the client was still there after {quiet} s of the exchange's silence"
            )
            self.heard_at = talk.now
