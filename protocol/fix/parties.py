"""A cross, taken apart into orders."""

from protocol.fix import tags
from protocol.fix.decoder import Message

_AGENCY_ONLY = (tags.ATTRIBUTED_QUOTE, tags.TARGET_PARTY_ID, tags.PREVENT_MATCH)


def agency_side(cross: Message) -> str:
    return str(cross.get(tags.SIDE) or cross.get(tags.CROSS_PRIORITIZATION) or 1)


def parties(cross: Message) -> list[Message]:
    """Each allocation, the agency's first, merged with its side and the cross to read like an order."""
    sides: list[Message] = cross.get(tags.NO_SIDES, [])
    merged: list[Message] = []
    for side in sides if not sides or sides[0][tags.SIDE] == agency_side(cross) else sides[::-1]:
        for allocation in side.get(tags.NO_ALLOCS, ()):
            party = cross | side | allocation
            for tag in _AGENCY_ONLY:
                if merged:
                    party.pop(tag, None)
                elif tag in sides[-1] and cross[tags.MSG_TYPE] == "As":
                    party.setdefault(tag, sides[-1][tag])  # a top-level field that followed the group
            merged.append(party)
    return merged
