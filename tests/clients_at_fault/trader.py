"""The order manager under `certify watch`: it trades steadily, reconnects by itself, rests, and goes home."""

import asyncio
import contextlib
import csv
import itertools
import time
from decimal import Decimal

from .driver import fetch

PACE_SECONDS = 0.15
ROUTINE = "buy sell amend amend trim spread buy amend trim sweep cross trim unlisted trim"
MOST_WORKING = 4
BIDS = ("1.15", "0.57", "1.13", "0.29", "2.05")  # none is exact in binary
OFFERS = ("4.35", "8.20", "4.10")
SIZES = (10, 25, 1200, 8)


class Trader:
    def __init__(self, client):
        self.client = client
        rows = csv.DictReader(fetch("symbols.csv").decode().splitlines())
        self.symbols = {row["OSI Symbol"]: row["Cboe Symbol"] for row in rows}
        self.bids, self.offers, self.sizes = map(itertools.cycle, (BIDS, OFFERS, SIZES))

    async def run(self, seconds, rest_seconds):
        steps = itertools.cycle(getattr(self, step) for step in ROUTINE.split())
        await self.keep_on(seconds, lambda: next(steps)())
        await self.keep_on(rest_seconds, lambda: asyncio.sleep(0))
        if self.client.ready.is_set():
            self.client.send_mass_cancel()
            await asyncio.sleep(0.5)
            self.client.log_out()
            await asyncio.sleep(1)

    async def keep_on(self, seconds, step):
        end = time.monotonic() + seconds
        while time.monotonic() < end:
            if not self.client.transport:
                await asyncio.sleep(0.3)
                await self.client.connect()
            if self.client.ready.is_set():
                with contextlib.suppress(TimeoutError):  # a definition's answer may be lost with the line
                    await asyncio.wait_for(step(), 1)
            await asyncio.sleep(PACE_SECONDS)

    def series(self, right, strike, **more):
        symbol = self.symbols.get(f"XYZ   301220{right[0].upper()}{strike * 1000:08}")
        terms = {"root": "XYZ", "expiry": "2030-12-20", "right": right, "strike": str(strike)}
        return {"symbol": symbol, **terms, **more}

    async def enter(self, instrument, side, price, **terms):
        order = {"instrument": instrument, "side": side, "qty": next(self.sizes), "price": price}
        await self.client.enter(order | {"capacity": "C"} | terms)

    async def buy(self):
        await self.enter(self.series("call", 100), "buy", next(self.bids), account="ACCT1")

    async def sell(self):
        await self.enter(self.series("put", 105), "sell", next(self.offers), capacity="F")

    async def sweep(self):
        await self.enter(self.series("call", 95), "buy", "0.05", tif="ioc")

    async def unlisted(self):
        """The firm's list of series is a day old."""
        await self.enter(self.series("call", 115), "buy", "0.05")

    async def spread(self):
        legs = [self.series("put", 95, ratio=1), self.series("put", 90, ratio=-1)]
        await self.enter({"symbol": None, "legs": legs}, "buy", "0.35")

    async def cross(self):
        order = {"instrument": self.series("call", 110), "side": "buy", "qty": 30, "price": "0.55"}
        contras = {"contras": [{"qty": 20}, {"qty": 10}], "contra_capacity": "F"}
        await self.client.cross(order | contras | {"kind": "aim", "capacity": "C"})

    def resting(self):
        return [o for o in self.client.working() if "kind" not in o.terms and o.terms.get("tif") != "ioc"]

    async def amend(self):
        for order in self.resting()[-1:]:
            away = Decimal("-0.05" if order.side == "buy" else "0.05")
            self.client.replace(order, order.qty + 5, max(order.price + away, Decimal("0.05")))

    async def trim(self):
        for order in self.resting()[:-MOST_WORKING][:2]:
            self.client.cancel(order)
