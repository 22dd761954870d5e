"""A study in virtual time: the real engine and delay model, with no sockets and no waiting."""

import multiprocessing
import random
import signal
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from itertools import repeat

from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import EXPIRY, INITIATOR, Outcome, Outcomes, intents, root_for
from crosspit.tools.lab.launch import LabError
from exchange.commands import Configure, ListSeries, NewCross, NewOrder, SetAwayQuote, Tick
from exchange.engine import Engine
from exchange.instruments import Series
from exchange.prices import DOLLAR, to_price
from exchange.reports import Accepted, CrossAccepted, CrossRejected, Filled
from exchange.rules import ClassRules
from exchange.terms import BUY, MILLISECOND, SELL
from gateways.ports.delay import Latency

_SHARE = 250  # auctions in one piece of work. It is fixed, so that results do not depend on the cores
_SYMBOL = "000001"
_SUBJECT = "R0"


def run_virtual(study: Study, jobs: int, advance: Callable[[int], object]) -> Outcomes:
    """`advance` is told how many more auctions are done."""
    pieces = [(cell, first) for cell in study.sweep.cells for first in range(0, study.auctions, _SHARE)]
    outcomes: Outcomes = {cell: [] for cell in study.sweep.cells}
    pool = ProcessPoolExecutor(
        min(jobs, len(pieces)),
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),
    )
    try:
        done = (pool.map if jobs > 1 else map)(_run_piece, repeat(study), pieces)
        for (cell, _), found in zip(pieces, done, strict=True):
            outcomes[cell] += found
            advance(len(found))
    except BrokenProcessPool:
        raise LabError("a worker process died; try fewer --jobs") from None
    finally:
        pool.shutdown(cancel_futures=True)
    return outcomes


def _run_piece(study: Study, piece: tuple[Cell, int]) -> list[Outcome]:
    cell, first = piece
    market = _Market(study, cell, random.Random(f"{study.seed} network {first}"))
    return [market.auction(number) for number in range(first, min(first + _SHARE, study.auctions))]


class _Market:
    def __init__(self, study: Study, cell: Cell, seeds: random.Random) -> None:
        self._study = study
        self._cell = cell
        self._now = 0
        distances = [cell.latency_ms, *[study.responders.rival_latency_ms] * cell.rivals]
        self._paths = [Latency(study.path(ms, seeds.getrandbits(62))) for ms in distances]
        self._engine = engine = Engine()
        root = root_for(cell.period_ms)
        engine.handle(Configure((ClassRules(root, auction_period_ms=cell.period_ms),)), 0)
        engine.handle(ListSeries((Series(root, EXPIRY, "C", DOLLAR, _SYMBOL),)), 0)
        engine.handle(SetAwayQuote(_SYMBOL, to_price(study.order.bid), to_price(study.order.ask)), 0)

    def auction(self, number: int) -> Outcome:
        study, engine, started_at = self._study, self._engine, self._now
        auction_id = self._start()
        wishes = intents(study, number, self._cell.rivals)
        arrivals = [
            path.draw() + wish.decision_ns + path.draw()
            for path, wish in zip(self._paths, wishes, strict=True)
        ]
        events = []
        for after, index in sorted((after, index) for index, after in enumerate(arrivals)):
            name, size, price = f"R{index}", study.responders.size, wishes[index].price
            response = NewOrder(name, name, name, _SYMBOL, SELL, size, price, "M", auction_id=auction_id)
            events += engine.handle(response, started_at + after)
        self._now += max(*arrivals, self._cell.period_ms * MILLISECOND)
        events += engine.handle(Tick(), self._now)
        fills = [event for event in events if type(event) is Filled]
        return Outcome(
            arrivals[0],
            any(type(event) is Accepted and event.port == _SUBJECT for event in events),
            sum(fill.qty for fill in fills if fill.port == _SUBJECT),
            sum(fill.qty * (study.order.stop - fill.price) for fill in fills if fill.order.side == BUY),
        )

    def _start(self) -> int:
        order = self._study.order
        agency = NewOrder(INITIATOR, "agency", INITIATOR, _SYMBOL, BUY, order.size, order.stop, "C")
        contra = NewOrder(INITIATOR, "contra", INITIATOR, _SYMBOL, SELL, order.size, order.stop, "F")
        cross = NewCross("cross", "aim", order.stop, agency, (contra,), order.auto_match)
        events = self._engine.handle(cross, self._now)
        answer = next(event for event in events if isinstance(event, CrossAccepted | CrossRejected))
        if isinstance(answer, CrossRejected):
            raise LabError(f"the exchange rejected the auction: {answer.reason}")
        return answer.auction_id
