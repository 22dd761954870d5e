"""Instruments in the standard's fields: writing them, and finding all that a request describes."""

from collections import defaultdict
from collections.abc import Iterator

from exchange.instruments import Leg, Series, Strategy
from exchange.listing import Listing
from gateways.fix.echo import side_code, strike_text
from gateways.fix.instruments import description, find_series, read_legs, series_named, strategy_named
from protocol.fix import tags
from protocol.fix.decoder import Message
from protocol.fix.framing import join_fields
from protocol.fix.versions import FIX44, Version

Instrument = Series | Strategy


def osi(series: Series) -> str:
    return series.osi.replace(" ", "")


class Catalogue:
    def __init__(self, listing: Listing) -> None:
        self.listing = listing
        self._by_name: dict[str, list[Series]] = {}
        self._indexed = (0, "")

    def instrument(self, symbol: str) -> Instrument:
        return self.listing.series.get(symbol) or self.listing.strategies[symbol]

    def is_class(self, name: str) -> bool:
        """Whether it is a root or an underlying."""
        return name in self.listing.classes or name in self._index()

    def matching(self, request: Message) -> Iterator[Instrument | None]:
        """One instrument by its name or legs, or all that fit a root and any terms. Raises `Refusal`.

        Each that does not fit is a None, so that the caller can pause in a long search.
        """
        listing = self.listing
        if legs := request.get(tags.NO_LEGS):
            yield listing.find_strategy(read_legs(legs, listing))
        elif strategy := strategy_named(request, listing):
            yield strategy
        elif request.get(tags.SECURITY_TYPE) == "MLEG":
            root = request.get(tags.SYMBOL, "").removeprefix("[N/A]")
            for strategy in list(listing.strategies.values()):
                yield strategy if root in ("", strategy.root, listing.classes[strategy.root].stock) else None
        elif request.get(tags.SECURITY_TYPE, "OPT") == "OPT":
            yield from self._series(request)

    def _series(self, request: Message) -> Iterator[Series | None]:
        listing, wanted = self.listing, description(request)
        if wanted.security_id or series_named(wanted.symbol, listing):
            yield listing.series[find_series(request, listing)[0]]
        elif len(wanted.expiry) == 8 and wanted.right and wanted.strike and wanted.symbol:
            yield listing.find(wanted.symbol, int(wanted.expiry), wanted.right, wanted.strike)
        else:
            for series in self._index().get(wanted.symbol, ()):
                yield series if wanted.fits(series) else None

    def _index(self) -> dict[str, list[Series]]:
        """By root, by underlying, and all under the empty name."""
        listing = self.listing
        if self._indexed != (state := (len(listing.series), next(reversed(listing.series), ""))):
            by_root: dict[str, list[Series]] = defaultdict(list)
            for series in listing.series.values():
                by_root[series.root].append(series)
            self._indexed, self._by_name = state, {"": list(listing.series.values())}
            for root, members in by_root.items():
                for name in {root, listing.classes[root].stock}:
                    self._by_name.setdefault(name, []).extend(members)
        return self._by_name

    def fields(self, instrument: Instrument, version: Version, name: str = "") -> str:
        """In the dictionary's order, as they may stand in a group. `name` is the client's own Symbol."""
        if isinstance(instrument, Strategy):
            legs = " ".join(f"{leg.ratio:+} {self._leg_name(leg)}" for leg in instrument.legs)
            kind = "167=MLEG\x01" if version is FIX44 else ""
            return f"55={instrument.symbol}\x0148={instrument.symbol}\x0122=8\x01{kind}107={legs}\x01"
        expiry, multiplier = str(instrument.expiry), self.listing.classes[instrument.root].multiplier
        if version is FIX44:
            terms = f"461=O{instrument.right}XXXX\x01167=OPT\x01200={expiry[:6]}\x01541={expiry}"
        else:
            terms = f"167=OPT\x01200={expiry[:6]}\x01205={expiry[6:]}"
        return (
            f"55={name or instrument.root}\x0148={osi(instrument)}\x0122=8\x01{terms}\x01"
            f"201={int(instrument.right == 'C')}\x01202={strike_text(instrument.strike)}\x01"
            f"231={multiplier}\x01"
        )

    def legs(self, instrument: Instrument, version: Version) -> str:
        """A strategy's group of legs. FIX 4.2 has one only in a Security Definition."""
        if not isinstance(instrument, Strategy):
            return ""
        count = (tags.NO_LEGS if version is FIX44 else tags.NO_RELATED_SYM, len(instrument.legs))
        spell = self._leg if version is FIX44 else self._underlying
        return join_fields([count, *(field for leg in instrument.legs for field in spell(leg))])

    def _leg_name(self, leg: Leg) -> str:
        return leg.symbol if leg.stock else osi(self.listing.series[leg.symbol])

    def _leg(self, leg: Leg) -> list[tuple[int, object]]:
        size = [(tags.LEG_RATIO_QTY, abs(leg.ratio)), (tags.LEG_SIDE, side_code(1 if leg.ratio > 0 else -1))]
        if leg.stock:
            return [(tags.LEG_SYMBOL, leg.symbol), (tags.LEG_SECURITY_TYPE, "CS"), *size]
        series = self.listing.series[leg.symbol]
        return [
            (tags.LEG_SYMBOL, series.root),
            (tags.LEG_SECURITY_ID, osi(series)),
            (tags.LEG_SECURITY_ID_SOURCE, 8),
            (tags.LEG_CFI_CODE, f"O{series.right}XXXX"),
            (tags.LEG_SECURITY_TYPE, "OPT"),
            (tags.LEG_MATURITY_DATE, series.expiry),
            (tags.LEG_STRIKE_PRICE, strike_text(series.strike)),
            *size,
        ]

    def _underlying(self, leg: Leg) -> list[tuple[int, object]]:
        return [
            (tags.UNDERLYING_SYMBOL, self._leg_name(leg)),
            (tags.UNDERLYING_SECURITY_TYPE, "CS" if leg.stock else "OPT"),
            (tags.RATIO_QTY, abs(leg.ratio)),
            (tags.SIDE, side_code(1 if leg.ratio > 0 else -1)),
        ]


def as_leg(underlying: Message) -> Message:
    """FIX 4.2's leg of a Security Definition Request, in the fields of FIX 4.4's."""
    get = underlying.get
    month, day = get(tags.UNDERLYING_MATURITY_MONTH_YEAR), get(tags.UNDERLYING_MATURITY_DAY)
    leg = {
        tags.LEG_SYMBOL: get(tags.UNDERLYING_SYMBOL),
        tags.LEG_SECURITY_ID: get(tags.UNDERLYING_SECURITY_ID),
        tags.LEG_SECURITY_TYPE: get(tags.UNDERLYING_SECURITY_TYPE),
        tags.LEG_MATURITY_MONTH_YEAR: f"{month[:6]}{int(day):02}" if month and day else month,
        tags.LEG_CFI_CODE: {0: "OP", 1: "OC"}.get(get(tags.UNDERLYING_PUT_OR_CALL, -1)),
        tags.LEG_STRIKE_PRICE: get(tags.UNDERLYING_STRIKE_PRICE),
        tags.LEG_RATIO_QTY: get(tags.RATIO_QTY),
        tags.LEG_SIDE: get(tags.SIDE),
    }
    return {tag: value for tag, value in leg.items() if value is not None}
