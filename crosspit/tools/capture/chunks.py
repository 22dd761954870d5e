"""What every reader of recorded traffic gives."""

import msgspec


class CaptureError(ValueError):
    """A file that cannot be read as recorded traffic."""


class Chunk(msgspec.Struct, frozen=True, kw_only=True):
    """A datagram, or the next bytes in one direction of a connection."""

    data: bytes
    place: str = ""  # where it stands in the file, such as "packet 7"
    flow: str = ""  # who sent it to whom
    time: int | None = None
    whole: bool = False  # no message continues in the next chunk
    missing: int = 0  # bytes before this one that the capture lacks
