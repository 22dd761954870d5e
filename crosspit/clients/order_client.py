"""What the FIX and BOE clients share: ids, the state of orders, positions, and waiting for reports."""

import asyncio
import itertools
import secrets
from abc import ABC, abstractmethod
from collections import Counter, OrderedDict, deque
from collections.abc import Callable, Iterable
from ssl import SSLContext
from typing import TYPE_CHECKING

from msgspec.structs import replace

from crosspit.clients.orders import (
    Contra,
    Cross,
    ListedStrategy,
    MassCancel,
    Order,
    OrderState,
    Report,
    WantedLeg,
    symbol_of,
)

if TYPE_CHECKING:
    from crosspit.clients.boe_session import BoeSession
    from crosspit.clients.fix_session import FixSession

_REMEMBERED = 100_000  # reports, fills and finished orders


class RejectedError(Exception):
    """The exchange rejected a request whose result was awaited."""


class OrderClient(ABC):
    """Requests leave at once and do not wait. After a disconnect, `connect` again to catch up."""

    session: FixSession | BoeSession

    def __init__(self) -> None:
        self.orders: dict[str, OrderState] = {}  # by every ClOrdID that the order has had or asked for
        self.positions: Counter[str] = Counter()  # contracts or shares, by `symbol_of`; never by strategy
        self.reports: deque[Report] = deque(maxlen=_REMEMBERED)
        self.listeners: list[Callable[[Report], object]] = []
        self.ended = ""  # why the last connection ended
        self._prefix = secrets.token_hex(3).upper()
        self._numbers = itertools.count(1)
        self._replacements: dict[str, Order] = {}
        self._fills: OrderedDict[int, Report] = OrderedDict()
        self._finished: deque[str] = deque()
        self._changed = asyncio.Event()

    @property
    def connected(self) -> bool:
        return self.session.connected

    @abstractmethod
    async def connect(self, host: str, port: int, *, tls: SSLContext | None = None) -> None:
        """Log on, and take in what was missed. Raises ConnectionError if the exchange refuses."""

    async def close(self) -> None:
        """Log out, if connected."""
        await self.session.log_out()

    async def drop(self) -> None:
        """Close without logging out, as a crash would."""
        await self.session.drop()

    @abstractmethod
    async def sync(self) -> None:
        """Return once the exchange has answered everything sent so far."""

    @abstractmethod
    def _send_order(self, order: Order) -> None: ...

    @abstractmethod
    def _send_cross(self, cross: Cross) -> None:
        """Every id is filled in, and there is at least one contra."""

    @abstractmethod
    def _send_cancel(self, cl_ord_id: str) -> None: ...

    @abstractmethod
    def _send_replace(self, orig_cl_ord_id: str, order: Order) -> None: ...

    @abstractmethod
    def _send_mass_cancel(self, request: MassCancel) -> None: ...

    @abstractmethod
    def _send_definition(self, cl_ord_id: str, legs: tuple[WantedLeg, ...]) -> None: ...

    def new_id(self) -> str:
        return f"{self._prefix}-{next(self._numbers)}"

    def order(self, order: Order) -> OrderState:
        """The state that is returned stays up to date."""
        order = replace(order, cl_ord_id=order.cl_ord_id or self.new_id())
        self._send_order(order)
        return self._track(order)

    def cross(self, cross: Cross) -> list[OrderState]:
        """Returns the Agency Order's state, then each contra's."""
        agency = replace(cross.agency, cl_ord_id=cross.agency.cl_ord_id or self.new_id())
        if agency.price is None:
            raise ValueError("a cross needs a stop price, as its Agency Order's price")
        contras = tuple(
            replace(contra, cl_ord_id=contra.cl_ord_id or self.new_id())
            for contra in cross.contras or (Contra(agency.qty),)
        )
        cross_id = cross.cross_id or self.new_id()
        self._send_cross(replace(cross, agency=agency, contras=contras, cross_id=cross_id))
        return [self._track(order) for order in (agency, *(_against(agency, contra) for contra in contras))]

    def cancel(self, cl_ord_id: str) -> None:
        """Any ClOrdID that the order has had names it."""
        state = self.orders.get(cl_ord_id)
        self._send_cancel(state.cl_ord_id if state else cl_ord_id)

    def replace(
        self, cl_ord_id: str, qty: int, price: int | None, *, new_id: str = "", stop_price: int | None = None
    ) -> str:
        """`qty` is the new total. `stop_price` stays unless it is given. Returns the new ClOrdID."""
        state = self.orders[cl_ord_id]
        order = replace(state.order, cl_ord_id=new_id or self.new_id(), qty=qty, price=price)
        if stop_price is not None:
            order = replace(order, stop_price=stop_price)
        self._send_replace(state.cl_ord_id, order)
        self._replacements[order.cl_ord_id] = order
        self.orders.setdefault(order.cl_ord_id, state)
        return order.cl_ord_id

    def mass_cancel(self, request: MassCancel | None = None) -> str:
        """Returns the id that its "mass_cancelled" or "rejected" report will carry."""
        request = request or MassCancel()
        request = replace(request, request_id=request.request_id or self.new_id())
        self._send_mass_cancel(request)
        return request.request_id

    async def define(self, legs: Iterable[WantedLeg]) -> ListedStrategy:
        """The exchange may reorder, reduce or invert the legs. Raises RejectedError."""
        cl_ord_id = self.new_id()
        self._send_definition(cl_ord_id, tuple(legs))
        report = await self.next_report(lambda report: report.cl_ord_id == cl_ord_id)
        if report.strategy is None:
            raise RejectedError(report.text)
        return report.strategy

    async def next_report(self, wanted: Callable[[Report], object] = lambda report: True) -> Report:
        """The first wanted report from now on."""
        found: list[Report] = []

        def look(report: Report) -> None:
            if wanted(report):
                found.append(report)

        self.listeners.append(look)
        try:
            await self.until(lambda: found)
        finally:
            self.listeners.remove(look)
        return found[0]

    async def until(self, condition: Callable[[], object]) -> None:
        """Checks after each report. Raises ConnectionError if the connection ends first."""
        while not condition():
            if not self.connected:
                raise ConnectionError(self.ended or "not connected")
            self._changed.clear()
            await self._changed.wait()

    def on_end(self, why: str) -> None:
        """The protocol calls this when a connection is over."""
        self.ended = why
        self._changed.set()

    def on_report(self, report: Report) -> None:
        """The protocol calls this with each report."""
        if report.kind in ("filled", "leg_filled") and report.exec_id in self._fills:
            report = replace(report, duplicate=True)
        else:
            self._apply(report)
        self.reports.append(report)
        for listener in list(self.listeners):
            listener(report)
        self._changed.set()

    def _track(self, order: Order) -> OrderState:
        """An order that reuses a live ClOrdID is bound to be rejected, and must not hide the live one."""
        state, known = OrderState(order), self.orders.get(order.cl_ord_id)
        if known is None or known.done or known.cl_ord_id != order.cl_ord_id:
            self.orders[order.cl_ord_id] = state
        return state

    def _apply(self, report: Report) -> None:
        state = self.orders.get(report.cl_ord_id)
        if report.kind in ("filled", "leg_filled"):
            self._count(report, state)
        elif report.kind == "amended" and (fill := self._fills.get(report.exec_id)):
            state = self.orders.get(fill.cl_ord_id)
            self._count(replace(fill, qty=-fill.qty), state)
            self._count(replace(fill, qty=report.qty, price=report.price), state)
        elif report.kind == "cancel_rejected":
            self._replacements.pop(report.cl_ord_id, None)
        if state is not None and not state.done:
            self._advance(state, report)
            if state.done:
                self._retire(state.cl_ord_id)

    def _advance(self, state: OrderState, report: Report) -> None:
        match report.kind:
            case "accepted" if state.status == "pending":
                state.status, state.leaves = "open", state.order.qty
                state.order_id, state.auction_id = report.order_id, report.auction_id
            case "rejected" if state.status == "pending":
                state.status, state.reason, state.text = "rejected", report.reason, report.text
            case "cancelled":
                state.status, state.leaves = "cancelled", 0
                state.reason, state.text = report.reason, report.text
            case "filled":
                state.status, state.leaves = "open" if report.leaves else "filled", report.leaves
            case "replaced" | "restated":
                if report.kind == "replaced":
                    self._retire(state.cl_ord_id)
                    state.order = self._replacements.pop(report.cl_ord_id, state.order)
                state.status, state.leaves = "open" if report.leaves else "cancelled", report.leaves

    def _count(self, fill: Report, state: OrderState | None) -> None:
        self._fills[fill.exec_id] = fill
        if len(self._fills) > _REMEMBERED:
            self._fills.popitem(last=False)
        symbol, side = fill.symbol, fill.side
        if state is not None and fill.kind == "filled":
            state.filled += fill.qty
            state.notional += fill.qty * fill.price
            if isinstance(state.order.instrument, ListedStrategy):
                return
            symbol, side = symbol_of(state.order.instrument), state.order.side
        if symbol:
            self.positions[symbol] += side * fill.qty

    def _retire(self, cl_ord_id: str) -> None:
        self._finished.append(cl_ord_id)
        if len(self._finished) > _REMEMBERED:
            oldest = self._finished.popleft()
            state = self.orders.get(oldest)
            if state is not None and (state.done or state.cl_ord_id != oldest):
                del self.orders[oldest]


def _against(agency: Order, contra: Contra) -> Order:
    return Order(
        agency.instrument,
        -agency.side,
        contra.qty,
        agency.price,
        contra.capacity,
        cl_ord_id=contra.cl_ord_id,
        efid=contra.efid or agency.efid,
        account=contra.account,
        open_close=contra.open_close,
    )
