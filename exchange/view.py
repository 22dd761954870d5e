"""A read-only view of the market, for feeds, the control API and tests."""

from collections.abc import Iterator, Mapping
from itertools import islice
from operator import attrgetter

from exchange.books.book import Book
from exchange.books.ladder import Ladder
from exchange.books.order import Order
from exchange.commands import NewOrder, SetAwayQuote, SetStock
from exchange.complex.synthetic import Synthetic
from exchange.events import AuctionStarted, Booked, LockoutChanged, TopOfBook
from exchange.market import booked
from exchange.opening import Opening, Outlook
from exchange.rules import PortRules
from exchange.state import State
from exchange.tape import Trade
from exchange.terms import BUY, SELL, FinalStatus, Phase, Record, Session, Status


class DepthLevel(Record, frozen=True):
    price: int
    size: int
    customer_size: int
    orders: int


class OpenOrder(Record, frozen=True):
    """In the ticket's terms. `working_price` is None unless the order is booked."""

    order_id: int
    order: NewOrder
    leaves: int
    cum: int
    notional: int
    working_price: int | None
    prior_cum: int = 0  # `cum` and `notional` as they stood when the day began
    prior_notional: int = 0
    replaces: int = 0  # how many have been accepted
    held: bool = False  # a stop or at-the-close order that is not yet elected
    status: FinalStatus | None = None  # None while it is live


class MarketView:
    def __init__(self, state: State) -> None:
        self._state = state

    @property
    def phase(self) -> Phase:
        return self._state.phase

    @property
    def session(self) -> Session:
        return self._state.session

    @property
    def stale(self) -> frozenset[str]:
        """The roots whose NBBO is stale."""
        return frozenset(self._state.stale)

    def hours(self, root: str) -> tuple[Phase, Session]:
        return self._state.hours_of(root)

    def queuing(self) -> list[str]:
        """The instruments that hold an order for their opening."""
        books = self._state.books.values()
        return [book.symbol for book in books if book.status in ("preopen", "halted") and not book.is_idle()]

    def opening(self, symbol: str) -> Outlook:
        return Opening(self._state, self._state.books[symbol]).outlook()

    @property
    def date(self) -> int:
        """YYYYMMDD, or 0 before the first StartDay."""
        return self._state.date

    @property
    def last_order_id(self) -> int:
        return self._state.last_id

    @property
    def open_order_count(self) -> int:
        """Without the orders in running auctions and their responses, which it must not give away."""
        auctions = self._state.auctions.values()
        return len(self._state.orders) - sum(1 + len(each.contras) + len(each.responses) for each in auctions)

    @property
    def halts(self) -> frozenset[str]:
        return frozenset(self._state.halts)

    def status(self, symbol: str) -> Status:
        return self._state.status_of(symbol)

    def active_symbols(self) -> list[str]:
        """The instruments that have a book. Any other is empty."""
        return list(self._state.books)

    def book(self, symbol: str) -> Book | None:
        """To be read, never changed."""
        return self._state.books.get(symbol)

    def booked(self, symbol: str) -> list[Booked]:
        """The book as the depth feed shows it: bids then offers, best price first, in time priority."""
        return list(self.walk_booked(symbol))

    def walk_booked(self, symbol: str) -> Iterator[Booked]:
        """The same, lazily. Commands may run between items; what they change may or may not be seen."""
        book = self._state.books.get(symbol)
        if book is None:
            return
        for side in (BUY, SELL):
            for price in list(book.prices(side)):
                for order in sorted(book.orders_at(side, price), key=attrgetter("rank")):
                    if order.display_id and order.price == price:
                        yield booked(order)

    def depth(self, symbol: str, levels: int = 10) -> tuple[list[DepthLevel], list[DepthLevel]]:
        book = self._state.books.get(symbol)
        return (_depth(book.ladders[BUY], levels), _depth(book.ladders[SELL], levels)) if book else ([], [])

    def top(self, symbol: str) -> TopOfBook:
        book = self._state.books.get(symbol)
        return book.top() if book else TopOfBook(symbol, 0, 0, 0, 0)

    def nbbo(self, symbol: str) -> tuple[int | None, int | None]:
        book = self._state.books.get(symbol)
        return (book.national(BUY), book.national(SELL)) if book else (None, None)

    def sbbo(self, symbol: str) -> tuple[int | None, int | None]:
        book = self._state.book(symbol)
        if book is None or book.strategy is None:
            return None, None
        synthetic = Synthetic(self._state, book)
        return synthetic.best(BUY), synthetic.best(SELL)

    def away(self, symbol: str) -> SetAwayQuote | None:
        book = self._state.books.get(symbol)
        return book.away if book else None

    def stock(self, ticker: str) -> SetStock:
        return self._state.stock(ticker)

    def auctions(self) -> list[AuctionStarted]:
        return [auction.notice for auction in self._state.auctions.values()]

    def auction(self, auction_id: int) -> AuctionStarted | None:
        auction = self._state.auctions.get(auction_id)
        return auction.notice if auction else None

    def is_exposed(self, order_id: int) -> bool:
        """Whether it is the order of a running COA or SUM."""
        return order_id in self._state.exposed

    def volumes(self) -> Mapping[str, int]:
        """What has traded here today in each series, legs included, and strategy, net of busts."""
        return self._state.tape.volumes

    def last_prices(self) -> Mapping[str, int]:
        """Of today's latest trade here, as it was first printed."""
        return self._state.tape.last_prices

    def logins(self) -> tuple[PortRules, ...]:
        return tuple(member.rules for member in self._state.members.values() if member.rules)

    def has_orders(self, port: str) -> bool:
        member = self._state.members.get(port)
        return member is not None and bool(member.orders)

    def orders(self, port: str | None = None) -> Iterator[OpenOrder]:
        """Valid until the next command."""
        if port is None:
            return map(_open_order, self._state.orders.values())
        member = self._state.members.get(port)
        return map(_open_order, member.orders.values() if member else ())

    def order(self, port: str, cl_ord_id: str) -> OpenOrder | None:
        member = self._state.members.get(port)
        order = member.orders.get(cl_ord_id) if member else None
        return _open_order(order) if order else None

    def order_by_id(self, order_id: int) -> OpenOrder | None:
        order = self._state.orders.get(order_id)
        return _open_order(order) if order else None

    def finished(self, port: str, cl_ord_id: str = "", order_id: int = 0) -> OpenOrder | None:
        """The last state of one of the port's recently finished orders."""
        member = self._state.members.get(port)
        order = member.find_finished(cl_ord_id, order_id) if member else None
        return _open_order(order) if order else None

    def trades(self) -> list[Trade]:
        """The recent ones, which can still be busted, oldest first."""
        return list(self._state.tape.trades)

    def lockouts(self) -> list[LockoutChanged]:
        return [LockoutChanged(*scope, locked=True) for scope in sorted(self._state.risk.lockouts)]


def _depth(ladder: Ladder, levels: int) -> list[DepthLevel]:
    return [
        DepthLevel(level.price, level.size, level.customer_size, len(level.customers) + len(level.others))
        for level in islice(ladder, levels)
    ]


def _open_order(order: Order) -> OpenOrder:
    price = order.as_written(order.price) if order.display_id else None
    return OpenOrder(
        order.id,
        order.ticket,
        order.leaves,
        order.cum,
        order.notional,
        price,
        order.prior_cum,
        order.prior_notional,
        order.replaces,
        order.held,
        order.status,
    )
