"""The fields of OPRA's blocks and messages. All integers are big-endian."""

import struct
from typing import Any

Fields = dict[str, Any]


class OpraError(ValueError):
    """Bytes that are not OPRA, or a value that does not fit its field."""


class Layout:
    """A run of fields, each named with its `struct` format. Text keeps its padding."""

    def __init__(self, name: str, /, **formats: str) -> None:
        self.name = name
        self.formats = formats
        self.struct = struct.Struct(">" + "".join(formats.values()))
        self.size = self.struct.size

    def read(self, data: bytes, at: int) -> Fields:
        if at + self.size > len(data):
            raise OpraError(f"the block ends inside the {self.name.replace('_', ' ')} at byte {at}")
        values = self.struct.unpack_from(data, at)
        return {
            name: value.decode("latin-1") if isinstance(value, bytes) else value
            for name, value in zip(self.formats, values, strict=True)
        }

    def write(self, fields: Fields) -> bytes:
        values = [fields[name] for name in self.formats]
        try:
            return self.struct.pack(*(v.encode("latin-1") if isinstance(v, str) else v for v in values))
        except (struct.error, UnicodeEncodeError) as error:
            raise OpraError(f"a field of the {self.name.replace('_', ' ')} does not fit: {error}") from None


SEPARATOR = b"\xa5\x5a"  # before each input block, and not counted in its size
MAX_BLOCK = 998
MAX_SIZE = MAX_STRIKE = 999_999  # as written, before the denominator
MAX_PRICE = 99_999_999
INPUT_VERSION = 4
OUTPUT_VERSION = 6

# Input has zeros in the three indicators.
BLOCK_HEADER = Layout(
    "block_header",
    version="B",
    block_size="H",
    data_feed_indicator="c",
    retransmission_indicator="c",
    session_indicator="B",
    block_sequence="I",
    message_count="B",
    seconds="I",
    nanoseconds="I",
    checksum="H",
)

INPUT_HEADER = Layout(
    "message_header", participant_id="c", category="c", type="c", session="B", participant_reference="I"
)
OUTPUT_HEADER = Layout(
    "message_header",
    participant_id="c",
    category="c",
    type="c",
    indicator="c",
    transaction_id="I",
    participant_reference="I",
)

_EXPIRY = {"expiration_month": "c", "expiration_day": "B", "expiration_year": "B"}
_SERIES = {"symbol": "5s", "reserved": "B", **_EXPIRY, "strike_denominator": "c", "strike": "i"}
LONG_SERIES = Layout("series", **_SERIES)
SHORT_SERIES = Layout("series", symbol="4s", **_EXPIRY, strike="H")
SALE = Layout("sale", volume="I", premium_denominator="c", price="i", trade_id="I", reserved_2="I")
LONG_PRICES = Layout(
    "prices", premium_denominator="c", bid_price="i", bid_size="I", offer_price="i", offer_size="I"
)
SHORT_PRICES = Layout("prices", bid_price="H", bid_size="H", offer_price="H", offer_size="H")

BODIES = {
    "a": Layout("last_sale", **_SERIES, **SALE.formats),
    "k": Layout("long_quote", **_SERIES, **LONG_PRICES.formats),
    "q": Layout("short_quote", **SHORT_SERIES.formats, **SHORT_PRICES.formats),
    "H": Layout("control"),
    "C": Layout("administrative", text_length="H"),
}
SEQUENCE_STATUS = Layout("sequence_status", last_block_sequence="I", reserved="I")
COUNT_STATUS = Layout("count_status", message_count="Q")
STATUS_BODIES = {"L": SEQUENCE_STATUS, "M": SEQUENCE_STATUS, "R": COUNT_STATUS, "S": COUNT_STATUS}

# On output, a quote's indicator says which of the new best prices follow it.
BEST_PRICE = Layout("best_price", participant_id="c", denominator="c", price="i", size="I")
APPENDAGES = {
    **dict.fromkeys("MNP", ("best_bid",)),
    **dict.fromkeys("CGK", ("best_offer",)),
    "O": ("best_bid", "best_offer"),
}

DECIMALS = {"A": 1, "B": 2, "C": 3, "D": 4, "E": 5, "F": 6, "G": 7, "I": 0}
CALL_MONTHS = "ABCDEFGHIJKL"
PUT_MONTHS = "MNOPQRSTUVWX"
