"""What OPRA accepts as input (specification 5.0i, section 4.08 and appendix D).

Each field's rule is a pattern of bytes. Joined, they pass a good block in one step; taken one by one, they
say what is wrong with a bad message.
"""

import re
from typing import NamedTuple

from protocol.opra import layouts
from protocol.opra.codec import check_header, split_messages
from protocol.opra.layouts import BLOCK_HEADER, INPUT_HEADER, MAX_PRICE, MAX_SIZE, MAX_STRIKE, OpraError


class Reject(NamedTuple):
    text: str
    session_level: bool  # too many of these cost the line


class Verdict(NamedTuple):
    sequence: int
    accepted: list[bytes]
    rejects: list[Reject]


def _at_most(limit: int, size: int = 4) -> bytes:
    """A big-endian number from 0 to the limit."""
    first, rest = divmod(limit, 256 ** (size - 1))
    if size == 1:
        return rb"[\x00-\x%02x]" % first
    lower = rb"[\x00-\x%02x].{%d}|" % (first - 1, size - 1) if first else b""
    return rb"(?:%b\x%02x%b)" % (lower, first, _at_most(rest, size - 1))


def _symbol(size: int) -> bytes:
    return b"(?:%b)" % b"|".join(b"[A-Z0-9]" * n + b" " * (size - n) for n in range(size, 0, -1))


_QUOTE_TYPES = " FIRTABOCXY"
_TYPES = {
    "a": "ABCDEFGHIJSabcdefghijklmnopqrstuv",
    "k": _QUOTE_TYPES,
    "q": _QUOTE_TYPES,
    "C": " ",
    "H": "EFO",  # only OPRA starts and ends the day
    "N": "LR",
}
_PRICE = (_at_most(MAX_PRICE), f"0 to {MAX_PRICE:,}")
_SIZE = (_at_most(MAX_SIZE), f"0 to {MAX_SIZE:,}")
# By a field's name and its format.
_RULES = {
    ("participant_id", "c"): (b"[ABCDEGHIJMNPQSTUVWXZ]", "an exchange's code"),
    ("session", "B"): (_at_most(5, 1), "0 to 5"),
    ("symbol", "4s"): (_symbol(4), "letters and digits, then spaces"),
    ("symbol", "5s"): (_symbol(5), "letters and digits, then spaces"),
    ("expiration_month", "c"): (b"[A-X]", "A to X"),
    ("expiration_day", "B"): (rb"[\x01-\x1f]", "1 to 31"),
    ("expiration_year", "B"): (_at_most(99, 1), "0 to 99"),
    ("strike_denominator", "c"): (b"[A-EI]", "A to E, or I"),
    ("strike", "i"): (_at_most(MAX_STRIKE), f"0 to {MAX_STRIKE:,}"),
    ("premium_denominator", "c"): (b"[A-GI]", "A to G, or I"),
    ("text_length", "H"): (_at_most(200, 2), "0 to 200"),
    **{(name, "i"): _PRICE for name in ("price", "bid_price", "offer_price")},
    **{(name, "I"): _SIZE for name in ("volume", "bid_size", "offer_size")},
}


def _fields(category: str) -> list[tuple[str, str, int]]:
    body = layouts.BODIES.get(category, layouts.COUNT_STATUS)
    return [
        (name, form, layouts.Layout(name, field=form).size)
        for name, form in (INPUT_HEADER.formats | body.formats).items()
    ]


def _pattern(category: str) -> bytes:
    own = {"category": category.encode(), "type": f"[{_TYPES[category]}]".encode()}
    return b"".join(
        own.get(name) or (_RULES[name, form][0] if (name, form) in _RULES else b"." * size)
        for name, form, size in _fields(category)
    )


_GOOD_MARKET_DATA = re.compile(b"|".join(map(_pattern, "qka")), re.DOTALL)


def judge(block: bytes) -> Verdict:
    """Raises OpraError for a block so malformed that OPRA would drop the line."""
    sequence, count = check_header(block)
    if block[0] != layouts.INPUT_VERSION:
        raise OpraError(f"block version {block[0]} is not 4, which input must be")
    messages = _GOOD_MARKET_DATA.findall(block, BLOCK_HEADER.size)
    body = b"".join(messages)
    unread = len(block) - BLOCK_HEADER.size - len(body)
    if len(messages) == count and unread <= 1 and block.startswith(body, BLOCK_HEADER.size):
        return Verdict(sequence, messages, [])
    verdict = Verdict(sequence, [], [])
    for message in split_messages(block):
        category, kind = chr(message[1]), chr(message[2])
        if kind not in _TYPES[category]:
            raise OpraError(f"a participant sends no message of category {category!r} and type {kind!r}")
        if category in "CHN" and count > 1:
            raise OpraError(f"a message of category {category!r} must have a block of its own")
        if reject := _fault(category, message):
            verdict.rejects.append(reject)
        else:
            verdict.accepted.append(message)
    return verdict


def _fault(category: str, message: bytes) -> Reject | None:
    at = 0
    for name, form, size in _fields(category):
        pattern, allowed = _RULES.get((name, form), (b".*", ""))
        if not re.fullmatch(pattern, message[at : at + size], re.DOTALL):
            value = layouts.Layout(name, field=form).read(message, at)["field"]
            return Reject(f"{name.replace('_', ' ')} {value!r} must be {allowed}", at < INPUT_HEADER.size)
        at += size
    return None
