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
    "collar": "A",
    "no_liquidity": "N",
    "unknown_order": "O",
    "unknown_symbol": "Y",
    "user": "U",
    "self_match": "V",
    "post_only": "W",
    "expired": "X",
    "risk_efid": "f",
    "risk_root": "s",
    "open_orders": "o",
    "crossed_market": "x",
    "replay": "y",
    "disconnect": "A",
}
