import datetime

import pytest

from crosspit.server.schedule import next_change, phase_at, trade_date
from crosspit.server.settings.schedule import ScheduleSettings
from exchange.commands import SetPhase
from exchange.instruments import parse_osi
from exchange.terms import BUY, SECOND, SELL
from tests.crosspit.markets import exchange, market_in, move_to, new_york, order, symbol_of

HOURS = ScheduleSettings(enabled=True, holidays=(datetime.date(2027, 1, 18),))


@pytest.mark.parametrize(
    ("at", "phase"),
    [
        ("2027-01-04 07:29:59", "closed"),
        ("2027-01-04 07:30", "preopen"),
        ("2027-01-04 09:30", "open"),
        ("2027-01-04 15:59:59", "open"),
        ("2027-01-04 16:00", "closed"),
        ("2027-01-09 12:00", "closed"),  # a Saturday
        ("2027-01-18 12:00", "closed"),  # the holiday
    ],
)
def test_phases(at, phase):
    assert phase_at(HOURS, new_york(at)) == phase


@pytest.mark.parametrize(("date", "utc"), [("2027-03-12", "14:30"), ("2027-03-15", "13:30")])
def test_the_open_follows_daylight_saving_time(date, utc):
    opening = datetime.datetime.fromisoformat(f"{date} {utc}Z").timestamp()
    assert next_change(HOURS, new_york(f"{date} 08:00")) == int(opening) * SECOND


@pytest.mark.parametrize(
    ("roll_hour", "at", "date"),
    [
        (0, "2027-01-04 23:59:59", 20270104),
        (0, "2027-01-05 00:00", 20270105),
        (3, "2027-01-05 02:59", 20270104),
        (17, "2027-01-04 16:59", 20270104),
        (17, "2027-01-04 17:00", 20270105),
    ],
)
def test_trade_date(roll_hour, at, date):
    assert trade_date(ScheduleSettings(day_roll_at=datetime.time(roll_hour)), new_york(at)) == date


async def test_a_scheduled_day_queues_crosses_and_closes():
    async with exchange("2027-01-04 07:00", schedule={"enabled": True}) as server:
        view, symbol = server.venue.engine.view, symbol_of(server)
        assert view.phase == "closed"
        await move_to(server, "2027-01-04 07:30")
        server.venue.run(order(symbol, BUY, 10, "1.00"))
        server.venue.run(order(symbol, SELL, 4, "1.00"))
        assert (view.phase, view.open_order_count) == ("preopen", 2)
        await move_to(server, "2027-01-04 09:30")
        assert market_in(server) == (6, 1.00, 0, 0)
        await move_to(server, "2027-01-04 16:00")
        assert (view.phase, view.open_order_count) == ("closed", 0)


async def test_an_operators_open_holds_until_the_next_change():
    async with exchange("2027-01-09 10:00", schedule={"enabled": True}) as server:
        server.venue.run(SetPhase("open"))
        await move_to(server, "2027-01-09 23:00")
        assert server.venue.engine.view.phase == "open"
        await move_to(server, "2027-01-10 00:00")
        assert server.venue.engine.view.phase == "closed"


async def test_the_roll_keeps_gtc_orders_and_replaces_the_expired_series():
    async with exchange("2027-01-08 23:00") as server:
        engine, symbol = server.venue.engine, symbol_of(server)
        server.venue.run(order(symbol, BUY, 1, "1.01"))
        server.venue.run(order(symbol, BUY, 2, "1.00", tif="gtc"))
        server.venue.run(order(symbol_of(server, "XYZ 270108C00100000"), BUY, 3, "1.00", tif="gtc"))
        await move_to(server, "2027-01-16 00:00")
        assert (engine.view.date, engine.view.phase, engine.view.open_order_count) == (20270116, "open", 1)
        assert market_in(server) == (2, 1.00, 0, 0)
        assert not engine.listing.find_like(parse_osi("XYZ 270108C00100000"))
        assert engine.listing.find_like(parse_osi("XYZ 270122C00100000"))


async def test_the_roll_can_be_switched_off():
    async with exchange(schedule={"day_roll": False}) as server:
        await move_to(server, "2027-01-06 10:00")
        assert server.venue.engine.view.date == 20270104


async def test_a_roll_missed_while_down_happens_at_start_up(tmp_path):
    async with exchange(data=tmp_path) as server:
        server.venue.run(order(symbol_of(server), BUY, 1, "1.01"))
        server.venue.run(order(symbol_of(server), BUY, 2, "1.00", tif="gtc"))
    async with exchange("2027-01-07 10:00", data=tmp_path) as server:
        assert server.venue.engine.view.date == 20270107
        assert market_in(server) == (2, 1.00, 0, 0)
