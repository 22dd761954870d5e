"""The whole system under one seed: traffic, partial reads, lost connections, and crashes."""

import asyncio
import errno
import itertools
import random
import shutil
from collections import Counter

from structlog.testing import capture_logs

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Cross, ListedStrategy, Order
from exchange import recovery
from exchange.commands import DefineStrategy
from exchange.instruments import Leg
from exchange.prices import CENT
from exchange.terms import BUY, MILLISECOND, SELL
from tests.crosspit.server.journal.desk import CALL, HIGH_CALL
from tests.crosspit.server.simulation import network
from tests.crosspit.server.simulation.audit import audit
from tests.crosspit.server.simulation.house import HOST, PORTS, House

SNAPSHOT_BYTES = 40_000
CRASHES = ("before the write", "torn", "torn into zeros", "after the write")


def simulate(seed, steps, folder):
    """Returns counts of what happened. Raises AssertionError if anything was lost or doubled."""
    with capture_logs() as logs:
        tally = network.run(Simulation(seed, folder).run(steps))
    assert not [e for e in logs if e["log_level"] == "error" and "crash" not in e.get("reason", "")]
    return tally


class Simulation:
    def __init__(self, seed, folder):
        self.dice = random.Random(seed)
        self.folders = (folder / f"life-{number}" for number in itertools.count())
        self.ids = (f"o{number}" for number in itertools.count())
        self.tally = Counter()
        # FIRM7 and FRMH keep their orders over a disconnect.
        self.clients = {name: FixClient(name, reset=False) for name in ("FIRM1", "FIRM2", "FIRM7")}
        self.clients |= {f"{name}:0001": BoeClient(name) for name in ("FRMC", "FRMD", "FRMH")}
        self.logons = {}
        self.image = None  # the folder that a crash left, and the state that it must give back

    async def run(self, steps):
        self.loop, errors = asyncio.get_running_loop(), []
        self.loop.set_exception_handler(lambda _, context: errors.append(context))
        self.house = await House(next(self.folders), snapshot_bytes=SNAPSHOT_BYTES).open()
        self.house.venue.run(DefineStrategy("operator", "v", (Leg(CALL, 1), Leg(HIGH_CALL, -1))))
        (spread,) = self.house.engine.listing.strategies.values()
        self.instruments = {CALL: CALL, HIGH_CALL: HIGH_CALL}
        self.instruments[spread.symbol] = ListedStrategy(spread.symbol, spread.legs)
        self.cents = {CALL: 100, HIGH_CALL: 60, spread.symbol: 40}
        actions = {self.deliver: 600, self.act: 330, self.pass_time: 55, self.cut: 10, self.plan_crash: 5}
        for action in self.dice.choices(list(actions), list(actions.values()), k=steps):
            action()
            await asyncio.sleep(0)
            if self.image:
                await self.restart()
        await self.settle()
        self.house.journal.close()
        assert not errors, errors
        self.tally["orders"], self.tally["fills"] = audit(self.clients, self.house.journal.path.parent)
        return self.tally

    def deliver(self):
        if ends := [end for end in self.loop.open_ends() if end.inbox or end.peer.closing]:
            self.dice.choice(ends).deliver(self.dice.choice((None, None, self.dice.randint(1, 300))))

    def pass_time(self):
        self.house.pass_time(self.dice.randint(1, 40) * MILLISECOND)

    def cut(self):
        if ends := self.loop.open_ends():
            self.tally["disconnects"] += 1
            end = self.dice.choice(ends)
            for side in self.dice.choice(([end], [end, end.peer])):
                side.abort()

    def act(self):
        login = self.dice.choice(list(self.clients))
        if not self.online(login):
            return
        client, dice = self.clients[login], self.dice
        auctions = self.house.engine.view.auctions()
        live = [state for state in client.orders.values() if state.leaves]
        chance = dice.random()
        if chance < 0.15 and live:
            client.cancel(dice.choice(live).cl_ord_id)
        elif chance < 0.25 and live:
            state = dice.choice(live)
            price = state.order.price + dice.randint(-1, 1) * CENT
            client.replace(state.cl_ord_id, dice.randint(1, 20), price, new_id=next(self.ids))
        elif chance < 0.4 and auctions:
            auction = dice.choice(auctions)
            terms = {"cl_ord_id": next(self.ids), "auction_id": auction.auction_id}
            client.order(Order(self.instruments[auction.symbol], -auction.side, 20, auction.price, **terms))
        elif chance < 0.52:
            client.cross(Cross("aim", self.order(60, "C", "day")))
        else:
            client.order(
                self.order(dice.randint(1, 20), dice.choice("CM"), dice.choice(("day", "gtc", "ioc")))
            )

    def order(self, qty, capacity, tif):
        symbol, side = self.dice.choice(list(self.instruments)), self.dice.choice((BUY, SELL))
        price = (self.cents[symbol] - side * self.dice.randint(-2, 4)) * CENT
        return Order(self.instruments[symbol], side, qty, price, capacity, tif, next(self.ids))

    def online(self, login):
        """Starts a logon if need be. One may be refused while the exchange still holds the old connection."""
        client, logon = self.clients[login], self.logons.get(login)
        if logon and not logon.done():
            return False
        if logon and logon.exception() and not isinstance(logon.exception(), ConnectionError):
            raise logon.exception()
        if not client.connected:
            assert "too low" not in client.ended, client.ended
            self.logons[login] = self.loop.create_task(client.connect(HOST, self.port(login)))
        return client.connected

    def port(self, login):
        return PORTS[self.house.venue.ports[login].protocol]

    def plan_crash(self):
        """The next batch is the last one."""
        journal, how = self.house.journal, self.dice.choice(CRASHES)
        if "commit" in vars(journal):
            return
        self.house.venue.flush()
        state = recovery.snapshot(self.house.engine)

        def crash(steps):
            start = journal.size
            type(journal).commit(journal, steps)
            if journal.size == start:
                return
            kept = {"before the write": start, "after the write": journal.size}.get(how)
            folder = next(self.folders)
            shutil.copytree(journal.path.parent, folder, ignore=shutil.ignore_patterns("*.draft"))
            with (folder / journal.path.name).open("r+b") as file:
                file.truncate(kept or self.dice.randrange(start + 1, journal.size - 4))
                if how == "torn into zeros":
                    file.truncate(journal.size + 512)
            self.image = folder, recovery.snapshot(self.house.engine) if kept == journal.size else state
            self.tally[f"crashes {how}"] += 1
            for end in self.loop.open_ends():
                end.abort()
            raise OSError(errno.EIO, "crash")

        journal.commit = crash

    async def restart(self):
        (folder, state), self.image = self.image, None
        for _ in range(3):  # the clients hear of it
            for end in self.loop.open_ends():
                end.abort()
            await asyncio.sleep(0)
        self.house.journal.close()
        shutil.rmtree(self.house.journal.path.parent)
        self.house = House(folder, self.house.venue.clock.now(), snapshot_bytes=SNAPSHOT_BYTES)
        assert recovery.snapshot(self.house.engine) == state
        await self.house.open()

    async def settle(self):
        vars(self.house.journal).pop("commit", None)

        async def all_online():
            for _ in range(2):  # the second time, no connection that was cut earlier is left to end
                for _ in range(10):
                    self.house.pass_time(MILLISECOND)
                    await asyncio.sleep(0)
                while sum(self.online(login) for login in self.clients) < len(self.clients):
                    await asyncio.sleep(0)

        await self.loop.finish(all_online())
        for _ in range(2):
            await self.loop.finish(asyncio.gather(*(client.sync() for client in self.clients.values())))
            self.house.pass_time(200 * MILLISECOND)
        await self.loop.finish(asyncio.gather(*(client.sync() for client in self.clients.values())))
