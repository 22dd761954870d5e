"""Asks the client what it holds, until it is right or the time is up."""

import asyncio
import time
from collections.abc import Callable

from msgspec.structs import replace

from crosspit.tools.certification.grading import replies, statements
from crosspit.tools.certification.grading.attempt import Attempt, mismatch
from crosspit.tools.certification.instructions import wording
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import steps as s

_FIRST_PAUSE_SECONDS = 0.02
_LONGEST_PAUSE_SECONDS = 1.0


class Questions:
    def __init__(self, attempt: Attempt, check_wire: Callable[[], None]) -> None:
        self._attempt = attempt
        self._check_wire = check_wire
        self._opening: dict[str, int] = {}

    def start_from(self, positions: object) -> None:
        """Software that cannot forget its positions states them as the test begins, by symbol."""
        if positions is None:
            return
        if not isinstance(positions, dict) or any(type(qty) is not int for qty in positions.values()):
            raise FailedError("`positions` must map each symbol to a whole number.")
        self._opening = positions

    async def _latest(self, step: s.StateReport) -> tuple[str, dict[str, str]]:
        attempt, feed = self._attempt, step.feed
        if feed is None:
            return replies.latest(attempt.recorder)
        if found := await attempt.wait(lambda: replies.published(attempt.server.feeds, feed, step.message)):
            return found
        raise FailedError(f"The test asks about a {step.message}, but {feed} has sent none.")

    async def ask(self, step: s.AnyState) -> None:
        """A question can overtake the reports that it is about, and a blotter may lag behind them."""
        attempt, options = self._attempt, self._attempt.options
        if isinstance(step, s.StatePosition):
            step = replace(step, qty=step.qty + self._opening.get(attempt.market.symbol(step.on), 0))
        compare = statements.compare
        if isinstance(step, s.StateReport):
            if step.if_sent and not replies.published(attempt.server.feeds, str(step.feed), step.message):
                return
            name, read = await self._latest(step)
            wanted = {field: value for field, value in read.items() if field not in options.skip}
            question, compare = wording.report_question(step, name, list(wanted)), replies.compare
        else:
            wanted = statements.expected(step, attempt.instruments, attempt.market)
            question = wording.question(step, list(wanted), attempt.instruments, attempt.market)
        asked = question
        ends_at, pause = time.monotonic() + options.timeout_seconds, _FIRST_PAUSE_SECONDS
        while True:
            last_time = options.guided or time.monotonic() >= ends_at
            attempt.tell(asked)
            statement = await attempt.statement()
            self._check_wire()
            rows = compare(wanted, statement)
            wrong = [(row.field, row.actual) for row in rows if row.differs]
            if not wrong:
                return
            if options.guided and (slip := statements.unreadable(statement, wanted)):
                asked = replace(question, text=f"{slip} {question.text}")
                continue
            tolerated = isinstance(step, s.StateOrder) and wrong == [("status", step.tolerated)]
            if last_time or (tolerated and pause >= _LONGEST_PAUSE_SECONDS):
                failure = mismatch("what the wire showed", "the client's statement", rows)
                if not tolerated:
                    raise FailedError(failure)
                attempt.lapse(failure, step.rule)
                return
            await asyncio.sleep(min(pause, max(0, ends_at - time.monotonic())))
            pause = min(2 * pause, _LONGEST_PAUSE_SECONDS)
