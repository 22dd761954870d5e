"""Leads the client through one test, step by step."""

import asyncio

from crosspit.tools.certification.exchange_side.faults import disturb_feed
from crosspit.tools.certification.grading import statements
from crosspit.tools.certification.grading.attempt import Attempt, Client, mismatch
from crosspit.tools.certification.grading.requests import Requests
from crosspit.tools.certification.grading.sessions import Sessions
from crosspit.tools.certification.instructions import wording
from crosspit.tools.certification.instructions.mailbox import Instruction
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import steps as s
from exchange.terms import Reason

_LOGON = s.AskLogon(rule="A test needs its session logged on.")
_BEGIN_RULE = "A driver follows /api/certification/instruction, and replies to each `begin`."


class Stepper:
    def __init__(self, attempt: Attempt, client: Client) -> None:
        self._attempt = attempt
        self._client = client
        self._requests = Requests(attempt)
        self._sessions = Sessions(attempt)
        self._has_session = attempt.test.protocol != "feed"
        self._rule = _BEGIN_RULE

    async def take_test(self) -> None:
        """Returns if the test is passed. Raises FailedError."""
        attempt, test = self._attempt, self._attempt.test
        login = attempt.port.name if self._has_session else ""
        attempt.market.clear(login)
        if self._has_session:
            attempt.port.forget_conduct()
        try:
            await self._begin()
            for step in test.steps:
                await self._take(step)
            self._requests.check_none_unasked()
        except FailedError as error:
            error.failure.instruction, error.failure.rule = attempt.instruction, self._rule
            raise
        finally:
            attempt.exits.close()
            attempt.market.clear(login)
        if self._has_session and not attempt.faults.spoiled:
            self._client.protocol = test.protocol

    async def _begin(self) -> None:
        attempt, client, test = self._attempt, self._client, self._attempt.test
        fresh = client.protocol != test.protocol or test.opens_with_logon or attempt.port.link is None
        client.protocol = ""
        used = self._has_session and attempt.port.logons > 0
        confirm = not attempt.options.guided or (fresh and used)
        text = "Forget the orders, positions and volumes of earlier tests."
        if fresh:
            client.subscriptions.clear()
            text += " Leave every feed."
            text += " Disconnect, and put both sequence numbers back to their start." * self._has_session
        details = {"title": test.title, "protocol": test.protocol, "fresh": fresh}
        attempt.tell(Instruction(action="begin", text=text, details=details, reply={} if confirm else None))
        if confirm:
            await self._await_driver()
        if not self._has_session:
            attempt.recorder.watch_recovery(attempt.server.feeds, attempt.exits)
            return
        if fresh:
            attempt.faults.disconnect(cancel_orders=False)
            attempt.market.clear(attempt.port.name)
            attempt.port.reset_sequences()
        attempt.port.forget_conduct()
        attempt.recorder.watch_port(attempt.port, attempt.exits)
        if fresh and not test.opens_with_logon:
            await self._take(_LOGON)

    async def _await_driver(self) -> None:
        """It gets twice the timeout: it may be starting up, or still stuck in the test before."""
        attempt = self._attempt
        try:
            await attempt.statement(None if attempt.options.guided else 2 * attempt.options.timeout_seconds)
        except FailedError:
            self._client.absent = attempt.mailbox.statement is None
            raise

    async def _take(self, step: s.AnyStep) -> None:
        attempt = self._attempt
        if isinstance(step, s.AskRespond):
            feed = wording.auction_feed(step.on in attempt.test.strategies)
            if feed not in self._client.subscriptions:
                await self._take(s.AskSubscribe(feed=feed, rule="G5: notifications go only to subscribers."))
        self._rule = getattr(step, "rule", "") or attempt.test.rule
        if isinstance(step, s.Do):
            await self._do(step)
        elif isinstance(step, s.AskLogon):
            await self._sessions.log_on(step)
        elif isinstance(step, s.AskLogout):
            await self._sessions.log_out(step)
        elif isinstance(step, s.AskSubscribe):
            await self._subscribe(step)
        elif isinstance(step, s.Expect):
            await self._sessions.expect(step)
        elif isinstance(step, s.Request):
            await self._requests.grade(step)
        else:
            await self._question(step)

    async def _do(self, step: s.Action) -> None:
        attempt = self._attempt
        self._sessions.mark()
        attempt.note_action(step)
        if isinstance(step, s.DoEndAuctions):
            await attempt.market.end_auctions()
        elif isinstance(step, s.DoFeedFault):
            if (subscriber := self._client.subscriptions.get(step.feed)) is None:
                raise FailedError(f"The test disturbs {step.feed} without having asked for a subscription.")
            attempt.facts |= disturb_feed(step, attempt.server.feeds, subscriber, attempt.act_and_flush)
        elif isinstance(step, s.DoReject):
            attempt.recorder.forced_reject = Reason("admin", "", "rejected for certification")
        elif isinstance(step, s.Trouble):
            attempt.faults.cause(step)
        else:
            attempt.market.act(step)
        attempt.venue.flush()

    async def _subscribe(self, step: s.AskSubscribe) -> None:
        attempt = self._attempt
        text = f"Subscribe to the {step.feed} feed, and catch up with it. {step.say}".strip()
        reply = {"port": "your UDP port; it may be left out if the feed has no other subscriber"}
        attempt.tell(Instruction(action="subscribe", text=text, details={"feed": step.feed}, reply=reply))
        port = (await attempt.statement()).get("port")
        found = [
            subscriber
            for subscriber in attempt.server.feeds.subscribers(step.feed)
            if not port or str(subscriber.port) == str(port)
        ]
        if not found:
            raise FailedError(f"The client is not among the subscribers of {step.feed}.")
        if len(found) > 1:
            raise FailedError(f"{step.feed} has {len(found)} subscribers; state your `port`.")
        self._client.subscriptions[step.feed] = found[0]

    async def _question(self, step: s.AnyState) -> None:
        attempt = self._attempt
        wanted = statements.expected(step, attempt.instruments, attempt.market)
        question = wording.question(step, list(wanted), attempt.instruments, attempt.market)
        # A question over HTTP can overtake the reports that it is about, so a wrong answer is asked again.
        pauses = [] if attempt.options.guided else [0.1, max(1.0, attempt.options.timeout_seconds / 15)]
        while True:
            attempt.tell(question)
            rows = statements.compare(wanted, await attempt.statement())
            self._requests.check_none_unasked()
            if not any(row.differs for row in rows):
                return
            if not pauses:
                raise FailedError(mismatch("what the wire showed", "the client's statement", rows))
            await asyncio.sleep(pauses.pop(0))
