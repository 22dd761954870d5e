"""Steps to the engine's commands. Each firm sends from a port named after its EFID."""

from decimal import Decimal

from msgspec.structs import replace

from crosspit.tools.scenarios import names, steps
from crosspit.tools.scenarios.ledger import Ledger, Record
from crosspit.tools.scenarios.scenario import Scenario
from exchange import commands
from exchange.commands import AnyCommand, BulkQuote, NewCross, NewOrder
from exchange.prices import to_price
from exchange.terms import SELL
from gateways.tickets.instruments import Instrument
from gateways.tickets.reading import instructed
from gateways.words import SIDES

Request = NewOrder | NewCross | BulkQuote | commands.Cancel | commands.Replace

_NO_AUCTION = 36**11  # an id that is well formed, and far beyond any that is issued


class Script:
    def __init__(self, scenario: Scenario, instruments: dict[str, Instrument], ledger: Ledger) -> None:
        senders = [step.firm for step in scenario.steps if isinstance(step, steps.Entry | steps.Quotes)]
        self._efids = names.efids(senders)
        self._ids = names.cl_ord_ids()
        self._instruments = instruments
        self._stocks = scenario.stocks()
        self._ledger = ledger
        self.senders = [self._efids.of(firm) for firm in dict.fromkeys(senders)]

    def request(self, step: steps.MemberStep) -> Request | None:
        """None for a cancel or replace of an id that no order has yet, which nobody can send."""
        match step:
            case steps.Order():
                return self._order(step)
            case steps.Cross():
                return self._cross(step)
            case steps.Respond():
                return self._response(step)
            case steps.Quotes():
                return self._quotes(step)
        if step.id not in self._ledger.records:
            return None
        record, request_id = self._ledger.records[step.id], self._ids.fresh()
        self._ledger.by_cl_ord_id[request_id] = record
        if isinstance(step, steps.Replace):
            return _replace(step, record, request_id)
        return commands.Cancel(record.ticket.port, request_id, record.ticket.cl_ord_id)

    def operation(self, step: steps.OperatorStep) -> AnyCommand:
        match step:
            case steps.Away():
                symbol = self._instruments[step.on].symbol
                return commands.SetAwayQuote(
                    symbol, _quoted(step.bid), _quoted(step.ask), step.size, step.size
                )
            case steps.Stock():
                bid, ask, lower, upper = map(_quoted, (step.bid, step.ask, step.lower_band, step.upper_band))
                ticker = step.on or self._stocks[0]
                return commands.SetStock(ticker, bid, ask, lower, upper, step.short_sale_test)
            case steps.Halt() | steps.Resume():
                target = self._instruments[step.on].symbol if step.on in self._instruments else step.on
                return commands.Halt(target) if isinstance(step, steps.Halt) else commands.Resume(target)
            case steps.Stale():
                return commands.SetStale(step.on or self._stocks[0], step.stale)
            case steps.Open():
                return commands.SetPhase("open", step.session)
        return commands.SetPhase("preopen" if isinstance(step, steps.Preopen) else "closed")

    def _ticket(
        self, step: steps.Order | steps.Cross | steps.Respond, instrument: Instrument, side: int
    ) -> NewOrder:
        efid = self._efids.of(step.firm)
        limit = step.limit if isinstance(step, steps.Cross) else step.price
        terms = (instrument.symbol, side, instrument.listed_qty(step.qty), _limit(limit, instrument))
        return instructed(
            NewOrder(efid, self._ids.of(step.id), efid, *terms, step.capacity), step, instrument
        )

    def _order(self, step: steps.Order) -> NewOrder:
        instrument = self._instruments[step.on]
        ticket = self._ticket(step, instrument, instrument.side(SIDES[step.side]))
        away = "adjust" if ticket.post_only and ticket.away == "route" else ticket.away
        coa = ticket.coa and instrument.series is None and not ticket.post_only  # K6
        return self._ledger.add(step.id, instrument, replace(ticket, away=away, coa=coa)).ticket

    def _cross(self, step: steps.Cross) -> NewCross:
        """`short_sale` marks whichever side sells the stock."""
        instrument = self._instruments[step.on]
        ticket = self._ticket(step, instrument, instrument.side(SIDES[step.side]))
        buys_stock = any(leg.stock and leg.ratio * ticket.side > 0 for leg in instrument.legs)
        ticket = replace(ticket, short_sale=step.short_sale > buys_stock)
        agency = self._ledger.add(step.id, instrument, ticket)
        for party in step.parties:
            name, efid = self._ids.of(party.id), self._efids.of(party.firm)
            terms = (ticket.symbol, -ticket.side, instrument.listed_qty(party.qty), None, party.capacity)
            contra = NewOrder(ticket.port, name, efid, *terms, short_sale=step.short_sale and buys_stock)
            agency.contras.append(self._ledger.add(party.id, instrument, contra))
        stop, contras = instrument.listed_price(step.price), tuple(one.ticket for one in agency.contras)
        cross = instructed(
            NewCross(self._ids.fresh(), step.kind, stop, agency.ticket, contras), step, instrument
        )
        if isinstance(step.auto_match, Decimal):
            return replace(cross, auto_match=True, auto_match_limit=instrument.listed_price(step.auto_match))
        return cross

    def _response(self, step: steps.Respond) -> NewOrder:
        agency = self._ledger.records.get(step.to)
        instrument = agency.instrument if agency else next(iter(self._instruments.values()))
        opposite = -agency.ticket.side if agency else SELL
        side = instrument.side(SIDES[step.side]) if step.side else opposite
        auction_id = (agency and agency.auction_id) or _NO_AUCTION
        ticket = replace(self._ticket(step, instrument, side), auction_id=auction_id)
        return self._ledger.add(step.id, instrument, ticket).ticket

    def _quotes(self, step: steps.Quotes) -> BulkQuote:
        efid, update_id = self._efids.of(step.firm), self._ids.fresh()
        tickets = []
        for quote in step.quotes:
            instrument = self._instruments[quote.on]
            terms = (instrument.symbol, SIDES[quote.side], quote.qty, to_price(quote.price))
            ticket = NewOrder(efid, update_id, efid, *terms, "M", away="adjust", quote=True)
            tickets.append(replace(ticket, post_only=step.post_only))
            self._ledger.add(quote.id, instrument, tickets[-1])
        return BulkQuote(efid, update_id, tuple(tickets))


def _replace(step: steps.Replace, record: Record, request_id: str) -> commands.Replace:
    ticket, instrument = record.ticket, record.instrument
    qty = instrument.listed_qty(step.qty) if step.qty else ticket.qty
    price = ticket.price if step.price is None else _limit(step.price, instrument)
    record.replacement = replace(ticket, cl_ord_id=request_id, qty=qty, price=price)
    stop = _limit(step.stop_price, instrument)
    return commands.Replace(ticket.port, request_id, ticket.cl_ord_id, qty, price, stop_price=stop)


def _limit(price: Decimal | None, instrument: Instrument) -> int | None:
    return None if price is None else instrument.listed_price(price)


def _quoted(price: Decimal | None) -> int | None:
    """A quote of zero is no quote."""
    return to_price(price) if price else None
