"""OPRA for people: names for fields and values, as plain data that can be written as JSON."""

from decimal import Decimal
from typing import Any

from protocol.opra.codec import body_layout, decode_block
from protocol.opra.layouts import CALL_MONTHS, DECIMALS, PUT_MONTHS, Fields, OpraError

SALE_TYPES = {
    "A": "CANC: cancels an earlier trade",
    "C": "CNCL: cancels the latest trade",
    "E": "CNCO: cancels the first trade",
    "G": "CNOL: cancels the only trade",
    "I": "AUTO: electronic",
    "S": "ISOI: intermarket sweep",
    "a": "SLAN: single-leg auction",
    "b": "SLAI: single-leg auction, intermarket sweep",
    "c": "SLCN: single-leg cross",
    "d": "SCLI: single-leg cross, intermarket sweep",
    "e": "SLFT: single-leg floor trade",
    "f": "MLET: multi-leg electronic",
    "g": "MLAT: multi-leg auction",
    "h": "MLCT: multi-leg cross",
    "i": "MLFT: multi-leg floor trade",
    "j": "MESL: multi-leg electronic against single legs",
    "k": "TLAT: stock-option auction",
    "l": "MASL: multi-leg auction against single legs",
    "m": "MFSL: multi-leg floor trade against single legs",
    "n": "TLET: stock-option electronic",
    "o": "TLCT: stock-option cross",
    "p": "TLFT: stock-option floor trade",
    "q": "TESL: stock-option electronic against single legs",
    "r": "TASL: stock-option auction against single legs",
    "s": "TFSL: stock-option floor trade against single legs",
    "t": "CBMO: combination floor trade",
    "u": "MCTP: compression",
    "v": "EXHT: extended hours",
}
QUOTE_TYPES = {
    " ": "regular",
    "A": "eligible for automatic execution",
    "B": "customer bid",
    "O": "customer offer",
    "C": "customer bid and offer",
    "F": "not firm",
    "X": "offer not firm",
    "Y": "bid not firm",
    "R": "rotation",
    "T": "halted",
    "I": "indicative",
}
CONTROL_TYPES = {
    "C": "start of day",
    "J": "end of day",
    "E": "start of summary",
    "F": "end of summary",
    "O": "line integrity",
    "N": "line integrity",  # its letter on output
}
STATUS_TYPES = {
    "L": "asks the last block sequence",
    "M": "gives the last block sequence",
    "R": "asks the message count",
    "S": "gives the message count",
}
_TYPES = {"a": SALE_TYPES, "k": QUOTE_TYPES, "q": QUOTE_TYPES, "H": CONTROL_TYPES, "N": STATUS_TYPES}


def describe(block: bytes) -> list[dict[str, Any]]:
    """The messages of one input or output block, each with the block's sequence and time."""
    found = decode_block(block)
    header = found.header
    return [
        {
            "name": body_layout(message["category"], message["type"]).name,
            "sequence": header["block_sequence"],
            "time": header["seconds"] * 1_000_000_000 + header["nanoseconds"],
            "fields": _fields(message),
        }
        for message in found.messages
    ]


def _fields(message: Fields) -> Fields:
    fields = {name: message[name] for name in ("participant_id", "category", "type")}
    fields["meaning"] = _TYPES.get(message["category"], {}).get(message["type"], "")
    if "symbol" in message:
        fields["series"] = _osi_symbol(message)
    for name, value in message.items():
        if name.endswith("price"):
            fields[name] = _price(value, message.get("premium_denominator", "B"))
        elif name.startswith("best_"):
            fields[name] = {
                "participant_id": value["participant_id"],
                "price": _price(value["price"], value["denominator"]),
                "size": value["size"],
            }
        elif name.endswith(("size", "volume", "sequence", "count", "text", "transaction_id")):
            fields[name] = value
    return fields


def _number(value: int, denominator: str) -> Decimal:
    if denominator not in DECIMALS:
        raise OpraError(f"{denominator!r} is not a denominator code")
    return Decimal(value).scaleb(-DECIMALS[denominator])


def _price(value: int, denominator: str) -> str:
    price = _number(value, denominator)
    return f"{price:.2f}" if price == round(price, 2) else f"{price.normalize():f}"


def _osi_symbol(message: Fields) -> str:
    put, month = divmod((CALL_MONTHS + PUT_MONTHS).find(message["expiration_month"]), 12)
    if put < 0:
        raise OpraError(f"{message['expiration_month']!r} is not an expiration month")
    strike = _number(message["strike"], message.get("strike_denominator", "A"))
    expiry = f"{message['expiration_year']:02}{month + 1:02}{message['expiration_day']:02}"
    return f"{message['symbol']:<6}{expiry}{'CP'[put]}{int(strike * 1000):08}"
