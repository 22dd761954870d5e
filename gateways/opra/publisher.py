"""Quotes and last sales for OPRA.

G5 keeps auctions away from OPRA. The publisher is given no venue and no engine, and it has a method for
three events only, none of which tells of an auction before it trades.
"""

from array import array
from collections.abc import Callable, Iterable, Mapping

from exchange.events import LastSale, StatusChanged, TopOfBook
from exchange.instruments import Series
from exchange.terms import Status
from gateways.dates import calendar_date
from gateways.feeds.conditions import OPRA_LETTERS
from protocol.opra.layouts import MAX_SIZE
from protocol.opra.writing import EXCHANGE, SeriesWriter, why_unreportable

# By whether a customer is at the bid, then at the offer.
_QUOTE_TYPES = ((b" ", b"O"), (b"B", b"C"))
_UNSEEN = (0,)  # stands for the sales before a restart
_NOT_TRADING: dict[Status, bytes] = {"halted": b"T", "preopen": b"F", "closed": b"F"}


class _Reported:
    """What OPRA has been told of one series."""

    __slots__ = ("sales", "top", "writer")

    def __init__(self, series: Series, participant: bytes, traded_earlier: bool) -> None:
        expiry = calendar_date(series.expiry)
        self.writer = SeriesWriter(
            series.root, expiry, series.strike, call=series.right == "C", participant=participant
        )
        self.top = TopOfBook(series.symbol, 0, 0, 0, 0)
        self.sales = array(
            "q", _UNSEEN if traded_earlier else ()
        )  # those that stand, as hashes of their terms

    def withdraw(self, sale: int) -> bytes:
        """The type of a cancel says whether it withdraws the day's only sale, its last or its first."""
        sales = self.sales
        if sale not in sales:
            return b"A"
        place = len(sales) - 1 - sales[::-1].index(sale)
        del sales[place]
        return b"G" if not sales else b"C" if place == len(sales) else b"A" if place else b"E"


class OpraPublisher:
    def __init__(
        self,
        series: Mapping[str, Series],
        send: Callable[[bytes, int], object],
        participant: bytes = EXCHANGE,
    ) -> None:
        self._participant = participant
        self._traded_earlier: set[str] = set()
        self._series = series
        self._send = send
        self._reported: dict[str, _Reported] = {}
        self._not_trading: set[str] = set()

    def quote(self, top: TopOfBook, now: int) -> None:
        reported = self._reported.get(top.symbol) or self._begin(top.symbol)
        if reported is None:
            return
        reported.top = top
        if top.symbol not in self._not_trading:
            kind = _QUOTE_TYPES[top.bid_customer][top.ask_customer]
            self._send(reported.writer.quote(kind, top.bid, top.bid_size, top.ask, top.ask_size), now)

    def sale(self, trade: LastSale, now: int) -> None:
        reported = self._reported.get(trade.symbol) or self._begin(trade.symbol)
        if reported is None:
            return
        terms = hash((trade.qty, trade.price))
        if trade.busted:
            kind = reported.withdraw(terms)
        else:
            kind = OPRA_LETTERS[trade.condition]
            reported.sales.append(terms)
        for left in range(trade.qty, 0, -MAX_SIZE):  # more than the field holds goes in parts
            self._send(reported.writer.sale(kind, min(left, MAX_SIZE), trade.price), now)

    def status(self, change: StatusChanged, now: int) -> None:
        """OPRA hears of every halt, and of other states only where it holds a quote."""
        symbols = [symbol for symbol in change.symbols if symbol in self._series]
        if change.status == "open":
            self._not_trading.difference_update(symbols)
        else:
            self._not_trading.update(symbols)
        for symbol in symbols:
            if change.status == "halted" or symbol in self._reported:
                reported = self._reported.get(symbol) or self._begin(symbol)
                if reported and change.status == "open":
                    self.quote(reported.top, now)
                elif reported:
                    self._send(reported.writer.quote(_NOT_TRADING[change.status], 0, 0, 0, 0), now)

    def withdraw_unknown(self, symbol: str, status: Status, now: int) -> None:
        """An empty quote, unless this publisher has sent one that stands."""
        if symbol in self._reported and status in ("open", "halted"):
            return
        if reported := self._reported.get(symbol) or self._begin(symbol):
            self._send(reported.writer.quote(_NOT_TRADING.get(status, b" "), 0, 0, 0, 0), now)

    def forget(self, traded_earlier: Iterable[str] = ()) -> None:
        """After a restart, some series have sales today that this publisher has not seen."""
        self._reported.clear()
        self._not_trading.clear()
        self._traded_earlier = set(traded_earlier)

    def _begin(self, symbol: str) -> _Reported | None:
        """None for a series that OPRA's fields cannot name."""
        series = self._series[symbol]
        if why_unreportable(series.root, series.strike):
            return None
        reported = self._reported[symbol] = _Reported(
            series, self._participant, symbol in self._traded_earlier
        )
        return reported
