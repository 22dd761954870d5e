"""The routes under /api/certification."""

import asyncio
from functools import cache
from typing import Annotated, Any, cast

from aiohttp import web
from msgspec import Meta, Struct

from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.instructions.schema import AnyInstruction, WatchInstruction
from crosspit.tools.certification.reports.formats import as_junit
from crosspit.tools.certification.reports.page import as_html
from crosspit.tools.certification.reports.results import Report, Result
from crosspit.tools.certification.running.run import CertificationService, Run, RunError
from crosspit.tools.certification.testfiles import catalogue
from gateways.control.errors import ApiError, refused_as
from gateways.control.routing import route

_bundled = cache(catalogue.load)


class NewRun(Options, frozen=True, kw_only=True, forbid_unknown_fields=True):
    suites: tuple[str, ...]
    tests: Annotated[tuple[str, ...], Meta(description="Only these of the suites' tests")] = ()


class Retry(Struct, forbid_unknown_fields=True):
    test: str
    suite: str = ""


class Listed(Struct):
    name: str
    title: str


class Taken(Struct):
    taken: Annotated[bool, Meta(description="False if the run had moved on")]


class CertificationRoutes:
    def __init__(self, service: CertificationService) -> None:
        self._service = service

    @route("GET", "/api/certification/suites")
    async def suites(self) -> dict[str, list[Listed]]:
        """The bundled suites, and their tests."""
        suites = await asyncio.to_thread(_bundled)
        return {name: [Listed(test.name, test.title) for test in tests] for name, tests in suites.items()}

    @route("POST", "/api/certification/run")
    async def start(self, body: NewRun) -> Report:
        """Start a run.

        It takes over one login of each protocol: it cancels its orders, and resets its sequence numbers.
        """
        with refused_as(400, catalogue.CatalogueError), refused_as(409, RunError):
            tests = catalogue.select(await asyncio.to_thread(_bundled), body.suites, body.tests)
            return self._service.begin(tests, body).report()

    @route("GET", "/api/certification/run")
    def results(self) -> Report:
        """The latest run's results so far. This is the JSON report."""
        return self._run().report()

    @route("DELETE", "/api/certification/run")
    async def stop(self) -> Report:
        """Stop the run. The tests that have no result fail."""
        run = self._run()
        await run.stop("the run was stopped")
        return run.report()

    @route("GET", "/api/certification/instruction")
    async def instruction(
        self,
        after: Annotated[int, Meta(ge=0, description="The id of the last instruction seen")] = 0,
        wait: Annotated[float, Meta(ge=0, le=60, description="Seconds to wait for a newer one")] = 10,
    ) -> AnyInstruction:
        """What the client is to do now.

        If nothing newer than `after` comes in time, the answer has the action `watch` and that same id.
        """
        try:
            async with asyncio.timeout(wait):
                return cast(AnyInstruction, await self._service.mailbox.after(after))
        except TimeoutError:
            return WatchInstruction(id=after, suite="", test="", text="", reply=None)

    @route("POST", "/api/certification/statement")
    def statement(self, body: dict[str, Any]) -> Taken:
        """Reply to an instruction.

        The body has the instruction's `id` and the values that its `reply` names, or an `error` to give up.
        """
        mailbox, instruction_id = self._service.mailbox, body.pop("id", None)
        if type(instruction_id) is not int or not 0 < instruction_id <= mailbox.id:
            raise ApiError(400, "must be the id of an instruction", field="id")
        return Taken(mailbox.state(instruction_id, body))

    @route("POST", "/api/certification/retry")
    def retry(self, body: Retry) -> Result:
        """Take one test again: next, or at once if the run is over."""
        with refused_as(409, RunError):
            return self._run().retry(body.test, body.suite)

    @route("GET", "/api/certification/report.xml")
    def junit(self) -> web.Response:
        """The latest run as JUnit XML."""
        return web.Response(text=as_junit(self._run().report()), content_type="application/xml")

    @route("GET", "/api/certification/report.html")
    def page(self) -> web.Response:
        """The latest run as a self-contained page."""
        return web.Response(text=as_html(self._run().report()), content_type="text/html")

    def _run(self) -> Run:
        if self._service.run is None:
            raise ApiError(404, "no run has started")
        return self._service.run
