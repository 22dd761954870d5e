"""The form that the FIX standard gives every message, whatever the venue: tags, groups and data types."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from crosspit.tools.certification.conduct import rules
from crosspit.tools.certification.conduct.fix.reading import Layout, Message, is_date, number, time_of
from protocol.checks import Breach
from protocol.fix.flaws import naming, quoted
from protocol.fix.tags import label

ADMIN = frozenset("012345A")
HEADER = frozenset(
    {8, 9, 35, 34, 43, 49, 50, 52, 56, 57, 90, 91, 97, 115, 116, 122, 128, 129, 142, 143, 144, 145}
    | {212, 213, 347, 369, 370, 627, 628, 629, 630, 1128, 1129, 1156}
)
TRAILER = frozenset({93, 89, 10})

# Of a tuple, any one will do. Cboe's dialect asks for less than the standard, and only that is asked here.
_REQUIRED: dict[str, tuple[int | tuple[int, ...], ...]] = {
    "A": (108,),
    "1": (112,),
    "2": (7, 16),
    "3": (45,),
    "4": (36,),
    "D": (11, (55, 48, 107), 54, (38, 152, 516), 40),
    "AB": (11, (38, 152), 40, (555, 55, 48)),
    "F": ((11, 7700), (41, 37, 7700)),
    "G": (11, (41, 37), (38, 152, 516)),
    "AC": (11, (41, 37)),
    "s": (548, 549, 552),
    "As": (548, 549, 552),
}
_TIMED = frozenset({"D", "AB", "F", "G", "AC", "s", "As"})  # have TransactTime, except at Cboe or before 4.2
_ONCE = (HEADER - {628, 629, 630}) | {10, 7, 16, 36, 98, 108, 112, 123, 141}
_ONCE_IN_AN_ORDER = _ONCE | {
    1,
    11,
    18,
    21,
    37,
    38,
    40,
    41,
    44,
    47,
    54,
    55,
    59,
    60,
    77,
    99,
    167,
    200,
    201,
    202,
}

# The tags that may open an entry of each group.
_GROUPS: dict[int, tuple[int, ...]] = {
    78: (79, 80),
    146: (55, 46, 48, 311),
    267: (269,),
    384: (372,),
    386: (336,),
    453: (448,),
    454: (455,),
    539: (524,),
    552: (54,),
    555: (600, 654, 602),
    711: (311, 309),
    802: (523,),
    7698: (7699,),
}
_MEMBERS = {453: {447, 452}, 555: {564, 600, 608, 611, 612, 623, 624, 654}}


class _Type(NamedTuple):
    accepts: Callable[[str], object]
    expected: str
    good: set[str]  # values that it has accepted lately


def _type(pattern: str, expected: str) -> _Type:
    return _Type(re.compile(pattern, re.ASCII).fullmatch, expected, set())


def _is_day(text: str) -> bool:
    return len(text) == 8 and text.isdecimal() and is_date(int(text[:4]), int(text[4:6]), int(text[6:]))


def _is_month(text: str) -> bool:
    return _is_day(text) or (_is_day(text[:6] + "01") and re.fullmatch("(w[1-5])?", text[6:]) is not None)


_DECIMALS = (44, 99, 202, 566, 612, 9044, 38, 80, 110, 111, 152, 623, 687, 132, 133, 134, 135)
_TYPES = {
    tag: kind
    for members, kind in (
        ((60, 122, 126, 168), _Type(time_of, "YYYYMMDD-HH:MM:SS, with 0, 3, 6 or 9 decimals", set())),
        (_DECIMALS, _type(r"-?(\d+\.?\d*|\.\d+)", "a plain decimal number")),
        ((7, 16, 36, 45, 98, 108, 369, 789, *_GROUPS), _type(r"\d{1,18}", "a whole number")),
        ((43, 97, 114, 123, 141, 9619), _type("[YN]", "Y or N")),
        ((75, 432, 541, 611), _Type(_is_day, "a date as YYYYMMDD", set())),
        ((200, 610), _Type(_is_month, "a month as YYYYMM", set())),
        ((205,), _type(r"0*([1-9]|[12]\d|3[01])", "a day of the month")),
        ((54, 624), _type("[1-9A-H]", "a side, such as 1 or 2")),
        ((40,), _type("[1-9A-Q]", "an order type, such as 1 or 2")),
        ((59,), _type("[0-9A-C]", "a time in force, such as 0 or 3")),
        ((77, 564), _type("[OCRFND]", "a position effect, such as O or C")),
        ((201,), _type("0*[01]", "0 for a put or 1 for a call")),
        ((21,), _type("[123]", "1, 2 or 3")),
        ((47, 528), _type("[A-Z]", "one capital letter")),
        ((35,), _type("[0-9A-Za-z]{1,5}", "a message type")),
        ((8,), _type(r"FIX\.4\.[0-4]|FIXT\.1\.1", "a version, such as FIX.4.2")),
    )
    for tag in members
}
_PLACEHOLDERS = frozenset({"", "None", "null", "NULL", "(null)", "nil", "undefined", "NaN", "nan"})


class _Plan(NamedTuple):
    flaws: tuple[Breach, ...]
    typed: tuple[tuple[int, _Type], ...]
    counts: tuple[tuple[int, range], ...]  # where a group's count stands, and what it may say


def breaches(message: Message, kind: str, *, cboe: bool) -> list[Breach]:
    values = message.values
    plan = _plan(message.layout, kind, cboe or values[0] in ("FIX.4.0", "FIX.4.1"))
    found = list(plan.flaws)
    for at, (accepts, expected, good) in plan.typed:
        value = values[at]
        if value in good:
            continue
        if accepts(value):
            if len(good) > 1024:
                good.clear()
            good.add(value)
        elif value:
            tag = message.layout[at]
            found.append(rules.FIELD_FORMAT.breach(f"{naming(tag, value)}; expected {expected}", tag))
    for at, entries in plan.counts:
        if (count := number(values[at])) >= 0 and count not in entries:
            tag = message.layout[at]
            found.append(
                rules.GROUP.breach(f"{label(tag)} is {count}, but it has {entries[-1]} entries", tag)
            )
    if not _PLACEHOLDERS.isdisjoint(values) or 0 in message.fields:
        found += _unfilled(message)
    return found


def _unfilled(message: Message) -> Iterator[Breach]:
    for tag, value in zip(message.layout, message.values, strict=True):
        if not tag:
            yield rules.FIELD_FORMAT.breach(f"{quoted(value.partition('=')[0])} is not tag=value")
        elif not value:
            yield rules.FIELD_FORMAT.breach(f"{label(tag)} has no value", tag)
        elif value in _PLACEHOLDERS and tag not in _TYPES:
            yield rules.PLACEHOLDER.breach(naming(tag, value), tag)


@lru_cache(maxsize=1024)
def _plan(layout: Layout, kind: str, untimed: bool) -> _Plan:
    groups = [(at, *_group(layout, at, kind)) for at, tag in enumerate(layout) if tag in _GROUPS]
    return _Plan(
        (*_misplaced(layout, kind), *_missing(layout, kind, untimed), *(flaw for *_, flaw in groups if flaw)),
        tuple((at, _TYPES[tag]) for at, tag in enumerate(layout) if tag in _TYPES),
        tuple((at, entries) for at, entries, flaw in groups if not flaw),
    )


def _missing(layout: Layout, kind: str, untimed: bool) -> Iterator[Breach]:
    timed = (60,) if kind in _TIMED and not untimed else ()
    for wanted in (34, 49, 52, 56, *_REQUIRED.get(kind, ()), *timed):
        choices = wanted if isinstance(wanted, tuple) else (wanted,)
        if not any(tag in layout for tag in choices):
            yield rules.REQUIRED_FIELD.breach(f"{label(choices[0])} is missing", choices[0])


def _misplaced(layout: Layout, kind: str) -> Iterator[Breach]:
    body = next((at for at, tag in enumerate(layout) if tag and tag not in HEADER), len(layout))
    if late := next((tag for tag in layout[body:] if tag in HEADER and layout.count(tag) == 1), 0):
        yield rules.HEADER.breach(f"header field {label(late)} follows {label(layout[body])}", late)
    once = _ONCE_IN_AN_ORDER if kind in ("D", "F", "G", "AB", "AC") else _ONCE
    for tag, count in Counter(layout).items():
        if count > 1 and tag in once:
            yield rules.REPEATED_FIELD.breach(f"{label(tag)} appears {count} times", tag)
    if kind in ("D", "AB", "s", "As", "c"):
        for counter, members in _MEMBERS.items():
            if counter not in layout and (member := next((tag for tag in layout if tag in members), 0)):
                yield rules.GROUP.breach(f"{label(member)} stands without {label(counter)}", member)


def _group(layout: Layout, at: int, kind: str) -> tuple[range, Breach | None]:
    """The counts that would fit the group at `at`, or what is wrong with its order."""
    counter, rest = layout[at], layout[at + 1 :]
    rest = rest[: rest.index(counter)] if counter in rest else rest
    opener = rest[0] if rest else 0
    if opener not in _GROUPS[counter]:
        if not any(tag in rest for tag in _GROUPS[counter]):
            return range(1), None
        cause = f"{label(counter)} is followed by {label(opener)}, not {label(_GROUPS[counter][0])}"
        return range(0), rules.GROUP.breach(cause, opener)
    entry: set[int] = set()
    for tag in rest:
        if tag == opener:
            entry.clear()
        elif tag in entry and tag in _MEMBERS.get(counter, ()):
            cause = f"an entry of {label(counter)} opens with {label(tag)}, not {label(opener)}"
            return range(0), rules.GROUP.breach(cause, tag)
        entry.add(tag)
    count = rest.count(opener)
    shared = kind == "As" and counter == 552 and 54 not in layout[:at]  # the agency's Side may follow
    return range(count - shared, count + 1), None
