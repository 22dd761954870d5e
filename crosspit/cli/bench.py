"""`crosspit bench`"""

import contextlib
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import msgspec
import typer

from crosspit.cli.errors import fail
from crosspit.cli.measuring import measuring, progress_bar
from crosspit.cli.output import plain, table
from crosspit.tools.lab.bench.sweep import Run, request_count, sweep
from crosspit.tools.lab.bench.wires import Target
from crosspit.tools.lab.launch import own_exchange
from exchange.instruments import parse_osi
from gateways.addresses import reachable

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)

Name = Literal["fix", "boe"]

_DEFAULT_RATES = "1000,5000,10000,20000"
_MOST_RATE = 1_000_000
_ADDRESS = "[HOST:]PORT"


@app.command()
def bench(
    rate: Annotated[
        list[str] | None,
        typer.Option(metavar="N,N", help="Requests a second; one run each.", show_default=_DEFAULT_RATES),
    ] = None,
    seconds: Annotated[float, typer.Option(help="Length of each run.")] = 3,
    protocol: Annotated[
        Literal["fix", "boe", "both"], typer.Option(case_sensitive=False, help="What to measure.")
    ] = "both",
    fix: Annotated[str, typer.Option(metavar=_ADDRESS, help="The FIX port of a running exchange.")] = "",
    boe: Annotated[str, typer.Option(metavar=_ADDRESS, help="The BOE port of a running exchange.")] = "",
    fix_login: Annotated[
        str, typer.Option(metavar="COMP_ID", help="Its sequence numbers restart.")
    ] = "FIRM6",
    boe_login: Annotated[str, typer.Option(metavar="USERNAME:SUBID", help="The BOE login.")] = "FRMF:0001",
    password: Annotated[
        str | None, typer.Option(envvar="CROSSPIT_PASSWORD", help="If not that of the default logins.")
    ] = None,
    series: Annotated[str, typer.Option(metavar="OSI", help="Where the orders rest.")] = "XYZ301220P00090000",
    config: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Settings for its own exchange.")
    ] = None,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For the HdrHistogram logs.")] = Path(
        "crosspit-bench"
    ),
    json: Annotated[bool, typer.Option("--json", help="Print the runs as JSON.")] = False,
) -> None:
    """Offer orders and cancels at fixed rates, and print the latency of their answers.

    Without --fix or --boe it starts an exchange of its own, with a journal, feeds and OPRA.
    """
    rates = _rates(",".join(rate or [_DEFAULT_RATES]))
    if not 0 < seconds <= 3600:
        fail(f"--seconds must be above 0 and at most 3600, not {seconds:g}")
    try:
        listed = parse_osi(series)
    except ValueError as error:
        fail(f"--series: {error}")
    logins = {
        "fix": (fix_login, password or ""),
        "boe": (boe_login, "TEST" if password is None else password),
    }
    given: dict[Name, str] = {"fix": fix, "boe": boe}
    wanted = [name for name in given if protocol in (name, "both")]
    running = {name: _address(name, text) for name, text in given.items() if text}
    if running and config:
        fail("--config is for an exchange that bench starts, so it cannot go with --fix or --boe")
    if running and not running.keys() & wanted:
        fail(f"--protocol {protocol} needs --{protocol}")
    runs: list[Run] = []
    with measuring(out), _exchange(running, config) as addresses:
        try:
            for name in (name for name in wanted if name in addresses):
                target = Target(name, *addresses[name], *logins[name], listed)
                with progress_bar(
                    name.upper(), sum(request_count(each, seconds) for each in rates)
                ) as advance:
                    for run in sweep(target, rates, seconds, out, advance):
                        runs.append(run)
        finally:  # what was measured before a failure still counts
            if runs:
                print(msgspec.json.encode(runs).decode() if json else "\n".join(_lines(runs, out)))


def _rates(text: str) -> list[int]:
    words = text.replace(" ", "").replace("_", "").split(",")
    for word in words:
        if not re.fullmatch("[1-9][0-9]{0,6}", word) or int(word) > _MOST_RATE:
            fail(f"--rate takes whole numbers from 1 to {_MOST_RATE}, such as 1000,5000; not {text!r}")
    return sorted(set(map(int, words)))


def _address(name: str, text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not re.fullmatch("[0-9]{1,5}", port) or not 0 < int(port) < 65_536:
        fail(f"--{name} takes a port or HOST:PORT, not {text!r}")
    return host.strip("[]") or "127.0.0.1", int(port)


@contextlib.contextmanager
def _exchange(
    running: dict[Name, tuple[str, int]], config: Path | None
) -> Iterator[dict[Name, tuple[str, int]]]:
    if running:
        yield running
        return
    with own_exchange(config and config.resolve()) as ready:
        host = reachable(ready["host"])
        yield {"fix": (host, ready["fix"]), "boe": (host, ready["boe"])}


def _lines(runs: list[Run], folder: Path) -> Iterator[str]:
    rows = (
        (
            run.protocol.upper(),
            run.offered,
            run.achieved,
            *map(_micros, (*run.latency_ns.values(), run.lag_p99_ns)),
        )
        for run in runs
    )
    yield from table("protocol,offered/s,achieved/s,p50,p90,p99,p99.9,max,lag p99", rows)
    yield "\nMicroseconds from when a request was due to its answer. Lag is how late requests left."
    for run in runs:
        name = f"{run.protocol.upper()} at {run.offered}/s"
        if run.rejected:
            yield f"{name}: {run.rejected} were rejected, the first with: {plain(run.reason)}"
        if run.unsent:
            yield f"{name}: saturated. {run.unsent} never left; they count with their wait so far."
    yield f"HdrHistogram logs are in {folder}"


def _micros(ns: int) -> int:
    return round(ns / 1000)
