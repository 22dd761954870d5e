"""Plays a scenario on a fresh exchange with a manual clock."""

from collections.abc import Sequence
from typing import Literal

from msgspec import Struct

from crosspit.server.settings.market import MarketSettings
from crosspit.server.settings.profiles import Profile
from crosspit.tools.scenarios import steps
from crosspit.tools.scenarios.expectations import Outcome, lots_text
from crosspit.tools.scenarios.instruments import list_instruments
from crosspit.tools.scenarios.ledger import Ledger
from crosspit.tools.scenarios.route import InexpressibleError, Route
from crosspit.tools.scenarios.scenario import Scenario
from crosspit.tools.scenarios.script import Script
from crosspit.tools.scenarios.story import Story
from crosspit.tools.scenarios.tape import Tape
from exchange.commands import Configure
from exchange.engine import Engine
from exchange.terms import MILLISECOND, SECOND
from gateways.clock import ManualClock
from gateways.ports.settings import Login
from gateways.store import Step
from gateways.venue import Venue

Via = Literal["engine", "fix", "boe"]

_START = 1_767_364_200 * SECOND  # 09:30 in New York on 2 January 2026
_MOST_ROUNDS = 100  # of auctions after the last step: an order that steps can start them for ever


class Performance(Struct):
    outcome: Outcome
    differences: list[str]  # from what the file expects
    story: list[str]
    bypassed: list[str]  # the steps that the protocol cannot express, and why
    refused: dict[int, str] = {}  # by step, why the port kept it from the market


async def play(scenario: Scenario, via: Via = "engine") -> Performance:
    stage = _Stage(scenario)
    route = _route(via, stage)
    try:
        stage.admit_firms()
        await route.open()
        await stage.run(route)
    finally:
        stage.venue.close()
        await route.close()
    outcome = stage.outcome()
    return Performance(
        outcome, list(scenario.expect.differences(outcome)), stage.story.lines, stage.bypassed, stage.refused
    )


def _route(via: Via, stage: _Stage) -> Route:
    if via == "engine":
        return Route(stage.venue, stage.ledger)
    # The gateways take longer to import than a scenario to play.
    from crosspit.tools.scenarios.wire import WireRoute

    return WireRoute(via, stage.venue, stage.ledger, stage.script.senders, stage.profile)


class _Stage:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._clock = ManualClock(_START)
        self.venue = Venue(Engine(), self._clock)
        self.profile = Profile(scenario.profile)
        self._limits = self.profile.fill(MarketSettings()).limits()
        instruments = list_instruments(scenario, self.venue.engine, _START, self._limits)
        self.ledger = Ledger()
        self.script = Script(scenario, instruments, self.ledger)
        self._tape = Tape(instruments, self.ledger)
        self.story = Story(instruments, self.ledger, self._tape, _START)
        self.bypassed: list[str] = []
        self.refused: dict[int, str] = {}
        self._commands = 0
        self.venue.after_batch(self._observe)

    def admit_firms(self) -> None:
        """Each has the profile's port rules, also when it sends straight to the engine."""
        direct = (self.profile.fill(Login(efids=(efid,))).rules(efid) for efid in self.script.senders)
        self.venue.engine.handle(Configure((), (*direct, *self.venue.port_rules()), self._limits), _START)

    async def run(self, route: Route) -> None:
        for number, step in enumerate(self._scenario.steps, 1):
            self.story.begin_step(number, step)
            if isinstance(step, steps.Wait):
                self._clock.advance(round(step.ms * MILLISECOND))
            elif isinstance(step, steps.OperatorStep):
                self.venue.run(self.script.operation(step))
            else:
                await self._request(number, step, route)
        if self.venue.engine.view.auctions():
            self.story.begin(None, "Time passes")
        for _ in range(_MOST_ROUNDS):  # and no longer, or an order that is stepping would move on
            if auctions := self.venue.engine.view.auctions():
                self._clock.advance(max(auction.ends_at for auction in auctions) - self._clock.now())
        await route.settle()

    def outcome(self) -> Outcome:
        records, tape = self.ledger.records.values(), self._tape
        return Outcome(
            fills={record.name: lots_text(record.fills) for record in records if record.fills},
            status={record.name: record.status or "rejected" for record in records},
            auctions=tape.auctions,
            reasons={record.name: record.clause for record in records if record.clause},
            legs={
                record.name: {tape.names.get(leg, leg): lots_text(lots) for leg, lots in record.legs.items()}
                for record in records
                if record.legs
            },
            notifications=tape.notifications,
            prints=dict(tape.prints),
            quotes=dict(tape.quotes),
        )

    async def _request(self, number: int, step: steps.MemberStep, route: Route) -> None:
        request = self.script.request(step)
        if request is None:
            self.story.remark("Refused: no order has this id")
            return
        before, route.last_reject = self._commands, ""
        try:
            await route.send(request)
        except InexpressibleError as why:
            self.bypassed.append(f"step {number}: {why}")
            self.story.remark(f"Sent straight to the engine: {why}")
            route.bypass(request)
        if route.last_reject and self._commands == before:
            self.refused[number] = route.last_reject
            self.story.remark(f"Rejected by the port: {route.last_reject}")

    def _observe(self, batch: Sequence[Step]) -> None:
        self._commands += len(batch)
        for now, _, events in batch:
            for event in events:
                self._tape.note(event)
            self.story.tell(events, now)
