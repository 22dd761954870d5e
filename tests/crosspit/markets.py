"""An exchange inside the test's process, and short ways to trade on it."""

import asyncio
import datetime
import itertools

from crosspit.files import convert
from crosspit.server.settings import Settings, with_free_ports
from crosspit.server.wiring import Server
from exchange.commands import NewOrder
from exchange.instruments import parse_osi
from exchange.prices import to_price
from exchange.terms import SECOND
from gateways.clock import ManualClock
from gateways.dates import NEW_YORK

CALL = "XYZ 301220C00100000"

_ids = itertools.count()


def new_york(text):
    return int(datetime.datetime.fromisoformat(text).replace(tzinfo=NEW_YORK).timestamp()) * SECOND


def exchange(at="2027-01-04 10:00", *, data=None, traders=False, **settings):
    """Monday morning, on manual clocks."""
    return Server(
        with_free_ports(convert(settings, Settings)),
        data=data,
        clock=ManualClock(new_york(at)),
        wall=ManualClock(new_york(at)),
        demo=traders,
    )


async def move_to(server, text):
    server.venue.clock.advance(new_york(text) - server.venue.clock.now())
    await settle(server)


async def settle(server):
    """Let the callbacks run that a batch leaves behind."""
    for _ in range(3):
        await asyncio.sleep(0)
    server.venue.flush()


def symbol_of(server, osi=CALL):
    return server.venue.engine.listing.find_like(parse_osi(osi)).symbol


def order(symbol, side, qty, price, capacity="F", **terms):
    return NewOrder("FIRM1", f"T{next(_ids)}", "FRMA", symbol, side, qty, to_price(price), capacity, **terms)


def market_in(server, osi=CALL):
    """Bid size, bid, ask and ask size, with prices in dollars."""
    top = server.venue.engine.view.top(symbol_of(server, osi))
    return top.bid_size, top.bid / 10_000, top.ask / 10_000, top.ask_size
