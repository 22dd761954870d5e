"""What has become of each order, as told by the reports that its sender received."""

from collections import defaultdict
from dataclasses import dataclass, field
from fractions import Fraction

from crosspit.tools.scenarios.expectations import OrderStatus
from exchange import reports
from exchange.commands import NewOrder
from exchange.events import AnyEvent
from gateways.tickets.instruments import Instrument

Lots = defaultdict[int, Fraction]  # size by price


def _lots() -> Lots:
    return defaultdict(Fraction)


@dataclass
class Record:
    """One order of the file. Methods take the exchange's terms; `fills` holds the file's."""

    name: str
    instrument: Instrument
    ticket: NewOrder  # with the latest accepted ClOrdID, size and price
    contras: list[Record] = field(default_factory=list)  # of an Agency Order
    status: OrderStatus | None = None
    clause: str = ""  # under which it was rejected
    auction_id: int = 0  # of the auction that it started
    fills: Lots = field(default_factory=_lots)
    legs: defaultdict[str, Lots] = field(default_factory=lambda: defaultdict(_lots))  # by symbol
    replacement: NewOrder | None = None  # the ticket that a replace has asked for

    def accept(self) -> None:
        for record in (self, *self.contras):
            if record.status is None or record.ticket.quote:
                record.status = "open"

    def reject(self, clause: str) -> None:
        """A rejected update leaves a standing quote as it is."""
        for record in (self, *self.contras):
            if record.status != "open":
                record.status, record.clause = "rejected", clause

    def cancel(self) -> None:
        self.status = "cancelled"

    def replace(self, leaves: int) -> None:
        self.ticket = self.replacement or self.ticket
        self.restate(leaves)

    def restate(self, leaves: int) -> None:
        if not leaves:
            self.status = "cancelled"

    def fill(self, qty: int, price: int, leaves: int) -> None:
        self.fills[self.instrument.written_price(price)] += self.instrument.written_qty(qty)
        self.status = "open" if leaves else "filled"

    def fill_leg(self, symbol: str, qty: int, price: int) -> None:
        self.legs[symbol][price] += qty


class Ledger:
    def __init__(self) -> None:
        self.records: dict[str, Record] = {}  # by the file's id
        self.by_cl_ord_id: dict[str, Record] = {}
        self.quotes: dict[tuple[str, str, int], Record] = {}  # by EFID, symbol and side

    def add(self, name: str, instrument: Instrument, ticket: NewOrder) -> Record:
        record = self.records.setdefault(name, Record(name, instrument, ticket))
        if ticket.quote:
            self.quotes[ticket.efid, ticket.symbol, ticket.side] = record
        else:
            self.by_cl_ord_id[ticket.cl_ord_id] = record
        return record

    def find(self, ticket: NewOrder) -> Record:
        if ticket.quote:
            return self.quotes[ticket.efid, ticket.symbol, ticket.side]
        return self.by_cl_ord_id[ticket.cl_ord_id]

    def note(self, event: AnyEvent) -> None:
        """Take in a report straight from the engine."""
        match event:
            case reports.Accepted():
                self.find(event.order).accept()
            case reports.CrossAccepted():
                self.find(event.cross.agency).accept()
            case reports.Rejected():
                self.find(event.order).reject(event.reason.clause)
            case reports.CrossRejected():
                self.find(event.cross.agency).reject(event.reason.clause)
            case reports.Cancelled():
                self.find(event.order).cancel()
            case reports.Replaced():
                self.find(event.order).replace(event.leaves)
            case reports.Restated():
                self.find(event.order).restate(event.leaves)
            case reports.Filled():
                record = self.find(event.order)
                record.fill(event.qty, event.price, event.leaves)
                for leg in event.legs:
                    record.fill_leg(leg.symbol, leg.qty, leg.price)
            case reports.QuotesUpdated():
                self._note_quotes(event)

    def _note_quotes(self, update: reports.QuotesUpdated) -> None:
        for index, quote in enumerate(update.request.quotes):
            result = "rejected" if update.reason else update.results[index].result
            if result == "rejected":
                self.find(quote).reject("")
            elif result == "withdrawn":
                self.find(quote).cancel()
            else:
                self.find(quote).accept()
