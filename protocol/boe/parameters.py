"""The parameter groups of a Login Request, which the Login Response repeats."""

import struct
from collections.abc import Sequence

from protocol.boe.framing import MalformedError
from protocol.boe.shapes import Values

UNIT_SEQUENCES = 0x80
RETURN_BITFIELDS = 0x81

_HEAD = struct.Struct("<HBBB")  # length, type, a flag or a message type, and a count
_UNIT = struct.Struct("<BI")


def read_parameters(data: bytes) -> list[Values]:
    """`data` begins with the count of groups. Raises MalformedError."""
    if not data:
        raise MalformedError("NumberOfParamGroups is missing")
    groups: list[Values] = []
    at = 1
    for number in range(1, data[0] + 1):
        if len(data) < at + _HEAD.size:
            raise MalformedError(f"parameter group {number} of {data[0]} is cut short")
        length, kind, subject, count = _HEAD.unpack_from(data, at)
        if kind not in (UNIT_SEQUENCES, RETURN_BITFIELDS):
            raise MalformedError(f"ParamGroupType 0x{kind:02X} is unknown")
        needed = _HEAD.size + count * (_UNIT.size if kind == UNIT_SEQUENCES else 1)
        if length != needed:
            raise MalformedError(f"ParamGroupLength of group {number} is {length}, not {needed}")
        if len(data) < at + length:
            raise MalformedError(f"parameter group {number} of {data[0]} is cut short")
        body = data[at + _HEAD.size : at + length]
        group: Values = {"ParamGroupLength": length, "ParamGroupType": kind}
        if kind == UNIT_SEQUENCES:
            units = [{"UnitNumber": unit, "UnitSequence": seq} for unit, seq in _UNIT.iter_unpack(body)]
            group.update(NoUnspecifiedUnitReplay=subject, Units=units)
        else:
            group.update(MessageType=subject, Bitfields=body)
        groups.append(group)
        at += length
    if at != len(data):
        raise MalformedError(f"{len(data) - at} bytes follow the last parameter group")
    return groups


def write_parameters(groups: Sequence[Values]) -> bytes:
    """A group with `Units` gives unit sequences; any other, return bitfields."""
    data = bytes([len(groups)])
    for group in groups:
        if "Units" in group:
            body = b"".join(_UNIT.pack(unit["UnitNumber"], unit["UnitSequence"]) for unit in group["Units"])
            head = UNIT_SEQUENCES, group.get("NoUnspecifiedUnitReplay", 0), len(group["Units"])
        else:
            body = bytes(group["Bitfields"])
            head = RETURN_BITFIELDS, group["MessageType"], len(body)
        data += _HEAD.pack(_HEAD.size + len(body), *head) + body
    return data
