"""Makes the stored day that every release must open: python -m tests.crosspit.server.journal.fixture FOLDER

Once a format version is released, its folder under fixtures/ never changes.
"""

import asyncio
import sys
from pathlib import Path

from crosspit.clients.boe import BoeClient
from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Cross, Order, WantedLeg
from exchange.commands import BustTrade, Halt, SetAwayQuote, SetStock
from exchange.prices import CENT
from exchange.terms import BUY, MILLISECOND, SELL
from tests.crosspit.server.journal.desk import CALL, EXPIRING, HIGH_CALL
from tests.crosspit.server.simulation import network
from tests.crosspit.server.simulation.house import HOST, PORTS, House


async def make(folder):
    loop, house = asyncio.get_running_loop(), await House(folder).open()
    fix, boe = FixClient("FIRM7"), BoeClient("FRMH")

    async def sync():
        for client in (fix, boe, fix):
            await loop.finish(client.sync())

    await loop.finish(fix.connect(HOST, PORTS["fix"]))
    await loop.finish(boe.connect(HOST, PORTS["boe"]))
    house.venue.run(SetAwayQuote(CALL, 90 * CENT, 130 * CENT))
    house.venue.run(SetStock("XYZ", 9999 * CENT, 10_001 * CENT))
    spread = await loop.finish(fix.define([WantedLeg(CALL, 1), WantedLeg(HIGH_CALL, -1)]))
    fix.order(Order(CALL, BUY, 10, 100 * CENT, "C", "gtc", "fix-bid"))
    fix.order(Order(spread, BUY, 5, 40 * CENT, "C", "gtc", "fix-spread"))
    fix.order(Order(CALL, BUY, 1, 99 * CENT, cl_ord_id="fix-cancelled"))
    fix.cancel("fix-cancelled")
    await sync()
    boe.order(Order(CALL, BUY, 10, 100 * CENT, "C", cl_ord_id="boe-bid"))
    boe.order(Order(CALL, SELL, 20, 120 * CENT, cl_ord_id="boe-reserve", max_floor=5))
    boe.quote([Order(HIGH_CALL, BUY, 8, 50 * CENT)], "boe-quote")
    await sync()

    house.journal.snapshot()
    boe.replace("boe-bid", 7, 100 * CENT, new_id="boe-smaller")
    boe.order(Order(CALL, SELL, 4, 100 * CENT, cl_ord_id="boe-sale"))
    boe.order(Order(spread, SELL, 2, 40 * CENT, cl_ord_id="boe-spread"))
    boe.order(Order(CALL, SELL, 1, 500 * CENT, cl_ord_id="boe-rejected", auction_id=999))
    agency, _ = fix.cross(Cross("aim", Order(CALL, BUY, 100, 110 * CENT, "C", cl_ord_id="fix-agency")))
    await sync()
    boe.order(Order(CALL, SELL, 30, 109 * CENT, cl_ord_id="boe-response", auction_id=agency.auction_id))
    await sync()
    house.pass_time(100 * MILLISECOND)
    await sync()
    house.venue.run(BustTrade(next(r.exec_id for r in boe.reports if r.kind == "filled")))
    house.venue.run(Halt(EXPIRING))
    fix.cross(Cross("aim", Order(CALL, BUY, 50, 110 * CENT, "C", cl_ord_id="fix-running")))
    await sync()
    house.journal.close()
    (folder / "lock").unlink()


if __name__ == "__main__":
    target = Path(sys.argv[1])
    if target.exists():
        sys.exit(f"{target} exists")
    network.run(make(target))
