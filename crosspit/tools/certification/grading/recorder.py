"""Watches the wire for the length of one test."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from typing import Any

from msgspec import Struct

from crosspit.tools.certification.grading.messages import REQUESTS, Field, Message
from crosspit.tools.certification.reports.results import FailedError, Line, Result
from exchange.commands import PortCommand, ResetRisk
from exchange.terms import MILLISECOND, Reason
from gateways.feeds.service import Feeds
from gateways.ports.port import Direction, Port
from protocol.pitch.describe import describe_fields
from protocol.pitch.messages import Message as FeedMessage

_MOST_MESSAGES = 2000
_MOST_LINES = 400


class Sighting(Struct):
    """A message from the client. A request also gets its `command`, the `refusal` that it drew, or both."""

    message: Message
    at: int
    is_request: bool
    graded: bool = False
    command: PortCommand | None = None
    refusal: Message | None = None
    hung_up: bool = False  # the client had closed the connection by the time that it was handled

    @property
    def settled(self) -> bool:
        return bool(self.command or self.refusal)


class Recorder:
    def __init__(self, result: Result, stir: Callable[[], object]) -> None:
        self.seen: list[Sighting] = []
        self.parting_words = ""  # of the latest logout, by either side
        # Runs once, when the next request has arrived and the market has yet to see it.
        self.intercept: Callable[[], object] | None = None
        self.forced_reject: Reason | Exception | None = None  # the gateway answers an exception itself
        self.provoked: Exception | None = None
        self.awaited = ""  # the name of the request that is being asked for
        self.last_reply: Message | None = None
        self._result = result
        self._stir = stir
        self._started = time.monotonic_ns()
        self._answering: Sighting | None = None
        self._failure: FailedError | None = None

    def record(self, kind: Any, text: str) -> None:
        lines = self._result.transcript
        if kind in ("stated", "note") and lines and (lines[-1].kind, lines[-1].text) == (kind, text):
            return
        lines.append(Line((time.monotonic_ns() - self._started) // MILLISECOND, kind, text))
        del lines[:-_MOST_LINES]

    def watch_port(self, port: Port, exits: ExitStack) -> None:
        earlier_screen = port.screen

        def tap(direction: Direction, frame: bytes) -> None:
            if not self._failure:
                self._passed(direction, Message.described(port.describe(frame)))
                if direction == "in":
                    self.seen[-1].hung_up = bool(port.link and port.link.hung_up)

        def screen(command: PortCommand) -> Reason | None:
            return self._screen(command) or (earlier_screen(command) if earlier_screen else None)

        port.taps.append(tap)
        port.screen = screen
        exits.callback(port.taps.remove, tap)
        exits.callback(setattr, port, "screen", earlier_screen)

    def watch_recovery(self, feeds: Feeds, exits: ExitStack) -> None:
        def tap(feed: str, username: str, message: FeedMessage) -> None:
            fields = (Field(name, name, str(value)) for name, value in describe_fields(message).items())
            if not self._failure:
                self._passed("in", Message(type(message).__name__, fields))

        for name in ("depth", "complex-depth", "top", "complex-top"):
            feeds.request_taps(name).append(tap)
            exits.callback(feeds.request_taps(name).remove, tap)

    def ungraded_request(self) -> Sighting | None:
        return next((seen for seen in self.seen if seen.is_request and not seen.graded), None)

    def check(self) -> None:
        """Raise what went wrong while the gateway was calling, where it could not be raised."""
        if self._failure:
            raise self._failure

    def _passed(self, direction: Direction, message: Message) -> None:
        self.record(direction, str(message))
        if message.name == "Logout" and message.reason:
            self.parting_words = message.reason
        if direction == "in":
            awaited = message.name == self.awaited
            is_request = (awaited or message.name in REQUESTS) and message.get("PossDupFlag") != "Y"
            excused = message.is_definition and not awaited  # a strategy may be defined at any time
            self._answering = Sighting(message, time.monotonic_ns(), is_request, graded=excused)
            self.seen.append(self._answering)
            if len(self.seen) > _MOST_MESSAGES:
                self._failure = FailedError(
                    f"The client sent more than {_MOST_MESSAGES} messages in one test."
                )
        elif not message.is_routine:
            self.last_reply = message
            if message.is_refusal and self._answering:
                self._answering.refusal = self._answering.refusal or message
        self._stir()

    def _screen(self, command: PortCommand) -> Reason | None:
        # Not always the latest message: a FIX session holds requests back while a gap is open.
        request = next((seen for seen in self.seen if seen.is_request and not seen.settled), None)
        if request is None or isinstance(command, ResetRisk) != (request.message.name == "ResetRisk"):
            return None
        request.command = command
        self._answering = request
        self._stir()
        if request.graded:
            return None
        intercept, self.intercept = self.intercept, None
        try:
            if intercept:
                intercept()
        except FailedError as error:
            self._failure = error
        forced, self.forced_reject = self.forced_reject, None
        if isinstance(forced, Exception):
            self.provoked = forced
            raise forced
        return forced
