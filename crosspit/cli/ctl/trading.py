"""Commands that play the other side."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Annotated, Any

import typer

from crosspit.cli.ctl.market import FIRST_SERIES
from crosspit.cli.ctl.terminal import Search, Terminal, options_for
from crosspit.cli.errors import fail
from crosspit.cli.output import table
from crosspit.clients.control import ControlClient, Instrument
from exchange.terms import MILLISECOND
from gateways.control.views import Auction, Auctions, AuctionStory, Entered, Fill
from gateways.dates import time_of_day
from gateways.tickets.terms import CrossTerms, OrderTerms

app = typer.Typer()

CREDITS = {"ignore_unknown_options": True}  # so that -0.50 is a price
_RESPONSE = re.compile(r"(?:(\w+):)?(\d{1,9})@(-?[\d.]+)(?:\+(\d+(?:\.\d+)?)(?:ms)?)?", re.ASCII)
_LEG = re.compile(r"([+-]?\d{1,9}):(.+)", re.ASCII)
_CENT = Decimal("0.01")

Side = Annotated[str, typer.Argument(help="buy or sell.")]
Limit = Annotated[str | None, typer.Argument(help="The limit; without it, a market order.")]
On = Annotated[str, typer.Option(help="An OSI symbol, or the id or name of a series or strategy.")]
Legs = Annotated[
    list[str] | None,
    typer.Option("--leg", help="RATIO:INSTRUMENT, such as -1:XYZ301220C00105000. Repeat it."),
]
Efid = Annotated[str, typer.Option(help="The executing firm.")]
Capacity = Annotated[str, typer.Option(help="C is a Priority Customer; others are F, M, N, B, U, J, L.")]


def _instrument(on: str, legs: list[str] | None) -> Instrument:
    ratios: dict[str, int] = {}
    for leg in legs or ():
        found = _LEG.fullmatch(leg)
        if not found or found[2] in ratios:
            fail(f"--leg {leg!r} is not RATIO:INSTRUMENT, such as -1:XYZ301220C00105000, or is given twice")
        ratios[found[2]] = int(found[1])
    return ratios or on


def party(efid: str, capacity: str) -> dict[str, str]:
    return {"efid": efid.upper(), "capacity": capacity.upper()}


def _planned(number: int, text: str) -> dict[str, object]:
    found = _RESPONSE.fullmatch(text)
    if not found:
        fail(f"--respond {text!r} is not [EFID:]QTY@PRICE[+MS], such as 50@1.03 or MM1:50@1.03+20")
    efid, qty, price, after_ms = found.groups()
    name = (efid or f"R{number}").upper()
    return {"efid": name, "qty": int(qty), "price": price, "after_ms": float(after_ms or 0)}


def _fair_stop(control: ControlClient, instrument: Instrument) -> Decimal:
    """The middle of the market, where it has one."""
    if not isinstance(instrument, str):
        fail("a cross with --leg needs its stop price")
    book = control.book(instrument, 1)
    spread = book.nbbo or book.sbbo
    bids = [level.price for level in book.bids] + ([spread.bid] if spread and spread.bid is not None else [])
    asks = [level.price for level in book.asks] + ([spread.ask] if spread and spread.ask is not None else [])
    if bids and asks:
        return ((max(bids) + min(asks)) / 2).quantize(_CENT)
    return max(bids) + _CENT if bids else min(asks) - _CENT if asks else Decimal("1.00")


def _fills(fills: list[Fill], empty: str) -> Iterable[str]:
    rows = ((one.efid, one.cl_ord_id, one.role, one.qty, one.price, one.clause, one.text) for one in fills)
    return table("efid,clordid,role,qty,price,clause,why", rows, empty)


def _entered(entered: Entered) -> Iterator[str]:
    state = f"{entered.leaves} open" if entered.status == "open" else entered.status
    yield f"order {entered.order_id} in {entered.name}: {state} {entered.reason}".rstrip()
    if entered.fills:
        yield from _fills(entered.fills, "")
    if entered.auction_id:
        yield f"it is in auction {entered.auction_id}"


def _ms(duration_ns: int) -> Decimal:
    return round(Decimal(duration_ns) / MILLISECOND, 3)


def _story(story: AuctionStory) -> Iterator[str]:
    auction = story.auction
    price = "" if auction.price is None else f" at {auction.price}"
    yield f"{auction.mechanism} {auction.auction_id}: {auction.side} {auction.qty} {auction.name}{price}"
    if auction.ended_at is None:
        yield f"running until {time_of_day(auction.ends_at)} UTC; its responses are hidden"
        yield f"under a manual clock: crosspit ctl step, then crosspit ctl auction {auction.auction_id}"
        return
    yield f"ended after {_ms(auction.ended_at - auction.started_at)} ms: {story.clause} {story.text}"
    yield ""
    rows = (
        (_ms(one.after_ns), one.efid, one.cl_ord_id, one.qty, one.price, f"{one.what} {one.reason}")
        for one in story.responses
    )
    yield from table("after ms,efid,clordid,qty,price,response", rows, "no responses")
    yield ""
    yield from _fills(story.allocation, "nothing traded")
    if story.improvement:
        yield f"${story.improvement} better than the stop"


def _auctions(found: Auctions) -> Iterable[str]:
    def row(one: Auction) -> tuple[object, ...]:
        order = (one.side, one.qty, one.price, one.name)
        outcome = (one.ending or "running", one.responses, one.traded)
        return one.auction_id, time_of_day(one.started_at), one.mechanism, *order, *outcome

    headings = "id,started,kind,side,qty,stop,instrument,ending,responses,traded"
    return table(headings, map(row, found.finished + found.running), "no auctions")


@app.command(context_settings=CREDITS)
@options_for(CrossTerms)
def cross(
    out: Terminal,
    side: Side = "buy",
    qty: Annotated[int, typer.Argument()] = 100,
    price: Annotated[
        str | None, typer.Argument(help="The stop; by default, the middle of the market.")
    ] = None,
    on: On = FIRST_SERIES,
    leg: Legs = None,
    kind: Annotated[str, typer.Option(help="aim, sam or qcc.")] = "aim",
    respond: Annotated[
        list[str] | None,
        typer.Option(help="A response: QTY@PRICE, or in full MM1:50@1.03+20 (ms). Repeat it."),
    ] = None,
    efid: Efid = "INIT",
    capacity: Capacity = "C",
    contra_efid: str | None = None,
    contra_capacity: Capacity = "F",
    wait: Annotated[bool, typer.Option(help="Wait for the end, unless the clock is manual.")] = True,
    **terms: Any,
) -> None:
    """Start an auction, and show how it was allocated."""
    instrument = _instrument(on, leg)
    terms |= party(efid, capacity) | {"side": side.lower(), "kind": kind.lower()}
    terms |= {"contra_efid": contra_efid and contra_efid.upper(), "contra_capacity": contra_capacity.upper()}
    terms["responses"] = [_planned(number, text) for number, text in enumerate(respond or (), 1)]
    entered = out.control.cross(
        instrument, qty=qty, price=price or _fair_stop(out.control, instrument), **terms
    )
    if entered.auction_id and wait:
        seconds = 5 if out.control.market().clock == "real" else 0
        out.show(out.control.auction(entered.auction_id, wait=seconds), _story)
    else:
        out.show(entered, _entered)


@app.command(context_settings=CREDITS)
def respond(
    out: Terminal,
    auction_id: str,
    qty: int,
    price: Limit = None,
    efid: Efid = "RESP",
    capacity: Capacity = "M",
) -> None:
    """Respond to a running auction."""
    out.show(out.control.respond(auction_id, qty, price, **party(efid, capacity)), _entered)


@app.command()
def auctions(out: Terminal, search: Search = "", limit: int = 20) -> None:
    """Show the latest auctions."""
    out.show(out.control.auctions(limit, search), _auctions)


@app.command()
def auction(
    out: Terminal,
    auction_id: Annotated[str, typer.Argument(help="By default, the one that ended last.")] = "",
) -> None:
    """Show an auction's responses and allocation."""
    if not auction_id:
        latest = out.control.auctions(1)
        if not (found := latest.finished + latest.running):
            fail("there has been no auction; start one with `crosspit ctl cross`", 1)
        auction_id = found[0].auction_id
    out.show(out.control.auction(auction_id), _story)


@app.command(context_settings=CREDITS)
@options_for(OrderTerms)
def order(
    out: Terminal,
    side: Side,
    qty: int,
    price: Limit = None,
    on: On = FIRST_SERIES,
    leg: Legs = None,
    efid: Efid = "CPTY",
    capacity: Capacity = "M",
    **terms: Any,
) -> None:
    """Enter an order."""
    terms |= party(efid, capacity) | {"side": side.lower()}
    out.show(out.control.order(_instrument(on, leg), qty=qty, price=price, **terms), _entered)
