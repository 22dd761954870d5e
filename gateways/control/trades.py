"""Recent trades, and their busts and corrections."""

from exchange.commands import BustTrade
from exchange.reports import Filled
from gateways.control.errors import ApiError
from gateways.control.inputs import read_id, read_optional_price
from gateways.control.naming import fill_view, listed_sign, name_of
from gateways.control.operator import carry_out
from gateways.control.paging import Limit, paced
from gateways.control.requests import Correction, Name
from gateways.control.routing import route
from gateways.control.views import Trade, Trades
from gateways.venue import Venue
from gateways.words import dollars


class TradeRoutes:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    @route("GET", "/api/trades")
    async def recent(self, limit: Limit = 100) -> Trades:
        """The latest trades that can still be busted, oldest first."""
        latest = self._venue.engine.view.trades()[-limit:]
        return Trades(await paced(latest, lambda trade: self._trade(trade.traded_at, trade.fills)))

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

    def _trade(self, time: int, fills: tuple[Filled, ...]) -> Trade:
        first = fills[0]
        symbol = first.order.symbol
        return Trade(
            time,
            symbol,
            name_of(self._venue.engine.listing, symbol),
            first.qty,
            dollars(listed_sign(first.order) * first.price),
            first.mechanism,
            [fill_view(fill, listed_sign(fill.order)) for fill in fills],
        )
