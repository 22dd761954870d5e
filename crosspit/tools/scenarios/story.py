"""A scenario in words: each step, what came of it, and the clause that says so."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

from crosspit.tools.scenarios import steps
from crosspit.tools.scenarios.expectations import size_text
from crosspit.tools.scenarios.ledger import Ledger, Record
from crosspit.tools.scenarios.tape import Tape
from exchange import events, reports
from exchange.commands import NewOrder
from exchange.events import AnyEvent
from exchange.prices import format_price, to_price
from exchange.terms import MILLISECOND, Reason, side_name
from gateways.tickets.instruments import Instrument
from gateways.tickets.reading import in_words
from gateways.words import mechanism_name

_INDENT = " " * 6
_PHASES = {steps.Preopen: "Pre-open begins", steps.Open: "The market opens", steps.Close: "The market closes"}
_SESSIONS = {
    "closing": "The close is three minutes away",
    "global": "Global hours begin",
    "curb": "The curb begins",
}


class Story:
    def __init__(self, instruments: dict[str, Instrument], ledger: Ledger, tape: Tape, start: int) -> None:
        self._instruments = instruments
        self._ledger = ledger
        self._tape = tape
        self._start = start
        self.lines = [f"  {self._introduce(instrument)}" for instrument in instruments.values()]

    def begin(self, number: int | None, text: str) -> None:
        self.lines.append(f"{number:>3}. {text}" if number else f"     {text}")

    def begin_step(self, number: int, step: steps.AnyStep) -> None:
        self.begin(number, _step_text(step, self._instruments))

    def remark(self, *texts: str) -> None:
        self.lines += [f"{_INDENT} {text}" for text in texts]

    def tell(self, happened: Sequence[AnyEvent], now: int) -> None:
        """The engine says that an auction has ended after its fills. A reader wants to know first."""
        heading = len(self.lines)
        partners = _partners(happened)
        told = {partner.exec_id for partner in partners.values()}
        for event in happened:
            if isinstance(event, events.AuctionEnded):
                self.lines[heading:] = [f"  {line}" for line in self.lines[heading:]]
                name = self._tape.auctioned[event.auction_id].name
                text = f"The auction of {name} ends at {self._time(now)} [{event.clause} {event.text}]"
                self.lines.insert(heading, f"{_INDENT} {text}")
                heading = len(self.lines)
            if not isinstance(event, reports.Filled):
                self.remark(*self._sentences(event))
            elif event.exec_id not in told:
                self.remark(*self._fill(event, partners.get(event.exec_id)))

    def _sentences(self, event: AnyEvent) -> Iterator[str]:
        match event:
            case reports.Rejected():
                yield self._rejected([event.order], event.reason)
            case reports.CrossRejected():
                yield self._rejected([event.cross.agency, *event.cross.contras], event.reason)
            case reports.Cancelled(covered_by="quotes"):
                yield f"{self._ledger.find(event.order).name}: {event.qty} of the old quote withdrawn"
            case reports.Cancelled():
                record = self._ledger.find(event.order)
                yield f"{record.name}: {_size(record, event.qty)} cancelled [{event.reason}]"
            case reports.CancelRejected():
                yield f"Refused [{event.reason}]"
            case reports.Replaced():
                record = self._ledger.find(event.order)
                yield f"{record.name} now has {_size(record, event.leaves)} open"
            case reports.Restated():
                yield self._restated(event)
            case reports.Accepted(working_price=int(price)):
                record = self._ledger.find(event.order)
                yield f"{record.name} works at {_price(record, price)}"
            case reports.QuotesUpdated():
                yield from self._refused_quotes(event)
            case events.AuctionStarted():
                record = self._tape.auctioned[event.auction_id]
                kind = mechanism_name(event.kind, record.instrument.series is None)
                told = self._tape.notifications[record.name]
                yield f'The {kind} runs until {self._time(event.ends_at)}. Its notification says "{told}"'
            case events.Opened():
                name = self._tape.names[event.symbol]
                yield f"{name} opens with {event.qty} at {format_price(event.price)} [B5]"
            case events.WaitChanged(waiting=True):
                yield f"{self._tape.names[event.symbol]} waits for a market to open in [O1]"
            case events.Held():
                yield f"{self._tape.by_order_id[event.order_id].name} is held until it is elected [B6]"
            case events.Elected():
                yield f"{self._tape.by_order_id[event.order_id].name} is elected [B6]"
            case events.Capped(limit=int(limit)) if event.order_id in self._tape.by_order_id:
                record = self._tape.by_order_id[event.order_id]
                until = f" until {self._time(event.step_at)}" if event.step else ""
                yield f"{record.name} may trade as far as {_price(record, limit)}{until}"
            case events.Advised():
                yield f"Cboe would refuse this [{event.clause} {event.text}]; see {event.source}"
            case events.Refused():
                yield f"Refused: {event.text}"

    def _fill(self, fill: reports.Filled, partner: reports.Filled | None) -> Iterator[str]:
        record = self._ledger.find(fill.order)
        verb = side_name(record.instrument.side(fill.order.side))
        why = f"{fill.clause} {fill.text}".strip()
        text = f"{record.name} {verb}s {_size(record, fill.qty)} at {_price(record, fill.price)}"
        other = self._ledger.find(partner.order) if partner else None
        if other and other.instrument is record.instrument:
            text += f" {'to' if verb == 'sell' else 'from'} {other.name}"
        yield f"{text} [{why}]"
        if fill.legs:
            yield "  legs: " + ", ".join(
                f"{side_name(leg.side)}s {leg.qty} {self._name(leg.symbol)} at {format_price(leg.price)}"
                for leg in fill.legs
            )
        if partner and other and other.instrument is not record.instrument:
            yield from self._fill(partner, None)

    def _rejected(self, tickets: list[NewOrder], reason: Reason) -> str:
        records = [self._ledger.find(ticket) for ticket in tickets]
        names = " and ".join(record.name for record in records)
        return f"{names} rejected [{records[0].instrument.refusal or reason}]"

    def _restated(self, event: reports.Restated) -> str:
        record = self._ledger.find(event.order)
        if event.why == "reprice" and event.working_price is not None:
            return f"{record.name} now works at {_price(record, event.working_price)}"
        what = "shows more of its reserve" if event.why == "reload" else "is decremented to prevent a match"
        return f"{record.name} {what}; {_size(record, event.leaves)} open [B3]"

    def _refused_quotes(self, update: reports.QuotesUpdated) -> Iterator[str]:
        if update.reason:
            yield self._rejected(list(update.request.quotes), update.reason)
        for quote, result in zip(update.request.quotes, update.results, strict=False):
            if result.reason and not update.reason:
                yield self._rejected([quote], result.reason)

    def _introduce(self, instrument: Instrument) -> str:
        if series := instrument.series:
            return f"{instrument.name} is {' '.join(series.osi.split())}"
        if instrument.refusal:
            return f"{instrument.name} cannot be listed [{instrument.refusal}]"
        text = f"{instrument.name} is {self._legs(instrument, instrument.factor)}"
        if instrument.factor == 1:
            return text
        return (
            f"{text}. It is listed as {self._legs(instrument, 1)}, the terms of any figure in brackets [K1]"
        )

    def _legs(self, instrument: Instrument, factor: int) -> str:
        return ", ".join(f"{leg.ratio * factor:+} {self._name(leg.symbol)}" for leg in instrument.legs)

    def _name(self, symbol: str) -> str:
        return self._tape.names.get(symbol, symbol)

    def _time(self, when: int) -> str:
        return f"{(when - self._start) / MILLISECOND:.12g} ms"


def _partners(happened: Sequence[AnyEvent]) -> dict[int, reports.Filled]:
    """The second fill of each trade between two orders in one instrument, by the ExecID of the first."""
    fills = [event for event in happened if isinstance(event, reports.Filled)]
    return {
        first.exec_id: second
        for first, second in pairwise(fills)
        if first.trade_id == second.trade_id and first.mechanism != "legging"
    }


def _size(record: Record, qty: int) -> str:
    return size_text(record.instrument.written_qty(qty))


def _price(record: Record, price: int) -> str:
    return format_price(record.instrument.written_price(price))


def _dollars(price: Decimal | None, otherwise: str = "none") -> str:
    return otherwise if price is None else format_price(to_price(price))


def _step_text(step: steps.AnyStep, instruments: dict[str, Instrument]) -> str:
    match step:
        case steps.Order():
            head = f"{step.side}s {step.qty} {step.on} at {_dollars(step.price, 'market')}"
            return f"{step.id}: {step.firm} ({step.capacity}) {head}{_instructions(step)}"
        case steps.Cross():
            kind = mechanism_name(step.kind, instruments[step.on].series is None)
            head = f"{kind} to {step.side} {step.qty} {step.on} at {_dollars(step.price)}"
            contras = " and ".join(f"{party.firm} ({party.capacity})" for party in step.parties)
            return f"{step.id}: {step.firm} ({step.capacity}) {head} against {contras}{_instructions(step)}"
        case steps.Respond():
            head = f"responds to {step.to} with {step.qty} at {_dollars(step.price, 'market')}"
            return f"{step.id}: {step.firm} ({step.capacity}) {head}{_instructions(step)}"
        case steps.Quotes():
            quotes = (f"{q.id}: {q.side} {q.qty} {q.on} at {_dollars(q.price)}" for q in step.quotes)
            return f"{step.firm} quotes {'; '.join(quotes)}"
        case steps.Cancel():
            return f"Cancel {step.id}"
        case steps.Replace():
            price = "" if step.price is None else f", price {_dollars(step.price)}"
            stop = "" if step.stop_price is None else f", stop {_dollars(step.stop_price)}"
            return f"Replace {step.id}{f', size {step.qty}' if step.qty else ''}{price}{stop}"
    return _operation_text(step)


def _operation_text(step: steps.OperatorStep | steps.Wait) -> str:
    match step:
        case steps.Away():
            return f"The away market in {step.on} is {_dollars(step.bid)} x {_dollars(step.ask)}"
        case steps.Stock():
            text = f"{step.on or 'The stock'} is {_dollars(step.bid)} x {_dollars(step.ask)}"
            if step.lower_band or step.upper_band:
                text += f", with bands {_dollars(step.lower_band)} to {_dollars(step.upper_band)}"
            return text + ", under the short sale price test" * step.short_sale_test
        case steps.Halt() | steps.Resume():
            return f"{step.on} {'halts' if isinstance(step, steps.Halt) else 'resumes'}"
        case steps.Stale():
            return f"The NBBO of {step.on or 'the class'} is {'stale' if step.stale else 'fresh again'}"
        case steps.Open() if step.session != "regular":
            return _SESSIONS[step.session]
        case steps.Wait():
            return f"Wait {step.ms:.12g} ms"
    return _PHASES[type(step)]


def _instructions(step: steps.Order | steps.Cross | steps.Respond) -> str:
    words = list(in_words(step))
    if isinstance(step, steps.Cross) and step.limit is not None:
        words.append(f"limit {_dollars(step.limit)}")
    elif isinstance(step, steps.Respond) and step.side:
        words.append(f"to {step.side}")
    return "".join(f", {word}" for word in words)
