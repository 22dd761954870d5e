"""Recent trades, and their busts and corrections."""

import heapq
from collections.abc import Iterable
from typing import Annotated

from msgspec import Meta, Struct

from exchange.commands import BustTrade
from exchange.reports import Filled, TradeAmended
from exchange.state import Trade as Made
from exchange.terms import ROUTED
from gateways.control.errors import ApiError
from gateways.control.inputs import read_id, read_optional_price
from gateways.control.lookup import find_login
from gateways.control.naming import fill_view, listed_sign, name_of
from gateways.control.operator import OPERATOR, carry_out
from gateways.control.paging import Limit, first, mentions
from gateways.control.requests import Correction, Name, Search
from gateways.control.routing import route
from gateways.control.views import Trade, Trades
from gateways.venue import Venue
from gateways.words import dollars

OfLogin = Annotated[
    str, Meta(max_length=64, description="Only this login's; * is any, which leaves out the demo's own")
]
WithBusted = Annotated[bool, Meta(description="Also those busted since start-up")]

_KEPT_AMENDMENTS = 10_000


class _Amendment(Struct):
    """The engine forgets a busted trade, so its fills are kept here."""

    trade: Made
    was: str

    @property
    def busted(self) -> bool:
        return bool(self.trade.fills)


class TradeRoutes:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._amended: dict[int, _Amendment] = {}  # by trade id
        venue.watch(TradeAmended, self._note)

    @route("GET", "/api/trades")
    async def recent(
        self, login: OfLogin = "", search: Search = "", busted: WithBusted = False, limit: Limit = 100
    ) -> Trades:
        """The latest trades that can still be busted, oldest first."""
        logins = {*self._venue.ports, OPERATOR} if login == "*" else {login}
        if login not in ("", "*", OPERATOR):
            logins = {find_login(self._venue.ports, login).name}
        newest: Iterable[Made] = reversed(self._venue.engine.view.trades())
        if busted:
            gone = [one.trade for one in self._amended.values() if one.busted]
            newest = heapq.merge(newest, sorted(gone, key=_age, reverse=True), key=_age, reverse=True)

        def wanted(made: Made) -> Trade | None:
            if login and all(fill.port not in logins for fill in made.fills):
                return None
            trade = self._trade(made.traded_at, made.fills)
            return trade if not search or _matches(search, trade) else None

        return Trades((await first(newest, wanted, limit))[::-1])

    @route("POST", "/api/trades/{exec_id}/bust")
    def bust(self, exec_id: Name) -> None:
        """Bust the trade that has a fill with this ExecID."""
        carry_out(self._venue, BustTrade(read_id(exec_id, "exec_id")))

    @route("POST", "/api/trades/{exec_id}/correct")
    def correct(self, exec_id: Name, body: Correction) -> None:
        """Give the trade another price, or a smaller size."""
        if body.price is None and body.qty is None:
            raise ApiError(400, "give a price, a qty or both", field="price")
        price = read_optional_price(body.price, "price")
        carry_out(self._venue, BustTrade(read_id(exec_id, "exec_id"), price, body.qty))

    def _note(self, event: TradeAmended, now: int) -> None:
        fill, amended = event.fill, self._amended
        was = f"{fill.qty}@{dollars(listed_sign(fill.order) * fill.price)}"
        known = amended.setdefault(fill.trade_id, _Amendment(Made(event.traded_at, ()), was))
        if not event.qty:
            known.trade.fills += (fill,)
        if len(amended) > _KEPT_AMENDMENTS:
            del amended[next(iter(amended))]

    def _trade(self, time: int, fills: tuple[Filled, ...]) -> Trade:
        fill, amendment = fills[0], self._amended.get(fills[0].trade_id)
        symbol = fill.order.symbol
        trade = Trade(
            time,
            symbol,
            name_of(self._venue.engine.listing, symbol),
            fill.qty,
            dollars(listed_sign(fill.order) * fill.price),
            fill.mechanism,
            [fill_view(each, listed_sign(each.order)) for each in fills],
        )
        if amendment:
            trade.status, trade.was = "busted" if amendment.busted else "corrected", amendment.was
        return trade


def _age(trade: Made) -> tuple[int, int]:
    return trade.traded_at, trade.fills[0].trade_id % ROUTED


def _matches(search: str, trade: Trade) -> bool:
    ids = (
        part
        for one in trade.fills
        for part in (one.exec_id, one.order_id, one.cl_ord_id, one.login, one.efid)
    )
    return mentions(
        search, trade.symbol, trade.name, trade.qty, trade.price, trade.mechanism, trade.status, *ids
    )
