"""How late one firm's auctions end beside another that floods, stops reading, or asks for a huge resend.

Lateness is taken from the journal: the time of an auction's conclusion, less the end of its period.
"""

import argparse
import asyncio
import contextlib
import multiprocessing
import sys
import tempfile
from collections.abc import Callable
from multiprocessing.synchronize import Event
from pathlib import Path

from crosspit.clients.fix import FixClient
from crosspit.clients.orders import Cross, Order
from crosspit.server.journal.reader import read_days
from exchange.events import AuctionEnded, AuctionStarted
from exchange.instruments import Series
from exchange.prices import DOLLAR
from exchange.terms import BUY, MILLISECOND
from tests.crosspit.server.journal.load import Firehose, resident_mb
from tests.crosspit.serving import serving

AGENCY_ORDER = Order(Series("XYZ", 20301220, "C", 100 * DOLLAR), BUY, 50, DOLLAR, "C")
RESENT_ORDERS = 100_000

Neighbour = Callable[[int, Event], None]


def nobody(port: int, busy: Event) -> None:
    busy.set()


def flooder(port: int, busy: Event) -> None:
    with Firehose(port, "FIRM7") as firm:
        busy.set()
        while True:
            firm.pour(5000, trading=True)
            firm.sync()


def non_reader(port: int, busy: Event) -> None:
    """Floods without reading, and comes back each time that it is disconnected."""
    busy.set()
    while True:
        with contextlib.suppress(ConnectionError), Firehose(port, "FIRM7") as firm:
            while True:
                firm.pour(1000, trading=True)


def huge_resend(port: int, busy: Event) -> None:
    with Firehose(port, "FIRM7") as firm:
        firm.orders(RESENT_ORDERS, trading=True)
        busy.set()
        while True:
            firm.send(b"2", b"7=1|16=0|")
            firm.sync()


async def run_auctions(port: int, count: int) -> None:
    client = FixClient("FIRM1")
    await client.connect("127.0.0.1", port)
    for _ in range(count):
        agency, _ = client.cross(Cross("aim", AGENCY_ORDER))
        await asyncio.sleep(0.037)
    await client.until(lambda: agency.done)
    await client.close()


def lateness_ms(folder: Path) -> list[float]:
    ends, late = {}, []
    for day in read_days(folder):
        for now, _, events in day.steps():
            for event in events:
                if type(event) is AuctionStarted:
                    ends[event.auction_id] = event.ends_at
                elif type(event) is AuctionEnded:
                    late.append((now - ends.pop(event.auction_id)) / MILLISECOND)
    return sorted(late)


def measure(neighbour: Neighbour, auctions: int) -> None:
    with tempfile.TemporaryDirectory() as name:
        with serving(Path(name)) as (_, ready):
            busy = multiprocessing.Event()
            process = multiprocessing.Process(target=neighbour, args=(ready["fix"], busy), daemon=True)
            process.start()
            if not busy.wait(120):
                sys.exit(f"{neighbour.__name__} did not start")
            asyncio.run(run_auctions(ready["fix"], auctions))
            memory = resident_mb(ready["pid"])
            if process.exitcode:
                sys.exit(f"{neighbour.__name__} stopped before the auctions did")
            process.kill()
        late = lateness_ms(Path(name) / "crosspit-data")
    figures = " | ".join(f"{late[round(share * (len(late) - 1))]:.2f}" for share in (0, 0.5, 0.99, 1))
    print(f"| {neighbour.__name__.replace('_', ' ')} | {figures} | {memory:.0f} |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--auctions", type=int, default=300)
    auctions = parser.parse_args().auctions
    print("| Neighbour | Least, ms | p50 | p99 | Most | Resident MB |\n|---|---|---|---|---|---|")
    for neighbour in (nobody, flooder, non_reader, huge_resend):
        measure(neighbour, auctions)
