"""What a client did that a certification would hold against it."""

from collections import deque
from typing import Literal

import structlog
from msgspec import Struct

from gateways.clock import Clock
from protocol.checks import Check, Kind

log = structlog.get_logger()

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

_SESSION = "FIX session protocol; Cboe BOE 2.10.11, section 2"

# What a port sees for itself, and handles alike in every profile.
PORT_CHECKS = {
    name: Check(name, kind, rule, source)
    for name, kind, rule, source in (
        ("reused_cl_ord_id", Kind.CONDUCT, "A ClOrdID is used once a day.", "FIX 4.2, ClOrdID (11)"),
        ("missed_heartbeat", Kind.PROTOCOL, "An idle client sends heartbeats on time.", _SESSION),
        ("late_response", Kind.CONDUCT, "A response arrives before its auction ends.", "docs/auctions.md"),
        ("sequence_gap", Kind.CONDUCT, "Messages are numbered without a gap.", _SESSION),
        ("sequence_too_low", Kind.PROTOCOL, "A sequence number is used once.", _SESSION),
        ("garbled_message", Kind.PROTOCOL, "Every message is framed as its protocol says.", _SESSION),
        ("invalid_message", Kind.PROTOCOL, "A message has valid fields.", "docs/fix.md, docs/boe.md"),
        ("refused_logon", Kind.CONDUCT, "A logon has the login's ids, password and numbers.", _SESSION),
        ("rate_exceeded", Kind.CONDUCT, "A client keeps to its rate.", "Cboe BOE 2.10.11, section 10"),
        ("slow_reader", Kind.CONDUCT, "A client reads what it is sent.", "docs/operations.md"),
        ("no_logout", Kind.CONDUCT, "A client logs out before it disconnects.", _SESSION),
    )
}


class Finding(Struct):
    """One for each check and login: how often it was broken, and the latest case."""

    kind: str  # the check's name
    count: int
    first_at: int
    last_at: int
    text: str
    rule: str = ""
    source: str = ""


class RefusedConnection(Struct):
    """A connection that ended before it had logged on."""

    number: int  # counts up from 1
    at: int
    listener: str
    peer: str
    cause: str


class Refusals:
    """The latest, of every listener. They may belong to no login, so they are not findings."""

    def __init__(self, wall: Clock) -> None:
        self._wall = wall
        self.count = 0
        self.latest: deque[RefusedConnection] = deque(maxlen=100)

    def note(self, listener: str, peer: str, cause: str) -> None:
        log.info("connection refused", listener=listener, peer=peer, reason=cause)
        self.count += 1
        self.latest.append(RefusedConnection(self.count, self._wall.now(), listener, peer, cause))
