"""What becomes of each tag of a request: of every one in Cboe's tables and the standard's D, AB, s, F and G.

This table alone decides. The decoder refuses and passes over by it, reports repeat by it, and the manual is
tested against it.
"""

from enum import Enum
from typing import NamedTuple


class Use(Enum):
    ACTED = "acted on"  # a report states it in its own way, if at all
    REPEATED = "acted on, and echoed"
    ECHOED = "harmless, and echoed"
    NOTED = "harmless"  # a report has no place for it, or has its own
    REFUSED = "refused"


class Row(NamedTuple):
    use: Use
    tags: str  # numbers and ranges
    why: str = ""  # it is refused
    only: tuple[str, ...] = ()  # any other value is refused
    longest: int = 40  # of a value that is echoed


_DOLLARS = "prices are in US dollars"
_SETTLEMENT = "every trade settles on the next day"

TABLE = (
    # Ids, the instrument and its legs
    Row(Use.ACTED, "11 37 41 548 9370 23"),
    Row(Use.ACTED, "55 48 22 167 200 201 202 205 231 461 541"),
    Row(Use.ACTED, "555 564 600 602 603 608-612 614 623 624 654 687 22019 22624"),
    # Orders, crosses, replaces and mass cancels
    Row(Use.ACTED, "38 40 44 54 77 99 111 7692 9619"),
    Row(Use.ACTED, "78 80 552 9040 9044 9849"),
    Row(Use.ACTED, "7695 7698 7700 25017"),
    Row(Use.REPEATED, "1 18 47 59 100 109 110 126 204 432 528 529 582 549 550"),
    Row(Use.REPEATED, "1462 6253 7699 7928 7933 8020 9303 9400 9479 9732 9946 22017"),
    # Clearing, billing and handling
    Row(Use.ECHOED, "439 440 9324 9350 9465 20012 21097 22002-22006 22008 22011-22016 22018 22021 22022"),
    Row(Use.ECHOED, "22026-22028 22060 22100"),
    Row(Use.ECHOED, "22303", "there is no floor", only=("E", "X", " ")),
    Row(Use.ECHOED, "12 13 70 76 203 229 376 377 427 479-481 494 497 513 526 544 581 583", longest=255),
    Row(Use.ECHOED, "589-591 635 659 660 775", longest=255),
    Row(Use.ECHOED, "15 120", _DOLLARS, only=("USD",)),
    Row(Use.ECHOED, "63", _SETTLEMENT, only=("0", "2")),
    Row(Use.ECHOED, "423", "there are no cabinet, percentage or cash prices", only=("2",)),
    Row(Use.ECHOED, "854", "sizes are in contracts", only=("0", "1")),
    # What stock engines add, and descriptions of the instrument, its underlying and the parties
    Row(Use.NOTED, "21 58 60 66 75 140 207 336 354 355 386 586 625 1028"),
    Row(Use.NOTED, "106 107 348-351 454-456 460 470-472 762 565 596-598 604-607 616-622 764"),
    Row(Use.NOTED, "241-247 256 305-313 315-318 362-365 435 436 457-459 462 463 542 592-595 711 763 810"),
    Row(Use.NOTED, "877-879 882-889 941"),
    Row(Use.NOTED, "447 448 452 453 523-525 538 539 545 756-760 802-807 948-954"),
    Row(Use.NOTED, "370 464 627-630 789 1137 1407-1409"),  # of a header or a Logon
    Row(Use.NOTED, "556 942 947", _DOLLARS, only=("USD",)),
    Row(Use.NOTED, "587", _SETTLEMENT, only=("0", "2")),
    Row(Use.NOTED, "206 613", "an adjusted series has a root of its own", only=("0",)),
    Row(Use.NOTED, "81", "there are no step-outs or soft dollars", only=("0",)),
    Row(Use.NOTED, "114 121", "the exchange neither locates stock nor trades currencies", only=("N",)),
    Row(Use.NOTED, "563", "a fill is reported for the strategy and for each leg", only=("1",)),
    Row(Use.REFUSED, "21005 21008 21010 22023-22025", "there are no FLEX options"),
    Row(Use.REFUSED, "566", "a complex order has only a net price"),
    Row(Use.REFUSED, "152 468 469 516", "the size goes in OrderQty (38)"),
    Row(Use.REFUSED, "210", "the displayed size goes in MaxFloor (111)"),
    Row(Use.REFUSED, "168", "an order takes effect when it arrives"),
    Row(Use.REFUSED, "117", "there are no quotes to name"),
    Row(Use.REFUSED, "211 388 389 835-838 840-844 846-849", "no pegs, discretion or algorithms are offered"),
    Row(Use.REFUSED, "79 467 661 670-675 736", "an order has one Account (1)"),
    Row(Use.REFUSED, "64 588", _SETTLEMENT),
    Row(Use.REFUSED, "65 601", "no symbol has a suffix"),
    Row(
        Use.REFUSED,
        "192 193 218 220-228 232-236 239 240 248-255 257 543 599 615 640 662 663 667 683 688-691 696-699 701 "
        "739 740 761 788 864-868 873-876 898 913-919 955 956",
        "it does not apply to listed options",
    ),
)


def numbers(text: str) -> list[int]:
    spans = (word.partition("-") for word in text.split())
    return [tag for first, _, last in spans for tag in range(int(first), int(last or first) + 1)]


ROWS = {tag: row for row in TABLE for tag in numbers(row.tags)}


def having(*uses: Use) -> tuple[int, ...]:
    return tuple(sorted(tag for tag, row in ROWS.items() if row.use in uses))


def objection(tag: int, value: str) -> str:
    """Why a request with this field is refused, if it is."""
    row = ROWS.get(tag)
    if row is None or not row.why or value in row.only:
        return ""
    return f"{row.why}; expected {' or '.join(row.only).removesuffix(' or  ')}" if row.only else row.why
