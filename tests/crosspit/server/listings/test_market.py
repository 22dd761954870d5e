import pytest

from exchange.terms import BUY
from tests.crosspit.markets import exchange, market_in, move_to, order, symbol_of

SERIES = "ABC 301220C00100000"
QUOTED = (5, 2.00, 2.10, 7)


@pytest.fixture
def market(tmp_path):
    path = tmp_path / "series.csv"
    path.write_text(f"osi,bid,ask,bid size,ask size\n{SERIES},2.00,2.10,5,7\n")
    return {"instruments": str(path)}


def lift(server, qty):
    server.venue.run(order(symbol_of(server, SERIES), BUY, qty, "2.10"))


async def test_without_quotes_the_books_start_empty():
    async with exchange() as server:
        assert (server.venue.engine.view.open_order_count, market_in(server)) == (0, (0, 0, 0, 0))


async def test_starting_quotes_trade_and_a_reset_restores_them(market):
    async with exchange(market=market) as server:
        assert market_in(server, SERIES) == QUOTED
        lift(server, 9)
        assert market_in(server, SERIES) == (2, 2.10, 0, 0)
        server.reset()
        assert market_in(server, SERIES) == QUOTED


async def test_they_can_stand_at_the_away_markets(market):
    async with exchange(market=market | {"starting_quotes": "away"}) as server:
        assert server.venue.engine.view.nbbo(symbol_of(server, SERIES)) == (20_000, 21_000)
        assert market_in(server, SERIES) == (0, 0, 0, 0)


async def test_a_restart_leaves_the_book_as_it_was_and_a_new_day_restores_it(market, tmp_path):
    async with exchange(market=market, data=tmp_path / "data") as server:
        lift(server, 7)
    async with exchange("2027-01-04 11:00", market=market, data=tmp_path / "data") as server:
        assert market_in(server, SERIES) == (5, 2.00, 0, 0)
        await move_to(server, "2027-01-05 00:00")
        assert market_in(server, SERIES) == QUOTED


async def test_a_stored_class_keeps_its_underlying_under_new_rules(tmp_path):
    path, data = tmp_path / "series.csv", tmp_path / "data"
    path.write_text("osi,underlying\nABCW 301220C00100000,ABC\n")
    async with exchange(market={"instruments": str(path)}, data=data):
        pass
    async with exchange(classes=[{"root": "ABCW", "auction_period_ms": 500}], data=data) as server:
        rules = server.venue.engine.listing.classes["ABCW"]
        assert (rules.stock, rules.auction_period_ms) == ("ABC", 500)


async def test_they_wait_for_a_closed_market_every_day(market):
    async with exchange("2027-01-04 05:00", market=market, schedule={"enabled": True}) as server:
        for day in ("2027-01-04", "2027-01-05"):
            await move_to(server, f"{day} 09:30")
            assert (market_in(server, SERIES), server.venue.engine.view.open_order_count) == (QUOTED, 2)


async def test_a_class_changes_its_unit_only_with_the_day(tmp_path):
    path, data = tmp_path / "series.csv", tmp_path / "data"

    def started(unit, at, **market):
        path.write_text(f"osi,underlying,matching unit\n{SERIES},ABC,{unit}\nABC7 301220C00100000,ABC,\n")
        return exchange(at, market={"instruments": str(path), **market}, data=data)

    def units(server):
        names = (SERIES, "ABC7 301220C00100000", "XYZ 301220C00100000")
        return [server.venue.unit_of(symbol_of(server, name)) for name in names]

    async with started(9, "2027-01-04 10:00") as server:
        first_day = units(server)
        assert (first_day[:2], server.venue.units, first_day[2] in (2, 3, 4)) == ([9, 9], 9, True)
    async with started(6, "2027-01-04 11:00", units=1) as server:
        assert units(server) == first_day
        await move_to(server, "2027-01-05 00:00")
        assert units(server) == [6, 6, 1]
    async with started(7, "2027-01-05 11:00") as server:
        assert units(server) == [6, 6, 1]


async def test_the_symbol_file_that_it_writes_is_the_one_that_it_read(tmp_path):
    text = (
        "Cboe Symbol,OSI Symbol,Underlying,Matching Unit,Closing Only\n"
        "01aB2c,BRKB  301220C00400000,BRK.B,7,False\n000123,SPXW  301220P05000000,SPX,2,True\n"
    )
    (tmp_path / "c1.csv").write_text(text)
    async with exchange(market={"instruments": str(tmp_path / "c1.csv"), "default_series": False}) as server:
        assert await server.feeds.symbol_file() == text
