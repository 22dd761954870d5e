"""Market data (V): snapshots (W) and updates (X) of books by price, and of trades.

Only what has changed is noted as the market moves. Each update is the difference between a book as it then
stands and as it was last sent, so a client that reads slowly gets fewer updates, and never a queue of them.
"""

from collections import Counter
from typing import NamedTuple

from gateways.fix.echo import printable, route_of
from gateways.fix.instruments import series_named
from gateways.fix.port import FixPort
from gateways.fix.refusal import Refusal
from gateways.fix.standard.instruments import Catalogue, Instrument
from gateways.fix.standard.pacing import Job, Pacer
from gateways.fix.standard.securities import MOST_WATCHED, search
from gateways.fix.standard.service import Service
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import cited
from protocol.fix.framing import join_fields
from protocol.fix.values import price_text, timestamp_text

MOST_LEVELS = 100

_BID, _OFFER, _TRADE = "0", "1", "2"
_NEW, _CHANGE, _DELETE = "0", "1", "2"
_SUBSCRIBE, _UNSUBSCRIBE = "1", "2"
_MOST_TRADES = 64  # of one instrument that wait singly; beyond it they are summed by price

# MDReqRejReason
_UNKNOWN_SYMBOL, _DUPLICATE, _TOO_MUCH, _BAD_DEPTH, _NOT_BY_PRICE, _BAD_TYPE = "0", "1", "2", "5", "7", "8"

_Levels = dict[tuple[str, int], tuple[int, int]]  # by entry type and price: the size and the number of orders


class Sale(NamedTuple):
    price: int
    qty: int
    at: int
    busted: bool = False


class _Request(NamedTuple):
    head: str  # how its messages begin
    types: frozenset[str]
    depth: int
    incremental: bool


class _Watch:
    def __init__(self, request: _Request, named: str) -> None:
        self.request = request
        self.named = named
        self.levels: _Levels = {}


class MarketData(Service):
    def __init__(
        self, port: FixPort, catalogue: Catalogue, pacer: Pacer, last_sales: dict[str, Sale]
    ) -> None:
        super().__init__(port, catalogue, pacer)
        self.watches: dict[str, dict[str, _Watch]] = {}  # by symbol and request id
        self._last_sales = last_sales
        self._symbols: dict[str, list[str]] = {}  # by request id
        self._watched = 0
        self._changed: dict[str, list[Sale]] = {}

    def clear(self) -> None:
        for table in (self.watches, self._symbols, self._changed):
            table.clear()
        self._watched = 0

    def request(self, message: Message) -> Job:
        request_id, mode = message[tags.MD_REQ_ID], message[tags.SUBSCRIPTION_REQUEST_TYPE]
        head = f"{route_of(message)}262={printable(request_id)}\x01"
        if mode == _UNSUBSCRIBE:
            yield from self._unsubscribe(head, request_id)
            return
        types = frozenset(entry[tags.MD_ENTRY_TYPE] for entry in message.get(tags.NO_MD_ENTRY_TYPES, ()))
        if objection := self._objection(message, types):
            self._refuse(head, *objection)
            return
        wanted: dict[Instrument, str] = {}
        for entry in message[tags.NO_RELATED_SYM]:
            try:
                found = yield from search(self.catalogue, entry)
            except Refusal as refusal:
                self._refuse(head, _UNKNOWN_SYMBOL, str(refusal))
                return
            name = entry.get(tags.SYMBOL, "")
            wanted |= dict.fromkeys(found, name if series_named(name, self.catalogue.listing) else "")
            if len(wanted) + (self._watched if mode == _SUBSCRIBE else 0) > MOST_WATCHED:
                self._refuse(head, _TOO_MUCH, f"a login may watch {MOST_WATCHED} instruments")
                return
        depth = min(message.get(tags.MARKET_DEPTH) or MOST_LEVELS, MOST_LEVELS)
        request = _Request(head, types, depth, message.get(tags.MD_UPDATE_TYPE) != 0)
        for instrument, name in wanted.items():
            symbol, watch = instrument.symbol, _Watch(request, self.named(instrument, printable(name)))
            if symbol in self._changed:  # sales that wait belong to the earlier requests alone
                self._update(symbol)
                self._changed[symbol] = []
            watch.levels = self._levels(symbol, request)
            self._snapshot(watch, [self._last_sales[symbol]] if symbol in self._last_sales else [])
            if mode == _SUBSCRIBE:
                self.watches.setdefault(symbol, {})[request_id] = watch
                self._symbols.setdefault(request_id, []).append(symbol)
                self._watched += 1
            yield

    def note_change(self, symbol: str, sale: Sale | None = None) -> None:
        if not self._changed:
            self.pacer.stream(self._send_changes())
        sales = self._changed.setdefault(symbol, [])
        if sale:
            sales.append(sale)
            if len(sales) % _MOST_TRADES == 0 and self.port.link and self.port.link.congested:
                sales[:] = _summed(sales)

    def _objection(self, message: Message, types: frozenset[str]) -> tuple[str, str] | None:
        if message[tags.MD_REQ_ID] in self._symbols:
            return _DUPLICATE, f"{cited(message, tags.MD_REQ_ID)}, which is in use"
        if message.get(tags.MARKET_DEPTH, 0) < 0:
            return _BAD_DEPTH, f"{cited(message, tags.MARKET_DEPTH)}; expected 0 or more"
        if message.get(tags.AGGREGATED_BOOK) == "N":
            return _NOT_BY_PRICE, "books are given by price; single orders are on the depth feed"
        if types.isdisjoint((_BID, _OFFER, _TRADE)):
            return _BAD_TYPE, "MDEntryType (269) must include 0 bid, 1 offer or 2 trade"
        if not message.get(tags.NO_RELATED_SYM):
            return _UNKNOWN_SYMBOL, "NoRelatedSym (146) names no instrument"
        return None

    def _unsubscribe(self, head: str, request_id: str) -> Job:
        if request_id not in self._symbols:
            self._refuse(head, "", "there is no such subscription")
        for symbol in self._symbols.pop(request_id, ()):
            del self.watches[symbol][request_id]
            if not self.watches[symbol]:
                del self.watches[symbol]
            self._watched -= 1
            yield

    def _refuse(self, head: str, reason: str, text: str) -> None:
        self.port.emit(
            "Y", head + join_fields([(tags.MD_REQ_REJ_REASON, reason), (tags.TEXT, printable(text))])
        )

    def _send_changes(self) -> Job:
        while self._changed:
            symbol = next(iter(self._changed))
            self._update(symbol)
            del self._changed[symbol]
            if self._changed:
                yield

    def _update(self, symbol: str) -> None:
        for watch in self.watches.get(symbol, {}).values():
            sales = self._changed[symbol] if _TRADE in watch.request.types else []
            before, watch.levels = watch.levels, self._levels(symbol, watch.request)
            if watch.levels == before and not sales:
                continue
            if watch.request.incremental:
                self._increment(watch, before, sales)
            else:
                self._snapshot(watch, [sale for sale in sales if not sale.busted])

    def _levels(self, symbol: str, request: _Request) -> _Levels:
        sides = zip((_BID, _OFFER), self.view.depth(symbol, request.depth), strict=True)
        return {
            (kind, level.price): (level.size, level.orders)
            for kind, levels in sides
            if kind in request.types
            for level in levels
            if level.size
        }

    def _snapshot(self, watch: _Watch, sales: list[Sale]) -> None:
        entries = [f"269={kind}\x01{_level(price, level)}" for (kind, price), level in watch.levels.items()]
        if _TRADE in watch.request.types:
            entries += [f"269={_TRADE}\x01{_sale(sale)}" for sale in sales]
        self.publish("W", f"{watch.request.head}{watch.named}268={len(entries)}\x01{''.join(entries)}")

    def _increment(self, watch: _Watch, before: _Levels, sales: list[Sale]) -> None:
        """Trades, then the levels that are gone, and then the rest: so the book never looks crossed."""
        changes = [(_DELETE if sale.busted else _NEW, _TRADE, _sale(sale)) for sale in sales]
        gone = [key for key in before if key not in watch.levels]
        changes += [(_DELETE, kind, f"270={price_text(price)}\x01") for kind, price in gone]
        changes += [
            (_CHANGE if (kind, price) in before else _NEW, kind, _level(price, level))
            for (kind, price), level in watch.levels.items()
            if before.get((kind, price)) != level
        ]
        entries = "".join(
            f"279={action}\x01269={kind}\x01{watch.named}{rest}" for action, kind, rest in changes
        )
        self.publish("X", f"{watch.request.head}268={len(changes)}\x01{entries}")


def _level(price: int, level: tuple[int, int]) -> str:
    return f"270={price_text(price)}\x01271={level[0]}\x01346={level[1]}\x01"


def _sale(sale: Sale) -> str:
    date, _, time = timestamp_text(sale.at).partition("-")
    return f"270={price_text(sale.price)}\x01271={sale.qty}\x01272={date}\x01273={time}\x01"


def _summed(sales: list[Sale]) -> list[Sale]:
    """One for each price, in the order of their latest."""
    volumes: Counter[tuple[int, bool]] = Counter()
    latest: dict[tuple[int, bool], Sale] = {}
    for sale in sales:
        key = sale.price, sale.busted
        volumes[key] += sale.qty
        latest.pop(key, None)
        latest[key] = sale
    return [sale._replace(qty=volumes[key]) for key, sale in latest.items()]
