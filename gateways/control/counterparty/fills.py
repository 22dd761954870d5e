"""How a `fill` rule fills an order: part by part if it rests, and else with orders that await it."""

from msgspec import Struct
from msgspec.structs import replace

from exchange.commands import AdminCancel, BustTrade, Cancel, FillOrder, NewOrder
from exchange.events import Booked, StatusChanged
from exchange.prices import to_price
from exchange.reports import Cancelled, Filled
from gateways.control.counterparty.desk import PORT, Desk
from gateways.control.counterparty.rules import Standing


class _Plan(Struct):
    standing: Standing
    order_id: int
    parts: int  # still to come
    last_exec_id: int = 0


def is_immediate(order: NewOrder) -> bool:
    """It will trade as it arrives, or never."""
    return order.tif in ("ioc", "fok") or (
        order.price is None and order.stop_price is None and order.tif not in ("opening", "close")
    )


def _next_part(left: int, parts: int) -> int:
    """The larger parts come first: 10 in three is 4, 3 and 3."""
    return -(-left // parts)


class Fills:
    def __init__(self, desk: Desk) -> None:
        self._desk = desk
        self._plans: dict[int, _Plan] = {}  # by order id
        self._waiting: dict[int, _Plan] = {}  # those whose order is held, queued, halted or in an auction
        self._posted: list[str] = []
        venue = desk.venue
        venue.watch(Booked, self._booked)
        venue.watch(StatusChanged, self._opened)
        venue.watch(Cancelled, self._gone)
        venue.watch(Filled, self._gone)
        venue.after_batch(lambda _: self._withdraw())

    def begin(self, standing: Standing, order_id: int, now: int) -> None:
        plan = self._plans[order_id] = _Plan(standing, order_id, standing.rule.parts)
        self._desk.after(now, standing.rule.after_ms, lambda: self._fill(plan))

    def drop(self, standing: Standing) -> None:
        for plan in [plan for plan in self._plans.values() if plan.standing is standing]:
            self._end(plan.order_id)

    def meet(self, standing: Standing, order: NewOrder) -> None:
        """Posts the other side just ahead of an immediate order. The rest is withdrawn after the batch."""
        desk, rule = self._desk, standing.rule
        price = self._market_price(standing, order) if order.price is None else order.price
        if price is None:
            return
        price = desk.improved(order.symbol, order.side, price, rule.ticks_better)
        left = rule.share(order.qty)
        for parts in range(min(rule.parts, left), 0, -1):
            contra = desk.contra(rule, order.symbol, -order.side, _next_part(left, parts), price)
            if desk.send(standing, replace(contra, legs=order.legs, post_only=True, away="cancel")) is None:
                standing.problem = (
                    f"could not post its own order ahead of {order.cl_ord_id}: {standing.problem}"
                )
                return
            self._posted.append(contra.cl_ord_id)
            left -= contra.qty

    def _market_price(self, standing: Standing, order: NewOrder) -> int | None:
        desk = self._desk
        if order.symbol not in desk.venue.engine.listing.series:
            standing.problem = "a complex market order has no price to be filled at"
            return None
        own, opposite = desk.view.nbbo(order.symbol)[:: order.side]
        if opposite is not None:
            return opposite
        if own is None:
            return to_price(standing.rule.market_price)
        return desk.improved(order.symbol, -order.side, own, 1)

    def _withdraw(self) -> None:
        while self._posted:
            if self._desk.view.order(PORT, name := self._posted.pop()):
                self._desk.venue.submit(Cancel(PORT, "", name))

    def _fill(self, plan: _Plan) -> None:
        desk, rule = self._desk, plan.standing.rule
        while plan.parts and self._plans.get(plan.order_id) is plan:
            entry = desk.view.order_by_id(plan.order_id)
            if entry is None:
                break
            order = entry.order
            if entry.working_price is None or desk.view.status(order.symbol) != "open":
                self._waiting[plan.order_id] = plan
                return
            left = min(rule.share(order.qty) - entry.cum, entry.leaves)
            qty = left if order.aon else _next_part(left, plan.parts)
            plan.parts = plan.parts - 1 if qty < left else 0
            if qty > 0:
                price = desk.improved(order.symbol, order.side, entry.working_price, rule.ticks_better)
                contra = (PORT, desk.new_id(), rule.contra_efid, rule.contra_capacity)
                events = desk.send(plan.standing, FillOrder(plan.order_id, *contra, qty, price))
                if events is None:
                    break
                plan.last_exec_id = next(
                    one.exec_id for one in events if isinstance(one, Filled) and one.port == PORT
                )
            if not plan.parts and rule.then != "leave":
                desk.after(desk.venue.clock.now(), rule.every_ms, lambda: self._conclude(plan))
            elif plan.parts and rule.every_ms:
                desk.after(desk.venue.clock.now(), rule.every_ms, lambda: self._fill(plan))
                return
        self._end(plan.order_id)

    def _conclude(self, plan: _Plan) -> None:
        desk, standing = self._desk, plan.standing
        if standing.rule.then == "bust" and plan.last_exec_id:
            desk.send(standing, BustTrade(plan.last_exec_id))
        elif standing.rule.then == "cancel" and desk.view.order_by_id(plan.order_id):
            desk.send(
                standing, AdminCancel(plan.order_id, f"cancelled by counterparty rule {standing.rule.name}")
            )

    def _end(self, order_id: int) -> None:
        self._plans.pop(order_id, None)
        self._waiting.pop(order_id, None)

    def _booked(self, event: Booked, now: int) -> None:
        if plan := self._waiting.pop(event.order_id, None):
            self._fill(plan)

    def _opened(self, event: StatusChanged, now: int) -> None:
        if event.status == "open":
            waiting, self._waiting = self._waiting, {}
            for plan in waiting.values():
                self._fill(plan)

    def _gone(self, event: Cancelled | Filled, now: int) -> None:
        if event.order_id in self._plans and not getattr(event, "leaves", 0):
            self._end(event.order_id)
