"""One client's connection: its life, its batched writing, and bounds on what it may cost."""

import asyncio
import contextlib
import fcntl
import sys
import termios
from abc import ABC, abstractmethod
from collections.abc import Iterator
from time import monotonic_ns
from typing import Any, Protocol, cast

import structlog

from exchange.terms import MILLISECOND, SECOND
from gateways.clock import Timer
from gateways.ports.backlog import Backlog
from gateways.ports.door import Door
from gateways.ports.findings import FindingKind
from gateways.ports.hooks import FaultHooks, Shaper
from gateways.ports.intake import Intake
from gateways.sequencer import Sequencer, StoppedError

log = structlog.get_logger()

_MOST_DELAYED = 1 << 20  # bytes of a resend
_LINGER_NS = 5 * SECOND  # for a client to take more of its last output, or to close
_SOCKETFUL = 1 << 16  # bytes: about what a socket takes at once


class Owner(Protocol):
    """The login of a connection."""

    name: str

    def sent(self, frame: bytes, now: int) -> None: ...

    def find(self, kind: FindingKind, text: str) -> None: ...

    def left(self, why: str) -> None: ...

    def undelivered(self, size: int) -> None: ...


class Link(asyncio.Protocol, ABC):
    # Bytes handled in one turn of the loop: 1 to 2 ms of orders, so a flood delays nobody for long.
    read_slice = 8192

    def __init__(self, venue: Sequencer[Any], door: Door) -> None:
        self.venue = venue
        self.door = door
        self.port: Owner | None = None
        self.host = ""
        self.peer = ""
        self.connected_at = 0
        self.authenticated = False
        self.closed = False
        self._transport: asyncio.Transport
        self._loop: asyncio.AbstractEventLoop
        self._timer: Timer | None = None
        self._intake: Intake
        self._outbound = Shaper(venue.wall, self._write)
        self._batch: list[bytes] = []  # waiting for the journal
        self._backlog = Backlog()
        self._poll_ns = door.limits.busy_poll_us * 1000
        self._dropped = 0  # bytes for which the connection was already gone
        self._ended_by_client = False
        self._writable = True
        self._blocked_at = 0
        self._burst = 0  # bytes of one batch that is still leaving, and was too large for the limit
        self._heard_eof = False
        self._said_eof = False
        # Both outlive the session, for its last output.
        self._owner: Owner | None = None
        self._hooks: FaultHooks | None = None

    @abstractmethod
    def receive(self, data: bytes, now: int) -> None:
        """Handle every whole message, and stop once `closed`. `now` is wall time; the flush follows."""

    @abstractmethod
    def farewell(self, why: str) -> bytes:
        """A Logout for when the exchange has stopped. It is not stored, and what was queued is dropped."""

    @abstractmethod
    def ended(self, why: str) -> None:
        """The connection is over. Called once, before cancel on disconnect."""

    def logged_on(self, port: Owner | None, hooks: FaultHooks | None = None) -> None:
        self.port = self._owner = port
        self._hooks = hooks
        self.authenticated = True
        if self._timer:
            self._timer.cancel()
        log.info("logged on", listener=self.door.what, peer=self.peer, login=port.name if port else None)

    @property
    def streaming(self) -> bool:
        return bool(self._backlog)

    @property
    def unread_since(self) -> int:
        """In `receive`: from when these bytes may have lain unread through our doing. It is rough."""
        latency = self._hooks and self._hooks.inbound_latency
        return self._intake.unread_since - (latency.longest if latency else 0)

    @property
    def congested(self) -> bool:
        """Output is backing up, so what can be conflated should wait."""
        line = self._outbound
        return not self._writable or bool(self._backlog or line.held) or line.size > _SOCKETFUL

    @property
    def stalled(self) -> bool:
        """The client has stopped reading."""
        return not self._writable and self.venue.wall.now() - self._blocked_at > _LINGER_NS

    @property
    def hung_up(self) -> bool:
        """The client has closed its end, though some of what it sent may still be waiting."""
        return self._heard_eof or self._transport.is_closing()

    def put_back(self, data: bytes) -> None:
        """For `receive`, when it has done enough for one turn: the rest comes again in the next."""
        self._intake.unread[:0] = data

    def send(self, frame: bytes) -> None:
        if self._backlog:
            self._queue(frame)
            return
        if not self._batch:
            self.venue.hold(self)
        self._batch.append(frame)

    def stream(self, frames: Iterator[bytes]) -> None:
        """Send a long run, such as a resend, as fast as the client reads. Later sends wait behind it.

        An empty frame sends nothing: yield one now and then during work that produces no message.
        """
        if not self._backlog:
            self._loop.call_soon(self._pump)
        self._queue(frames)

    def release(self) -> None:
        """End a silence: send what it held back."""
        if self._outbound.held:
            self.venue.hold(self)

    def close(self, why: str) -> None:
        """End the session now, and the connection once what is queued has left. A resend is cut short."""
        if self.closed:
            return
        self._batch += [item for item in self._backlog if isinstance(item, bytes)]
        self._end(why)
        if self._transport.is_closing():
            self._write_off()
            return
        if self.venue.closing and self._owner and (self._outbound.size or not self._writable):
            queued = sum(map(len, self._batch)) + self._outbound.size  # the process may end before it leaves
            self._owner.undelivered(queued + self._transport.get_write_buffer_size())
        self.venue.hold(self)
        self._linger(sum(map(len, self._batch)) + self._unacknowledged())
        self.door.see_off(self)

    def abort(self, why: str) -> None:
        """Drop the connection, and all that is unsent."""
        stuck = self.closed or not self._writable
        self._batch += [item for item in self._backlog if isinstance(item, bytes)]
        self._end(why)
        self._write_off(self._unacknowledged() if stuck else 0)
        self._transport.abort()

    def abandon(self, why: str) -> None:
        self._batch.clear()
        if not self.closed:
            self._transport.write(self.farewell(why))
            self._end(why)
        self._transport.close()

    def write_out(self) -> None:
        data = b"".join(self._batch)
        self._batch.clear()
        hooks, line = self._hooks, self._outbound
        if not (
            hooks and (hooks.silent or hooks.outbound_latency or hooks.fragment or line.size or line.held)
        ):
            self._write(data)
            return
        line.shape(hooks, data)
        if self.closed and not line.size:
            self._write_off()
            self._hang_up()
        if len(line.held) + line.size > self.door.limits.unsent_bytes:
            self._drop_slow_reader()

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._loop = asyncio.get_running_loop()
        self.host, number = (transport.get_extra_info("peername") or ("0.0.0.0", 0))[:2]
        self.peer = f"{self.host}:{number}"
        self.connected_at = self.venue.wall.now()
        self._intake = Intake(self.venue, self._transport, self.read_slice, self._handle)
        if why := self.door.admit(self):
            self.abort(why)
            return
        self._intake.taps = [tap for make in self.venue.wiretaps if (tap := make(self.door.what.lower()))]
        seconds = self.door.limits.logon_seconds
        self._timer = self.venue.wall.call_at(
            self.connected_at + int(seconds * SECOND), lambda: self.abort(f"no logon within {seconds:g} s")
        )

    def data_received(self, data: bytes) -> None:
        latency = self._hooks.inbound_latency if self._hooks and self.port else None
        if latency is None and not self._intake.delayed.size:
            self._intake.arrived(data)
        elif not self.closed:
            self._intake.delay(data, latency.draw() if latency else 0)

    def eof_received(self) -> bool:
        self._heard_eof = True
        self._finish("the client closed the connection")
        # True keeps the connection open, to answer what it sent before closing.
        return not self._said_eof and self._transport.get_extra_info("sslcontext") is None

    def connection_lost(self, exc: Exception | None) -> None:
        self.door.forget(self)
        if self.closed and self._timer:
            self._timer.cancel()
            self._write_off()
        self._finish(f"the connection was lost: {exc}" if exc else "the client closed the connection")

    def pause_writing(self) -> None:
        self._writable, self._blocked_at = False, self.venue.wall.now()

    def resume_writing(self) -> None:
        self._writable, self._burst = True, 0
        self._loop.call_soon(self._pump)

    def _finish(self, why: str) -> None:
        """The client is gone, but what it sent first still counts."""
        if self.closed:
            return
        if self._intake.unread or self._intake.delayed.size:
            self.venue.wall.call_at(self.venue.wall.now() + MILLISECOND, lambda: self._finish(why))
        else:
            self._ended_by_client = True
            self.close(why)

    def _untap(self) -> None:
        """Nothing more will be read or written."""
        taps, self._intake.taps = self._intake.taps, []
        for tap in taps:
            tap.closed(self._ended_by_client)

    def _linger(self, left: int) -> None:
        def check() -> None:
            if 0 < (still := self._unacknowledged()) < left - _SOCKETFUL:
                self._linger(still)
            else:
                self.abort("the client did not close")

        self._timer = self.venue.wall.call_at(self.venue.wall.now() + _LINGER_NS, check)

    def _handle(self, data: bytes, received_at: int) -> None:
        venue = self.venue
        began_ns = monotonic_ns()
        venue.begin_batch(received_at)
        try:
            if venue.stopped:
                raise StoppedError
            if not self.closed:
                self.receive(data, received_at)
        except StoppedError:
            self.abandon(venue.stopped)
        except Exception:  # outside a command, a fault of ours costs only this client its connection
            log.exception("internal error", listener=self.door.what, peer=self.peer)
            self.close("internal error")
        venue.flush()
        venue.poller.after_read(began_ns, self._poll_ns)

    def _queue(self, item: bytes | Iterator[bytes]) -> None:
        self._backlog.add(item)
        if self._backlog.size > self.door.limits.unsent_bytes:
            self._loop.call_soon(self._drop_slow_reader)

    def _pump(self) -> None:
        venue, port = self.venue, self.port
        if not self._backlog or not self._writable:
            return
        if self._outbound.held or self._outbound.size > _MOST_DELAYED:
            venue.wall.call_at(venue.wall.now() + 10 * MILLISECOND, self._pump)
            return
        venue.begin_batch(0)
        venue.hold(self)
        try:
            self._batch += self._backlog.take(
                lambda frame: port.sent(frame, venue.wall.now()) if port else None
            )
        except Exception:  # such as a stored message that cannot be read
            log.exception("internal error", listener=self.door.what, peer=self.peer)
            self.close("internal error")
        if self._backlog:
            self._loop.call_soon(self._pump)
        venue.flush()

    def _write(self, data: bytes) -> None:
        transport = self._transport
        if self._said_eof or transport.is_closing():
            self._dropped += len(data)
            return
        if data:
            transport.write(data)
            for tap in self._intake.taps:
                tap.sent(data)
        if self.closed:
            if not self._outbound.size and not self._batch:
                self._hang_up()
        elif not self._writable:
            limit = self.door.limits.unsent_bytes
            if len(data) > limit and not self._burst:  # such as the close's: nobody could have read it yet
                self._burst = len(data)
            if transport.get_write_buffer_size() > limit + self._burst:
                self._drop_slow_reader()

    def _hang_up(self) -> None:
        """Closing over unread input resets the connection, which can destroy the last reports and the
        Logout. So only our half is closed, and input is thrown away until the client closes its own."""
        transport = self._transport
        self._untap()
        if self._heard_eof or self.venue.closing or transport.is_closing() or not transport.can_write_eof():
            transport.close()
        elif not self._said_eof:
            self._said_eof = True
            try:
                transport.write_eof()
            except OSError:  # the client has just reset the connection
                transport.close()

    def _write_off(self, in_transit: int = 0) -> None:
        """What is still queued will never arrive."""
        self._untap()
        queued = sum(map(len, self._batch)) + self._outbound.size + len(self._outbound.held)
        size, self._dropped = queued + in_transit + self._dropped, 0
        self._batch.clear()
        self._outbound.clear()
        self._outbound.held.clear()
        if size and self._owner:
            self._owner.undelivered(size)
            self.venue.flush_soon()

    def _unacknowledged(self) -> int:
        """Bytes written that the client's machine has not taken. Only Linux tells of the kernel's share."""
        if self._transport.is_closing():
            return 0
        size = self._transport.get_write_buffer_size()
        if socket := self._transport.get_extra_info("socket"):
            with contextlib.suppress(OSError):
                queued = int.from_bytes(fcntl.ioctl(socket, termios.TIOCOUTQ, bytes(4)), sys.byteorder)
                size += max(queued - self._said_eof, 0)  # the end of the stream counts as a byte
        return size

    def _drop_slow_reader(self) -> None:
        why = f"more than {self.door.limits.unsent_bytes} bytes were left unread"
        if self.port:
            self.port.find("slow_reader", why)
        self.abort(why)

    def _end(self, why: str) -> None:
        if self.closed:
            return
        self.closed = True
        self.door.forget(self)
        self._backlog.clear()
        self._intake.close()
        if self._timer:
            self._timer.cancel()
        port, listener = self.port, self.door.what
        if self.authenticated:
            log.info("disconnected", listener=listener, peer=self.peer, login=port and port.name, reason=why)
        else:
            self.venue.refusals.note(listener, self.peer, why)
        self.ended(why)
        self.port = None
        if port is not None:
            port.left(why)
            self.venue.flush_soon()
