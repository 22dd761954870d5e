"""Feed subscriptions, what the feeds and OPRA carried, and trouble on the way."""

from contextlib import suppress
from typing import Annotated, Any, cast

import msgspec
from aiohttp import web
from msgspec import Meta

from gateways.control import views
from gateways.control.errors import ApiError, refused_as
from gateways.control.naming import name_of
from gateways.control.paging import Limit
from gateways.control.requests import Name, Shaping, UdpPort
from gateways.control.routing import route
from gateways.feeds.path import Path
from gateways.feeds.service import FeedError, Feeds
from gateways.feeds.settings import STREAM_PORT_HEADER, FeedFaults, LineName
from gateways.feeds.subscriber import Subscriber
from gateways.opra.service import Opra, StubUnavailableError
from gateways.ports.settings import Delay, Section

_MOST_MESSAGES = 200
_ID_FIELDS = ("order_id", "auction_id", "execution_id")
# The second asks a reverse proxy not to hold the body back.
_STREAM_HEADERS = {"Content-Type": "application/octet-stream", "X-Accel-Buffering": "no"}

Host = Annotated[Name, Meta(description="The subscriber's address, if not the caller's")]

Login = Annotated[str, Meta(max_length=4, description="Its username at the Gap Request Proxy")]


class Subscription(Section, frozen=True, kw_only=True):
    port: Annotated[UdpPort, Meta(description="A UDP port at the caller's own address")]
    login: Login = ""
    line: Annotated[LineName, Meta(description="Which of the feed's two lines")] = "A"


class FeedRoutes:
    def __init__(self, feeds: Feeds, opra: Opra) -> None:
        self._feeds = feeds
        self._opra = opra
        self._faults: dict[str, FeedFaults] = {}  # of a whole feed, for subscribers to come
        self._unshaped: dict[Subscriber, Shaping] = {}  # what a standing subscriber's settings say

    @route("GET", "/api/feeds")
    def feeds(self) -> views.Feeds:
        """The feeds, with their recovery ports and subscribers."""
        addresses = cast(dict[str, dict[str, Any]], self._feeds.addresses["feeds"])
        return views.Feeds(
            [
                views.Feed(name, addresses[name], list(map(_view, self._subscribers(name))))
                for name in addresses
            ]
        )

    @route("POST", "/api/feeds/{name}/subscribers")
    def subscribe(self, name: Name, body: Subscription, caller: str) -> dict[str, Any]:
        """Have a feed sent to a UDP port at the caller's own address."""
        known = self._subscribers(name)
        with refused_as(409, FeedError):
            answer = self._feeds.subscribe(name, caller, body.port, body.login, body.line)
        subscriber = self._subscriber(name, caller, body.port)
        if name in self._faults and subscriber not in known:
            subscriber.faults = self._faults[name]
        return answer

    @route("GET", "/api/feeds/{name}/stream")
    async def stream(
        self, name: Name, request: web.Request, caller: str, line: LineName = "A", login: Login = ""
    ) -> web.StreamResponse:
        """The feed as an endless body: its datagrams end to end, each beginning with its own length."""
        self._subscribers(name)
        response = web.StreamResponse(headers=_STREAM_HEADERS)
        if request.method == "HEAD" or request.transport is None:
            return response
        with refused_as(409, FeedError):
            port = request.transport.get_extra_info("peername")[1]
            subscriber = self._feeds.stream(name, caller, port, login, line)
        subscriber.faults = self._faults.get(name, subscriber.faults)
        response.headers[STREAM_PORT_HEADER] = str(subscriber.port)
        try:
            with suppress(ConnectionError):
                await response.prepare(request)
                while data := await subscriber.take():
                    await response.write(data)
        finally:
            if self._feeds.subscriber(name, caller, subscriber.port) is subscriber:
                self._feeds.unsubscribe(name, caller, subscriber.port)
        return response

    @route("DELETE", "/api/feeds/{name}/subscribers/{port}")
    def unsubscribe(self, name: Name, port: UdpPort, caller: str) -> None:
        """End the caller's subscription."""
        self._subscriber(name, caller, port)
        self._feeds.unsubscribe(name, caller, port)

    @route("PATCH", "/api/feeds/{name}/subscribers/{port}")
    def shape(
        self, name: Name, port: UdpPort, body: Shaping, caller: str, host: Host = ""
    ) -> views.Subscriber:
        """Set one subscriber's delay, or its loss, duplication and reordering."""
        subscriber = self._subscriber(name, host or caller, port)
        self._apply(subscriber, body)
        return _view(subscriber)

    @route("PUT", "/api/feeds/{name}/faults")
    def set_faults(self, name: Name, body: FeedFaults) -> None:
        """Set loss, duplication and reordering for all of a feed's subscribers, present and future."""
        for subscriber in self._subscribers(name):
            self._apply(subscriber, Shaping(faults=body))
        self._faults[name] = body

    @route("PATCH", "/api/feeds/{name}/lines/{line}")
    def shape_line(self, name: Name, line: LineName, body: Shaping) -> Shaping:
        """Set the delay or the faults of line A or B, for its subscribers and its multicast groups alike."""
        self._subscribers(name)
        shaped = self._feeds.line(name, line)
        _shape(shaped, body)
        return Shaping(delay=shaped.delay, faults=shaped.faults)

    @route("GET", "/api/feeds/{name}/messages")
    def messages(
        self, name: Name, limit: Annotated[int, Meta(ge=1, le=_MOST_MESSAGES)] = 100
    ) -> views.Messages:
        """The feed's latest messages, each with the name of its instrument if they show which it is."""
        self._subscribers(name)
        listing, found = self._feeds.listing, self._feeds.recent(name, _MOST_MESSAGES)
        symbols: dict[str, str] = {}  # by the id of an order, an auction or a trade
        for message in found:
            fields = message["fields"]
            ids = [f"{key} {fields[key]}" for key in _ID_FIELDS if key in fields]
            known = message.get("instrument") or fields.get("symbol")
            symbol = known or next((symbols[each] for each in ids if each in symbols), "")
            if listing.rules_of(symbol):
                symbols |= dict.fromkeys(ids, symbol)
                message["instrument"] = name_of(listing, symbol)
        return views.Messages(found[-limit:])

    @route("GET", "/api/symbols.csv")
    async def symbols(self) -> web.StreamResponse:
        """Cboe's symbol reference file: each series' feed symbol, OSI symbol, underlying and unit."""
        return web.Response(text=await self._feeds.symbol_file(), content_type="text/csv")

    @route("GET", "/api/opra")
    async def opra(self, limit: Limit | None = None) -> views.Messages:
        """The latest messages that the OPRA stub decoded."""
        with refused_as(502, StubUnavailableError):
            messages = await self._opra.messages(limit)
        return views.Messages(messages)

    def calm(self) -> None:
        """Back to the settings."""
        self._faults.clear()
        self._feeds.calm_lines()
        for name in self._feeds.names:
            for subscriber in self._subscribers(name):
                if not subscriber.standing:
                    self._apply(subscriber, Shaping(delay=Delay(), faults=FeedFaults()))
                elif subscriber in self._unshaped:
                    self._apply(subscriber, self._unshaped[subscriber])

    def _apply(self, subscriber: Subscriber, shaping: Shaping) -> None:
        if subscriber.standing:
            self._unshaped.setdefault(subscriber, Shaping(delay=subscriber.delay, faults=subscriber.faults))
        _shape(subscriber, shaping)

    def _subscribers(self, name: str) -> list[Subscriber]:
        with refused_as(404, FeedError, "name"):
            return self._feeds.subscribers(name)

    def _subscriber(self, name: str, host: str, port: int) -> Subscriber:
        self._subscribers(name)
        with refused_as(400, FeedError, "host"):
            subscriber = self._feeds.subscriber(name, host, port)
        if subscriber is None:
            raise ApiError(404, f"{host}:{port} does not subscribe to {name}", field="port")
        return subscriber


def _shape(path: Path, shaping: Shaping) -> None:
    if shaping.delay is not None:
        path.delay = shaping.delay
    if shaping.faults is not None:
        path.faults = shaping.faults


def _view(subscriber: Subscriber) -> views.Subscriber:
    return msgspec.convert(subscriber, views.Subscriber, from_attributes=True)
