"""Grades logons, logouts and the session messages that a client must send unprompted."""

from typing import Any

from crosspit.files.conversion import fold
from crosspit.tools.certification.grading.attempt import Attempt, mismatch
from crosspit.tools.certification.grading.messages import message_for
from crosspit.tools.certification.grading.recorder import Sighting
from crosspit.tools.certification.instructions.mailbox import Instruction
from crosspit.tools.certification.reports.results import FailedError, Failure, plain
from crosspit.tools.certification.testfiles import steps as s
from gateways.fix.port import FixPort

_USUAL_HEARTBEAT_SECONDS = 30


class Sessions:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._since = 0

    def mark(self) -> None:
        """The exchange is about to act: what the client sent before cannot be its reaction."""
        self._since = len(self._attempt.recorder.seen)

    async def log_on(self, step: s.AskLogon) -> None:
        attempt, port = self._attempt, self._attempt.port
        fields = attempt.resolve(step.fields)
        details: dict[str, Any] = {"login": port.name, "reset": step.reset}
        text = f"Log on as {port.name}"
        if isinstance(port, FixPort):
            profile = port.session.profile
            details |= {"target": profile.own_id, "heartbeat": step.heartbeat or _USUAL_HEARTBEAT_SECONDS}
            details |= {"version": port.session.version.number}
            text += f" to {profile.own_id}"
            if step.heartbeat:
                attempt.faults.allow_heartbeat(step.heartbeat)
                fields["HeartBtInt"] = str(step.heartbeat)
                text += f", with HeartBtInt {step.heartbeat}"
        text += ", resetting both sequence numbers" * step.reset
        port.findings.pop("refused_logon", None)
        attempt.tell(Instruction(action="logon", text=f"{text}. {step.say}".strip(), details=details))
        await self._await(s.Expect(expect=message_for("logon", port.protocol)), fields)
        attempt.check_connected()

    async def log_out(self, step: s.AskLogout) -> None:
        self._attempt.tell(Instruction(action="logout", text=f"Log out. {step.say}".strip()))
        await self._await(s.Expect(expect=message_for("logout", self._attempt.test.protocol)), {})

    async def expect(self, step: s.Expect) -> None:
        text = step.say or f"Do nothing by hand: your software should send a {step.expect} by itself."
        self._attempt.tell(Instruction(action="watch", text=text))
        await self._await(step, self._attempt.resolve(step.fields))

    async def _await(self, step: s.Expect, fields: dict[str, str]) -> None:
        attempt = self._attempt
        try:
            sighting = await attempt.wait(lambda: self._look(step, fields), step.within)
        except FailedError as error:
            error.failure.expected = step.expect
            raise
        # Failing that, one that lacks a field is the nearest thing to show.
        sighting = sighting or next(reversed(self._candidates(step)), None)
        rows = attempt.field_rows(fields, sighting.message if sighting else None)
        if sighting is None:
            summary = f"No {step.expect} arrived {attempt.in_time(step.within)}."
            raise FailedError(
                Failure(summary=summary, expected=step.expect, actual="nothing", rows=[*rows.values()])
            )
        sighting.graded = True
        if marks := [name for name, row in rows.items() if row.differs]:
            failure = mismatch(step.expect, sighting.message.name, [*rows.values()])
            failure.wire = sighting.message.marked(marks)
            raise FailedError(failure)

    def _candidates(self, step: s.Expect) -> list[Sighting]:
        return [
            seen
            for seen in self._attempt.recorder.seen[self._since :]
            if not seen.graded
            and fold(seen.message.name) == fold(step.expect)
            and all(seen.message.get(name) is None for name in step.without)
        ]

    def _look(self, step: s.Expect, fields: dict[str, str]) -> Sighting | None:
        for seen in self._candidates(step):
            if all(seen.message.get(name) is not None for name in fields):
                return seen
        protocol = self._attempt.test.protocol
        if protocol == "feed":
            return None
        if step.expect != message_for("logon", protocol):
            self._attempt.check_connected()
        elif refused := self._attempt.port.findings.get("refused_logon"):
            raise FailedError(f"The exchange refused the logon: {plain(refused.text)}.")
        return None
