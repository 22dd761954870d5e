"""PITCH's data types. A field's annotation says how it is laid out, and what its values are called."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Annotated


class PitchError(ValueError):
    """Bytes that are not PITCH, or a value that does not fit its field."""


class Kind(Enum):
    NUMBER = auto()
    TEXT = auto()
    PRICE = auto()
    CENTS = auto()
    ID = auto()
    EXECUTION_ID = auto()


@dataclass(frozen=True, eq=False)
class Wire:
    format: str  # as the struct module spells it
    kind: Kind = Kind.NUMBER
    values: Mapping[str, str] = field(default_factory=dict)


def text(width: int) -> Wire:
    return Wire(f"{width}s", Kind.TEXT)


def letter(**values: str) -> Wire:
    return Wire("1s", Kind.TEXT, values)


U8 = Annotated[int, Wire("B")]
U16 = Annotated[int, Wire("H")]
U32 = Annotated[int, Wire("I")]
I32 = Annotated[int, Wire("i")]
A1 = Annotated[str, text(1)]
A2 = Annotated[str, text(2)]
A4 = Annotated[str, text(4)]
A5 = Annotated[str, text(5)]
A6 = Annotated[str, text(6)]
A8 = Annotated[str, text(8)]
A10 = Annotated[str, text(10)]
A21 = Annotated[str, text(21)]
Id = Annotated[int, Wire("Q", Kind.ID)]
ExecutionId = Annotated[int, Wire("Q", Kind.EXECUTION_ID)]

# Both kinds of price are decoded to 1/10,000 dollar. The short one is signed on the complex feeds only.
Price = Annotated[int, Wire("q", Kind.PRICE)]
ShortPrice = Annotated[int, Wire("H", Kind.CENTS)]

Side = Annotated[str, letter(B="buy", S="sell")]
Customer = Annotated[str, letter(C="customer", N="not a customer")]
SymbolCondition = Annotated[str, letter(N="normal", C="closing only")]
SecurityType = Annotated[str, letter(O="option", E="stock")]
Status = Annotated[str, letter(H="halted", Q="quote-only", R="opening rotation", T="trading", L="curb")]
AuctionType = Annotated[
    str, letter(B="AIM", S="SAM", T="SUM", A="SUM all-or-none", C="COA", O="COA all-or-none")
]
OpeningType = Annotated[
    str, letter(G="global hours opening", O="regular opening", H="reopening", V="volatility opening")
]
OpeningCondition = Annotated[
    str,
    letter(O="would open", Q="needs a quote", B="needs buyers", S="needs sellers", C="crossed market"),
]
TradeCondition = Annotated[
    str,
    letter(
        I="electronic",
        S="intermarket sweep",
        O="opening",
        K="cabinet",
        X="trade break",
        a="auction",
        b="auction, intermarket sweep",
        c="cross",
        d="cross, intermarket sweep",
        e="floor",
        f="complex",
        g="complex auction",
        h="complex cross",
        j="complex against single legs",
        k="complex auction with stock",
        m="complex floor against single legs",
        n="complex with stock",
        o="complex cross with stock",
        p="complex floor with stock",
        t="combination floor",
        u="compression",
        v="curb session",
    ),
]
LoginStatus = Annotated[
    str, letter(A="accepted", N="wrong username or password", B="session in use", S="unknown session")
]
GapStatus = Annotated[
    str,
    letter(
        A="accepted",
        O="out of range",
        C="too many messages",
        S="the second's allowance is spent",
        M="the minute's allowance is spent",
        D="the day's allowance is spent",
        I="no such unit",
        U="unit unavailable",
    ),
]
SpinStatus = Annotated[str, letter(A="accepted", O="out of range", S="a spin is running")]
