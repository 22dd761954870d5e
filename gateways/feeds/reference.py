"""Symbol mappings and strategy definitions, and the pace at which they are sent."""

import asyncio
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import islice

from exchange.instruments import Series, Strategy
from exchange.listing import Listing
from gateways.venue import Venue
from protocol.pitch import messages
from protocol.pitch.codec import LEG, packer

Send = Callable[[int, list[bytes]], object]  # takes a unit and its messages

_MAPPING = packer(messages.SymbolMapping)
_DEFINITION = packer(messages.ComplexInstrumentDefinitionExpanded)
_FIRST_SLICE = 600  # sent at once; a socket's default buffer holds several times as many
_SLICE = 150
_PAUSE_SECONDS = 0.005


def padded(text: str, width: int) -> bytes:
    return text.encode("ascii", "replace").ljust(width)


def mapping(listing: Listing, series: Series) -> bytes:
    underlying = listing.classes[series.root].stock
    condition = b"C" if series.closing_only else b"N"
    return _MAPPING(padded(series.symbol, 6), padded(series.osi, 21), condition, padded(underlying, 8))


def definition(listing: Listing, strategy: Strategy, offset: int = 0) -> bytes:
    legs = strategy.legs
    kind = b"E   " if any(leg.stock for leg in legs) else b"O   "
    head = _DEFINITION(
        offset, padded(strategy.symbol, 6), padded(listing.classes[strategy.root].stock, 8), kind
    )
    tail = b"".join(LEG.pack(padded(leg.symbol, 8), leg.ratio, b"E" if leg.stock else b"O") for leg in legs)
    return bytes([len(head) + 1 + len(tail)]) + head[1:] + bytes([len(legs)]) + tail


def reference_message(listing: Listing, instrument: Series | Strategy) -> bytes:
    return mapping(listing, instrument) if isinstance(instrument, Series) else definition(listing, instrument)


class Pacer:
    """Sends runs of unsequenced reference data in turns, slowly enough for the loop and for the readers."""

    def __init__(self, venue: Venue) -> None:
        self._venue = venue
        self._runs: dict[object, tuple[Iterator[Series | Strategy], Send]] = {}
        self._turn: asyncio.TimerHandle | None = None

    def __contains__(self, key: object) -> bool:
        return key in self._runs

    def begin(
        self, key: object, instruments: Iterable[Series | Strategy], send: Send, *, prompt: bool
    ) -> None:
        """A run under the same key is replaced."""
        self._runs[key] = (iter(instruments), send)
        if prompt:
            self._send_slice(key, _FIRST_SLICE)
        self._wait()

    def cancel(self, key: object) -> None:
        self._runs.pop(key, None)

    def clear(self) -> None:
        self._runs.clear()
        if self._turn:
            self._turn.cancel()
            self._turn = None

    def _wait(self) -> None:
        if self._runs and not self._turn:
            self._turn = asyncio.get_running_loop().call_later(_PAUSE_SECONDS, self._take_turn)

    def _take_turn(self) -> None:
        self._turn = None
        if self._runs:
            self._send_slice(next(iter(self._runs)), _SLICE)
        self._wait()

    def _send_slice(self, key: object, count: int) -> None:
        instruments, send = run = self._runs.pop(key)
        taken = list(islice(instruments, count))
        by_unit = defaultdict(list)
        for instrument in taken:
            message = reference_message(self._venue.engine.listing, instrument)
            by_unit[self._venue.unit_of(instrument.symbol)].append(message)
        for unit, parts in by_unit.items():
            send(unit, parts)
        if len(taken) == count:
            self._runs[key] = run
