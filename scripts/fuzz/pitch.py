"""Fuzz target: PITCH blocks, as datagrams and as a TCP stream."""

from contextlib import suppress

from protocol.pitch import messages, recovery
from protocol.pitch.blocks import Block, BlockReader, decode_block, encode_block
from protocol.pitch.describe import describe
from protocol.pitch.types import PitchError

_LEGS = (messages.Leg("000001", 1, "O"), messages.Leg("XYZ", -100, "E"))
SEEDS = [
    encode_block(Block(1, 7, sample))
    for sample in (
        (),
        (messages.Time(34_200, 1_900_000_000), messages.AddOrderShort(5, 9, "B", 10, "000001", 10_500, 1)),
        (messages.ComplexInstrumentDefinitionExpanded(0, "C00001", "XYZ", "E", _LEGS),),
        (messages.AuctionNotification(5, "000001", 9, "B", "S", 0, 80, "C", "FRMA", 100_000_005),),
        (recovery.Login("0001", "FRMA", "", "TEST"), recovery.GapRequest(1, 5, 3)),
    )
]


def feed(data: bytes) -> None:
    for signed in (False, True):
        with suppress(PitchError):
            describe(data, signed=signed)
    reader = BlockReader()
    reader.feed(data)
    with suppress(PitchError):
        while block := reader.next_block():
            decode_block(block)
