"""Fair reading: a connection's input is handled a turn at a time, and a turn ends when an auction is due."""

import asyncio
from collections.abc import Callable
from typing import Any

from exchange.terms import MILLISECOND, SECOND
from gateways.ports.delay import DelayLine
from gateways.sequencer import Sequencer, Wiretap

_MOST_DELAYED = 1 << 20  # bytes; the rest waits in the socket
_TURN_NS = 4 * MILLISECOND  # twice what a whole turn should take, so that one which is cut ends in time


class Intake:
    def __init__(
        self,
        venue: Sequencer[Any],
        transport: asyncio.Transport,
        turn: int,
        handle: Callable[[bytes, int], object],
    ) -> None:
        """`handle` is given at most `turn` bytes at a time, and when they arrived."""
        self.delayed = DelayLine(venue.wall, self.arrived)
        self.unread = bytearray()
        self.taps: list[Wiretap] = []
        self._venue = venue
        self._transport = transport
        self._turn = turn
        # An auction that falls due within a turn concludes on time, and only its reports wait for the rest.
        # Shorter turns would gain them little, and go mostly on writing.
        self._least_turn = turn // 4
        self._handle = handle
        self._read_at = self._read_before = venue.wall.now()  # the latest read, and the one before it
        self._flood_began = 0  # since when its reads have been too large for one turn
        self._paused = self._closed = False

    @property
    def unread_since(self) -> int:
        held_up = self._read_at - self._venue.wall.resumed_at < SECOND
        return self._flood_began or (self._read_before if held_up else self._read_at)

    def delay(self, data: bytes, delay_ns: int) -> None:
        self.delayed.push(data, delay_ns)
        if self.delayed.size > _MOST_DELAYED:
            self._pause()

    def arrived(self, data: bytes) -> None:
        if self._closed:
            return
        for tap in self.taps:
            tap.received(data)
        if self.unread:
            self.unread += data
            return
        venue = self._venue
        self._read_before = self._read_at
        self._read_at = venue.queued[self] = venue.wall.now()
        if len(data) <= self._least_turn or len(data) <= self._next_turn():
            self._handle(data, self._read_at)
        else:
            self.unread += data
        if self.unread:
            self._flood_began = self._flood_began or self._read_at
            asyncio.get_running_loop().call_soon(self._take_turn)
            self._pause()
        else:
            self._flood_began = 0
            venue.drained(self)
            if self._paused:
                self._read_on()

    def close(self) -> None:
        """From here on, input is read and thrown away."""
        self._closed = True
        self.unread.clear()
        self.delayed.clear()
        self._read_on()

    def _next_turn(self) -> int:
        spare = self._venue.spare_ns()
        return self._turn if spare >= _TURN_NS else max(self._turn * spare // _TURN_NS, self._least_turn)

    def _take_turn(self) -> None:
        size = self._next_turn()
        data = bytes(self.unread[:size])
        del self.unread[:size]
        if data:
            self._handle(data, self._read_at)
        if self.unread:
            asyncio.get_running_loop().call_soon(self._take_turn)
        else:
            self._venue.drained(self)
            self._read_on()

    def _pause(self) -> None:
        if not self._transport.is_closing():
            self._paused = True
            self._transport.pause_reading()

    def _read_on(self) -> None:
        if self._paused and self.delayed.size <= _MOST_DELAYED and not self._transport.is_closing():
            self._paused = False
            self._transport.resume_reading()
