"""A few words for driving the engine. Prices are in dollars."""

import itertools
import sys

import msgspec

from exchange import recovery
from exchange.commands import BulkQuote, Configure, ListSeries, NewOrder, Restart, SetAwayQuote, Tick
from exchange.engine import Engine
from exchange.events import AnyEvent
from exchange.instruments import Series
from exchange.prices import to_price
from exchange.rules import ClassRules, MarketLimits
from exchange.terms import MILLISECOND


class Desk:
    def __init__(self, *ports, rules=None, **limits):
        self.engine = Engine()
        self.view = self.engine.view
        self.now = 10**18
        self._ids = itertools.count(1)
        self.steps = []
        self.do(Configure((ClassRules("XYZ", **rules or {}),), ports, MarketLimits(**limits)))
        terms = [
            ("XYZ", 20301220, 100),
            ("XYZ", 20301220, 105),
            ("XYZ", 20270115, 100),
            ("ABC", 20301220, 50),
        ]
        self.do(ListSeries(tuple(Series(root, expiry, "C", to_price(k)) for root, expiry, k in terms)))
        self.a, self.b, self.near, self.other = self.engine.listing.series

    def do(self, command):
        events = self.engine.handle(command, self.now)
        self.steps.append((events, self.now))
        return events

    def restart(self, through):
        """Carry on in a new engine, rebuilt from the stored "events" or from a "snapshot"."""
        engine = Engine()
        if through == "snapshot":
            recovery.load(engine, stored(recovery.snapshot(self.engine), recovery.Snapshot))
        else:
            for events, now in self.steps:
                recovery.apply(engine, stored(events, list[AnyEvent]), now)
        self.engine, self.view = engine, engine.view
        return self.do(Restart())

    def after(self, ms):
        self.wait(ms)
        return self.do(Tick())

    def away(self, bid, ask, on=None):
        return self.do(SetAwayQuote(on or self.a, to_price(bid), to_price(ask)))

    def quote(self, *sides, port="p", **more):
        """Each side is its sign, size and price."""
        name = f"u{next(self._ids)}"
        quotes = tuple(
            self.ticket(*side, port=port, name=name, quote=True, **{"away": "adjust"} | more)
            for side in sides
        )
        return self.do(BulkQuote(port, name, quotes))

    def wait(self, ms):
        self.now += ms * MILLISECOND

    def ticket(self, side, qty, price, *, port="p", efid="FRMA", on=None, name=None, capacity="M", **more):
        symbol = self.a if on is None else on
        price = None if price is None else to_price(price)
        return NewOrder(port, name or f"o{next(self._ids)}", efid, symbol, side, qty, price, capacity, **more)

    def order(self, *terms, **more):
        return self.do(self.ticket(*terms, **more))

    def live(self, port=None):
        return [each.order.cl_ord_id for each in self.view.orders(port)]


def only(kind, events):
    return [event for event in events if type(event) is kind]


def stored(value, kind):
    return msgspec.msgpack.decode(msgspec.msgpack.encode(value), type=kind)


def calls(work):
    """How many Python functions it calls."""
    count = 0

    def note(frame, event, argument):
        nonlocal count
        count += event == "call"

    sys.setprofile(note)
    try:
        work()
    finally:
        sys.setprofile(None)
    return count
