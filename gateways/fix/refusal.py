"""A request that is valid FIX, but that cannot be put to the market."""

import re

from exchange.terms import Cause, Reason
from protocol.checks import Breach
from protocol.checks.fields import TAGS
from protocol.fix.flaws import naming

_CLIENT_ID = re.compile(r"(?!~)[!-+\--:<-{}~]{1,20}")
_ORDER_ID = re.compile(r"(?!~)[!#-+\--:<-?A-{}~]{1,20}")


class Refusal(Exception):
    """Answered like a reject from the market: with an Execution Report, a Cancel Reject or the like."""

    def __init__(self, text: str, cause: Cause = "rule", *, recorded: bool = False) -> None:
        """`recorded` says that the login has its finding already."""
        super().__init__(text)
        self.recorded = recorded
        self.reason = Reason(cause, "", text)


def refused(tag: int, value: object, why: str) -> Refusal:
    return Refusal(f"{naming(tag, value)}; {why}")


def breached(breach: Breach, cause: Cause = "rule", *, recorded: bool = False) -> Refusal:
    """The checks that BOE shares know a field only by its name there."""
    tag = TAGS.get(breach.field) if isinstance(breach.field, str) else None
    return Refusal(breach.cause + (f" (tag {tag})" if tag else ""), cause, recorded=recorded)


def checked_id(tag: int, text: str) -> str:
    """A ClOrdID or the like."""
    if _CLIENT_ID.fullmatch(text) is None:
        raise refused(tag, text, "expected up to 20 printable characters, no , ; | or space, no leading ~")
    return text


def checked_order_id(tag: int, text: str) -> str:
    """A New Order Single's ClOrdID, or a CrossID."""
    if _ORDER_ID.fullmatch(text) is None:
        raise refused(tag, checked_id(tag, text), 'it may not hold @ or "')
    return text
