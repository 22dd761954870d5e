"""A rule that a client must keep, and one case of its being broken."""

from enum import StrEnum
from typing import NamedTuple

CBOE = frozenset({"c1", "edgx"})


class Kind(StrEnum):
    PROTOCOL = "protocol"  # breaks the protocol, or contradicts the client's own messages
    CONDUCT = "conduct"  # legal, but poor
    VENUE = "venue"  # legal elsewhere, but refused by the exchanges in `Check.refused_by`


class Check(NamedTuple):
    name: str  # such as `routable-iso`: users see it and script against it, so it never changes
    kind: Kind
    rule: str  # one sentence on what a right client does
    source: str  # the document and section that say so
    refused_by: frozenset[str] = CBOE  # the profiles whose exchange refuses a breach of a `VENUE` check

    def breach(self, cause: str, field: int | str | None = None) -> Breach:
        return Breach(self, cause, field)

    def is_error(self, profile: str) -> bool:
        """Whether a breach fails a run under this profile. Otherwise it is a warning."""
        return self.kind is Kind.PROTOCOL or (self.kind is Kind.VENUE and profile in self.refused_by)


class Breach(NamedTuple):
    check: Check
    cause: str  # what this client did, with the values
    field: int | str | None = None  # the FIX tag or BOE field at fault, if there is one
