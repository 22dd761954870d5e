"""Grades a FIX client's answer to a Resend Request."""

from crosspit.tools.certification.grading.attempt import Attempt
from crosspit.tools.certification.grading.messages import REQUESTS, Message
from crosspit.tools.certification.reports.results import FailedError, Failure

_EXPECTED = "a resend"
_MAY_DIFFER = frozenset({"9", "10", "43", "52", "97", "122", "369"})


async def grade(attempt: Attempt, since: int, within: float | None) -> None:
    """Every number that was asked for must be resent as it was, or covered by a gap fill, in order."""
    asked, seen = attempt.faults.asked_for, attempt.recorder.seen
    if not asked:
        raise FailedError("The test expects a resend, but no earlier step asks for one.")
    originals = {_number(one.message, "MsgSeqNum"): one.message for one in reversed(seen[:since])}
    due, looked_at = asked.start, since

    def covered() -> bool | None:
        nonlocal due, looked_at
        for sighting in seen[looked_at:]:
            message, looked_at = sighting.message, looked_at + 1
            if due < asked.stop and (message.name == "SequenceReset" or message.get("PossDupFlag") == "Y"):
                due = _advance(message, due, originals, int(str(attempt.port.sequences()["next_in"])))
        if due >= asked.stop:
            return True
        if stray := attempt.recorder.ungraded_request():
            raise _fault(stray.message, f"The client sent a {stray.message.name} as new", "PossDupFlag")
        attempt.check_connected()
        return None

    if not await attempt.wait(covered, within):
        summary = f"Message {due} was neither resent nor gap-filled {attempt.in_time(within)}."
        raise FailedError(Failure(summary=summary, expected=_EXPECTED, actual="nothing"))


def _advance(message: Message, due: int, originals: dict[int, Message], next_new: int) -> int:
    """The number that is due after this message."""
    seq = _number(message, "MsgSeqNum")
    if message.name == "SequenceReset" and message.get("GapFillFlag") != "Y":
        raise _fault(message, "The Sequence Reset is not a gap fill", "GapFillFlag")
    if seq != due:
        raise _fault(message, f"The resend has MsgSeqNum {seq} where {due} is due", "MsgSeqNum")
    if message.name == "SequenceReset":
        if not seq < (new := _number(message, "NewSeqNo")) <= next_new:
            raise _fault(message, f"NewSeqNo is {new}, expected {seq + 1} to {next_new}", "NewSeqNo")
        return new
    if message.name not in REQUESTS and message.name != "Reject":
        raise _fault(message, f"A {message.name} was resent, where a gap fill stands for it", "MsgType")
    if original := originals.get(seq):
        if changed := {tag for tag, _ in _content(original) ^ _content(message)}:
            raise _fault(message, f"Message {seq} was resent with tag {min(changed)} changed", *changed)
        if message.get("OrigSendingTime") is None:
            raise _fault(message, f"Message {seq} was resent without OrigSendingTime (122)")
    return seq + 1


def _content(message: Message) -> set[tuple[str, str]]:
    return {(field.tag, field.value) for field in message.fields if field.tag not in _MAY_DIFFER}


def _number(message: Message, name: str) -> int:
    text = message.get(name) or ""
    return int(text) if text.isascii() and text.isdecimal() and len(text) < 20 else 0


def _fault(message: Message, words: str, *marks: str) -> FailedError:
    return FailedError(
        Failure(summary=f"{words}.", expected=_EXPECTED, actual=message.name, wire=message.marked(marks))
    )
