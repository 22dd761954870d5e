"""The other side: a test's counterparties and its market operator."""

import asyncio
import itertools
from datetime import timedelta

from msgspec import Struct
from msgspec.structs import replace

from crosspit.tools.certification.exchange_side.instruments import PORT, Instruments
from crosspit.tools.certification.reports.results import FailedError
from crosspit.tools.certification.testfiles import actions as a
from crosspit.tools.certification.testfiles.values import Price
from exchange import commands as c
from exchange.events import Refused
from exchange.prices import to_price
from exchange.reports import CancelRejected, CrossRejected, Rejected
from exchange.terms import BUY, SECOND, Capacity
from gateways.clock import ManualClock
from gateways.dates import calendar_date, date_number
from gateways.tickets.reading import instructed
from gateways.venue import Venue
from gateways.words import SIDES

_SIMULATED_LIFE_SECONDS = 120
_REAL_LIFE_SECONDS = 10


class Known(Struct):
    """An order that a step has named. `ids` are its ClOrdIDs, the latest last. `sign` is -1 if it was
    entered in the mirror image of `on`."""

    port: str
    on: str
    side: int
    ids: list[str]
    order_id: int = 0
    auction_id: int = 0
    sign: int = 1
    seq: int = 0  # of the message that entered it
    max_floor: int = 0


class Market:
    """Submits without flushing, so that it can act in the middle of a client's batch."""

    def __init__(self, venue: Venue, instruments: Instruments, client_efid: str) -> None:
        self.client_efid = client_efid
        self.orders: dict[str, Known] = {}
        self._venue = venue
        self._view = venue.engine.view
        self._instruments = instruments
        self._ids = (f"T{number}" for number in itertools.count(1))
        self._halted: set[str] = set()
        self._quoted: set[str] = set()
        self._auctions: list[int] = []

    def act(self, step: a.MarketAction) -> None:
        match step:
            case a.DoOrder():
                for _ in range(step.times):
                    self._enter(step)
            case a.DoCross():
                self._cross(step)
            case a.DoRespond():
                self._respond(step)
            case a.DoCancel():
                self._submit(c.AdminCancel(self.orders[step.id].order_id))
            case a.DoReplace():
                self._replace(step)
            case a.DoBust():
                self._bust(step)
            case a.DoAway():
                self._quoted.add(symbol := self._instruments[step.on].symbol)
                self._submit(
                    c.SetAwayQuote(symbol, to_price(step.bid), to_price(step.ask), step.size, step.size)
                )
            case a.DoHalt():
                self._halted.add(symbol := self._instruments[step.on].symbol)
                self._submit(c.Halt(symbol))
            case a.DoResume():
                self._submit(c.Resume(self._instruments[step.on].symbol))

    def note(self, name: str, port: str, on: str, side: int, cl_ord_id: str) -> None:
        """Remember an order that has just been entered, and the auction that it started."""
        live = self._view.order(port, cl_ord_id)
        known = self.orders[name] = Known(port, on, side, [cl_ord_id], live.order_id if live else 0)
        for auction in self._view.auctions():
            if auction.order_id == known.order_id:
                known.auction_id = auction.auction_id
                self._auctions.append(auction.auction_id)

    @property
    def root(self) -> str:
        return self._instruments.series["A"].root

    def symbol(self, name: str) -> str:
        return self._instruments[name].symbol

    def locks_away(self, order: c.NewOrder) -> bool:
        away = self._view.away(order.symbol)
        quote = away and (away.ask if order.side == BUY else away.bid)
        return isinstance(quote, int) and order.price is not None and order.side * (order.price - quote) >= 0

    def time_left(self) -> int:
        """Until the last of this test's auctions ends."""
        now, running = self._venue.clock.now(), filter(None, map(self._view.auction, self._auctions))
        return max([0, *(auction.ends_at - now for auction in running)])

    async def end_auctions(self) -> None:
        while any(map(self._view.auction, self._auctions)):
            await self.wait(self.time_left())

    async def end_auction(self, name: str) -> None:
        if auction := self._view.auction(self.orders[name].auction_id):
            await self.wait(max(0, auction.ends_at - self._venue.clock.now()))
            self._venue.flush()

    async def wait(self, duration_ns: int) -> None:
        if isinstance(clock := self._venue.clock, ManualClock):
            clock.advance(duration_ns)
        await asyncio.sleep(0 if isinstance(clock, ManualClock) else duration_ns / SECOND + 0.001)

    def expiry(self, private: bool) -> int:
        """A whole second for a good-till-date order. A private exchange's time has stood still, so there
        it is made to lie ahead of the client's clock too."""
        clock = self._venue.clock
        lasts = _SIMULATED_LIFE_SECONDS if isinstance(clock, ManualClock) else _REAL_LIFE_SECONDS
        return (max(clock.now(), self._venue.wall.now() if private else 0) // SECOND + lasts) * SECOND

    async def expire(self, name: str) -> None:
        if found := self._view.order_by_id(self.orders[name].order_id):
            await self.wait(max(0, found.order.expire_at - self._venue.clock.now()))

    def roll_day(self) -> None:
        self._venue.roll_day(date_number(calendar_date(self._view.date) + timedelta(days=1)))

    def clear(self, login: str) -> None:
        """Leave nothing for the next test. Other members' orders outside the test class are spared."""
        venue, view = self._venue, self._view
        for auction in view.auctions():
            rules = venue.engine.listing.rules_of(auction.symbol)
            if auction.auction_id in self._auctions or (rules and rules.root in self._instruments.roots):
                self._halted.add(auction.symbol)
                venue.submit(c.Halt(auction.symbol))
        doomed = {order.order_id for port in (PORT, login) if port for order in view.orders(port)}
        for series in self._instruments.series.values():
            if series.root in self._instruments.roots:
                if (away := view.away(series.symbol)) and (away.bid or away.ask):
                    self._quoted.add(series.symbol)
                doomed |= {booked.order_id for booked in view.booked(series.symbol)}
        for order_id in sorted(doomed):
            venue.submit(c.AdminCancel(order_id, "the test is over"))
        for symbol in sorted(self._quoted):
            venue.submit(c.SetAwayQuote(symbol, None, None))
        for symbol in sorted(self._halted & set(view.halts)):
            venue.submit(c.Resume(symbol))
        for lockout in view.lockouts():
            if login and lockout.efid == self.client_efid:
                venue.submit(c.ResetRisk(login, "", lockout.efid, True, lockout.root, lockout.group_id))
        venue.flush()

    def _order(self, on: str, efid: str, side: int, qty: int, price: Price, capacity: Capacity) -> c.NewOrder:
        instrument = self._instruments[on]
        side, limit = instrument.side(side), instrument.listed_price(price)
        return c.NewOrder(PORT, next(self._ids), efid, instrument.symbol, side, qty, limit, capacity)

    def _enter(self, step: a.DoOrder) -> None:
        order = self._order(
            step.on,
            self.client_efid if step.own else step.firm,
            SIDES[step.side],
            step.qty,
            step.price,
            step.capacity,
        )
        self._submit(instructed(order, step, self._instruments[step.on]))
        self.note(step.id, PORT, step.on, SIDES[step.side], order.cl_ord_id)

    def _cross(self, step: a.DoCross) -> None:
        side = SIDES[step.side]
        agency = self._order(step.on, a.COUNTERPARTY, side, step.qty, step.price, "C")
        contra = self._order(step.on, a.COUNTERPARTY, -side, step.qty, step.price, "B")
        self._submit(c.NewCross(next(self._ids), step.kind, agency.price or 0, agency, (contra,)))
        self.note(step.id, PORT, step.on, side, agency.cl_ord_id)

    def _respond(self, step: a.DoRespond) -> None:
        auctioned = self.orders[step.to]
        if not auctioned.auction_id:
            raise FailedError(f"Order {step.to} started no auction, so the test cannot respond to it.")
        order = self._order(auctioned.on, step.firm, -auctioned.side, step.qty, step.price, "M")
        self._submit(replace(order, auction_id=auctioned.auction_id))

    def _replace(self, step: a.DoReplace) -> None:
        ids, instrument = self.orders[step.id].ids, self._instruments[self.orders[step.id].on]
        ids.append(next(self._ids))
        self._submit(c.Replace(PORT, ids[-1], ids[-2], step.qty, instrument.listed_price(step.price)))

    def _bust(self, step: a.DoBust) -> None:
        known = self.orders[step.id]
        fills = [
            fill
            for trade in self._view.trades()
            for fill in trade.fills
            if fill.port == known.port and fill.order.cl_ord_id in known.ids
        ]
        if not fills:
            raise FailedError(f"Order {step.id} has no trade to bust.")
        price = None if step.price is None else to_price(step.price)
        self._submit(c.BustTrade(fills[0 if step.trade == "first" else -1].exec_id, price, step.qty))

    def _submit(self, command: c.AnyCommand) -> None:
        for event in self._venue.submit(command):
            if isinstance(event, Refused | Rejected | CrossRejected | CancelRejected):
                why = event.text if isinstance(event, Refused) else event.reason
                raise FailedError(f"The test cannot set up its market: {why}.")
