"""An order's instructions as people write them. A new order type is a new field here.

A field sets the one of its name in NewOrder or NewCross. A Decimal is a price.
"""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.terms import MAX_QTY, AwayInstruction, Prevention

Tif = Literal["day", "gtc", "ioc", "fok", "opening"]
Prevent = Literal["newest", "oldest", "both", "smallest", "decrement"]
Size = Annotated[int, Meta(ge=0, le=MAX_QTY, extra={"contracts": True})]

_AWAY = {"adjust": "price adjust", "cancel": "cancel back"}
_SWEEPS = {"iso": "ISO", "route": "Sweep and AIM"}


def _matching(limit: object) -> str:
    """A scenario gives the limit in place of true."""
    return "auto-match" if limit is True else f"auto-match to {limit}"


def _term(title: str, description: str, **extra: object) -> Meta:
    """`says` words a value. `sets` names a field of another name, and `read` makes its value."""
    return Meta(title=title, description=description, extra=extra)


class Marks(Struct, frozen=True, kw_only=True):
    """What a response and an Agency Order can carry too."""

    post_only: Annotated[bool, _term("Post Only", "Never take liquidity")] = False
    short_sale: Annotated[bool, _term("short sale", "The stock leg is sold short")] = False
    prevent: Annotated[
        Prevent | None,
        _term(
            "prevention",
            "Match trade prevention",
            says="prevention: {}".format,
            sets="prevention",
            read=Prevention,
        ),
    ] = None


class OrderTerms(Marks, frozen=True, kw_only=True):
    tif: Annotated[Tif, _term("time in force", "How long it lasts", says=str.upper)] = "day"
    aon: Annotated[bool, _term("AON", "All or none")] = False
    iso: Annotated[bool, _term("ISO", "An intermarket sweep, which ignores away quotes")] = False
    coa: Annotated[bool, _term("COA", "Start a complex order auction, if eligible")] = False
    away: Annotated[
        AwayInstruction, _term("away", "If it would lock or cross an away quote", says=_AWAY.get)
    ] = "route"
    max_floor: Annotated[Size, _term("showing", "A reserve order's displayed size")] = 0


class CrossTerms(Struct, frozen=True, kw_only=True):
    last_priority: Annotated[bool, _term("last priority", "The initiator gives up its entitlement")] = False
    sweep: Annotated[
        Literal["", "iso", "route"], _term("sweep", "AIM or SAM ISO; Sweep and AIM", says=_SWEEPS.get)
    ] = ""
    auto_match: Annotated[
        bool, _term("auto-match", "The initiator matches better prices", says=_matching)
    ] = False
    auto_match_limit: Annotated[Decimal | None, _term("auto-match to", "Implies auto_match")] = None
