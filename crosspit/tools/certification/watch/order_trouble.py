"""Trouble with an application's orders. Every fill is a real trade."""

import asyncio
import itertools
import random
from collections import Counter
from collections.abc import Callable

from crosspit.tools.certification.conduct.orders import ON_PURPOSE
from exchange.commands import AdminCancel, Cancel, FillOrder, NewOrder, PortCommand, Replace
from exchange.terms import MILLISECOND, SECOND, Reason
from exchange.view import OpenOrder
from gateways.clock import Timer
from gateways.ports.port import Port

PARTIAL_FILL, FILL, CROSSED_CANCEL = "a partial fill", "a fill", "a fill that crosses a cancel"
_CANCEL, _REJECT = "a cancel by the exchange", "a rejected order"
_REJECTED_REPLACE, _CROSSED_REPLACE = "a rejected replace", "a fill that crosses a replace"

_PORT, _EFID = "watch", "WTCH"
_DOLLAR = 10_000
_AGAIN = {PARTIAL_FILL: 0.25}  # the chance at each occasion, once it has been tried
_SELDOM = 0.05
_FILLS = 4  # enough to tell a client that ignores them from one that is unlucky
_SLOW_REPLACES = 20
_numbers = itertools.count(1)


class OrderTrouble:
    """Each kind strikes at one of its first occasions, and after that by chance."""

    def __init__(self, port: Port, dice: random.Random, note: Callable[[str], object]) -> None:
        self.tried: Counter[str] = Counter()
        self.rough = False  # the exchange may also reject and cancel, which could stop a simple application
        self.before_request: Callable[[], object] | None = None
        self._port, self._venue = port, port.venue
        self._dice, self._note = dice, note
        # The first order is never filled whole, nor the first cancel crossed, so that a cancel can be shown.
        self._spared = {FILL: dice.randint(1, 2), CROSSED_CANCEL: dice.randint(1, 2)}
        self._slow_replaces = _SLOW_REPLACES
        self._hush: Timer | None = None
        port.screen = self._screen

    def close(self) -> None:
        self._port.screen = None
        self.speak()

    def hush(self, length: int) -> None:
        """Hold back what the exchange sends."""
        wall = self._venue.wall
        if not self._port.silent:
            self._port.silent = True
            self._hush = wall.call_at(wall.now() + length, self.speak)

    def speak(self) -> None:
        if self._hush:
            self._hush.cancel()
        self._port.silent, self._hush = False, None
        if self._port.link:
            self._port.link.release()

    def _due(self, trouble: str) -> bool:
        if self._spared.get(trouble):
            self._spared[trouble] -= 1
            return False
        certain = self.tried[trouble] < (_FILLS if trouble == FILL else 1)
        return certain or self._dice.random() < _AGAIN.get(trouble, _SELDOM)

    def _caused(self, trouble: str) -> None:
        self.tried[trouble] += 1
        if trouble == FILL:
            self._spared[FILL] = 2
        self._note(trouble)

    def _screen(self, command: PortCommand) -> Reason | None:
        if self.before_request:
            self.before_request()
        elif type(command) is NewOrder and not command.auction_id:
            return self._new(command)
        elif isinstance(command, Cancel | Replace):
            view, name = self._venue.engine.view, self._port.name
            if order := view.order(name, command.orig_cl_ord_id) or view.order_by_id(command.order_id):
                return self._change(command, order) if order.order.port == name else None
        return None

    def _new(self, order: NewOrder) -> Reason | None:
        if self.rough and self._due(_REJECT):
            self._caused(_REJECT)
            return Reason("admin", "", ON_PURPOSE)
        if order.tif in ("ioc", "fok") or order.price is None:
            self._meet(order)
        else:
            asyncio.get_running_loop().call_soon(self._rested, order.cl_ord_id)
        return None

    def _rested(self, cl_ord_id: str) -> None:
        if order := self._venue.engine.view.order(self._port.name, cl_ord_id):
            self._trouble(order.order_id)

    def _trouble(self, order_id: int) -> None:
        view, wall = self._venue.engine.view, self._venue.wall
        order = view.order_by_id(order_id)
        if order is None or self._venue.closing:
            return
        if view.is_exposed(order_id):  # it rests only once its auction is over
            wall.call_at(wall.now() + 20 * MILLISECOND, lambda: self._trouble(order_id))
        elif order.leaves > 1 and not order.cum and self._due(PARTIAL_FILL):
            self._fill(order, PARTIAL_FILL)
        elif self._due(FILL):
            self._fill(order, FILL)
        elif self.rough and self._due(_CANCEL):
            self._venue.submit(AdminCancel(order.order_id, "cancelled on purpose"))
            self._caused(_CANCEL)
        self._venue.flush()

    def _change(self, request: Cancel | Replace, order: OpenOrder) -> Reason | None:
        if isinstance(request, Cancel):
            if order.leaves > 1 and PARTIAL_FILL not in self.tried:
                self._fill(order, PARTIAL_FILL)
            elif self._due(CROSSED_CANCEL):
                self._fill(order, CROSSED_CANCEL)
            return None
        if self._slow_replaces:  # which tells a request that crossed the answer from one that ignored it
            self._slow_replaces -= 1
            self.hush(SECOND // 25 + self._dice.randrange(20) * MILLISECOND)
        if self.rough and self._due(_REJECTED_REPLACE):
            self._caused(_REJECTED_REPLACE)
            return Reason("admin", "", ON_PURPOSE)
        if self.rough and self._due(_CROSSED_REPLACE):
            self._fill(order, _CROSSED_REPLACE)
        return None

    def _fill(self, order: OpenOrder, trouble: str) -> None:
        # Less than half, so that the order outlives a replace to a smaller size.
        qty = self._dice.randint(1, max(order.leaves // 3, 1)) if trouble == PARTIAL_FILL else order.leaves
        self._venue.submit(FillOrder(order.order_id, _PORT, f"W{next(_numbers)}", _EFID, "M", qty))
        after = self._venue.engine.view.order_by_id(order.order_id)
        if after is None or after.cum > order.cum:
            self._caused(trouble)

    def _meet(self, order: NewOrder) -> None:
        """An order that will not rest needs one that waits for it."""
        divisible = order.qty > 1 and order.tif != "fok" and not order.aon
        trouble = PARTIAL_FILL if divisible and self._due(PARTIAL_FILL) else FILL if self._due(FILL) else ""
        if trouble:
            id, qty = f"W{next(_numbers)}", order.qty if trouble == FILL else max(order.qty // 3, 1)
            price = _DOLLAR if order.price is None else order.price
            self._venue.submit(
                NewOrder(_PORT, id, _EFID, order.symbol, -order.side, qty, price, "M", legs=order.legs)
            )
            if self._venue.engine.view.order(_PORT, id):
                asyncio.get_running_loop().call_soon(self._withdraw, id, trouble)

    def _withdraw(self, id: str, trouble: str) -> None:
        if self._venue.engine.view.order(_PORT, id) is None:
            self._caused(trouble)
        elif not self._venue.closing:
            self._venue.run(Cancel(_PORT, "", id))
