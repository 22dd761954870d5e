import random
from datetime import date

from protocol.opra import writing
from protocol.opra.acceptance import judge
from protocol.opra.codec import split_messages
from protocol.opra.describe import describe
from protocol.opra.layouts import OpraError

SERIES = writing.SeriesWriter("SPXW", date(2030, 12, 20), 50_000_000, call=False)
MESSAGES = [
    SERIES.quote(b" ", 100, 1, 200, 2),
    SERIES.quote(b"C", 100, 999_999, 0, 0),
    SERIES.sale(b"a", 5, 150),
]


def test_whatever_byte_changes_each_message_is_rejected_or_can_be_read():
    dice, outcomes = random.Random(1), set()
    for _ in range(1000):
        body = bytearray(b"".join(MESSAGES))
        body[dice.randrange(len(body))] = dice.randrange(256)
        block = writing.block(1, 0, [bytes(body[:25]), bytes(body[25:64]), bytes(body[64:])])[2:]
        try:
            _, accepted, rejects = judge(block)
        except OpraError:
            continue
        outcomes.add((len(accepted), len(rejects), set(accepted) <= set(split_messages(block))))
        assert len(describe(writing.block(1, 0, accepted))) == len(accepted)
    assert outcomes == {(3, 0, True), (2, 1, True)}
