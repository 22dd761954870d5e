import datetime

import pytest

from crosspit.files import convert
from crosspit.server.settings import load_settings
from crosspit.server.settings.schedule import ScheduleSettings
from crosspit.server.timetable import Standing, next_change, phase_at, standings_at, trade_date
from exchange.commands import SetPhase
from exchange.instruments import parse_osi
from exchange.terms import BUY, SECOND, SELL
from tests.crosspit.markets import exchange, market_in, move_to, new_york, order, symbol_of
from tests.crosspit.test_docs import blocks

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


@pytest.mark.parametrize(
    ("at", "phase"),
    [
        ("2027-01-05 13:59", "open"),
        ("2027-01-05 14:00", "closed"),
        ("2027-01-06 14:00", "open"),
        ("2027-11-25 12:00", "closed"),  # Thanksgiving
        ("2027-11-26 12:59", "open"),
        ("2027-11-26 13:00", "closed"),
    ],
)
def test_early_closes_by_date_and_by_the_calendar(at, phase):
    own = {"enabled": True, "us_calendar": True, "early_closes": {"date": "2027-01-05", "close": "2:00 pm"}}
    assert phase_at(convert(own, ScheduleSettings), new_york(at)) == phase


@pytest.mark.parametrize(
    ("at", "usual", "late", "extended"),
    [
        ("2027-01-03 20:00", "closed", "closed", "preopen global"),  # a Sunday
        ("2027-01-04 03:00", "closed", "closed", "open global"),
        ("2027-01-04 09:15", "preopen", "preopen", "preopen"),
        ("2027-01-04 15:57", "open closing", "open", "open"),
        ("2027-01-04 16:12", "closed", "open closing", "open closing"),
        ("2027-01-04 16:15", "closed", "closed", "preopen curb"),
        ("2027-01-04 16:30", "closed", "closed", "open curb"),
        ("2027-01-08 20:15", "closed", "closed", "closed"),  # a Friday
    ],
)
def test_classes_with_hours_of_their_own(at, usual, late, extended):
    own = {"enabled": True, "late_roots": "SPY", "extended_roots": "SPX", "day_roll_at": "18:00"}
    assert standings_at(convert(own, ScheduleSettings), new_york(at)) == {
        roots: Standing(*words.split())
        for roots, words in (((), usual), (("SPY",), late), (("SPX",), extended))
    }


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"early_closes": {"date": "2027-01-05", "close": "09:00"}}, "must be after the open"),
        ({"early_closes": [{"date": "2027-01-05"}] * 2}, "2027-01-05 is given twice"),
        ({"late_roots": "SPY", "day_roll_at": "16:10"}, "must lie outside 07:30:00 to 16:15:00"),
        ({"extended_roots": "SPX"}, "set day_roll_at between 17:00 and 20:00"),
    ],
)
def test_hours_that_cannot_be_kept(own, message):
    with pytest.raises(ValueError, match=message):
        convert({"enabled": True} | own, ScheduleSettings)


def test_the_manuals_schedule(tmp_path):
    (tmp_path / "a.toml").write_text(blocks("operations.md", "toml")[1])
    hours = load_settings(tmp_path / "a.toml").schedule
    assert [phase_at(hours, new_york(f"2030-10-29 {time}")) for time in ("13:59", "14:00")] == [
        "open",
        "closed",
    ]


async def test_an_operators_open_and_its_orders_survive_a_restart_until_the_next_change(tmp_path):
    hours = {"data": tmp_path, "schedule": {"enabled": True}}
    async with exchange("2027-01-04 05:00", **hours) as server:
        server.venue.run(SetPhase("open"))
        server.venue.run(order(symbol_of(server), BUY, 1, "1.00"))
    for at, phase in (("2027-01-04 06:00", "open"), ("2027-01-04 08:00", "preopen")):
        async with exchange(at, **hours) as server:
            view = server.venue.engine.view
            assert (view.phase, view.open_order_count) == (phase, 1)


async def test_an_operators_close_survives_a_restart_and_the_last_minutes(tmp_path):
    hours = {"data": tmp_path, "schedule": {"enabled": True}}
    async with exchange("2027-01-04 10:00", **hours) as server:
        server.venue.run(SetPhase("closed"))
    async with exchange("2027-01-04 11:00", **hours) as server:
        await move_to(server, "2027-01-04 15:58")
        assert server.venue.engine.view.phase == "closed"


async def test_a_close_missed_while_down_expires_day_orders_without_a_roll(tmp_path):
    hours = {"data": tmp_path, "schedule": {"enabled": True, "day_roll": False}}
    async with exchange("2027-01-04 10:00", **hours) as server:
        server.venue.run(order(symbol_of(server), BUY, 1, "1.00"))
    async with exchange("2027-01-05 10:00", **hours) as server:
        view = server.venue.engine.view
        assert (view.phase, view.open_order_count) == ("open", 0)


async def test_an_at_the_close_order_enters_three_minutes_before_an_early_close():
    async with exchange(schedule={"enabled": True, "early_closes": {"date": "2027-01-04"}}) as server:
        server.venue.run(order(symbol_of(server), BUY, 5, "1.00", tif="close"))
        for time, market in (("12:56:59", 0), ("12:57", 5), ("13:00", 0)):
            await move_to(server, f"2027-01-04 {time}")
            assert market_in(server)[0] == market


async def test_an_extended_class_trades_on_after_the_others_close():
    hours = {"enabled": True, "extended_roots": "XYZ", "day_roll_at": "18:00"}
    async with exchange(schedule=hours) as server:
        view, symbol = server.venue.engine.view, symbol_of(server)
        for sessions in ("regular", "curb"):
            server.venue.run(order(symbol, BUY, 1, "1.00", sessions=sessions))
        for at, expected in (
            ("04 16:10", ("closed", "open", 2)),
            ("04 16:40", ("closed", "open", 1)),
            ("04 17:00", ("closed", "closed", 0)),
            ("04 21:00", ("closed", "open", 0)),
            ("05 09:20", ("preopen", "preopen", 0)),
            ("05 09:30", ("open", "open", 0)),
        ):
            await move_to(server, f"2027-01-{at}")
            assert (view.phase, view.status(symbol), view.open_order_count) == expected, at
