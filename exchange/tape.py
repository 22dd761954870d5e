"""The day's trades: the latest, which can still be busted or corrected, and each instrument's totals."""

from collections import deque

from msgspec import Struct, structs

from exchange.reports import Filled, TradeAmended
from exchange.terms import ROUTED


class Trade(Struct, gc=False):
    traded_at: int
    fills: tuple[Filled, ...]
    corrections: tuple[tuple[int, int], ...] = ()  # a fill's ExecID and that of a correction, oldest first


class Tape:
    def __init__(self, kept: int) -> None:
        self.trades: deque[Trade] = deque(maxlen=kept)
        self.volumes: dict[str, int] = {}  # traded here, legs included
        self.last_prices: dict[str, int] = {}  # as listed

    def keep(self, count: int) -> None:
        self.trades = deque(self.trades, maxlen=count)

    def add(self, fill: Filled, now: int) -> None:
        """A trade counts once, by its first fill."""
        trades = self.trades
        if trades and trades[-1].fills[0].trade_id == fill.trade_id:
            trades[-1].fills += (fill,)
            return
        trades.append(Trade(now, (fill,)))
        if fill.liquidity == "routed":
            return
        symbol, volumes = fill.order.symbol, self.volumes
        volumes[symbol] = volumes.get(symbol, 0) + fill.qty
        self.last_prices[symbol] = -fill.price if fill.order.inverted else fill.price
        for leg in fill.legs:
            if not leg.stock:
                volumes[leg.symbol] = volumes.get(leg.symbol, 0) + leg.qty
                self.last_prices[leg.symbol] = leg.price

    def find(self, exec_id: int) -> Trade | None:
        number = exec_id - ROUTED if exec_id > ROUTED else exec_id
        for trade in reversed(self.trades):
            if trade.fills[0].trade_id % ROUTED <= number:  # a trade's ExecIDs run on from its id
                last = trade.fills[-1]
                return trade if last.trade_id <= exec_id <= last.exec_id + len(last.legs) else None
        return None

    def amend(self, amended: TradeAmended) -> None:
        """A trade with legs can only be busted."""
        fill = amended.fill
        if (trade := self.find(fill.exec_id)) is None:
            return
        if fill.exec_id == fill.trade_id and fill.liquidity != "routed":
            legs = [(leg.symbol, leg.qty) for leg in fill.legs if not leg.stock]
            for symbol, cut in ((fill.order.symbol, fill.qty - amended.qty), *legs):
                self.volumes[symbol] = max(self.volumes.get(symbol, 0) - cut, 0)  # an old snapshot has none
        if amended.qty:
            corrected = structs.replace(fill, qty=amended.qty, price=amended.price)
            trade.fills = tuple(corrected if each.exec_id == fill.exec_id else each for each in trade.fills)
            trade.corrections += ((fill.exec_id, amended.exec_id),)
        else:
            self.trades.remove(trade)
