"""An order's instructions as people write them. A new order type is a new field here.

A field sets the one of its name in NewOrder or NewCross. A Decimal is a price.
"""

from decimal import Decimal
from typing import Annotated, Literal

from msgspec import Meta, Struct

from exchange.terms import MAX_QTY, AwayInstruction, Eligibility, Prevention

Tif = Literal["day", "gtc", "ioc", "fok", "opening", "close"]
Prevent = Literal["newest", "oldest", "both", "smallest", "decrement"]
Size = Annotated[int, Meta(ge=0, le=MAX_QTY, extra={"contracts": True})]
Account = Annotated[str, Meta(pattern=r"^[ -~]{0,16}\Z")]
Preferred = Annotated[str, Meta(pattern=r"^[A-Z0-9]{0,4}\Z")]

_AWAY = {"adjust": "price adjust", "readjust": "multiple price adjust", "cancel": "cancel back"}
_STEP_UP = {True: "step up", False: "no step-up"}
_POSITIONS = {"O": "to open", "C": "to close"}
_SWEEPS = {"iso": "ISO", "route": "Sweep and AIM"}


def _lasting(tif: str) -> str:
    return "at the close" if tif == "close" else tif.upper()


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
    tif: Annotated[Tif, _term("time in force", "How long it lasts", says=_lasting)] = "day"
    aon: Annotated[bool, _term("AON", "All or none")] = False
    iso: Annotated[bool, _term("ISO", "An intermarket sweep, which ignores away quotes")] = False
    coa: Annotated[bool, _term("COA", "Start a complex order auction, if eligible")] = False
    away: Annotated[
        AwayInstruction, _term("away", "If it would lock or cross an away quote", says=_AWAY.get)
    ] = "route"
    max_floor: Annotated[Size, _term("showing", "A reserve order's displayed size")] = 0
    display_range: Annotated[Size, _term("give or take", "How far a reserve order's refills may differ")] = 0
    min_qty: Annotated[Size, _term("at least", "The least that an IOC order may trade")] = 0
    stop_price: Annotated[
        Decimal | None, _term("stop", "Makes it a stop or, with a limit, a stop-limit order")
    ] = None
    drill_through: Annotated[
        Decimal | None, _term("drill-through", "How far it may trade through the SNBBO", read=abs)
    ] = None
    step_up: Annotated[
        bool | None, _term("step up", "Expose it in a SUM before it routes", says=_STEP_UP.get)
    ] = None
    reroute: Annotated[
        Literal["", "lock", "cross"], _term("reroute at a", "At rest, route it when an away quote does this")
    ] = ""
    legging: Annotated[
        bool, _term("legging", "It may trade with the legs' books", says="no legging".format)
    ] = True
    preferred: Annotated[Preferred, _term("preferring", "The EFID of its preferred market maker")] = ""
    sessions: Annotated[Eligibility, _term("sessions", "Regular hours, those and the curb, or all")] = (
        "regular"
    )
    open_close: Annotated[
        Literal["", "O", "C"], _term("position", "It opens or closes a position", says=_POSITIONS.get)
    ] = ""
    account: Annotated[Account, _term("account", "The account that it is for")] = ""


class CrossTerms(Struct, frozen=True, kw_only=True):
    last_priority: Annotated[bool, _term("last priority", "The initiator gives up its entitlement")] = False
    sweep: Annotated[
        Literal["", "iso", "route"], _term("sweep", "AIM or SAM ISO; Sweep and AIM", says=_SWEEPS.get)
    ] = ""
    auto_match: Annotated[
        bool, _term("auto-match", "The initiator matches better prices", says=_matching)
    ] = False
    auto_match_limit: Annotated[Decimal | None, _term("auto-match to", "Implies auto_match")] = None
