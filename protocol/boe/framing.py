"""Cuts a byte stream into messages."""

from collections.abc import Iterator

START = b"\xba\xba"
HEADER_SIZE = 10
TYPE_AT = 4
_VERSION_3_START = b"\xb0\xe3"
LONGEST = 0xFFFF + len(START)


class MalformedError(ValueError):
    """The bytes are not a BOE message. The text fits a Logout."""


class Framer:
    def __init__(self, longest: int = LONGEST) -> None:
        self._longest = longest
        self._rest = b""

    def feed(self, data: bytes) -> Iterator[bytes]:
        """Each whole message. Raises MalformedError on reaching bytes that cannot begin one."""
        data, at = self._rest + data, 0
        end, longest = len(data), self._longest
        while end - at >= TYPE_AT and data[at] == data[at + 1] == 0xBA:
            size = data[at + 2] + (data[at + 3] << 8) + 2
            if not HEADER_SIZE <= size <= longest:
                raise MalformedError(f"MessageLength {size - 2} is outside 8 to {longest - 2}")
            if at + size > end:
                break
            yield data[at : at + size]
            at += size
        self._rest = rest = data[at:]
        if rest.startswith(_VERSION_3_START):
            raise MalformedError("BOE version 3 is not offered: use version 2")
        if rest and not START.startswith(rest[:2]):
            raise MalformedError(f"StartOfMessage is {rest[:2].hex(' ').upper()}, not BA BA")
