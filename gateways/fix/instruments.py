"""Finds the series or strategy that a message names. Every field that describes it must agree."""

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
from protocol.fix.flaws import missing, naming
from protocol.fix.framing import ENCODING

NO_SYMBOL = "[N/A]"  # FIX 4.4's, for where Symbol is required and other fields say it all

_RIGHTS: dict[object, Right] = {0: "P", 1: "C", "OP": "P", "OC": "C"}
_OUR_ID_SOURCES = (None, "8", "J")  # the exchange's symbol, and OPRA's


class _Spelling(NamedTuple):
    """The tags that name a series. Legs lack two of them."""

    symbol: int
    security_id: int
    source: int
    month: int
    date: int
    cfi: int
    strike: int
    multiplier: int
    day: int = 0
    put_or_call: int = 0


# fmt: off
_SERIES = _Spelling(
    tags.SYMBOL, tags.SECURITY_ID, tags.SECURITY_ID_SOURCE, tags.MATURITY_MONTH_YEAR, tags.MATURITY_DATE,
    tags.CFI_CODE, tags.STRIKE_PRICE, tags.CONTRACT_MULTIPLIER, tags.MATURITY_DAY, tags.PUT_OR_CALL,
)
_LEG = _Spelling(
    tags.LEG_SYMBOL, tags.LEG_SECURITY_ID, tags.LEG_SECURITY_ID_SOURCE, tags.LEG_MATURITY_MONTH_YEAR,
    tags.LEG_MATURITY_DATE, tags.LEG_CFI_CODE, tags.LEG_STRIKE_PRICE, tags.LEG_CONTRACT_MULTIPLIER,
)
# fmt: on


class Description(NamedTuple):
    """All that a message says of a series, however little."""

    symbol: str
    security_id: str
    expiry: str  # YYYYMMDD, YYYYMM or empty
    right: Right | None
    strike: int | None
    multiplier: int | None

    def fits(self, series: Series) -> bool:
        return (
            str(series.expiry).startswith(self.expiry)
            and self.right in (None, series.right)
            and self.strike in (None, series.strike)
        )


class Package(NamedTuple):
    """A complex instrument: a listed strategy's symbol (short form), or the legs as written (long form)."""

    symbol: str
    legs: tuple[Leg, ...]
    listed_legs: tuple[Leg, ...]


class Named(NamedTuple):
    """How a message names a series."""

    terms: tuple[str, int, Right, int] | None  # if they are all that there is to look at
    described: Description
    written: bytes  # its fields, for reports

    def series(self, listing: Listing) -> Series:
        terms = self.terms
        return (terms and listing.find(*terms)) or _resolve(self.described, _SERIES, listing)


def named_in(message: Message) -> Named:
    return _read_series(*map(message.get, SERIES_TAGS))


def find_series(message: Message, listing: Listing) -> tuple[str, bytes]:
    """The series' symbol, and the fields that named it."""
    named = _read_series(*map(message.get, SERIES_TAGS))
    return named.series(listing).symbol, named.written


@lru_cache(maxsize=16384)
def _read_series(*values: object) -> Named:
    given: Message = {tag: value for tag, value in zip(SERIES_TAGS, values, strict=True) if value is not None}
    written = fields_of(given, SERIES_TAGS).encode(ENCODING)
    symbol, security_id, expiry, right, strike, multiplier = described = description(given)
    if len(expiry) == 8 and right and strike is not None and not security_id and multiplier is None:
        return Named((symbol, int(expiry), right, strike), described, written)
    return Named(None, described, written)


def description(given: Message, spelling: _Spelling = _SERIES) -> Description:
    get = given.get
    cfi = get(spelling.cfi, "O")
    if not cfi.startswith("O"):
        raise refused(spelling.cfi, cfi, "expected OC, OP or E" if spelling is _LEG else "expected OC or OP")
    rights = {_RIGHTS.get(get(spelling.put_or_call)), _RIGHTS.get(cfi[:2])} - {None}
    if len(rights) > 1:
        raise refused(spelling.cfi, cfi, f"{tags.label(spelling.put_or_call)} says otherwise")
    month, day = get(spelling.month, ""), get(spelling.day)
    dates = [month, get(spelling.date, ""), f"{month[:6]}{int(day):02}" if month and day else ""]
    expiry = max(dates, key=len)
    if not all(map(expiry.startswith, dates)) or (day and expiry and int(expiry[6:]) != int(day)):
        named = ", ".join(str(tag) for tag in (spelling.month, spelling.day, spelling.date) if tag in given)
        raise Refusal(f"tags {named} name different expiry dates", "unknown_symbol")
    security_id = get(spelling.security_id, "") if get(spelling.source) in _OUR_ID_SOURCES else ""
    symbol = get(spelling.symbol, "").removeprefix(NO_SYMBOL)
    right = rights.pop() if rights else None
    return Description(symbol, security_id, expiry, right, get(spelling.strike), get(spelling.multiplier))


def series_named(name: str, listing: Listing) -> Series | None:
    """By the exchange's id, or by a whole OSI symbol."""
    with suppress(ValueError):
        return listing.series.get(name) or listing.find_like(parse_osi(name))
    return None


def _resolve(described: Description, spelling: _Spelling, listing: Listing, where: str = "") -> Series:
    symbol, security_id, expiry, _, strike, multiplier = described
    tag, name = (spelling.security_id, security_id) if security_id else (spelling.symbol, symbol)
    if not name:
        raise missing(spelling.symbol, where)
    series = series_named(name, listing)
    if series is None and not security_id and (expiry or strike is not None):
        series = listing.find(name, *_whole_terms(described, spelling, where))
    if series is None or not described.fits(series):
        raise Refusal(f"{naming(tag, name)}; {_why_unknown(described, listing)}", "unknown_symbol")
    rules = listing.classes[series.root]
    if (
        security_id
        and symbol not in ("", rules.root, rules.stock)
        and series_named(symbol, listing) != series
    ):
        raise refused(tag, name, f"{tags.label(spelling.symbol)} names something else")
    if multiplier not in (None, rules.multiplier):
        raise refused(spelling.multiplier, multiplier, f"that of {series.root} is {rules.multiplier}")
    return series


def _whole_terms(described: Description, spelling: _Spelling, where: str) -> tuple[int, Right, int]:
    where = f"{where} when the symbol is an OSI root".strip()
    if len(described.expiry) < 8:
        lacking = spelling.day if described.expiry else spelling.month
        raise missing(lacking if spelling.day else spelling.date, where)
    if described.right is None:
        raise missing(spelling.put_or_call or spelling.cfi, where)
    if described.strike is None:
        raise missing(spelling.strike, where)
    return int(described.expiry), described.right, described.strike


def _why_unknown(described: Description, listing: Listing) -> str:
    name, security_id, expiry, right, strike, _ = described
    if (security_id or name) in listing.classes and not expiry:
        return "an OSI root needs an expiry, a strike, and put or call"
    if not (expiry or right) and strike is None:
        return "no such series is listed"
    kind = {"C": "call", "P": "put", None: "series"}[right]
    terms = (f" of {expiry}" if expiry else "") + (
        "" if strike is None else f" at strike {strike_text(strike)}"
    )
    return f"no {kind}{terms} is listed under it"


def strategy_named(message: Message, listing: Listing) -> Strategy | None:
    strategies = listing.strategies
    return strategies.get(message.get(tags.SECURITY_ID, "")) or strategies.get(message.get(tags.SYMBOL, ""))


def find_package(message: Message, listing: Listing) -> Package:
    entries: list[Message] = message.get(tags.NO_LEGS, [])
    spelled_out = any(tags.LEG_SYMBOL in entry or tags.LEG_SECURITY_ID in entry for entry in entries)
    strategy = strategy_named(message, listing)
    if spelled_out and not (strategy and tags.SIDE in message):
        legs = read_legs(entries, listing)
        package = Package("", legs, legs)
    elif strategy:
        _check_short_form(strategy, entries, spelled_out, listing)
        package = Package(strategy.symbol, (), strategy.legs)
    elif tags.SYMBOL in message:
        text = f"{naming(tags.SYMBOL, message[tags.SYMBOL])}; no such strategy is listed"
        raise Refusal(text, "unknown_symbol")
    else:
        raise missing(tags.SYMBOL, "when the legs have no LegSymbol (600)")
    for leg, entry in zip(package.listed_legs, entries, strict=False):
        for tag, size in ((tags.LEG_RATIO_QTY, 1), (tags.LEG_QTY, message[tags.ORDER_QTY])):
            if entry.get(tag, size * abs(leg.ratio)) != size * abs(leg.ratio):
                raise refused(tag, entry[tag], f"expected {size * abs(leg.ratio)}, by the leg's ratio")
    return package


def _check_short_form(
    strategy: Strategy, entries: list[Message], spelled_out: bool, listing: Listing
) -> None:
    if entries and len(entries) != len(strategy.legs):
        raise refused(tags.NO_LEGS, len(entries), f"strategy {strategy.symbol} has {len(strategy.legs)} legs")
    if spelled_out and read_legs(entries, listing) != strategy.legs:
        raise refused(tags.SYMBOL, strategy.symbol, "the legs differ from its own; send one or the other")
    pairs = zip(strategy.legs, entries, strict=False)
    turns = {SIDES[e[tags.LEG_SIDE]] * leg.ratio > 0 for leg, e in pairs if e.get(tags.LEG_SIDE) in SIDES}
    if len(turns) > 1:
        raise Refusal(f"LegSide (624) differs from the legs of strategy {strategy.symbol}")


def read_legs(entries: list[Message], listing: Listing) -> tuple[Leg, ...]:
    return tuple(_read_leg(entry, f"in leg {number}", listing) for number, entry in enumerate(entries, 1))


def _read_leg(entry: Message, where: str, listing: Listing) -> Leg:
    for tag in (tags.LEG_RATIO_QTY, tags.LEG_SIDE):
        if tag not in entry:
            raise missing(tag, where)
    ratio, side = entry[tags.LEG_RATIO_QTY], entry[tags.LEG_SIDE]
    if not 1 <= ratio <= 999_999:
        raise refused(tags.LEG_RATIO_QTY, ratio, "expected 1 to 999999")
    ratio = ratio if side == "1" else -ratio
    cfi, kind = entry.get(tags.LEG_CFI_CODE, ""), entry.get(tags.LEG_SECURITY_TYPE)
    stock = cfi.startswith("E") or (kind in ("CS", "EQ") and not cfi)
    if kind not in ((None, "CS", "EQ") if stock else (None, "OPT")):
        raise refused(tags.LEG_SECURITY_TYPE, kind, "expected OPT or CS, as LegCFICode (608) has it")
    if stock:
        return Leg(entry.get(tags.LEG_SYMBOL) or entry.get(tags.LEG_SECURITY_ID, ""), ratio, stock=True)
    if side not in SIDES:
        raise refused(tags.LEG_SIDE, side, "only a stock leg can be sold short")
    return Leg(_resolve(description(entry, _LEG), _LEG, listing, where).symbol, ratio)
