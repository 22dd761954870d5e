"""The counterparty's orders, crosses and responses."""

import itertools
from functools import partial
from typing import Annotated

from msgspec import Meta
from msgspec.structs import replace

from exchange.commands import AdminCancel, Cancel, FillOrder, NewCross, NewOrder
from exchange.events import AnyEvent, AuctionStarted
from exchange.instruments import Leg
from exchange.reports import Accepted, Cancelled, CrossAccepted, Filled
from exchange.terms import MILLISECOND
from exchange.view import OpenOrder
from gateways.control.counterparty import desk
from gateways.control.errors import ApiError
from gateways.control.history import AuctionHistory
from gateways.control.inputs import check_prices, read_id, read_optional_price, read_price
from gateways.control.lookup import find_leg, find_legs, find_login, find_symbol
from gateways.control.naming import fill_view, name_of, order_view
from gateways.control.operator import OPERATOR, carry_out
from gateways.control.paging import Limit, paced
from gateways.control.requests import CrossEntry, FillEntry, LegEntry, Name, OrderEntry, ResponseEntry
from gateways.control.routing import route
from gateways.control.views import Entered, Fill, Orders
from gateways.identifiers import id_text
from gateways.tickets.reading import instructed
from gateways.venue import Venue
from gateways.words import SIDES


class OrderRoutes:
    def __init__(self, venue: Venue, history: AuctionHistory) -> None:
        self._history = history
        self._venue = venue
        self._names = map("ctl-{}".format, itertools.count(1))

    @route("GET", "/api/orders")
    async def open_orders(
        self, login: Name = "", offset: Annotated[int, Meta(ge=0, le=2000)] = 0, limit: Limit = 200
    ) -> Orders:
        """Open orders, of all or of one login. Responses and the orders of a running auction are left out.

        The orders entered through this API belong to the login `(control)`.
        """
        engine = self._venue.engine
        if login and login != OPERATOR:
            login = find_login(self._venue.ports, login).name
        secret = self._history.secret_orders()
        visible = (
            entry
            for entry in engine.view.orders(login or None)
            if not entry.order.auction_id and not entry.order.cross_id and entry.order_id not in secret
        )
        page = list(itertools.islice(visible, offset, offset + limit + 1))
        orders = await paced(page[:limit], partial(order_view, engine.listing))
        return Orders(orders, more=len(page) > limit)

    @route("POST", "/api/orders")
    def enter(self, body: OrderEntry) -> Entered:
        """Enter a simple or complex order."""
        ticket = self._ticket(body)
        # The other side acts at once: under a manual clock, a SUM that it did not ask for would never end.
        return self._outcome(self._send(replace(ticket, step_up=bool(ticket.step_up))))

    @route("DELETE", "/api/orders/{order_id}")
    def cancel(self, order_id: Name) -> None:
        """Cancel any open order. A login is told of it as an unsolicited cancel."""
        found = self._open_order(order_id)
        number, own = found.order_id, found.order.port == OPERATOR
        carry_out(self._venue, Cancel(OPERATOR, "", "", number) if own else AdminCancel(number))

    @route("POST", "/api/orders/{order_id}/fill")
    def fill(self, order_id: Name, body: FillEntry) -> Fill:
        """Fill a booked order, wholly or in part, with a counterparty's order that trades with it alone."""
        found, price = self._open_order(order_id), read_optional_price(body.price, "price")
        terms = (body.efid, body.capacity, body.qty or found.leaves, price)
        events = carry_out(self._venue, FillOrder(found.order_id, desk.PORT, self._new_id(), *terms))
        fills = [event for event in events if isinstance(event, Filled) and event.order_id == found.order_id]
        return fill_view(next(fill for fill in fills if not fill.auction_id))

    @route("POST", "/api/crosses")
    def cross(self, body: CrossEntry) -> Entered:
        """Enter a paired order, which starts an auction or crosses at once.

        It can bring responses with it, as 100 ms leave little time for another request.
        """
        cross = self._paired(body)
        prices = [
            read_optional_price(planned.price, f"responses[{index}].price")
            for index, planned in enumerate(body.responses)
        ]
        events = self._send(cross)
        started = next((event for event in events if isinstance(event, AuctionStarted)), None)
        entered = self._outcome(events)
        if started is None:
            return entered
        sign = started.side * cross.agency.side
        for planned, price in zip(body.responses, prices, strict=True):
            send = partial(self._send_planned, started, planned, price and sign * price)
            if planned.after_ms:
                self._venue.clock.call_at(started.started_at + round(planned.after_ms * MILLISECOND), send)
            else:
                send()
        self._venue.flush()
        return entered

    @route("POST", "/api/auctions/{auction_id}/responses")
    def respond(self, auction_id: Name, body: ResponseEntry) -> Entered:
        """Respond to a running auction."""
        started = self._venue.engine.view.auction(read_id(auction_id, "auction_id"))
        if started is None:
            raise ApiError(422, f"no auction {auction_id} is running", field="auction_id", clause="R1")
        response = self._response(started, body, read_optional_price(body.price, "price"))
        return self._outcome(carry_out(self._venue, response))

    def _send(self, command: NewOrder | NewCross) -> list[AnyEvent]:
        """Counterparty rules see it first, as they see a login's."""
        if self._venue.screen and (reason := self._venue.screen(command)):
            raise ApiError(422, f"rejected: {reason}")
        return carry_out(self._venue, command)

    def _open_order(self, order_id: str) -> OpenOrder:
        """Another login's response is not there to be found by guessing its id (R3)."""
        found = self._venue.engine.view.order_by_id(read_id(order_id, "order_id"))
        if found is None or (found.order.auction_id and found.order.port != OPERATOR):
            raise ApiError(404, f"no order {order_id} is open", field="order_id")
        return found

    def _new_id(self) -> str:
        """Orders from before a restart may still be open, under ids that the count will come to."""
        view = self._venue.engine.view
        return next(name for name in self._names if view.order(OPERATOR, name) is None)

    def _instrument(self, instrument: str, legs: tuple[LegEntry, ...]) -> tuple[str, tuple[Leg, ...]]:
        if bool(instrument) == bool(legs):
            raise ApiError(400, "give either it or legs", field="instrument")
        listing = self._venue.engine.listing
        spelt = (find_leg(listing, one.instrument, one.ratio, f"legs[{at}].") for at, one in enumerate(legs))
        found = tuple(spelt) or find_legs(listing, instrument)
        return ("", found) if found else (find_symbol(listing, instrument), ())

    def _ticket(self, body: OrderEntry | CrossEntry) -> NewOrder:
        symbol, legs = self._instrument(body.instrument, body.legs)
        check_prices(body)
        terms = (symbol, SIDES[body.side], body.qty, read_optional_price(body.price, "price"), body.capacity)
        return instructed(
            NewOrder(OPERATOR, body.cl_ord_id or self._new_id(), body.efid, *terms, legs=legs), body
        )

    def _paired(self, body: CrossEntry) -> NewCross:
        agency = self._ticket(body)
        name, efid = agency.cl_ord_id, body.contra_efid or ("SOLI" if body.kind == "sam" else body.efid)
        contra = replace(
            agency, cl_ord_id=f"{name}.contra", efid=efid, side=-agency.side, capacity=body.contra_capacity
        )
        return instructed(NewCross(name, body.kind, read_price(body.price, "price"), agency, (contra,)), body)

    def _response(self, started: AuctionStarted, entry: ResponseEntry, price: int | None) -> NewOrder:
        terms = (entry.efid, started.symbol, -started.side, entry.qty, price, entry.capacity)
        return NewOrder(OPERATOR, entry.cl_ord_id or self._new_id(), *terms, auction_id=started.auction_id)

    def _send_planned(self, started: AuctionStarted, entry: ResponseEntry, price: int | None) -> None:
        """If it is rejected, the auction's history says why."""
        if not self._venue.stopped and not self._venue.closing:
            self._venue.submit(self._response(started, entry, price))

    def _outcome(self, events: list[AnyEvent]) -> Entered:
        """Other orders' events may be among them: auctions that were due, and the orders traded with."""
        accepted = next(event for event in events if isinstance(event, Accepted | CrossAccepted))
        if isinstance(accepted, Accepted):
            order, order_id = accepted.order, accepted.order_id
        else:
            order, order_id = accepted.cross.agency, accepted.order_ids[0]
        own = [event for event in events if getattr(event, "order_id", 0) == order_id]
        fills = [fill_view(event) for event in own if isinstance(event, Filled)]
        cancel = next((event for event in own if isinstance(event, Cancelled)), None)
        auction = next((event for event in own if isinstance(event, AuctionStarted)), None)
        leaves = 0 if cancel else order.qty - sum(fill.qty for fill in fills)
        return Entered(
            id_text(order_id),
            order.cl_ord_id,
            order.symbol,
            name_of(self._venue.engine.listing, order.symbol, order.legs),
            "cancelled" if cancel else "open" if leaves else "filled",
            leaves,
            fills,
            str(cancel.reason) if cancel else "",
            id_text(auction.auction_id) if auction else None,
        )
