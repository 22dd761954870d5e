"""Finds the series or strategy that a message names."""

from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from exchange.instruments import Leg, Right, Series, Strategy, parse_osi
from exchange.listing import Listing
from gateways.fix.echo import SERIES_TAGS, fields_of, strike_text
from gateways.fix.refusal import Refusal, refused
from gateways.fix.terms import SIDES
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.flaws import missing, naming, quoted
from protocol.fix.framing import ENCODING

_Terms = tuple[str, int, Right, int]
_RIGHTS: dict[object, Right] = {0: "P", 1: "C", "OP": "P", "OC": "C"}
_WITH_A_ROOT = "when the symbol is an OSI root"
_SHORT_SALE = "5"


class Package(NamedTuple):
    """A complex instrument: a listed strategy's symbol (short form), or the legs as written (long form)."""

    symbol: str
    legs: tuple[Leg, ...]
    listed_legs: tuple[Leg, ...]
    short_sale: bool


def find_series(message: Message, listing: Listing) -> tuple[str, bytes]:
    """The series' symbol, and the fields that named it."""
    terms, written = _read_series(*map(message.get, SERIES_TAGS))
    series = listing.find(*terms) if terms else None
    return (series or _series_by_name(tags.SYMBOL, message[tags.SYMBOL], terms, listing)).symbol, written


@lru_cache(maxsize=16384)
def _read_series(*values: object) -> tuple[_Terms | None, bytes]:
    given: Message = {tag: value for tag, value in zip(SERIES_TAGS, values, strict=True) if value is not None}
    written = fields_of(given, SERIES_TAGS).encode(ENCODING)
    if given.keys() <= {tags.SYMBOL, tags.CFI_CODE}:
        return None, written
    right = _RIGHTS.get(given.get(tags.PUT_OR_CALL, given.get(tags.CFI_CODE, "")[:2]))
    expiry = _expiry(given)
    if right is None:
        raise missing(tags.PUT_OR_CALL, _WITH_A_ROOT)
    if tags.STRIKE_PRICE not in given:
        raise missing(tags.STRIKE_PRICE, _WITH_A_ROOT)
    return (given[tags.SYMBOL], expiry, right, given[tags.STRIKE_PRICE]), written


def _expiry(given: Message) -> int:
    """From MaturityMonthYear and MaturityDay, or from a whole date in either tag that can hold one."""
    month, day = given.get(tags.MATURITY_MONTH_YEAR, ""), given.get(tags.MATURITY_DAY)
    dates = {int(date) for date in (month, given.get(tags.MATURITY_DATE, "")) if len(date) == 8}
    if month and day:
        dates.add(int(month[:6]) * 100 + int(day))
    if not dates:
        raise missing(tags.MATURITY_DAY if month else tags.MATURITY_MONTH_YEAR, _WITH_A_ROOT)
    if len(dates) > 1 or not str(min(dates)).startswith(month):
        raise Refusal("tags 200, 205 and 541 name different expiry dates", "unknown_symbol")
    return dates.pop()


def _series_by_name(tag: int, name: str, terms: _Terms | None, listing: Listing) -> Series:
    """By the exchange's id or a whole OSI symbol. Any terms that come with it must be its own."""
    series = listing.series.get(name)
    if series is None:
        with suppress(ValueError):
            series = listing.find_like(parse_osi(name))
    if series and (terms is None or terms[1:] == (series.expiry, series.right, series.strike)):
        return series
    if terms is None:
        hint = "an OSI root needs an expiry, a strike, and put or call" if name in listing.classes else ""
        raise Refusal(f"{naming(tag, name)}; {hint or 'no such series is listed'}", "unknown_symbol")
    _, expiry, right, strike = terms
    kind = "call" if right == "C" else "put"
    text = f"{naming(tag, name)}; no {kind} of {expiry} at strike {strike_text(strike)} is listed under it"
    raise Refusal(text, "unknown_symbol")


def find_package(message: Message, listing: Listing) -> Package:
    entries: list[Message] = message.get(tags.NO_LEGS, [])
    short_sale = any(entry.get(tags.LEG_SIDE) == _SHORT_SALE for entry in entries)
    spelled_out = any(tags.LEG_SYMBOL in entry for entry in entries)
    strategy = listing.strategies.get(message.get(tags.SYMBOL, ""))
    if spelled_out and not (strategy and tags.SIDE in message):
        legs = read_legs(entries, listing)
        return Package("", legs, legs, short_sale)
    if tags.SYMBOL not in message:
        raise missing(tags.SYMBOL, "when the legs have no LegSymbol (600)")
    if strategy is None:
        text = f"{naming(tags.SYMBOL, message[tags.SYMBOL])}; no such strategy is listed"
        raise Refusal(text, "unknown_symbol")
    _check_short_form(strategy, entries, spelled_out, listing)
    return Package(strategy.symbol, (), strategy.legs, short_sale)


def _check_short_form(
    strategy: Strategy, entries: list[Message], spelled_out: bool, listing: Listing
) -> None:
    if entries and len(entries) != len(strategy.legs):
        raise refused(tags.NO_LEGS, len(entries), f"strategy {strategy.symbol} has {len(strategy.legs)} legs")
    if spelled_out and read_legs(entries, listing) != strategy.legs:
        raise refused(tags.SYMBOL, strategy.symbol, "the legs differ from its own; send one or the other")


def read_legs(entries: list[Message], listing: Listing) -> tuple[Leg, ...]:
    return tuple(_read_leg(entry, listing) for entry in entries)


def _read_leg(entry: Message, listing: Listing) -> Leg:
    where = f"in leg {quoted(entry[tags.LEG_REF_ID])}"
    for tag in (tags.LEG_SYMBOL, tags.LEG_RATIO_QTY, tags.LEG_SIDE):
        if tag not in entry:
            raise missing(tag, where)
    name, ratio, side = entry[tags.LEG_SYMBOL], entry[tags.LEG_RATIO_QTY], entry[tags.LEG_SIDE]
    if not 1 <= ratio <= 999_999:
        raise refused(tags.LEG_RATIO_QTY, ratio, "expected 1 to 999999")
    ratio = ratio if side == "1" else -ratio
    if entry.get(tags.LEG_CFI_CODE, "").startswith("E"):
        return Leg(name, ratio, stock=True)
    if side not in SIDES:
        raise refused(tags.LEG_SIDE, side, "only a stock leg can be sold short")
    terms = _leg_terms(entry, where)
    series = listing.find(*terms) if terms else None
    return Leg((series or _series_by_name(tags.LEG_SYMBOL, name, terms, listing)).symbol, ratio)


def _leg_terms(entry: Message, where: str) -> _Terms | None:
    if tags.LEG_MATURITY_DATE not in entry and tags.LEG_STRIKE_PRICE not in entry:
        return None
    for tag in (tags.LEG_CFI_CODE, tags.LEG_MATURITY_DATE, tags.LEG_STRIKE_PRICE):
        if tag not in entry:
            raise missing(tag, f"{where}, whose symbol is an OSI root")
    right = _RIGHTS.get(entry[tags.LEG_CFI_CODE][:2])
    if right is None:
        raise refused(tags.LEG_CFI_CODE, entry[tags.LEG_CFI_CODE], "expected OC, OP or E")
    return entry[tags.LEG_SYMBOL], int(entry[tags.LEG_MATURITY_DATE]), right, entry[tags.LEG_STRIKE_PRICE]
