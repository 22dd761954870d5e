"""A real server under 100 connections: does its memory follow open orders, or messages handled? (Linux)

Half the logins speak FIX and half BOE. They trade, cancel, run auctions, drop and reconnect. In the middle
fifth of the run they only add orders, and then cancel them all.
"""

import argparse
import asyncio
import itertools
import random
import tempfile
import time
from collections import deque
from pathlib import Path
from typing import Any

import aiohttp
from prometheus_client.parser import text_string_to_metric_families

from crosspit.clients import boe_requests, fix_requests
from crosspit.clients.orders import Contra, Cross, MassCancel, Order
from exchange.instruments import Series
from exchange.prices import CENT, DOLLAR
from exchange.terms import BUY, SELL
from protocol.boe.codec import encode
from protocol.fix.framing import join_fields
from tests.crosspit.server.journal.load import cpu_seconds, frame, resident_mb
from tests.crosspit.serving import serving

SERIES = [Series("XYZ", 20301220, "C", strike * DOLLAR) for strike in range(90, 111, 5)]
KEPT_ORDERS = 10  # for each login, outside the middle fifth
BURST = 50
SAMPLES = 20


def settings(pairs: int) -> str:
    """The feeds keep fewer messages for gap requests, so that this bounded store fills early in the run."""
    return "[feeds]\ngap_messages = 20000\n" + "".join(
        f'[[fix.logins]]\ncomp_id = "F{n}"\nefids = ["F{n}"]\n'
        f'[[boe.logins]]\nusername = "B{n}"\npassword = "TEST"\nefids = ["B{n}"]\n'
        for n in range(pairs)
    )


class Firm(asyncio.Protocol):
    """It discards what it reads, which leaves the processor to the server."""

    def __init__(self, name: str, port: int) -> None:
        self.name, self.port, self.is_fix = name, port, name.startswith("F")
        self.transport: asyncio.Transport | None = None
        self.resting: deque[str] = deque()
        self.seq = 0

    async def connect(self) -> None:
        loop = asyncio.get_running_loop()
        self.transport, _ = await loop.create_connection(lambda: self, "127.0.0.1", self.port)
        self.seq = 0
        self.resting.clear()
        login = {"SessionSubID": "0001", "Username": self.name, "Password": "TEST"}
        login |= {"ParamGroups": [{"NoUnspecifiedUnitReplay": 1, "Units": []}]}
        self.send(("A", [(98, 0), (108, 30), (141, "Y")]) if self.is_fix else ("LoginRequest", login))

    def send(self, request: tuple[str, Any]) -> None:
        kind, fields = request
        self.seq += 1
        if self.is_fix:
            body = join_fields([field for field in fields if field[1] != ""]).encode()
            self.transport.write(frame(self.name, kind.encode(), self.seq, body))
        else:
            self.transport.write(encode(kind, fields))

    def order(self, order: Order) -> None:
        self.send(("D", fix_requests.order_fields(order)) if self.is_fix else boe_requests.new_order(order))

    def act(self, dice: random.Random, name: str, only_add: bool) -> None:
        series, side, chance = dice.choice(SERIES), dice.choice((BUY, SELL)), dice.random()
        if only_add or (chance >= 0.2 and len(self.resting) <= KEPT_ORDERS):
            self.order(Order(series, side, 5, (200 - side * dice.randint(2, 50)) * CENT, cl_ord_id=name))
            self.resting.append(name)
        elif len(self.resting) > 2 * KEPT_ORDERS:
            everything = MassCancel(request_id=name)
            fix = ("F", fix_requests.mass_cancel_fields(everything))
            self.send(fix if self.is_fix else boe_requests.mass_cancel(everything))
            self.resting.clear()
        elif chance < 0.0005:
            self.transport.abort()
        elif chance < 0.02:
            agency = Order(series, side, 60, 200 * CENT, "C", cl_ord_id=name)
            cross = Cross("aim", agency, (Contra(60, cl_ord_id=f"c{name}", efid=self.name),), name)
            self.send(
                ("s", fix_requests.cross_fields(cross)) if self.is_fix else boe_requests.new_cross(cross)
            )
        elif chance < 0.2:
            self.order(Order(series, side, 3, (200 + side * 50) * CENT, tif="ioc", cl_ord_id=name))
        elif self.is_fix:
            self.send(("F", [(11, name), (41, self.resting.popleft())]))
        else:
            self.send(("CancelOrder", {"OrigClOrdID": self.resting.popleft()}))


async def trade(firms: list[Firm], rate: float, began: float, seconds: float) -> None:
    dice = random.Random(1)
    for number, firm in enumerate(itertools.cycle(firms)):
        if number % BURST == 0:
            await asyncio.sleep(max(began + number / rate - time.monotonic(), BURST / rate / 2))
        if (progress := (time.monotonic() - began) / seconds) >= 1:
            return
        if firm.transport is None or firm.transport.is_closing():
            await firm.connect()
        else:
            firm.act(dice, str(number), only_add=0.4 <= progress < 0.6)


async def watch(url: str, pid: int, began: float, seconds: float) -> None:
    print(
        "| Seconds | Connections | Messages | Trades | Auctions | Open orders | Resident MB | CPU seconds |"
    )
    print("|---" * 8 + "|")
    async with aiohttp.ClientSession() as http:
        for sample in range(1, SAMPLES + 1):
            await asyncio.sleep(began + seconds * sample / SAMPLES - 0.5 - time.monotonic())
            async with http.get(url) as response:
                families = text_string_to_metric_families(await response.text())
            total = {family.name: sum(one.value for one in family.samples) for family in families}
            names = ("connected", "messages", "trades", "auctions", "open_orders")
            figures = [total[f"crosspit_{name}"] for name in names]
            figures = [time.monotonic() - began, *figures, resident_mb(pid), cpu_seconds(pid)]
            print("|", " | ".join(f"{figure:,.0f}" for figure in figures), "|", flush=True)


async def soak(ready: dict[str, int], pairs: int, rate: float, seconds: float) -> None:
    firms = [Firm(f"{kind[0].upper()}{n}", ready[kind]) for n in range(pairs) for kind in ("fix", "boe")]
    began, url = time.monotonic(), f"http://127.0.0.1:{ready['http']}/metrics"
    await asyncio.gather(watch(url, ready["pid"], began, seconds), trade(firms, rate, began, seconds))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--connections", type=int, default=100)
    parser.add_argument("--rate", type=float, default=1000, help="requests a second, in all")
    options = parser.parse_args()
    pairs = options.connections // 2
    with tempfile.TemporaryDirectory() as name:
        (Path(name) / "crosspit.toml").write_text(settings(pairs))
        with serving(Path(name)) as (_, ready):
            asyncio.run(soak(ready, pairs, options.rate, options.seconds))
