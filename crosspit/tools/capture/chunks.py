"""What every reader of recorded traffic gives."""

from typing import Literal

import msgspec

Protocol = Literal["FIX", "BOE", "PITCH", "OPRA"]
Event = Literal["", "opened", "closed"]


class CaptureError(ValueError):
    """A file that cannot be read as recorded traffic."""


class Chunk(msgspec.Struct, frozen=True, kw_only=True, gc=False):
    """A datagram, a logged message, or the next bytes in one direction of a connection.

    One without data tells of something else: an `event`, a `problem`, or what was `skipped`.
    """

    data: bytes
    place: str = ""  # where it stands in the file, such as "packet 7"
    flow: str = ""  # who sent it to whom
    time: int | None = None
    whole: bool = False  # no message continues in the next chunk
    missing: int = 0  # bytes before this one that the capture lacks
    logged: bool = False  # it is one FIX message, sound or not
    event: Event = ""  # what the flow's sender did to the connection
    problem: str = ""
    skipped: str = ""  # such as "packets of other protocols"
