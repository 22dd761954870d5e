"""A synchronous client of the control API."""

import datetime
import http.client
import re
import ssl
from collections.abc import Mapping, Sequence
from contextlib import closing
from decimal import Decimal
from typing import Any
from urllib.parse import quote, urlencode, urlsplit

import msgspec

from exchange.terms import CrossKind
from gateways.control import views
from gateways.control.counterparty.rules import Rules, Standing
from gateways.control.errors import Problem
from gateways.control.settings import DEFAULT_PORT
from gateways.faults.fault import FaultKind
from gateways.ports.findings import Finding, RefusedConnection
from gateways.words import Side

Price = Decimal | str | float
# An OSI symbol, an exchange id, or a strategy's legs as {instrument: signed ratio}.
Instrument = str | Mapping[str, int]

DEFAULT_URL = f"http://127.0.0.1:{DEFAULT_PORT}"


class ControlError(Exception):
    """The exchange refused a request, or could not be reached (`status` 0)."""

    def __init__(self, text: str, status: int = 0, field: str = "", clause: str = "") -> None:
        super().__init__(text)
        self.status = status
        self.field = field
        self.clause = clause


class ControlClient:
    """Each call is one request on a connection of its own, so there is nothing to close.

    `options` are the further fields of the route's body, as the OpenAPI description lists them.
    """

    def __init__(
        self,
        url: str = DEFAULT_URL,
        token: str = "",
        *,
        tls: ssl.SSLContext | None = None,
        timeout: float = 60,
    ) -> None:
        self.url = (url if "://" in url else f"http://{url}").rstrip("/")
        try:
            self._parts = urlsplit(self.url)
            usable = (
                self._parts.scheme in ("http", "https") and self._parts.hostname and self._parts.port != 0
            )
        except ValueError:
            usable = False
        if not usable:
            raise ControlError(f"{url!r} is not an address such as {DEFAULT_URL}")
        if not re.fullmatch("[!-~]*", token):
            raise ControlError("the token may hold only printable ASCII, without spaces")
        self._headers = {"Content-Type": "application/json"}
        if token:
            self._headers["Authorization"] = f"Bearer {token}"
        self._tls = tls
        self._timeout = timeout

    def request(self, method: str, path: str, body: object = None, **query: object) -> Any:
        """Any route. Returns its JSON as plain data, or None if it has none."""
        given = {name: value for name, value in query.items() if value is not None}
        target = self._parts.path + path + (f"?{urlencode(given)}" if given else "")
        status, data = self._exchange(method, target, None if body is None else msgspec.json.encode(body))
        try:
            if status < 300:
                return msgspec.json.decode(data) if data else None
            problem = msgspec.json.decode(data, type=Problem)
        except ValueError:
            raise ControlError(f"{self.url} answered {status}, and not as crosspit does", status) from None
        raise ControlError(problem.error, status, problem.field, problem.clause)

    def market(self) -> views.Market:
        return self._call(views.Market, "GET", "market")

    def preopen(self) -> views.Market:
        return self._call(views.Market, "POST", "market/preopen")

    def open_market(self, session: str = "regular", *roots: str) -> views.Market:
        return self._call(views.Market, "POST", "market/open", {"session": session, "roots": roots})

    def close_market(self) -> views.Market:
        return self._call(views.Market, "POST", "market/close")

    def halt(self, target: str) -> views.Market:
        return self._call(views.Market, "POST", "market/halt", {"target": target})

    def resume(self, target: str) -> views.Market:
        return self._call(views.Market, "POST", "market/resume", {"target": target})

    def set_stale(self, target: str, stale: bool = True) -> views.Market:
        return self._call(views.Market, "POST", "market/stale", {"target": target, "stale": stale})

    def reset(self, *, sessions: bool = False) -> views.Market:
        return self._call(views.Market, "POST", "market/reset", {"sessions": sessions})

    def roll_day(self, date: datetime.date | str | None = None) -> views.Market:
        return self._call(views.Market, "POST", "market/roll", {"date": date})

    def step(self, ms: float | None = None) -> views.Market:
        """Move the manual clock: by default, to the end of the next auction."""
        return self._call(views.Market, "POST", "clock/step", {"ms": ms})

    def set_away(self, instrument: str, bid: Price | None, ask: Price | None, **options: object) -> None:
        self.request("PUT", f"/api/away/{_part(instrument)}", {"bid": bid, "ask": ask, **options})

    def set_stock(self, ticker: str, bid: Price | None, ask: Price | None, **options: object) -> None:
        self.request("PUT", f"/api/stocks/{_part(ticker)}", {"bid": bid, "ask": ask, **options})

    def classes(self, root: str = "") -> list[views.OptionClass]:
        return self._call(views.Classes, "GET", "classes", root=root).classes

    def series(self, root: str = "", expiry: datetime.date | str | None = None) -> list[views.SeriesQuote]:
        found: list[views.SeriesQuote] = []
        while True:
            page = self._call(views.SeriesPage, "GET", "series", root=root, expiry=expiry, offset=len(found))
            found += page.series
            if len(found) >= page.total or not page.series:
                return found

    def add_series(self, *symbols: str, closing_only: bool = False) -> list[views.SeriesQuote]:
        return self._call(
            views.SeriesPage, "POST", "series", {"symbols": symbols, "closing_only": closing_only}
        ).series

    def strategies(self, root: str = "", limit: int = 100) -> list[views.StrategyQuote]:
        return self._call(views.StrategyPage, "GET", "strategies", root=root, limit=limit).strategies

    def book(self, instrument: str, levels: int = 10) -> views.Book:
        return self._call(views.Book, "GET", f"books/{_part(instrument)}", levels=levels)

    def orders(self, login: str = "", limit: int = 200) -> list[views.Order]:
        return self._call(views.Orders, "GET", "orders", login=login, limit=limit).orders

    def order(
        self, instrument: Instrument, side: Side, qty: int, price: Price | None = None, **options: object
    ) -> views.Entered:
        """Enter a counterparty's order. A reject raises ControlError, with the rulebook's clause."""
        return self._call(views.Entered, "POST", "orders", _ticket(instrument, side, qty, price) | options)

    def blotter(self, login: str = "", *, limit: int = 200, **filters: object) -> list[views.Order]:
        """Open and finished orders, newest first. The `filters` are `status`, `side` and `search`."""
        return self._call(views.Orders, "GET", "blotter", login=login, limit=limit, **filters).orders

    def fill(
        self, order_id: str, qty: int | None = None, price: Price | None = None, **options: object
    ) -> views.Fill:
        """Trade with this order alone: by default all of it, at its own price."""
        return self._call(
            views.Fill, "POST", f"orders/{_part(order_id)}/fill", {"qty": qty, "price": price, **options}
        )

    def rules(self) -> Rules:
        return self._call(Rules, "GET", "counterparty/rules")

    def add_rule(self, do: str = "fill", **terms: object) -> Standing:
        """Have a counterparty `fill`, `reject`, `cancel` or `respond` to the orders that `terms` pick."""
        return self._call(Standing, "POST", "counterparty/rules", {"do": do, **terms})

    def use_rule(self, name: str = "all") -> Rules:
        """Add a rule that comes with crosspit."""
        return self._call(Rules, "POST", f"counterparty/shipped/{_part(name)}")

    def remove_rule(self, name: str) -> None:
        self.request("DELETE", f"/api/counterparty/rules/{_part(name)}")

    def clear_rules(self) -> None:
        self.request("DELETE", "/api/counterparty/rules")

    def cancel(self, order_id: str) -> None:
        self.request("DELETE", f"/api/orders/{_part(order_id)}")

    def cross(
        self,
        instrument: Instrument,
        side: Side,
        qty: int,
        price: Price,
        *,
        kind: CrossKind = "aim",
        responses: Sequence[Mapping[str, object]] = (),
        **options: object,
    ) -> views.Entered:
        """Start an auction at the stop `price`. Each response has `qty`, `price`, `efid` and `after_ms`."""
        body = _ticket(instrument, side, qty, price) | {"kind": kind, "responses": responses} | options
        return self._call(views.Entered, "POST", "crosses", body)

    def respond(self, auction_id: str, qty: int, price: Price | None, **options: object) -> views.Entered:
        body = {"qty": qty, "price": price, **options}
        return self._call(views.Entered, "POST", f"auctions/{_part(auction_id)}/responses", body)

    def auctions(self, limit: int = 100, search: str = "") -> views.Auctions:
        return self._call(views.Auctions, "GET", "auctions", limit=limit, search=search)

    def auction(self, auction_id: str, *, wait: float = 0) -> views.AuctionStory:
        """Waits up to `wait` seconds for it to end."""
        return self._call(views.AuctionStory, "GET", f"auctions/{_part(auction_id)}", wait=wait)

    def trades(self, limit: int = 100, **filters: object) -> list[views.Trade]:
        """The `filters` are `login`, `search` and `busted`."""
        return self._call(views.Trades, "GET", "trades", limit=limit, **filters).trades

    def bust(self, exec_id: str) -> None:
        self.request("POST", f"/api/trades/{_part(exec_id)}/bust")

    def correct(self, exec_id: str, *, price: Price | None = None, qty: int | None = None) -> None:
        self.request("POST", f"/api/trades/{_part(exec_id)}/correct", {"price": price, "qty": qty})

    def connections(self) -> list[views.Connection]:
        return self._call(views.Connections, "GET", "connections").connections

    def connection(self, login: str) -> views.Connection:
        return self._call(views.Connection, "GET", f"connections/{_part(login)}")

    def messages(
        self, login: str, *, after: int | None = None, limit: int = 100, search: str = ""
    ) -> list[views.LoggedMessage]:
        path = f"connections/{_part(login)}/messages"
        return self._call(views.MessageLog, "GET", path, after=after, limit=limit, search=search).messages

    def set_sequences(
        self, login: str, next_in: int | None = None, next_out: int | None = None, **options: object
    ) -> views.Connection:
        body = {"next_in": next_in, "next_out": next_out, **options}
        return self._call(views.Connection, "PUT", f"connections/{_part(login)}/sequences", body)

    def findings(self) -> dict[str, list[Finding]]:
        return self._call(views.Findings, "GET", "findings").findings

    def refused(self) -> list[RefusedConnection]:
        """The latest connections that ended before a logon, each with its cause."""
        return self._call(views.Findings, "GET", "findings").refused

    def inject(self, login: str, kind: FaultKind, **options: object) -> None:
        self.request("POST", f"/api/connections/{_part(login)}/faults", {"kind": kind, **options})

    def clear_faults(self, login: str) -> None:
        self.request("DELETE", f"/api/connections/{_part(login)}/faults")

    def set_delay(self, login: str, inbound_ms: float = 0, outbound_ms: float = 0, **options: object) -> None:
        """`options` (`jitter_ms`, `distribution`, `seed`) apply to both directions."""
        body = {"inbound": {"ms": inbound_ms, **options}, "outbound": {"ms": outbound_ms, **options}}
        self.request("PUT", f"/api/connections/{_part(login)}/delay", body)

    def feeds(self) -> list[views.Feed]:
        return self._call(views.Feeds, "GET", "feeds").feeds

    def set_feed_faults(
        self, feed: str, *, loss: float = 0, duplication: float = 0, reordering: float = 0, seed: int = 0
    ) -> None:
        body = {"loss": loss, "duplication": duplication, "reordering": reordering, "seed": seed}
        self.request("PUT", f"/api/feeds/{_part(feed)}/faults", body)

    def set_feed_line(self, feed: str, line: str, *, ms: float | None = None, **faults: float) -> None:
        """The delay of line A or B, or its `loss`, `duplication`, `reordering` and `seed`."""
        body = {"delay": None if ms is None else {"ms": ms}, "faults": faults or None}
        self.request("PATCH", f"/api/feeds/{_part(feed)}/lines/{_part(line)}", body)

    def set_feed_delay(self, feed: str, port: int, ms: float, *, host: str = "", **options: object) -> None:
        body = {"delay": {"ms": ms, **options}}
        self.request("PATCH", f"/api/feeds/{_part(feed)}/subscribers/{port}", body, host=host)

    def opra(self) -> list[dict[str, Any]]:
        return self._call(views.Messages, "GET", "opra").messages

    def _call[T](self, answer: type[T], method: str, path: str, body: object = None, **query: object) -> T:
        try:
            return msgspec.convert(self.request(method, f"/api/{path}", body, **query), answer)
        except msgspec.ValidationError as error:
            raise ControlError(f"{self.url} did not answer as crosspit does: {error}") from None

    def _exchange(self, method: str, target: str, body: bytes | None) -> tuple[int, bytes]:
        host, port = self._parts.hostname or "", self._parts.port
        try:
            connection = (
                http.client.HTTPSConnection(host, port, timeout=self._timeout, context=self._tls)
                if self._parts.scheme == "https"
                else http.client.HTTPConnection(host, port, timeout=self._timeout)
            )
            with closing(connection):
                connection.request(method, target, body, self._headers)
                response = connection.getresponse()
                return response.status, response.read()
        except ConnectionRefusedError:
            raise ControlError(f"no exchange at {self.url}; start one with `crosspit serve`") from None
        except (OSError, http.client.HTTPException) as error:
            raise ControlError(f"cannot talk to the exchange at {self.url}: {error!r}") from None


def _part(text: str) -> str:
    return quote(text, safe="", errors="replace")


def _ticket(instrument: Instrument, side: Side, qty: int, price: Price | None) -> dict[str, object]:
    ticket: dict[str, object] = {"side": side, "qty": qty, "price": price}
    if isinstance(instrument, str):
        return ticket | {"instrument": instrument}
    return ticket | {"legs": [{"instrument": name, "ratio": ratio} for name, ratio in instrument.items()]}
