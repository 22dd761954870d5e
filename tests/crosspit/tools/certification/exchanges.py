"""A private exchange, and a run on it by a driver in this process."""

import asyncio

from crosspit.server.settings import Settings, with_free_ports
from crosspit.server.settings.market import MarketSettings, ScheduleSettings
from crosspit.tools.certification.driver.driver import Driver
from crosspit.tools.certification.grading.options import Options
from crosspit.tools.certification.reports.formats import explain
from crosspit.tools.certification.running.unattended import environment
from crosspit.tools.certification.service import CertifyingServer
from crosspit.tools.certification.testfiles import catalogue
from gateways.clock import ManualClock
from tests.crosspit.tools.certification.warp import warped

SUITES = catalogue.load()
USUAL = Options()


def exchange(*, manual=True, **settings):
    quiet = Settings(
        market=MarketSettings(default_series=False), schedule=ScheduleSettings(day_roll=False), **settings
    )
    return CertifyingServer(with_free_ports(quiet), clock=ManualClock() if manual else None)


def pick(suite, *names):
    return catalogue.select(SUITES, [suite], names)


async def certify(server, tests, driver=Driver, options=USUAL):
    run = server.certification.begin(tests, options, private=True)
    following = asyncio.create_task(driver(environment(server, run)).follow())
    over = asyncio.create_task(run.wait())
    await asyncio.wait([following, over], return_when=asyncio.FIRST_COMPLETED)
    if following.done():
        following.result()
    following.cancel()
    await asyncio.wait([following, over])
    return run.report()


@warped
async def verdict(tests, driver=Driver, options=USUAL, **settings):
    async with exchange(**settings) as server:
        return await certify(server, tests, driver, options)


def failures(report):
    return {result.name: explain(result.failure) for result in report.tests if result.failure}
