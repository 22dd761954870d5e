"""Fuzz target: a journal file, and the contents of a record whose checksum is right."""

import io
from contextlib import suppress

from crosspit.server.journal import JournalError
from crosspit.server.journal.contents import State, encode
from crosspit.server.journal.reader import Day
from crosspit.server.journal.records import preamble, seal
from exchange import recovery
from exchange.commands import ListSeries, NewOrder
from exchange.engine import Engine
from exchange.instruments import Series
from exchange.terms import BUY, SELL

_engine = Engine()
_OPENING = preamble() + seal(encode(State(recovery.snapshot(_engine))))
_COMMANDS = (
    ListSeries((Series("XYZ", 20301220, "C", 1_000_000, "C100"),)),
    NewOrder("FIRM1", "a", "FRMA", "C100", BUY, 5, 10_000, "C"),
    NewOrder("FIRM2", "b", "FRMB", "C100", SELL, 2, 10_000, "M"),
)
_STEPS = [(1, command, _engine.handle(command, 1)) for command in _COMMANDS]

SEEDS = [
    _OPENING + b"".join(seal(encode(([step], {"fix:FIRM1": 1}, []))) for step in _STEPS),
    encode((_STEPS, {}, [("fix:FIRM1", 1, 0)])),
    encode(State(recovery.snapshot(_engine))),
]


def feed(data: bytes) -> None:
    for file in (_OPENING + data[len(_OPENING) :], _OPENING + seal(data), preamble() + seal(data), data):
        with suppress(JournalError):
            for _ in Day(io.BytesIO(file), "fuzzed").outcomes():
                pass
