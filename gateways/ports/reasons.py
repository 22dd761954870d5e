"""Cboe's reason letters, which FIX and BOE share."""

from exchange.terms import Cause

LETTERS: dict[Cause, str] = {
    "rule": "A",
    "admin": "A",
    "duplicate": "D",
    "halted": "H",
    "closed": "A",
    "too_late": "J",
    "rate": "K",
    "locks_away": "L",
    "size": "M",
    "price": "A",
    "collar": "A",
    "no_liquidity": "N",
    "unknown_order": "O",
    "unknown_symbol": "Y",
    "user": "U",
    "self_match": "V",
    "post_only": "W",
    "may_not_take": "A",
    "mixed_classes": "A",
    "expired": "X",
    "risk_efid": "f",
    "risk_root": "s",
    "open_orders": "o",
    "crossed_market": "x",
    "replay": "y",
    "disconnect": "A",
}
# J means too late to cancel, so a response that is too late for its auction gets the general letter.
NEW_ORDER_LETTERS: dict[Cause, str] = LETTERS | {"too_late": "A"}
