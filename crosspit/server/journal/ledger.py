"""From a journal's events to rows. Only open orders and running auctions are held in memory."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

from msgspec.structs import replace

from crosspit.server.journal.reader import Day, with_quote_changes
from crosspit.server.journal.rows import (
    AuctionRow,
    OrderRow,
    Role,
    Row,
    TradeRow,
    instrument_text,
    role_of,
    time_text,
)
from exchange.commands import NewCross, NewOrder
from exchange.engine import Engine
from exchange.events import Advised, AnyEvent, AuctionEnded, AuctionStarted, Elected
from exchange.prices import DOLLAR
from exchange.reports import (
    Accepted,
    Cancelled,
    CrossAccepted,
    CrossRejected,
    Filled,
    QuotesUpdated,
    Rejected,
    Replaced,
    Restated,
    TradeAmended,
)
from exchange.terms import Reason, side_name
from gateways.identifiers import id_text
from gateways.words import dollars, mechanism_name, optional_dollars


def rows_of(days: Iterable[Day]) -> Iterator[Row]:
    """An order's or auction's row comes when it ends, or else after all the others."""
    ledger = _Ledger()
    for day in days:
        ledger.begin(day.engine)
        for now, _, events in day.outcomes():
            yield from ledger.follow(events, now)
    yield from ledger.orders.values()
    yield from ledger.auctions.values()


class _Ledger:
    def __init__(self) -> None:
        self.orders: dict[int, OrderRow] = {}
        self.auctions: dict[int, AuctionRow] = {}
        self._engine: Engine
        self._time = ""
        self._touched: dict[int, None] = {}

    def begin(self, engine: Engine) -> None:
        self._engine, self._time = engine, ""
        for carried in engine.view.orders():
            self._update(carried.order_id, carried.order, carried.leaves, carried.cum, carried.notional)
        self._touched.clear()

    def follow(self, events: list[AnyEvent], now: int) -> Iterator[Row]:
        self._time = time_text(now)
        for event in with_quote_changes(events):
            if isinstance(event, Replaced) and (old := self._superseded(event)):
                yield old
            self._follow_order(event)
            yield from self._rows(event)
        advice = {(event.port, event.cl_ord_id): event for event in events if isinstance(event, Advised)}
        for order_id in self._touched:
            row = self.orders[order_id]
            if advised := advice.get((row.login, row.cl_ord_id)):
                row.advice = f"{advised.clause} {advised.text}"
            if not row.leaves:
                row.ended_at = self._time
                if row.status == "open":
                    row.status = "filled" if row.filled >= row.qty else "cancelled"
                yield self.orders.pop(order_id)
        self._touched.clear()

    def _superseded(self, event: Replaced) -> OrderRow | None:
        """A quote that is changed keeps its id, but counts its fills afresh. So each version gets a row."""
        row = self.orders.get(event.order_id)
        if row is None or event.cum >= row.filled:
            return None
        del self.orders[event.order_id]
        return replace(row, status="cancelled", leaves=0, ended_at=self._time, text="the quote was changed")

    def _follow_order(self, event: AnyEvent) -> None:
        match event:
            case Accepted():
                self._update(event.order_id, event.order, event.order.qty)
                if auction := self.auctions.get(event.order.auction_id):
                    auction.responses += 1
            case CrossAccepted():
                for order_id, (order, role) in zip(event.order_ids, _parties(event.cross), strict=True):
                    row = self._update(order_id, order, order.qty)
                    row.role, row.auction_id = role, id_text(event.auction_id)
            case Filled() | Replaced() | Restated():
                self._update(event.order_id, event.order, event.leaves, event.cum, event.notional)
            case Elected() if event.order_id in self.orders:
                self.orders[event.order_id].elected_at = self._time
            case Cancelled():
                row = self._update(event.order_id, event.order, 0, event.cum, event.notional)
                row.status, row.clause, row.text = "cancelled", event.reason.clause, event.reason.text

    def _rows(self, event: AnyEvent) -> Iterator[Row]:
        match event:
            case Rejected():
                yield self._rejected(event.order, role_of(event.order), event.reason)
            case CrossRejected():
                yield from (self._rejected(*party, event.reason) for party in _parties(event.cross))
            case QuotesUpdated():
                reasons = [result.reason for result in event.results]
                for index, quote in enumerate(event.request.quotes):
                    if reason := event.reason or reasons[index]:
                        yield self._rejected(quote, "quote", reason)
            case Filled():
                yield from self._fills(event)
            case TradeAmended():
                fill = self._fill(event.fill)
                yield replace(
                    fill,
                    kind="correction" if event.qty else "bust",
                    exec_id=id_text(event.exec_id, 9),
                    refers_to=fill.exec_id,
                    qty=event.qty,
                    price=dollars(event.price),
                )
            case AuctionStarted():
                self.auctions[event.auction_id] = self._auction(event)
            case AuctionEnded() if auction := self.auctions.pop(event.auction_id, None):
                auction.ended_at, auction.ending, auction.ended_by = self._time, event.ending, event.ended_by
                auction.clause, auction.text = event.clause, event.text
                yield auction

    def _update(
        self, order_id: int, order: NewOrder, leaves: int, cum: int = 0, notional: int = 0
    ) -> OrderRow:
        row = self.orders.get(order_id)
        if row is None:
            row = self.orders[order_id] = self._order(order, id_text(order_id), role_of(order))
        row.cl_ord_id, row.qty, row.price = order.cl_ord_id, order.qty, optional_dollars(order.price)
        row.stop_price = optional_dollars(order.stop_price)
        row.leaves, row.filled, row.average_price = leaves, cum, _average(notional, cum)
        self._touched[order_id] = None
        return row

    def _order(self, order: NewOrder, order_id: str, role: Role) -> OrderRow:
        return OrderRow(
            entered_at=self._time,
            order_id=order_id,
            cl_ord_id=order.cl_ord_id,
            login=order.port,
            efid=order.efid,
            account=order.account,
            capacity=order.capacity,
            role=role,
            symbol=order.symbol,
            instrument=instrument_text(self._engine.listing, order.symbol, order.legs),
            side=side_name(order.side),
            qty=order.qty,
            price=optional_dollars(order.price),
            tif=order.tif,
            cross_id=order.cross_id,
            auction_id=id_text(order.auction_id) if order.auction_id > 0 else "",
            stop_price=optional_dollars(order.stop_price),
        )

    def _rejected(self, order: NewOrder, role: Role, reason: Reason) -> OrderRow:
        row = self._order(order, "", role)
        return replace(row, status="rejected", ended_at=self._time, clause=reason.clause, text=reason.text)

    def _fills(self, event: Filled) -> Iterator[TradeRow]:
        fill = self._fill(event)
        yield fill
        for leg in event.legs:
            yield replace(
                fill,
                kind="leg",
                exec_id=id_text(leg.exec_id, 9),
                refers_to=fill.exec_id,
                symbol=leg.symbol,
                instrument=instrument_text(self._engine.listing, leg.symbol),
                side=side_name(leg.side),
                qty=leg.qty,
                price=dollars(leg.price),
            )
        auction = self.auctions.get(event.auction_id)
        if auction and auction.order_id == fill.order_id:
            sign = -1 if event.order.inverted else 1
            auction.filled, auction.average_price = event.cum, _average(sign * event.notional, event.cum)

    def _fill(self, event: Filled) -> TradeRow:
        order = event.order
        return TradeRow(
            time=self._time,
            kind="fill",
            trade_id=id_text(event.trade_id, 9),
            exec_id=id_text(event.exec_id, 9),
            order_id=id_text(event.order_id),
            cl_ord_id=order.cl_ord_id,
            login=order.port,
            efid=order.efid,
            account=order.account,
            capacity=order.capacity,
            symbol=order.symbol,
            instrument=instrument_text(self._engine.listing, order.symbol, order.legs),
            side=side_name(order.side),
            qty=event.qty,
            price=dollars(event.price),
            contra_efid=event.contra_efid,
            liquidity=event.liquidity,
            mechanism=event.mechanism,
            auction_id=id_text(event.auction_id) if event.auction_id else "",
            clause=event.clause,
            text=event.text,
        )

    def _auction(self, event: AuctionStarted) -> AuctionRow:
        listing, agency = self._engine.listing, self.orders[event.order_id]
        return AuctionRow(
            started_at=self._time,
            auction_id=id_text(event.auction_id),
            mechanism=mechanism_name(event.kind, event.symbol in listing.strategies).lower(),
            symbol=event.symbol,
            instrument=instrument_text(listing, event.symbol),
            side=side_name(event.side),
            qty=event.qty,
            price=dollars(event.price),
            efid=agency.efid,
            order_id=agency.order_id,
            cl_ord_id=agency.cl_ord_id,
        )


def _parties(cross: NewCross) -> list[tuple[NewOrder, Role]]:
    return [(cross.agency, "agency"), *((contra, "contra") for contra in cross.contras)]


def _average(notional: int, qty: int) -> Decimal | None:
    return (Decimal(notional) / (qty * DOLLAR)).quantize(Decimal("0.0001")) if qty else None
