"""Flaws in a message's header, and the Reject (3) or Business Message Reject (j) that answers any flaw."""

from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import Cause, Flaw, Unsupported, bad_value, missing, naming
from protocol.fix.profile import Habits
from protocol.fix.values import SECOND, timestamp_ns, timestamp_text
from protocol.fix.versions import Version

_UNSUPPORTED_TYPE = 3

# A Reject goes back the way its message came.
_REVERSE_ROUTE = {
    tags.ON_BEHALF_OF_COMP_ID: tags.DELIVER_TO_COMP_ID,
    tags.ON_BEHALF_OF_SUB_ID: tags.DELIVER_TO_SUB_ID,
    tags.DELIVER_TO_COMP_ID: tags.ON_BEHALF_OF_COMP_ID,
    tags.DELIVER_TO_SUB_ID: tags.ON_BEHALF_OF_SUB_ID,
    tags.ON_BEHALF_OF_LOCATION_ID: tags.DELIVER_TO_LOCATION_ID,
    tags.DELIVER_TO_LOCATION_ID: tags.ON_BEHALF_OF_LOCATION_ID,
}


def reject(message: Message, flaw: Flaw, version: Version, habits: Habits) -> tuple[str, dict[int, object]]:
    """Its type and its fields."""
    fields: dict[int, object] = {tag: message.get(source) for tag, source in _REVERSE_ROUTE.items()} | {
        tags.REF_SEQ_NUM: message.get(tags.MSG_SEQ_NUM, 0),
        tags.TEXT: habits.reject.format(flaw=flaw),
        tags.REF_TAG_ID: flaw.tag,
        tags.REF_MSG_TYPE: message.get(tags.MSG_TYPE),
    }
    if isinstance(flaw, Unsupported):
        fields[tags.BUSINESS_REJECT_REF_ID] = message.get(tags.CL_ORD_ID) or message.get(tags.CROSS_ID)
        return "j", fields | {tags.BUSINESS_REJECT_REASON: _UNSUPPORTED_TYPE}
    known = version.has_code(tags.SESSION_REJECT_REASON, str(flaw.cause))
    return "3", fields | {tags.SESSION_REJECT_REASON: flaw.cause if known else None}


def upset(habits: Habits, cause: Cause, tag: int, message: Message, detail: str) -> Flaw:
    return Flaw(cause, None if tag in habits.uncited_tags else tag, f"{naming(tag, message[tag])}, {detail}")


def logon_flaw(logon: Message) -> Flaw | None:
    for tag, least in ((tags.MSG_SEQ_NUM, 1), (tags.HEART_BT_INT, 0)):
        if logon[tag] < least:
            return bad_value(tag, logon[tag], f"expected {least} or more")
    return None


def clock_flaw(habits: Habits, message: Message, limit: int, now: int) -> Flaw | None:
    sent = message.get(tags.SENDING_TIME)
    if not limit or sent is None or abs(timestamp_ns(sent) - now) <= limit * SECOND:
        return None
    detail = f"more than {limit} s from {timestamp_text(now)}"
    return upset(habits, Cause.SENDING_TIME, tags.SENDING_TIME, message, detail)


def duplicate_flaw(habits: Habits, message: Message) -> Flaw | None:
    """Its times must make sense. A gap fill repeats no message, and needs none."""
    first_sent, sent = message.get(tags.ORIG_SENDING_TIME), message.get(tags.SENDING_TIME)
    if first_sent is None and message.get(tags.MSG_TYPE) != "4":
        return missing(tags.ORIG_SENDING_TIME, "with PossDupFlag (43) Y")
    if first_sent and sent and timestamp_ns(first_sent) > timestamp_ns(sent):
        return upset(habits, Cause.SENDING_TIME, tags.ORIG_SENDING_TIME, message, "after SendingTime")
    return None
