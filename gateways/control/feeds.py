"""Feed subscriptions, what the feeds and OPRA carried, and trouble on the way."""

from typing import Annotated, Any, cast

import msgspec
from msgspec import Meta

from gateways.control import views
from gateways.control.errors import ApiError
from gateways.control.paging import Limit
from gateways.control.requests import Name, Shaping, Subscription, UdpPort
from gateways.control.routing import route
from gateways.feeds.service import FeedError, Feeds
from gateways.feeds.settings import FeedFaults
from gateways.feeds.subscriber import Subscriber
from gateways.opra.service import Opra, StubUnavailableError
from gateways.ports.settings import FEEDS, Delay

Host = Annotated[Name, Meta(description="The subscriber's address, if not the caller's")]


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
            [views.Feed(name, addresses[name], list(map(_view, self._subscribers(name)))) for name in FEEDS]
        )

    @route("POST", "/api/feeds/{name}/subscribers")
    def subscribe(self, name: Name, body: Subscription, caller: str) -> dict[str, Any]:
        """Have a feed sent to a UDP port at the caller's own address."""
        known = self._subscribers(name)
        try:
            answer = self._feeds.subscribe(name, caller, body.port, body.login)
        except FeedError as error:
            raise ApiError(409, error) from None
        subscriber = self._subscriber(name, caller, body.port)
        if name in self._faults and subscriber not in known:
            subscriber.faults = self._faults[name]
        return answer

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

    @route("GET", "/api/feeds/{name}/messages")
    def messages(self, name: Name, limit: Annotated[int, Meta(ge=1, le=200)] = 100) -> views.Messages:
        """The feed's latest messages."""
        self._subscribers(name)
        return views.Messages(self._feeds.recent(name, limit))

    @route("GET", "/api/opra")
    async def opra(self, limit: Limit | None = None) -> views.Messages:
        """The latest messages that the OPRA stub decoded."""
        try:
            messages = await self._opra.messages(limit)
        except StubUnavailableError as error:
            raise ApiError(502, error) from None
        return views.Messages(messages)

    def calm(self) -> None:
        """Back to the settings."""
        self._faults.clear()
        for name in FEEDS:
            for subscriber in self._subscribers(name):
                if not subscriber.standing:
                    self._apply(subscriber, Shaping(delay=Delay(), faults=FeedFaults()))
                elif subscriber in self._unshaped:
                    self._apply(subscriber, self._unshaped[subscriber])

    def _apply(self, subscriber: Subscriber, shaping: Shaping) -> None:
        if subscriber.standing:
            self._unshaped.setdefault(subscriber, Shaping(delay=subscriber.delay, faults=subscriber.faults))
        if shaping.delay is not None:
            subscriber.delay = shaping.delay
        if shaping.faults is not None:
            subscriber.faults = shaping.faults

    def _subscribers(self, name: str) -> list[Subscriber]:
        try:
            return self._feeds.subscribers(name)
        except FeedError as error:
            raise ApiError(404, error, field="name") from None

    def _subscriber(self, name: str, host: str, port: int) -> Subscriber:
        self._subscribers(name)
        try:
            subscriber = self._feeds.subscriber(name, host, port)
        except FeedError as error:
            raise ApiError(400, error, field="host") from None
        if subscriber is None:
            raise ApiError(404, f"{host}:{port} does not subscribe to {name}", field="port")
        return subscriber


def _view(subscriber: Subscriber) -> views.Subscriber:
    return msgspec.convert(subscriber.describe(), views.Subscriber)
