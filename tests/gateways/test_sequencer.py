"""An error stops the exchange or harms nobody, and a due auction never waits."""

import pytest
from structlog.testing import capture_logs

from exchange.commands import NewCross
from exchange.events import AuctionEnded
from exchange.instruments import Leg
from exchange.reports import Accepted, Filled
from exchange.terms import BUY, MILLISECOND, SELL
from gateways.ports.intake import Intake
from gateways.venue import StoppedError
from tests.crosspit.markets import exchange, market_in, order, symbol_of
from tests.gateways.fix.harness import until


def failing(target, name, *, first=True):
    """The method does its work, or not, and then raises."""
    real = getattr(target, name)

    def fail(*arguments):
        if first:
            real(*arguments)
        raise MemoryError

    setattr(target, name, fail)


@pytest.mark.parametrize("place", ["engine", "report", "commit", "roll"])
async def test_an_error_before_the_commit_stops_the_exchange_and_a_restart_has_what_was_acknowledged(
    tmp_path, place
):
    async with exchange(data=tmp_path) as server:
        venue, symbol = server.venue, symbol_of(server)
        venue.run(order(symbol, BUY, 10, "1.00", tif="gtc"))
        target, name = {
            "engine": (venue.engine, "handle"),
            "report": (venue.ports["FIRM1"], "report"),
            "commit": (venue.journal, "commit"),
            "roll": (venue.journal, "start_day"),
        }[place]
        failing(target, name, first=target is not venue.journal)
        with pytest.raises(StoppedError, match=r"internal error.*MemoryError"):
            venue.roll_day(20270105) if place == "roll" else venue.run(order(symbol, SELL, 4, "1.00"))
        delattr(target, name)
        with pytest.raises(StoppedError):
            venue.run(order(symbol, SELL, 1, "2.00"))
    async with exchange(data=tmp_path) as server:
        assert market_in(server) == (10, 1.00, 0, 0)


async def test_a_failing_watcher_keeps_nothing_from_the_others_and_does_not_fill_the_log():
    async with exchange() as server:
        venue, seen = server.venue, []
        venue.watch(Accepted, lambda event, now: 1 / 0)
        venue.watch(Accepted, lambda event, now: seen.append(event.order.qty))
        venue.after_batch(lambda steps: 1 / 0)
        venue.after_batch(lambda steps: seen.append("batch"))
        with capture_logs() as logs:
            for qty in range(1, 51):
                venue.submit(order(symbol_of(server), BUY, qty, "1.00"))
            venue.flush()
        assert seen == [*range(1, 51), "batch"]
        assert (venue.stopped, venue.watcher_failures, len(logs)) == ("", 51, 6)


class Socket:
    def is_closing(self):
        return True


async def test_a_flood_takes_shorter_turns_as_an_auction_nears_its_end_and_the_fills_go_first():
    async with exchange() as server:
        venue, symbol, seen = server.venue, symbol_of(server), []
        venue.wall = clock = venue.clock
        venue.run(
            NewCross(
                "x", "aim", 10_000, order(symbol, BUY, 50, "1.00", "C"), (order(symbol, SELL, 50, "1.00"),)
            )
        )
        ends_at = venue.engine.deadline
        venue.watch(AuctionEnded, lambda event, now: seen.append(now - ends_at))

        def handle(data, at):  # time passes, and no timer gets its turn
            venue.begin_batch(at)
            clock._now += len(data) * 250

        clock.advance(95 * MILLISECOND)
        intake = Intake(venue, Socket(), 8192, handle)
        intake.arrived(bytes(40_000))
        await until(lambda: not intake.unread)
        assert len(seen) == 1 and 0 <= seen[0] <= 2048 * 250


@pytest.mark.parametrize(
    ("profile", "size", "in_time"), [("c1", 9000, True), ("c1", 2, True), ("lenient", 9000, False)]
)
async def test_a_coa_waits_for_the_end_of_a_read_that_began_in_time(profile, size, in_time):
    async with exchange(profile=profile) as server:
        venue, fills = server.venue, []
        venue.wall = clock = venue.clock
        legs = (Leg(symbol_of(server), 1), Leg(symbol_of(server, "XYZ 301220C00105000"), -1))
        venue.run(order("", BUY, 5, "1.00", "C", legs=legs, coa=True))
        (coa,) = venue.engine.view.auctions()
        venue.watch(Filled, lambda fill, now: fills.append(fill.auction_id))

        def handle(data, at):
            venue.begin_batch(at)
            clock._now += 2 * MILLISECOND
            if data.endswith(b"R"):
                venue.submit(order("", SELL, 5, "1.00", legs=legs, auction_id=coa.auction_id))
            venue.flush()

        clock.advance(coa.ends_at - clock.now() - MILLISECOND)
        intake = Intake(venue, Socket(), 8192, handle)
        intake.arrived(bytes(size) + b"R")
        await until(lambda: not intake.unread)
        assert fills == [coa.auction_id] * 2 * in_time
        assert not venue.engine.view.auctions()
