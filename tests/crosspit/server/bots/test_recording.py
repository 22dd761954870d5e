import re
from pathlib import Path

import pytest

from crosspit.files import FileError
from exchange.reports import Filled
from exchange.terms import BUY, MILLISECOND
from tests.crosspit.markets import exchange, market_in, order, symbol_of
from tests.crosspit.server.bots.test_demo import let_pass

MANUAL = (Path(__file__).parents[4] / "docs/demo.md").read_text()
RECORDED = re.search(r"```csv\n(.*?)```", MANUAL, re.DOTALL)[1]
CALL = "ABC 301220C00100000"


def replaying(tmp_path, text=RECORDED, speed=1, **more):
    (tmp_path / "recorded.csv").write_text(text)
    return exchange(recording={"quotes": str(tmp_path / "recorded.csv"), "speed": speed}, **more)


def away(server):
    quote = server.venue.engine.view.away(symbol_of(server, CALL))
    return quote.bid, quote.ask


@pytest.mark.parametrize(("speed", "gap_ms"), [(1, 2500), (10, 250), (0.5, 5000)])
async def test_each_quote_comes_at_its_time_and_a_reset_begins_again(tmp_path, speed, gap_ms):
    async with replaying(tmp_path, speed=speed) as server:
        advance = server.venue.clock.advance
        advance(gap_ms * MILLISECOND - 1)
        assert away(server) == (10_000, 11_000)
        advance(1)
        assert away(server) == (10_500, 11_500)
        advance(gap_ms * MILLISECOND)
        assert away(server) == (None, None)
        server.reset()
        assert away(server) == (10_000, 11_000)


async def test_an_order_routes_to_a_recorded_quote(tmp_path):
    async with replaying(tmp_path) as server:
        events = server.venue.run(order(symbol_of(server, CALL), BUY, 30, "1.10"))
        assert [(event.qty, event.price) for event in events if type(event) is Filled] == [(20, 11_000)]


async def test_rows_are_played_by_time_and_a_stale_one_is_left_out(tmp_path):
    rows = ("time,symbol,bid,ask", f"2,{CALL},3.00,3.00", f"1,{CALL},2.00,2.10", f"0,{CALL},1.00,1.10")
    async with replaying(tmp_path, "\n".join(rows)) as server:
        assert away(server) == (10_000, 11_000)
        await let_pass(server, 3)
        assert away(server) == (20_000, 21_000)


async def test_the_demos_makers_join_it(tmp_path):
    async with replaying(tmp_path, traders=True, market={"default_series": False}) as server:
        await let_pass(server, 3)
        assert market_in(server, CALL)[1:3] == (1.05, 1.15)
        await let_pass(server, 3)  # it is withdrawn, and they go on from there
        assert market_in(server, CALL)[1:3] == pytest.approx((1.05, 1.15), abs=0.1)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("09:30:02.500", "soon", "line 3: time 'soon' is not a time"),
        ("1.05", "1.055", "line 3: 1.055 is not in whole cents"),
        ("Time,", "Note,", "time"),
    ],
)
async def test_refusals(tmp_path, old, new, cause):
    with pytest.raises(FileError, match=cause):
        async with replaying(tmp_path, RECORDED.replace(old, new)):
            pass
