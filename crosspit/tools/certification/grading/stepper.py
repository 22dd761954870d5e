"""Leads the client through one test, step by step."""

from typing import Any

from crosspit.tools.certification.exchange_side.faults import disturb_feed
from crosspit.tools.certification.grading.attempt import Attempt, Client
from crosspit.tools.certification.grading.findings import Findings
from crosspit.tools.certification.grading.questions import Questions
from crosspit.tools.certification.grading.requests import Requests
from crosspit.tools.certification.grading.sessions import Sessions
from crosspit.tools.certification.instructions import wording
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import actions as a
from crosspit.tools.certification.testfiles import steps as s
from exchange.terms import MILLISECOND, Reason
from gateways.boe.terms import RefusalError
from gateways.feeds.subscriber import Subscriber
from protocol.checks import Breach
from protocol.fix import tags
from protocol.fix.flaws import Cause, Flaw, Unsupported

_LOGON = s.AskLogon(rule="A test needs its session logged on.")
_LOGOUT = s.AskLogout(rule="This test needs a new session.")
_BY_CHOICE = "An order is cancelled as it asked to be, by CancelOrigOnReject or by DisplayIndicator R."
_BEGIN_RULE = "A driver follows /api/certification/instruction, and replies to each `begin`."


class Stepper:
    def __init__(self, attempt: Attempt, client: Client, findings: Findings) -> None:
        self._findings = findings
        self._attempt = attempt
        self._client = client
        self._requests = Requests(attempt)
        self._questions = Questions(attempt, self._requests.check_none_unasked)
        self._sessions = Sessions(attempt)
        self._has_session = attempt.test.protocol != "feed"
        self._rule = _BEGIN_RULE

    async def take_test(self) -> bool:
        """Whether the driver took it up. Raises FailedError unless it is passed."""
        attempt, test = self._attempt, self._attempt.test
        login = attempt.port.name if self._has_session else ""
        attempt.market.clear(login)
        try:
            if not await self._begin():
                return False
            for step in test.steps:
                await self._take(step)
                if isinstance(step, s.AskOrder | s.AskReplace) and self._requests.cancelled_by_choice(step):
                    await self._take(s.StateOrder(id=step.id, status="cancelled", rule=_BY_CHOICE))
                    break
            self._requests.check_none_unasked()
            self._findings.check()
        except FailedError as error:
            failure = error.failure
            failure.instruction, failure.rule = attempt.instruction, failure.rule or self._rule
            raise
        finally:
            attempt.exits.close()
            attempt.market.clear(login)
        self._client.passed = test.protocol
        if self._has_session and not attempt.faults.spoiled:
            self._client.protocol = test.protocol
        return True

    async def _begin(self) -> bool:
        attempt, client, test = self._attempt, self._client, self._attempt.test
        goes_on = self._has_session and client.protocol == test.protocol and not test.opens_with_logon
        goes_on = goes_on and attempt.port.link is not None
        keeps = attempt.options.keep_sequences and self._has_session and client.passed == test.protocol
        attempt.fresh = fresh = not goes_on and not (keeps and not test.counts_from_one)
        client.protocol = client.passed = ""
        used = self._has_session and attempt.port.logons > 0
        confirm = not attempt.options.guided or (fresh and used)
        if fresh:
            client.subscriptions.clear()
        else:
            self._heed_findings()
        attempt.tell(wording.begin(test, fresh=fresh, confirm=confirm))
        if confirm:
            reply = await self._await_driver()
            if test.optional and not attempt.options.guided and reply.get("supported") is not True:
                return False
            self._questions.start_from(reply.get("positions"))
        if not self._has_session:
            attempt.recorder.watch_recovery(attempt.server.feeds, attempt.exits)
            return True
        port = attempt.port
        if fresh:
            attempt.faults.disconnect(cancel_orders=False)
            attempt.market.clear(port.name)
            port.reset_sequences()
            self._findings.tap.forget(port.name)
        port.forget_conduct()
        attempt.faults.begin()
        attempt.recorder.watch_port(port, attempt.exits)
        if fresh:
            self._heed_findings()
        if not goes_on and port.link:
            await self._take(_LOGOUT)
        if not goes_on and not test.opens_with_logon:
            await self._take(_LOGON)
        return True

    def _heed_findings(self) -> None:
        self._attempt.exits.enter_context(self._findings.of_test(self._attempt.port.name, self._provoked))

    def _provoked(self, breach: Breach) -> bool:
        flaw = self._attempt.recorder.provoked
        return breach.check in self._attempt.faults.excused or bool(flaw and str(flaw) in breach.cause)

    async def _await_driver(self) -> dict[str, Any]:
        """It gets twice the timeout: it may be starting up, or still stuck in the test before."""
        attempt = self._attempt
        try:
            return await attempt.statement(
                None if attempt.options.guided else 2 * attempt.options.timeout_seconds
            )
        except FailedError:
            self._client.absent = attempt.mailbox.statement is None
            raise

    async def _take(self, step: s.AnyStep) -> None:
        attempt = self._attempt
        if isinstance(step, s.AskRespond) and not attempt.standard:
            feed = wording.auction_feed(step.on in attempt.test.strategies)
            if feed not in self._client.subscriptions:
                await self._take(s.AskSubscribe(feed=feed, rule="G5: notifications go only to subscribers."))
        self._rule = getattr(step, "rule", "") or attempt.test.rule
        if isinstance(step, a.Do):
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
            await self._questions.ask(step)

    async def _do(self, step: a.Action) -> None:
        attempt = self._attempt
        self._sessions.mark()
        attempt.note_action(step)
        if isinstance(step, a.DoEndAuctions):
            await attempt.market.end_auctions()
        elif isinstance(step, a.DoWait):
            await attempt.market.wait(step.ms * MILLISECOND)
        elif isinstance(step, a.DoExpire):
            await attempt.market.expire(step.id)
        elif isinstance(step, a.DoRollDay):
            attempt.market.roll_day()
        elif isinstance(step, a.DoFeedFault):
            subscribed = self._client.subscriptions.get(step.feed, [])
            if not (struck := [one for one in subscribed if step.line in (None, one.line)]):
                raise FailedError(f"The test disturbs {step.feed} without having asked for a subscription.")
            attempt.facts |= disturb_feed(step, attempt.server.feeds, struck, attempt.act)
        elif isinstance(step, a.DoReject):
            attempt.recorder.forced_reject = Reason("admin", "", step.text)
        elif isinstance(step, a.DoSessionReject):
            attempt.faults.cause(step)
            why = "refused for certification"
            flaw = Unsupported(why) if step.business else Flaw(Cause.BAD_VALUE, tags.CL_ORD_ID, why)
            attempt.recorder.forced_reject = (
                flaw if attempt.test.protocol == "fix" else RefusalError(why, "F")
            )
        elif isinstance(step, a.Trouble):
            attempt.faults.cause(step)
        else:
            attempt.market.act(step)
        attempt.venue.flush()

    async def _subscribe(self, step: s.AskSubscribe) -> None:
        attempt = self._attempt
        attempt.tell(wording.subscribe(step))
        stated = await attempt.statement()
        lines = {"port": "A", "port_b": "B"} if step.both_lines else {"port": ""}
        self._client.subscriptions[step.feed] = [
            self._subscriber(step.feed, line, key, stated.get(key)) for key, line in lines.items()
        ]

    def _subscriber(self, feed: str, line: str, key: str, port: object) -> Subscriber:
        what = f"line {line} of {feed}" if line else feed
        found = [
            subscriber
            for subscriber in self._attempt.server.feeds.subscribers(feed)
            if line in ("", subscriber.line) and (not port or str(subscriber.port) == str(port))
        ]
        if not found:
            raise FailedError(f"The client is not among the subscribers of {what}.")
        if len(found) > 1:
            raise FailedError(f"{what} has {len(found)} subscribers; state your `{key}`.")
        return found[0]
