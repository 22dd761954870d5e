"""Everything that the settings ask to have listed, checked as a whole."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import structlog
from msgspec.structs import replace

from crosspit.files import FileError
from crosspit.files.conversion import did_you_mean
from crosspit.server.listings.defaults import CLASSES, default_series
from crosspit.server.listings.entries import Entry, Warnings, terms_of
from crosspit.server.listings.reader import log_warnings, names_of, read_instruments, wanted_roots
from crosspit.server.settings.market import ANY_ROOT, ClassSettings, MarketSettings
from exchange.instruments import Series
from exchange.listing import Listing
from exchange.prices import format_price
from exchange.rules import ClassRules
from gateways.dates import calendar_date
from protocol.opra.writing import why_unreportable

log = structlog.get_logger()

Notes = dict[str, Warnings]  # by file


class Catalogue:
    """Reads the instrument files, and lists the series of `also` beside theirs. Raises FileError."""

    def __init__(
        self, market: MarketSettings, classes: Sequence[ClassSettings] = (), also: Iterable[Entry] = ()
    ) -> None:
        self._with_defaults = market.default_series
        warnings: Notes = defaultdict(Warnings)
        read = [entry for path in market.instruments for entry in read_instruments(path, market)]
        self.entries = _merge([*read, *also], warnings)
        _check_roots(market, self.entries)
        listed = self._listed_classes()
        self.classes = _class_rules(listed, classes)
        self._unlisted = [settings for settings in classes if settings.root not in listed]
        self.units = _units(self.entries, self.classes, warnings)
        self.quoted = _on_ticks([entry for entry in self.entries if entry.quote], self.classes, warnings)
        firsts = {(entry.series.root, entry.series.strike): entry for entry in reversed(self.entries)}
        for (root, strike), entry in reversed(firsts.items()):
            if why := why_unreportable(root, strike):
                warnings[entry.path].add(f"a series is not reported to OPRA if {why}", entry.line)
        for path, found in warnings.items():
            log_warnings(path, found)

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
                missing[terms_of(series)] = series
        own = list(missing.values())
        defaults = [
            series
            for series in (default_series(today) if self._with_defaults else ())
            if terms_of(series) not in missing and not listing.find_like(series)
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


def _check_roots(market: MarketSettings, entries: list[Entry]) -> None:
    roots = wanted_roots(market)
    found = {name for entry in entries for name in names_of(entry)} if roots else set()
    if absent := ", ".join(root for root in roots if root not in found):
        if market.instruments and not entries:
            raise FileError(", ".join(market.instruments), f"no series has the root or underlying {absent}")
        log.warning("market.roots names what is in no instrument file", roots=absent)


def _units(entries: list[Entry], classes: Mapping[str, ClassRules], warnings: Notes) -> dict[str, int]:
    """By root. A class that the files give no unit goes with another of its underlying."""
    units: dict[str, int] = {}
    for entry in entries:
        if entry.unit and units.setdefault(entry.series.root, entry.unit) != entry.unit:
            text = "a root has one matching unit, so series go with the first of their root"
            warnings[entry.path].add(text, entry.line)
    by_stock = {classes[root].stock: unit for root, unit in reversed(units.items())}
    return {root: by_stock[rules.stock] for root, rules in classes.items() if rules.stock in by_stock} | units


def _conflict(entry: Entry, earlier: Entry, this: str, that: str) -> FileError:
    place = f"line {earlier.line}" + ("" if earlier.path == entry.path else f" of {earlier.path}")
    return FileError(entry.path, f"{this}, but {place} has {that}", entry.line)


def _merge(entries: Iterable[Entry], warnings: Notes) -> list[Entry]:
    """A series may come twice, as in a file of symbols and one of quotes, if the two do not disagree."""
    by_terms: dict[tuple[str, int, str, int], Entry] = {}
    by_symbol: dict[str, Entry] = {}
    for entry in entries:
        series = entry.series
        owner = by_symbol.setdefault(series.symbol, entry)
        if series.symbol and owner is not entry and owner.series.osi != series.osi:
            raise _conflict(entry, owner, f"symbol {series.symbol} is {series.osi}", owner.series.osi)
        earlier = by_terms.setdefault(terms_of(series), entry)
        if earlier.path == entry.path and series.symbol not in ("", earlier.series.symbol or series.symbol):
            warnings[entry.path].add("rows are left out: their series has a Cboe symbol already", entry.line)
        elif earlier is not entry:
            by_terms[terms_of(series)] = _combine(earlier, entry)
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
    telling = entry if entry.tells_closing_only else earlier
    series = replace(telling.series, symbol=entry.series.symbol or earlier.series.symbol)
    underlying, unit = entry.underlying or earlier.underlying, earlier.unit or entry.unit
    return Entry(place.path, place.line, series, underlying, place.quote, unit, telling.tells_closing_only)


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


def _on_ticks(quoted: list[Entry], classes: Mapping[str, ClassRules], warnings: Notes) -> list[Entry]:
    """A few quotes off their class's ticks are left out. If all are, the settings must be wrong."""
    kept = []
    for entry in quoted:
        if _off_tick(entry, classes[entry.series.root]):
            warnings[entry.path].add("quotes are left out: a price is off its class's ticks", entry.line)
        else:
            kept.append(entry)
    if quoted and not kept:
        raise FileError(quoted[0].path, _off_tick(quoted[0], classes[quoted[0].series.root]), quoted[0].line)
    return kept


def _off_tick(entry: Entry, rules: ClassRules) -> str:
    for price in (entry.quote.bid, entry.quote.ask) if entry.quote else ():
        if price % (tick := rules.tick_at(price)):
            return (
                f"{format_price(price)} is not a multiple of {format_price(tick)}, the tick of {rules.root}"
            )
    return ""


def _is_listed(entry: Entry, listing: Listing) -> bool:
    """A stored market keeps its symbols, as its orders and messages refer to them."""
    series = entry.series
    listed = listing.find_like(series)
    if not series.symbol or (listed and listed.symbol == series.symbol):
        # Listing it again changes whether it is closing only.
        return listed is not None and (
            listed.closing_only == series.closing_only or not entry.tells_closing_only
        )
    if listed:
        cause = f"{series.osi} is already listed as {listed.symbol}"
    elif series.symbol in listing.series or series.symbol in listing.strategies:
        cause = f"symbol {series.symbol} already belongs to another instrument"
    else:
        return False
    raise FileError(entry.path, f"{cause} in the stored market: start with a new --data folder", entry.line)
