"""Every login's orders: those that are open, and its latest finished ones."""

from collections import defaultdict, deque
from itertools import islice
from typing import Literal

from msgspec import Struct

from exchange.commands import NewOrder
from exchange.reports import (
    Accepted,
    Cancelled,
    CrossAccepted,
    CrossRejected,
    Filled,
    Rejected,
    Replaced,
    Report,
    Restated,
    TradeAmended,
)
from exchange.view import OpenOrder
from gateways.control.history import AuctionHistory
from gateways.control.lookup import find_login
from gateways.control.naming import order_view
from gateways.control.operator import OPERATOR
from gateways.control.paging import Limit, first, mentions
from gateways.control.requests import Name, Search
from gateways.control.routing import route
from gateways.control.views import Order, Orders, OrderStatus
from gateways.venue import Venue
from gateways.words import SIDES, Side, dollars

_MOST_SEARCHED = 100_000
_KEPT_AMENDED = 10_000


class _Finished(Struct, gc=False):
    entered_at: int | None
    at: int
    last: Filled | Cancelled | Replaced | Restated | Rejected


class BlotterRoutes:
    """An open order costs it one entry, the time of its arrival. The rest is read from the engine."""

    def __init__(self, venue: Venue, history: AuctionHistory, kept: int) -> None:
        self._venue = venue
        self._history = history
        self._kept = kept
        self._logins = {*venue.ports, OPERATOR}
        recovered = (one for one in venue.engine.view.orders() if one.order.port in self._logins)
        # By order id, oldest first. Rejects have no id, and count down from -1.
        self._entries: dict[int, int | _Finished | None] = {
            one.order_id: None for one in recovered if not one.order.quote
        }
        self._finished: defaultdict[str, deque[int]] = defaultdict(deque)
        self._rejects = 0
        self._amended: dict[int, dict[int, str]] = {}  # in words, by order id and trade id
        venue.watch(TradeAmended, self._amend)
        venue.watch(Accepted, self._accepted)
        venue.watch(CrossAccepted, self._crossed)
        venue.watch(Rejected, self._rejected)
        venue.watch(CrossRejected, self._rejected)
        venue.on_refusal.append(self._rejected)
        venue.watch(Cancelled, self._finish)
        venue.watch(Filled, self._changed)
        venue.watch(Replaced, self._changed)
        venue.watch(Restated, self._changed)

    @route("GET", "/api/blotter")
    async def blotter(
        self,
        login: Name = "",
        status: Literal["all", "open", "filled", "cancelled", "rejected"] = "all",
        side: Side | None = None,
        search: Search = "",
        limit: Limit = 200,
    ) -> Orders:
        """The logins' orders, open and finished, newest first.

        Quotes are left out, and so are a running auction's orders and responses.
        """
        if login and login != OPERATOR:
            login = find_login(self._venue.ports, login).name
        secret = self._history.secret_orders()

        def wanted(key: int) -> Order | None:
            found = self._state(key)
            if found is None or key in secret or self._in_auction(found[0]):
                return None
            entry, state = found
            if login not in ("", entry.order.port) or status not in ("all", state):
                return None
            if side and SIDES[side] != entry.order.side:
                return None
            row = self._row(key, entry, state)
            return row if not search or _matches(search, row) else None

        rows = await first(list(islice(reversed(self._entries), _MOST_SEARCHED)), wanted, limit + 1)
        return Orders(rows[:limit], more=len(rows) > limit or len(self._entries) > _MOST_SEARCHED)

    def clear(self) -> None:
        for keys in self._finished.values():
            while keys:
                del self._entries[keys.pop()]

    def _state(self, key: int) -> tuple[OpenOrder, OrderStatus] | None:
        kept = self._entries.get(key)
        if not isinstance(kept, _Finished):
            entry = self._venue.engine.view.order_by_id(key)
            return (entry, "open") if entry else None
        last = kept.last
        if isinstance(last, Rejected):
            return OpenOrder(0, last.order, 0, 0, 0, None), "rejected"
        entry = OpenOrder(key, last.order, 0, last.cum, last.notional, None)
        return entry, "filled" if last.cum >= last.order.qty else "cancelled"

    def _in_auction(self, entry: OpenOrder) -> bool:
        order = entry.order
        return order.auction_id in self._history.running or bool(order.cross_id and entry.leaves)

    def _row(self, key: int, entry: OpenOrder, status: OrderStatus) -> Order:
        row, kept = order_view(self._venue.engine.listing, entry), self._entries[key]
        row.status = status
        row.instructions[:0] = _role(entry.order)
        if isinstance(kept, _Finished):
            row.entered_at, row.finished_at = kept.entered_at, kept.at
            row.note = str(getattr(kept.last, "reason", ""))
        else:
            row.entered_at = kept
            if entry.working_price is None:
                row.note = "B6 held until it is elected" if entry.held else "B5 queued for the opening"
        row.note = "; ".join(filter(None, [row.note, *self._amended.get(key, {}).values()]))
        return row

    def _amend(self, event: TradeAmended, now: int) -> None:
        """Nothing goes back on the book, so the order keeps its status and its filled size."""
        fill = event.fill
        if fill.order_id in self._entries:
            fate = f"corrected to {event.qty} at {dollars(event.price)}" if event.qty else "busted"
            self._amended.setdefault(fill.order_id, {})[fill.trade_id] = f"a fill was {fate}"
            if len(self._amended) > _KEPT_AMENDED:
                del self._amended[next(iter(self._amended))]

    def _accepted(self, event: Accepted, now: int) -> None:
        if event.order.port in self._logins:
            self._entries[event.order_id] = now

    def _crossed(self, event: CrossAccepted, now: int) -> None:
        if event.port in self._logins:
            self._entries.update(dict.fromkeys(event.order_ids, now))

    def _rejected(self, event: Report, now: int) -> None:
        if isinstance(event, CrossRejected):
            event = Rejected(event.cross.agency, event.reason)
        if isinstance(event, Rejected) and event.port in self._logins:
            self._rejects += 1
            self._keep(-self._rejects, _Finished(now, now, event))

    def _changed(self, event: Filled | Replaced | Restated, now: int) -> None:
        if not event.leaves:
            self._finish(event, now)

    def _finish(self, event: Filled | Cancelled | Replaced | Restated, now: int) -> None:
        entered_at = self._entries.get(event.order_id, event)
        if entered_at is None or isinstance(entered_at, int):
            self._keep(event.order_id, _Finished(entered_at, now, event))

    def _keep(self, key: int, finished: _Finished) -> None:
        """Each login has its own allowance, so that a busy one does not push out another's."""
        self._entries[key] = finished
        keys = self._finished[finished.last.order.port]
        keys.append(key)
        if len(keys) > self._kept:
            del self._entries[keys.popleft()]


def _role(order: NewOrder) -> list[str]:
    return ["response"] if order.auction_id else ["paired"] if order.cross_id else []


def _matches(search: str, row: Order) -> bool:
    ids = (row.order_id, row.cl_ord_id, row.login, row.efid, row.account, row.symbol)
    return mentions(
        search, *ids, row.name, row.side, row.qty, row.price, row.status, row.note, *row.instructions
    )
