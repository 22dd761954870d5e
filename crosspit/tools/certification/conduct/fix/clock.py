"""The client's SendingTime, held against the true time or, in a recording, against the exchange's."""

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.conversation import SECOND, Conversation
from crosspit.tools.certification.conduct.fix.reading import resolution, time_of
from protocol.fix.flaws import naming

_TOLERANCE = 120 * SECOND  # what the FIX session test cases call reasonable
_DRIFT = 5 * SECOND
_STANDSTILL = 3 * SECOND
_ZONE_STEP = 1800 * SECOND
_WIDEST_ZONE = 14 * 3600 * SECOND


class Clock:
    """In a recording, a message was sent between the exchange's messages on either side of it.

    So `lead`, how far the client's clock is ahead, is the least that the recording proves.
    """

    def __init__(self, talk: Conversation, *, cboe: bool) -> None:
        self._minds_drift = not cboe  # whose own limit is tighter
        self.lead = 0
        self.sent_at = 0  # of the client's latest message, by its own clock
        self._talk = talk
        self._text = ""
        self._first_at = 0  # when that text was first seen
        self._exchange_at = 0
        self._unproved: tuple[bytes, str] | None = None

    def client(self, fields: dict[int, str], at: int) -> int:
        """Sets the conversation's time, and gives the message's own, or 0. `at` is when it was seen."""
        talk, text = self._talk, fields.get(52, "")
        if talk.live:
            talk.now = at
        if text == self._text:
            sent = self.sent_at
            if talk.now - self._first_at > _STANDSTILL and sent:
                still = _span(talk.now - self._first_at)
                talk.blame(rules.CLOCK, f"{naming(52, text)}, as it was {still} earlier", 52)
        elif sent := time_of(text):
            if sent < self.sent_at - SECOND and fields.get(35) != "A":
                talk.blame(rules.CLOCK_STEP, f"{naming(52, text)}, after {self._text}", 52)
        else:
            if text:
                expected = "expected YYYYMMDD-HH:MM:SS, with 0, 3, 6 or 9 decimals"
                talk.blame(rules.FIELD_FORMAT, f"{naming(52, text)}; {expected}", 52)
            return 0
        if not sent:
            return 0
        if talk.live:
            self.lead = sent - at
        else:
            if self._exchange_at:
                self.lead = min(self.lead, sent + resolution(text) - self._exchange_at)
            talk.now = max(talk.now, sent - self.lead)
        if text != self._text:
            self._text, self.sent_at, self._first_at = text, sent, talk.now
        if abs(self.lead) > _TOLERANCE:
            talk.blame(rules.CLOCK, self._skew("the true time" if talk.live else "the exchange's"), 52)
        elif not talk.live:
            self._unproved = talk.frame, talk.place
            if at and not talk.heard and talk.said == 2 and _is_zone(sent - at):
                talk.blame(rules.CLOCK, f"{naming(52, text)}, {_apart(sent - at)} the capture's time", 52)
        if self._minds_drift and _DRIFT < abs(self.lead) <= _TOLERANCE:
            self._minds_drift = False
            talk.blame(rules.CLOCK_DRIFT, self._skew("the exchange's"), 52)
        if fields.get(60, text) != text and 43 not in fields:
            self._transact_time(fields[60], sent)
        return sent

    def exchange(self, fields: dict[int, str], at: int) -> None:
        talk, text = self._talk, fields.get(52, "")
        if talk.live:
            talk.now = at
        elif sent := time_of(text):
            talk.now = self._exchange_at = sent
            if self._unproved:
                self.lead = max(self.lead, self.sent_at - sent - resolution(text))
                if self.lead > _TOLERANCE:
                    frame, place = self._unproved
                    finding = talk.charge(rules.CLOCK, self._skew("the exchange's"), 52)
                    talk.judge.find(finding._replace(frame=frame, place=place))
                self._unproved = None

    def _skew(self, reference: str) -> str:
        hint = ": it looks like local time" if _is_zone(self.lead) else ""
        return f"{naming(52, self._text)}, {_apart(self.lead)} {reference}{hint}"

    def _transact_time(self, text: str, sent: int) -> None:
        """It may be earlier than SendingTime, as for an order that was held, but not by just a time zone."""
        lead = (time_of(text) or sent) - sent
        if abs(self.lead + lead) > _TOLERANCE and (lead > _TOLERANCE or _is_zone(lead)):
            self._talk.blame(rules.CLOCK, f"{naming(60, text)}, {_apart(lead)} SendingTime", 60)


def _is_zone(lead: int) -> bool:
    off = (abs(lead) + 2 * SECOND) % _ZONE_STEP
    return _ZONE_STEP <= abs(lead) + 2 * SECOND <= _WIDEST_ZONE + 4 * SECOND and off <= 4 * SECOND


def _apart(lead: int) -> str:
    return f"{_span(abs(lead))} {'ahead of' if lead > 0 else 'behind'}"


def _span(length: int) -> str:
    seconds = length / SECOND
    unit, size = next(
        pair for pair in (("days", 86400), ("h", 3600), ("min", 60), ("s", 1)) if seconds >= pair[1] * 0.99
    )
    return f"{round(seconds / size, 1):g} {unit}"
