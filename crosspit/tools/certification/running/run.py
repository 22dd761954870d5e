"""A run: a list of tests, taken in turn, any of which can be taken again."""

import asyncio
import datetime
import time
from collections import Counter, deque
from collections.abc import Callable, Sequence
from contextlib import suppress

import structlog

from crosspit.server.wiring import Server
from crosspit.tools.certification.grading.attempt import Attempt, Client
from crosspit.tools.certification.grading.findings import Findings
from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.grading.stepper import Stepper
from crosspit.tools.certification.instructions.mailbox import Instruction, Mailbox
from crosspit.tools.certification.reports.results import FailedError, Failure, Line, Report, Result, plain
from crosspit.tools.certification.testfiles import tailoring
from crosspit.tools.certification.testfiles.catalogue import Test
from gateways.ports.port import Port
from gateways.venue import StoppedError

log = structlog.get_logger()

_TRADING_ROLES = ("orders", "any")


class RunError(Exception):
    """A run cannot start, or a test cannot be retried."""


class Run:
    def __init__(
        self, server: Server, mailbox: Mailbox, tests: Sequence[Test], options: Options, private: bool = False
    ) -> None:
        """`private` says that the exchange serves this run alone. Raises RunError or CatalogueError."""
        tests = tailoring.in_own_series(tests, options.series)
        self.options = options
        self.ports = _choose_ports(server.venue.ports, {test.protocol for test in tests}, options.logins)
        self.results = [Result(suite=t.suite, name=t.name, title=t.title, rule=t.rule) for t in tests]
        self.on_result: Callable[[Result], object] = lambda result: None
        self.about = _about(server, [self.ports[t.protocol] for t in tests if t.protocol != "feed"], options)
        self._server = server
        self._mailbox = mailbox
        self._tests = tests
        self._private = private
        self._client = Client()
        self._started_at = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        self._left_out = {
            at: f"skipped: {why}"
            for at, test in enumerate(tests)
            if (why := tailoring.unfit(test, self.ports.get(test.protocol), private))
        } | {at: f"skipped as asked: {why}" for at, why in tailoring.skipped(tests, options.skip).items()}
        self._warned: dict[str, int] = {}  # the one test in which each check warns
        self._queue = deque(range(len(tests)))
        self._stop_reason = ""
        self._task = asyncio.create_task(self._work())

    def carry_over(self, earlier: Report) -> None:
        """What passed in an earlier run stands. Call it before the run's first turn."""
        for label in ("Firm", "Login", "Profile"):
            if earlier.about.get(label, "") != self.about[label]:
                raise RunError(f"cannot resume: that run's {label.lower()} was {earlier.about.get(label)}")
        passed = {
            (result.suite, result.name): result for result in earlier.tests if result.status == "passed"
        }
        kept = [at for at in self._queue if (self._tests[at].suite, self._tests[at].name) in passed]
        for at in kept:
            self.results[at] = passed[self._tests[at].suite, self._tests[at].name]
            self._queue.remove(at)
        if kept:
            self.about["Resumed"] = f"{len(kept)} passes are from the run of {earlier.started_at}"

    @property
    def finished(self) -> bool:
        return self._task.done()

    async def wait(self) -> None:
        await asyncio.wait([self._task])

    async def stop(self, why: str) -> None:
        """Fail the test under way, and all that have yet to run."""
        if not self.finished:
            await asyncio.sleep(0)  # a task cancelled before it has begun would tidy nothing up
            self._stop_reason = why
            self._task.cancel()
            await self.wait()

    def retry(self, name: str, suite: str = "") -> Result:
        """Take one test again, next. If the run holds it twice, a failed one is meant."""
        found = [at for at, test in enumerate(self._tests) if test.name == name and suite in ("", test.suite)]
        if not found:
            raise RunError(f"this run has no test {name!r}" + (f" in {suite!r}" if suite else ""))
        index = min(found, key=lambda at: self.results[at].status != "failed")
        result = self.results[index]
        if result.status in ("pending", "running"):
            raise RunError(f"test {name} has no result yet")
        result.status, result.failure = "pending", None
        self._left_out.pop(index, None)
        self._queue.appendleft(index)
        if self.finished:
            self._client = Client()
            self._mailbox.withdraw()
            self._task = asyncio.create_task(self._work())
        return result

    def report(self) -> Report:
        sizes = {test.suite: test.suite_size for test in self._tests}
        counts = Counter(test.suite for test in self._tests)
        scope = [
            f"Only {n} of the {sizes[suite]} tests of {suite}."
            for suite, n in counts.items()
            if n < sizes[suite]
        ]
        reasons = Counter(why for at, why in self._left_out.items() if self.results[at].status == "skipped")
        scope += [f"{n} {'test' if n == 1 else 'tests'} {why}." for why, n in reasons.items()]
        if fields := tailoring.unasked_fields(self.options.skip):
            scope.append(f"Fields skipped as asked: {', '.join(fields)}.")
        return Report.of(self.results, self._started_at, self.about, scope)

    async def _work(self) -> None:
        self._stop_reason = ""
        findings = Findings(self._server.venue, self._server.settings.profile)
        try:
            while self._queue and not self._client.absent:
                await self._take(index := self._queue.popleft(), findings)
                if self.options.guided and self.results[index].failure:
                    await self._offer_retry(self.results[index])
        finally:
            findings.tap.close()
            why = self._stop_reason or "the driver timed out, and is not following the instructions"
            while self._queue:
                self._conclude(self._queue.popleft(), Failure(summary=f"Not run: {why}."))
            report = self.report()
            text = f"The run is over: {report.tally}."
            details = {"passed": report.passed, "failed": report.failed}
            self._mailbox.tell(Instruction(action="finish", text=text, details=details))

    async def _take(self, index: int, findings: Findings) -> None:
        test, result = self._tests[index], self.results[index]
        if index in self._left_out:
            self._conclude(index, None)
            return
        result.status, result.transcript = "running", []
        result.attempts += 1
        port, started = self.ports.get(test.protocol), time.monotonic()
        failure, attempt = None, None
        try:
            attempt = Attempt(self._server, self._mailbox, self.options, test, result, port)
            attempt.private = self._private
            if not await Stepper(attempt, self._client, findings).take_test():
                self._left_out[index] = (
                    f"of {test.suite} skipped: the driver did not say that it supports them"
                )
        except FailedError as error:
            failure = error.failure
        except StoppedError as error:
            failure = Failure(summary=f"The exchange stopped: {error}.")
        except asyncio.CancelledError:
            told = [line.text for line in result.transcript if line.kind == "told"]
            failure = Failure(summary=f"Not finished: {self._stop_reason}.", instruction="".join(told[-1:]))
            raise
        except Exception as error:  # a fault of ours must not pass a test, nor hold up the rest
            log.exception("internal error", suite=test.suite, test=test.name)
            failure = Failure(summary=f"Internal error: {plain(repr(error))}.")
        finally:
            result.ms = round((time.monotonic() - started) * 1000)
            result.findings = self._warnings(index, findings) + (attempt.warnings if attempt else [])
            self._conclude(index, failure)

    def _warnings(self, index: int, findings: Findings) -> list[str]:
        """Errors beyond the one that failed the test go in its transcript."""
        result, warnings = self.results[index], []
        self._warned = {check: at for check, at in self._warned.items() if at != index}
        for found in findings.take():
            words = f"{found.check}: {found.cause}. {found.rule} ({found.source})"
            if found.severity == "error":
                result.transcript.append(Line(result.ms, "note", words))
            elif self._warned.setdefault(found.check, index) == index:
                warnings.append(words)
        return warnings

    async def _offer_retry(self, result: Result) -> None:
        mailbox = self._mailbox
        offer = Instruction(action="failed", text="The test failed.", reply={"retry": "yes to take it again"})
        mailbox.tell(offer, result.suite, result.name)
        with suppress(FailedError):
            await mailbox.until(lambda: result.status == "pending" or mailbox.statement, None)
            if result.failure and str((mailbox.statement or {}).get("retry")).lower() in ("y", "yes", "true"):
                self.retry(result.name, result.suite)

    def _conclude(self, index: int, failure: Failure | None) -> None:
        result = self.results[index]
        result.status, result.failure = "failed" if failure else "passed", failure
        if index in self._left_out:
            result.status, result.failure = "skipped", None
        self.on_result(result)


class CertificationService:
    """One run at a time, since all trade in the same test class."""

    def __init__(self, server: Server) -> None:
        self.mailbox = Mailbox()
        self.run: Run | None = None
        self._server = server

    def begin(self, tests: Sequence[Test], options: Options, *, private: bool = False) -> Run:
        """Raises RunError or CatalogueError."""
        if self.run and not self.run.finished:
            raise RunError("a run is under way; stop it first")
        self.run = Run(self._server, self.mailbox, tests, options, private)
        self.mailbox.withdraw()
        return self.run

    async def close(self) -> None:
        if self.run:
            await self.run.stop("the exchange shut down")


def _about(server: Server, ports: Sequence[Port], options: Options) -> dict[str, str]:
    logins = {port.name: port.login for port in ports}
    return {
        "Firm": ", ".join(dict.fromkeys(login.firm or "".join(login.efids[:1]) for login in logins.values())),
        "Login": ", ".join(logins),
        "Profile": server.settings.profile,
        "Command": "none: guided by hand" if options.guided else "unknown: a driver of the control API",
        "Series": ", ".join(options.series),
    }


def _choose_ports(ports: dict[str, Port], protocols: set[str], logins: Sequence[str]) -> dict[str, Port]:
    """For each protocol the login that is named, or else its first for order entry."""
    traders = {
        name: port for name, port in ports.items() if getattr(port.login, "role", "") in _TRADING_ROLES
    }
    for name in logins:
        if name not in traders:
            raise RunError(f"no order-entry login {name!r}; the logins are {', '.join(traders)}")
    chosen: dict[str, Port] = {}
    for name in (*logins, *traders):
        chosen.setdefault(ports[name].protocol, ports[name])
    if missing := protocols - {"feed", *chosen}:
        raise RunError(f"the exchange has no {min(missing).upper()} login for order entry")
    return chosen
