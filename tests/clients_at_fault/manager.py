"""Orders, fills and positions, whatever the protocol. Each method is small, so that a bug can replace it."""

import asyncio
import itertools
import time
from dataclasses import dataclass, field
from decimal import Decimal


@dataclass(eq=False)
class Order:
    instrument: dict
    side: str
    qty: int
    price: Decimal | None
    terms: dict  # capacity, tif and the rest, in the words of a driver's instruction
    id: str = ""  # the latest ClOrdID that the exchange accepted
    first_id: str = ""
    order_id: str | int | None = None
    status: str = "open"
    open: int = 0
    sign: int = 1  # -1 if the wire has the mirror image of the strategy
    pending: dict = field(default_factory=dict)  # by request: a replace's size and price, or None
    fills: list = field(default_factory=list)

    @property
    def legs(self):
        return self.instrument.get("legs")

    @property
    def filled(self):
        return sum(fill.qty for fill in self.fills if not fill.leg)


@dataclass
class Fill:
    exec_id: str | int
    symbol: str
    side: str
    qty: int
    price: Decimal
    leg: bool = False


def opposite(side):
    return "sell" if side == "buy" else "buy"


def decimal(text):
    return None if text is None else Decimal(text)


class Manager(asyncio.Protocol):
    """A subclass speaks the protocol: it has the `send_` methods, and calls the `on_` methods."""

    def __init__(self, address, login, password, record):
        self.address, self.login, self.password, self.record = address, login, password, record
        self.transport = None
        self.ready = asyncio.Event()
        self.ids = itertools.count(1)
        self.forget_orders()
        self.forget_session()

    def forget_orders(self):
        self.orders = []
        self.by_id = {}
        self.exec_ids = set()
        self.listings = {}

    # The line

    async def connect(self, **told):
        self.disconnect()
        while self.transport:
            await asyncio.sleep(0.01)
        self.told = told
        await asyncio.get_running_loop().create_connection(lambda: self, *self.address)

    def connection_made(self, transport):
        self.transport, self.buffer, self.leaving, self.hung_up = transport, b"", False, False
        self.sent_at = self.heard_at = time.monotonic()
        self.record.opened(transport)
        self.send_logon()
        self.timer = asyncio.create_task(self.keep_time())

    async def keep_time(self):
        while True:
            await asyncio.sleep(0.1)
            self.tick(time.monotonic() - self.sent_at, time.monotonic() - self.heard_at)

    def data_received(self, data):
        self.heard_at = time.monotonic()
        self.record.received(data)
        self.buffer += data
        self.drain()

    def drain(self):
        while self.connected and (frame := self.next_frame()):
            self.receive(frame)

    @property
    def connected(self):
        return self.transport is not None and not self.transport.is_closing()

    def write(self, data):
        if self.connected:
            self.sent_at = time.monotonic()
            self.record.sent(data)
            self.transmit(data)

    def transmit(self, data):
        self.transport.write(data)

    def disconnect(self):
        self.ready.clear()
        if self.connected:
            self.hung_up = True
            self.transport.close()

    def connection_lost(self, error):
        self.timer.cancel()
        self.record.closed(by_exchange=not self.hung_up)
        self.ready.clear()
        self.transport = None

    def log_out(self):
        self.leaving = True
        self.ready.clear()
        self.send_logout()

    # Requests

    def new_id(self):
        return f"T{next(self.ids):05}"

    def book(self, instrument, side, qty, price, terms):
        order = Order(instrument, side, qty, decimal(price), terms, open=qty)
        order.id = order.first_id = self.new_id()
        self.orders.append(order)
        self.by_id[order.id] = order
        return order

    async def enter(self, told):
        order = self.book(told["instrument"], told["side"], told["qty"], told["price"], told)
        await self.send_order(order)
        return order

    async def cross(self, told):
        instrument, side, price = told["instrument"], told["side"], told["price"]
        agency = self.book(instrument, side, told["qty"], price, told)
        terms = told | {"capacity": told["contra_capacity"]}
        contras = [self.book(instrument, opposite(side), c["qty"], price, terms) for c in told["contras"]]
        await self.send_cross(self.new_id(), agency, contras)
        return [agency, *contras]

    async def respond(self, told, auction_id, agency_side):
        return await self.enter(told | {"side": opposite(agency_side), "auction_id": auction_id})

    def latest_id(self, order):
        """A request that follows an unanswered replace names that replace."""
        return next((key for key, change in reversed(order.pending.items()) if change), order.id)

    def request(self, order, change):
        names, request_id = self.latest_id(order), self.new_id()
        order.pending[request_id] = change
        self.by_id[request_id] = order
        return request_id, names

    def cancel(self, order):
        self.send_cancel(order, *self.request(order, None))

    def replace(self, order, qty, price):
        self.send_replace(order, *self.request(order, (qty, price)), qty, price)

    def define(self, instrument):
        """A future of the strategy's symbol and its legs as listed."""
        request_id = self.new_id()
        self.listings[request_id] = asyncio.get_running_loop().create_future()
        self.send_definition(request_id, instrument["legs"])
        return self.listings[request_id]

    # Reports

    def on_listed(self, request_id, symbol, legs):
        if (listing := self.listings.pop(request_id, None)) and not listing.cancelled():
            listing.set_result((symbol, legs))

    def on_accepted(self, order, order_id):
        order.order_id = order_id

    def on_rejected(self, order):
        if order.order_id is None:  # else it is the answer to a resent copy
            order.status, order.open = "rejected", 0

    def is_new(self, exec_id):
        new = exec_id not in self.exec_ids
        self.exec_ids.add(exec_id)
        return new

    def on_fill(self, order, fill, leaves):
        order.fills.append(fill)
        if not fill.leg:
            order.open = leaves
            if not leaves:
                order.status = "filled"

    def on_cancelled(self, order, asked):
        order.status, order.open = "cancelled", 0
        order.pending.clear()

    def on_replaced(self, order, request_id, leaves):
        order.id = request_id
        order.qty, order.price = order.pending.pop(request_id, None) or (order.qty, order.price)
        self.on_restated(order, leaves)

    def on_restated(self, order, leaves):
        order.open = leaves
        if not leaves:
            order.status = "filled" if order.filled >= order.qty else "cancelled"

    def on_refused(self, order, request_id):
        """A cancel or a replace was rejected, and the order stands as it was."""
        order.pending.pop(request_id, None)

    def on_bust(self, order, exec_id):
        order.fills = [fill for fill in order.fills if fill.exec_id != exec_id]

    def on_correction(self, order, exec_id, qty, price):
        for fill in order.fills:
            if fill.exec_id == exec_id:
                fill.qty, fill.price = qty or fill.qty, price

    # What it holds

    def working(self):
        return [o for o in self.orders if o.status == "open" and self.is_live(o) and not o.pending]

    def is_live(self, order):
        return order.order_id is not None

    def average_price(self, order):
        value = sum(fill.qty * fill.price for fill in order.fills if not fill.leg)
        return order.sign * value / order.filled if order.filled else Decimal(0)

    def state(self, order):
        average = f"{self.average_price(order):.4f}"
        return {"status": order.status, "filled": order.filled, "open": order.open, "average_price": average}

    def position(self, symbol):
        fills = [fill for order in self.orders for fill in order.fills if fill.symbol == symbol]
        return sum(fill.qty if fill.side == "buy" else -fill.qty for fill in fills)
