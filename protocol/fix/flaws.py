"""What can be wrong with a message, in the terms of a session-level Reject."""

from collections.abc import Mapping
from enum import IntEnum

from protocol.fix import codes, tags

_QUOTED_LENGTH = 40


class Cause(IntEnum):
    """SessionRejectReason (373)."""

    INVALID_TAG = 0
    MISSING_TAG = 1
    TAG_NOT_FOR_MESSAGE = 2
    NO_VALUE = 4
    BAD_VALUE = 5
    BAD_FORMAT = 6
    COMP_ID = 9
    SENDING_TIME = 10
    INVALID_TYPE = 11
    REPEATED_TAG = 13
    TAG_ORDER = 14
    GROUP_ORDER = 15
    GROUP_COUNT = 16
    OTHER = 99


class Flaw(Exception):
    """Why a message is answered with a Reject."""

    def __init__(self, cause: Cause, tag: int | None, detail: str) -> None:
        self.cause = cause
        self.tag = tag
        self.headline = codes.SESSION_REJECT_REASON[str(cause)]
        super().__init__(f"{self.headline}: {detail}")


class Unsupported(Flaw):
    """A valid message of a type that is not offered, which gets a Business Message Reject instead."""

    def __init__(self, detail: str) -> None:
        Exception.__init__(self, f"Unsupported Message Type: {detail}")
        self.cause, self.tag, self.headline = Cause.INVALID_TYPE, None, "Unsupported Message Type"


def quoted(value: object) -> str:
    """A client's text, short and printable enough for a Text field or a log."""
    text = str(value)
    return ascii(text if len(text) <= _QUOTED_LENGTH else text[:_QUOTED_LENGTH] + "...")


def naming(tag: int, value: object) -> str:
    """A field as error texts cite it: `Side (54) is '9'`."""
    return f"{tags.label(tag)} is {'***' if tag in tags.SECRETS else quoted(value)}"


def cited(message: Mapping[int, object], tag: int) -> str:
    return naming(tag, message[tag]) if tag in message else f"{tags.label(tag)} is missing"


def missing(tag: int, when: str = "") -> Flaw:
    return Flaw(Cause.MISSING_TAG, tag, f"{tags.label(tag)} {when}".rstrip())


def bad_value(tag: int, value: object, expected: str) -> Flaw:
    return Flaw(Cause.BAD_VALUE, tag, f"{naming(tag, value)}; {expected}")
