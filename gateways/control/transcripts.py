"""Logged FIX and BOE messages in one shape, with one line on why a reject or a logout came."""

import re
from typing import Any

import msgspec

from exchange.instruments import Right, Series
from exchange.listing import Listing
from exchange.prices import to_price
from gateways.control.naming import name_of, series_name
from gateways.control.views import LoggedMessage, MessageField
from gateways.escaping import escaped
from gateways.ports.port import Direction, Port
from protocol.fix import tags

_FIX_BAD_NEWS = ("3", "5", "9", "j")  # Reject, Logout, OrderCancelReject, BusinessMessageReject
_FIX_REJECTED = "8"
_FIX_REASONS = (
    tags.SESSION_REJECT_REASON,
    tags.BUSINESS_REJECT_REASON,
    tags.CXL_REJ_REASON,
    tags.ORD_REJ_REASON,
)


def transcribe(port: Port, number: int, time: int, direction: Direction, frame: bytes) -> LoggedMessage:
    described: dict[str, Any] = port.describe(frame)
    fields = msgspec.convert(described["fields"], list[MessageField])
    if port.protocol == "fix":
        problem = _fix_problem(described["type"], fields)
    else:
        problem = described.get("error") or _boe_problem(described["name"], fields)
    text = escaped(described["text"])
    values = {field.name: field.value for field in reversed(fields)}
    written = values.get("MsgSeqNum", "")
    sequence = int(written) if re.fullmatch("[0-9]{1,18}", written) else described.get("seq") or None
    instrument = _instrument(port.venue.engine.listing, values)
    return LoggedMessage(
        number, time, direction, described["name"], text, fields, problem, sequence, instrument
    )


def _instrument(listing: Listing, values: dict[str, str]) -> str:
    """By the exchange's id, or else by the terms as they were sent, listed or not."""
    symbol = values.get("Symbol", "")
    if listing.rules_of(symbol):
        return name_of(listing, symbol)
    expiry = values.get("MaturityDate") or values.get("MaturityMonthYear", "") + values.get(
        "MaturityDay", ""
    ).zfill(2)
    try:
        right: Right = "C" if values["PutOrCall"] == "1" else "P"
        return series_name(
            Series(symbol, int(expiry.replace("-", "")[:8]), right, to_price(values["StrikePrice"]))
        )
    except KeyError, ValueError:
        return symbol


def _fix_problem(kind: str, fields: list[MessageField]) -> str:
    first = {field.tag: field for field in reversed(fields)}
    values = {tag: field.value for tag, field in first.items()}
    if kind not in _FIX_BAD_NEWS and values.get(tags.EXEC_TYPE) != _FIX_REJECTED:
        return ""
    details = [first[tag].meaning or values[tag] for tag in _FIX_REASONS if tag in first]
    if tags.REF_TAG_ID in values:
        details.append(f"tag {values[tags.REF_TAG_ID]}")
    if tags.REF_SEQ_NUM in values:
        details.append(f"in message {values[tags.REF_SEQ_NUM]}")
    return _join(values.get(tags.TEXT, ""), ", ".join(details))


def _boe_problem(name: str, fields: list[MessageField]) -> str:
    code = next((field for field in fields if field.name.endswith(("Reason", "LoginResponseStatus"))), None)
    if code is None:
        return ""
    if not (name.endswith("Rejected") or name == "Logout" or (name == "LoginResponse" and code.value != "A")):
        return ""
    text = next((field.value for field in fields if field.name.endswith("Text")), "")
    return _join(text, code.meaning or code.value)


def _join(text: str, details: str) -> str:
    return f"{text} ({details})" if text and details else text or details
