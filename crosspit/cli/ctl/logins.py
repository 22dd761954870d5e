"""Commands about clients: what they say, and the trouble caused for them."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, cast, get_args

import typer

from crosspit.cli.ctl.terminal import Search, Terminal, options_for
from crosspit.cli.output import table
from gateways.control.views import Connection, Feed, LoggedMessage
from gateways.dates import time_of_day
from gateways.faults.fault import Fault, FaultKind
from gateways.feeds.settings import FeedFaults
from gateways.ports.findings import Finding, RefusedConnection

app = typer.Typer()

Login = Annotated[str, typer.Argument(help="A SenderCompID, or a BOE username.")]
Jitter = Annotated[float, typer.Option(help="Mean of a random extra delay, in milliseconds.")]


def _connections(found: list[Connection]) -> Iterable[str]:
    rows = (
        (
            *(one.login, one.protocol, " ".join(one.efids), one.peer or None, one.received, one.sent),
            sum(finding.count for finding in one.findings),
            " ".join([armed.fault.kind for armed in one.faults] + ["silent"] * one.silent),
        )
        for one in found
    )
    return table("login,protocol,efids,peer,in,out,findings,faults", rows)


def _refused(found: list[RefusedConnection]) -> Iterator[str]:
    if found:
        yield ""
        yield from table(
            "refused at,port,peer,cause",
            ((time_of_day(one.at, 3), one.listener, one.peer, one.cause) for one in found[-10:]),
        )


def _findings(found: dict[str, list[Finding]], refused: list[RefusedConnection]) -> Iterator[str]:
    rows = ((login, one.kind, one.count, one.text) for login, some in found.items() for one in some)
    yield from table("login,finding,count,latest", rows, "no findings")
    if rules := {one.kind: one for some in found.values() for one in some if one.rule}:
        yield ""
        yield from (f"{kind}: {one.rule} ({one.source})" for kind, one in rules.items())
    yield from _refused(refused)


def _messages(found: list[LoggedMessage]) -> Iterator[str]:
    for one in found:
        yield f"{time_of_day(one.time)} {one.direction:<3} {one.text}"
        if one.problem:
            yield f"{'':>19} ^ {one.problem}"
    if not found:
        yield "no messages"


def _feeds(found: list[Feed]) -> Iterable[str]:
    rows = (
        (
            feed.name,
            f"{one.host}:{one.port}",
            one.line,
            one.sent,
            one.lost,
            f"{one.delay.ms:g}",
            f"{one.faults.loss:g}",
        )
        for feed in found
        for one in feed.subscribers
    )
    return table("feed,subscriber,line,sent,lost,delay ms,loss", rows, "no subscribers")


def _opra(found: list[dict[str, Any]]) -> Iterable[str]:
    rows = (
        (one["sequence"], one["name"], " ".join(f"{name}={value}" for name, value in one["fields"].items()))
        for one in found
    )
    return table("sequence,message,fields", rows, "no messages")


@app.command()
def connections(out: Terminal) -> None:
    """Show every login, and the refused logons."""
    out.show(
        out.control.connections(), lambda found: [*_connections(found), *_refused(out.control.refused())]
    )


@app.command()
def messages(out: Terminal, login: Login, search: Search = "", limit: int = 40) -> None:
    """Show a login's latest messages, with rejects explained."""
    out.show(out.control.messages(login, limit=limit, search=search), _messages)


@app.command()
def sequences(
    out: Terminal,
    login: Login,
    next_in: Annotated[
        int | None, typer.Option("--in", help="The number that the client must send next.")
    ] = None,
    next_out: Annotated[
        int | None, typer.Option("--out", help="The number that the exchange sends next.")
    ] = None,
    unit: Annotated[int | None, typer.Option(help="BOE: of this unit, not of all.")] = None,
    log_out: Annotated[bool, typer.Option("--log-out", help="Log it out first, if it is connected.")] = False,
) -> None:
    """Show a login's sequence numbers, or set them."""
    if next_in is None and next_out is None:
        found = out.control.connection(login)
    else:
        found = out.control.set_sequences(login, next_in, next_out, unit=unit, log_out=log_out)
    out.show(
        found.sequences,
        lambda numbers: (f"{name.replace('_', ' ')}: {value}" for name, value in numbers.items()),
    )


@app.command()
def findings(out: Terminal) -> None:
    """Show what clients did wrong, each with its rule, and the refused logons."""
    out.show(out.control.findings(), lambda found: _findings(found, out.control.refused()))


@app.command()
@options_for(Fault)
def fault(
    out: Terminal,
    login: Login,
    kind: Annotated[str, typer.Argument(help=f"{', '.join(get_args(FaultKind))}; or clear.")],
    **terms: Any,
) -> None:
    """Cause trouble for a login."""
    if kind == "clear":
        out.control.clear_faults(login)
        out.done(f"{login} has no faults")
        return
    out.control.inject(login, cast(FaultKind, kind.replace("-", "_")), **terms)
    out.done(f"{kind} is injected for {login}")


@app.command()
def delay(
    out: Terminal,
    login: Login,
    ms: Annotated[float, typer.Argument(help="One way, in each direction; 0 removes it.")],
    jitter: Jitter = 0,
    seed: int = 0,
) -> None:
    """Put a login at a distance."""
    out.control.set_delay(login, ms, ms, jitter_ms=jitter, seed=seed)
    out.done(f"{login} is {ms:g} ms away")


@app.command()
def feeds(out: Terminal) -> None:
    """Show the feeds' subscribers."""
    out.show(out.control.feeds(), _feeds)


@app.command()
@options_for(FeedFaults)
def feed_faults(
    out: Terminal,
    feed: str,
    line: Annotated[str, typer.Option(help="Only on line A or B.")] = "",
    **faults: Any,
) -> None:
    """Lose, repeat and reorder a feed's datagrams. Each chance is from 0 to 1."""
    if line:
        out.control.set_feed_line(feed, line.upper(), **faults)
        feed += f", line {line.upper()}"
    else:
        out.control.set_feed_faults(feed, **faults)
    out.done(
        feed + ": loss {loss:g}, duplication {duplication:g}, reordering {reordering:g}".format(**faults)
    )


@app.command()
def feed_delay(
    out: Terminal,
    feed: str,
    port: Annotated[int, typer.Argument(help="The subscriber's UDP port.")],
    ms: float,
    host: Annotated[str, typer.Option(help="The subscriber's address, if not this machine's.")] = "",
    jitter: Jitter = 0,
    seed: int = 0,
) -> None:
    """Put a feed's subscriber at a distance."""
    out.control.set_feed_delay(feed, port, ms, host=host, jitter_ms=jitter, seed=seed)
    out.done(f"the subscriber to {feed} at port {port} is {ms:g} ms away")


@app.command()
def opra(out: Terminal, limit: Annotated[int, typer.Option(min=1)] = 20) -> None:
    """Show what OPRA last received."""
    out.show(out.control.opra()[-limit:], _opra)
