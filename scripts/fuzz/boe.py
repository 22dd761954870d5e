"""BOE framing, decoding and description."""

from contextlib import suppress

from protocol.boe.codec import decode, encode
from protocol.boe.describe import describe
from protocol.boe.framing import START, Framer, MalformedError
from protocol.boe.layouts import LAYOUTS

_UNITS = {"Units": [{"UnitNumber": 1, "UnitSequence": 7}]}
SEEDS = [
    encode(layout.name, {layout.group.key: [{}, {}]} if layout.group else {}) for layout in LAYOUTS.values()
]
SEEDS += [
    encode("LoginRequest", {"ParamGroups": [_UNITS, {"MessageType": 0x25, "Bitfields": b"\x05\x41"}]}),
    encode("NewOrder", {"ClOrdID": "a", "Side": "1", "Symbol": "XYZ", "Price": 10_500, "Capacity": "C"}),
    encode("NewOrderCross", {"Symbol": "000001", "Allocations": [{"Account": "A"}, {"CMTANumber": 5}]}),
]


def feed(data: bytes) -> None:
    """As a stream, and again under a true length, which gets past the framing."""
    describe(data)
    with suppress(MalformedError):
        for frame in Framer().feed(data):
            decode(frame)
    body = data[4:60_000]
    framed = START + (len(body) + 2).to_bytes(2, "little") + body
    describe(framed)
    with suppress(MalformedError):
        decode(framed)
