"""The bodies of requests. A price is a decimal string or a number, and is exact either way."""

import datetime
from decimal import Decimal
from typing import Annotated

from msgspec import Meta

from exchange.terms import MAX_QTY, Capacity, CrossKind, Session
from gateways.feeds.settings import FeedFaults
from gateways.ports.settings import Delay, Efid, Section
from gateways.tickets.reading import carrying
from gateways.tickets.terms import CrossTerms, OrderTerms
from gateways.words import Side

Qty = Annotated[int, Meta(ge=1, le=MAX_QTY)]
Name = Annotated[str, Meta(max_length=64)]
Instrument = Annotated[
    str, Meta(max_length=600, description="An OSI symbol, or the id or name of a series or strategy")
]
Search = Annotated[str, Meta(max_length=200, description="Words that must all occur, in any letter case")]
Limit = Annotated[Decimal | None, Meta(description="The limit; none is a market order")]
ClOrdId = Annotated[str, Meta(pattern=r"^[!-~]{0,20}\Z", description="Assigned if empty")]
SequenceNumber = Annotated[int, Meta(ge=1, le=999_999_999)]
UdpPort = Annotated[int, Meta(ge=1, le=65535)]


class LegEntry(Section, frozen=True, kw_only=True):
    instrument: Annotated[Name, Meta(description="A series, or the underlying's ticker for a stock leg")]
    ratio: Annotated[int, Meta(ge=-MAX_QTY, le=MAX_QTY, description="Positive buys, negative sells")]


Legs = Annotated[
    tuple[LegEntry, ...], Meta(max_length=16, description="A strategy spelt out, in place of `instrument`")
]


@carrying(OrderTerms)
class OrderEntry(Section, frozen=True, kw_only=True):
    instrument: Instrument = ""
    legs: Legs = ()
    side: Side
    qty: Qty
    price: Limit = None
    efid: Efid = "CPTY"
    capacity: Capacity = "M"
    cl_ord_id: ClOrdId = ""


class ResponseEntry(Section, frozen=True, kw_only=True):
    """It takes the other side. Its price refers to the strategy as listed, or in a cross as written there."""

    qty: Qty
    price: Limit = None
    efid: Efid = "RESP"
    capacity: Capacity = "M"
    cl_ord_id: ClOrdId = ""


class PlannedResponse(ResponseEntry, frozen=True, kw_only=True):
    after_ms: Annotated[float, Meta(ge=0, le=2000, description="How long after the notification")] = 0.0


@carrying(CrossTerms)
class CrossEntry(Section, frozen=True, kw_only=True):
    """`side`, `efid` and `capacity` are the Agency Order's."""

    instrument: Instrument = ""
    legs: Legs = ()
    kind: Annotated[CrossKind, Meta(description="On a strategy, aim is C-AIM and sam is C-SAM")] = "aim"
    side: Side
    qty: Qty
    price: Annotated[Decimal, Meta(description="The stop price")]
    efid: Efid = "INIT"
    capacity: Capacity = "C"
    contra_efid: Annotated[Efid | None, Meta(description="By default `efid`, or SOLI for a sam")] = None
    contra_capacity: Capacity = "F"
    cl_ord_id: ClOrdId = ""
    responses: Annotated[
        tuple[PlannedResponse, ...], Meta(max_length=32, description="Responses to enter while it runs")
    ] = ()


class FillEntry(Section, frozen=True, kw_only=True):
    qty: Annotated[Qty | None, Meta(description="By default, all that is open")] = None
    price: Annotated[Decimal | None, Meta(description="By default, the price at which it is booked")] = None
    efid: Efid = "CPTY"
    capacity: Capacity = "M"


class Target(Section, frozen=True, kw_only=True):
    target: Annotated[str, Meta(max_length=600, description="A series, a strategy, a root or an underlying")]


class Staleness(Section, frozen=True, kw_only=True):
    target: Annotated[Name, Meta(description="A root or an underlying")]
    stale: bool = True


class Opening(Section, frozen=True, kw_only=True):
    session: Annotated[Session, Meta(description="closing elects at-the-close orders")] = "regular"
    roots: Annotated[tuple[Name, ...], Meta(max_length=1000, description="Only these classes")] = ()


class AwayQuote(Section, frozen=True, kw_only=True):
    """A side that is left out has no quote."""

    bid: Decimal | None = None
    ask: Decimal | None = None
    bid_size: Qty = 1000
    ask_size: Qty = 1000


class Stock(Section, frozen=True, kw_only=True):
    """The whole state of an underlying: what is left out does not apply."""

    bid: Decimal | None = None
    ask: Decimal | None = None
    lower_band: Decimal | None = None
    upper_band: Decimal | None = None
    short_sale_test: Annotated[bool, Meta(description="Regulation SHO's price test is on")] = False


class NewSeries(Section, frozen=True, kw_only=True):
    symbols: Annotated[tuple[Name, ...], Meta(min_length=1, max_length=1000, description="OSI symbols")]
    closing_only: Annotated[bool, Meta(description="They take only orders that close a position")] = False


class Correction(Section, frozen=True, kw_only=True):
    price: Decimal | None = None
    qty: Qty | None = None


class Reset(Section, frozen=True, kw_only=True):
    sessions: Annotated[bool, Meta(description="Also log everyone out, and restart sequence numbers")] = False


class ClockStep(Section, frozen=True, kw_only=True):
    ms: Annotated[
        Annotated[float, Meta(ge=0, le=31 * 86_400_000)] | None,
        Meta(description="By default, as far as the end of the next auction"),
    ] = None


class DayRoll(Section, frozen=True, kw_only=True):
    date: Annotated[datetime.date | None, Meta(description="By default, the next day")] = None


class Delays(Section, frozen=True, kw_only=True):
    inbound: Annotated[Delay, Meta(description="Towards the exchange")] = Delay()
    outbound: Annotated[Delay, Meta(description="Towards the client")] = Delay()


class Sequences(Section, frozen=True, kw_only=True):
    """What is left out stays as it is."""

    next_in: Annotated[
        SequenceNumber | None, Meta(description="The number that the client must send next")
    ] = None
    next_out: Annotated[
        SequenceNumber | None, Meta(description="The number that the exchange sends next")
    ] = None
    unit: Annotated[
        Annotated[int, Meta(ge=1, le=255)] | None, Meta(description="BOE: of this unit, not of all")
    ] = None
    log_out: Annotated[bool, Meta(description="Log it out first, if it is connected")] = False


class Shaping(Section, frozen=True, kw_only=True):
    """What is left out stays as it is."""

    delay: Delay | None = None
    faults: FeedFaults | None = None
