"""What one client can cost, counted in work for each turn of the loop. Scripts measure it in time."""

import asyncio

from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Cross, Order
from exchange.commands import NewOrder, SetPhase
from exchange.prices import DOLLAR
from exchange.terms import BUY, MILLISECOND
from gateways.ports.settings import Limits
from tests.crosspit.server.journal.desk import CALL, HIGH_CALL
from tests.crosspit.server.journal.load import frame
from tests.crosspit.server.simulation import network
from tests.crosspit.server.simulation.house import HOST, PORTS, House

UNSENT_BYTES = 65_536
FLOOD = 3000


class Neighbours:
    """FIRM1 runs an auction. FIRM7 is a bare connection, which reads only when the test does."""

    async def open(self, folder, limits):
        self.loop = asyncio.get_running_loop()
        self.house = await House(folder, limits=limits).open()
        self.firm = FixClient("FIRM1")
        await self.loop.finish(self.firm.connect(HOST, PORTS["fix"]))
        self.agency, _ = self.firm.cross(Cross("aim", Order(CALL, BUY, 50, DOLLAR, "C")))
        await self.loop.finish(self.firm.sync())
        self.wire, _ = await self.loop.create_connection(asyncio.Protocol, HOST, PORTS["fix"])
        self.wire.pause_reading()
        self.port, self.seq = self.house.venue.ports["FIRM7"], 0
        self.send(b"A", b"98=0|108=30|")
        return self

    def send(self, kind, *bodies):
        for body in bodies:
            self.seq += 1
            self.wire.write(frame("FIRM7", kind, self.seq, body))
        self.wire.peer.deliver()

    def flood(self):
        order = f"11=%d|55={HIGH_CALL}|54=%d|38=1|40=2|44=1.00|47=M|77=O|".encode()
        self.send(b"D", *(order % (n, 1 + n % 2) for n in range(FLOOD)))

    async def auction_ends(self):
        self.house.pass_time(100 * MILLISECOND)
        await self.loop.finish(self.firm.until(lambda: self.agency.status == "filled"), turns=5)

    async def largest_turn(self, count, until):
        """The most that `count` grows in one turn of the loop."""
        largest = 0
        for _ in range(FLOOD):
            before = count()
            await asyncio.sleep(0)
            largest = max(largest, count() - before)
            if until():
                return largest
        raise AssertionError("it never finished")


def beside(limits):
    def decorate(test):
        async def run(folder):
            neighbours = await Neighbours().open(folder, limits)
            with neighbours.house.journal:
                await test(neighbours)

        def wrapper(tmp_path):
            network.run(run(tmp_path))

        return wrapper

    return decorate


@beside(Limits())
async def test_a_flood_is_handled_a_slice_at_a_time(both):
    both.flood()
    await both.auction_ends()
    assert both.wire.peer.reading_paused and both.port.received_count < FLOOD / 4
    assert (
        await both.largest_turn(lambda: both.port.received_count, lambda: both.port.received_count > FLOOD)
        < 100
    )


@beside(Limits(unsent_bytes=UNSENT_BYTES))
async def test_a_client_that_stops_reading_is_disconnected(both):
    both.flood()
    await both.auction_ends()
    unread = []
    await both.largest_turn(lambda: unread.append(len(both.wire.inbox)) or 0, lambda: both.port.link is None)
    assert "slow_reader" in both.port.findings and max(unread) <= UNSENT_BYTES


@beside(Limits())
async def test_a_huge_resend_goes_only_as_fast_as_it_is_read(both):
    both.flood()
    await both.largest_turn(int, lambda: both.port.received_count > FLOOD)
    both.wire.resume_reading()
    both.wire.deliver()
    both.wire.pause_reading()
    sent = both.port.sent_count
    both.send(b"2", b"7=2|16=0|")
    await both.auction_ends()
    for _ in range(50):
        await asyncio.sleep(0)
    assert 0 < both.port.sent_count - sent <= 128
    both.wire.resume_reading()

    def read():
        both.wire.deliver()
        return both.port.sent_count

    assert await both.largest_turn(read, lambda: not both.port.link.streaming) <= 128
    assert both.port.sent_count - sent == 2 * FLOOD  # an acknowledgment and a fill for each order


@beside(Limits(unsent_bytes=UNSENT_BYTES))
async def test_the_close_does_not_make_a_slow_reader_of_a_login_with_many_orders(both):
    venue = both.house.venue
    both.wire.resume_reading()
    for number in range(500):
        venue.run(NewOrder("FIRM7", str(number), "FRMG", HIGH_CALL, BUY, 1, DOLLAR, "M"))
        both.wire.deliver()
    venue.run(SetPhase("closed"))
    assert len(both.wire.inbox) > UNSENT_BYTES and both.port.link is not None
