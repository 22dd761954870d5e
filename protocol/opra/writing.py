"""What an exchange and OPRA send each other on an input line, written with precompiled layouts."""

import struct
from datetime import date

from protocol.opra import layouts
from protocol.opra.codec import padded, sealed
from protocol.opra.layouts import (
    BLOCK_HEADER,
    INPUT_HEADER,
    INPUT_VERSION,
    MAX_BLOCK,
    MAX_PRICE,
    MAX_SIZE,
    MAX_STRIKE,
    SEPARATOR,
    OpraError,
)

EXCHANGE = b"C"  # Cboe Options
OPRA = b"O"
MAX_BODY = MAX_BLOCK - BLOCK_HEADER.size
LAST_SEQUENCE = 0xFFFF_FFFF
START_OF_DAY, START_OF_SUMMARY, END_OF_SUMMARY, END_OF_DAY, LINE_INTEGRITY = b"C", b"E", b"F", b"J", b"O"

_CENT = 100
_STRIKE_DENOMINATORS = ((b"C", 10), (b"B", 100), (b"A", 1000), (b"I", 10_000))


def _message(series: layouts.Layout, rest: layouts.Layout) -> struct.Struct:
    return struct.Struct(f"{INPUT_HEADER.struct.format}{series.size}s{rest.struct.format[1:]}")


_SHORT_QUOTE = struct.Struct(
    f">{INPUT_HEADER.size + layouts.SHORT_SERIES.size}s{layouts.SHORT_PRICES.struct.format[1:]}"
).pack
_LONG_QUOTE = _message(layouts.LONG_SERIES, layouts.LONG_PRICES).pack
_LAST_SALE = _message(layouts.LONG_SERIES, layouts.SALE).pack


def why_unreportable(root: str, strike: int) -> str:
    """Empty if OPRA's fields can name the series."""
    if len(root) > 5:
        return "its root has more than 5 characters"
    return "" if _strike(strike)[1] <= MAX_STRIKE else "its strike has more than 6 digits"


def _strike(strike: int) -> tuple[bytes, int]:
    """In thousandths, as OSI has it, or with fewer decimals if that is more than six digits."""
    exact = [(code, strike // unit) for code, unit in _STRIKE_DENOMINATORS if not strike % unit]
    return next((each for each in exact if each[1] <= MAX_STRIKE), (b"D", strike))


class SeriesWriter:
    """Writes the quotes and last sales of one series. Prices and the strike are in 1/10,000 dollar."""

    __slots__ = ("_from", "_head", "_kind", "_long", "_short")

    def __init__(
        self, root: str, expiry: date, strike: int, *, call: bool, participant: bytes = EXCHANGE
    ) -> None:
        if why := why_unreportable(root, strike):
            raise OpraError(f"OPRA cannot name a series of {root}: {why}")
        self._from = participant
        month = (layouts.CALL_MONTHS if call else layouts.PUT_MONTHS)[expiry.month - 1]
        when = (month.encode(), expiry.day, expiry.year % 100)
        self._long = layouts.LONG_SERIES.struct.pack(root.ljust(5).encode(), 0, *when, *_strike(strike))
        tenths, finer = divmod(strike, 1000)
        fits = len(root) <= 4 and not finer and tenths <= 0xFFFF
        self._short = layouts.SHORT_SERIES.struct.pack(root.ljust(4).encode(), *when, tenths) if fits else b""
        self._kind = self._head = b""  # of the last short quote: its type, and all before its prices

    def quote(self, kind: bytes, bid: int, bid_size: int, offer: int, offer_size: int) -> bytes:
        """The short form is compulsory whenever the quote fits it."""
        if self._short and not (bid % _CENT or offer % _CENT):
            bid_cents, offer_cents = bid // _CENT, offer // _CENT
            if bid_cents | bid_size | offer_cents | offer_size <= 0xFFFF:
                if kind is not self._kind:
                    self._kind = kind
                    self._head = INPUT_HEADER.struct.pack(self._from, b"q", kind, 0, 0) + self._short
                return _SHORT_QUOTE(self._head, bid_cents, bid_size, offer_cents, offer_size)
        code, (bid, offer) = _scaled(bid, offer)
        bid_size, offer_size = min(bid_size, MAX_SIZE), min(offer_size, MAX_SIZE)
        return _LONG_QUOTE(self._from, b"k", kind, 0, 0, self._long, code, bid, bid_size, offer, offer_size)

    def sale(self, kind: bytes, volume: int, price: int) -> bytes:
        code, (price,) = _scaled(price) if price % _CENT else (b"B", [price // _CENT])
        return _LAST_SALE(self._from, b"a", kind, 0, 0, self._long, volume, code, price, 0, 0)


def _scaled(*prices: int) -> tuple[bytes, list[int]]:
    """A denominator code and the prices in it: cents, unless more places are needed and fit."""
    if any(price % _CENT for price in prices) and max(prices) <= MAX_PRICE:
        return b"D", list(prices)
    return b"B", [min(price // _CENT, MAX_PRICE) for price in prices]


def control(participant: bytes, kind: bytes) -> bytes:
    return INPUT_HEADER.struct.pack(participant, b"H", kind, 0, 0)


def sequence_inquiry(participant: bytes = EXCHANGE) -> bytes:
    return INPUT_HEADER.struct.pack(participant, b"N", b"L", 0, 0) + bytes(layouts.SEQUENCE_STATUS.size)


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


def renumbered(written: bytes, sequence: int) -> bytes:
    """A block with its separator, under another sequence."""
    header = BLOCK_HEADER.read(written, len(SEPARATOR)) | {"block_sequence": sequence, "checksum": 0}
    return SEPARATOR + sealed(BLOCK_HEADER.write(header), written[len(SEPARATOR) + BLOCK_HEADER.size :])


def ends_summary(written: bytes) -> bool:
    return written.startswith(b"H" + END_OF_SUMMARY, len(SEPARATOR) + BLOCK_HEADER.size + 1)
