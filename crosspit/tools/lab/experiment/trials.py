"""One auction of a study: what is drawn for it, and what came of it. Both modes share this."""

import random
from typing import NamedTuple

from crosspit.tools.lab.experiment.study import Cell, Study
from exchange.prices import CENT
from exchange.terms import MILLISECOND

INITIATOR = "INIT"
EXPIRY = 20991218


class Intent(NamedTuple):
    price: int
    decision_ns: int


class Split(NamedTuple):
    """Where the time of a real responder's response went."""

    network_ns: int
    reaction_ns: int
    exchange_ns: int


class Outcome(NamedTuple):
    """All but the improvement is about the responder under study."""

    arrival_ns: int  # after the notification; 0 if a real responder sent nothing
    in_time: bool
    filled: int
    improvement: int  # the customer's: size times price below the stop, summed over its fills
    split: Split | None = None


# Each cell's outcomes, by the auction's number.
Outcomes = dict[Cell, list[Outcome]]


def intents(study: Study, number: int, rivals: int) -> list[Intent]:
    """Of the responder under study, then of each rival.

    Auction `number` has the same draws in every cell and mode, so their differences owe little to luck.
    """
    draw = random.Random(f"{study.seed} {number}")
    responders, decision = study.responders, study.responders.decision
    return [
        Intent(
            study.order.stop - CENT * draw.randint(0, responders.improvement_cents),
            round((decision.ms + decision.jitter_ms * draw.expovariate(1)) * MILLISECOND),
        )
        for _ in range(1 + rivals)
    ]


def root_for(period_ms: int) -> str:
    """A period is a setting of the class, so each has a class of its own."""
    return f"P{period_ms}"
