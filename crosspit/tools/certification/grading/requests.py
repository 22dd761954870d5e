"""Grades the application messages that a test asks for."""

import asyncio
import time

from crosspit.tools.certification.grading.attempt import ABSENT, Attempt, mismatch
from crosspit.tools.certification.grading.messages import Message, carriers, message_for, term_label
from crosspit.tools.certification.grading.recorder import Sighting
from crosspit.tools.certification.grading.terms import Ids, Terms, new_ids, shown_size
from crosspit.tools.certification.instructions import wording
from crosspit.tools.certification.instructions.mailbox import Instruction
from crosspit.tools.certification.reports.results import FailedError, Failure, Row, plain
from crosspit.tools.certification.testfiles import steps as s
from exchange import commands as c
from exchange.terms import MILLISECOND
from gateways.clock import ManualClock
from gateways.words import SIDES

_REPEATABLE = {
    "Account": "",
    "Rule80A": "",
    "OpenClose": "",
    "TimeInForce": "0",
    "ExecInst": "",
}  # with defaults
_PATIENCE_SECONDS = 0.5
_RISK_RESET_SECONDS = 0.1  # Cboe takes one in each such time


class Requests:
    def __init__(self, attempt: Attempt) -> None:
        self._attempt = attempt
        self._terms = Terms(attempt.instruments, attempt.market)
        self._ids = Ids()
        self._entered: dict[str, Message] = {}
        self._latest: c.PortCommand | None = None

    async def grade(self, step: s.AnyRequest) -> None:
        attempt = self._attempt
        self.check_none_unasked()
        expires = getattr(step, "tif", "") == "gtd"
        self._terms.expire_at = attempt.market.expiry(attempt.private) if expires else 0
        instruction = wording.request(step, attempt.instruments, attempt.market, self._terms.expire_at)
        attempt.recorder.intercept = lambda: self._meanwhile(step)
        attempt.recorder.awaited = self._expected_name(step)
        if isinstance(step, s.AskResetRisk) or getattr(step, "reset_risk", False):
            await asyncio.sleep(_RISK_RESET_SECONDS)
        attempt.tell(instruction)
        notified_at = await self._start_auction(step, instruction) if isinstance(step, s.AskRespond) else 0
        if attempt.port.silent:
            await self._check_patience()
        sighting = await attempt.wait(self._next_request)
        if sighting is None:
            expected = self._expected_name(step)
            summary = f"No {expected} arrived {attempt.in_time()}."
            raise FailedError(Failure(summary=summary, expected=expected, actual="nothing"))
        sighting.graded, attempt.recorder.awaited = True, ""
        self._latest = sighting.command
        self._compare(step, sighting)
        self._check_outcome(step, sighting)
        if isinstance(step, s.AskRespond) and step.timed:
            self._check_reaction(sighting, notified_at)
        if sighting.command:
            self._remember(step, sighting, sighting.command)
        if attempt.standard and isinstance(step, s.AskOrder) and not getattr(step, "coa", False):
            await attempt.market.end_auction(step.id)  # it has no way to decline a COA

    def cancelled_by_choice(self, step: s.AskOrder | s.AskReplace) -> bool:
        """Whether an option that the test left to the client has cancelled the latest request's order."""
        attempt, request = self._attempt, self._latest
        if attempt.venue.engine.view.order_by_id(attempt.market.orders[step.id].order_id):
            return False
        if isinstance(request, c.NewOrder):
            chosen = request.away == "cancel" and getattr(step, "away", "") != "cancel"
            return chosen and request.tif == "day" and attempt.market.locks_away(request)
        if not (step.rejected and not step.meanwhile and isinstance(request, c.Replace)):
            return False
        default = attempt.port.login.cancel_on_reject
        return default if request.cancel_on_reject is None else request.cancel_on_reject

    def check_none_unasked(self) -> None:
        if stray := self._attempt.recorder.ungraded_request():
            summary = f"The client sent a {stray.message.name} that nothing asked for."
            raise FailedError(_about(stray, summary, "nothing"))

    def _next_request(self) -> Sighting | None:
        request = self._attempt.recorder.ungraded_request()
        if request and request.settled:
            return request
        self._attempt.check_connected()
        return None

    async def _check_patience(self) -> None:
        """The answer to its logon is being held back, so the request must wait too.

        In BOE it is the wait for Replay Complete that is graded. To wait for nothing is a lapse.
        """
        attempt, boe = self._attempt, self._attempt.test.protocol == "boe"
        early = await attempt.wait(attempt.recorder.ungraded_request, _PATIENCE_SECONDS)
        if boe and early:
            words = f"The client sent a {early.message.name} before the Login Response came."
            attempt.lapse(_about(early, words, "nothing yet"), "")
            early = None
        elif boe:
            with attempt.faults.prolonging_replay():
                early = await attempt.wait(attempt.recorder.ungraded_request, _PATIENCE_SECONDS)
        if early:
            raise FailedError(
                _about(early, f"The client sent a {early.message.name} too soon.", "nothing yet")
            )
        attempt.faults.release_output()

    async def _start_auction(self, step: s.AskRespond, instruction: Instruction) -> int:
        attempt = self._attempt
        await attempt.statement()
        self.check_none_unasked()
        for action in step.when:
            attempt.act(action)
        if not attempt.market.orders[step.to].auction_id:
            raise FailedError(f"The test's order {step.to} started no auction.")
        if step.late and not isinstance(attempt.venue.clock, ManualClock):
            attempt.faults.delay_input(attempt.market.time_left() + MILLISECOND)
        attempt.tell(Instruction(action="watch", text=f"{instruction.text} It has started."))
        return time.monotonic_ns()

    def _meanwhile(self, step: s.AnyRequest) -> None:
        attempt = self._attempt
        for action in step.meanwhile:
            attempt.act(action, flush=False)
        if isinstance(step, s.AskRespond) and step.late and isinstance(attempt.venue.clock, ManualClock):
            attempt.venue.clock.advance(attempt.market.time_left())

    def _expected_name(self, step: s.AnyRequest) -> str:
        if self._attempt.standard and isinstance(step, s.AskMassCancel):
            return "OrderMassCancelRequest"
        complex_ = getattr(step, "on", "") in self._attempt.test.strategies
        return message_for(str(step.__struct_config__.tag), self._attempt.test.protocol, complex_)

    def _compare(self, step: s.AnyRequest, sighting: Sighting) -> None:
        message, command, expected = sighting.message, sighting.command, self._expected_name(step)
        if command is None:  # the gateway could not read it
            return
        if (pairs := self._terms.compare(step, command)) is None:
            asked = str(step.__struct_config__.tag).replace("_", " ")
            raise FailedError(
                _about(sighting, f"The client's {message.name} is not the {asked} asked for.", expected)
            )
        pairs |= self._ids.compare(command)
        if self._attempt.standard:
            pairs.pop("coa", None)
        protocol = self._attempt.test.protocol
        rows = {  # without the terms that were neither wanted nor sent
            term: Row(term_label(term, protocol), _shown(wanted), _shown(sent), wanted != sent)
            for term, (wanted, sent) in pairs.items()
            if wanted is not None and (wanted or sent)
        }
        fields = self._attempt.field_rows(
            self._repeated(step, message) | self._attempt.resolve(step.fields), message
        )
        marks = [name for term, row in rows.items() if row.differs for name in carriers(term, protocol)]
        marks += [name for name, row in fields.items() if row.differs]
        if marks:
            failure = mismatch(expected, message.name, [*rows.values(), *fields.values()])
            failure.wire = message.marked(marks)
            raise FailedError(failure)

    def _repeated(self, step: s.AnyRequest, message: Message) -> dict[str, str]:
        """A cancel or replace need not repeat its order's terms, but those that it does must be the same."""
        if not isinstance(step, s.AskCancel | s.AskReplace) or step.id not in self._entered:
            return {}
        order = self._entered[step.id]
        terms = {name: order.get(name) or default for name, default in _REPEATABLE.items()}
        return {name: value for name, value in terms.items() if value and message.get(name) is not None}

    def _check_outcome(self, step: s.AnyRequest, sighting: Sighting) -> None:
        name, refusal = sighting.message.name, sighting.refusal
        doomed = step.rejected or (isinstance(step, s.AskRespond) and step.late)
        if refusal and not (doomed and sighting.command):
            failure = _about(
                sighting, f"The exchange rejected the {name}: {refusal.reason}", self._expected_name(step)
            )
            failure.wire = sighting.message.marked([refusal.get("RefTagID") or ""])
            raise FailedError(failure)
        if doomed and not refusal:
            raise FailedError(f"The test needs the exchange to reject the {name}, but it was accepted.")

    def _check_reaction(self, sighting: Sighting, notified_at: int) -> None:
        took, window = (sighting.at - notified_at) / MILLISECOND, self._attempt.options.window_ms
        words = f"The response arrived {took:.1f} ms after the notification; the window is {window} ms."
        if took > window:
            raise FailedError(_about(sighting, words, sighting.message.name))
        self._attempt.recorder.record("note", words)

    def _remember(self, step: s.AnyRequest, sighting: Sighting, command: c.PortCommand) -> None:
        market, port = self._attempt.market, self._attempt.port.name
        ids = new_ids(command)
        if isinstance(step, s.AskReplace) and not sighting.refusal:
            market.orders[step.id].ids += ids
        elif isinstance(step, s.AskCross):
            side = SIDES[step.side]
            market.note(step.id, port, step.on, side, ids[0])
            for name, cl_ord_id in zip(step.contra_ids, ids[1:], strict=True):
                market.note(name, port, step.on, -side, cl_ord_id)
        elif isinstance(step, s.AskOrder | s.AskRespond) and isinstance(command, c.NewOrder):
            sign = self._terms.sign(step.on, command)
            market.note(step.id, port, step.on, sign * command.side, ids[0])
            known = market.orders[step.id]
            known.sign, known.max_floor = sign, shown_size(command.max_floor, command.qty)
            self._entered[step.id] = sighting.message
            known.seq = int(sighting.message.get("MsgSeqNum") or 0)


def _about(sighting: Sighting, summary: str, expected: str) -> Failure:
    message = sighting.message
    return Failure(summary=summary, expected=expected, actual=message.name, wire=message.marked())


def _shown(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return plain(str(value)) if value else ABSENT
