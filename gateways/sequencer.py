"""Where the engine meets the world: command > engine > journal > reports, then feeds and OPRA."""

import asyncio
import contextlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, Protocol, get_args

import structlog

from exchange.commands import AnyCommand, PortCommand, Tick
from exchange.engine import Engine
from exchange.events import AnyEvent
from exchange.reports import OrderReport, Report
from exchange.terms import SECOND, Reason
from gateways.clock import Clock, RealClock, Timer
from gateways.ports.findings import Refusals
from gateways.ports.polling import Poller
from gateways.store import Journal, MemoryJournal, Step

log = structlog.get_logger()


_REPORTS = frozenset(get_args(Report))
_ORDER_REPORTS = frozenset(kind for kind in _REPORTS if issubclass(kind, OrderReport))
_TICK = Tick()


class StoppedError(Exception):
    """The market is ahead of its journal, by a failed write or an error, and so accepts nothing more."""


class Outlet(Protocol):
    """A connection whose output waits for the journal."""

    def write_out(self) -> None: ...

    def abandon(self, why: str) -> None: ...

    def abort(self, why: str) -> None: ...


class Wiretap(Protocol):
    """Sees one connection's bytes as a packet capture beside the exchange would."""

    def received(self, data: bytes) -> None: ...

    def sent(self, data: bytes) -> None: ...

    def closed(self, by_client: bool) -> None: ...


class Recipient(Protocol):
    """A login, which is handed its reports."""

    @property
    def link(self) -> Outlet | None: ...

    def report(self, report: Report, now: int) -> None: ...


class Sequencer[R: Recipient]:
    """`clock` is the market's time. `wall` is that of sessions and feeds' heartbeats, and stays real
    under a manual market clock, since clients keep real time."""

    # CPython is quick with up to 30 attributes in an object's dictionary, and a venue has more.
    __slots__ = ("__dict__", "_deadline", "_flush_due", "_flushing", "_outlets", "_steps", "clock", "engine")

    def __init__(
        self, engine: Engine, clock: Clock | None, wall: Clock | None, journal: Journal | None
    ) -> None:
        self.engine = engine
        self.wall: Clock = wall or RealClock()
        self.clock: Clock = clock or self.wall
        self.journal: Journal = journal or MemoryJournal()
        self.ports: dict[str, R] = {}
        self.retired: dict[str, R] = {}  # no longer in the settings, but still owed reports
        self.refusals = Refusals(self.wall)
        self.poller = Poller()
        self.wiretaps: list[Callable[[str], Wiretap | None]] = []  # asked at each connection: "fix", "boe"...
        self.screen: Callable[[PortCommand], Reason | None] | None = None  # as a port's, for every login
        self.on_refusal: list[Callable[[Report, int], object]] = []  # rejects that never reach the engine
        self.stopped = ""  # why it accepts nothing more
        self.watcher_failures = 0
        self.closing = False  # set at shutdown, when lost connections cancel nothing
        self.rolling = False  # likewise, during the day roll
        self.received_at = 0  # wall time at which this batch's bytes arrived; 0 for any other batch
        self.sent_at = 0  # wall time at which the last batch's reports had been written
        self.queued: dict[object, int] = {}  # connections with input still to handle, and when it was read
        self._steps: list[Step] = []
        self._outlets: list[Outlet] = []
        self._flush_due = False
        self._flushing = False
        self.copiers: list[Callable[[Report, int], object]] = []
        self._watchers: dict[type, list[Callable[[Any, int], object]]] = {}
        self._batch_watchers: list[Callable[[Sequence[Step]], object]] = []
        self._deadline: int | None = None
        self._timer: Timer | None = None
        if isinstance(self.clock, RealClock):
            self.clock.busy = engine.view.auctions

    @property
    def at_rest(self) -> bool:
        """Whether the watchers have been given every event so far."""
        return not self._steps

    def copy_reports(self, copier: Callable[[Report, int], object]) -> None:
        """For drop copies: sees every login's reports, and the time, before the journal is written."""
        self.copiers.append(copier)

    def watch[E: AnyEvent](self, kind: type[E], watcher: Callable[[E, int], object]) -> None:
        """Sees each event of one type, and its time, once the batch's reports have left."""
        self._watchers.setdefault(kind, []).append(watcher)

    def after_batch(self, watcher: Callable[[Sequence[Step]], object]) -> None:
        """Called when the watchers have seen a batch: the place to send what they gathered."""
        self._batch_watchers.append(watcher)

    def submit(self, command: AnyCommand, now: int = 0) -> list[AnyEvent]:
        """Run a command and hand its reports to their ports. Nothing leaves before `flush`."""
        return self.submit_all((command,), now)[-1][2]

    def submit_all(self, commands: Iterable[AnyCommand], at: int = 0) -> list[Step]:
        """Each is run before any is reported: the processor is quicker at one kind of work at a time."""
        if self.stopped:
            raise StoppedError(self.stopped)
        engine = self.engine
        steps: list[Step] = []
        try:
            for command in commands:
                now = at or self.clock.now()
                if engine.market.exposed and self.queued and not at and (engine.deadline or now + 1) <= now:
                    tick = self._next_tick()  # or the command would end a COA that may wait
                    steps.append((now, tick, engine.handle(tick, now)))
                steps.append((now, command, engine.handle(command, now)))
            self._steps += steps
            self._report(steps)
        except Exception as error:
            self._stop(error)
            raise StoppedError(self.stopped) from None
        if not self._flush_due:
            self.flush_soon()
        return steps

    def run(self, command: AnyCommand) -> list[AnyEvent]:
        """Submit and flush. Raises StoppedError unless the outcome is in the journal."""
        with self.recording():
            return self.submit(command)

    @contextlib.contextmanager
    def recording(self) -> Iterator[None]:
        """For work that must reach the journal whole. It is flushed, or else StoppedError is raised."""
        try:
            yield
        except Exception as error:
            self._stop(error)
        self.flush()
        if self.stopped:
            raise StoppedError(self.stopped)

    def begin_batch(self, received_at: int) -> None:
        """The caller is about to handle a read, and will flush after it. A due auction goes first."""
        if self._deadline is not None and self._deadline <= self.clock.now():
            self._tick()
        self.received_at = received_at
        self._flush_due = True

    def spare_ns(self) -> int:
        """How long others may work before the next auction ends."""
        return (
            SECOND
            if self._deadline is None or self.clock is not self.wall
            else self._deadline - self.clock.now()
        )

    def drained(self, connection: object) -> None:
        """It is `queued` no longer, so a COA that waited for it can end."""
        if self.queued.pop(connection, 0) and self.engine.awaits_input:
            self._tick()

    def hold(self, outlet: Outlet) -> None:
        """The outlet has output, to be written once the journal has it."""
        self._outlets.append(outlet)
        if not self._flush_due:
            self.flush_soon()

    def flush_soon(self) -> None:
        self._flush_due = True
        asyncio.get_running_loop().call_soon(self.flush)

    def flush(self) -> None:
        if self._flushing:  # a watcher submitted a command: its batch follows this one
            return
        self._flushing = self._flush_due = True
        try:
            self._flush_batch()
            while self._steps or self._outlets:
                self._flush_batch()
        finally:
            self._flushing = self._flush_due = False
            self.received_at = 0
            if not self.stopped and self.engine.deadline != self._deadline:
                self._arm()

    def close(self) -> None:
        self.closing = True
        self.flush()
        self._arm()

    def _report(self, steps: list[Step]) -> None:
        event: Any
        for now, _, events in steps:
            for event in events:
                if (kind := type(event)) in _REPORTS:
                    name = event.order.port if kind in _ORDER_REPORTS else event.port  # which saves a call
                    port = self.ports.get(name) or self.retired.get(name)
                    if port is not None:
                        port.report(event, now)
                    for copier in self.copiers:
                        copier(event, now)

    def _flush_batch(self) -> None:
        steps, self._steps = self._steps, []
        outlets, self._outlets = self._outlets, []
        if self.stopped:
            for outlet in outlets:
                outlet.abandon(self.stopped)
            return
        try:
            self.journal.commit(steps)
        except Exception as error:
            self._stop(error, outlets)
            return
        for outlet in outlets:
            try:
                outlet.write_out()
            except Exception:  # its reports are stored, and can be sent again
                log.exception("internal error")
                outlet.abort("internal error")
        if not steps:
            return
        self.sent_at = self.wall.now()
        watchers = self._watchers
        for now, _, events in steps:
            for event in events:
                for watcher in watchers.get(type(event), ()):
                    try:
                        watcher(event, now)
                    except Exception:
                        self._watcher_failed(watcher)
        for batch_watcher in self._batch_watchers:
            try:
                batch_watcher(steps)
            except Exception:
                self._watcher_failed(batch_watcher)
        self.received_at = 0

    def _watcher_failed(self, watcher: object) -> None:
        """It misses that event, and nobody else is harmed. One that keeps failing does not fill the log."""
        if not self.stopped:
            self.watcher_failures += 1
            if self.watcher_failures.bit_count() == 1:
                name = getattr(watcher, "__qualname__", watcher)
                log.exception("internal error in a watcher", watcher=name, failures=self.watcher_failures)

    def _stop(self, error: Exception, outlets: Iterable[Outlet] = ()) -> None:
        """Whatever is not in the journal was never acknowledged, so a restart loses nothing."""
        if self.stopped:
            return
        self.stopped = "an internal error stopped the exchange"  # first, as memory may have run out
        self._steps.clear()
        self.journal.give_up()
        with contextlib.suppress(MemoryError):
            if isinstance(error, OSError):
                self.stopped = f"the journal cannot be written: {error.strerror or error}"
                log.error("exchange stopped; free space and restart it", reason=self.stopped)
            else:
                self.stopped += f" ({type(error).__name__})"
                log.error("exchange stopped; restart it", reason=self.stopped, exc_info=error)
        for outlet in (*outlets, *self._outlets, *(port.link for port in self.ports.values() if port.link)):
            with contextlib.suppress(Exception):
                outlet.abandon(self.stopped)

    def _arm(self) -> None:
        if self._timer:
            self._timer.cancel()
        self._deadline = None if self.closing else self.engine.deadline
        if self._deadline is not None:
            self._timer = self.clock.call_at(self._deadline, self._tick, precise=True)

    def _next_tick(self) -> Tick:
        return Tick(min(self.queued.values())) if self.queued and self.clock is self.wall else _TICK

    def _tick(self) -> None:
        self._deadline = None
        if self._timer:
            self._timer.cancel()
        if not self.stopped:
            self.begin_batch(0)
            with contextlib.suppress(StoppedError):
                self.submit(self._next_tick(), self.clock.now())
            self.flush()
