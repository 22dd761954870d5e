"""From outcomes to estimates with 95% confidence intervals, and whether two modes agree."""

import math
from collections.abc import Callable, Sequence
from statistics import NormalDist, fmean, median
from typing import NamedTuple

from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import Outcome, Outcomes
from exchange.prices import CENT
from exchange.terms import MILLISECOND

_BUSY_NS = 3 * MILLISECOND
_RISK = 0.05
_Z = NormalDist().inv_cdf(1 - _RISK / 2)


class Estimate(NamedTuple):
    mean: float
    low: float
    high: float


class Measure(NamedTuple):
    name: str
    title: str
    unit: str  # of a difference
    of: Callable[[Outcome, int], float]  # given the Agency Order's size


IN_TIME = Measure("in_time_pct", "Responses in time (%)", "points", lambda one, size: 100.0 * one.in_time)
FILL_SHARE = Measure("fill_share_pct", "Fill share (%)", "points", lambda one, size: 100 * one.filled / size)
IMPROVEMENT = Measure(
    "improvement_cents", "Price improvement (cents)", "cents", lambda one, size: one.improvement / size / CENT
)
MEASURES = (IN_TIME, FILL_SHARE, IMPROVEMENT)


class Row(NamedTuple):
    mode: str
    cell: Cell
    auctions: int
    in_time: Estimate
    fill_share: Estimate
    improvement: Estimate
    share_lost: Estimate  # against the longest period

    @property
    def measures(self) -> tuple[Estimate, ...]:
        """In the order of MEASURES."""
        return self.in_time, self.fill_share, self.improvement


class Gap(NamedTuple):
    """Real less virtual, over the auctions that both ran."""

    measure: Measure
    cell: Cell
    difference: float
    beyond_chance: bool


def mean_of(values: Sequence[float], z: float = _Z) -> Estimate:
    mean, count = fmean(values), len(values)
    half = z * math.sqrt(math.fsum((value - mean) ** 2 for value in values) / (count - 1) / count)
    return Estimate(mean, mean - half, mean + half)


def percentage(hits: int, count: int) -> Estimate:
    """Wilson's interval, which keeps a width at 0 and 100."""
    centre = (hits + _Z**2 / 2) / (count + _Z**2)
    half = _Z * math.sqrt(hits * (count - hits) / count + _Z**2 / 4) / (count + _Z**2)
    return _clipped(Estimate(100 * hits / count, 100 * (centre - half), 100 * (centre + half)), 100)


def summarise(study: Study, mode: str, outcomes: Outcomes) -> list[Row]:
    size, longest = study.order.size, max(study.sweep.period_ms)
    most_improvement = math.inf if mode == "firm" else study.responders.improvement_cents
    return [
        Row(
            mode,
            cell,
            len(found),
            percentage(sum(one.in_time for one in found), len(found)),
            _clipped(mean_of([FILL_SHARE.of(one, size) for one in found]), 100),
            _clipped(mean_of([IMPROVEMENT.of(one, size) for one in found]), most_improvement),
            mean_of(_differences(FILL_SHARE, size, outcomes[cell._replace(period_ms=longest)], found)),
        )
        for cell, found in outcomes.items()
    ]


def gaps(study: Study, real: Outcomes, virtual: Outcomes) -> list[Gap]:
    """Paired tests, with Bonferroni's correction: equal modes fail any of them one time in twenty at most."""
    z = NormalDist().inv_cdf(1 - _RISK / 2 / (len(MEASURES) * len(real)))
    found = []
    for measure in MEASURES:
        for cell in real:
            gap = mean_of(_differences(measure, study.order.size, real[cell], virtual[cell]), z)
            found.append(Gap(measure, cell, gap.mean, not gap.low <= 0 <= gap.high))
    return found


def agreement(study: Study, real: Outcomes, virtual: Outcomes) -> list[str]:
    """The comparison, in sentences."""
    found = gaps(study, real, virtual)
    failed = sum(gap.beyond_chance for gap in found)
    verdict = f"differ: {failed}" if failed else "agree: none"
    lines = [f"The modes {verdict} of {len(found)} paired differences went beyond chance."]
    for measure in MEASURES:
        gap = max((gap for gap in found if gap.measure is measure), key=lambda gap: abs(gap.difference))
        place = "{} ms period, {:g} ms away, rivals {}".format(*gap.cell)
        name = measure.title.partition(" (")[0].lower()
        lines.append(f"Largest difference in {name}: {gap.difference:+.2f} {measure.unit} ({place}).")
    added = median(
        one.arrival_ns - other.arrival_ns
        for cell in real
        for one, other in zip(real[cell], virtual[cell], strict=False)
    )
    lines.append(f"Real sockets added {added / MILLISECOND:.2f} ms to a response, at the median.")
    if added > _BUSY_NS:
        lines.append("That is the mark of a busy machine: free two cores, or lower real.per_second.")
    return lines


def _differences(measure: Measure, size: int, ones: list[Outcome], others: list[Outcome]) -> list[float]:
    return [measure.of(one, size) - measure.of(other, size) for one, other in zip(ones, others, strict=False)]


def _clipped(estimate: Estimate, most: float) -> Estimate:
    return Estimate(*(min(max(value, 0), most) for value in estimate))
