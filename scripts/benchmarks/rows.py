"""Lines of the results table."""

import os
from collections.abc import Sequence
from statistics import median

ROUNDS = int(os.environ.get("ROUNDS", 5))
LONG_ROUNDS = min(ROUNDS, 3)  # of what is slow to measure


def percentile(values: Sequence[float], percent: float) -> float:
    return sorted(values)[min(int(len(values) * percent / 100), len(values) - 1)]


def row(measure: str, result: str, target: str = "", met: bool | None = None) -> str:
    return f"| {measure} | {result} | {target} | {'' if met is None else 'yes' if met else 'NO'} |"


def spread(values: Sequence[float], form: str = ",.0f") -> str:
    """The median, and the least and the most."""
    return f"{median(values):{form}} ({min(values):{form}} to {max(values):{form}})"
