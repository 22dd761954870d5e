"""The whole system under one seed: traffic, a bad network, day rolls, clock steps, errors and crashes."""

import asyncio
import contextlib
import errno
import itertools
import math
import random
import shutil
from collections import Counter
from unittest import mock

from msgspec.structs import replace
from structlog.testing import capture_logs

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.files import convert
from crosspit.server.settings import Settings
from crosspit.server.settings.profiles import PROFILES
from crosspit.server.wiring import Server
from exchange import recovery
from exchange.commands import ListSeries
from exchange.reports import Accepted
from exchange.terms import MILLISECOND, SECOND
from gateways.venue import StoppedError
from tests.crosspit.server.journal.desk import SERIES, START
from tests.crosspit.server.simulation import network
from tests.crosspit.server.simulation.audit import Numbers, audit
from tests.crosspit.server.simulation.house import HOST, PORTS
from tests.crosspit.server.simulation.traffic import Traffic

CRASHES = ("before the write", "torn", "torn into zeros", "after the write")
SETTINGS = {
    "market": {"default_series": False},
    "journal": {"snapshot_bytes": 40_000},
    "limits": {"busy_poll_us": 0},
}
DAY = 24 * 3600 * SECOND


class InjectedError(Exception):
    pass


class OrderEntry(Server):
    """The real wiring, clock, schedule and journal, without the services that need real sockets."""

    def _make_services(self, gateways):
        return gateways


def simulate(seed, steps, folder, profile=None):
    """Returns counts of what happened. Raises AssertionError if anything was lost or doubled.

    Without a profile, each start of the exchange picks its own.
    """
    with capture_logs() as logs:
        tally = network.run(Simulation(seed, folder, profile).run(steps))
    errors = [entry for entry in logs if entry["log_level"] == "error"]
    assert not [entry for entry in errors if "injected" not in repr(entry).lower()]
    return tally


class Simulation:
    def __init__(self, seed, folder, profile):
        self.dice = random.Random(seed)
        self.profile = profile
        self.folders = (folder / f"life-{number}" for number in itertools.count())
        self.folder = next(self.folders)
        self.traffic = Traffic(self.dice)
        self.tally = Counter()
        # FIRM7 and FRMH keep their orders over a disconnect.
        self.clients = {name: FixClient(name, reset=False) for name in ("FIRM1", "FIRM2", "FIRM7")}
        self.clients |= {f"{name}:0001": BoeClient(name) for name in ("FRMC", "FRMD", "FRMH")}
        self.numbers = Numbers(self.clients)
        self.logons = {}
        self.away = set()  # logins that stay logged out for now
        self.epoch_ns = START  # the system clock, less the loop's own
        self.expected = None  # the state that the next start must give back

    async def run(self, steps):
        loop = self.loop = asyncio.get_running_loop()
        errors = []
        loop.set_exception_handler(lambda _, context: errors.append(context))
        actions = {
            self.deliver: 6000,
            self.act: 3300,
            self.pass_time: 550,
            self.quote_away: 40,
            self.cut: 80,
            self.knock: 30,
            self.come_and_go: 30,
            self.step_clock: 15,
            self.plan_crash: 25,
            self.plan_error: 20,
            self.stop_and_start: 8,
            self.roll_day: 12,
        }
        with mock.patch.multiple(
            "time",
            time_ns=lambda: self.epoch_ns + loop.elapsed_ns,
            monotonic_ns=lambda: loop.elapsed_ns,
            monotonic=loop.time,
        ):
            await self.start()
            self.venue.run(ListSeries(SERIES))
            self.traffic.list_spread(self.venue)
            deck = [
                action for action, share in actions.items() for _ in range(math.ceil(steps * share / 10_000))
            ]
            self.dice.shuffle(deck)
            for action in deck:
                await (action() or asyncio.sleep(0))
                await self.recover()
            await self.stop_and_start(everyone=True)
            self.away.clear()
            await self.catch_up(quiet=True)
            self.venue.journal.close()
        assert not errors, errors
        self.tally["orders"], self.tally["fills"] = audit(self.clients, self.folder)
        return self.tally

    # The exchange's lives

    async def start(self, *, everyone=True):
        settings = convert(SETTINGS | {"profile": self.profile or self.dice.choice(PROFILES)}, Settings)
        if not everyone and self.dice.random() < 0.4:
            self.tally["logins left out"] += 1
            gone = self.dice.choice(list(self.clients))
            fix, boe = settings.fix, settings.boe
            fix = replace(fix, logins=tuple(login for login in fix.logins if login.comp_id != gone))
            boe = replace(boe, logins=tuple(login for login in boe.logins if login.name != gone))
            settings = replace(settings, fix=fix, boe=boe)
        self.server = OrderEntry(settings, data=self.folder)
        opened = self.server._open_journal

        def compare(engine):
            journal = opened(engine)
            assert self.expected in (None, recovery.snapshot(engine))
            return journal

        self.server._open_journal = compare
        await self.server.__aenter__()
        self.venue, self.expected = self.server.venue, None
        self.venue.watch(Accepted, self.injected_failure)

    def injected_failure(self, event, now):
        if event.order_id % 16 == 0:
            raise InjectedError

    async def stop(self):
        await self.finish(self.server.close())
        await self.finish(self.hang_ups())

    async def hang_ups(self):
        while self.loop.open_ends() or any(client.connected for client in self.clients.values()):
            await asyncio.sleep(0)

    async def recover(self):
        if self.venue.stopped:
            assert "injected" in self.venue.stopped.lower(), self.venue.stopped
            await self.stop()
            if (used := self.venue.journal.path.parent) != self.folder:
                shutil.rmtree(used)
            await self.start(everyone=False)

    async def stop_and_start(self, *, everyone=False):
        self.disarm()
        self.tally["restarts"] += 1
        await self.stop()
        await self.start(everyone=everyone)

    def disarm(self):
        self.expected = None
        for target in (self.venue.journal, self.venue.engine, *self.venue.ports.values()):
            for name in ("commit", "handle", "report"):
                vars(target).pop(name, None)

    def arm(self, target, name, failure):
        """The failure takes the place of a method, and of any that was planned before."""
        self.disarm()
        self.venue.flush()
        journal = self.venue.journal
        self.expected = recovery.snapshot(self.venue.engine)

        def commit(steps):
            type(journal).commit(journal, steps)
            self.expected = recovery.snapshot(self.venue.engine) if steps else self.expected

        journal.commit = commit
        setattr(target, name, failure)

    def plan_error(self):
        """An exception in the next command, report or commit, once the market has changed."""
        venue = self.venue
        port = self.dice.choice([port for name, port in venue.ports.items() if name in self.clients])
        target, name = self.dice.choice(
            ((venue.engine, "handle"), (port, "report"), (venue.journal, "commit"))
        )

        def fail(*arguments):
            if name != "commit":
                getattr(type(target), name)(target, *arguments)
            self.tally[f"errors in {name}"] += 1
            raise InjectedError

        self.arm(target, name, fail)

    def plan_crash(self, batches=0):
        """The process dies in a write of the journal, after so many whole ones."""
        journal, how, spared = self.venue.journal, self.dice.choice(CRASHES), iter(range(batches))

        def crash(steps):
            start = journal.size
            type(journal).commit(journal, steps)
            if journal.size == start:
                return
            kept = {"before the write": start, "after the write": journal.size}.get(how)
            if (whole := next(spared, None) is not None) or kept == journal.size:
                self.expected = recovery.snapshot(self.venue.engine)
            if whole:
                return
            self.folder = next(self.folders)
            shutil.copytree(journal.path.parent, self.folder, ignore=shutil.ignore_patterns("*.draft"))
            with (self.folder / journal.path.name).open("r+b") as file:
                file.truncate(kept or self.dice.randrange(start + 1, journal.size - 4))
                if how == "torn into zeros":
                    file.truncate(journal.size + 512)
            self.tally[f"crashes {how}"] += 1
            for end in self.loop.open_ends():
                end.abort()
            raise OSError(errno.EIO, "an injected crash")

        self.arm(journal, "commit", crash)

    async def roll_day(self):
        """What a cut line swallowed counts as sent, so every login first gets its chance to ask for that."""
        away, self.away = self.away, set()
        await self.stop_and_start(everyone=True)
        await self.catch_up()
        self.away = away
        for login in sorted(away):
            await self.finish(self.clients[login].close())
        for _ in range(20):
            self.act()
            self.pass_time()
            await self.catch_up()
        how = self.dice.choice(("while serving", "while down", "with a crash"))
        self.tally[f"day rolls {how}"] += 1
        date = self.venue.engine.view.date
        if how == "with a crash":
            await self.stop_and_start(everyone=False)
            self.plan_crash(batches=self.dice.randrange(3))
        elif how == "while down":
            await self.stop()
        self.epoch_ns += DAY
        if how == "while down":
            await self.start(everyone=False)
        while self.venue.engine.view.date == date or self.venue.stopped:
            self.loop.elapsed_ns += SECOND
            await self.finish(asyncio.sleep(0))
            await self.recover()
        self.disarm()
        await self.finish(self.hang_ups())
        self.traffic.list_spread(self.venue)
        self.numbers.restart()
        for login, client in self.clients.items():
            if isinstance(client, BoeClient):
                client.session.seen.clear()
                continue
            client.session.next_in = client.session.next_out = 1
            if login in self.venue.ports and self.dice.random() < 0.5:
                client.reset = True  # only once: a second reset would discard what a cut line swallowed
                await self.finish(client.connect(HOST, PORTS["fix"]))

    # The world around it

    def finish(self, awaitable):
        return self.loop.finish(awaitable, turn_ns=MILLISECOND // 4)

    def deliver(self):
        if ends := [end for end in self.loop.open_ends() if end.inbox or end.peer.closing]:
            self.dice.choice(ends).deliver(self.dice.choice((None, None, self.dice.randint(1, 300))))

    def pass_time(self):
        self.loop.elapsed_ns += self.dice.randint(1, 40) * MILLISECOND

    def step_clock(self):
        self.tally["clock steps"] += 1
        self.epoch_ns += self.dice.randint(-30, 30) * SECOND

    def quote_away(self):
        with contextlib.suppress(StoppedError):
            self.venue.run(self.traffic.away_quote())

    def cut(self):
        if ends := self.loop.open_ends():
            self.tally["disconnects"] += 1
            end = self.dice.choice(ends)
            for side in self.dice.choice(([end], [end, end.peer])):
                side.abort()

    # The clients

    def act(self):
        login = self.dice.choice(list(self.clients))
        if self.online(login):
            self.traffic.request(self.clients[login], self.venue.engine.view.auctions())

    def come_and_go(self):
        self.away = set(self.dice.sample(list(self.clients), 2))

    async def knock(self):
        """A Logon that is refused. The client counts the Logout, as QuickFIX does."""
        login = self.dice.choice(list(self.clients))
        client, port = self.clients[login], self.venue.ports.get(login)
        if not port or port.link or client.connected or self.logging_on(login):
            return
        if isinstance(client, BoeClient):
            stranger = BoeClient(client.session.username, password="WRONG")
        elif port.sequences()["next_in"] > 1:
            stranger = FixClient(login, reset=False)
            stranger.session.arrived = lambda logout: self.numbers.count(login, logout)
        else:
            return
        with contextlib.suppress(ConnectionError):
            await self.finish(stranger.connect(HOST, PORTS[port.protocol]))
        self.tally["refused logons"] += 1

    def logging_on(self, login):
        logon = self.logons.get(login)
        if logon and logon.done() and not isinstance(logon.exception(), ConnectionError | None):
            raise logon.exception()
        return logon and not logon.done()

    def online(self, login):
        """Starts a logon if need be. One may be refused while the exchange still holds the old connection."""
        client = self.clients[login]
        if self.logging_on(login) or login in self.away or login not in self.venue.ports:
            return False
        if not client.connected:
            assert "too low" not in client.ended, client.ended
            port = PORTS[self.venue.ports[login].protocol]
            self.logons[login] = self.loop.create_task(client.connect(HOST, port))
        return client.connected

    async def catch_up(self, *, quiet=False):
        """Until all who are not away have heard everything and, if `quiet`, nothing more is due."""
        present = [login for login in self.clients if login not in self.away]

        async def sync(login):
            while True:
                if self.online(login):
                    with contextlib.suppress(ConnectionError):
                        return await self.clients[login].sync()
                await asyncio.sleep(0)

        while True:
            last = self.venue.journal.last_time
            await self.finish(asyncio.gather(*map(sync, present)))
            if not quiet or (self.venue.engine.deadline is None and last == self.venue.journal.last_time):
                return
            self.loop.elapsed_ns += 200 * MILLISECOND
            await self.finish(asyncio.sleep(0))
            quiet = self.venue.engine.deadline is not None
