"""What holds the loop in one piece: the close, the day roll, a reset and starting quotes."""

import gc
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import uvloop

from crosspit.server.process.logs import LogSettings, configure_logging
from crosspit.server.settings import Settings, with_free_ports
from crosspit.server.settings.market import MarketSettings
from crosspit.server.wiring import Server
from exchange.commands import NewOrder, SetPhase
from exchange.prices import CENT
from exchange.terms import BUY, TimeInForce
from scripts.benchmarks.rows import LONG_ROUNDS, row, spread

_SIZES = (2_000, 20_000)


def _close(server: Server) -> None:
    server.venue.run(SetPhase("closed"))


def _reopen(server: Server) -> None:
    server.venue.run(SetPhase("preopen"))
    server.venue.run(SetPhase("open"))


def _roll(server: Server) -> None:
    server.venue.roll_day(server.venue.engine.view.date + 1_00_00)


# Each is timed with that many orders of this kind, or else with that many starting quotes.
_PAUSES: dict[str, tuple[TimeInForce | None, Callable[[Server], None]]] = {
    "The close, for Day orders": ("day", _close),
    "The day roll, for Day orders of a login that is away": ("day", _roll),
    "The day roll, for GTC orders": ("gtc", _roll),
    "Pre-open and open, for starting quotes": (None, _reopen),
    "A reset, for orders": ("gtc", Server.reset),
    "A reset, for starting quotes": (None, Server.reset),
}


async def _milliseconds(size: int, tif: TimeInForce | None, pause: Callable[[Server], None]) -> float:
    """Processor time, with the journal, the feeds and OPRA on."""
    with tempfile.TemporaryDirectory() as folder:
        chain = Path(folder, "chain.csv")
        lines = (f"ABC351221C{strike * 500:08d},1.00,1.10" for strike in range(1, size // 2 + 1))
        chain.write_text("\n".join(("symbol,bid,ask", *lines)))
        market = MarketSettings(instruments=() if tif else (str(chain),))
        async with Server(with_free_ports(Settings(market=market)), data=Path(folder, "data")) as server:
            venue, port = server.venue, server.venue.ports["FIRM7"]
            symbols = [s.symbol for s in venue.engine.listing.series.values() if s.expiry == 20301220]
            for n in range(size if tif else 0):
                symbol, price = symbols[n % len(symbols)], 5 * (n % 19 + 1) * CENT
                venue.run(NewOrder("FIRM7", str(n), "FRMG", symbol, BUY, 1, price, "M", tif or "day"))
            port.reset_sequences()  # as if it had been sent their acknowledgments
            venue.flush()
            began = time.process_time()
            pause(server)
            return (time.process_time() - began) * 1000


def measure() -> Iterator[str]:
    configure_logging(LogSettings(level="error"))
    gc.disable()
    for what, case in _PAUSES.items():
        few, many = (
            spread([uvloop.run(_milliseconds(size, *case)) for _ in range(LONG_ROUNDS)]) for size in _SIZES
        )
        yield row(f"{what}: {_SIZES[0]:,} and {_SIZES[1]:,}", f"{few} ms and {many} ms")
        gc.collect()
    gc.enable()
