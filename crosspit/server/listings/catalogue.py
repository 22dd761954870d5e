"""Everything that the settings ask to have listed, checked as a whole."""

from collections.abc import Iterable, Mapping, Sequence

import structlog

from crosspit.files import FileError
from crosspit.files.conversion import did_you_mean
from crosspit.files.text import read_bytes
from crosspit.server.listings.defaults import CLASSES, default_series
from crosspit.server.listings.reader import Entry, parse_instruments
from crosspit.server.settings.market import ANY_ROOT, ClassSettings, MarketSettings
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.prices import format_price
from exchange.rules import ClassRules
from gateways.dates import calendar_date

log = structlog.get_logger()


class Catalogue:
    """Reads the instrument files. Raises FileError."""

    def __init__(self, market: MarketSettings, classes: Sequence[ClassSettings] = ()) -> None:
        self._with_defaults = market.default_series
        self.entries = _merge(entry for path in market.instruments for entry in _read(path, market))
        listed = self._listed_classes()
        self.classes = _class_rules(listed, classes)
        self._unlisted = [settings for settings in classes if settings.root not in listed]
        self.units: dict[str, int] = {}
        self.quoted = [entry for entry in self.entries if entry.quote]
        for entry in self.quoted:
            _check_ticks(entry, self.classes[entry.series.root])

    def rules_over(self, stored: Mapping[str, ClassRules]) -> tuple[ClassRules, ...]:
        """The rules to set. A class that only the stored market lists keeps its underlying from there."""
        kept = {each.root: each.rules(stored[each.root]) for each in self._unlisted if each.root in stored}
        return tuple((self.classes | kept).values())

    def check_expiries(self, today: int) -> None:
        """Expired series are left out with a warning, so that last week's file still starts the exchange."""
        expired = [entry for entry in self.entries if entry.series.expiry < today]
        if not expired:
            return
        first = expired[0]
        if len(expired) == len(self.entries):
            cause = f"every series has expired; this one on {calendar_date(first.series.expiry)}"
            raise FileError(first.path, cause, first.line)
        log.warning(
            "expired series are not listed", count=len(expired), file=first.path, first_line=first.line
        )

    def missing_from(self, listing: Listing, today: int) -> list[Series]:
        """The series still to be listed. Those that bring a symbol come first, before it can be assigned."""
        missing = {}
        for entry in self.entries:
            series = entry.series
            if series.expiry >= today and not _is_listed(entry, listing):
                missing[_terms(series)] = series
        own = list(missing.values())
        defaults = [
            series
            for series in (default_series(today) if self._with_defaults else ())
            if _terms(series) not in missing and not listing.find_like(series)
        ]
        return sorted([*defaults, *own], key=lambda series: not series.symbol)

    def _listed_classes(self) -> dict[str, ClassRules]:
        classes = {listed.rules.root: listed.rules for listed in CLASSES if self._with_defaults}
        named: dict[str, Entry] = {}
        for entry in self.entries:
            root = entry.series.root
            if entry.underlying:
                first = named.setdefault(root, entry)
                if first.underlying != entry.underlying:
                    raise _conflict(
                        entry, first, f"{root} has underlying {entry.underlying}", first.underlying
                    )
                if first is entry and (root not in classes or classes[root].stock != entry.underlying):
                    classes[root] = ClassRules(root, entry.underlying)
            elif root not in classes:
                classes[root] = ClassRules(root)
        return classes


def _read(path: str, market: MarketSettings) -> list[Entry]:
    entries, unused = parse_instruments(read_bytes(path), path, market.date_order, market.decimal_mark)
    if unused:
        log.warning("columns are not used", file=path, columns=", ".join(unused))
    return entries


def _terms(series: Series) -> tuple[str, int, str, int]:
    return series.root, series.expiry, series.right, series.strike


def _conflict(entry: Entry, earlier: Entry, this: str, that: str) -> FileError:
    place = f"line {earlier.line}" + ("" if earlier.path == entry.path else f" of {earlier.path}")
    return FileError(entry.path, f"{this}, but {place} has {that}", entry.line)


def _merge(entries: Iterable[Entry]) -> list[Entry]:
    """A series may come twice, as in a file of symbols and one of quotes, if the two do not disagree."""
    by_terms: dict[tuple[str, int, str, int], Entry] = {}
    by_symbol: dict[str, Entry] = {}
    for entry in entries:
        series = entry.series
        if series.symbol and (owner := by_symbol.setdefault(series.symbol, entry)).series != series:
            raise _conflict(entry, owner, f"symbol {series.symbol} is {series.osi}", owner.series.osi)
        earlier = by_terms.setdefault(_terms(series), entry)
        if earlier is not entry:
            by_terms[_terms(series)] = _combine(earlier, entry)
    return list(by_terms.values())


def _combine(earlier: Entry, entry: Entry) -> Entry:
    for what, this, that in (
        ("symbol", entry.series.symbol, earlier.series.symbol),
        ("underlying", entry.underlying, earlier.underlying),
        ("quote", entry.quote, earlier.quote),
    ):
        if this and that and this != that:
            raise _conflict(entry, earlier, f"{entry.series.osi} is given again", f"another {what}")
    place = entry if entry.quote else earlier
    series = entry.series if entry.series.symbol else earlier.series
    return Entry(place.path, place.line, series, entry.underlying or earlier.underlying, place.quote)


def _class_rules(listed: dict[str, ClassRules], classes: Iterable[ClassSettings]) -> dict[str, ClassRules]:
    by_root = {settings.root: settings for settings in classes}
    for_others = by_root.pop(ANY_ROOT, None)
    for root in by_root.keys() - listed.keys():
        log.warning(f"class {root} has settings but is in no instrument file.{did_you_mean(root, listed)}")
    rules = {root: ClassRules(root) for root in by_root} | listed
    for root, known in rules.items():
        if settings := by_root.get(root, for_others):
            rules[root] = settings.rules(known)
    return rules


def _check_ticks(entry: Entry, rules: ClassRules) -> None:
    for price in (entry.quote.bid, entry.quote.ask) if entry.quote else ():
        if price % (tick := rules.tick_at(price)):
            cause = (
                f"{format_price(price)} is not a multiple of {format_price(tick)}, the tick of {rules.root}"
            )
            raise FileError(entry.path, cause, entry.line)


def _is_listed(entry: Entry, listing: Listing) -> bool:
    """A stored market keeps its symbols, as its orders and messages refer to them."""
    series = entry.series
    listed = listing.find_like(series)
    if not series.symbol or (listed and listed.symbol == series.symbol):
        return listed is not None
    if listed:
        cause = f"{series.osi} is already listed as {listed.symbol}"
    elif series.symbol in listing.series or series.symbol in listing.strategies:
        cause = f"symbol {series.symbol} already belongs to another instrument"
    else:
        return False
    raise FileError(entry.path, f"{cause} in the stored market: start with a new --data folder", entry.line)
