"""A few words for driving the engine. Prices are in dollars."""

import itertools

from exchange.commands import Configure, ListSeries, NewOrder
from exchange.engine import Engine
from exchange.instruments import Series
from exchange.prices import to_price
from exchange.rules import ClassRules, MarketLimits
from exchange.terms import MILLISECOND


class Desk:
    def __init__(self, *ports, **limits):
        self.engine = Engine()
        self.view = self.engine.view
        self.now = 10**18
        self._ids = itertools.count(1)
        self.do(Configure((ClassRules("XYZ"),), ports, MarketLimits(**limits)))
        terms = [
            ("XYZ", 20301220, 100),
            ("XYZ", 20301220, 105),
            ("XYZ", 20270115, 100),
            ("ABC", 20301220, 50),
        ]
        self.do(ListSeries(tuple(Series(root, expiry, "C", to_price(k)) for root, expiry, k in terms)))
        self.a, self.b, self.near, self.other = self.engine.listing.series

    def do(self, command):
        return self.engine.handle(command, self.now)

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
