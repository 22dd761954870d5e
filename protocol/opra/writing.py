"""What an exchange and OPRA send each other on an input line, written with precompiled layouts."""

import struct
from datetime import date

from protocol.opra import layouts
from protocol.opra.codec import padded, sealed
from protocol.opra.layouts import BLOCK_HEADER, INPUT_HEADER, INPUT_VERSION, MAX_BLOCK, SEPARATOR

EXCHANGE = b"C"  # Cboe Options
OPRA = b"O"
MAX_BODY = MAX_BLOCK - BLOCK_HEADER.size
MAX_SIZE = 999_999
LAST_SEQUENCE = 0xFFFF_FFFF
START_OF_DAY, LINE_INTEGRITY = b"C", b"O"

_CENT = 100
_EIGHT_DIGITS = 99_999_999


def _message(series: layouts.Layout, rest: layouts.Layout) -> struct.Struct:
    return struct.Struct(f"{INPUT_HEADER.struct.format}{series.size}s{rest.struct.format[1:]}")


_SHORT_QUOTE = _message(layouts.SHORT_SERIES, layouts.SHORT_PRICES).pack
_LONG_QUOTE = _message(layouts.LONG_SERIES, layouts.LONG_PRICES).pack
_LAST_SALE = _message(layouts.LONG_SERIES, layouts.SALE).pack


class SeriesWriter:
    """Writes the quotes and last sales of one series. Prices and the strike are in 1/10,000 dollar."""

    __slots__ = ("_long", "_short")

    def __init__(self, root: str, expiry: date, strike: int, *, call: bool) -> None:
        month = (layouts.CALL_MONTHS if call else layouts.PUT_MONTHS)[expiry.month - 1]
        when = (month.encode(), expiry.day, expiry.year % 100)
        self._long = layouts.LONG_SERIES.struct.pack(root.ljust(5).encode(), 0, *when, b"C", strike // 10)
        tenths, finer = divmod(strike, 1000)
        fits = len(root) <= 4 and not finer and tenths <= 0xFFFF
        self._short = layouts.SHORT_SERIES.struct.pack(root.ljust(4).encode(), *when, tenths) if fits else b""

    def quote(self, kind: bytes, bid: int, bid_size: int, offer: int, offer_size: int) -> bytes:
        """The short form is compulsory whenever the quote fits it."""
        if self._short and not (bid % _CENT or offer % _CENT):
            bid_cents, offer_cents = bid // _CENT, offer // _CENT
            if bid_cents | bid_size | offer_cents | offer_size <= 0xFFFF:
                return _SHORT_QUOTE(
                    EXCHANGE, b"q", kind, 0, 0, self._short, bid_cents, bid_size, offer_cents, offer_size
                )
        code, (bid, offer) = _scaled(bid, offer)
        bid_size, offer_size = min(bid_size, MAX_SIZE), min(offer_size, MAX_SIZE)
        return _LONG_QUOTE(EXCHANGE, b"k", kind, 0, 0, self._long, code, bid, bid_size, offer, offer_size)

    def sale(self, kind: bytes, volume: int, price: int) -> bytes:
        code, (price,) = _scaled(price)
        return _LAST_SALE(EXCHANGE, b"a", kind, 0, 0, self._long, volume, code, price, 0, 0)


def _scaled(*prices: int) -> tuple[bytes, list[int]]:
    """A denominator code and the prices in it: cents, unless more places are needed and fit."""
    if any(price % _CENT for price in prices) and max(prices) <= _EIGHT_DIGITS:
        return b"D", list(prices)
    return b"B", [min(price // _CENT, _EIGHT_DIGITS) for price in prices]


def control(participant: bytes, kind: bytes) -> bytes:
    return INPUT_HEADER.struct.pack(participant, b"H", kind, 0, 0)


def sequence_inquiry() -> bytes:
    return INPUT_HEADER.struct.pack(EXCHANGE, b"N", b"L", 0, 0) + bytes(layouts.SEQUENCE_STATUS.size)


def sequence_status(last_sequence: int) -> bytes:
    header = INPUT_HEADER.struct.pack(OPRA, b"N", b"M", 0, 0)
    return header + layouts.SEQUENCE_STATUS.struct.pack(last_sequence, 0)


def count_status(count: int) -> bytes:
    return INPUT_HEADER.struct.pack(OPRA, b"N", b"S", 0, 0) + layouts.COUNT_STATUS.struct.pack(count)


def block(sequence: int, time: int, messages: list[bytes]) -> bytes:
    """An input block with its separator. `time` is in nanoseconds since 1970."""
    body = padded(b"".join(messages))
    size = BLOCK_HEADER.size + len(body)
    header = BLOCK_HEADER.struct.pack(
        INPUT_VERSION, size, b"\0", b"\0", 0, sequence, len(messages), *divmod(time, 1_000_000_000), 0
    )
    return SEPARATOR + sealed(header, body)
