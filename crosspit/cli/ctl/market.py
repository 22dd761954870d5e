"""Commands about the market as a whole."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Annotated

import typer

from crosspit.cli.ctl.terminal import Terminal
from crosspit.cli.output import table
from gateways.control.views import Book, Market, OptionClass, Quote, SeriesQuote, StrategyQuote
from gateways.dates import time_of_day

app = typer.Typer()

FIRST_SERIES = "XYZ301220C00100000"

Target = Annotated[str, typer.Argument(help="A series, a strategy, a root or an underlying.")]
OnSeries = Annotated[str, typer.Option(help="An OSI symbol, or the exchange's id.")]


def _market(market: Market) -> Iterator[str]:
    phase = market.phase + f" ({market.session})" * (market.phase == "open" and market.session != "regular")
    clock = f"{market.clock} clock at {time_of_day(market.now)} UTC"
    yield f"{phase}, trade date {market.date}, {clock}, profile {market.profile}"
    yield (
        f"series {market.series}, strategies {market.strategies}, open orders {market.open_orders}, "
        f"running auctions {market.running_auctions}, logins connected {market.connected}"
    )
    if market.halts:
        yield f"halted: {', '.join(market.halts)}"
    if market.stale:
        yield f"stale NBBO: {', '.join(market.stale)}"


def _quote(bbo: Quote) -> tuple[object, ...]:
    return bbo.bid_size or None, bbo.bid, bbo.ask, bbo.ask_size or None


def _classes(found: list[OptionClass]) -> Iterable[str]:
    rows = (
        (one.root, one.underlying, one.ticks, one.algorithm, len(one.expiries), one.series) for one in found
    )
    return table("root,underlying,ticks,algorithm,expiries,series", rows, "no classes")


def _class_rules(found: list[OptionClass]) -> Iterable[str]:
    return (f"{key} = {json.dumps(value)}" for key, value in found[0].rules.items())


def _series(found: list[SeriesQuote]) -> Iterable[str]:
    rows = ((one.symbol, one.osi, *_quote(one.bbo), one.status, one.last, one.volume) for one in found)
    return table("id,osi,size,bid,ask,size,status,last,volume", rows, "no series")


def _strategies(found: list[StrategyQuote]) -> Iterable[str]:
    rows = ((one.symbol, one.name, *_quote(one.bbo), one.sbbo.bid, one.sbbo.ask) for one in found)
    return table("id,legs,size,bid,ask,size,sbb,sbo", rows, "no strategies")


def _book(book: Book) -> Iterator[str]:
    spread = book.nbbo or book.sbbo
    yield f"{book.name} ({book.symbol}), {book.status}"
    if spread:
        bid, ask = ("-" if price is None else price for price in (spread.bid, spread.ask))
        yield f"{'NBBO' if book.nbbo else 'SBBO'} {bid} x {ask}"
    bids = ((level.orders, level.customer_size, level.size, level.price) for level in book.bids)
    asks = ((level.price, level.size, level.customer_size, level.orders) for level in book.asks)
    rows = (bid + ask for bid, ask in itertools.zip_longest(bids, asks, fillvalue=("",) * 4))
    yield from table("orders,customer,size,bid,ask,size,customer,orders", rows, "the book is empty")


@app.command()
def status(out: Terminal) -> None:
    """Show the phase, the date, the clock and the halts."""
    out.show(out.control.market(), _market)


@app.command()
def classes(
    out: Terminal, root: Annotated[str, typer.Argument(help="Show every rule of this one.")] = ""
) -> None:
    """Show the listed classes, or the rules of one."""
    out.show(out.control.classes(root), _class_rules if root else _classes)


@app.command()
def series(
    out: Terminal,
    root: Annotated[str, typer.Argument(help="Only this class.")] = "",
    expiry: Annotated[str | None, typer.Option(help="Only this expiry, as YYYY-MM-DD.")] = None,
) -> None:
    """Show the listed series and their quotes."""
    out.show(out.control.series(root, expiry), _series)


@app.command()
def add_series(
    out: Terminal,
    symbols: Annotated[list[str], typer.Argument(help="OSI symbols.")],
    closing_only: Annotated[bool, typer.Option("--closing-only")] = False,
) -> None:
    """List new series."""
    out.show(out.control.add_series(*symbols, closing_only=closing_only), _series)


@app.command()
def strategies(out: Terminal, root: Annotated[str, typer.Argument()] = "", limit: int = 100) -> None:
    """Show the listed strategies."""
    out.show(out.control.strategies(root, limit), _strategies)


@app.command()
def book(
    out: Terminal, instrument: Annotated[str, typer.Argument()] = FIRST_SERIES, levels: int = 10
) -> None:
    """Show the depth of a series or strategy."""
    out.show(out.control.book(instrument, levels), _book)


@app.command()
def preopen(out: Terminal) -> None:
    """Queue orders for the opening."""
    out.show(out.control.preopen(), _market)


@app.command("open")
def open_market(
    out: Terminal,
    session: Annotated[str, typer.Argument(help="regular, closing, global or curb.")] = "regular",
    root: Annotated[list[str] | None, typer.Option(help="Only this class. Repeat it.")] = None,
) -> None:
    """Open the market, or pass to another session. `closing` elects at-the-close orders."""
    out.show(out.control.open_market(session.lower(), *root or ()), _market)


@app.command("close")
def close_market(out: Terminal) -> None:
    """Close the market: Day orders expire."""
    out.show(out.control.close_market(), _market)


@app.command()
def halt(out: Terminal, target: Target) -> None:
    """Halt trading in something."""
    out.show(out.control.halt(target), _market)


@app.command()
def resume(out: Terminal, target: Target) -> None:
    """Lift a halt."""
    out.show(out.control.resume(target), _market)


@app.command()
def stale(
    out: Terminal,
    target: Annotated[str, typer.Argument(help="A root or an underlying.")],
    fresh: Annotated[bool, typer.Option("--fresh", help="It is no longer stale.")] = False,
) -> None:
    """Mark a class's NBBO as stale, which rejects new orders."""
    out.control.set_stale(target, not fresh)
    out.done(f"the NBBO of {target.upper()} is {'fresh' if fresh else 'stale'}")


@app.command()
def away(
    out: Terminal,
    bid: Annotated[str, typer.Argument(help="0 is no bid.")],
    ask: Annotated[str, typer.Argument(help="0 is no offer.")],
    on: OnSeries = FIRST_SERIES,
    size: int = 1000,
) -> None:
    """Set the away markets' quote in a series."""
    out.control.set_away(on, bid, ask, bid_size=size, ask_size=size)
    out.show(out.control.book(on), _book)


@app.command()
def stock(
    out: Terminal,
    ticker: str,
    bid: str,
    ask: str,
    bands: Annotated[tuple[str, str], typer.Option(help="Limit Up-Limit Down: LOWER UPPER.")] = ("0", "0"),
    short_sale_test: Annotated[
        bool, typer.Option("--short-sale-test", help="Regulation SHO's test.")
    ] = False,
) -> None:
    """Set an underlying's quote and bands."""
    out.control.set_stock(
        ticker, bid, ask, lower_band=bands[0], upper_band=bands[1], short_sale_test=short_sale_test
    )
    out.done(f"{ticker.upper()} is {bid} x {ask}")


@app.command()
def step(
    out: Terminal,
    ms: Annotated[float | None, typer.Argument(help="By default, to the end of the next auction.")] = None,
) -> None:
    """Move the manual clock by so many milliseconds."""
    out.show(out.control.step(ms), _market)


@app.command()
def roll(
    out: Terminal,
    date: Annotated[str | None, typer.Argument(help="YYYY-MM-DD; by default, the next day.")] = None,
) -> None:
    """Start a new trading day."""
    out.show(out.control.roll_day(date), _market)


@app.command()
def reset(
    out: Terminal,
    sessions: Annotated[
        bool, typer.Option("--sessions", help="Also log everyone out, and restart sequence numbers.")
    ] = False,
) -> None:
    """Cancel everything, and start from a clean market."""
    out.show(out.control.reset(sessions=sessions), _market)
