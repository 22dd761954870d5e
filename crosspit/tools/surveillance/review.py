"""Shows one day's journal to the patterns."""

from collections.abc import Iterator

from crosspit.server.journal.reader import Day, with_quote_changes
from crosspit.server.journal.rows import role_of
from crosspit.server.settings.surveillance import SurveillanceSettings
from crosspit.tools.surveillance.alerts import Alert, Pair, Sighting
from crosspit.tools.surveillance.patterns import AffiliateCrosses, EarlyEnds, LegQuotes, Splits
from exchange.events import AnyEvent, AuctionEnded, AuctionStarted, Elected
from exchange.listing import Listing
from exchange.reports import Accepted, Cancelled, CrossAccepted, Replaced

_UNSEEN = ("ioc", "fok", "close")  # like stop orders, these move no quote when they are entered


def review(day: Day, settings: SurveillanceSettings) -> list[Alert]:
    watch = _Watch(day.engine.listing, settings)
    for now, _, events in day.outcomes():
        watch.see(list(with_quote_changes(events)), now)
    return watch.alerts(day.engine.view.date)


class _Watch:
    def __init__(self, listing: Listing, settings: SurveillanceSettings) -> None:
        self._listing = listing
        self._splits = Splits(settings)
        self._early_ends = EarlyEnds(settings)
        self._leg_quotes = LegQuotes(settings)
        self._affiliates = AffiliateCrosses(settings)
        self._auctioned: dict[int, Sighting] = {}  # by auction, while it runs
        self._held: dict[int, Sighting] = {}  # by order, until it is elected

    def see(self, events: list[AnyEvent], now: int) -> None:
        entered = [sighting for event in events for sighting in _members_acts(event, now)]
        # A step-up auction exposes an ordinary order, and is meant to end at the first good response.
        auctions = (event for event in events if isinstance(event, AuctionStarted) and event.kind != "sum")
        started = {event.order_id: event.auction_id for event in auctions}
        elected = self._follow_held(events, entered)
        for sighting in entered:
            order = sighting.order
            if sighting.order_id in started:
                self._auctioned[started[sighting.order_id]] = sighting
            elif sighting.role in ("order", "quote") and not (order.tif in _UNSEEN or order.stop_price):
                self._leg_quotes.see_change(sighting)
        for event in events:
            if isinstance(event, CrossAccepted):
                agency, *contras = _members_acts(event, now)
                self._see_pair(Pair(event.cross, agency, contras, agency.order_id in started))
            elif isinstance(event, AuctionEnded):
                auctioned = self._auctioned.pop(event.auction_id, None)
                if auctioned and event.ending == "early" and event.ended_by:
                    enders = [each for each in (*entered, *elected) if each.order.efid == event.ended_by]
                    self._early_ends.see(event.ended_by, auctioned, enders)

    def alerts(self, date: int) -> list[Alert]:
        return [
            Alert(name, date, efid, text, [order.involved(self._listing) for order in orders])
            for name, cases in (
                ("V1", self._splits.cases()),
                ("V2", self._early_ends.cases()),
                ("V3", self._leg_quotes.cases()),
                ("V4", self._affiliates.cases()),
            )
            for efid, text, orders in cases
        ]

    def _follow_held(self, events: list[AnyEvent], entered: list[Sighting]) -> list[Sighting]:
        """The stop and at-the-close orders that this step sets off, whoever's command it was."""
        self._held |= {
            each.order_id: each for each in entered if each.order.stop_price or each.order.tif == "close"
        }
        gone = [event for event in events if isinstance(event, Elected | Cancelled)]
        held = [(event, self._held.pop(event.order_id, None)) for event in gone]
        return [sighting for event, sighting in held if sighting and isinstance(event, Elected)]

    def _see_pair(self, pair: Pair) -> None:
        self._splits.see(pair)
        self._affiliates.see(pair)
        strategy = self._listing.strategies.get(pair.agency.order.symbol)
        if strategy and pair.auctioned:
            self._leg_quotes.see(pair, strategy)


def _members_acts(event: AnyEvent, now: int) -> Iterator[Sighting]:
    """The orders that a member entered, changed or cancelled, as against what the market did to them."""
    match event:
        case Accepted() | Replaced():
            yield Sighting(now, role_of(event.order), event.order_id, event.order)
        case Cancelled() if event.reason.cause == "user":
            yield Sighting(now, role_of(event.order), event.order_id, event.order)
        case CrossAccepted():
            yield Sighting(now, "agency", event.order_ids[0], event.cross.agency)
            for order_id, contra in zip(event.order_ids[1:], event.cross.contras, strict=True):
                yield Sighting(now, "contra", order_id, contra)
