"""Lines of the results table."""

from collections.abc import Sequence


def percentile(values: Sequence[float], percent: float) -> float:
    return sorted(values)[min(int(len(values) * percent / 100), len(values) - 1)]


def row(measure: str, result: str, target: str = "", met: bool | None = None) -> str:
    return f"| {measure} | {result} | {target} | {'' if met is None else 'yes' if met else 'NO'} |"
