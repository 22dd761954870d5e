"""`crosspit experiment`"""

import os
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import typer

from crosspit.cli.errors import fail, refusing
from crosspit.cli.measuring import measuring, progress_bar
from crosspit.cli.output import plain, print_any_text, table
from crosspit.files import ConversionError, FileError, convert, read_text
from crosspit.server.settings import load_settings
from crosspit.tools.lab.experiment import report, timing
from crosspit.tools.lab.experiment.estimates import agreement, summarise
from crosspit.tools.lab.experiment.firm import run_firm
from crosspit.tools.lab.experiment.real import run_real
from crosspit.tools.lab.experiment.study import Study, bundled, load_study
from crosspit.tools.lab.experiment.trials import Outcomes
from crosspit.tools.lab.experiment.virtual import run_virtual

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


@app.command()
@refusing(FileError)
def experiment(
    file: Annotated[
        str, typer.Argument(metavar="FILE", help=f"A study's file, or a bundled one: {', '.join(bundled())}.")
    ],
    command: Annotated[
        list[str] | None,
        typer.Argument(metavar="[-- COMMAND...]", help="Your own responder, to study in place of the model."),
    ] = None,
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="With a command: settings with its logins and ports.")
    ] = None,
    mode: Annotated[
        Literal["virtual", "real", "both"] | None,
        typer.Option(
            show_default="virtual", case_sensitive=False, help="Virtual time, real sockets, or both compared."
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For the results.", show_default="NAME-results")
    ] = None,
    auctions: Annotated[int | None, typer.Option(help="For each combination, instead of the file's.")] = None,
    seed: Annotated[int | None, typer.Option(help="Instead of the file's.")] = None,
    jobs: Annotated[
        int | None, typer.Option(min=1, max=512, help="Processes, in virtual time.", show_default="all cores")
    ] = None,
    show: Annotated[bool, typer.Option("--show", help="Print the file, to start your own from.")] = False,
) -> None:
    """Sweep the auction period, a responder's latency and its competition. Writes CSV and an HTML report."""
    print_any_text()
    path = Path(file) if os.path.isfile(file) else bundled().get(file, Path(file))
    study = _study(path, auctions, seed)
    if show:
        print(read_text(path), end="")
        return
    out = out or Path(f"{path.stem}-results")
    cells = len(study.sweep.cells)
    if command and mode not in (None, "real"):
        fail("your responder runs over real sockets: leave out --mode")
    if config and not command:
        fail("--config is for a responder of your own: put its command after --")
    settings = load_settings(config.resolve()) if config else None
    results: dict[str, Outcomes] = {}
    with measuring(out):
        try:
            if command:
                with progress_bar("Your responder", cells * study.real.auctions) as advance:
                    results["firm"] = run_firm(study, command, settings, advance)
            elif mode != "real":
                with progress_bar("Virtual time", cells * study.auctions) as advance:
                    results["virtual"] = run_virtual(study, jobs or _cores(), advance)
            if mode in ("real", "both") and not command:
                with progress_bar("Real sockets", cells * study.real.auctions) as advance:
                    results["real"] = run_real(study, advance)
        finally:  # one mode's results outlive the other's failure
            if results:
                _publish(study, results, out)


def _study(path: Path, auctions: int | None, seed: int | None) -> Study:
    if not os.path.exists(path):
        fail(f"there is no file {str(path)!r}; the bundled studies are: {', '.join(bundled())}")
    try:
        document = msgspec.to_builtins(load_study(path))
        if auctions is not None:
            document["auctions"] = document["real"]["auctions"] = auctions
        if seed is not None:
            document["seed"] = seed
        return convert(document, Study)
    except ConversionError as error:
        fail(f"--{error.key[-1]}: {error.cause}")


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _publish(study: Study, results: dict[str, Outcomes], folder: Path) -> None:
    rows = [row for mode, outcomes in results.items() for row in summarise(study, mode, outcomes)]
    rows.sort(key=lambda row: row.cell)
    compared = agreement(study, results["real"], results["virtual"]) if len(results) > 1 else []
    report.write_tables(folder, study, results, rows)
    plotted = report.write_page(folder, study, rows, compared, results.get("firm"))
    print(plain(" ".join(study.title.split())), end="\n\n")
    print(*table(",".join(report.HEADINGS), map(report.cells_of, rows)), sep="\n")
    print(
        "\nBrackets are 95% confidence intervals. Share lost is against the longest period.",
        *compared,
        sep="\n",
    )
    if firm := results.get("firm"):
        print(
            "", *table(",".join(timing.HEADINGS), timing.rows(firm)), "", *timing.reach(study, firm), sep="\n"
        )
    print(f"Wrote report.html, summary.csv and auctions.csv in {folder}")
    if not plotted:
        typer.echo(f"crosspit: {report.NO_PLOTS}", err=True)
