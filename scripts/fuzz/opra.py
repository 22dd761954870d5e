"""Fuzz target: OPRA blocks, alone and as an input stream."""

from contextlib import suppress
from datetime import date

from protocol.opra import writing
from protocol.opra.acceptance import judge
from protocol.opra.codec import BlockReader, padded, sealed, split_messages
from protocol.opra.describe import describe
from protocol.opra.layouts import BLOCK_HEADER, SEPARATOR, OpraError

_SERIES = writing.SeriesWriter("XYZ", date(2030, 12, 20), 1_000_000, call=True)
SEEDS = [
    writing.block(1, 0, messages)
    for messages in (
        [_SERIES.quote(b" ", 10_000, 5, 11_000, 7), _SERIES.sale(b"a", 80, 10_500)],
        [_SERIES.quote(b"T", 10_001, 70_000, 0, 0)],
        [writing.control(writing.EXCHANGE, writing.LINE_INTEGRITY)],
        [writing.sequence_status(9)],
    )
]


def _repaired(data: bytes) -> bytes:
    """The same block with a right size and checksum, so that mutations reach the messages."""
    block = data.removeprefix(SEPARATOR)[:900].ljust(BLOCK_HEADER.size, b"\0")
    body = padded(block[BLOCK_HEADER.size :])
    header = BLOCK_HEADER.read(block, 0) | {"block_size": BLOCK_HEADER.size + len(body), "checksum": 0}
    return sealed(BLOCK_HEADER.write(header), body)


def feed(data: bytes) -> None:
    for block in (data, _repaired(data)):
        with suppress(OpraError):
            describe(block)
    reader = BlockReader()
    reader.feed(SEPARATOR + _repaired(data) + data)
    with suppress(OpraError):
        while found := reader.next_block():
            _judge(found)


def _judge(block: bytes) -> None:
    """Every message gets one verdict, and the stub can show whatever it accepts."""
    verdict = judge(block)
    assert len(verdict.accepted) + len(verdict.rejects) == len(split_messages(block))
    if verdict.accepted:
        describe(writing.block(verdict.sequence, 0, verdict.accepted))
