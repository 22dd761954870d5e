"""The engine's cost per order as the market grows. It is measured alone, as nothing else grows with it."""

import gc
import itertools
import random
import time
from collections.abc import Iterator
from statistics import median

from exchange.commands import AnyCommand, Cancel, ListSeries, NewOrder
from exchange.engine import Engine
from exchange.instruments import Leg, Series
from exchange.prices import CENT, DOLLAR
from exchange.terms import BUY, SELL
from scripts.benchmarks.rows import row

_ids = map(str, itertools.count())


class Market:
    def __init__(self, series: int, orders: int, strategies: int = 0) -> None:
        self.engine = Engine()
        self.draw = random.Random(1)
        strikes = range(1, series + 1)
        self.engine.handle(
            ListSeries(tuple(Series("XYZ", 20301220, "C", k * DOLLAR // 2) for k in strikes)), 0
        )
        self.symbols = list(self.engine.listing.series)
        self.run(self.resting() for _ in range(orders))
        for _ in range(strategies):
            legs = tuple(
                Leg(s, ratio) for s, ratio in zip(self.draw.sample(self.symbols, 2), (1, -1), strict=True)
            )
            self.run([NewOrder("p", next(_ids), "F", "", BUY, 10, -DOLLAR, "F", legs=legs)])

    def resting(self) -> NewOrder:
        side = self.draw.choice((BUY, SELL))
        price = 2 * DOLLAR - side * self.draw.randint(1, 20) * CENT
        return NewOrder("p", next(_ids), "F", self.draw.choice(self.symbols), side, 100, price, "M")

    def run(self, commands: Iterator[AnyCommand] | list[AnyCommand]) -> None:
        for command in commands:
            self.engine.handle(command, 0)

    def cost(self) -> float:
        """Microseconds a command, over orders that rest, their cancels, and one trade in ten."""
        orders = [self.resting() for _ in range(9000)]
        takers = [
            NewOrder("p", next(_ids), "G", order.symbol, order.side, 1, None, "F") for order in orders[:2000]
        ]
        commands = [*orders, *takers, *(Cancel("p", "", order.cl_ord_id) for order in orders)]
        start = time.process_time()
        self.run(commands)
        return (time.process_time() - start) * 1e6 / len(commands)


def measure() -> Iterator[str]:
    gc.disable()  # the server freezes what exists and collects seldom; its pauses are reported apart
    for what, small, large in (
        ("resting orders (100,000 to 1,000,000)", (100, 100_000), (100, 1_000_000)),
        ("series (10,000 to 100,000)", (10_000, 400_000), (100_000, 400_000)),
        ("strategies (1,000 to 10,000), over 1,000 series", (1000, 4000, 1000), (1000, 4000, 10_000)),
    ):
        markets = Market(*small), Market(*large)
        costs = [[market.cost() for market in markets] for _ in range(7)]
        before, after = (median(column) for column in zip(*costs, strict=True))
        result = f"{after / before:.2f}x ({before:.1f} to {after:.1f} us)"
        yield row(f"Cost per order at 10x the {what}", result, "at most 1.5x", after <= 1.5 * before)
    yield from _deep_level()
    gc.enable()


def _deep_level() -> Iterator[str]:
    market = Market(1, 0)
    symbol, sizes = market.symbols[0], [market.draw.randint(100, 1000) for _ in range(10_000)]
    market.run(NewOrder("p", next(_ids), "F", symbol, SELL, size, DOLLAR, "M") for size in sizes)
    for qty, what in ((100, "the first"), (100, "a later one"), (100_000, "all 10,000 fill")):
        start = time.process_time()
        market.run([NewOrder("p", next(_ids), "G", symbol, BUY, qty, DOLLAR, "F")])
        spent = (time.process_time() - start) * 1000
        yield row(f"Pro rata fill of {qty:,} against 10,000 orders: {what}", f"{spent:.1f} ms")
