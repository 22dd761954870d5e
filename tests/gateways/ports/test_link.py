"""What every listener's connections have in common, seen through the FIX gateway."""

import asyncio

from exchange.commands import NewCross, NewOrder
from exchange.terms import BUY, MILLISECOND, SECOND, SELL
from gateways.fix.settings import FixLogin
from gateways.ports.settings import Delay, Limits
from tests.gateways.fix.harness import Market, until
from tests.protocol.fix.wire import framed


async def test_input_after_a_logout_does_not_reset_the_connection():
    async with Market() as market:
        firm = await market.log_on()
        firm.writer.write(firm.frame("5") + bytes(4 << 20))
        await firm.writer.drain()
        assert b"\x0135=5\x01" in await asyncio.wait_for(firm.reader.read(), 20)


async def test_a_run_of_tiny_messages_is_spread_over_turns_and_none_is_lost():
    async with Market() as market:
        firm = await market.log_on()
        port = market.venue.ports["FIRM1"]
        port.link.data_received(b"".join(framed(f"35=ZZ|34={seq}|") for seq in range(2, 202)))
        assert port.received_count == 1 + 64
        firm.seq = 202
        assert [int(seen.check("35=3")[45]) for seen in await firm.rest()] == list(range(2, 202))


async def test_clients_that_never_close_are_dropped_by_number_and_by_time():
    async with Market(limits=Limits(connections=2)) as market:
        sockets = []
        for name in ("FIRM1", "FIRM2", "FIRM3"):
            firm = await market.log_on(name)
            sockets.append(market.venue.ports[name].link._transport)
            await firm.ask("5", "", "35=5")
            assert await firm.next() is None
        assert [socket.is_closing() for socket in sockets] == [True, False, False]
        market.wall.advance(5 * SECOND)
        assert all(socket.is_closing() for socket in sockets)


async def test_reading_goes_on_when_a_delay_is_lifted_from_a_full_line():
    async with Market([FixLogin(comp_id="FIRM1", efids=("FRMA",), inbound_delay=Delay(ms=1))]) as market:
        firm = await market.log_on()
        port = market.venue.ports["FIRM1"]
        for _ in range(129):  # just over the mebibyte at which reading stops, in pieces that need no slicing
            port.link.data_received(b"\n" * 8192)
        port.inbound_latency = None
        market.wall.advance(MILLISECOND)
        await firm.order()


async def test_an_auction_ends_though_a_watcher_failed_at_its_start():
    def fail_once(steps):
        if isinstance(steps[0][1], NewCross):
            raise ZeroDivisionError

    async with Market() as market:
        agency, contra = (
            NewOrder("FIRM1", name, "FRMA", market.symbol(), side, 10, 10_000, capacity)
            for name, side, capacity in (("a", BUY, "C"), ("c", SELL, "F"))
        )
        market.venue.after_batch(fail_once)
        market.venue.run(NewCross("x", "aim", 10_000, agency, (contra,)))
        assert list(market.venue.engine.view.auctions())
        market.pass_ms(100)
        await until(lambda: not list(market.venue.engine.view.auctions()))
