"""The feeds tell the time in New York, by the wall clock: when it goes back, an hour comes twice."""

from datetime import datetime, time
from functools import lru_cache

from gateways.dates import NEW_YORK
from protocol.pitch.codec import encode, packer
from protocol.pitch.messages import Time, TimeReference

_DAY_SECONDS = 86_400
_TIME_REFERENCE = packer(TimeReference)


@lru_cache(maxsize=4)
def wall_clock(epoch_second: int) -> tuple[int, int]:
    """The epoch second of the midnight before, and the seconds that the clock shows."""
    moment = datetime.fromtimestamp(epoch_second, NEW_YORK)
    midnight = int(datetime.combine(moment.date(), time(), NEW_YORK).timestamp())
    return max(midnight, 0), moment.hour * 3600 + moment.minute * 60 + moment.second


def epoch_second_of(shown: int, near: int) -> int:
    """For a Time message that has no epoch time: when the clock showed that, within 12 hours of `near`."""
    half = _DAY_SECONDS // 2
    return near + (shown - wall_clock(near)[1] + half) % _DAY_SECONDS - half


@lru_cache(maxsize=4)
def time_message(epoch_second: int, c1: bool) -> bytes:
    return encode(Time(wall_clock(epoch_second)[1], epoch_second if c1 else None))


def time_reference(epoch_second: int, offset: int, trade_date: int) -> bytes:
    return _TIME_REFERENCE(*wall_clock(epoch_second), offset, trade_date)
