"""Cboe's reason letters, which FIX and BOE share."""

from exchange.terms import Cause, Reason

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
    "closing_only": "c",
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

_BY_SCOPE = {"efid": "A", "root": "B", "group": "C"}
_BY_CAUSE: dict[Cause, str] = {"disconnect": "J", "risk_efid": "f", "risk_root": "s"}


def subreason(reason: Reason, *, cancelled: bool = False) -> str:
    """Of a reject or a cancel. Most have none."""
    if cancelled and reason.cause == "admin":
        return "T"
    return _BY_SCOPE.get(reason.scope) or _BY_CAUSE.get(reason.cause, "")
