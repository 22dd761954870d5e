"""The driver's market data: books, volumes and auctions."""

from collections.abc import Callable
from contextlib import AsyncExitStack
from typing import Any, Literal

from crosspit.clients import BookBuilder, FeedClient, format_price
from crosspit.clients import pitch as m
from gateways.identifiers import id_text
from protocol.pitch.blocks import Block
from protocol.pitch.describe import describe_fields

Json = dict[str, Any]

AUCTION_KINDS = {"B": "aim", "S": "sam", "C": "coa", "O": "coa", "T": "sum"}
SIDES = {"B": "buy", "S": "sell"}
_STATUSES = {"T": "open", "H": "halted", "Q": "preopen", "S": "closed"}


class Watcher:
    def __init__(self, url: str, token: str) -> None:
        self.on_auction: Callable[[m.AuctionNotification], object] | None = None
        self.lines: Literal["A", "AB"] = "A"
        self._url = url
        self._token = token
        self._exits = AsyncExitStack()
        self._feeds: list[FeedClient] = []
        self._builders: dict[str, BookBuilder] = {}
        self._symbols: dict[int, str] = {}  # by order id
        self._trades: dict[int, tuple[str, int]] = {}  # symbol and size, by execution id
        self._auctions: dict[str, m.AuctionNotification] = {}  # the latest, by symbol
        self._auction_volumes: dict[int, int] = {}
        self._latest: dict[str, m.Message] = {}  # by name

    async def subscribe(self, name: str) -> int:
        """Returns the UDP port, once the books are whole."""
        if not name.endswith(("depth", "top")):
            feed = FeedClient(name, self._url, token=self._token)
            feed.on_block = self._read_auctions
            self._feeds.append(await self._exits.enter_async_context(feed))
            return feed.port
        builder = self._builders[name] = self.make_builder(name)
        builder.listeners.append(lambda _, message: self.count(message))
        await self._exits.enter_async_context(builder)
        await builder.synced()
        for symbol in builder.book.symbols():
            self._symbols |= {order.order_id: symbol for order in builder.book.orders(symbol)}
        self._feeds.append(builder.feed)
        return builder.feed.port

    def make_builder(self, name: str) -> BookBuilder:
        return BookBuilder(name, self._url, token=self._token, lines=self.lines)

    def port_b(self, name: str) -> int:
        return self._builders[name].feeds[1].port

    def forget(self) -> None:
        self.on_auction = None
        self._latest.clear()
        self._trades.clear()
        self._auctions.clear()

    async def leave(self) -> None:
        await self._exits.aclose()
        self._feeds.clear()
        self._builders.clear()

    def count(self, message: m.Message) -> None:
        """Auction Trade is passed over, since a Trade or an Order Executed tells of the same contracts."""
        self._latest[type(message).__name__] = message
        if isinstance(message, m.AddOrder):
            self._symbols[message.order_id] = message.symbol
        elif isinstance(message, m.OrderExecuted | m.OrderExecutedAtPriceSize):
            symbol = self._symbols.get(message.order_id, "")
            self._trades[message.execution_id] = symbol, message.executed_quantity
        elif isinstance(message, m.TopTrade) and message.trade_condition == "X":
            self._trades.pop(message.execution_id, None)
        elif isinstance(message, m.Trade | m.TopTrade):
            self._trades[message.execution_id] = message.symbol, message.quantity
        elif isinstance(message, m.TradeBreak):
            self._trades.pop(message.execution_id, None)

    def read(self, name: str) -> Json:
        return describe_fields(self._latest[name]) if name in self._latest else {}

    async def answer(self, question: str, instrument: Json) -> Json:
        symbol = instrument["symbol"] or self._find_strategy(instrument["legs"])
        if question == "symbol":
            return {"symbol": symbol}
        if question == "auction":
            return self._auction(symbol)
        builder = next(
            one for name, one in self._builders.items() if ("complex" in name) == ("legs" in instrument)
        )
        await builder.synced()
        if question == "volume":
            return {"qty": sum(qty for traded, qty in self._trades.values() if traded == symbol)}
        if question == "status":
            return {"status": _STATUSES.get(builder.book.status(symbol))}
        top: Json = {}
        for name, side in (("bid", "B"), ("ask", "S")):
            levels = builder.book.levels(symbol, side)
            top[name], top[f"{name}_size"] = (
                (format_price(levels[0][0]), levels[0][1]) if levels else (None, 0)
            )
        return top

    def _read_auctions(self, block: Block) -> None:
        for message in block.messages:
            self._latest[type(message).__name__] = message
            if isinstance(message, m.AuctionNotification):
                self._auctions[message.symbol] = message
                self._auction_volumes[message.auction_id] = 0
                if self.on_auction:
                    self.on_auction(message)
            elif isinstance(message, m.AuctionTrade) and message.auction_id in self._auction_volumes:
                self._auction_volumes[message.auction_id] += message.quantity

    def _auction(self, symbol: str) -> Json:
        auction = self._auctions.get(symbol)
        if auction is None:
            return {}
        return {
            "auction_id": id_text(auction.auction_id),
            "kind": AUCTION_KINDS.get(auction.auction_type),
            "side": SIDES[auction.side],
            "qty": auction.quantity,
            "price": format_price(auction.price),
            "traded": self._auction_volumes[auction.auction_id],
        }

    def _find_strategy(self, legs: list[Json]) -> str:
        wanted = {(leg["symbol"], leg["ratio"]) for leg in legs}
        definitions = (definition for feed in self._feeds for definition in feed.strategies.values())
        return next(
            (d.symbol for d in definitions if {(leg.symbol, leg.ratio) for leg in d.legs} == wanted), ""
        )
