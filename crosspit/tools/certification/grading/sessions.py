"""Grades logons, logouts and the session messages that a client must send unprompted."""

from contextlib import suppress
from typing import Any

from crosspit.files.conversion import fold
from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.grading import resends
from crosspit.tools.certification.grading.attempt import Attempt, mismatch
from crosspit.tools.certification.grading.messages import message_for
from crosspit.tools.certification.grading.recorder import Sighting
from crosspit.tools.certification.instructions.mailbox import Instruction
from crosspit.tools.certification.reports.results import FailedError, Failure, plain
from crosspit.tools.certification.testfiles import steps as s
from exchange.terms import MILLISECOND
from gateways.fix.port import FixPort

_USUAL_HEARTBEAT_SECONDS = 30
_SLACK_SECONDS = 5  # for coarse timers and a busy machine
_LOGOUT_DELAY_NS = 250 * MILLISECOND
_PROBES = ("the client closed", "the connection was lost")  # such as a check that the port is open
_UNPROMPTED = {"disconnect": "leave the connection", "resend": "answer the Resend Request"}


class Sessions:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._since = 0
        self._refusals = attempt.venue.refusals.count
        self._logons = {name: port.logons for name, port in attempt.venue.ports.items()}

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
            details |= {"dialect": "standard"} if attempt.standard else {}
            subs = {"sender_sub": port.settings.sub_id, "target_sub": port.settings.target_sub_id}
            details |= {key: sub for key, sub in subs.items() if sub not in ("", "0001", "TEST")}
            text += f" to {profile.own_id}"
            if step.heartbeat:
                attempt.faults.allow_heartbeat(step.heartbeat)
                text += f", with HeartBtInt {step.heartbeat} if you can"
        text += ", resetting both sequence numbers" * step.reset
        if attempt.fresh:
            text += ", with both sequence numbers at their start"
        attempt.fresh = False
        attempt.faults.excused |= {rules.RESET_LOSES_REPORTS} if step.reset else set()
        port.findings.pop("refused_logon", None)
        attempt.tell(Instruction(action="logon", text=f"{text}. {step.say}".strip(), details=details))
        if step.refused:
            await self._refuse()
            return
        if step.slow:
            attempt.faults.excused.add(rules.DURING_REPLAY)  # the next request's own step grades that
            attempt.faults.hold_output()
        try:
            await self._await(s.Expect(expect=message_for("logon", port.protocol)), fields)
        except FailedError as error:
            if not error.failure.wire and (cause := self._why_no_logon()):
                error.failure.summary, error.failure.actual = cause, "another logon"
                error.failure.rule = (
                    "A logon has the login's ids, password and numbers. --config sets your own."
                )
            raise
        attempt.check_connected()

    async def log_out(self, step: s.AskLogout) -> None:
        """Its messages are held up on their way in, which shows whether it waits for the answer."""
        attempt = self._attempt
        attempt.faults.delay_input(_LOGOUT_DELAY_NS)
        attempt.tell(Instruction(action="logout", text=f"Log out. {step.say}".strip()))
        try:
            sighting = await self._await(s.Expect(expect=message_for("logout", attempt.test.protocol)), {})
        finally:
            attempt.faults.delay_input(0)
        if sighting.hung_up:
            raise FailedError(
                "The client closed the connection without waiting for the answer to its logout."
            )

    async def expect(self, step: s.Expect) -> None:
        try:
            await self._expect(step)
        except FailedError as error:
            if not step.advised:
                raise
            self._attempt.lapse(error.failure, step.rule)

    async def _expect(self, step: s.Expect) -> None:
        attempt = self._attempt
        if step.never:
            self._check_never(step)
            return
        duty = _UNPROMPTED.get(fold(step.expect), f"send a {step.expect}")
        text = step.say or f"Do nothing by hand: your software should {duty} by itself."
        attempt.tell(Instruction(action="watch", text=text))
        if fold(step.expect) == "disconnect":
            await self._await_disconnect(step)
        elif fold(step.expect) == "resend":
            await resends.grade(attempt, self._since, self._limit(step))
        else:
            await self._await(step, attempt.resolve(step.fields))

    async def _refuse(self) -> None:
        """A driver that says its logon failed has told the truth."""
        attempt = self._attempt
        with attempt.faults.refusing_logons(), suppress(FailedError):
            await attempt.wait(lambda: attempt.port.findings.get("refused_logon"))
        if "refused_logon" not in attempt.port.findings:
            raise FailedError(self._why_no_logon() or f"No logon arrived {attempt.in_time()}.")
        self._refusals = attempt.venue.refusals.count

    def _limit(self, step: s.Expect) -> float | None:
        if step.heartbeats is None:
            return step.within
        return round(step.heartbeats * self._attempt.faults.heartbeat_seconds + _SLACK_SECONDS, 1)

    def _check_never(self, step: s.Expect) -> None:
        """Since the test's first request. What a client asks for as it logs on is its own affair."""
        seen = self._attempt.recorder.seen
        first = next((at for at, sighting in enumerate(seen) if sighting.is_request), 0)
        for stray in self._candidates(step, first)[step.spare :]:
            message = stray.message
            summary = f"The client sent a {message.name} that nothing called for."
            raise FailedError(
                Failure(summary=summary, expected="nothing", actual=message.name, wire=message.marked())
            )

    async def _await_disconnect(self, step: s.Expect) -> None:
        attempt, link, limit = self._attempt, self._attempt.port.link, self._limit(step)
        if link and not await attempt.wait(lambda: link.closed or None, limit):
            raise FailedError(f"The client did not leave the connection {attempt.in_time(limit)}.")

    async def _await(self, step: s.Expect, fields: dict[str, str]) -> Sighting:
        attempt, limit = self._attempt, self._limit(step)
        try:
            sighting = await attempt.wait(lambda: self._look(step, fields), limit)
        except FailedError as error:
            error.failure.expected = step.expect
            raise
        # Failing that, one that lacks a field is the nearest thing to show.
        sighting = sighting or next(reversed(self._candidates(step, self._since)), None)
        rows = attempt.field_rows(fields, sighting.message if sighting else None)
        if sighting is None:
            summary = f"No {step.expect} arrived {attempt.in_time(limit)}."
            raise FailedError(
                Failure(summary=summary, expected=step.expect, actual="nothing", rows=[*rows.values()])
            )
        sighting.graded = True
        if marks := [name for name, row in rows.items() if row.differs]:
            failure = mismatch(step.expect, sighting.message.name, [*rows.values()])
            failure.wire = sighting.message.marked(marks)
            raise FailedError(failure)
        return sighting

    def _candidates(self, step: s.Expect, since: int) -> list[Sighting]:
        return [
            seen
            for seen in self._attempt.recorder.seen[since:]
            if not seen.graded
            and fold(seen.message.name) == fold(step.expect)
            and all(seen.message.get(name) is None for name in step.without)
        ]

    def _look(self, step: s.Expect, fields: dict[str, str]) -> Sighting | None:
        attempt = self._attempt
        for seen in self._candidates(step, self._since):
            if all(seen.message.get(name) is not None for name in fields):
                return seen
        if attempt.test.protocol == "feed":
            return None
        if step.expect != message_for("logon", attempt.test.protocol):
            attempt.check_connected()
        elif cause := self._why_no_logon():
            # On a shared exchange, what does not bear the login's name may be somebody else's.
            if "refused_logon" in attempt.port.findings or attempt.private:
                raise FailedError(cause)
            attempt.recorder.record("note", cause)
        return None

    def _why_no_logon(self) -> str:
        attempt, port = self._attempt, self._attempt.port
        if refused := port.findings.get("refused_logon"):
            return plain(f"The exchange refused the logon: {refused.text}.")
        for refusal in reversed(attempt.venue.refusals.latest):
            if refusal.number > self._refusals and not refusal.cause.startswith(_PROBES):
                return plain(
                    f"The exchange refused a connection to its {refusal.listener} port: {refusal.cause}."
                )
        for name, other in attempt.venue.ports.items():
            stranger = other.protocol == port.protocol and other.login.efids != port.login.efids
            if attempt.private and stranger and other.logons > self._logons[name]:
                return f"{name} logged on, but the test is of {port.name}. Choose it with --login."
        return ""
