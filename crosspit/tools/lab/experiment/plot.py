"""A study's estimates as one SVG figure. It needs matplotlib, which is an extra."""

import io
from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from crosspit.tools.lab.experiment.estimates import MEASURES, Row

_STYLE: dict[Any, Any] = {
    "svg.fonttype": "none",
    "svg.hashsalt": "crosspit",  # the same results give the same bytes
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "grid.color": "#e6e6e6",
}


def as_svg(rows: Sequence[Row]) -> str:
    """A row of panels for each measure, and a column for each number of rivals."""
    periods = sorted({row.cell.period_ms for row in rows})
    rivals = sorted({row.cell.rivals for row in rows})
    modes = list(dict.fromkeys(row.mode for row in rows))
    with matplotlib.rc_context(_STYLE):
        figure = Figure(figsize=(max(6.5, 3.1 * len(rivals)), 7.6), layout="constrained")
        panels = figure.subplots(len(MEASURES), len(rivals), sharex=True, sharey="row", squeeze=False)
        for column, count in enumerate(rivals):
            panels[0][column].set_title({0: "No rivals", 1: "1 rival"}.get(count, f"{count} rivals"))
            panels[-1][column].set_xlabel("One-way latency (ms)")
            for index in range(len(MEASURES)):
                _draw(
                    panels[index][column], [row for row in rows if row.cell.rivals == count], index, periods
                )
        for index, measure in enumerate(MEASURES):
            panels[index][0].set_ylabel(measure.title)
            top = max(row.measures[index].high for row in rows) or 1
            panels[index][0].set_ylim(-0.04 * top, 1.06 * top)
        keys = [Line2D([], [], color=f"C{n}", lw=6, label=f"{ms} ms period") for n, ms in enumerate(periods)]
        if "virtual" in modes:
            keys.append(Line2D([], [], color="0.3", marker=".", label="Virtual time"))
        for mode, label in (("real", "Real sockets"), ("firm", "Your responder")):
            if mode in modes:
                keys.append(Line2D([], [], color="0.3", marker="o", mfc="white", ls="", label=label))
        figure.legend(handles=keys, loc="outside upper center", ncols=4, frameon=False)
        text = io.StringIO()
        figure.savefig(
            text, format="svg", metadata={"Date": None, "Creator": None, "Format": None, "Type": None}
        )
    return "<svg" + text.getvalue().partition("<svg")[2]


def _draw(panel: Axes, rows: Sequence[Row], measure: int, periods: list[int]) -> None:
    latencies = sorted({row.cell.latency_ms for row in rows})
    step = (latencies[-1] - latencies[0]) * 0.05 / len(periods)  # keeps the periods' error bars apart
    if len(latencies) <= 6:
        panel.set_xticks(latencies)
    for number, period in enumerate(periods):
        for mode in dict.fromkeys(row.mode for row in rows):
            line = [row.measures[measure] for row in rows if (row.mode, row.cell.period_ms) == (mode, period)]
            means, lows, highs = zip(*line, strict=True)
            colour = f"C{number}"
            if mode == "virtual":
                panel.fill_between(latencies, lows, highs, color=colour, alpha=0.25, lw=0)
                panel.plot(latencies, means, color=colour, marker=".", lw=1.3)
            else:
                places = [latency + (number - (len(periods) - 1) / 2) * step for latency in latencies]
                panel.vlines(places, lows, highs, color=colour, lw=1)
                panel.plot(places, means, "o", color=colour, mfc="white", ms=4.5, zorder=3)
