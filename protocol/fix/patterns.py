"""Frames and takes apart, in one step, any message that has the same tags as one that was decoded."""

import re
from collections.abc import Mapping
from itertools import groupby

from protocol.fix.framing import ENCODING, EXACT_FOR_ASCII, SOH

FIXED = "fixed"

_VALUE = "[^\x01]++"
# What all the bytes of a message add up to, by its CheckSum.
BYTE_SUMS = {f"{total:03}": (total + sum(b"10=%03d\x01" % total)) & 255 for total in range(256)}


class Pattern:
    """A match has a group for each value of a tag in `values`, which says what that may look like.

    A field whose role is `FIXED` must be the same as in the first message. The others come as they were
    written, each run of one role as a group, and mean something only to a caller that has seen them before.
    """

    def __init__(self, frame: bytes, values: Mapping[int, str], roles: Mapping[int, str]) -> None:
        """`frame` has no flaw and no data field."""
        version, length, kind, *fields, _ = frame[:-1].decode(ENCODING).split(SOH)
        self.tags = [int(field.partition("=")[0]) for field in fields]
        self._groups: list[int | str] = [9]
        pattern = f"{re.escape(version)}\x019=([0-9]{{1,9}}+)\x01{re.escape(kind)}\x01"
        tagged = zip(self.tags, fields, strict=True)
        for role, run in groupby(tagged, lambda each: None if each[0] in values else roles.get(each[0], "")):
            if role is None:
                for tag, _ in run:
                    pattern += f"{tag}=({values[tag] or _VALUE})\x01"
                    self._groups.append(tag)
            elif role == FIXED:
                pattern += "".join(f"{re.escape(field)}\x01" for _, field in run)
            else:
                pattern += "(" + "".join(f"{tag}={_VALUE}\x01" for tag, _ in run) + ")"
                self._groups.append(role)
        self.match = re.compile(pattern + "10=([0-9]{3})\x01").match
        # By BodyLength, padded as the first was: the size of each message short enough to sum quickly.
        rest, width = len(f"{version}\x019=\x0110=000\x01"), len(length) - 2 if length[2] == "0" else 0
        sizes = {(text := f"{n:0{width}}"): n + len(text) + rest for n in range(EXACT_FOR_ASCII)}
        self.sizes = {text: size for text, size in sizes.items() if size <= EXACT_FOR_ASCII}

    def places(self, what: int | str) -> list[int]:
        """Among a match's groups: those of a tag's values, or of a role's runs."""
        return [place for place, group in enumerate(self._groups) if group == what]
