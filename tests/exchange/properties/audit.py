"""Checks every step against the rules, knowing only the events and the engine's public view."""

from collections import Counter
from dataclasses import dataclass

from exchange import commands as c
from exchange import events as e
from exchange import reports as r
from exchange.rules import ClassRules
from exchange.terms import BUY, SELL
from tests.exchange.properties.books import PublicBooks
from tests.exchange.properties.markets import SERIES, STOCK


@dataclass
class Tracked:
    ticket: c.NewOrder
    leaves: int
    cum: int = 0
    cross: c.NewCross | None = None
    cap: int | None = None  # as listed
    waiting: bool = False  # held or queued
    held: bool = False


def as_listed(ticket, value):
    return -value if ticket.inverted else value


class Auditor:
    def __init__(self, run):
        self.view = run.engine.view
        self.rules = run.engine.listing.classes[STOCK]
        self.books = PublicBooks()
        self.volumes = Counter()
        self.orders = {}
        self.running = {}
        self.exec_ids = set()
        self.seen = Counter()  # what the run has exercised
        self._passed_over = []
        self._quotes = ()
        for event in run.opening:
            self.books.note(event)

    def check(self, events, now):
        self._passed_over.clear()
        for event in events:
            self._follow_order(event)
            self._follow_auction(event, now)
            if isinstance(event, r.Filled):
                self._check_fill(event)
            self.books.note(event)
            self.seen["event", type(event).__name__] += 1
        self._check_stops()
        self._check_conservation(events)
        self._check_open_orders(now)
        self._check_customer_priority()
        self._check_depth()
        self._check_uncrossed()

    # Contracts are conserved: within each order, and between buyers and sellers.

    def _follow_order(self, event):
        match event:
            case r.Accepted():
                assert event.order_id not in self.orders, "an order id is used twice"
                self.orders[event.order_id] = Tracked(event.order, event.order.qty)
            case r.CrossAccepted():
                parties = (event.cross.agency, *event.cross.contras)
                for order_id, party in zip(event.order_ids, parties, strict=True):
                    self.orders[order_id] = Tracked(party, party.qty, cross=event.cross)
            case r.Filled():
                order = self.orders[event.order_id]
                order.leaves -= event.qty
                order.cum += event.qty
                assert event.qty > 0 <= order.leaves == event.leaves, "a fill does not add up"
                assert order.cum == event.cum
            case r.Cancelled():
                order = self.orders[event.order_id]
                assert event.qty == order.leaves > 0, "a cancel does not add up"
                order.leaves = 0
            case r.Replaced() | r.Restated():
                self._follow_change(event, self.orders[event.order_id])
            case r.QuotesUpdated():
                self._quotes = event.request.quotes
            case e.QuotesMoved():
                for _, order_id, _, _, size, index in event.moves:
                    self.orders[order_id] = Tracked(self._quotes[index], size)
            case e.Capped():
                order = self.orders[event.order_id]
                order.cap, ticket = event.limit, order.ticket
                if ticket.price is not None:
                    assert ticket.side * (ticket.price - as_listed(ticket, event.limit)) >= 0, (
                        "a cap passes the limit"
                    )
            case e.Held() | e.Elected():
                self.orders[event.order_id].held = isinstance(event, e.Held)
            case e.Queued() | e.Booked():
                assert not self.orders[event.order_id].held, "B6: it was not elected"
                self.orders[event.order_id].waiting = isinstance(event, e.Queued)
            case e.Advised():
                assert getattr(self.rules, event.setting) == getattr(ClassRules(STOCK), event.setting)

    def _check_stops(self):
        for order in self.orders.values():
            ticket = order.ticket
            if order.held and order.leaves and ticket.stop_price and self._is_regular(ticket.symbol):
                quote = self.view.nbbo(ticket.symbol)[ticket.side == SELL]
                assert quote is None or ticket.side * (quote - ticket.stop_price) < 0, "B6: a stop was passed"

    def _is_regular(self, symbol):
        hours = self.view.hours(STOCK)[1] in ("regular", "closing")
        return hours and self.books.status[symbol] == "open" and not self.view.stale

    def _follow_change(self, event, order):
        assert order.leaves, "a finished order was changed"
        if isinstance(event, r.Replaced):
            assert order.cross is None, "G3"
            if event.order.quote and not event.cum:
                order.cum = 0
            if event.order.price != order.ticket.price:
                order.cap = None
            assert event.leaves == event.order.qty - order.cum
        elif event.why == "decrement":
            assert event.leaves < order.leaves
        else:
            assert event.leaves == order.leaves
        order.ticket, order.leaves = event.order, event.leaves

    def _check_conservation(self, events):
        position, cash, bought, printed = Counter(), Counter(), Counter(), Counter()
        for event in events:
            if isinstance(event, e.LastSale):
                printed[event.symbol, event.price] += event.qty
            elif isinstance(event, r.Filled) and event.mechanism != "route":
                whole = [(event.order.symbol, event.order.side, event.qty, event.price)]
                for symbol, side, qty, price in [
                    (x.symbol, x.side, x.qty, x.price) for x in event.legs
                ] or whole:
                    position[symbol] += side * qty
                    cash[symbol] += side * qty * price
                    if side == BUY and symbol != STOCK:
                        bought[symbol, price] += qty
        assert not any(position.values()), "contracts bought and sold differ"
        assert not any(cash.values()), "premium paid and received differs"
        assert bought == printed, "OPRA's prints are not the trades"
        for event in events:
            if isinstance(event, e.Executed | e.Printed) and event.condition != "routed":
                self.volumes[event.symbol] += event.qty
                if event.symbol in SERIES:
                    printed[event.symbol, event.price] -= event.qty
        assert not any(printed.values()), "the feeds' prints are not OPRA's"
        assert self.volumes == self.view.volumes(), "the day's volume is not what was printed"

    def _check_open_orders(self, now):
        live = {order_id: order for order_id, order in self.orders.items() if order.leaves}
        viewed = {order.order_id: order.leaves for order in self.view.orders()}
        assert viewed == {order_id: order.leaves for order_id, order in live.items()}, "open orders differ"
        assert all(now < auction.ends_at for auction in self.running.values()), "E1: an auction overran"
        auctioned = {auction.order_id for auction in self.running.values()}
        for order_id, order in live.items():
            ticket = order.ticket
            if ticket.auction_id:
                assert ticket.auction_id in self.running, "R3: a response outlived its auction"
            elif order.cross:
                assert any(self.orders[agency].cross is order.cross for agency in auctioned), "a pair lingers"
            elif order.waiting and order_id not in auctioned:
                assert not self._is_regular(ticket.symbol), "B5: it is still queued"
            elif order_id not in auctioned and not order.held:
                assert ticket.tif not in ("ioc", "fok"), "B3: it may not rest"
                assert ticket.price is not None or order.cap is not None, "P3: a market order rests uncapped"

    # Auctions.

    def _follow_auction(self, event, now):
        match event:
            case e.AuctionStarted():
                self.running[event.auction_id] = event
            case e.Booked():
                order = self.orders[event.order_id]
                assert not order.cross and not order.ticket.auction_id, "G5: auction interest is displayed"
            case e.AuctionEnded():
                auction = self.running.pop(event.auction_id)
                self.seen[auction.kind, auction.symbol in SERIES, event.ending] += 1
                assert (event.ending == "timer") == (now >= auction.ends_at), "E1"
                self._check_outcome(auction, event.ending)

    def _check_outcome(self, auction, ending):
        agency = self.orders[auction.order_id]
        if auction.kind in ("coa", "sum"):
            return
        contra = sum(o.cum for o in self.orders.values() if o.cross is agency.cross and o is not agency)
        if ending == "halt":
            assert not contra, "E3"
        elif auction.kind == "aim" and auction.symbol in SERIES:
            assert agency.cum == agency.ticket.qty, "A8: the stop guarantees the whole order"
        if auction.kind == "sam":
            assert {agency.cum, contra} <= {0, agency.ticket.qty}, "S1, Y1: all or none"

    # Each fill.

    def _check_fill(self, fill):
        ticket, order = fill.order, self.orders[fill.order_id]
        self.seen[fill.mechanism, ticket.symbol in SERIES] += 1
        assert fill.exec_id not in self.exec_ids, "an ExecID is used twice"
        self.exec_ids.add(fill.exec_id)
        assert fill.clause, "a fill gives no clause"
        limit = self._limit(order.cross, ticket)
        assert limit is None or ticket.side * fill.price <= ticket.side * limit, "a fill breaks a limit"
        assert not order.held, "B6: it was not elected"
        assert order.cap is None or ticket.side * (fill.price - as_listed(ticket, order.cap)) <= 0, (
            "P3: beyond its cap"
        )
        if ticket.quote and (fill.liquidity, fill.contra_capacity, fill.mechanism) == (
            "removed",
            "M",
            "book",
        ):
            assert self.rules.quotes_take_market_makers, "B9: a quote took a market maker"
        if ticket.auction_id:
            assert fill.auction_id == ticket.auction_id, "R1: a response traded elsewhere"
        if ticket.symbol in SERIES:
            self._check_away(fill)
        else:
            self._check_legs(fill)
        if fill.liquidity == "added" and fill.mechanism not in ("cross", "qcc"):
            self._note_customers_ahead(fill)

    def _limit(self, cross, ticket):
        if cross is None:
            return ticket.price
        return (
            cross.auto_match_limit if cross.auto_match and ticket.side != cross.agency.side else cross.price
        )

    def _check_away(self, fill):
        ticket = fill.order
        away = self.books.away_price(ticket.symbol, -ticket.side)
        if (
            fill.mechanism in ("book", "sum")
            and fill.liquidity == "removed"
            and not ticket.iso
            and away is not None
        ):
            assert ticket.side * fill.price <= ticket.side * away, "B4: traded through an away quote"

    def _check_legs(self, fill):
        ticket = fill.order
        side, net = as_listed(ticket, ticket.side), as_listed(ticket, fill.price)
        legs = self.books.strategies[ticket.symbol]
        traded = Counter()
        for part in fill.legs:
            assert part.price > 0, "K3: a leg at zero"
            traded[part.symbol] += part.side * part.qty
        assert traded == {leg.symbol: side * leg.ratio * fill.qty for leg in legs}, "K4: leg sizes"
        paid = sum(part.side * part.qty * part.price * (1 if part.stock else 100) for part in fill.legs)
        assert paid == 100 * side * net * fill.qty, "K4: leg prices do not sum to the net"
        self._check_stock(fill)
        if not fill.contra_efid:
            barred = ticket.aon or ticket.post_only or ticket.cross_id or any(leg.stock for leg in legs)
            assert not barred, "K5, X4: it may not leg"
        elif fill.mechanism != "qcc":
            self._check_priority_of_legs(fill, net)

    def _check_stock(self, fill):
        stock = self.books.stock
        for part in fill.legs:
            if part.stock and stock:
                assert (stock.lower_band or 0) <= part.price <= (stock.upper_band or part.price), "K7: bands"
                if part.side == SELL and fill.order.short_sale and stock.short_sale_test:
                    assert part.price > stock.bid, "K7: Regulation SHO"

    def _check_priority_of_legs(self, fill, net):
        books, symbol = self.books, fill.order.symbol
        for side in (BUY, SELL):
            bound, customer = books.synthetic(symbol, side)
            if bound is not None and fill.order.aon and not fill.order.cross_id:
                assert side * (net - bound) > 0, "K3: an AON order at the SBBO"
            if customer:
                options = [
                    (part, side * part.side * as_listed(fill.order, fill.order.side))
                    for part in fill.legs
                    if not part.stock
                ]
                assert any(part.price != books.leg_price(part, at) for part, at in options), (
                    "K3: no leg improves"
                )
            for part in fill.legs:
                best, buffer = books.leg_price(part, side), self.rules.stock_leg_buffer * part.stock
                assert best is None or side * (part.price - best) >= -buffer, "K3: a leg outside its BBO"

    # Priority Customers.

    def _note_customers_ahead(self, fill):
        """On the COB a better price may be one that K3 forbids, so only the same price counts there."""
        ticket = fill.order
        if ticket.capacity == "C" and not (ticket.auction_id or ticket.aon):
            return
        side, price = as_listed(ticket, ticket.side), as_listed(ticket, fill.price)
        for order in self.books.displayed(ticket.symbol, side):
            better = side * (order.price - price) > 0 and ticket.symbol in SERIES
            seller = self.orders[order.order_id].ticket
            if order.customer and (better or order.price == price) and not seller.short_sale:
                self._passed_over.append(order)

    def _check_customer_priority(self):
        for order in self._passed_over:
            assert order.display_id not in self.books.booked[order.symbol], "B1: a customer was passed over"

    # The books at rest.

    def _check_depth(self):
        for symbol in (*SERIES, *self.books.strategies):
            assert self.books.in_priority(symbol) == self.view.booked(symbol), "the feed is not the book"
        for symbol in SERIES:
            published = self.books.tops.get(symbol, e.TopOfBook(symbol, 0, 0, 0, 0))
            assert published == self.books.top(symbol) == self.view.top(symbol), "OPRA's quote is not the BBO"

    def _check_uncrossed(self):
        books = self.books
        for symbol in SERIES:
            bid, ask = books.best(symbol, BUY), books.best(symbol, SELL)
            if books.status[symbol] == "open" and bid and ask:
                assert bid < ask, "a simple book is locked or crossed"
        for symbol, legs in books.strategies.items():
            is_open = all(books.status[name] == "open" for name in (symbol, *(leg.symbol for leg in legs)))
            if is_open and not any(leg.stock for leg in legs):
                self._check_nothing_to_trade(symbol, legs)

    def _check_nothing_to_trade(self, symbol, legs):
        """A COB may stay crossed only at prices that K3 forbids."""
        books = self.books
        bid, ask = books.best(symbol, BUY), books.best(symbol, SELL)
        quoted = all(books.best(leg.symbol, side) for leg in legs for side in (BUY, SELL))
        if quoted and bid is not None and ask is not None and bid >= ask:
            low, high = (books.synthetic(symbol, side)[0] for side in (BUY, SELL))
            assert not (low < bid < high or low < ask < high), "a complex book is locked or crossed"
        for side in (BUY, SELL):
            opposite = [(leg, -side if leg.ratio > 0 else side) for leg in legs]
            sizes = (
                sum(o.size for o in books.at_best(leg.symbol, at)) // abs(leg.ratio) for leg, at in opposite
            )
            through_away = any(self._away_is_better(leg.symbol, at) for leg, at in opposite)
            barred = self.rules.legging_limits and all(leg.ratio > 0 for leg in legs)
            if not all(sizes) or through_away or barred:
                continue
            for order in books.displayed(symbol, side):
                if not self.orders[order.order_id].ticket.post_only:
                    assert side * (order.price - books.synthetic(symbol, -side)[0]) < 0, "K5: it could leg"

    def _away_is_better(self, symbol, side):
        away, best = self.books.away_price(symbol, side), self.books.best(symbol, side)
        return away is not None and best is not None and side * (away - best) > 0
