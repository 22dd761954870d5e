"""What a client did that a certification would hold against it."""

from typing import Literal

from msgspec import Struct

FindingKind = Literal[
    "reused_cl_ord_id",
    "missed_heartbeat",
    "late_response",
    "sequence_gap",
    "sequence_too_low",
    "garbled_message",
    "invalid_message",
    "refused_logon",
    "rate_exceeded",
    "slow_reader",
    "no_logout",
]


class Finding(Struct):
    """One for each kind and login: how often it happened, and the latest case."""

    kind: FindingKind
    count: int
    first_at: int
    last_at: int
    text: str
