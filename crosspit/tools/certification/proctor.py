"""Leads the client through one test, step by step."""

import asyncio

from crosspit.tools.certification import instructions, statements
from crosspit.tools.certification import steps as s
from crosspit.tools.certification.desk import Instruction
from crosspit.tools.certification.requests import Requests
from crosspit.tools.certification.results import FailedError
from crosspit.tools.certification.sessions import Sessions
from crosspit.tools.certification.sitting import Client, Sitting, mismatch
from crosspit.tools.certification.trouble import disturb_feed
from exchange.terms import Reason

_LOGON = s.AskLogon(rule="A test needs its session logged on.")
_BEGIN_RULE = "A driver follows /api/certification/instruction, and replies to each `begin`."


class Proctor:
    def __init__(self, sitting: Sitting, client: Client) -> None:
        self._sitting = sitting
        self._client = client
        self._requests = Requests(sitting)
        self._sessions = Sessions(sitting)
        self._has_session = sitting.test.protocol != "feed"
        self._rule = _BEGIN_RULE

    async def sit(self) -> None:
        """Returns if the test is passed. Raises FailedError."""
        sitting, test = self._sitting, self._sitting.test
        login = sitting.port.name if self._has_session else ""
        sitting.market.clear(login)
        if self._has_session:
            sitting.port.forget_conduct()
        try:
            await self._begin()
            for step in test.steps:
                await self._take(step)
            self._requests.check_none_unasked()
        except FailedError as error:
            error.failure.instruction, error.failure.rule = sitting.instruction, self._rule
            raise
        finally:
            sitting.exits.close()
            sitting.market.clear(login)
        if self._has_session and not sitting.trouble.spoiled:
            self._client.protocol = test.protocol

    async def _begin(self) -> None:
        sitting, client, test = self._sitting, self._client, self._sitting.test
        fresh = client.protocol != test.protocol or test.opens_with_logon or sitting.port.link is None
        client.protocol = ""
        used = self._has_session and sitting.port.logons > 0
        confirm = not sitting.options.guided or (fresh and used)
        text = "Forget the orders, positions and volumes of earlier tests."
        if fresh:
            client.subscriptions.clear()
            text += " Leave every feed."
            text += " Disconnect, and put both sequence numbers back to their start." * self._has_session
        details = {"title": test.title, "protocol": test.protocol, "fresh": fresh}
        sitting.tell(Instruction(action="begin", text=text, details=details, reply={} if confirm else None))
        if confirm:
            await self._await_driver()
        if not self._has_session:
            sitting.witness.watch_recovery(sitting.server.feeds, sitting.exits)
            return
        if fresh:
            sitting.trouble.disconnect(cancel_orders=False)
            sitting.market.clear(sitting.port.name)
            sitting.port.reset_sequences()
        sitting.port.forget_conduct()
        sitting.witness.watch_port(sitting.port, sitting.exits)
        if fresh and not test.opens_with_logon:
            await self._take(_LOGON)

    async def _await_driver(self) -> None:
        """It gets twice the timeout: it may be starting up, or still stuck in the test before."""
        sitting = self._sitting
        try:
            await sitting.statement(None if sitting.options.guided else 2 * sitting.options.timeout_seconds)
        except FailedError:
            self._client.absent = sitting.desk.statement is None
            raise

    async def _take(self, step: s.AnyStep) -> None:
        sitting = self._sitting
        if isinstance(step, s.AskRespond):
            feed = instructions.auction_feed(step.on in sitting.test.strategies)
            if feed not in self._client.subscriptions:
                await self._take(s.AskSubscribe(feed=feed, rule="G5: notifications go only to subscribers."))
        self._rule = getattr(step, "rule", "") or sitting.test.rule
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
        sitting = self._sitting
        self._sessions.mark()
        sitting.note_action(step)
        if isinstance(step, s.DoEndAuctions):
            await sitting.market.end_auctions()
        elif isinstance(step, s.DoFeedFault):
            if (subscriber := self._client.subscriptions.get(step.feed)) is None:
                raise FailedError(f"The test disturbs {step.feed} without having asked for a subscription.")
            sitting.facts |= disturb_feed(step, sitting.server.feeds, subscriber, sitting.act_and_flush)
        elif isinstance(step, s.DoReject):
            sitting.witness.forced_reject = Reason("admin", "", "rejected for certification")
        elif isinstance(step, s.Trouble):
            sitting.trouble.cause(step)
        else:
            sitting.market.act(step)
        sitting.venue.flush()

    async def _subscribe(self, step: s.AskSubscribe) -> None:
        sitting = self._sitting
        text = f"Subscribe to the {step.feed} feed, and catch up with it. {step.say}".strip()
        reply = {"port": "your UDP port; it may be left out if the feed has no other subscriber"}
        sitting.tell(Instruction(action="subscribe", text=text, details={"feed": step.feed}, reply=reply))
        port = (await sitting.statement()).get("port")
        found = [
            subscriber
            for subscriber in sitting.server.feeds.subscribers(step.feed)
            if not port or str(subscriber.port) == str(port)
        ]
        if not found:
            raise FailedError(f"The client is not among the subscribers of {step.feed}.")
        if len(found) > 1:
            raise FailedError(f"{step.feed} has {len(found)} subscribers; state your `port`.")
        self._client.subscriptions[step.feed] = found[0]

    async def _question(self, step: s.AnyState) -> None:
        sitting = self._sitting
        wanted = statements.expected(step, sitting.instruments, sitting.market)
        question = instructions.question(step, list(wanted), sitting.instruments, sitting.market)
        # A question over HTTP can overtake the reports that it is about, so a wrong answer is asked again.
        pauses = [] if sitting.options.guided else [0.1, max(1.0, sitting.options.timeout_seconds / 15)]
        while True:
            sitting.tell(question)
            rows = statements.compare(wanted, await sitting.statement())
            self._requests.check_none_unasked()
            if not any(row.differs for row in rows):
                return
            if not pauses:
                raise FailedError(mismatch("what the wire showed", "the client's statement", rows))
            await asyncio.sleep(pauses.pop(0))
