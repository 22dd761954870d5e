"""Says in one line why a logged message is bad news: a reject, a refused logon or a logout."""

from typing import Any

from protocol.fix import tags

_FIX_BAD_NEWS = ("3", "5", "9", "j")  # Reject, Logout, OrderCancelReject, BusinessMessageReject
_FIX_REJECTED = "8"
_FIX_REASONS = (
    tags.SESSION_REJECT_REASON,
    tags.BUSINESS_REJECT_REASON,
    tags.CXL_REJ_REASON,
    tags.ORD_REJ_REASON,
)


def problem_in(protocol: str, message: dict[str, Any]) -> str:
    """`message` is as its protocol describes it. Empty for any other message."""
    return _fix_problem(message) if protocol == "fix" else ""


def _fix_problem(message: dict[str, Any]) -> str:
    fields = {field["tag"]: field for field in reversed(message["fields"])}
    values = {tag: field["value"] for tag, field in fields.items()}
    if message["type"] not in _FIX_BAD_NEWS and values.get(tags.EXEC_TYPE) != _FIX_REJECTED:
        return ""
    details = [fields[tag].get("meaning", values[tag]) for tag in _FIX_REASONS if tag in fields]
    if tags.REF_TAG_ID in values:
        details.append(f"tag {values[tags.REF_TAG_ID]}")
    if tags.REF_SEQ_NUM in values:
        details.append(f"in message {values[tags.REF_SEQ_NUM]}")
    return _join(values.get(tags.TEXT, ""), ", ".join(details))


def _join(text: str, details: str) -> str:
    return f"{text} ({details})" if text and details else text or details
