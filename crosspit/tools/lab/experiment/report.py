"""A study's results as CSV, and as one HTML page with no script and nothing to fetch."""

import csv
import json
from collections.abc import Iterable, Mapping, Sequence
from html import escape
from pathlib import Path

import msgspec

from crosspit.tools.lab.experiment import timing
from crosspit.tools.lab.experiment.estimates import IMPROVEMENT, MEASURES, Estimate, Row
from crosspit.tools.lab.experiment.study import Cell, Study
from crosspit.tools.lab.experiment.trials import Outcomes, Split

NO_PLOTS = "The plots need matplotlib, which is not installed: pip install 'crosspit[plot]'"
HEADINGS = (
    *("Mode", "Period ms", "Away ms", "Rivals"),
    *("In time %", "Fill share %", "Improvement cents", "Share lost"),
)

_METHOD = """Each auction is an AIM for a customer's order. The responder under study and its rivals hear of
it on the auction feed, decide, and respond. Fill share is that responder's part of the order. Price
improvement is what the customer saves against the stop, in cents of the quoted price. Share lost is the fill
share, in points, that the longest period would have added. Bands, bars and brackets are 95% confidence
intervals."""
_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 15px/1.5 system-ui, sans-serif; color: #1c2128; background: white; max-width: 60rem;
  margin: 2rem auto; padding: 0 1rem; }}
h1 {{ font-size: 1.5rem; line-height: 1.25; overflow-wrap: anywhere; }}
h2 {{ font-size: 1.1rem; margin-top: 2rem; }}
svg {{ max-width: 100%; height: auto; }}
div, pre {{ overflow-x: auto; }}
table {{ border-collapse: collapse; width: 100%; font-size: 13px; font-variant-numeric: tabular-nums; }}
th, td {{ padding: .2rem .6rem; text-align: right; white-space: nowrap; border-bottom: 1px solid #e6e6e6; }}
</style>
</head>
<body>
<h1>{title}</h1>
<p>{method}</p>
{plot}
{agreement}{timing}
<h2>Estimates</h2>
{table}
<h2>The study</h2>
<p>Saved as a JSON file, this runs again with <code>crosspit experiment</code>.</p>
<pre>{study}</pre>
</body>
</html>
"""


def cells_of(row: Row) -> tuple[object, ...]:
    """Under HEADINGS."""
    shown = (_shown(row.in_time, 1), _shown(row.fill_share, 1), _shown(row.improvement, 2))
    period, latency, rivals = row.cell
    return (row.mode, period, f"{latency:g}", rivals, *shown, _shown(row.share_lost, 1))


def write_tables(folder: Path, study: Study, results: Mapping[str, Outcomes], rows: Sequence[Row]) -> None:
    names = (*(measure.name for measure in MEASURES), "share_lost_points")
    _write_csv(
        folder / "summary.csv",
        ["auctions", *(name + end for name in names for end in ("", "_low", "_high"))],
        (
            (
                row.mode,
                *row.cell,
                row.auctions,
                *(f"{x:z.4f}" for e in (*row.measures, row.share_lost) for x in e),
            )
            for row in rows
        ),
    )
    size, split = study.order.size, Split._fields if "firm" in results else ()
    _write_csv(
        folder / "auctions.csv",
        ["auction", "arrival_ns", "in_time", "filled", IMPROVEMENT.name, *split],
        (
            (
                mode,
                *cell,
                number,
                "" if split and not one.split else one.arrival_ns,
                int(one.in_time),
                one.filled,
                f"{IMPROVEMENT.of(one, size):.4f}",
                *(one.split or [""] * len(split)),
            )
            for mode, outcomes in results.items()
            for cell, found in outcomes.items()
            for number, one in enumerate(found)
        ),
    )


def write_page(
    folder: Path, study: Study, rows: Sequence[Row], agreement: Sequence[str], firm: Outcomes | None = None
) -> bool:
    """Returns whether it has its plots, which also go in a file of their own."""
    try:
        from crosspit.tools.lab.experiment.plot import as_svg
    except ImportError:
        svg = ""
        (folder / "plot.svg").unlink(missing_ok=True)  # it would show an earlier run
    else:
        svg = as_svg(rows)
        (folder / "plot.svg").write_text(svg, "utf-8")
    page = _PAGE.format(
        title=escape(study.title),
        method=escape(_METHOD),
        plot=svg or _tagged("p", [NO_PLOTS]),
        agreement=f"<h2>Real sockets against virtual time</h2>{_tagged('p', agreement)}" if agreement else "",
        timing=_timing(study, firm) if firm else "",
        table=_table(HEADINGS, map(cells_of, rows)),
        study=escape(json.dumps(msgspec.to_builtins(study), indent=2)),
    )
    (folder / "report.html").write_text(page, "utf-8", "replace")
    return bool(svg)


def _timing(study: Study, firm: Outcomes) -> str:
    text = _tagged("p", [*timing.reach(study, firm), timing.METHOD])
    return f"<h2>Where your responder's time went</h2>{text}{_table(timing.HEADINGS, timing.rows(firm))}"


def _table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (_tagged("th", headings), *(_tagged("td", row) for row in rows))
    return "<div><table>" + "\n".join(f"<tr>{cells}</tr>" for cells in lines) + "</table></div>"


def _write_csv(path: Path, headings: list[str], rows: Iterable[Sequence[object]]) -> None:
    with path.open("w", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(["mode", *Cell._fields, *headings])
        writer.writerows(rows)


def _shown(estimate: Estimate, places: int) -> str:
    mean, low, high = (f"{value:z.{places}f}" for value in estimate)
    return f"{mean} [{low}, {high}]"


def _tagged(tag: str, texts: Iterable[object]) -> str:
    return "".join(f"<{tag}>{escape(str(text))}</{tag}>" for text in texts)
