"""The feeds tell the time in New York."""

from datetime import datetime, time
from functools import lru_cache

from gateways.dates import NEW_YORK
from protocol.pitch.codec import packer
from protocol.pitch.messages import Time, TimeReference

_TIME = packer(Time)
_TIME_REFERENCE = packer(TimeReference)


@lru_cache(maxsize=4)
def midnight_before(epoch_second: int) -> int:
    day = datetime.fromtimestamp(epoch_second, NEW_YORK).date()
    return max(int(datetime.combine(day, time(), NEW_YORK).timestamp()), 0)


def time_message(epoch_second: int) -> bytes:
    return _TIME(epoch_second - midnight_before(epoch_second), epoch_second)


def time_reference(epoch_second: int, offset: int, trade_date: int) -> bytes:
    midnight = midnight_before(epoch_second)
    return _TIME_REFERENCE(midnight, epoch_second - midnight, offset, trade_date)
