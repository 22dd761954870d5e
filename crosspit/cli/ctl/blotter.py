"""Commands about the logins' orders and trades, and the rules by which a counterparty answers them."""

import sys
import time
from collections.abc import Iterable, Iterator
from operator import attrgetter
from typing import Annotated, Any

import typer

from crosspit.cli.ctl.terminal import Search, Terminal, options_for
from crosspit.cli.ctl.trading import CREDITS, Capacity, Efid, party
from crosspit.cli.errors import fail
from crosspit.cli.output import table
from gateways.control.counterparty.rules import Rule, Rules
from gateways.control.views import Order, Trade
from gateways.dates import time_of_day

app = typer.Typer()

_FOLLOW_SECONDS = 0.5

OfLogin = Annotated[str, typer.Argument(help="Only this login's.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask. Only a terminal is asked.")]


def _confirm(question: str, yes: bool) -> None:
    if not yes and sys.stdin.isatty() and sys.stdout.isatty() and not typer.confirm(question):
        fail("nothing was done", 1)


def _orders(found: list[Order]) -> Iterable[str]:
    row = attrgetter("order_id", "login", "efid", "cl_ord_id", "side", "leaves", "price", "name")
    return table("id,login,efid,clordid,side,open,price,instrument", map(row, found), "no open orders")


def _blotter(found: list[Order]) -> Iterable[str]:
    def row(one: Order) -> tuple[object, ...]:
        when = time_of_day(one.entered_at, 3) if one.entered_at else None
        who = (one.order_id or None, when, one.login, one.cl_ord_id, one.account or None)
        state = (
            one.status,
            one.filled,
            one.average_price,
            "; ".join(filter(None, [*one.instructions, one.note])),
        )
        return *who, one.side, one.qty, one.price, one.name, *state

    headings = "id,time,login,clordid,account,side,qty,price,instrument,status,filled,average,note"
    return table(headings, map(row, reversed(found)), "no orders")


def _trades(found: list[Trade]) -> Iterable[str]:
    def row(one: Trade) -> tuple[object, ...]:
        parties = ", ".join(f"{fill.efid} {fill.side}s" for fill in one.fills)
        parties += {"done": "", "busted": "; busted", "corrected": f"; corrected from {one.was}"}[one.status]
        return (
            one.fills[0].exec_id,
            time_of_day(one.time),
            one.qty,
            one.price,
            one.name,
            one.mechanism,
            parties,
        )

    return table("exec id,time,qty,price,instrument,how,parties", map(row, found), "no trades")


def _terms(rule: Rule) -> str:
    given = {key: f"{value:g}" if isinstance(value, float) else value for key, value in rule.given().items()}
    return " ".join(
        f"--{key.replace('_', '-')} {value}" for key, value in given.items() if key not in ("name", "do")
    )


def _rules(found: Rules) -> Iterator[str]:
    rows = ((one.rule.name, one.rule.do, _terms(one.rule), one.orders, one.problem) for one in found.rules)
    yield from table("rule,does,terms,orders,problem", rows, "no rules; see `crosspit ctl rules --shipped`")


def _shipped(found: Rules) -> Iterator[str]:
    yield from table("rule,does,terms", ((rule.name, rule.do, _terms(rule)) for rule in found.shipped))


@app.command()
def blotter(
    out: Terminal,
    login: OfLogin = "",
    status: Annotated[str, typer.Option(help="all, open, filled, cancelled or rejected.")] = "all",
    side: Annotated[str | None, typer.Option(help="buy or sell.")] = None,
    search: Search = "",
    limit: int = 50,
    follow: Annotated[
        bool, typer.Option("--follow", "-f", help="Go on to print each order as it changes.")
    ] = False,
) -> None:
    """Show the logins' orders, open and finished."""
    filters = {"status": status.lower(), "side": side and side.lower(), "search": search}
    found = out.control.blotter(login, limit=limit, **filters)
    out.show(found, _blotter)
    while follow:
        sys.stdout.flush()
        time.sleep(_FOLLOW_SECONDS)
        before, found = found, out.control.blotter(login, limit=limit, **filters)
        if changed := [row for row in found if row not in before]:
            out.show(changed, _blotter)


@app.command()
def orders(out: Terminal, login: OfLogin = "", limit: int = 200) -> None:
    """Show open orders and quotes, the demo's too."""
    out.show(out.control.orders(login, limit), _orders)


@app.command(context_settings=CREDITS)
def fill(
    out: Terminal,
    order_id: str,
    qty: Annotated[int | None, typer.Argument(help="By default, all that is open.")] = None,
    price: Annotated[str | None, typer.Argument(help="By default, its own.")] = None,
    efid: Efid = "CPTY",
    capacity: Capacity = "M",
) -> None:
    """Fill anyone's order, wholly or in part."""
    done = out.control.fill(order_id, qty, price, **party(efid, capacity))
    out.show(done, lambda one: [f"{one.login} {one.side}s {one.qty} at {one.price}, ExecID {one.exec_id}"])


@app.command()
def cancel(out: Terminal, order_id: str) -> None:
    """Cancel anyone's order."""
    out.control.cancel(order_id)
    out.done(f"order {order_id} is cancelled")


@app.command()
def trades(
    out: Terminal,
    login: OfLogin = "",
    search: Search = "",
    busted: Annotated[bool, typer.Option("--busted", help="Also show busted trades.")] = False,
    limit: int = 20,
) -> None:
    """Show the latest trades."""
    out.show(out.control.trades(limit, login=login, search=search, busted=busted), _trades)


@app.command()
def bust(out: Terminal, exec_id: str, yes: Yes = False) -> None:
    """Bust a trade."""
    _confirm(f"Bust trade {exec_id}? This cannot be undone.", yes)
    out.control.bust(exec_id)
    out.done(f"trade {exec_id} is busted")


@app.command()
def correct(
    out: Terminal, exec_id: str, price: str | None = None, qty: int | None = None, yes: Yes = False
) -> None:
    """Give a trade another price, or a smaller size."""
    _confirm(f"Correct trade {exec_id}?", yes)
    out.control.correct(exec_id, price=price, qty=qty)
    out.done(f"trade {exec_id} is corrected")


@app.command()
def rules(
    out: Terminal,
    shipped: Annotated[bool, typer.Option("--shipped", help="Those that come with crosspit.")] = False,
) -> None:
    """Show the counterparty's rules."""
    out.show(out.control.rules(), _shipped if shipped else _rules)


@app.command()
@options_for(Rule)
def add_rule(
    out: Terminal, do: Annotated[str, typer.Argument(help="fill, reject, cancel or respond.")], **terms: Any
) -> None:
    """Have a counterparty answer orders, as in: add-rule fill --account X --parts 3 --every-ms 200."""
    terms["contra_efid"] = terms["contra_efid"].upper()
    added = out.control.add_rule(do.lower(), **terms)
    out.show(added, lambda one: [f"{one.rule.name}: {one.rule.do} {_terms(one.rule)}".rstrip()])


@app.command()
def use_rule(
    out: Terminal, name: Annotated[str, typer.Argument(help="A shipped rule, or all.")] = "all"
) -> None:
    """Add rules that come with crosspit."""
    out.show(out.control.use_rule(name), _rules)


@app.command()
def remove_rule(
    out: Terminal,
    name: Annotated[str | None, typer.Argument()] = None,
    every: Annotated[bool, typer.Option("--all", help="Every rule.")] = False,
) -> None:
    """Remove a counterparty rule."""
    if bool(name) == every:
        fail("name a rule, or pass --all")
    if name:
        out.control.remove_rule(name)
    else:
        out.control.clear_rules()
    out.show(out.control.rules(), _rules)
